//! The step that an agent's plan asks for on this tick, before any neighbour has a say.

use bevy::{math::DVec2, prelude::*};

use super::pace::{note_overshoot, paced_stride, skid};
use crate::{
    PathStyle,
    base::limits::MAX_ORIENTED_STEPS,
    plugin::agents::{
        avoidance::tolerated_ground,
        state::{Agent, RestOfLeg, SAME_GROUND, SIMILAR_GROUND, SLOW, Step, Way},
    },
};

/// The most corners that one agent turns in one tick: as many as the longest oriented path has.
const MAX_CORNERS: usize = MAX_ORIENTED_STEPS;

/// A body starts to merge within this many radii of the point where its way joins a road.
const MERGE_FROM_RADII: f32 = 4.0;

/// A merging body aims at a point this many radii farther along the road.
const MERGE_AHEAD_RADII: f32 = 8.0;

/// The step along the agent's detour, or else along its way, back to its spot, or out of a wall.
pub fn wanted_step(agent: &mut Agent) -> Step {
    advance_detour(agent);
    let at = agent.at();
    let paced = if let Some(&point) = agent.plan.detour.last() {
        let stride = paced_stride(agent, point, |_| None);
        stride.map(|stride| (straight_toward(agent, point, stride), stride))
    } else if let Some(waypoint) = agent.plan.way.waypoint() {
        along_way(agent, waypoint)
    } else if let Some(spot) = agent.spot_to_return_to().filter(|_| !agent.motion.is_spot_taken) {
        let end = if let Way::Rest(rest) = agent.plan.way { rest.end } else { spot };
        note_overshoot(agent, end);
        let stride = paced_stride(agent, spot, |_| Some((end, at.distance(spot).into())));
        stride.map(|stride| (straight_toward(agent, spot, stride), stride))
    } else {
        out_of_wall(agent).map(|step| (step, 0.0))
    };
    // An agent with nowhere to go, or one that is too fast to turn, brakes in a straight line.
    let (step, stride) = paced.unwrap_or_else(|| skid(agent));
    if agent.seconds > 0.0 {
        agent.motion.pace = (stride / agent.seconds) as f32;
    }
    step
}

/// Drops the points of a detour that the agent has reached, and all of one that no longer serves.
fn advance_detour(agent: &mut Agent) {
    if agent.plan.detour.is_empty() {
        return;
    }
    let at = agent.at();
    let reached = agent.radius() / 2.0 + agent.stride() as f32;
    let on_it = 2.0 * agent.space.tolerance_at(at);
    // A near point counts as reached only if the one after it is in sight, or if the agent stands right on it.
    while let [ref later @ .., point] = agent.plan.detour[..]
        && point.distance(at) <= reached
        && (later.last().is_none_or(|&next| agent.sees(next)) || point.distance(at) <= on_it)
    {
        agent.plan.detour.pop();
    }
    // A crowd can push an agent round a corner from its detour. Sliding along the wall often brings the
    // detour back in sight, so the agent keeps it for as long as it slides.
    let is_stopped =
        agent.motion.stalled > 0.0 && agent.motion.velocity.length() < SLOW * agent.speed();
    let is_hidden = is_stopped && agent.plan.detour.last().is_some_and(|&point| !agent.sees(point));
    if is_hidden || agent.plan.way.waypoint().is_none() {
        agent.plan.detour.clear();
    }
    if let Some(&point) = agent.plan.detour.last() {
        let corners = corners_round_dear_ground(agent, point);
        agent.plan.detour.extend(corners);
    }
    // When a detour ends, the agent asks for a new route. The old one's next waypoints lie among the bodies that it
    // has just gone round, and the line to the end may cross other ground from here.
    let has_terrain = agent.space.terrain().is_some();
    if agent.plan.detour.is_empty()
        && matches!(&agent.plan.way, Way::Route(route) if route.len() > 1 || has_terrain)
    {
        agent.ask_for_new_way();
        // Until the new route is found the agent walks the old one, which must not lead it into a swamp.
        let corners = agent.plan.way.waypoint().map(|next| corners_round_dear_ground(agent, next));
        if let Way::Route(route) = &mut agent.plan.way {
            route.extend(corners.into_iter().flatten());
        }
    }
}

/// From where the agent really is, the line to its next point may cut through a swamp that its way went round. These
/// are then the corners of the cheapest way to that point, the first one last.
fn corners_round_dear_ground(agent: &Agent, point: Vec2) -> Vec<Vec2> {
    let at = agent.at();
    let space = agent.space;
    if let Some(terrain) = space.terrain()
        && let Some((there, on_the_line)) = terrain.cost_at(point).zip(terrain.mean_cost(at, point))
        && let stalled = agent.motion.stalled
        && on_the_line > tolerated_ground(there, stalled, agent.settings.speed, agent.radius())
        && let Ok(path) = space.path(at, point)
        && let [_, corners @ .., _] = path.points()
    {
        return corners.iter().rev().copied().collect();
    }
    Vec::new()
}

