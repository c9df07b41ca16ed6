//! Quick tests for rings that neither cross nor touch themselves.
//!
//! Most obstacles are such rings, and recognising them saves a polygon union each. The tests may fail
//! to recognise a complicated ring, which then merely takes the slower way.

use glam::IVec2;

use super::overlay::Ring;
use crate::base::{
    predicates::{orient, touch},
    shapes::polygon::ring_edges,
};

/// The ring with its inside on the left, if it is quickly seen not to touch itself.
pub(crate) fn counter_clockwise(ring: &Ring) -> Option<Ring> {
    Some(match simple_winding(ring)? {
        Winding::CounterClockwise => ring.clone(),
        Winding::Clockwise => ring.iter().rev().copied().collect(),
    })
}

/// Whether a ring circles its mean vertex counter-clockwise, with each vertex at least two steps
/// from every edge but its own.
pub(super) fn is_plain_star(ring: &[IVec2]) -> bool {
    let middle = mean(ring);
    // Each end of an edge is then two steps from the line through the middle and the other end.
    let is_wide = |(from, to): (IVec2, IVec2)| {
        let reach = from.manhattan_distance(middle).max(to.manhattan_distance(middle));
        orient(from, to, middle) >= 2 * i64::from(reach)
    };
    ring_edges(ring).all(is_wide) && star_winding(ring) == Some(Winding::CounterClockwise)
}

fn mean(ring: &[IVec2]) -> IVec2 {
    let sum: glam::I64Vec2 = ring.iter().map(|point| point.as_i64vec2()).sum();
    (sum / (ring.len() as i64).max(1)).as_ivec2()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Winding {
    CounterClockwise,
    Clockwise,
}

/// The winding of a ring that is quickly seen not to touch itself. That spares most obstacles a
/// polygon union.
fn simple_winding(ring: &[IVec2]) -> Option<Winding> {
    star_winding(ring).or_else(|| short_winding(ring))
}

/// Tests all pairs of edges, for a ring short enough that this beats a union.
fn short_winding(ring: &[IVec2]) -> Option<Winding> {
    const SHORT: usize = 48;
    let count = Some(ring.len()).filter(|count| (4..=SHORT).contains(count))?;
    let edge = |i: usize| [ring[i], ring[(i + 1) % count]];
    for i in 0..count {
        // An edge that turns back along its neighbour touches the one beyond, so neighbours need no test.
        if (i + 2..count - usize::from(i == 0)).any(|other| touch(edge(i), edge(other))) {
            return None;
        }
    }
    // A simple ring is convex at its leftmost vertex, so the turn there tells which way it runs.
    let lowest = (0..count).min_by_key(|&i| ring[i].to_array())?;
    let turn = orient(ring[(lowest + count - 1) % count], ring[lowest], edge(lowest)[1]);
    Some(if turn > 0 { Winding::CounterClockwise } else { Winding::Clockwise })
}

/// For a ring that circles its mean vertex once and never turns back.
fn star_winding(ring: &[IVec2]) -> Option<Winding> {
    let middle = mean(ring);
    let mut left = 0;
    let mut right = 0;
    let mut laps = 0;
    for (from, to) in ring_edges(ring) {
        let side = orient(from, to, middle);
        left += usize::from(side > 0);
        right += usize::from(side < 0);
        // Each lap round the middle crosses the middle's height upward exactly once.
        laps += usize::from(from.y <= middle.y && to.y > middle.y);
    }
    match laps {
        1 if left == ring.len() => Some(Winding::CounterClockwise),
        1 if right == ring.len() => Some(Winding::Clockwise),
        _ => None,
    }
}
