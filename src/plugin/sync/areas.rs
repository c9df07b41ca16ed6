use std::mem;

use bevy::prelude::*;

use super::{Changes, Placements};
use crate::plugin::{
    NavArea, NavLayers, Pathfinder,
    build::{Area, AreaId, Areas},
    messages::Role,
};

pub fn read(
    mut changes: ResMut<Changes>,
    components: Query<(&NavArea, Option<&NavLayers>)>,
    placements: Placements,
    mut areas: ResMut<Areas>,
    mut pathfinder: ResMut<Pathfinder>,
) {
    changes.areas = false;
    let is_area =
        |&entity: &Entity| components.contains(entity) || areas.get(Some(entity)).is_some();
    let changed: Vec<Entity> = changes.tracked.iter().copied().filter(is_area).collect();
    if changed.is_empty() && !areas.list.is_empty() {
        return;
    }
    for &entity in &changed {
        // One that was spawned before the plugin was added.
        if components.contains(entity) && !pathfinder.spawned_areas.contains(&entity) {
            pathfinder.spawned_areas.push(entity);
        }
    }

    let enabled = pathfinder.spawned_areas.iter().filter(|&&area| components.contains(area));
    let mut ids: Vec<AreaId> = enabled.copied().map(Some).collect();
    if ids.is_empty() {
        ids.push(None);
    }
    let mut before = mem::take(&mut areas.list);
    changes.areas = !ids.iter().eq(before.iter().map(|area| &area.id));
    for id in ids {
        let (settings, layers) = id
            .and_then(|entity| Some((components.get(entity).ok()?, placements.of(entity))))
            .map(|((area, layers), at)| (area.placed(at), layers.copied().unwrap_or_default()))
            .unwrap_or_default();
        // Nothing built in one plane means anything in the other.
        let is_same = |area: &Area| area.id == id && area.settings.plane == settings.plane;
        let mut area = match before.iter().position(is_same) {
            Some(index) => before.swap_remove(index),
            None => {
                changes.areas = true;
                Area::new(id, settings.clone())
            }
        };
        if area.settings != settings {
            (area.settings, area.stale) = (settings, true);
        }
        area.set_layers(layers, &pathfinder.obstacles);
        areas.list.push(area);
    }
    for gone in before {
        pathfinder.acquit(gone.id, Role::Area);
    }
}
