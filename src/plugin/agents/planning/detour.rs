//! A way round bodies that stand still, which the fields know nothing of.
//!
//! Steering gets past one body, but not out of a pocket between two, and pushing through a resting
//! crowd is slow. So A* runs on a lattice of points a radius apart, from the agent to the first
//! clear stretch of its path. Bodies that will not give way block it, and those that will cost more.
//! Terrain costs what it does on any path. An agent with a range stops at the first free point within it.

use std::{cmp::Reverse, collections::BinaryHeap};

use bevy::prelude::*;
use rustc_hash::FxHashMap;

use crate::{
    nav::{SpaceFloor, Terrain},
    plugin::agents::{
        avoidance::{Body, Crowd, Occupancy, dearest_ground},
        state::SAME_GROUND,
    },
};

/// How many radii of the path are checked for standing bodies.
const LOOK_AHEAD: usize = 64;

/// The detour rejoins the path where this many points in a row are clear.
const CLEAR_POINTS: usize = 3;

/// The most points that one search visits: enough to round a row of about forty bodies.
const MOST_POINTS: usize = 6000;

/// Pushing through resting bodies takes about this many times as long as walking.
const PUSHING: f32 = 4.0;

/// Overrating the way still to go narrows the search, for a slightly longer detour.
const HASTE: f32 = 1.3;

struct DetourSearch<'a> {
    crowd: &'a Crowd,
    body: &'a Body,
    space: &'a SpaceFloor,
    /// The highest cost of terrain that the agent's own way crosses nearby.
    own_terrain: f32,
    /// The highest cost of terrain that the detour may enter.
    dearest: f32,
}

/// A point of a path or a detour, and what stands there.
#[derive(Clone, Copy)]
struct PathSample {
    point: Vec2,
    occupancy: Occupancy,
}

/// Where a search may end.
#[derive(Clone, Copy)]
struct DetourTarget {
    point: Vec2,
    near: f32,
    /// Whether no body may stand where it ends.
    must_be_free: bool,
}

/// What the search knows of one point of the lattice.
#[derive(Clone, Copy)]
struct LatticePoint {
    /// On the lattice, or beside it where a wall turned the step there aside.
    position: Vec2,
    cost: f32,
    occupancy: Occupancy,
    parent: Option<IVec2>,
    is_visited: bool,
}

/// The points of a detour from a path, the next one last, and how many points finding it took.
/// There are none if the path is clear, or if no way round is near.
pub fn find(
    crowd: &Crowd,
    body: &Body,
    space: &SpaceFloor,
    path: &[Vec2],
    speed: f32,
) -> (Vec<Vec2>, usize) {
    let points = points_along(path, body.radius).take(LOOK_AHEAD / 4);
    let dearest_under = |terrain: Terrain| {
        points.chain([path[0]]).filter_map(|it| terrain.cost_at(it)).reduce(f32::max)
    };
    let own_terrain = space.terrain().and_then(dearest_under).unwrap_or(1.0);
    let dearest =
        dearest_ground(own_terrain, body.tried, speed, body.radius).unwrap_or(f32::INFINITY);
    let search = DetourSearch { crowd, body, space, own_terrain, dearest };
    let ahead = search.ahead(path);
    let Some(first) = ahead.iter().position(|it| it.occupancy != Occupancy::Free) else {
        return (Vec::new(), ahead.len().max(1));
    };
    // The detour aims at the first clear run of points beyond the bodies. Without such a run it aims at the path's
    // end, if that is within the look-ahead.
    let is_clear = |samples: &&[PathSample]| samples.iter().all(|p| p.occupancy == Occupancy::Free);
    let clear = ahead[first..].windows(CLEAR_POINTS).find(is_clear);
    let end = ahead.last().filter(|_| ahead.len() < LOOK_AHEAD);
    let range = body.goal.filter(|_| body.has_range() && clear.is_none() && end.is_some());
    let target = match (range, clear.and_then(<[_]>::last).or(end)) {
        // The detour's last point counts as reached from a little way off, which must still be in range.
        (Some(goal), _) => DetourTarget {
            point: goal.end,
            near: goal.near - body.radius / 2.0,
            must_be_free: true,
        },
        (None, Some(&PathSample { point, occupancy })) => {
            // A body that stands on the target is as near as the agent can get.
            let radii = if occupancy == Occupancy::Blocked { 4.0 } else { 1.5 };
            DetourTarget { point, near: radii * body.radius, must_be_free: false }
        }
        (None, None) => return (Vec::new(), ahead.len()),
    };
    let (points, visited) = search.run(path[0], target);
    (search.straighten(&points, path[path.len() - 1]), ahead.len() + visited)
}

/// Points along a path, `spacing` apart, and its end.
fn points_along(path: &[Vec2], spacing: f32) -> impl Iterator<Item = Vec2> {
    path.windows(2).flat_map(move |step| {
        let count = (step[0].distance(step[1]) / spacing).ceil();
        (1..=count as u32).map(move |index| step[0].lerp(step[1], index as f32 / count))
    })
}

