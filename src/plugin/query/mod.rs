//! The [`Pathfinder`]: the finished spaces and fields, and the questions that a game asks of them.
//!
//! `pathfinder.rs` holds the resource, which `publish.rs` and `known_agents.rs` keep up to date. The questions are
//! grouped by what they need:
//!
//! - between two points: [`AreaState`], which asks a `Space`;
//! - toward a goal: [`FloorView`], which asks a `Field`, and its short forms in `goal_questions.rs`;
//! - about obstacles that are not built yet: [`Trial`].

mod area_state;
mod floor_view;
mod goal_questions;
mod goal_state;
mod known_agents;
mod pathfinder;
mod publish;
mod shared_goals;
mod trial;
mod trial_areas;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub use area_state::AreaState;
pub use floor_view::FloorView;
pub use goal_state::GoalState;
pub use pathfinder::Pathfinder;
pub use trial::Trial;

use super::{
    components::{InNavArea, NavFloor},
    schedule::{BuildStep, SyncStep},
};

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    let changes = (
        publish::publish_changes,
        known_agents::read_edits::<InNavArea>,
        known_agents::read_edits::<NavFloor>,
    );
    let builds = (publish::publish_builds, publish::publish_shared_goals);
    app.init_resource::<Pathfinder>().add_systems(
        schedule,
        (
            changes.chain_ignore_deferred().in_set(SyncStep::Apply),
            builds.chain_ignore_deferred().in_set(BuildStep::Publish),
        ),
    );
    publish::watch(app.world_mut());
    known_agents::watch(app.world_mut());
}
