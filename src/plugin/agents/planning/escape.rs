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

use std::{mem, sync::Arc};

use bevy::{math::DVec2, prelude::*};

use crate::{
    Bounds, Clearance, NavError, NavPolygon, Obstacle, ObstacleShape,
    base::{predicates::segments_meet, shapes::polygon::ring_edges},
    plugin::{
        agents::state::{Agent, Escape, OldGround, Shift, Way},
        build::{
            Aim, BuiltArea, PendingWalls,
            segments::{foot, overlap},
        },
        sync::Request,
    },
};

/// An agent that was shut in looks for a new opening this many times as far as free ground is.
const EXIT_SEARCH: f32 = 8.0;

/// Gives an agent in a wall a [`Way::Escape`], unless this tick's stride takes it out and so may go
/// on from there. Returns whether it is free.
pub fn leave_walls(agent: &mut Agent) -> bool {
    let at = agent.at();
    let Some(cause) = (agent.room() <= 0.0).then(|| agent.built.check(at).err()).flatten() else {
        if matches!(agent.plan.way, Way::Escape(_)) {
            agent.plan.way = Way::Unplanned;
        }
        return true;
    };
    if waits_for_ground(agent) {
        if agent.destination.key.aim == Aim::Nowhere {
            agent.plan.way = Way::Idle;
        }
        agent.plan.waiting = None;
        agent.leg.planned = agent.now;
        return false;
    }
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
            let replaced = agent.area.replaced.as_ref();
            let built = replaced.and_then(|old| old.floor(agent.leg.floor).ok().cloned());
            find_escape(agent, cause, built.map(|built| OldGround { built, drift: Vec2::ZERO }))
        }
    };
    if let [exit] = escape.route[..]
        && f64::from(at.distance(exit) - agent.built.tolerance_at(exit)) <= agent.stride()
        && agent
            .pending
            .is_none_or(|walls| walls.slide(at.into(), exit.into(), true) == exit.into())
    {
        (agent.motion.at, agent.plan.way) = (exit.into(), way);
        agent.motion.shift = agent.motion.shift.max(Shift::Pushed);
        return true;
    }
    (agent.plan.way, agent.plan.waiting, agent.leg.planned) =
        (Way::Escape(escape), None, agent.now);
    agent.plan.detour.clear();
    false
}

/// Whether an agent that has nowhere to go is off the area's ground, as on a chunk that was unloaded. It stays
/// there, unless it has just been pushed over the edge.
fn waits_for_ground(agent: &Agent) -> bool {
    let site = agent.plan.ending.site;
    let has_site_stayed = |request: &Arc<Request>| {
        request.near(agent.leg.floor, site, agent.built.tolerance_at(site)).next().is_some()
    };
    let has_nowhere_to_go = match agent.plan.way {
        _ if agent.destination.key.aim == Aim::Nowhere => !matches!(agent.plan.way, Way::Escape(_)),
        Way::Rest(_) if agent.area.follows_tiles => {
            agent.plan.made_for == Some(agent.order())
                && agent.motion.shift < Shift::Jumped
                && agent.destination.request.as_ref().is_ok_and(has_site_stayed)
        }
        _ => false,
    };
    let was_pushed_off =
        || agent.motion.shift == Shift::Pushed && agent.built.check(agent.motion.before).is_ok();
    has_nowhere_to_go && agent.built.is_off_the_ground(agent.at()) && !was_pushed_off()
}

fn still_serves(agent: &Agent, escape: &Escape) -> bool {
    let is_current = agent.leg.planned >= agent.destination.ticks.walls_changed;
    let is_on_course = agent.motion.shift == Shift::None && !escape.route.is_empty();
    is_current && (escape.trapped.is_some() || is_on_course && agent.pending.is_none())
}

