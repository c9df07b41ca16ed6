//! The [`Pathfinder`]: finished builds, and the questions that they answer.

mod area_state;
mod floor_view;
mod goal_state;
mod pathfinder;
mod publish;
mod trials;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub use area_state::AreaState;
pub use floor_view::FloorView;
pub use goal_state::GoalState;
pub use pathfinder::Pathfinder;

use super::schedule::{BuildStep, SyncStep};

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<Pathfinder>().add_systems(
        schedule,
        (
            publish::publish_changes.in_set(SyncStep::Apply),
            publish::publish_builds.in_set(BuildStep::Publish),
        ),
    );
    publish::watch(app.world_mut());
}
