//! Ends an agent's way and brings the agent to rest. No other code does.
//!
//! An agent arrives when its step reaches the end, or when bodies that have settled there leave it
//! no way to get nearer. The game hears of it in `reports`, once for each order.

use crate::plugin::agents::{
    avoidance::EarlyStop,
    state::{Agent, Ending, Rest, StoppedBy, Way},
};

/// A steered agent at rest steps straight back from as far as it walks in this many seconds, or from
/// this many of its radii. From farther off it plans a way.
const LEEWAY_SECONDS: f32 = 0.25;
const LEEWAY_RADII: f32 = 4.0;

/// Brings the agent to rest if its step reaches the way's end, or if other bodies `stop` it.
pub fn arrive(agent: &mut Agent, stop: Option<EarlyStop>) {
    let reached = agent.motion.step.reaches.filter(|_| !agent.motion.step.is_deflected);
    let Some(end) = reached.or(stop.map(|stop| stop.end)) else { return };
    // An agent that follows a field learns only now which site it has come to.
    if let Some(field) = agent.followed_field()
        && let Ok(site) = field.nearest_site(end)
    {
        agent.plan.ending = site.into();
    }
    // The way goes on across the link, in `crossing`.
    if agent.entrance().is_some() {
        return;
    }
    let settings = agent.settings;
    let at = agent.motion.step.to.as_vec2();
    let near = agent.arrival_distance() + 2.0 * agent.space.tolerance_at(end);
    let leeway = (LEEWAY_SECONDS * settings.speed).max(LEEWAY_RADII * agent.radius());
    let leeway = if agent.is_steered() { leeway } else { 0.0 };
    let rest = match stop.filter(|_| reached.is_none()) {
        Some(EarlyStop { reach, owns_end, cause, .. }) => {
            // The target itself stands on the end, so no step back leads there. A pushed agent must set off again
            // instead.
            let leeway = if cause == StoppedBy::Target { agent.radius() } else { leeway };
            Rest { end, reach: reach.max(near), leeway, owns_end, stopped_by: Some(cause) }
        }
        // Round a corner from the end, no straight step leads back to it.
        None => Rest {
            end,
            reach: near,
            leeway,
            owns_end: !agent.is_steered() || agent.space.sees(at, end),
            stopped_by: None,
        },
    };
    // A strict agent does not settle for a point near its target.
    let is_refused = settings.strict && agent.plan.ending.shortfall.is_some();
    let has_arrived = is_site_still_there(agent, agent.plan.ending, rest.reach) && !is_refused;
    agent.plan.way = if has_arrived { Way::Rest(rest) } else { Way::Unplanned };
    agent.motion.post = None;
}

/// Whether there still is a site where the way ends. The way may be some ticks old, and lead to where a moving site
/// was.
fn is_site_still_there(agent: &Agent, ending: Ending, reach: f32) -> bool {
    let walked = agent.motion.start.distance(agent.motion.step.to) as f32;
    let slack = if ending.shortfall.is_some() { agent.jump_distance() } else { walked };

    // A site that has moved on by a little may have left the agent's range.
    let is_in_range = || {
        let at = agent.motion.step.to.as_vec2();
        agent.has_site_near(at, reach.max(at.distance(ending.site) + agent.space.tolerance_at(at)))
    };
    agent.has_site_near(ending.site, reach + slack)
        && (agent.arrival_distance() == 0.0 || ending.shortfall.is_some() || is_in_range())
}
