//! Build times in Bevy's `DiagnosticsStore`, in milliseconds, with one measurement for each build.

use std::{sync::LazyLock, time::Duration};

use bevy::{
    diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic},
    platform::time::Instant,
    prelude::*,
};

/// Building an area's domain from its obstacles.
pub const DOMAIN_BUILD: DiagnosticPath = DiagnosticPath::const_new("l1_path/domain_build");

/// Building one map.
pub const MAP_BUILD: DiagnosticPath = DiagnosticPath::const_new("l1_path/map_build");

/// Expanding one map.
pub const MAP_EXPANSION: DiagnosticPath = DiagnosticPath::const_new("l1_path/map_expansion");

pub(super) fn register(app: &mut App) {
    for path in [DOMAIN_BUILD, MAP_BUILD, MAP_EXPANSION] {
        app.register_diagnostic(Diagnostic::new(path).with_suffix("ms"));
    }
}

pub(super) fn record(diagnostics: &mut Diagnostics, path: &DiagnosticPath, time: Duration) {
    diagnostics.add_measurement(path, || time.as_secs_f64() * 1000.0);
}

/// The time since the first call, by Bevy's clock, which works on the web too.
pub(super) fn clock() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
}
