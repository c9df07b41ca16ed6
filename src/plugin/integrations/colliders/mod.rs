//! Physics colliders as obstacles.
//!
//! `avian.rs` and `rapier.rs` only find out each collider's shape and *pose*, which is its place and rotation in the
//! physics world. `import.rs` and `shapes.rs` do the rest for both.

#[cfg(feature = "avian2d")]
mod avian;
mod import;
mod marker;
#[cfg(feature = "rapier2d")]
mod rapier;
mod shapes;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub use marker::NavCollider;

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.register_type::<NavCollider>();
    #[cfg(feature = "avian2d")]
    avian::register(app, schedule);
    #[cfg(feature = "rapier2d")]
    rapier::register(app, schedule);
}