fn find_escape(agent: &Agent, cause: NavError, ground: Option<OldGround>) -> Box<Escape> {
    let (at, built) = (agent.at(), agent.built);
    let ground = ground.map(|old| OldGround { drift: old.drift + agent.walls_carried_by(), ..old });
    // An agent that was in a wall of the older build too has no ground to go back over.
    let grazed = agent.jump_distance() / 4.0 + built.tolerance_at(at);
    let start = ground
        .as_ref()
        .and_then(|old| Some(old.built.nearest_free(at - old.drift).ok()? + old.drift));
    let start = start.filter(|start| start.distance(at) <= grazed);
    let ground = ground.filter(|_| start.is_some());
    let is_wall_going = |walls: &PendingWalls| walls.may_free(at, cause == NavError::OutOfBounds);
    if agent.pending.is_some_and(is_wall_going) {
        return Box::new(Escape { ground, route: Vec::new(), trapped: None });
    }
    let before = agent.motion.before;
    let route = if agent.motion.shift == Shift::Pushed && built.check(before).is_ok() {
        // A controller's rounding can take an agent that walks along a wall a hair into that.
        let hair = 4.0 * built.tolerance_at(at);
        let mut beside = exits(built, at, hair).0.into_iter();
        let beside = beside.find(|&it| it.distance(at) <= hair && built.check(it).is_ok());
        Some(vec![beside.unwrap_or_else(|| built.slide(before.into(), at.into()).as_vec2())])
    } else if let Some((old, start)) = ground.as_ref().zip(start) {
        route_over(old, built, start, at).or_else(|| way_opened_since(&old.built, built, at))
    } else {
        built.nearest_free(at).ok().map(|exit| vec![exit])
    };
    Box::new(Escape {
        ground,
        trapped: route.is_none().then_some(cause),
        route: route.unwrap_or_default(),
    })
}

/// The shortest way in the `old` build from `start` to a point that is free in the `new` one, with
/// the exit first. `at` is the agent itself, which is blocked in the new one.
fn route_over(old: &OldGround, new: &BuiltArea, start: Vec2, at: Vec2) -> Option<Vec<Vec2>> {
    let &OldGround { built: ref old, drift } = old;
    let nearest = new.nearest_free(at).ok()?;
    if old.sees(start - drift, nearest - drift) {
        return Some(vec![nearest]);
    }
    let farthest = new.domain.bounds().union(old.domain.bounds()).size().length();
    let mut radius = nearest.distance(at).max(new.domain.tolerance());
    loop {
        radius *= 2.0;
        let (exits, are_all) = exits(new, at, radius);
        let mut best: Option<(f32, Vec<Vec2>)> = None;
        for exit in exits {
            let shortest = best.as_ref().map_or(f32::INFINITY, |best| best.0);
            if exit.distance(start) >= shortest {
                break;
            }
            if let Ok(path) = new.check(exit).and_then(|()| old.path(start - drift, exit - drift))
                && path.euclidean_length() < shortest
            {
                best = Some((path.euclidean_length(), path.into_points()));
            }
        }
        // A wall beyond the radius could still be nearer by walking than a long way round.
        if are_all || radius > farthest || best.as_ref().is_some_and(|best| best.0 <= radius) {
            return best
                .map(|(_, points)| points[1..].iter().rev().map(|&it| it + drift).collect());
        }
    }
}

/// The way out for an agent that was shut in where it was buried, if that has been opened since.
fn way_opened_since(old: &BuiltArea, new: &BuiltArea, at: Vec2) -> Option<Vec<Vec2>> {
    open_exit(Some(old), new, at).map(|exit| vec![exit])
}

/// Where an agent comes out that steps off a link into a wall. It has no earlier ground to go back over.
pub fn way_out_from_under(built: &BuiltArea, at: Vec2) -> Option<Vec2> {
    open_exit(None, built, at)
}

