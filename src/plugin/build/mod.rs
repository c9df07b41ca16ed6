//! Rebuilds: what is out of date, the tasks that renew it, and the swap when they finish.
//!
//! An area runs one rebuild at a time, and changes that arrive meanwhile gather for the next:
//!
//! ```text
//!  Idle --change--> Surveying --terrain--> Mapping --all maps--> swap, Idle
//!  \__ moved goals get new maps on the old terrain __/
//! ```

mod area;
mod destination;
mod job;
mod publish;
mod rebuild;
#[cfg(test)]
mod tests;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub(super) use area::{Area, AreaId, Areas};
pub(super) use destination::{Aim, Destination, Destinations, Key, Pulse, Slot};
pub(super) use job::{Tick, in_parallel};

use super::NavSystems;

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<Areas>().init_resource::<Destinations>().init_resource::<Tick>();
    // Commands wait for both, so that an observer of `NavRebuilt` finds the new maps published.
    app.add_systems(
        schedule,
        (rebuild::rebuild, publish::publish).chain_ignore_deferred().in_set(NavSystems::Build),
    );
}
