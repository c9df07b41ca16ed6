//! Headless `App` tests that play each situation out. One binary, since each links Bevy.

mod agents;
#[cfg(feature = "avian2d")]
mod avian;
mod avoidance;
mod bad_values;
mod churn;
#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
mod colliders;
mod costs;
mod crowds;
mod determinism;
mod edits;
mod game;
mod generated;
mod goals;
mod integration;
mod levels;
mod links;
#[cfg(all(feature = "_examples", feature = "ldtk", feature = "tiled"))]
mod maps;
mod moving_goals;
mod obstacles;
mod occupants;
mod orders;
mod queries;
#[cfg(feature = "rapier2d")]
mod rapier;
#[cfg(feature = "_scene_tests")]
mod scenes;
mod targets;
mod tile_areas;
mod tile_engine;
#[cfg(feature = "tilemap")]
mod tilemap;
mod unbounded;
mod worlds;
