//! Cuts segments where they meet, at lattice points, so that the parts never cross.
//!
//! Simply rounding each crossing would bend the segments, which could make them cross others.
//!
//! *Snap rounding* avoids that. A lattice point is *hot* if a segment ends in the unit square round it, or
//! two cross there. Each segment is led through the hot point of every such square that it passes.
//!
//! ```text
//!    ╲    ╱            ╲   ╱
//!     ╲┌─╱┐             ╲ ╱
//!      ╲╱●│      ⇒       ●        ● hot point
//!     ╱└╲─┘             ╱ ╲
//! ```
//!
//! What becomes of a segment depends only on the segments within a step or two of it. An edit relies
//! on that to redo one place and get what a full build would.

use glam::IVec2;

use super::{
    near_pairs::{BatchSegment, Region},
    point_tree::PointTree,
};
use crate::{
    base::{extent::Segment, predicates::orient},
    mesh::threads::Threads,
};

/// A batch with more crossings than this looks them up in a tree.
const FEW_CROSSINGS: usize = 64;

/// A hot point that a segment is led through, strictly between its ends.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct SnapPoint {
    pub(super) segment: u32,
    pub(super) point: IVec2,
}

/// The snap points of all segments, by segment and in order along each.
pub(super) fn snap_points(segments: &[Segment], threads: Threads) -> Vec<SnapPoint> {
    let (low, high) = Region::whole(segments).halved_for(threads);
    let (mut snap_points, more) = threads.both(|| snap_points_in(low), || snap_points_in(high));
    snap_points.extend(more);
    snap_points.sort_unstable_by_key(|&SnapPoint { segment, point }| {
        // Along one segment, the distance from its start gives the order.
        u64::from(segment) << 32
            | u64::from(segments[segment as usize][0].manhattan_distance(point))
    });
    snap_points.dedup();
    snap_points
}

/// The snap points within a region, in no order, and some more than once.
fn snap_points_in(region: Region) -> Vec<SnapPoint> {
    let mut snap_points = Vec::new();
    let mut crossings = Vec::new();
    region.batches(|batch| {
        let mut lead = |member: &BatchSegment, point: IVec2| {
            if member.extent.contains(point) && passes(member.ends, point) {
                snap_points.push(SnapPoint { segment: member.index, point });
            }
        };
        crossings.clear();
        // The ends of segments are hot, so each segment is tested against the ends of its neighbours.
        for (count, a) in batch.iter().enumerate() {
            for b in batch[..count].iter().filter(|b| a.extent.meets(b.extent)) {
                b.ends.into_iter().for_each(|end| lead(a, end));
                a.ends.into_iter().for_each(|end| lead(b, end));
                crossings.extend(crossing(a.ends, b.ends));
            }
        }
        // Crossings are hot too, also for a third segment that merely passes close by.
        if crossings.len() <= FEW_CROSSINGS {
            return batch
                .iter()
                .for_each(|member| crossings.iter().for_each(|&at| lead(member, at)));
        }
        crossings.sort_unstable_by_key(IVec2::to_array);
        crossings.dedup();
        let tree = PointTree::new(crossings.iter().map(|&point| (point, ())).collect());
        for member in batch {
            tree.near(member.ends, 1.0, &mut |point, ()| {
                lead(member, point);
                true
            });
        }
    });
    snap_points
}

/// Whether a segment meets the unit square round a point of its box, and does not end there. The
/// square includes its low edges and not its high ones, so that squares never overlap.
#[inline]
pub(super) fn passes([a, b]: Segment, point: IVec2) -> bool {
    if point == a || point == b {
        return false;
    }
    let side = orient(a, b, point);
    let step = b.as_i64vec2() - a.as_i64vec2();
    let reach = step.abs().element_sum();
    // At the square's corners, `side` differs by up to `reach / 2` from its value at the centre. So the
    // line passes through the square if `2 * |side| < reach`. The last test admits a line that only
    // touches the low corner, and the first keeps the doubling from overflowing.
    side.abs() < reach && (2 * side.abs() < reach || 2 * side == step.x - step.y)
}

/// The hot point of two segments that cross, unless one ends on the other.
#[inline]
fn crossing([a, b]: Segment, [c, d]: Segment) -> Option<IVec2> {
    let before = orient(c, d, a);
    let after = orient(c, d, b);
    if before.signum() * after.signum() >= 0
        || orient(a, b, c).signum() * orient(a, b, d).signum() >= 0
    {
        return None;
    }
    // The crossing lies `part / whole` of the way from `a` to `b`. Integers round it exactly, so the
    // result does not depend on which segment comes first.
    let part = i128::from(before).abs();
    let whole = (i128::from(before) - i128::from(after)).abs();
    let nearest = |from: i32, to: i32| {
        let offset = (2 * (i128::from(to) - i128::from(from)) * part + whole).div_euclid(2 * whole);
        (i128::from(from) + offset) as i32
    };
    Some(IVec2::new(nearest(a.x, b.x), nearest(a.y, b.y)))
}

#[cfg(test)]
mod tests {
    use glam::ivec2;

    use super::*;

    #[test]
    fn a_segment_passes_exactly_the_squares_that_one_of_its_points_lies_in() {
        // Segments this short meet the squares' edges at multiples of 1/24 of their length, so 48 samples miss nothing.
        let grid = || (0..25).map(|i| ivec2(i % 5, i / 5));
        for (a, b) in grid().flat_map(|a| grid().map(move |b| (a, b))) {
            for point in
                grid().filter(|&it| it != a && it != b && it.clamp(a.min(b), a.max(b)) == it)
            {
                let is_in_square = |sample: i32| {
                    let offset = 48 * (a - point) + sample * (b - a);
                    offset.min_element() >= -24 && offset.max_element() < 24
                };
                assert_eq!(passes([a, b], point), (0..=48).any(is_in_square), "{a} {b} {point}");
            }
        }
    }

    #[test]
    fn a_crossing_halfway_between_lattice_points_rounds_up_for_either_order() {
        let rising = [ivec2(0, 0), ivec2(3, 3)];
        let falling = [ivec2(0, 3), ivec2(3, 0)];
        assert_eq!(crossing(rising, falling), Some(ivec2(2, 2)));
        assert_eq!(crossing(falling, rising), Some(ivec2(2, 2)));
        assert_eq!(crossing(rising, [ivec2(1, 1), ivec2(5, 0)]), None);
    }
}
