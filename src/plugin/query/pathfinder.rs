use std::collections::BTreeMap;

use bevy::{ecs::entity::EntityHashMap, math::Affine2, prelude::*};

use super::{
    AreaState, FloorView, GoalState, Trial, floor_view::Asker, known_agents::KnownAgents,
    shared_goals::SharedGoals, trial_areas::TrialAreas,
};
use crate::{
    Floor, FloorPoint, Ground, NavError, NavPath, NavPolygon, Obstacle, TileGrid,
    plugin::{
        components::NavPlane,
        messages::{NavRejected, Rejection, Role, announce},
        sync::Placed,
    },
};

/// Answers questions from the latest finished builds. Any number of systems can read it at once.
///
/// - Toward a goal: [`distance`](Self::distance), [`next_waypoint`](Self::next_waypoint),
///   [`path`](Self::path), [`oriented_path`](Self::oriented_path), [`tile_path`](Self::tile_path),
///   [`nearest_site`](Self::nearest_site), [`range`](Self::range), [`tile_range`](Self::tile_range),
///   [`would_cut_off`](Self::would_cut_off). They answer for the goal's own area and the ground floor.
///   [`for_area`](Self::for_area), [`for_agent`](Self::for_agent) and [`on_floor`](Self::on_floor)
///   offer them for any other.
/// - Before building, for all areas at once: [`trial`](Self::trial).
/// - Between points of the default area: [`path_between`](Self::path_between),
///   [`nearest_free`](Self::nearest_free), [`line_of_sight`](Self::line_of_sight),
///   [`connected`](Self::connected), [`cost_at`](Self::cost_at), [`ground_at`](Self::ground_at).
///   [`area`](Self::area) offers them for any other.
/// - On a grid: [`tile_at`](Self::tile_at), [`tile_center`](Self::tile_center).
/// - On the builds: [`is_settled`](Self::is_settled), [`areas`](Self::areas),
///   [`goals`](Self::goals), [`rejected`](Self::rejected).
///
/// Points are in world space, in the area's [plane](NavPlane). A [`NavError`] says why a question
/// has no answer. An area without bounds answers for every finite point; far from its obstacles,
/// goals and agents, a path takes time in proportion to the number of vertices.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::prelude::*;
///
/// fn report(pathfinder: Res<Pathfinder>, goal: Single<Entity, With<NavGoal>>) {
///     match pathfinder.distance(*goal, Vec2::ZERO) {
///         Ok(length) => info!("the goal is {length} away"),
///         Err(NavError::NotBuilt) => {}
///         Err(cause) => warn!("no way to the goal: {cause}"),
///     }
/// }
/// ```
#[derive(Resource, Debug, Default)]
pub struct Pathfinder {
    /// The default area first.
    pub(in crate::plugin) areas: Vec<AreaState>,
    /// Every entity with a `NavArea`, whether a tick has seen it or not.
    pub(in crate::plugin) spawned_areas: Vec<Entity>,
    pub(in crate::plugin) goals: EntityHashMap<GoalState>,
    /// The sound obstacles as of the last tick, built in or not.
    pub(in crate::plugin) obstacles: EntityHashMap<Placed>,
    pub(super) shared_goals: SharedGoals,
    pub(super) agents: KnownAgents,
    pub(super) trial_areas: TrialAreas,
    rejected: BTreeMap<(Option<Entity>, Role), Rejection>,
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

