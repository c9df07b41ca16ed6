//! Keeps an agent's way right while its target, the walls and its own position change.
//!
//! Every full step calls [`keep_plan_current`]. That first asks whether there is a reason to replan, and usually there
//! is none. If there is one, it tries these remedies in turn, the cheapest first:
//!
//! 1. Repair the old way. An agent that was pushed a little can usually walk on to the same waypoint.
//! 2. Head straight for a target that is in plain sight.
//! 3. Read the destination's field, if it has one.
//! 4. Ask for a search, which `search.rs` runs later in the tick, or on a later tick if many agents ask.

use bevy::prelude::*;

use super::{rejoin::rejoin_route, search::plan_by_search, sides::keep_own_side, ways};
use crate::{
    NavError, NavPath, PathStyle,
    nav::{FieldFloor, FieldRequest},
    plugin::{
        agents::state::{Agent, Rest, Shift, Way},
        build::Aim,
    },
};

/// In open ground a pushed agent checks its waypoint only on every 16th tick, which this mask picks. It cannot meet a
/// wall in between, so all that it risks is a slightly longer way.
const LOOK_MASK: u16 = 15;

/// A site that has moved by up to this many of the agent's radii is the same site, and keeps the agent's detour.
const SITE_DRIFT_RADII: f32 = 4.0;

/// Why an agent's way needs another look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Replan {
    /// Its target, or a setting that shapes its way, has changed.
    NewOrder,
    /// It has no way, or has asked for a new one and not got that yet.
    NoWay,
    /// The walls or the target's sites have changed.
    Outdated,
    /// It is not where its way left it.
    OffWay,
}

fn reason_to_replan(agent: &Agent) -> Option<Replan> {
    let plan = &*agent.plan;
    let ticks = agent.destination.ticks;
    if plan.made_for != Some(agent.order()) {
        return Some(Replan::NewOrder);
    }
    if matches!(plan.way, Way::Unplanned) || plan.needs_way_since.is_some() {
        return Some(Replan::NoWay);
    }
    // When the sites move, a large crowd replans in turns, over several ticks. But no agent waits for its turn if a
    // new wall bars its next step.
    let at = agent.at();
    let stride = agent.stride() as f32;
    let waypoint = plan.way.waypoint();
    let is_barred = |next| agent.is_way_in_doubt() && !agent.sees(at.move_towards(next, stride));
    if agent.leg.planned < ticks.changed
        && (agent.leg.has_turn(ticks.stagger, agent.now) || waypoint.is_some_and(is_barred))
    {
        return Some(Replan::Outdated);
    }
    let may_look_later = |next: Vec2| {
        agent.room() > 2.0 * stride
            && at.distance_squared(next) > (2.0 * stride + agent.radius()).powi(2)
            && !agent.leg.has_turn(LOOK_MASK, agent.now)
    };
    match agent.motion.shift {
        Shift::None => None,
        Shift::Pushed if waypoint.is_some_and(may_look_later) => None,
        _ => Some(Replan::OffWay),
    }
}

/// Brings the plan up to date, or asks for a search. An agent that waits for a search walks on along its old way, so
/// that a target which changes on every tick does not hold it still.
pub fn keep_plan_current(agent: &mut Agent) {
    let reason = reason_to_replan(agent);
    agent.motion.is_way_unchecked = reason.is_none() && agent.motion.shift == Shift::Pushed;
    let Some(reason) = reason else { return };
    let carried_by = agent.walls_carried_by();
    let request = match &agent.destination.request {
        Err(cause) => return settle(agent, Way::Blocked(*cause)),
        Ok(_) if agent.destination.key.aim == Aim::Nowhere => return settle(agent, Way::Idle),
        Ok(request) => request,
    };
    if let Way::Route(route) = &mut agent.plan.way
        && reason == Replan::Outdated
    {
        // On a ship the old route, moved with the deck, may be as good as a new one that starts another way.
        route.iter_mut().for_each(|point| *point += carried_by);
    }
    let was_at_the_end = match &agent.plan.way {
        Way::Route(route) => route.len() == 1,
        way => matches!(way, Way::Rest(_)),
    };
    if repair(agent, request, reason) {
        return;
    }
    let is_answered = match agent.field() {
        // A field that lags behind a moving site would lead to where the site was, for ever.
        Some(_) if agent.destination.is_outdated() && head_straight(agent, request, true) => true,
        Some(field) => read_field(agent, field),
        // The destination's field is not ready yet. It will answer for all its agents, so none searches.
        None if agent.destination.is_mapped => return agent.plan.needs_way_since = None,
        // Only an agent that was on its last leg is likely to see its target.
        None => was_at_the_end && head_straight(agent, request, false),
    };
    if is_answered {
        mark_current(agent);
    } else if agent.motion.carried_by != Vec2::ZERO
        && let Some(floors) = &agent.destination.space
        && let Some(site) = request.nearest(agent.leg.floor, agent.at())
    {
        // A way is in world space, so on a moving ship a search from the last tick would lead to a point behind the
        // target. The agent searches at once instead, outside the tick's budget.
        let order = agent.order();
        let from = agent.leg.floor.at(agent.at());
        plan_by_search(agent.plan, floors, agent.space, order, from, site);
        mark_current(agent);
    } else {
        agent.ask_for_new_way();
    }
}

/// Gives the agent a way that needs no search.
fn settle(agent: &mut Agent, way: Way) {
    agent.plan.way = way;
    mark_current(agent);
}

fn mark_current(agent: &mut Agent) {
    agent.plan.made_for = Some(agent.order());
    agent.plan.needs_way_since = None;
    agent.leg.planned = agent.now;
}

