//! The questions about goals, asked from one floor of one area. Each finds the right `Field` and asks that.

use bevy::{math::Affine2, prelude::*};

use super::{AreaState, GoalState, Pathfinder};
use crate::{
    Floor, FloorPoint, NavError, NavPath, NavPolygon, TileGrid, nav::Field,
    plugin::components::NavPlane,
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
    /// The agents of this area.
    Area(Entity),
    /// An agent of this area, or with `None` of the default area.
    Agent(Option<Entity>),
    /// An entity that was given as an agent, and is none.
    NoAgent,
}

impl Pathfinder {
    /// The questions about goals, for points of one floor.
    pub fn on_floor(&self, floor: impl Into<Floor>) -> FloorView<'_> {
        FloorView { pathfinder: self, asker: Asker::GoalsArea, floor: floor.into() }
    }

    /// The questions about goals, answered for the agents of one area, whichever area the goal is in.
    ///
    /// While no agent of that area seeks a goal of another, the first question after each change of the
    /// area or the goal builds the map that it needs, and so takes longer.
    pub fn for_area(&self, area: Entity) -> FloorView<'_> {
        FloorView { pathfinder: self, asker: Asker::Area(area), floor: Floor::GROUND }
    }

    /// [`for_area`](Self::for_area) for an agent's area and floor. Its paths are those that agents walk: to
    /// any side of a building, and past a site that a wall has buried. The questions fail with
    /// [`NavError::UnknownAgent`] if the entity is no agent.
    pub fn for_agent(&self, agent: Entity) -> FloorView<'_> {
        let known = self.agents.get(&agent);
        FloorView {
            pathfinder: self,
            asker: known.map_or(Asker::NoAgent, |known| Asker::Agent(known.area)),
            floor: known.map_or(Floor::GROUND, |known| known.floor),
        }
    }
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
            let settings = &field.space.floor(self.floor)?.settings;
            let transform = settings.rules.placed_for_agents(&settings.metric, grid, transform);
            let tiles = field.space.staircase(&path)?.tiles(grid, transform)?;
            // The grid's walls may not count in this area, and the path may then cross them. They block only on the
            // grid's own floor.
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
        // A fault of the goal or an unknown floor is reported before a missing grid is.
        field.floor(self.floor)?;
        self.pathfinder.with_grid(tiles, self.plane_of(goal)?, |grid, transform| {
            field.tile_range(self.floor, distance, grid, transform)
        })
    }

    /// As [`Pathfinder::tile_at`], in the plane of [`area`](Self::area).
    pub fn tile_at(&self, tiles: Entity, point: Vec2) -> Result<UVec2, NavError> {
        self.with_agents_grid(tiles, |grid, transform| {
            let local = transform.as_daffine2().inverse().transform_point2(point.into());
            grid.exact_tile_at(local).ok_or(NavError::OffGrid)
        })
    }

    /// As [`Pathfinder::tile_center`], in the plane of [`area`](Self::area).
    pub fn tile_center(&self, tiles: Entity, tile: UVec2) -> Result<Vec2, NavError> {
        self.with_agents_grid(tiles, |grid, transform| {
            let center = transform.as_daffine2().transform_point2(grid.center(tile).into());
            tile.cmplt(grid.size()).all().then(|| center.as_vec2()).ok_or(NavError::OffGrid)
        })
    }

    /// Asks about a grid that is placed so that its tiles' centres are where the area's agents stand.
    fn with_agents_grid<T>(
        &self,
        tiles: Entity,
        ask: impl Fn(&TileGrid, Affine2) -> Result<T, NavError>,
    ) -> Result<T, NavError> {
        let area = self.area_state()?.settings();
        self.pathfinder.with_grid(tiles, area.plane, |grid, transform| {
            ask(grid, area.tile_rules.placed_for_agents(&area.metric, grid, transform))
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

    /// The chosen area, or else the default one.
    pub(super) fn area_state(&self) -> Result<&'a AreaState, NavError> {
        match self.asker {
            Asker::GoalsArea => self.pathfinder.default_area(),
            Asker::Area(area) => self.pathfinder.area(area),
            Asker::Agent(area) => self.pathfinder.named_area(area),
            Asker::NoAgent => Err(NavError::UnknownAgent),
        }
    }

    /// The field that answers for a goal. An agent is answered from the field that agents follow.
    fn field(&self, goal: Entity) -> Result<&Field, NavError> {
        let field = self.goal(goal)?.field()?;
        Ok(if let Asker::Agent(_) = self.asker { field.for_agents() } else { field })
    }

    /// The plane of the area that a goal's answers are for.
    fn plane_of(&self, goal: Entity) -> Result<NavPlane, NavError> {
        Ok(self.pathfinder.named_area(self.goal(goal)?.area)?.plane())
    }
}
