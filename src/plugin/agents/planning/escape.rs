//! The way out of a wall.
//!
//! The nearest free point may lie behind another wall. So an agent leaves the way it came if it was
//! pushed in, and over ground that was free if the wall landed on it:
//!
//! ```text
//!   ..........#....      # old wall     + new wall     a the agent
//!   ......++++#....      Free ground is nearest on the right, through the old wall.
//!   ......+++a#....      The agent goes up or down instead.
//!   ......++++#....
//! ```

use std::mem;

use bevy::prelude::*;

use crate::{
    NavError,
    nav::PendingWalls,
    plugin::{
        agents::state::{Agent, Escape, OldGround, Shift, Way},
        build::Aim,
    },
};

/// Gives an agent in a wall a [`Way::Escape`]. If this tick's stride takes the agent out, it is moved out at once and
/// keeps its way. Returns whether the agent is free.
pub fn leave_walls(agent: &mut Agent) -> bool {
    let at = agent.at();
    // An agent with room round it is known to be free without a query.
    let Some(cause) = (agent.room() <= 0.0).then(|| agent.space.check(at).err()).flatten() else {
        if matches!(agent.plan.way, Way::Escape(_)) {
            agent.plan.way = Way::Unplanned;
        }
        return true;
    };
    if waits_for_ground(agent) {
        if agent.destination.key.aim == Aim::Nowhere {
            agent.plan.way = Way::Idle;
        }
        agent.plan.needs_way_since = None;
        agent.leg.planned = agent.now;
        return false;
    }
    // An escape that is under way goes on, unless the agent has jumped since.
    let (earlier, way) = match mem::take(&mut agent.plan.way) {
        Way::Escape(escape) => {
            (Some(escape).filter(|_| agent.motion.shift < Shift::Jumped), Way::Unplanned)
        }
        way => (None, way),
    };
    let escape = match earlier {
        Some(escape) if still_serves(agent, &escape) => escape,
        Some(escape) => find_escape(agent, cause, escape.ground),
        None => {
            // If a new build has just buried the agent, the build before it shows which ground was free.
            let replaced = agent.area.replaced.as_ref();
            let space = replaced.and_then(|old| old.floor(agent.leg.floor).ok().cloned());
            find_escape(agent, cause, space.map(|space| OldGround { space, drift: Vec2::ZERO }))
        }
    };
    // The agent has only grazed the wall, and spends the rest of its stride on its way.
    if let [exit] = escape.route[..]
        && f64::from(at.distance(exit) - agent.space.tolerance_at(exit)) <= agent.stride()
        && agent
            .pending
            .is_none_or(|walls| walls.slide(at.into(), exit.into(), true) == exit.into())
    {
        agent.motion.at = exit.into();
        agent.plan.way = way;
        agent.motion.shift = agent.motion.shift.max(Shift::Pushed);
        return true;
    }
    agent.plan.way = Way::Escape(escape);
    agent.plan.needs_way_since = None;
    agent.leg.planned = agent.now;
    agent.plan.detour.clear();
    false
}

/// Whether an agent that has nowhere to go is off the area's ground, as on a chunk that was unloaded. It stays
/// there, unless it has just been pushed over the edge.
fn waits_for_ground(agent: &Agent) -> bool {
    let site = agent.plan.ending.site;

    let has_nowhere_to_go = match agent.plan.way {
        _ if agent.destination.key.aim == Aim::Nowhere => !matches!(agent.plan.way, Way::Escape(_)),
        Way::Rest(_) if agent.area.follows_tiles => {
            agent.plan.made_for == Some(agent.order())
                && agent.motion.shift < Shift::Jumped
                && agent.has_site_near(site, agent.space.tolerance_at(site))
        }
        _ => false,
    };
    let was_pushed_off =
        || agent.motion.shift == Shift::Pushed && agent.space.check(agent.motion.before).is_ok();
    has_nowhere_to_go && agent.space.settings.is_off_the_ground(agent.at()) && !was_pushed_off()
}

/// Whether an earlier escape can go on: no wall has changed, and the agent is trapped or still on course.
fn still_serves(agent: &Agent, escape: &Escape) -> bool {
    let is_current = agent.leg.planned >= agent.destination.ticks.walls_changed;
    let is_on_course = agent.motion.shift == Shift::None && !escape.route.is_empty();
    is_current && (escape.trapped.is_some() || is_on_course && agent.pending.is_none())
}

fn find_escape(agent: &Agent, cause: NavError, ground: Option<OldGround>) -> Box<Escape> {
    let at = agent.at();
    let space = agent.space;
    let ground = ground.map(|old| OldGround { drift: old.drift + agent.walls_carried_by(), ..old });
    // An agent that was in a wall of the older build too has no ground to go back over.
    let grazed = agent.jump_distance() / 4.0 + space.tolerance_at(at);
    let start = ground
        .as_ref()
        .and_then(|old| Some(old.space.nearest_free(at - old.drift).ok()? + old.drift));
    let start = start.filter(|start| start.distance(at) <= grazed);
    let ground = ground.filter(|_| start.is_some());
    let is_wall_going = |walls: &PendingWalls| walls.may_free(at, cause == NavError::OutOfBounds);
    // The next build may remove this wall, so the agent waits for that.
    if agent.pending.is_some_and(is_wall_going) {
        return Box::new(Escape { ground, route: Vec::new(), trapped: None });
    }
    // A pushed agent goes back to where it came from. A buried one walks over ground that was free. Any other takes
    // the nearest free point.
    let before = agent.motion.before;
    let route = if agent.motion.shift == Shift::Pushed && space.check(before).is_ok() {
        // A controller's rounding can take an agent that walks along a wall very slightly into it. The free point
        // beside the agent then loses it no ground.
        let hair = 4.0 * space.tolerance_at(at);
        let mut beside = space.exits(at, hair).0.into_iter();
        let beside = beside.find(|&it| it.distance(at) <= hair && space.check(it).is_ok());
        Some(vec![beside.unwrap_or_else(|| space.slide(before.into(), at.into()).as_vec2())])
    } else if let Some((old, start)) = ground.as_ref().zip(start) {
        // An agent that was shut in where it was buried has a way only if one has been opened since.
        let opened_since = || Some(vec![space.open_exit(Some(&old.space), at)?]);
        space.route_over(&old.space, old.drift, start, at).or_else(opened_since)
    } else {
        space.nearest_free(at).ok().map(|exit| vec![exit])
    };
    Box::new(Escape {
        ground,
        trapped: route.is_none().then_some(cause),
        route: route.unwrap_or_default(),
    })
}