    /// Starts to check whether some obstacles would cut agents of any area off from a goal.
    pub fn trial(&self, goal: Entity) -> Trial<'_> {
        self.on_floor(Floor::GROUND).trial(goal)
    }

    /// The length of a shortest path from a point to the goal, by the area's metric and the ground's
    /// costs, with the starting cost of the site that it ends at.
    pub fn distance(&self, goal: Entity, from: Vec2) -> Result<f32, NavError> {
        self.on_floor(Floor::GROUND).distance(goal, from)
    }

    /// The next corner of that path, or the site once it is in sight. On the entrance of a link it is
    /// the far end. Where paths tie, an [expanded](crate::plugin::NavGoal::expand) map may lead along
    /// another than [`path`](Self::path) gives.
    pub fn next_waypoint(&self, goal: Entity, from: Vec2) -> Result<Vec2, NavError> {
        Ok(self.on_floor(Floor::GROUND).next_waypoint(goal, from)?.position)
    }

    /// That path, pulled taut: the point, each corner, and the site. Of equally short ones it stays the same
    /// until the area or the goal changes.
    pub fn path(&self, goal: Entity, from: Vec2) -> Result<NavPath, NavError> {
        self.on_floor(Floor::GROUND).path(goal, from)
    }

    /// A path of the same length whose steps follow the metric's orientations.
    pub fn oriented_path(&self, goal: Entity, from: Vec2) -> Result<NavPath, NavError> {
        self.on_floor(Floor::GROUND).oriented_path(goal, from)
    }

    /// Every tile along that path, from the one that holds the point. `tiles` counts them: an entity with
    /// [`NavTiles`](crate::plugin::NavTiles), a tilemap, a Tiled map, or an LDtk level or world.
    ///
    /// # Errors
    /// [`NavError::OffGrid`] unless the path keeps to the centres of that entity's tiles. It does with a
    /// [`NavTileArea`](crate::plugin::NavTileArea)'s moves. It also does under L1 or octile with a square
    /// clearance of half a tile, if the point and the goal are centres.
    pub fn tile_path(
        &self,
        goal: Entity,
        from: Vec2,
        tiles: Entity,
    ) -> Result<Vec<UVec2>, NavError> {
        let tiles = self.on_floor(Floor::GROUND).tile_path(goal, from, tiles)?;
        Ok(tiles.into_iter().map(|(_, tile)| tile).collect())
    }

    /// The tiles within `distance` of the goal, each with its own distance, the nearest first. That is
    /// [`range`](Self::range) for tile moves, counted as in [`tile_path`](Self::tile_path).
    pub fn tile_range(
        &self,
        goal: Entity,
        distance: f32,
        tiles: Entity,
    ) -> Result<Vec<(UVec2, f32)>, NavError> {
        self.on_floor(Floor::GROUND).tile_range(goal, distance, tiles)
    }

    /// The tile under a point of the default area's plane, counted as in [`tile_path`](Self::tile_path).
    ///
    /// # Errors
    /// [`NavError::OffGrid`] if the entity has no tile there.
    pub fn tile_at(&self, tiles: Entity, point: Vec2) -> Result<UVec2, NavError> {
        self.on_floor(Floor::GROUND).tile_at(tiles, point)
    }

    /// The centre of a tile in the default area's plane, counted as in [`tile_path`](Self::tile_path).
    ///
    /// # Errors
    /// [`NavError::OffGrid`] if the entity has no such tile.
    pub fn tile_center(&self, tiles: Entity, tile: UVec2) -> Result<Vec2, NavError> {
        self.on_floor(Floor::GROUND).tile_center(tiles, tile)
    }

    /// Asks about an entity's first grid, and what places that.
    pub(super) fn with_grid<T>(
        &self,
        tiles: Entity,
        plane: NavPlane,
        ask: impl FnOnce(&TileGrid, Affine2) -> Result<T, NavError>,
    ) -> Result<T, NavError> {
        let obstacle = self.obstacles_of(tiles, plane).find(|it| it.grid().is_some());
        let found = obstacle.as_ref().and_then(|it| Some((it.grid()?, it.transform())));
        found.map_or(Err(NavError::OffGrid), |(grid, transform)| ask(grid, transform))
    }

    /// The entity that the path ends at: the goal itself, or one of its
    /// [`NavSite`](crate::plugin::NavSite)s.
    pub fn nearest_site(&self, goal: Entity, from: Vec2) -> Result<Entity, NavError> {
        self.on_floor(Floor::GROUND).nearest_site(goal, from)
    }

    /// Everywhere within `distance` of the goal: a unit's movement range, if it is the goal. One-way links
    /// count as they lead from the goal.
    ///
    /// The first call on a map costs about as much as building the area, and so does every call for
    /// a range that passes automatic bounds. Keep the result until [`NavRebuilt`](crate::plugin::NavRebuilt).
    pub fn range(&self, goal: Entity, distance: f32) -> Result<Vec<NavPolygon>, NavError> {
        self.on_floor(Floor::GROUND).range(goal, distance)
    }

    /// Whether adding an obstacle, given in world space, would leave any of the points without a
    /// path to the goal in the goal's own area. Covering a point, or the goal's last site, cuts it off too.
    /// [`trial`](Self::trial) asks about several obstacles, and for all areas.
    ///
    /// A point off the map or in a wall's clearance counts from the nearest free point, and one that has no
    /// path anyway is ignored. Obstacles that are still being built in count. It
    /// is cheap enough to ask about the pointer in every frame: an obstacle near one of the paths costs
    /// one edit of a copy of the area. The first two such calls make that copy, at a full build each.
    ///
    /// # Errors
    /// If the goal has no map, if a point is not finite or the obstacle is malformed
    /// ([`NavError::NotFinite`]), or if the area would fail to build ([`NavError::NotBuilt`]).
    pub fn would_cut_off(
        &self,
        goal: Entity,
        obstacle: impl Into<Obstacle>,
        points: impl IntoIterator<Item = Vec2>,
    ) -> Result<bool, NavError> {
        self.on_floor(Floor::GROUND).would_cut_off(
            goal,
            obstacle,
            points.into_iter().map(FloorPoint::from),
        )
    }

    /// [`AreaState::path_between`] in the default area.
    pub fn path_between(&self, from: Vec2, to: Vec2) -> Result<NavPath, NavError> {
        self.default_area()?.path_between(from, to)
    }

    /// [`AreaState::nearest_free`] in the default area.
    pub fn nearest_free(&self, point: Vec2) -> Result<Vec2, NavError> {
        self.default_area()?.nearest_free(point)
    }

    /// [`AreaState::line_of_sight`] in the default area.
    pub fn line_of_sight(&self, from: Vec2, to: Vec2) -> Result<bool, NavError> {
        self.default_area()?.line_of_sight(from, to)
    }

    /// [`AreaState::cost_at`] in the default area.
    pub fn cost_at(&self, point: Vec2) -> Result<f32, NavError> {
        self.default_area()?.cost_at(point)
    }

    /// [`AreaState::ground_at`] in the default area.
    pub fn ground_at(&self, point: Vec2) -> Result<Ground, NavError> {
        self.default_area()?.ground_at(point)
    }

    /// [`AreaState::connected`] in the default area.
    pub fn connected(&self, a: Vec2, b: Vec2) -> Result<bool, NavError> {
        self.default_area()?.connected(a, b)
    }

    /// Whether every change that the last tick saw has taken effect.
    pub fn is_settled(&self) -> bool {
        !self.areas.is_empty()
            && !self.areas.iter().any(AreaState::is_building)
            && !self.goals.values().any(GoalState::is_building)
    }

    /// The oldest [`NavArea`](crate::plugin::NavArea), or the area of a world without one.
    ///
    /// # Errors
    /// [`NavError::NotBuilt`] before the first tick.
    pub fn default_area(&self) -> Result<&AreaState, NavError> {
        self.areas.first().ok_or(NavError::NotBuilt)
    }

    /// One area.
    ///
    /// # Errors
    /// [`NavError::UnknownArea`] if the entity is none, and [`NavError::NotBuilt`] if it is disabled
    /// or no tick has seen it yet.
    pub fn area(&self, area: Entity) -> Result<&AreaState, NavError> {
        let is_spawned = || self.spawned_areas.contains(&area);
        let missing = || if is_spawned() { NavError::NotBuilt } else { NavError::UnknownArea };
        self.areas.iter().find(|state| state.entity == Some(area)).ok_or_else(missing)
    }

    /// The area that an `InNavArea` names, or the default one.
    pub(super) fn named_area(&self, area: Option<Entity>) -> Result<&AreaState, NavError> {
        area.map_or_else(|| self.default_area(), |area| self.area(area))
    }

    /// Every area, the oldest first.
    pub fn areas(&self) -> impl Iterator<Item = &AreaState> {
        self.areas.iter()
    }

    /// One goal.
    ///
    /// # Errors
    /// [`NavError::UnknownGoal`] if the entity is none, or is disabled.
    pub fn goal(&self, goal: Entity) -> Result<&GoalState, NavError> {
        self.goals.get(&goal).ok_or(NavError::UnknownGoal)
    }

    /// A goal with its map for any area.
    pub(crate) fn goal_in(&self, goal: Entity, area: &AreaState) -> Result<&GoalState, NavError> {
        let own = self.goal(goal)?;
        match self.shared_goals.get(&(goal, area.entity)) {
            Some(shared) => Ok(shared.state(goal, area)),
            None if own.area == area.entity => Ok(own),
            None => Err(NavError::NotBuilt),
        }
    }

    /// Every goal, in no set order.
    pub fn goals(&self) -> impl Iterator<Item = &GoalState> {
        self.goals.values()
    }

    /// What an entity blocks or gives a cost, in world space, as of the last tick. Nothing if it was rejected.
    pub fn obstacles_of(&self, entity: Entity, plane: NavPlane) -> impl Iterator<Item = Obstacle> {
        self.obstacles.get(&entity).into_iter().flat_map(move |placed| placed.in_plane(plane))
    }

    /// The entities that are left out now, and why.
    pub fn rejected(&self) -> impl Iterator<Item = (Entity, &Rejection)> {
        self.rejected.iter().filter_map(|(&(entity, _), reason)| Some((entity?, reason)))
    }

    /// Lists a fault, and announces it unless it is listed already.
    pub(in crate::plugin) fn reject(
        &mut self,
        commands: &mut Commands,
        entity: Option<Entity>,
        reason: Rejection,
    ) {
        let earlier = self.rejected.insert((entity, reason.role()), reason.clone());
        // By text, since a reason that holds a NaN does not equal itself.
        if earlier.is_none_or(|earlier| earlier.to_string() != reason.to_string()) {
            match entity {
                Some(entity) => warn!("entity {entity}: {reason}"),
                None => warn!("{reason}"),
            }
            announce(commands, NavRejected { entity, reason });
        }
    }

    pub(in crate::plugin) fn clear_rejection(&mut self, entity: Option<Entity>, role: Role) {
        self.rejected.remove(&(entity, role));
    }

    /// Clears the rejections of one role, except those of the entities that `keep` accepts.
    pub(super) fn clear_rejections(&mut self, role: Role, keep: impl Fn(Entity) -> bool) {
        self.rejected.retain(|&(entity, own), _| own != role || entity.is_some_and(&keep));
    }
}
