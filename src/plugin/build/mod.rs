//! Rebuilds: what is out of date, the tasks that renew it, and the swap when they finish.
//!
//! An area runs one rebuild at a time, and changes that arrive meanwhile gather for the next:
//!
//! ```text
//!  Idle --change--> Triangulating --new domain--> Mapping --all its maps--> swap, Idle
//!  \__ moved goals get new maps on the old domain __/
//! ```
//!
//! The results are immutable and shared: [`BuiltFloors`] for each area, and [`GoalMaps`] for each
//! [`Destination`] that has any. Their parts for one floor are a [`BuiltArea`] and a [`GoalMap`].
//! A change of links takes the same steps, and keeps the floors' domains.

mod area;
mod area_builder;
mod built_area;
mod built_floors;
mod destination;
mod goal_map;
mod goal_maps;
mod intake;
mod job;
mod outline;
mod outside;
mod own_shapes;
mod pending;
mod rebuild;
pub(super) mod segments;
#[cfg(test)]
mod tests;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub(super) use area::{Area, Areas};
pub(super) use area_builder::{AreaBuilder, AreaInput};
pub(super) use built_area::{BuiltArea, same};
pub(super) use built_floors::{AreaLinks, BuiltFloors, Entrance};
pub(super) use destination::{Aim, ChangeTicks, Destination, Destinations, Key, Slot};
pub(super) use goal_map::{GoalMap, MappedSite, scatter};
pub(super) use goal_maps::GoalMaps;
pub(super) use job::{discard, in_parallel};
pub(super) use outline::Outline;
pub(super) use pending::PendingWalls;

use super::schedule::{BuildStep, SyncStep};

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    let intake = (intake::take_changes, own_shapes::lift_or_park).chain_ignore_deferred();
    app.init_resource::<Areas>().init_resource::<Destinations>().add_systems(
        schedule,
        (intake.in_set(SyncStep::Apply), rebuild::rebuild.in_set(BuildStep::Rebuild)),
    );
}
