//! Reads obstacles, links, areas and goals from the world. A tick looks only at those that changed.
//!
//! The results are plain resources: what the world holds now ([`Obstacles`], [`Links`], [`WantedAreas`],
//! [`Goals`]), and what differs from the last tick ([`Changes`]). Nothing here knows of
//! spaces or fields.

mod areas;
mod changes;
mod goals;
mod links;
mod obstacles;
mod placed;
mod placements;
mod tick;
mod tile_areas;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

pub(super) use areas::{AreaId, WantedAreas};
pub(super) use changes::{Changes, ObstacleEdit, watch_disabling};
pub(super) use goals::Goals;
pub(super) use links::{LinkParts, Links};
pub(super) use obstacles::{Inherited, ObstacleParts, Obstacles};
pub(super) use placed::PlacedShapes;
pub(super) use placements::Placements;
pub(super) use tick::Tick;

use super::schedule::SyncStep;

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<Changes>()
        .init_resource::<Goals>()
        .init_resource::<placements::HiddenParents>()
        .init_resource::<Links>()
        .init_resource::<Obstacles>()
        .init_resource::<Tick>()
        .init_resource::<WantedAreas>();
    changes::watch(app.world_mut());
    areas::watch(app.world_mut());
    let hidden = placements::read_hidden_parents.run_if(placements::has_own_disablers);
    // `changes::find` lists the entities that all later systems look at. `tile_areas::fit` writes `NavArea`s, so it
    // comes before they are read.
    let systems = (
        hidden,
        changes::find,
        tile_areas::fit,
        areas::read,
        obstacles::read,
        links::read,
        goals::read,
    );
    app.add_systems(schedule, systems.chain_ignore_deferred().in_set(SyncStep::Read));
}
