//! What a rebuild takes from the world: this tick's changes, and where the agents are.

use std::mem;

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{Aim, Area, Areas, Destinations, Key};
use crate::{
    FloorPoint,
    plugin::{
        components::{InNavArea, NavAgent, NavFloor, NavTarget},
        sync::{Changes, Links, Obstacles, Placements, WantedAreas},
    },
};

/// Hands this tick's changes of obstacles, areas and links to the areas.
pub fn take_changes(
    changes: Res<Changes>,
    wanted: Res<WantedAreas>,
    obstacles: Res<Obstacles>,
    links: Res<Links>,
    mut areas: ResMut<Areas>,
) {
    // Obstacles come first. A new area has no layers yet, and takes all obstacles as they are now when it gets its
    // layers below.
    for edit in &changes.obstacles {
        for area in &mut areas.list {
            area.edit(edit.entity, edit.before.as_ref(), edit.after.as_ref());
        }
    }
    areas.rearranged = false;
    if changes.areas {
        take_areas(&mut areas, &wanted, &obstacles);
    }
    if changes.areas || changes.links {
        areas.list.iter_mut().for_each(|area| area.set_links(&links));
    }
}

/// Makes the list of areas match the wanted ones, and keeps what has been built for those that stay.
fn take_areas(areas: &mut Areas, wanted: &WantedAreas, obstacles: &Obstacles) {
    let mut before = mem::take(&mut areas.list);
    areas.rearranged = !wanted.list.iter().map(|area| area.id).eq(before.iter().map(|a| a.id));
    for wanted in &wanted.list {
        // An area that changes its plane starts afresh, since nothing built in one plane means anything in the other.
        let is_same =
            |area: &Area| area.id == wanted.id && area.settings.plane == wanted.settings.plane;
        let kept = before.iter().position(is_same).map(|index| before.swap_remove(index));
        // With tile moves, sites stand on the centres of tiles. If those have moved, all sites must be read again.
        let has_same_tiles =
            |area: &Area| area.settings.metric.tile_steps() == wanted.settings.metric.tile_steps();
        areas.rearranged |= !kept.as_ref().is_some_and(has_same_tiles);
        let mut area = kept.unwrap_or_else(|| Area::new(wanted.id, wanted.settings.clone()));
        area.set_settings(&wanted.settings);
        area.set_layers(wanted.layers, obstacles);
        area.follows_tiles = wanted.follows_tiles;
        areas.list.push(area);
    }
}

type AgentPlaceParts = (
    Entity,
    &'static Transform,
    Has<ChildOf>,
    Option<&'static InNavArea>,
    Option<&'static NavTarget>,
    Option<&'static NavFloor>,
);

/// The agents, as things that automatic bounds grow for.
#[derive(SystemParam)]
pub struct AgentPlaces<'w, 's> {
    agents: Query<'w, 's, AgentPlaceParts, With<NavAgent>>,
    wanted: Res<'w, WantedAreas>,
    placements: Placements<'w, 's>,
}

impl AgentPlaces<'_, '_> {
    /// Where an area's agents are, and the points that they search for.
    pub fn of(&self, area: &Area, destinations: &Destinations) -> Vec<FloorPoint> {
        let default_area = self.wanted.list.first().and_then(|area| area.id);
        let mut points = Vec::new();
        for (entity, transform, has_parent, named_area, target, floor) in &self.agents {
            if named_area.map(|area| area.0).or(default_area) != area.id {
                continue;
            }
            // Most agents have no parent, and their transform is their place in the world.
            let position =
                if has_parent { self.placements.position(entity) } else { transform.translation };
            let floor = NavFloor::of(floor);
            points.push(floor.at(area.settings.plane.project(position)));
            // Automatic bounds have room for the sites of every field already, and each goal has a field. So only the
            // other targets are added.
            match Aim::new(target, floor) {
                Aim::Point(bits, floor) => points.push(floor.at(bits.map(f32::from_bits).into())),
                aim @ Aim::Entity(_) => {
                    let found = destinations.with_key(Key { area: area.id, aim });
                    let request =
                        found.filter(|it| !it.is_mapped).and_then(|it| it.request.as_ref().ok());
                    let sites = request.into_iter().flat_map(|request| request.sites());
                    points.extend(sites.map(|site| site.floor.at(site.position)));
                }
                Aim::Goal(_) | Aim::Nowhere => {}
            }
        }
        points
    }
}
