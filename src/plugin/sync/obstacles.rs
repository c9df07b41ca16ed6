use bevy::{
    ecs::{entity::EntityHashMap, query::QueryData},
    math::{Affine2, Affine3A},
    prelude::*,
};
use smallvec::SmallVec;

use super::{Changes, Placed, Placements, changes::ObstacleEdit};
use crate::{
    Bounds, Obstacle,
    plugin::{
        components::{NavFloor, NavLayers, NavObstacle, NavPlane, NavTiles, NavZone, Tracked},
        messages::{Rejection, Role},
    },
};

/// The sound obstacles as of this tick, built in or not.
#[derive(Resource, Default, Deref)]
pub struct Obstacles(EntityHashMap<Placed>);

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

/// Obstacles that stand for another crate's component, such as a collider.
#[derive(Component, PartialEq)]
#[component(clone_behavior = Ignore)]
#[require(Transform, Tracked)]
pub struct ImportedShapes {
    pub shapes: Vec<Obstacle>,
    /// Where the other crate has them in the XY plane, if that is not for the transform to say.
    pub pose: Option<Affine2>,
    /// Whether the other crate spawned the entity. It then takes its layers and its floor from its nearest
    /// ancestors that have them, since the game has no good moment to give it its own.
    pub inherits: bool,
}

#[cfg(feature = "tilemap")]
impl ImportedShapes {
    pub fn of_map(shapes: Vec<Obstacle>) -> Self {
        Self { shapes, pose: None, inherits: true }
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
    pub fn placed(&self, entity: Entity, placements: &Placements, inherited: &Inherited) -> Placed {
        let (obstacle, tiles, imported, zone) = self.shapes;
        let shapes = obstacle.map(|obstacle| obstacle.local().clone()).into_iter();
        let shapes =
            shapes.chain(tiles.map(NavTiles::to_obstacle)).chain(zone.map(|it| it.local().clone()));
        let (mut shapes, mut placement): (SmallVec<[Obstacle; 1]>, _) =
            (shapes.collect(), placements.of(entity));
        if let Some(pose) = imported.and_then(|imported| imported.pose) {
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
            for above in inherited.iter_many(placements.ancestors(entity)) {
                layers = layers.or(above.0);
                floor = floor.or(above.1);
            }
        }
        Placed {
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
    (placements, inherited): (Placements, Inherited),
    mut known: ResMut<Obstacles>,
) {
    let Changes { tracked, obstacles: edits, checked, .. } = &mut *changes;
    for &entity in &*tracked {
        let mut after =
            parts.get(entity).ok().map(|parts| parts.placed(entity, &placements, &inherited));
        let is_known = |after: &Option<Placed>| after.as_ref() == known.get(&entity);
        let fault =
            if is_known(&after) { None } else { after.as_mut().and_then(Placed::drop_faults) };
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
