//! Reads the obstacles and zones that have changed, and lists each change for the areas.

use bevy::{
    ecs::{entity::EntityHashMap, query::QueryData},
    math::Affine3A,
    prelude::*,
};
use smallvec::SmallVec;

use super::{Changes, PlacedShapes, Placements, changes::ObstacleEdit};
use crate::{
    Bounds, Obstacle,
    plugin::{
        components::{
            ImportedShapes, NavFloor, NavLayers, NavObstacle, NavPlane, NavTiles, NavZone,
        },
        messages::{Rejection, Role},
    },
};

/// The sound obstacles as of this tick, whether a space has them yet or not.
#[derive(Resource, Default, Deref)]
pub struct Obstacles(EntityHashMap<PlacedShapes>);

impl Obstacles {
    /// The rectangle around what an entity blocks.
    pub fn extent(&self, entity: Entity, plane: NavPlane) -> Option<Bounds> {
        let shapes = self.get(&entity)?.in_plane(plane);
        shapes
            .filter(|it| it.ground().is_none())
            .filter_map(|shape| shape.bounds())
            .reduce(Bounds::union)
    }
}

/// What [`ImportedShapes::inherits`] takes from ancestors.
pub type Inherited<'w, 's> = Query<'w, 's, (Option<&'static NavLayers>, Option<&'static NavFloor>)>;

/// The components that make an entity an obstacle or a zone.
#[derive(QueryData)]
pub struct ObstacleParts {
    shapes:
        AnyOf<(&'static NavObstacle, &'static NavTiles, &'static ImportedShapes, &'static NavZone)>,
    layers: Option<&'static NavLayers>,
    floor: Option<&'static NavFloor>,
}

impl ObstaclePartsItem<'_, '_> {
    /// All of the entity's shapes, with its placement, layers and floor.
    pub fn placed(
        &self,
        entity: Entity,
        placements: &Placements,
        inherited: &Inherited,
    ) -> PlacedShapes {
        let (obstacle, tiles, imported, zone) = self.shapes;
        let shapes = obstacle.map(|obstacle| obstacle.local().clone()).into_iter();
        let shapes =
            shapes.chain(tiles.map(NavTiles::to_obstacle)).chain(zone.map(|it| it.local().clone()));
        let mut shapes: SmallVec<[Obstacle; 1]> = shapes.collect();
        let mut placement = placements.of(entity);
        if let Some(pose) = imported.and_then(|imported| imported.pose) {
            // Physics places the imported shapes, and the transform places the entity's others. One placement cannot
            // serve both, so all shapes are taken to world space here.
            let own = NavPlane::Xy.flatten(placement);
            shapes.iter_mut().for_each(|shape| *shape = shape.clone().transformed(own));
            placement = Affine3A::IDENTITY;
            let posed = imported.iter().flat_map(|imported| imported.shapes.iter().cloned());
            shapes.extend(posed.map(|shape| shape.transformed(pose)));
        } else {
            shapes.extend(imported.into_iter().flat_map(|imported| imported.shapes.clone()));
        }
        let mut layers = self.layers;
        let mut floor = self.floor;
        if imported.is_some_and(|imported| imported.inherits) {
            for (layers_above, floor_above) in inherited.iter_many(placements.ancestors(entity)) {
                layers = layers.or(layers_above);
                floor = floor.or(floor_above);
            }
        }
        PlacedShapes {
            shapes,
            placement,
            layers: layers.copied().unwrap_or_default(),
            floor: NavFloor::of(floor),
        }
    }
}

pub fn read(
    mut changes: ResMut<Changes>,
    parts: Query<ObstacleParts>,
    placements: Placements,
    inherited: Inherited,
    mut known: ResMut<Obstacles>,
) {
    let Changes { tracked, obstacles: edits, checked, .. } = &mut *changes;
    for &entity in &*tracked {
        let mut after =
            parts.get(entity).ok().map(|parts| parts.placed(entity, &placements, &inherited));
        let is_known = |after: &Option<PlacedShapes>| after.as_ref() == known.get(&entity);
        // Known shapes have passed the check before, which takes time for a large grid.
        let fault = if is_known(&after) {
            None
        } else {
            after.as_mut().and_then(PlacedShapes::drop_faults)
        };
        checked.push((entity, Role::Obstacle, fault.map(Rejection::Obstacle)));
        // An obstacle with nothing sound left counts as gone.
        let after = after.filter(|placed| fault.is_none() || !placed.shapes.is_empty());
        if is_known(&after) {
            continue;
        }
        let before = match &after {
            Some(placed) => known.0.insert(entity, placed.clone()),
            None => known.0.remove(&entity),
        };
        edits.push(ObstacleEdit { entity, before, after });
    }
}
