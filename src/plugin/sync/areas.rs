//! Reads the `NavArea`s, and keeps them in the order of their age, since the oldest is the default area.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};

use super::{Changes, Placements};
use crate::plugin::components::{AreaOrder, NavArea, NavLayers, NavTileArea};

/// A `NavArea`, or `None` for the area of a world without one.
pub type AreaId = Option<Entity>;

/// The areas as the game describes them on this tick.
#[derive(Resource, Default)]
pub struct WantedAreas {
    /// The enabled ones, the default area first. Never empty after the first tick.
    pub list: Vec<WantedArea>,
    /// Every entity with a `NavArea`, the oldest first, whether a tick has seen it or not.
    pub spawned: Vec<Entity>,
    /// How many entries at the end of `spawned` no tick has put in order yet.
    unsorted: usize,
}

pub struct WantedArea {
    pub id: AreaId,
    /// In world space.
    pub settings: NavArea,
    pub layers: NavLayers,
    /// Whether the area is a `NavTileArea`.
    pub follows_tiles: bool,
}

/// Keeps [`WantedAreas::spawned`] true between ticks.
pub fn watch(world: &mut World) {
    world.add_observer(|event: On<Add, NavArea>, mut areas: ResMut<WantedAreas>| {
        areas.spawned.push(event.entity);
        areas.unsorted += 1;
    });
    world.add_observer(|event: On<Remove, NavArea>, mut areas: ResMut<WantedAreas>| {
        if let Some(index) = areas.spawned.iter().position(|&area| area == event.entity) {
            areas.spawned.remove(index);
            // The unsorted tail gets shorter only if the removed area was in it.
            areas.unsorted -= usize::from(index + areas.unsorted > areas.spawned.len());
        }
    });
}

pub fn read(
    mut changes: ResMut<Changes>,
    components: Query<(&NavArea, Option<&NavLayers>, Has<NavTileArea>)>,
    mut orders: Query<&mut AreaOrder, Allow<Disabled>>,
    placements: Placements,
    mut areas: ResMut<WantedAreas>,
) {
    let was_area = |entity| areas.list.iter().any(|area| area.id == Some(entity));
    let is_area = |&entity: &Entity| components.contains(entity) || was_area(entity);
    let changed: Vec<Entity> = changes.tracked.iter().copied().filter(is_area).collect();
    changes.areas = !changed.is_empty() || areas.list.is_empty();
    if !changes.areas {
        return;
    }
    for entity in changed {
        // No observer has seen an area that was spawned before the plugin was added.
        if components.contains(entity) && !areas.spawned.contains(&entity) {
            areas.spawned.push(entity);
            areas.unsorted += 1;
        }
    }
    // A scene spawns its areas in any order, so new areas are sorted by the `AreaOrder` that they came with. Then all
    // are numbered from zero, for the next scene that is saved.
    let first_new = areas.spawned.len() - std::mem::take(&mut areas.unsorted);
    areas.spawned[first_new..].sort_by_key(|&area| orders.get(area).map_or(u64::MAX, |o| o.0));
    for (number, &area) in (0..).zip(&areas.spawned) {
        if let Ok(mut order) = orders.get_mut(area) {
            order.set_if_neq(AreaOrder(number));
        }
    }

    let enabled = areas.spawned.iter().filter_map(|&entity| {
        let (area, layers, follows_tiles) = components.get(entity).ok()?;
        let settings = area.placed(placements.of(entity));
        let layers = layers.copied();
        Some(WantedArea {
            id: Some(entity),
            settings,
            layers: layers.unwrap_or_default(),
            follows_tiles,
        })
    });
    areas.list = enabled.collect();
    // A world without an enabled area behaves as if it had one with the default settings.
    if areas.list.is_empty() {
        areas.list.push(WantedArea {
            id: None,
            settings: default(),
            layers: default(),
            follows_tiles: false,
        });
    }
}
