//! Build times in Bevy's `DiagnosticsStore`, in milliseconds, with one measurement for each build.

use std::{sync::LazyLock, time::Duration};

use bevy::{
    diagnostic::{
        Diagnostic, DiagnosticMeasurement, DiagnosticPath, DiagnosticsStore, RegisterDiagnostic,
    },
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

/// Writes to the store itself, since Bevy's `Diagnostics` keeps only a tick's last measurement.
pub(super) fn record(store: &mut DiagnosticsStore, path: &DiagnosticPath, time: Duration) {
    if let Some(diagnostic) = store.get_mut(path).filter(|diagnostic| diagnostic.is_enabled) {
        let value = time.as_secs_f64() * 1000.0;
        diagnostic.add_measurement(DiagnosticMeasurement { time: Instant::now(), value });
    }
}

/// The time since the first call, by Bevy's clock, which works on the web too.
pub(super) fn clock() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
}
