//! Other crates' colliders and maps as obstacles, each behind a feature.
//!
//! All of them end in [`ImportedShapes`](super::components::ImportedShapes), which the plugin reads as it does
//! its own components.

#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
pub(super) mod colliders;
#[cfg(any(feature = "ldtk", feature = "tiled"))]
mod files;
#[cfg(feature = "ldtk")]
pub(super) mod ldtk;
#[cfg(feature = "tiled")]
pub(super) mod tiled;
#[cfg(feature = "tilemap")]
pub(super) mod tilemap;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

/// What each feature adds to the app.
const FEATURES: &[fn(&mut App, InternedScheduleLabel)] = &[
    #[cfg(any(feature = "avian2d", feature = "rapier2d"))]
    colliders::register,
    #[cfg(feature = "tilemap")]
    tilemap::register,
    #[cfg(feature = "tiled")]
    tiled::register,
    #[cfg(feature = "ldtk")]
    ldtk::register,
];

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    FEATURES.iter().for_each(|register| register(app, schedule));
}
