//! The questions about goals, asked from one floor of one area.

use bevy::prelude::*;

use super::{AreaState, GoalState, Pathfinder, Trial};
use crate::{
    Floor, FloorPoint, NavError, NavPath, NavPolygon, Obstacle,
    nav::Field,
    plugin::components::{NavLayers, NavPlane},
};

/// The [`Pathfinder`]'s questions about goals, for points of one floor. Goals may be on any floor.
///
/// It answers for the area that [`Pathfinder::for_area`] or [`Pathfinder::for_agent`] chose, or else for
/// each goal's own. A question fails with [`NavError::UnknownFloor`] if that area has nothing on the floor.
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
    pub(super) asker: Asker,
    pub(super) floor: Floor,
}

/// Whom the answers are for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Asker {
    /// The agents of the area that the goal in question is in.
    GoalsArea,
    Area(Entity),
    /// An agent that names this area, or none.
    Agent(Option<Entity>),
    /// An entity that was given as an agent, and is none.
    NoAgent,
}

impl<'a> FloorView<'a> {
    /// The same questions for another floor.
    #[must_use]
    pub fn on_floor(self, floor: impl Into<Floor>) -> Self {
        Self { floor: floor.into(), ..self }
    }

    /// The chosen area, or else the default one, on this floor. It has the questions between points.
    pub fn area(&self) -> Result<AreaState, NavError> {
        Ok(self.area_state()?.on_floor(self.floor))
    }

    /// As [`Pathfinder::goal`], with the goal's map for the chosen area.
    #[inline]
    pub fn goal(&self, goal: Entity) -> Result<&'a GoalState, NavError> {
        match self.asker {
            Asker::GoalsArea => self.pathfinder.goal(goal),
            _ => self.pathfinder.goal_in(goal, self.area_state()?),
        }
    }

    /// As [`Pathfinder::distance`].
    pub fn distance(&self, goal: Entity, from: Vec2) -> Result<f32, NavError> {
        self.field(goal)?.distance(self.floor.at(from))
    }

    /// As [`Pathfinder::next_waypoint`], with the waypoint's floor.
    pub fn next_waypoint(&self, goal: Entity, from: Vec2) -> Result<FloorPoint, NavError> {
        self.field(goal)?.next_waypoint(self.floor.at(from))
    }

    /// As [`Pathfinder::path`].
    pub fn path(&self, goal: Entity, from: Vec2) -> Result<NavPath, NavError> {
        self.field(goal)?.path(self.floor.at(from))
    }

    /// As [`Pathfinder::oriented_path`].
    pub fn oriented_path(&self, goal: Entity, from: Vec2) -> Result<NavPath, NavError> {
        self.field(goal)?.staircase(self.floor.at(from))
    }

    /// As [`Pathfinder::tile_path`], with each tile's floor. All floors are counted in the one grid.
    pub fn tile_path(
        &self,
        goal: Entity,
        from: Vec2,
        tiles: Entity,
    ) -> Result<Vec<(Floor, UVec2)>, NavError> {
        let field = self.field(goal)?;
        let center = field.space.floor(self.floor)?.tile_center(from);
        let path = field.path(self.floor.at(center))?;
        let own_floor = self.pathfinder.obstacles.get(&tiles).map(|placed| placed.floor);
        self.pathfinder.with_grid(tiles, self.plane_of(goal)?, |grid, transform| {
            let tiles = field.space.staircase(&path)?.tiles(grid, transform)?;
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
        let field = self.goal(goal)?.field()?;
        field.floor(self.floor)?;
        self.pathfinder.with_grid(tiles, self.plane_of(goal)?, |grid, transform| {
            field.tile_range(self.floor, distance, grid, transform)
        })
    }

    /// As [`Pathfinder::tile_at`], in the plane of [`area`](Self::area).
    pub fn tile_at(&self, tiles: Entity, point: Vec2) -> Result<UVec2, NavError> {
        self.pathfinder.with_grid(tiles, self.area_state()?.plane(), |grid, transform| {
            let local = transform.as_daffine2().inverse().transform_point2(point.into());
            grid.exact_tile_at(local).ok_or(NavError::OffGrid)
        })
    }

    /// As [`Pathfinder::tile_center`], in the plane of [`area`](Self::area).
    pub fn tile_center(&self, tiles: Entity, tile: UVec2) -> Result<Vec2, NavError> {
        self.pathfinder.with_grid(tiles, self.area_state()?.plane(), |grid, transform| {
            let center = transform.as_daffine2().transform_point2(grid.center(tile).into());
            tile.cmplt(grid.size()).all().then(|| center.as_vec2()).ok_or(NavError::OffGrid)
        })
    }

    /// As [`Pathfinder::nearest_site`].
    pub fn nearest_site(&self, goal: Entity, from: Vec2) -> Result<Entity, NavError> {
        Ok(self.field(goal)?.nearest_site(self.floor.at(from))?.map_or(goal, Into::into))
    }

    /// This floor's part of [`Pathfinder::range`].
    pub fn range(&self, goal: Entity, distance: f32) -> Result<Vec<NavPolygon>, NavError> {
        self.goal(goal)?.field()?.range(self.floor, distance)
    }

    /// As [`Pathfinder::would_cut_off`], for an obstacle on this floor and points on any. Covering an end
    /// of a link shuts it. The links count as they were last built.
    pub fn would_cut_off(
        &self,
        goal: Entity,
        obstacle: impl Into<Obstacle>,
        points: impl IntoIterator<Item = FloorPoint>,
    ) -> Result<bool, NavError> {
        let trial = self.trial(goal).with_obstacles([obstacle], NavLayers::ALL);
        trial.with_floor_points(points).cuts_off_in_one_area()
    }

    /// As [`Pathfinder::trial`], starting on this floor. If an area was chosen, it checks that one alone.
    pub fn trial(&self, goal: Entity) -> Trial<'a> {
        Trial::new(*self, goal)
    }

    pub(super) fn area_state(&self) -> Result<&'a AreaState, NavError> {
        match self.asker {
            Asker::GoalsArea => self.pathfinder.default_area(),
            Asker::Area(area) => self.pathfinder.area(area),
            Asker::Agent(area) => self.pathfinder.named_area(area),
            Asker::NoAgent => Err(NavError::UnknownAgent),
        }
    }

    fn field(&self, goal: Entity) -> Result<&Field, NavError> {
        let field = self.goal(goal)?.field()?;
        Ok(if let Asker::Agent(_) = self.asker { field.for_agents() } else { field })
    }

    /// The plane of the area that a goal's answers are for.
    fn plane_of(&self, goal: Entity) -> Result<NavPlane, NavError> {
        Ok(self.pathfinder.named_area(self.goal(goal)?.area)?.plane())
    }
}
