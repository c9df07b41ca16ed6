//! Spreads workers and attackers along the walls of the building that they were sent to.
//!
//! A site inside an obstacle is reached at any point of the obstacle's outline, called a *side*. All agents from one
//! direction would pick the same side, so those that find it taken move on to a free one.

use bevy::prelude::*;

use super::ways::{Found, adopt};
use crate::plugin::agents::{
    avoidance::{BodyId, Crowd, EarlyStop},
    state::{Agent, Way},
};

/// An agent whose spot at a building is taken looks for another this many of its radii away.
const SIDE_STEP_RADII: f32 = 16.0;

/// Sends an agent on to a free side if others `stop` it short of a building, or have taken the side that it chose.
/// Returns the stop if the agent must still obey it.
pub fn seek_free_side(
    agent: &mut Agent,
    crowd: &Crowd,
    id: BodyId,
    stop: Option<EarlyStop>,
) -> Option<EarlyStop> {
    let body = crowd.body(id);
    let is_taken = |point| crowd.is_taken(body, point);
    let has_lost_its_spot = agent.plan.has_own_side
        && agent.plan.way.waypoint().is_some()
        && body.goal.is_some_and(|goal| is_taken(goal.end));
    if has_lost_its_spot || stop.is_some_and(|stop| !stop.is_last_resort) {
        let found = path_to_free_side(agent, is_taken);
        let is_found = found.is_some();
        if let Some(found) = found {
            let order = agent.order();
            adopt(agent.plan, agent.space, found, order);
        }
        agent.plan.has_own_side = is_found;
        return stop.filter(|_| !is_found);
    }
    stop
}

/// Finds a new way to the side that an agent has chosen, and returns whether there is one. Ordinary replanning would
/// lead back to the nearest side, which was taken.
pub(super) fn keep_own_side(agent: &mut Agent) -> bool {
    let Way::Route(route) = &agent.plan.way else { return false };
    let side = route.first().filter(|_| agent.plan.has_own_side);
    let Some(path) = side.and_then(|&side| agent.space.path(agent.at(), side).ok()) else {
        return false;
    };
    let ending = agent.plan.ending;
    let outline = agent.plan.outline.clone();
    let order = agent.order();
    adopt(agent.plan, agent.space, Found { points: path.into_points(), ending, outline }, order);
    agent.plan.has_own_side = true;
    true
}

fn path_to_free_side(agent: &Agent, is_taken: impl Fn(Vec2) -> bool) -> Option<Found> {
    let outline = agent.plan.outline.clone()?;
    // This tick's step is chosen and will still be made, so the new way must start where that step ends.
    let at = agent.end_of_step().as_vec2();
    let reach = SIDE_STEP_RADII * agent.radius();
    let mut sides: Vec<Vec2> =
        outline.points(agent.radius() / 2.0).filter(|side| side.distance(at) <= reach).collect();
    sides.sort_by(|a, b| a.distance(at).total_cmp(&b.distance(at)));
    let side = sides.into_iter().find(|&side| !is_taken(side))?;
    // A side that is near in a straight line may be a long walk away, behind the building.
    let path = agent.space.path(at, side).ok().filter(|p| p.euclidean_length() <= 2.0 * reach)?;
    Some(Found { points: path.into_points(), ending: agent.plan.ending, outline: Some(outline) })
}