/// Lets a body that has company join a road at a shallow angle, by way of a detour of one point.
///
/// A cheapest way joins a road at a steep angle and follows its very edge. In a crowd each body would cut across the
/// stream, and do so again whenever it is pushed off.
pub fn merge_onto_road(agent: &mut Agent) {
    let at = agent.at();
    let space = agent.space;
    let near = MERGE_FROM_RADII * agent.radius();
    let ahead = MERGE_AHEAD_RADII * agent.radius();
    agent.motion.is_merging &= !agent.plan.detour.is_empty();
    if let Some(terrain) = space.terrain()
        && agent.motion.has_company
        && agent.plan.detour.is_empty()
        && let Some(edge) = agent.plan.way.waypoint().filter(|edge| edge.distance(at) <= near)
        && let Some(Ok(next)) = agent.plan.way.waypoints_after(agent.field(), edge).next()
        && edge.distance(next) > ahead
        && let merge = edge.move_towards(next, ahead)
        && let Some((here, there)) = terrain.cost_at(at).zip(terrain.cost_at(merge))
        && there < here
        && agent.sees(merge)
        && terrain.mean_cost(at, merge).is_some_and(|between| between <= SAME_GROUND * here)
    {
        pass(agent, edge);
        // A radius inside the edge, a small push does not put it off the road again.
        let inside =
            merge + (edge - at).reject_from(next - edge).normalize_or_zero() * agent.radius();
        let has_room = terrain.cost_at(inside) == Some(there) && agent.sees(inside);
        agent.plan.detour.push(if has_room { inside } else { merge });
        agent.motion.is_merging = true;
    }
}

fn straight_toward(agent: &Agent, point: Vec2, stride: f64) -> Step {
    Step {
        to: toward(agent.motion.at, point.into(), agent.motion.rest_of(stride)),
        is_deflected: !agent.plan.detour.is_empty(),
        is_avoiding: !agent.plan.detour.is_empty(),
        is_at_a_corner: !agent.plan.detour.is_empty(),
        ..default()
    }
}

/// The step of an agent that is on its way out of a wall, or that stands in one.
fn out_of_wall(agent: &mut Agent) -> Option<Step> {
    let at = agent.motion.at;
    let stride = agent.stride();
    let Way::Escape(escape) = &mut agent.plan.way else { return None };
    let Some(&next) = escape.route.last() else { return Some(Step::stay(at)) };
    let wanted = toward(at, next.into(), stride);
    let to = agent.pending.map_or(wanted, |walls| walls.slide(at, wanted, true));
    escape.route.pop_if(|_| to == next.into());
    Some(Step::stay(to))
}

/// Like `move_towards`, without its snap over the last ten-thousandth of a unit, which in a small
/// world is a long way.
fn toward(from: DVec2, to: DVec2, stride: f64) -> DVec2 {
    let distance = from.distance(to);
    if distance <= stride { to } else { from + (to - from) * (stride / distance) }
}

/// Walks from waypoint to waypoint until the stride or the way ends. Gives the stride too.
fn along_way(agent: &mut Agent, first: Vec2) -> Option<(Step, f64)> {
    let start = agent.motion.at;
    let near = f64::from(agent.arrival_distance());
    let to_first = start.distance(first.into());
    if agent.has_controller()
        && to_first < agent.settings.speed.into()
        && let Some((end, _)) = end_within(agent, start.as_vec2(), first, near)
    {
        note_overshoot(agent, end);
    }
    let stride = paced_stride(agent, first, |reach| {
        // It does not brake for a link, since its way goes on.
        if agent.entrance().is_some() {
            return None;
        }
        let (end, beyond) = end_within(agent, start.as_vec2(), first, reach + near - to_first)?;
        Some((end, (to_first + beyond - near).max(0.0)))
    })?;
    // A velocity is one straight step, and so is a step that neighbours may turn aside.
    let is_straight = agent.has_controller() || agent.motion.has_company;
    // `budget` is what is left of the stride. Each round of the loop spends some of it on one leg.
    let mut budget = agent.motion.rest_of(stride);
    let mut step = Step::stay(start);
    for _ in 0..MAX_CORNERS {
        let Some(waypoint) = agent.plan.way.waypoint() else { break };
        let from = step.to;
        let tolerance = f64::from(agent.space.tolerance_at(waypoint));
        let offset = waypoint.as_dvec2() - from;
        let length = offset.length();
        let heading = if length > 0.0 { offset / length } else { DVec2::ZERO };
        // A plain agent's leg runs to where it stops, so it must know that in advance.
        let lookout = if agent.is_steered() { near + budget + tolerance } else { f64::INFINITY };
        let may_end = if near > 0.0 { length <= lookout } else { length <= budget + tolerance };
        let end = may_end.then(|| end_within(agent, from.as_vec2(), waypoint, near)).flatten();
        // The agent stops `near` short of the end. If the end is 1 beyond this waypoint and `near` is 3, it stops 2
        // before the waypoint.
        let run = (length - end.map_or(0.0, |(_, beyond)| near - beyond)).max(0.0);
        let stop = if run == length { waypoint.as_dvec2() } else { from + heading * run };

        let gets_there = run <= budget + tolerance;
        step.to = if gets_there { stop } else { from + heading * budget };
        if !is_clear(agent, from, step.to) {
            step.to = agent.slide(from, step.to);
            step.is_deflected = true;
            break;
        }
        step.is_at_a_corner = gets_there;
        if !gets_there {
            let end = stop.as_vec2();
            let heading = heading.as_vec2();
            step.rest_of_leg = Some(RestOfLeg { end, heading, left: run - budget });
            break;
        }
        budget = (budget - run).max(0.0);
        let has_moved = run > tolerance;
        if let Some((end, _)) = end {
            // A controller has only been told to go there, so its agent arrives on the tick that finds it there.
            step.reaches = (!(has_moved && agent.has_controller())).then_some(end);
            break;
        }
        if is_straight && has_moved {
            step.to = run_on(agent, waypoint, heading, budget);
            step.is_deflected = true;
            break;
        }
        pass(agent, waypoint);
        step.has_turned = true;
        // What is left of the tick goes at the next ground's speed.
        if let Some(before) = agent.motion.ground {
            agent.measure_ground(waypoint, agent.plan.way.waypoint());
            budget *= f64::from(before / agent.motion.ground.unwrap_or(before));
        }
    }
    Some((step, stride))
}

