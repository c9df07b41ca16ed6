//! Reading agents' plans from outside.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{Course, Journey, journey::Way};
use crate::plugin::{NavAgent, build::Destinations};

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
    agents: Query<'w, 's, (&'static Course, &'static Journey), With<NavAgent>>,
    destinations: Res<'w, Destinations>,
}

impl AgentPaths<'_, '_> {
    /// The point that the agent is walking straight toward, if it has one.
    pub fn next_waypoint(&self, agent: Entity) -> Option<Vec2> {
        let (course, journey) = self.agents.get(agent).ok()?;
        journey.way.waypoint().map(|waypoint| course.map_waypoint().unwrap_or(waypoint))
    }

    /// Where the agent was on the last tick, then each waypoint. Empty if it has none.
    pub fn remaining(&self, agent: Entity) -> Vec<Vec2> {
        let Ok((course, journey)) = self.agents.get(agent) else { return Vec::new() };
        let waypoints = match &journey.way {
            Way::Route(route) => route.iter().rev().copied().collect(),
            &Way::Map(waypoint) => {
                let waypoint = course.map_waypoint().unwrap_or(waypoint);
                let goal_map =
                    self.destinations.get(course.slot).and_then(|entry| entry.goal_map());
                let path = goal_map.and_then(|goal_map| goal_map.path(waypoint).ok());
                path.map_or_else(|| vec![waypoint], |path| path.into_points())
            }
            _ => return Vec::new(),
        };
        let mut points: Vec<Vec2> = [course.position()].into_iter().chain(waypoints).collect();
        points.dedup();
        points
    }

    /// The [`NavArea`](crate::plugin::NavArea) that the agent walks in, if the world has any.
    pub fn area(&self, agent: Entity) -> Option<Entity> {
        self.agents.get(agent).ok()?.1.key?.area
    }
}
