//! Lets the game read where agents are about to walk.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    occupants::TileBoard,
    state::{Leg, State, Way},
};
use crate::plugin::{build::Destinations, components::NavAgent};

/// A system parameter that tells where agents are about to walk.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::prelude::*;
///
/// fn count_corners(agents: Query<Entity, With<NavAgent>>, paths: AgentPaths) {
///     for agent in &agents {
///         info!("{agent} has {} waypoints to go", paths.remaining(agent).len().saturating_sub(1));
///     }
/// }
/// ```
#[derive(SystemParam)]
pub struct AgentPaths<'w, 's> {
    agents: Query<'w, 's, (&'static Leg, &'static State), With<NavAgent>>,
    destinations: Res<'w, Destinations>,
    board: Res<'w, TileBoard>,
}

impl AgentPaths<'_, '_> {
    /// The point that the agent is walking straight toward, if it has one.
    pub fn next_waypoint(&self, agent: Entity) -> Option<Vec2> {
        if let Some(mut centers) = self.board.centers_ahead(agent) {
            return centers.nth(1);
        }
        let (leg, State { plan, .. }) = self.agents.get(agent).ok()?;
        let waypoint = plan.way.waypoint()?;
        Some(plan.detour.last().copied().or(leg.field_waypoint()).unwrap_or(waypoint))
    }

    /// Where the agent was on the last tick, then each waypoint up to its target or its next link.
    /// Empty if it has none.
    pub fn remaining(&self, agent: Entity) -> Vec<Vec2> {
        if let Some(centers) = self.board.centers_ahead(agent) {
            return Some(centers.collect())
                .filter(|all: &Vec<Vec2>| all.len() > 1)
                .unwrap_or_default();
        }
        let Ok((leg, State { plan, .. })) = self.agents.get(agent) else { return Vec::new() };
        let destination = self.destinations.get(leg.slot);
        let field = destination.and_then(|destination| destination.field_on(leg.floor));
        // The fast step turns corners without updating the plan, so the leg may know a later waypoint.
        let mut waypoints = match leg.field_waypoint() {
            Some(waypoint) => Way::Field(waypoint).waypoints(field),
            None => plan.way.waypoints(field),
        };
        let Some(&end) = waypoints.last() else { return Vec::new() };
        // A detour comes first, and a new path leads on from its last point. The detour is stored last point first.
        if let Some(&rejoin) = plan.detour.first()
            && let Some(Ok(path)) =
                destination.and_then(|d| Some(d.space_on(leg.floor)?.path(rejoin, end)))
        {
            waypoints = plan.detour.iter().rev().chain(path.points()).copied().collect();
        }
        let mut points: Vec<Vec2> = [leg.position()].into_iter().chain(waypoints).collect();
        points.dedup();
        points
    }

    /// The [`NavArea`](crate::plugin::NavArea) that the agent walks in, if the world has any.
    pub fn area(&self, agent: Entity) -> Option<Entity> {
        let (_, state) = self.agents.get(agent).ok()?;
        state.key?.area
    }
}