/// Whether a step along the way is free. Built walls are tested only if they may have changed since the way was
/// planned.
fn is_clear(agent: &Agent, from: DVec2, to: DVec2) -> bool {
    (!agent.is_way_in_doubt() || agent.space.sees(from.as_vec2(), to.as_vec2()))
        && agent.pending.is_none_or(|walls| walls.allow(from, to))
}

/// Where a straight step ends that reaches a corner with `spare` left of its stride. Stopping on each corner of a
/// rounded wall would be a crawl, so the step runs on for as long as the way beyond still leads in its direction.
fn run_on(agent: &mut Agent, corner: Vec2, heading: DVec2, spare: f64) -> DVec2 {
    let mut last = corner;
    let mut left = spare;
    let mut run = 0f64;
    let is_taut = agent.settings.style == PathStyle::Taut;
    let mut later = agent.plan.way.waypoints_after(agent.field(), corner).take(MAX_CORNERS - 1);
    while is_taut
        && left > 0.0
        && let Some(Ok(next)) = later.next()
    {
        // The way is walked on round its corners, and the step runs as far as that walk gets along the old heading.
        let reached = toward(last.into(), next.into(), left);
        run = run.max((reached - corner.as_dvec2()).dot(heading));
        left -= f64::from(last.distance(next));
        last = next;
    }
    // A controller that was told to slow for this corner and has not got there lags. Slowing it
    // again and again would leave it creeping up to the corner, so it now keeps its speed.
    let is_coming_back = agent.motion.own_move.as_dvec2().dot(heading) < 0.0;
    let lags = agent.has_controller()
        && agent.motion.braked_for.replace(corner) == Some(corner)
        && !is_coming_back;
    if lags {
        run = spare;
    }
    let corner = corner.as_dvec2();
    let past = corner + heading * run;
    let ground = |from: Vec2, to: Vec2| agent.ground_under(from, to).unwrap_or(1.0);
    let is_as_cheap = || {
        let on_the_way = ground(agent.at(), corner.as_vec2()).max(ground(corner.as_vec2(), last));
        let beyond = ground(corner.as_vec2(), past.as_vec2());
        // Running over a road that is only a line would lead back to it, and over it again.
        beyond <= SIMILAR_GROUND * on_the_way
            && (lags || beyond <= SAME_GROUND * ground(corner.as_vec2(), last))
    };
    let is_free = agent.space.sees(corner.as_vec2(), past.as_vec2())
        && is_clear(agent, corner, past)
        && is_as_cheap();
    if is_free { past } else { corner }
}

/// The way's end and how far it is past the next waypoint, if that is no more than `reach`.
fn end_within(agent: &Agent, from: Vec2, waypoint: Vec2, reach: f64) -> Option<(Vec2, f64)> {
    let mut last = waypoint;
    let mut length = 0.0;
    // A new wall between the agent and the end never counts as near.
    let is_clear = |from: Vec2, to: Vec2| is_clear(agent, from.into(), to.into());
    let mut later = agent.plan.way.waypoints_after(agent.field(), waypoint);
    for _ in 1..MAX_CORNERS {
        if length > reach {
            break;
        }
        match later.next().transpose().ok()? {
            Some(next) if is_clear(last, next) => {
                length += f64::from(last.distance(next));
                last = next;
            }
            Some(_) => break,
            None => {
                let is_open = agent.arrival_distance() == 0.0 || is_clear(from, waypoint);
                return is_open.then_some((last, length));
            }
        }
    }
    None
}

/// Moves the way on from a waypoint that the agent has reached. Past its last waypoint the agent has no way.
fn pass(agent: &mut Agent, waypoint: Vec2) {
    if let Way::Route(route) = &mut agent.plan.way {
        route.pop();
        if !route.is_empty() {
            return;
        }
    }
    let next = agent.followed_field().and_then(|field| field.cursor(waypoint).next()?.ok());
    agent.plan.way = next.map_or(Way::Unplanned, Way::Field);
}
