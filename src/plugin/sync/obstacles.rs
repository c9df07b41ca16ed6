use bevy::{ecs::query::QueryData, prelude::*};

use super::{Changes, Placements};
use crate::{
    Obstacle,
    plugin::{
        NavLayers, NavObstacle, NavTiles, Pathfinder, Rejection, build::Areas, components::Tracked,
        messages::Role, query::Placed,
    },
};

/// Obstacles that stand for another crate's component, such as a collider.
#[derive(Component, PartialEq)]
#[require(Transform, Tracked)]
pub struct ImportedShapes(pub Vec<Obstacle>);

/// The components that make an entity an obstacle.
#[derive(QueryData)]
pub struct ObstacleParts {
    shapes: AnyOf<(&'static NavObstacle, &'static NavTiles, &'static ImportedShapes)>,
    layers: Option<&'static NavLayers>,
}

impl ObstaclePartsItem<'_, '_> {
    pub fn placed(&self, entity: Entity, placements: &Placements) -> Placed {
        let (obstacle, tiles, imported) = self.shapes;
        let shapes = obstacle.map(|obstacle| obstacle.local().clone()).into_iter();
        let shapes = shapes.chain(tiles.map(NavTiles::to_obstacle));
        Placed {
            shapes: shapes.chain(imported.into_iter().flat_map(|all| all.0.clone())).collect(),
            placement: placements.of(entity),
            layers: self.layers.copied().unwrap_or_default(),
        }
    }
}

pub fn read(
    changes: Res<Changes>,
    parts: Query<ObstacleParts>,
    placements: Placements,
    mut areas: ResMut<Areas>,
    mut pathfinder: ResMut<Pathfinder>,
    mut commands: Commands,
) {
    for &entity in &changes.tracked {
        let mut after = parts.get(entity).ok().map(|parts| parts.placed(entity, &placements));
        if after.is_some() && after.as_ref() == pathfinder.obstacles.get(&entity) {
            continue;
        }
        match after.as_ref().map_or(Ok(()), Placed::validate) {
            Ok(()) => pathfinder.bypass_change_detection().acquit(Some(entity), Role::Obstacle),
            Err(cause) => {
                pathfinder.reject(&mut commands, Some(entity), Rejection::Obstacle(cause));
                after = None;
            }
        }
        if after.is_none() && !pathfinder.obstacles.contains_key(&entity) {
            continue;
        }
        let before = pathfinder.obstacles.remove(&entity);
        for area in &mut areas.list {
            area.edit(entity, before.as_ref(), after.as_ref());
        }
        pathfinder.obstacles.extend(after.map(|placed| (entity, placed)));
    }
}