/// The nearest exit that a straight step leads to, past no obstacle but those on top of the agent.
fn open_exit(old: Option<&BuiltArea>, new: &BuiltArea, at: Vec2) -> Option<Vec2> {
    let radius = EXIT_SEARCH * new.nearest_free(at).ok()?.distance(at);
    let around = Bounds::new(at, at).grown(radius + new.area.clearance.size());
    let is_near = |obstacle: &&Obstacle| obstacle.bounds().is_some_and(|b| overlap(b, around));
    let mut walls: Vec<NavPolygon> = Vec::new();
    let solid = |built: &BuiltArea| -> Vec<Obstacle> {
        let near = built.domain.obstacles().iter().filter(is_near);
        near.filter_map(|it| it.impassable_part(&built.area.prices)).collect()
    };
    // An agent that stood against a wall may be a hair inside that, and is still not under it.
    let hair = 4.0 * new.tolerance_at(at);
    let covers = |polygon: &NavPolygon, point: Vec2| {
        let mut edges = polygon.rings().flat_map(ring_edges);
        polygon.contains(point) && edges.all(|edge| foot(edge.into(), point).distance(point) > hair)
    };
    let earlier = old.map(solid).unwrap_or_default();
    for obstacle in &solid(new) {
        let ObstacleShape::Tiles(grid) = obstacle.shape() else {
            walls.extend(obstacle.polygons().into_iter().filter(|polygon| !covers(polygon, at)));
            continue;
        };
        // New tiles merge with old ones, so only the old grid tells the heap from the walls.
        let before = earlier.iter().find_map(|it| Some(it.grids_in_one_place(obstacle)?[0]));
        let mut kept =
            before.map_or_else(|| grid.clone(), |before| grid.without(&grid.without(before)));
        if old.is_none()
            && let Some(tile) = grid.tile_at(obstacle.transform().inverse().transform_point2(at))
        {
            kept.set_blocked(tile, false);
        }
        walls.extend(Obstacle::from(kept).transformed(obstacle.transform()).polygons());
    }
    walls.extend(new.area.outline.clone().filter(|outline| outline.contains(at)));
    // A gap that is too narrow for the agent is no opening.
    let clearance = new.area.clearance.size();
    let is_square = matches!(new.area.clearance, Clearance::Square(_));
    let bars = |edge: [Vec2; 2], exit: Vec2| {
        let gap = |segment, point: Vec2| {
            let (way, length) = (foot(segment, point) - point).normalize_and_length();
            // A square reaches farther along its diagonals.
            if is_square { length / way.abs().element_sum() } else { length }
        };
        let least = gap(edge, exit).min(gap([at, exit], edge[0])).min(gap([at, exit], edge[1]));
        least < clearance.min(gap(edge, at)) - 2.0 * new.tolerance_at(at)
            || segments_meet(
                edge.map(DVec2::from),
                [at.move_towards(exit, 4.0 * hair), exit].map(DVec2::from),
                0.0,
            )
    };
    let is_open = |exit: &Vec2| {
        let mut edges = walls.iter().flat_map(NavPolygon::rings).flat_map(ring_edges);
        // A step from one side of a wall to another crosses neither.
        let is_within =
            walls.iter().any(|wall| covers(wall, at.midpoint(*exit)) && !covers(wall, at));
        new.check(*exit).is_ok() && !is_within && !edges.any(|(from, to)| bars([from, to], *exit))
    };
    exits(new, at, radius).0.into_iter().find(is_open)
}

/// Points on the edge of the solid ground round `at`, the nearest first, and whether `radius` takes
/// in all of that edge.
fn exits(built: &BuiltArea, at: Vec2, radius: f32) -> (Vec<Vec2>, bool) {
    let (walls, are_all) = built.domain.walls_around(at, radius);
    let mut exits: Vec<Vec2> =
        walls.into_iter().flat_map(|wall| [foot(wall, at), wall[0], wall[1]]).collect();
    exits.sort_by(|a, b| a.distance(at).total_cmp(&b.distance(at)));
    exits.dedup();
    (exits, are_all)
}
