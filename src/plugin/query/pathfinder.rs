//! The [`Pathfinder`] resource: what it holds, and how to look up an area, a goal or a fault in it.

use std::collections::BTreeMap;

use bevy::{ecs::entity::EntityHashMap, math::Affine2, prelude::*};

use super::{AreaState, GoalState, shared_goals::SharedGoals, trial_areas::TrialAreas};
use crate::{
    Floor, Ground, NavError, NavPath, Obstacle, TileGrid,
    plugin::{
        components::NavPlane,
        messages::{NavRejected, Rejection, Role, announce},
        sync::PlacedShapes,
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
/// Three methods give a shortest path. They differ in where it ends, and in what it costs to ask:
///
/// | method | ends at | the ends' floors | work |
/// | --- | --- | --- | --- |
/// | [`path`](Self::path) | a goal's nearest site | any | reads the goal's map |
/// | [`path_between`](Self::path_between) | any point | both on one | a search for each call |
/// | [`AreaState::path_across`] | any point | each on its own | a search for each call |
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
    /// The sound obstacles as of the last tick, whether a space has them yet or not.
    pub(in crate::plugin) obstacles: EntityHashMap<PlacedShapes>,
    pub(super) shared_goals: SharedGoals,
    pub(super) agents: EntityHashMap<KnownAgent>,
    pub(super) trial_areas: TrialAreas,
    rejected: BTreeMap<(Option<Entity>, Role), Rejection>,
}

/// An agent's area and floor, so that a question can name the agent instead.
#[derive(Clone, Copy, Debug)]
pub(super) struct KnownAgent {
    /// `None` for the default area, whichever that is.
    pub area: Option<Entity>,
    pub floor: Floor,
}

impl Pathfinder {
    /// A shortest taut path between two points on the ground floor of the default area, as
    /// [`AreaState::path_between`] gives it.
    ///
    /// Unlike [`path`](Self::path) it needs no goal, but each call is a search of its own. For ends on different
    /// floors, use [`AreaState::path_across`].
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

    /// A goal with its field for any area. For another area than the goal's own, this may build the field.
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

    /// Calls `ask` with an entity's first grid and the transform that takes the grid to world space.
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
        // The reasons are compared as text, since one that holds a NaN does not equal itself.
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
