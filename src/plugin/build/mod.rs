//! Rebuilds: what is out of date, the tasks that renew it, and the swap when they finish.
//!
//! An area runs one rebuild at a time, and changes that arrive meanwhile gather for the next:
//!
//! ```text
//!  Idle --change--> Building --new space--> Mapping --all its maps--> swap, Idle
//!  \__ moved goals get new maps on the old domain __/
//! ```
//!
//! The results are immutable and shared: [`Space`] for each area, and [`Field`] for each
//! [`Destination`] that has any. Their parts for one floor are a [`SpaceFloor`] and a [`FieldFloor`].
//! A change of links takes the same steps, and keeps the floors' domains.

mod area;
mod destination;
mod intake;
mod job;
mod own_shapes;
mod rebuild;
#[cfg(test)]
mod tests;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub(super) use area::{Area, Areas};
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
