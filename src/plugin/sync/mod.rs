//! Reads obstacles, areas and goals from the world. A tick looks only at those that changed.

mod areas;
mod changes;
mod goals;
mod obstacles;
mod placements;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub(super) use changes::{Changes, watch_disabling};
pub(super) use goals::Goals;
pub(super) use obstacles::{ImportedShapes, ObstacleParts};
pub(super) use placements::Placements;

use super::SyncStep;

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<Changes>().init_resource::<Goals>();
    changes::watch(app.world_mut());
    let systems = (changes::find, areas::read, obstacles::read, goals::read);
    app.add_systems(schedule, systems.chain_ignore_deferred().in_set(SyncStep::Read));
}
