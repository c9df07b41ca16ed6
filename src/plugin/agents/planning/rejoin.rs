//! Lets an agent carry on along its route after a neighbour, its controller or the game has moved it off.
//!
//! In a crowd nobody gets to stand on a waypoint, and a resting body may stand there for good. So a waypoint
//! is passed by progress along the route, not by touching it:
//!
//! ```text
//!        next ------- after        `a` is no farther from `after` than `next` is,
//!         |     a                  so it has passed `next`. `b` has not.
//!         |  b
//! ```

use bevy::prelude::*;

use crate::{
    PathStyle,
    plugin::agents::{
        avoidance::HELD_UP,
        state::{Agent, SIMILAR_GROUND, Shift, Way},
    },
};

/// An oriented agent that is avoiding others cuts the corners within this many of its radii.
const CORNER_RADII: f32 = 4.0;

/// A leg may get this many times dearer than it was planned before the agent looks for a better one.
const DEARER: f32 = 1.05;

/// A controller's rounding adds up, so its agent counts as having stood on a waypoint within this many tolerances.
const ON_IT: f32 = 16.0;

/// Drops the waypoints that the agent has passed. Returns whether the route still serves.
pub fn rejoin_route(agent: &mut Agent) -> bool {
    let mut passed = None;
    while let Way::Route(route) = &agent.plan.way
        && let [.., after, next] = route[..]
        && may_skip(agent, next, after)
        && let Way::Route(route) = &mut agent.plan.way
    {
        passed = route.pop();
    }
    let Way::Route(route) = &agent.plan.way else { return false };
    let next = route.last().copied().filter(|&next| agent.space.sees(agent.at(), next));
    // After a jump the agent always replans. Until then it may walk on toward a waypoint that it sees.
    let has_jumped = agent.motion.shift >= Shift::Jumped;
    if has_jumped && next.is_none() {
        agent.plan.way = Way::Unplanned;
    }
    !has_jumped && next.is_some_and(|next| is_as_cheap_as_planned(agent, passed, next))
}

/// Whether the agent may leave out the waypoint `next` and head for `after`.
fn may_skip(agent: &Agent, next: Vec2, after: Vec2) -> bool {
    let at = agent.at();
    let space = agent.space;
    let before = agent.motion.before;
    let was_on_it = before.distance(next) <= ON_IT * space.tolerance_at(next);
    // The last step started on the waypoint, or has ended beyond it as seen from where it started.
    let has_stepped_past = at != before && (was_on_it || (at - next).dot(next - before) >= 0.0);
    let is_beyond = || space.ties(space.price(at, after).0, space.price(next, after).0);
    let is_near = at.distance(next) <= (CORNER_RADII * agent.radius()).max(at.distance(before));
    let is_hindered = agent.motion.step.is_avoiding && (is_near || agent.motion.stalled > HELD_UP);
    // An oriented agent keeps the corners of its staircase, unless other bodies hinder it.
    let may_cut = agent.settings.style == PathStyle::Taut || is_hindered;
    let cuts = || {
        let by_next = space.price(at, next).0 + space.price(next, after).0;
        // Round a body that stands on the waypoint, a slightly dearer line is still the best there is.
        let slack = if is_hindered { f64::from(DEARER) } else { 1.0 };
        space.ties(space.price(at, after).0, slack * by_next)
    };
    let is_on_it = at.distance(next) <= agent.radius();
    // Among costs a waypoint may lead round dear ground, so seeing the one after it is not enough.
    let may_skip = match space.terrain() {
        None => may_cut || has_stepped_past || is_on_it || is_beyond(),
        Some(_) => has_stepped_past && is_near || is_beyond() || (may_cut || is_on_it) && cuts(),
    };
    may_skip && space.sees(at, after)
}

/// Whether the ground up to the waypoint costs what it did. An agent that was pushed off a causeway still sees its
/// waypoint, but should climb back first.
fn is_as_cheap_as_planned(agent: &Agent, passed: Option<Vec2>, next: Vec2) -> bool {
    let Some(terrain) = agent.space.terrain() else { return true };
    let most = || match passed {
        Some(passed) => terrain.mean_cost(passed, next).map(|it| SIMILAR_GROUND * it),
        None => {
            let ahead = agent.motion.progress.ahead.filter(|ahead| ahead.waypoint == next);
            ahead.map(|ahead| DEARER * ahead.ground)
        }
    };
    let is_kept = |ground: f32| most().is_none_or(|most| ground <= most);
    !agent.plan.detour.is_empty()
        || terrain.is_even(agent.at(), next)
            && terrain.mean_cost(agent.at(), next).is_some_and(is_kept)
}
