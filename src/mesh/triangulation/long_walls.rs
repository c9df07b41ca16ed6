//! Adds *stops*: vertices along a long wall that passes many separate obstacles.
//!
//! The strip between a row of posts and one long wall may be too narrow for the vertices of
//! `open_ground`. Without stops, the strip's triangles would all fan out from the wall's two ends, and
//! the route through each gap between posts would cross the whole fan.
//!
//! ```text
//!   ▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪        ▪ post
//!   ━━━━●━━━●━━━●━━━●━━━●━━━●━━━●━━━━        ● stop
//! ```
//!
//! A wall gets a stop where it enters the next column of cells, or the next row if it is steep,
//! provided that a busy cell (see `busy`) is next to that place.

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;

use super::{
    added::Added,
    busy::{CellId, CellLevel},
    outlines::Divisible,
};
use crate::{
    base::{
        extent::{Extent, Segment},
        lattice::{GRAIN, NUDGE},
        predicates::orient,
    },
    mesh::union::walls::Walls,
};

/// A wall is long if it spans this many cells. Only a small fan of triangles can rest on a shorter one.
const LONG: i64 = 16;

/// The same for a wall along a side of the bounds, where a stop costs paths nothing.
pub(super) const LONG_SIDE: i64 = 2;

/// A side of the bounds gets this many stops in a column, since routes along it are common.
const SIDE_STOPS: i32 = 4;

/// Where more long walls pass one cell, most hide behind each other, and none gets a stop. That
/// keeps the number of stops in proportion to the number of obstacles.
pub(super) const MOST_WALLS: usize = 4;

/// A place for a stop. It is used unless more than [`MOST_WALLS`] walls have one in its cell.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    point: IVec2,
    pub(super) cell: CellId,
}

/// The parts that its stops cut an edge into.
pub(super) fn parts<E: Divisible>(edge: E, stops: &[IVec2]) -> impl Iterator<Item = E> {
    let [from, to] = edge.ends();
    let starts = std::iter::once(from).chain(stops.iter().copied());
    starts.zip(stops.iter().copied().chain([to])).map(move |ends| edge.part(ends.into()))
}

/// For each edge that may have stops: its index, what they are, and where. `walls` gives the nudge and the room.
pub(super) fn stops_of<E: Divisible>(
    edges: impl Iterator<Item = E>,
    walls: &Walls,
    busy: &[CellLevel],
) -> Vec<(usize, Added, Vec<IVec2>)> {
    let Some(finest) = busy.last() else { return Vec::new() };
    let least = LONG_SIDE * finest.width();
    let long = edges
        .enumerate()
        .filter(|(_, edge)| i64::from(Extent::of(edge.ends()).longer_side()) >= least);
    let long = long.map(|(index, edge)| (index, LongWall::new(edge, walls.nudge, walls.room)));
    let mut long: Vec<_> = long.map(|(index, wall)| (index, wall.candidates(busy), wall)).collect();
    long.retain(|(_, candidates, _)| !candidates.is_empty());
    let mut counts = FxHashMap::<CellId, usize>::default();
    long.iter()
        .flat_map(|(_, candidates, _)| candidates)
        .for_each(|stop| *counts.entry(stop.cell).or_default() += 1);
    let kept = |(index, candidates, wall): (usize, Vec<Candidate>, LongWall)| {
        (index, wall.kind, wall.stops(&candidates, |cell| counts[&cell]))
    };
    long.into_iter().map(kept).collect()
}

/// The walls with their stops, and the stops alone. `None` if there are none.
pub(super) fn divide_long_walls(
    walls: &Walls,
    busy: &[CellLevel],
) -> Option<(Walls, Vec<(IVec2, Added)>)> {
    let mut long = stops_of(walls.edges(), walls, busy).into_iter().peekable();
    long.peek()?;
    let mut divided = Walls { points: Vec::new(), ends: Vec::new(), ..*walls };
    let mut points = walls.points.iter().enumerate();
    let mut added = Vec::new();
    for ring in walls.rings() {
        for (index, &point) in points.by_ref().take(ring.len()) {
            if let Some((_, kind, stops)) = long.next_if(|&(edge, ..)| edge == index) {
                added.extend(stops.iter().map(|&stop| (stop, kind)));
                // Edge `index` ends at this point, so its stops come before the point.
                divided.points.extend(stops);
            }
            divided.points.push(point);
        }
        divided.ends.push(divided.points.len());
    }
    Some((divided, added))
}

/// A wall or a border that may get stops.
pub(super) struct LongWall {
    ends: Segment,
    /// What its stops are.
    pub(super) kind: Added,
    /// The axis along which it is longer. A *column* is a line of cells across that axis.
    axis: usize,
    /// The low bits of a stop's coordinates, which tell how it is nudged.
    low_bits: IVec2,
}

