//! Levels as assets, as entities, and back.

mod asset;
mod capture;
mod point_floor;
mod spawn;

use bevy::{asset::ReflectHandle, ecs::schedule::InternedScheduleLabel, prelude::*};

pub(super) use asset::register_asset;
pub use asset::{LevelAsset, NavLevel};
pub use capture::capture_level;
pub(super) use point_floor::PointFloor;
pub use spawn::spawn_level;

use super::{
    build::Areas,
    components::{NavLinkMotion, NavPlane},
    schedule::{NavSystems, SyncStep},
};
use crate::level::{Level, LevelLinkMotion, LevelPlane};

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    register_asset(app);
    // Saved worlds store a handle as its path only if they can tell it from other values.
    app.register_type::<NavLevel>()
        .register_type::<spawn::LevelPart>()
        .register_type::<PointFloor>()
        .register_type_data::<Handle<LevelAsset>, ReflectHandle>();
    let release = |mut areas: ResMut<Areas>| areas.held_back = false;
    app.add_systems(schedule, release.in_set(NavSystems::Sync).before(SyncStep::Import));
    app.add_observer(asset::unload).add_systems(schedule, asset::follow.in_set(SyncStep::Import));
}

impl From<LevelPlane> for NavPlane {
    fn from(plane: LevelPlane) -> Self {
        match plane {
            LevelPlane::Xy => Self::Xy,
            LevelPlane::Xz => Self::Xz,
        }
    }
}

impl From<NavPlane> for LevelPlane {
    fn from(plane: NavPlane) -> Self {
        match plane {
            NavPlane::Xy => Self::Xy,
            NavPlane::Xz => Self::Xz,
        }
    }
}

impl From<LevelLinkMotion> for NavLinkMotion {
    fn from(motion: LevelLinkMotion) -> Self {
        match motion {
            LevelLinkMotion::Glide => Self::Glide,
            LevelLinkMotion::Instant => Self::Instant,
            LevelLinkMotion::Manual => Self::Manual,
        }
    }
}

impl From<NavLinkMotion> for LevelLinkMotion {
    fn from(motion: NavLinkMotion) -> Self {
        match motion {
            NavLinkMotion::Glide => Self::Glide,
            NavLinkMotion::Instant => Self::Instant,
            NavLinkMotion::Manual => Self::Manual,
        }
    }
}

/// The plane of the first area that an obstacle on these layers counts in.
fn plane_for_layers(level: &Level, layers: u32) -> NavPlane {
    level.areas().find(|area| area.layers & layers != 0).unwrap_or(&level.area).plane.into()
}

fn plane_of_area(level: &Level, area: usize) -> NavPlane {
    level.areas().nth(area).unwrap_or(&level.area).plane.into()
}
