//! Adds *stops*: vertices along a long wall that passes many separate obstacles.
//!
//! A strip between a row of posts and one long wall may be too narrow for open vertices. Without
//! stops its triangles all fan out from the wall's two ends, and each gap's route crosses the fan.
//!
//! ```text
//!   ▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪        ▪ post
//!   ━━━━●━━━●━━━●━━━●━━━●━━━●━━━●━━━━        ● stop
//! ```
//!
//! A wall gets a stop where it enters the next column of cells, or the next row if it is steep,
//! provided that a busy cell is next to that place.

use glam::{DVec2, IVec2};
use rustc_hash::{FxHashMap, FxHashSet};

use super::busy::BusyCells;
use crate::geometry::{
    lattice::{GRAIN, NUDGE},
    predicates::orient,
    shapes::polygon::ring_edges,
    union::walls::Walls,
};

/// A wall is long if it spans this many cells. A shorter one is the foot of only a small fan.
const LONG: i64 = 16;

/// Where more long walls pass one cell, most hide behind each other, and none gets a stop. That
/// keeps the number of stops in proportion to the number of obstacles.
const MOST_WALLS: u32 = 4;

/// A stop, with what decides whether it is kept.
struct Candidate {
    /// Where its wall ends in [`Walls::points`].
    wall: usize,
    point: IVec2,
    /// The size and the place of its cell.
    cell: (u32, IVec2),
}

/// The walls with their stops, and the stops alone. `None` if there are none.
pub(super) fn divide_long_walls(walls: &Walls, busy: &[BusyCells]) -> Option<(Walls, Vec<IVec2>)> {
    let mut stops = candidates(walls, busy);
    let mut counts = FxHashMap::<_, u32>::default();
    stops.iter().for_each(|stop| *counts.entry(stop.cell).or_default() += 1);
    stops.retain(|stop| counts[&stop.cell] <= MOST_WALLS);
    if stops.is_empty() {
        return None;
    }
    // Along each wall, toward its end. Cells of several sizes may give the same stop.
    let to_go = |stop: &Candidate| stop.point.chebyshev_distance(walls.points[stop.wall]);
    stops.sort_unstable_by_key(|stop| (stop.wall, std::cmp::Reverse(to_go(stop))));
    stops.dedup_by_key(|stop| (stop.wall, stop.point));

    let mut divided = Walls { nudge: walls.nudge, ..Walls::default() };
    let (mut rest, mut points) = (stops.iter().peekable(), walls.points.iter().enumerate());
    for ring in walls.rings() {
        for (index, &point) in points.by_ref().take(ring.len()) {
            let before = std::iter::from_fn(|| rest.next_if(|stop| stop.wall == index));
            divided.points.extend(before.map(|stop| stop.point).chain([point]));
        }
        divided.ends.push(divided.points.len());
    }
    Some((divided, stops.into_iter().map(|stop| stop.point).collect()))
}

fn candidates(walls: &Walls, busy: &[BusyCells]) -> Vec<Candidate> {
    let (mut found, mut near_busy, mut index) = (Vec::new(), Vec::new(), 0);
    let Some(finest) = busy.last() else { return found };
    for ring in walls.rings() {
        for (at, (from, to)) in ring_edges(ring).enumerate() {
            let length = i64::from(from.chebyshev_distance(to));
            if length < 2 << finest.shift {
                continue;
            }
            debug_assert_eq!(to, ring[at]);
            // The sides of the bounds come in pieces already, and each piece is part of a long wall.
            let [before, after] = [ring.len() - 2, 1].map(|step| ring[(at + step) % ring.len()]);
            let is_piece = orient(from, to, before) == 0 || orient(from, to, after) == 0;
            let cells = if is_piece { 2 } else { LONG };
            let Some(first) = busy.iter().position(|size| length >= cells << size.shift) else {
                continue;
            };
            if near_busy.is_empty() {
                near_busy = busy.iter().map(with_neighbours).collect();
            }
            let wall = Wall::new(index + at, [from, to], walls.nudge);
            let [low, high] = [from.min(to), from.max(to)].map(|end| busy[first].cell_of(end));
            for column in low[wall.axis]..=high[wall.axis] {
                wall.search(&busy[first..], &near_busy[first..], column, &mut found);
            }
        }
        index += ring.len();
    }
    found
}

fn with_neighbours(busy: &BusyCells) -> FxHashSet<IVec2> {
    let around = |&cell: &IVec2| (0..9).map(move |i| cell + IVec2::new(i % 3 - 1, i / 3 - 1));
    busy.cells.iter().flat_map(around).collect()
}

struct Wall {
    index: usize,
    ends: [IVec2; 2],
    /// The axis along which it is longer. A *column* is a line of cells across that axis.
    axis: usize,
    /// The low bits of a stop's coordinates, which tell how it is nudged.
    low_bits: IVec2,
}

impl Wall {
    fn new(index: usize, [from, to]: [IVec2; 2], nudge: i32) -> Self {
        let step = to - from;
        let axis = usize::from(step.y.abs() > step.x.abs());
        // A stop's true place must not stand out from the true wall, or it would lengthen paths. So
        // it is nudged like a wall that is nudged into free space, and not at all on any other.
        let inward = step.perp().signum() * nudge.max(0);
        const { assert!(NUDGE % GRAIN == 1) };
        Self { index, ends: [from, to], axis, low_bits: inward & (GRAIN - 1) }
    }

    /// Looks for a stop at the start of a column of `busy[0]`, and then in both of its halves.
    fn search(
        &self,
        busy: &[BusyCells],
        near_busy: &[FxHashSet<IVec2>],
        column: i32,
        found: &mut Vec<Candidate>,
    ) {
        let Some(size) = busy.first() else { return };
        let (width, [a, b]) = (1i64 << size.shift, self.ends.map(|end| i64::from(end[self.axis])));
        let (start, [low, high]) =
            (size.origin[self.axis] + i64::from(column) * width, [a.min(b), a.max(b)]);
        if start + width <= low || start >= high {
            return;
        }
        let points = [start.max(low), (start + width - 1).min(high)].map(|at| self.point_at(at));
        let cells = points.map(|point| size.cell_of(point));
        let is_near = cells.map(|cell| near_busy[0].contains(&cell));
        // A wall's own ends make cells busy, and serve as vertices there.
        if is_near[0] && (start - low).min(high - start) >= ((high - low) / 4).min(3 * width) {
            let (point, cell) = (self.stop_beside(points[0]), (size.shift, cells[0]));
            found.push(Candidate { wall: self.index, point, cell });
        }
        for half in (0..2).filter(|_| is_near[0] || is_near[1]) {
            self.search(&busy[1..], &near_busy[1..], 2 * column + half, found);
        }
    }

    /// The wall's point with this coordinate along its axis, to within a step.
    fn point_at(&self, along: i64) -> IVec2 {
        let [from, to] = self.ends.map(DVec2::from);
        let mut point = from.lerp(to, (along as f64 - from[self.axis]) / (to - from)[self.axis]);
        point[self.axis] = along as f64;
        point.round().as_ivec2()
    }

    /// A stop within a few steps of a point of the wall, and not on its free side. On a wall along
    /// an axis it is exactly in line.
    fn stop_beside(&self, point: IVec2) -> IVec2 {
        let ([from, to], across) = (self.ends, 1 - self.axis);
        let mut stop = point & -GRAIN | self.low_bits;
        if from[across] == to[across] {
            stop[across] = from[across];
        }
        while orient(from, to, stop) > 0 {
            stop[across] -= GRAIN * (to - from).perp()[across].signum();
        }
        stop
    }
}