impl DetourSearch<'_> {
    /// The mean cost of the terrain under a step. `None` on a floor without costs.
    fn terrain_under(&self, from: Vec2, to: Vec2) -> Option<f32> {
        self.space.terrain()?.mean_cost(from, to)
    }

    /// What stands on the first part of a path, up to where the agent would stop.
    fn ahead(&self, path: &[Vec2]) -> Vec<PathSample> {
        let end = path[path.len() - 1];
        let near = self.body.goal.map_or(0.0, |goal| goal.near);
        let points = points_along(path, self.body.radius).take(LOOK_AHEAD);
        let points = points.take_while(|point| point.distance(end) >= near);
        points
            .map(|point| PathSample { point, occupancy: self.crowd.occupancy(self.body, point) })
            .collect()
    }

    /// The cheapest points from `start` to the target, and how many were visited.
    fn run(&self, start: Vec2, target: DetourTarget) -> (Vec<PathSample>, usize) {
        let spacing = self.body.radius;
        let first = LatticePoint {
            position: start,
            cost: 0.0,
            occupancy: Occupancy::Free,
            parent: None,
            is_visited: false,
        };
        let mut points = FxHashMap::from_iter([(IVec2::ZERO, first)]);
        // Costs are never negative, so their bits sort as they do. The cell breaks ties.
        let mut queue = BinaryHeap::from([Reverse((0, [0, 0]))]);
        let mut visited = 0;
        while let Some(Reverse((_, cell))) = queue.pop().filter(|_| visited < MOST_POINTS) {
            let cell = IVec2::from(cell);
            let Some(point) = points.get_mut(&cell).filter(|point| !point.is_visited) else {
                continue;
            };
            point.is_visited = true;
            visited += 1;
            let LatticePoint { position, cost, occupancy, .. } = *point;
            if position.distance(target.point) <= target.near
                && (occupancy == Occupancy::Free || !target.must_be_free)
                && self.space.sees(position, target.point)
            {
                let back = std::iter::successors(Some(points[&cell]), |p| Some(points[&p.parent?]));
                let mut way: Vec<_> = back
                    .map(|it| PathSample { point: it.position, occupancy: it.occupancy })
                    .collect();
                way.reverse();
                return (way, visited);
            }
            let is_in_the_open = self.space.room_around(position, None) > 3.0 * spacing;
            for offset in [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]] {
                let mut next = start + (cell + IVec2::from(offset)).as_vec2() * spacing;
                // Sliding finds doors that are narrower than the lattice.
                if !is_in_the_open {
                    next = self.space.slide(position.into(), next.into()).as_vec2();
                }
                let next_cell = ((next - start) / spacing).round().as_ivec2();
                let known = points.get(&next_cell).copied();
                if known.is_some_and(|known| known.is_visited) {
                    continue;
                }
                // Asking the crowd is the dear part, so an answer for the very same position is reused.
                let same = known.filter(|known| known.position == next);
                let occupancy =
                    same.map_or_else(|| self.crowd.occupancy(self.body, next), |p| p.occupancy);
                let price = if occupancy == Occupancy::Free { 1.0 } else { PUSHING };
                let terrain = self.terrain_under(position, next).unwrap_or(self.own_terrain);
                // Terrain is priced relative to the agent's own, so that costs stay comparable with the estimate,
                // which is a plain distance.
                let cost = cost + price * (terrain / self.own_terrain) * position.distance(next);
                let is_open = occupancy != Occupancy::Blocked && terrain <= self.dearest;
                if is_open && known.is_none_or(|known| cost < known.cost) {
                    let point = LatticePoint {
                        position: next,
                        cost,
                        occupancy,
                        parent: Some(cell),
                        is_visited: false,
                    };
                    points.insert(next_cell, point);
                    let estimate =
                        cost + HASTE * (next.distance(target.point) - target.near).max(0.0);
                    queue.push(Reverse((estimate.to_bits(), next_cell.to_array())));
                }
            }
        }
        (Vec::new(), visited)
    }

    /// Keeps the points where the way must turn, up to the first from which the agent's own path to
    /// `end` is clear. The next one is last.
    fn straighten(&self, way: &[PathSample], end: Vec2) -> Vec<Vec2> {
        // The dearest terrain on the way between two of its points.
        let terrain = |from: usize, to: usize| {
            let steps = way[from..=to].windows(2);
            steps.filter_map(|it| self.terrain_under(it[0].point, it[1].point)).reduce(f32::max)
        };
        let mut turns = Vec::new();
        let mut from = 0;
        while from + 1 < way.len() {
            let start = way[from].point;
            let mut to = from + 1;
            let worst = way[from + 1].occupancy;
            // The straight line from `start` is stretched over later points for as long as it is no worse than the way
            // that it replaces.
            while let Some(&PathSample { point: next, occupancy }) = way.get(to + 1) {
                // A straight line may push through resting bodies only where the way does anyway.
                let is_as_clear = |point| self.crowd.occupancy(self.body, point) <= worst;
                if occupancy != worst
                    || !self.space.sees(start, next)
                    || self.terrain_under(start, next)
                        > terrain(from, to + 1).map(|it| SAME_GROUND * it)
                    || !points_along(&[start, next], self.body.radius).all(is_as_clear)
                {
                    break;
                }
                to += 1;
            }
            turns.push(way[to].point);
            from = to;
            let is_free = |path: &[Vec2]| {
                self.ahead(path)
                    .iter()
                    .take(LOOK_AHEAD / 2)
                    .all(|it| it.occupancy == Occupancy::Free)
            };
            if self.space.path(way[to].point, end).is_ok_and(|path| is_free(path.points())) {
                break;
            }
        }
        turns.reverse();
        turns
    }
}
