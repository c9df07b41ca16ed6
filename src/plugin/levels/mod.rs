//! Levels in a Bevy world: loaded as assets, spawned as entities, and captured from entities again. The file format
//! itself is in [`crate::level`].

mod asset;
mod capture;
mod conversions;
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
    schedule::{NavSystems, SyncStep},
};

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    register_asset(app);
    // Saved worlds store a handle as its path only if they can tell it from other values.
    app.register_type::<NavLevel>()
        .register_type::<spawn::LevelPart>()
        .register_type::<PointFloor>()
        .register_type_data::<Handle<LevelAsset>, ReflectHandle>();
    // Each tick starts without a hold on rebuilds. Any import that is still loading sets it again.
    let release = |mut areas: ResMut<Areas>| areas.held_back = false;
    app.add_systems(schedule, release.in_set(NavSystems::Sync).before(SyncStep::Import));
    app.add_observer(asset::unload).add_systems(schedule, asset::follow.in_set(SyncStep::Import));
}
