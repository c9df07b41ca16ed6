//! Headless `App` tests that play each situation out. One binary, since each links Bevy.

mod agents;
#[cfg(feature = "avian2d")]
mod avian;
mod avoidance;
mod bad_values;
mod churn;
mod costs;
mod crowds;
mod determinism;
mod edits;
mod game;
mod goals;
mod integration;
mod levels;
mod links;
mod moving_goals;
mod obstacles;
mod queries;
#[cfg(feature = "_scene_tests")]
mod scenes;
mod targets;
mod unbounded;
mod worlds;
