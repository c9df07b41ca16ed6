//! Picks the tile on which an agent with tile moves stops when it loses its way, so that it is never left between
//! tiles.

use bevy::prelude::*;

use super::pace::braking_distance;
use crate::{
    base::segments::foot,
    plugin::agents::state::{Agent, Shift, Way},
};

/// The line ahead is tried at points this share of a tile apart. No multiple of it is a half, where the
/// line of a diagonal step touches four tiles.
const SAMPLE: f32 = 0.13;
const SAMPLES: u8 = 12;

/// Sets `motion.halt` when the agent has just lost its way, and clears it once the agent is there.
pub fn choose_halt(agent: &mut Agent) {
    if agent.space.settings.metric.tile_steps().is_none() {
        return;
    }
    let at = agent.at();
    let near = if agent.has_controller() { agent.stride() as f32 } else { 0.0 };
    let near = near + agent.space.tolerance_at(at);
    let was_walking = agent.motion.was_walking;
    let halt = match agent.plan.way {
        Way::Idle | Way::Blocked(_) if was_walking => next_center(agent),
        Way::Idle | Way::Blocked(_) if agent.motion.shift >= Shift::Jumped => None,
        Way::Idle | Way::Blocked(_) => agent.motion.halt,
        _ => None,
    };
    let is_ahead = |&center: &Vec2| at.distance(center) > near && agent.sees(center);
    agent.motion.halt = halt.filter(is_ahead).filter(|_| !agent.motion.is_spot_taken);
    agent.motion.was_walking = match agent.plan.way {
        // An agent that waits for a search may yet turn out to have no way, so it still counts as walking.
        Way::Unplanned => was_walking,
        ref way => way.waypoint().is_some(),
    };
}

/// The first centre on the agent's line at which it can stop, or else that of its own tile.
fn next_center(agent: &Agent) -> Option<Vec2> {
    let at = agent.at();
    let space = agent.space;
    // The fast step keeps only the leg up to date.
    let heading = match agent.motion.step.rest_of_leg {
        _ if agent.avoidance.is_none() && agent.leg.left != 0.0 => agent.leg.heading,
        Some(rest_of_leg) => rest_of_leg.heading,
        None => agent.motion.heading,
    };
    let on_line = 16.0 * space.tolerance_at(at);
    let first_beyond = |distance: f32| {
        let start = at + heading * distance;
        let line = [start, start + heading * 2.0 * space.reach_of_a_unit];
        let spacing = SAMPLE / space.length(Vec2::ZERO, heading) as f32;
        let points = (0..SAMPLES).map(|index| start + heading * spacing * f32::from(index));
        let mut centers = points.map(|point| space.tile_center(point));
        centers.find(|&center| foot(line, center).distance(center) <= on_line && agent.sees(center))
    };
    let own = space.tile_center(at);
    // A centre that leaves room to brake is best, but any centre ahead is better than turning back.
    let ahead = || first_beyond(braking_distance(agent)).or_else(|| first_beyond(0.0));
    (heading != Vec2::ZERO).then(ahead).flatten().or(Some(own))
}