/// Keeps what can be kept of the old way. Returns `true` if the agent needs no new way.
fn repair(agent: &mut Agent, request: &FieldRequest, reason: Replan) -> bool {
    // A detour to a link is of no use if the new target does not lie beyond that link.
    if reason == Replan::NewOrder && agent.entrance().is_some() {
        agent.plan.detour.clear();
    } else if reason != Replan::OffWay || agent.motion.shift >= Shift::Jumped {
        drop_stale_detour(agent);
    }
    match agent.plan.way {
        Way::Rest(rest) if reason != Replan::NewOrder => review_rest(agent, request, rest, reason),
        Way::Field(_) | Way::Route(_) => {
            if agent.plan.made_for.is_some_and(|old| old.style != agent.settings.style) {
                agent.plan.way = Way::Unplanned;
            }
            let serves = agent.motion.shift != Shift::None && rejoin_route(agent);
            // For any other reason the rejoined route only serves until the new way is found.
            reason == Replan::OffWay && (serves || keep_own_side(agent))
        }
        _ if reason == Replan::NewOrder => {
            agent.plan.way = Way::Unplanned;
            false
        }
        _ => false,
    }
}

/// Drops the detour if the target was set elsewhere, the agent has jumped, or a wall hides the next point. A target
/// that only drifts keeps it.
fn drop_stale_detour(agent: &mut Agent) {
    let Some(&next) = agent.plan.detour.last() else { return };
    let is_same_site = agent.entrance().is_some()
        || agent.has_site_near(agent.plan.ending.site, SITE_DRIFT_RADII * agent.radius());
    if !(is_same_site && agent.motion.shift < Shift::Jumped && agent.sees(next)) {
        agent.plan.detour.clear();
    }
}

/// Returns whether an agent at rest is sure to stay at rest. If only a new way can tell, the agent rests until that
/// way is found, and [`ways::adopt`] decides.
fn review_rest(agent: &mut Agent, request: &FieldRequest, rest: Rest, reason: Replan) -> bool {
    let floor = agent.leg.floor;
    let at = agent.at();
    let ending = agent.plan.ending;
    let has_site_stayed = agent.has_site_near(ending.site, 0.0);
    let range = rest.reach + if has_site_stayed { rest.leeway } else { 0.0 };
    if reason == Replan::OffWay && has_site_stayed {
        // The agent was pushed. If it has a spot of its own, a few straight steps must lead back there. A member of a
        // crowd may be pushed round a corner.
        let may_be_hidden = !rest.owns_end && agent.motion.shift == Shift::Pushed;
        if at.distance(rest.end) <= range && (may_be_hidden || agent.sees(rest.end)) {
            return true;
        }
    } else if ending.shortfall.is_some() {
        return false;
    } else if agent.has_site_near(at, range) {
        // The sites or the walls have changed, and a site is still near. The agent rests on, at the visible site that
        // is nearest to its old one. The leeway is for being pushed off its own site, and brings no other site within
        // reach.
        let is_in_reach = |&site: &Vec2| site == ending.site || at.distance(site) <= rest.reach;
        let seen = request.near(floor, at, range).filter(is_in_reach).filter(|&it| agent.sees(it));
        let gap = |site: &Vec2| site.distance(ending.site);
        let Some(site) = seen.min_by(|a, b| gap(a).total_cmp(&gap(b))) else { return false };
        agent.plan.ending.site = site;
        settle(agent, Way::Rest(Rest { end: site, ..rest }));
        return true;
    }
    agent.plan.way = Way::Unplanned;
    false
}

/// Heads for a lone site that is in plain sight, which spares an agent that chases something a search on every tick.
/// Returns whether it did.
fn head_straight(agent: &mut Agent, request: &FieldRequest, only_if_near: bool) -> bool {
    let [site] = request.sites() else { return false };
    // From afar, a link may be quicker than the straight way.
    let has_links = agent.destination.space.as_ref().is_some_and(|space| !space.links.is_empty());
    if site.floor != agent.leg.floor || has_links && !only_if_near {
        return false;
    }
    let site = site.position;
    let settings = agent.settings;
    let a_seconds_walk = settings.speed + settings.arrival_distance;
    let is_near_enough = !only_if_near || agent.at().distance(site) <= a_seconds_walk;
    let is_straight = settings.style == PathStyle::Taut && is_near_enough && agent.sees(site);
    // Among costs, a bend may be cheaper than the straight line. For a near site the search for it is short enough to
    // run at once.
    let points = match agent.space.terrain() {
        _ if !is_straight => None,
        None => Some(vec![agent.at(), site]),
        Some(_) if only_if_near => {
            agent.space.path(agent.at(), site).ok().map(NavPath::into_points)
        }
        Some(_) => None,
    };
    let Some(points) = points else { return false };
    let order = agent.order();
    ways::adopt(agent.plan, agent.space, ways::Found::exact(points), order);
    true
}

/// Takes the way from the field. Returns `false` if the field does not reach the agent, which must then search for the
/// nearest point that it can reach.
fn read_field(agent: &mut Agent, field: &FieldFloor) -> bool {
    let may_search = !agent.settings.strict && !field.request.sites().is_empty();
    let Err(cause) = ways::take_from_field(agent, field) else { return true };
    agent.plan.way = match cause {
        NavError::Unreachable if may_search => {
            if matches!(agent.plan.way, Way::Field(_)) {
                agent.plan.way = Way::Unplanned;
            }
            return false;
        }
        // A field inherited from another point says nothing about this one.
        _ if agent.destination.is_inherited() => Way::Unplanned,
        // If a lone site was moved out of a wall and still cannot be reached, the game is told why it had to be moved.
        NavError::Unreachable if field.request.sites().len() == 1 => {
            Way::Blocked(field.sites.first().and_then(|site| site.shortfall).unwrap_or(cause))
        }
        _ => Way::Blocked(cause),
    };
    true
}
