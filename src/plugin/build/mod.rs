//! Rebuilds: what is out of date, the tasks that renew it, and the swap when they finish.
//!
//! Each area is built into a [`Space`](crate::nav::Space), which knows where agents can walk. Each [`Destination`]
//! that is worth it gets a [`Field`](crate::nav::Field), which knows the way there from everywhere in that space. The
//! public docs call a floor of a space a *domain*, and a field a *map*. Both are immutable, so agents and queries go
//! on reading the old ones while new ones are built.
//!
//! An area runs one rebuild at a time, and changes that arrive meanwhile gather for the next:
//!
//! ```text
//!  Idle --change--> BuildingSpace --new space--> BuildingFields --all its fields--> swap, Idle
//!  \________ moved goals get new fields on the old space ________/
//! ```
//!
//! The *swap* puts the new space and all its fields in use on one tick, so nobody reads a field of other walls than
//! the space has. A change of links takes the same steps, but reuses the floors of the old space.

mod all_areas;
mod area;
mod destination;
mod intake;
mod job;
mod last_swap;
mod own_shapes;
mod rebuild;
#[cfg(test)]
mod tests;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub(super) use all_areas::Areas;
pub(super) use area::Area;
pub(super) use destination::{Aim, ChangeTicks, Destination, Destinations, Key, Slot};
pub(super) use job::{discard, in_parallel, same};

use super::schedule::{BuildStep, SyncStep};

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    let intake = (intake::take_changes, own_shapes::lift_or_park).chain_ignore_deferred();
    app.init_resource::<Areas>().init_resource::<Destinations>().add_systems(
        schedule,
        (intake.in_set(SyncStep::Apply), rebuild::rebuild.in_set(BuildStep::Rebuild)),
    );
}
