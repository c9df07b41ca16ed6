//! Agents: matching them with destinations, planning, walking and avoiding each other.
//!
//! An agent's state is split by how often it is read. Its [`Course`] is the straight leg that it is
//! on, and is all that an ordinary tick touches. Its [`Journey`] is read at corners, and when the
//! agent, its target or the world has changed.

mod avoid;
mod bind;
mod course;
mod crowd;
mod cruise;
mod frame;
mod journey;
mod neighbours;
mod paths;
mod plan;
mod reports;
mod search;
mod step;
mod walk;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

use course::Course;
use journey::Journey;
pub use paths::AgentPaths;

use super::{
    components::NavAgent,
    schedule::{NavSystems, SyncStep},
};

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<frame::Carriers>()
        .init_resource::<cruise::Thinkers>()
        .init_resource::<reports::Reports>();
    let moving = (
        frame::find_carriers,
        cruise::cruise,
        walk::walk,
        search::search,
        avoid::avoid,
        reports::deliver,
    );
    app.add_systems(
        schedule,
        (
            (add_state, bind::bind).chain().in_set(SyncStep::Bind),
            moving.chain_ignore_deferred().in_set(NavSystems::Move),
        ),
    );
}

fn add_state(new: Query<Entity, (With<NavAgent>, Without<Course>)>, mut commands: Commands) {
    let states = new.iter().map(|entity| (entity, (Course::default(), Journey::default())));
    commands.try_insert_batch(states.collect::<Vec<_>>());
}