impl LongWall {
    /// `nudge` and `room` are those of [`Walls`].
    pub(super) fn new(edge: impl Divisible, nudge: i32, room: Extent) -> Self {
        let [from, to] = edge.ends();
        let step = to - from;
        let axis = usize::from(step.y.abs() > step.x.abs());
        // A stop's true place must not stand out from the true wall, or it would lengthen paths. So if
        // walls are nudged into free space, the stop's low bits record that nudge, and otherwise they
        // record none. Paths cross a border, so a stop there must not stand back either, and always
        // records the nudge.
        let inward = step.perp().signum() * if edge.is_wall() { nudge.max(0) } else { nudge };
        const { assert!(NUDGE % GRAIN == 1) };
        let is_along = |side: IVec2| (from.cmpeq(side) & to.cmpeq(side)).any();
        let kind = if is_along(room.min) || is_along(room.max) { Added::Side } else { Added::Stop };
        Self { ends: [from, to], kind, axis, low_bits: inward & (GRAIN - 1) }
    }

    pub(super) fn candidates(&self, busy: &[CellLevel]) -> Vec<Candidate> {
        let extent = Extent::of(self.ends);
        let mut found = Vec::new();
        let cells = if self.kind == Added::Side { LONG_SIDE } else { LONG };
        let is_long = |level: &CellLevel| i64::from(extent.longer_side()) >= cells * level.width();
        if let Some(first) = busy.iter().position(is_long) {
            // Larger cells rule out most of a wall in fewer steps.
            let start = first.saturating_sub(2);
            let [low, high] = [extent.min, extent.max].map(|end| busy[start].cell_of(end));
            for column in low[self.axis]..=high[self.axis] {
                self.search(&busy[start..], busy[first].shift, column, &mut found);
            }
        }
        found
    }

    /// The candidates that are kept, in order. `count` tells how many all walls have in a cell.
    pub(super) fn stops(
        &self,
        candidates: &[Candidate],
        count: impl Fn(CellId) -> usize,
    ) -> Vec<IVec2> {
        let kept = candidates.iter().filter(|stop| count(stop.cell) <= MOST_WALLS);
        let per_column = if self.kind == Added::Side { SIDE_STOPS } else { 1 };
        let end = Extent::of(self.ends).max;
        let in_column = |&Candidate { point, cell: CellId { shift, .. } }: &Candidate| {
            let step = IVec2::AXES[self.axis] * ((1 << shift) / per_column);
            let fits = move |&index: &i32| {
                index == 0 || index < (end - point)[self.axis] / step[self.axis]
            };
            (0..per_column).filter(fits).map(move |index| point + step * index)
        };
        let mut stops: Vec<IVec2> = kept.flat_map(in_column).collect();
        stops.sort_unstable_by_key(|stop| stop[self.axis].abs_diff(self.ends[0][self.axis]));
        // Cells of several sizes may give the same stop.
        stops.dedup();
        stops
    }

    /// Looks for a stop at the start of a column of `busy[0]`, and then in both of its halves. Cells of a
    /// greater shift than `largest` get none.
    fn search(&self, busy: &[CellLevel], largest: u32, column: i32, found: &mut Vec<Candidate>) {
        let Some(level) = busy.first() else { return };
        let width = level.width();
        let [a, b] = self.ends.map(|end| i64::from(end[self.axis]));
        let start = level.origin[self.axis] + i64::from(column) * width;
        let [low, high] = [a.min(b), a.max(b)];
        if start + width <= low || start >= high {
            return;
        }
        let first = self.point_at(start.max(low));
        let cell = level.cell_of(first);
        let starts_near = level.is_near(cell);
        // A wall's own ends make cells busy, and serve as vertices there.
        if starts_near
            && level.shift <= largest
            && (start - low).min(high - start) >= ((high - low) / 4).min(3 * width)
        {
            let cell = CellId { shift: level.shift, place: cell };
            found.push(Candidate { point: self.stop_beside(first), cell });
        }
        let ends_near =
            || level.is_near(level.cell_of(self.point_at((start + width - 1).min(high))));
        if busy.len() > 1 && (starts_near || ends_near()) {
            (0..2).for_each(|half| self.search(&busy[1..], largest, 2 * column + half, found));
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
        let [from, to] = self.ends;
        let across = 1 - self.axis;
        // Round down to the grain, and put the record of the nudge into the low bits.
        let mut stop = point & -GRAIN | self.low_bits;
        if from[across] == to[across] {
            stop[across] = from[across];
        }
        // Move in whole grains, which keeps the low bits, until the stop is off the free side.
        while orient(from, to, stop) > 0 {
            stop[across] -= GRAIN * (to - from).perp()[across].signum();
        }
        stop
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stop_on_a_slanted_wall_is_close_to_it_and_never_on_its_free_side() {
        let room = Extent { min: IVec2::splat(-1_000_000), max: IVec2::splat(1_000_000) };
        let ends = [IVec2::new(1, 3), IVec2::new(90_001, 31_003)];
        for [from, to] in [ends, [ends[1], ends[0]]] {
            let wall = LongWall::new([from, to], NUDGE, room);
            let length = (to - from).as_dvec2().length();
            for along in (1000..90_000).step_by(997) {
                let stop = wall.stop_beside(wall.point_at(along));
                let depth = -orient(from, to, stop) as f64 / length;
                assert!((0.0..12.0).contains(&depth), "{stop} lies {depth} steps deep");
                assert_eq!(stop & (GRAIN - 1), wall.low_bits);
            }
        }
    }
}
