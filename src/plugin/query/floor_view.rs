//! The questions about goals, asked from one floor.

use std::sync::Arc;

use bevy::{
    math::bounding::{Aabb2d, RayCast2d},
    prelude::*,
};

use super::Pathfinder;
use crate::{
    Bounds, Floor, FloorPoint, NavError, NavPath, NavPolygon, Obstacle,
    plugin::build::{BuiltFloors, GoalMap, GoalMaps},
};

/// The [`Pathfinder`]'s questions about goals, for points of one floor. Goals may be on any floor.
///
/// Each fails with [`NavError::UnknownFloor`] if the goal's area has nothing on that floor.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::prelude::*;
///
/// fn report(pathfinder: Res<Pathfinder>, goal: Single<Entity, With<NavGoal>>) {
///     if let Ok(path) = pathfinder.on_floor(NavFloor(2)).path(*goal, Vec2::ZERO) {
///         info!("the way crosses {} links", path.links().len());
///     }
/// }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct FloorView<'a> {
    pub(super) pathfinder: &'a Pathfinder,
    pub(super) floor: Floor,
}

impl FloorView<'_> {
    /// As [`Pathfinder::distance`].
    pub fn distance(&self, goal: Entity, from: Vec2) -> Result<f32, NavError> {
        self.map(goal)?.distance(from)
    }

    /// As [`Pathfinder::next_waypoint`], with the waypoint's floor.
    pub fn next_waypoint(&self, goal: Entity, from: Vec2) -> Result<FloorPoint, NavError> {
        match self.map(goal)?.next_waypoint(from)? {
            next if next == from => self.maps(goal)?.linked()?.next_waypoint(self.floor.at(from)),
            next => Ok(self.floor.at(next)),
        }
    }

    /// As [`Pathfinder::path`].
    pub fn path(&self, goal: Entity, from: Vec2) -> Result<NavPath, NavError> {
        self.maps(goal)?.path(self.floor.at(from))
    }

    /// As [`Pathfinder::oriented_path`].
    pub fn oriented_path(&self, goal: Entity, from: Vec2) -> Result<NavPath, NavError> {
        self.maps(goal)?.built.orient(&self.path(goal, from)?)
    }

    /// As [`Pathfinder::tile_path`], with each tile's floor. All floors are counted in the one grid.
    pub fn tile_path(
        &self,
        goal: Entity,
        from: Vec2,
        tiles: Entity,
    ) -> Result<Vec<(Floor, UVec2)>, NavError> {
        let area = &self.map(goal)?.built.area;
        let path = self.path(goal, area.metric.tile_center(from))?;
        let own_floor = self.pathfinder.obstacles.get(&tiles).map(|placed| placed.floor);
        self.pathfinder.with_grid(tiles, area.plane, |grid, transform| {
            let tiles = self.maps(goal)?.built.linked.tile_path(&path, grid, transform)?;
            let is_blocked =
                |&(floor, tile): &(Floor, UVec2)| Some(floor) == own_floor && grid.is_blocked(tile);
            if tiles.iter().any(is_blocked) { Err(NavError::OffGrid) } else { Ok(tiles) }
        })
    }

    /// This floor's part of [`Pathfinder::tile_range`].
    pub fn tile_range(
        &self,
        goal: Entity,
        distance: f32,
        tiles: Entity,
    ) -> Result<Vec<(UVec2, f32)>, NavError> {
        let map = self.maps(goal)?.outward().floor(self.floor)?;
        self.pathfinder.with_grid(tiles, map.built.area.plane, |grid, transform| {
            map.map()?.tile_range(distance, grid, transform)
        })
    }

    /// As [`Pathfinder::nearest_site`].
    pub fn nearest_site(&self, goal: Entity, from: Vec2) -> Result<Entity, NavError> {
        Ok(self.map(goal)?.nearest_site(from)?.wanted.entity.unwrap_or(goal))
    }

    /// This floor's part of [`Pathfinder::range`].
    pub fn range(&self, goal: Entity, distance: f32) -> Result<Vec<NavPolygon>, NavError> {
        self.pathfinder.goal(goal)?.range(self.floor, distance)
    }

    /// As [`Pathfinder::would_cut_off`], for an obstacle on this floor and points on any. Covering an end
    /// of a link shuts it. Other floors and the links count as they were last built.
    pub fn would_cut_off(
        &self,
        goal: Entity,
        obstacle: impl Into<Obstacle>,
        points: impl IntoIterator<Item = FloorPoint>,
    ) -> Result<bool, NavError> {
        let (Self { pathfinder, floor }, maps, obstacle) =
            (*self, self.maps(goal)?, obstacle.into());
        let sites = maps.linked()?.sites().iter().map(|site| site.floor().at(site.position()));
        let area = pathfinder
            .goal(goal)?
            .area
            .map_or_else(|| pathfinder.default_area(), |area| pathfinder.area(area))?;
        let mut points: Vec<FloorPoint> = points.into_iter().collect();
        if obstacle.validate().is_err() || points.iter().any(|point| !point.position.is_finite()) {
            return Err(NavError::NotFinite);
        }
        points.retain(|point| {
            maps.floor(point.floor).and_then(|map| map.distance(point.position)).is_ok()
        });

        let margin = 2.0 * (area.settings.reach() + maps.built.floor(floor)?.domain.tolerance());
        let covered = obstacle.bounds().ok_or(NavError::NotFinite)?.grown(margin);
        let is_safe =
            |&point: &FloorPoint| maps.path(point).is_ok_and(|path| misses(&path, floor, covered));
        if !area.building && points.iter().all(is_safe) {
            return Ok(false);
        }

        let ends = maps.built.links.iter().flat_map(|it| it.1.ends());
        let held = Bounds::around(sites.clone().chain(ends).map(|point| point.position));
        let tried = pathfinder.trials.build((area, floor), &pathfinder.obstacles, obstacle, held);
        let (tried, mut floors) =
            (Arc::new(tried.or(Err(NavError::NotBuilt))?), maps.built.floors.clone());
        floors.iter_mut().filter(|it| it.0 == floor).for_each(|it| it.1 = tried.clone());
        let after =
            BuiltFloors::new(floors, maps.built.links.clone()).or(Err(NavError::NotBuilt))?;
        let reaches = |point| sites.clone().any(|site| after.can_reach(point, site) == Ok(true));
        Ok(!points.into_iter().all(reaches))
    }

    fn maps(&self, goal: Entity) -> Result<&GoalMaps, NavError> {
        self.pathfinder.goal(goal)?.goal_map()
    }

    fn map(&self, goal: Entity) -> Result<&GoalMap, NavError> {
        self.maps(goal)?.floor(self.floor)
    }
}

/// Whether the path stays out of a rectangle on one floor.
fn misses(path: &NavPath, floor: Floor, bounds: Bounds) -> bool {
    let rectangle = Aabb2d { min: bounds.min(), max: bounds.max() };
    let is_clear = |step: &[Vec2]| match Dir2::new_and_length(step[1] - step[0]) {
        Ok((heading, length)) => {
            RayCast2d::new(step[0], heading, length).aabb_intersection_at(&rectangle).is_none()
        }
        Err(_) => !bounds.contains(step[0]),
    };
    path.legs().all(|(own, leg)| own != floor || leg.points().windows(2).all(is_clear))
}
