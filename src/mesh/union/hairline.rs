//! Gives a wall without thickness a hair's width, where the agent has no clearance that would widen it.
//!
//! An agent that walks along such a wall must stay on one side of it, even after `f32` has rounded its
//! position. So the wall's two sides lie a little off its line. At a *joint*, where the wall meets
//! another vertex, it keeps that width. At a *free end* it tapers to a point at its true place, so that
//! a path round the end turns exactly there.
//!
//! ```text
//!               ╱‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾│
//!   free end   ●                     ● │   joint
//!               ╲______________________│
//! ```

use glam::{DVec2, IVec2};

use super::{overlay::Ring, point_tree::PointTree};
use crate::base::{
    lattice::{MAX_HAIRLINE, NUDGE, snap},
    shapes::polygon::ring_edges,
};

/// A free end tapers over this many times the half width. The taper starts at a vertex on each side,
/// and a path bends at such a vertex only if it runs within two degrees (a slope of 1 in 32) of the
/// wall.
const TAPER: f64 = 32.0;

/// An end with another vertex this near is a joint. Solids this near are always united together.
pub(super) const JOINT_REACH: f64 = 2.0 * (MAX_HAIRLINE + NUDGE) as f64;

/// A convex ring for each segment of a closed line, in true coordinates. `is_joint` tells whether
/// another solid has a vertex within [`JOINT_REACH`] of an end.
pub(super) fn outlines(
    line: &[IVec2],
    half_width: i32,
    is_joint: impl Fn(IVec2) -> bool,
) -> Vec<Ring> {
    if line.len() == 1 {
        return vec![line.to_vec()];
    }
    let half_width = f64::from(half_width);
    let own = PointTree::new(line.iter().map(|&vertex| (vertex, ())).collect());
    let is_free = |end: IVec2| {
        // The search always finds the end itself. A second vertex makes the end a joint.
        let mut count = 0;
        own.near([end; 2], JOINT_REACH, &mut |_, ()| {
            count += 1;
            count < 2
        }) && !is_joint(end)
    };
    let outline = |(from, to): (IVec2, IVec2)| {
        let offset = (to - from).as_dvec2();
        // A segment that is too short for two tapers gets square ends.
        let has_room = offset.length() > 4.0 * TAPER * half_width;
        let mut ring = Vec::with_capacity(6);
        for (end, outward) in [(from, -offset), (to, offset)] {
            let at = end.as_dvec2();
            let outward = outward.normalize() * half_width;
            let sides =
                |middle: DVec2| [snap(middle - outward.perp()), snap(middle + outward.perp())];
            if has_room && is_free(end) {
                let [right, left] = sides(at - TAPER * outward);
                ring.extend([right, end, left]);
            } else {
                // A square end reaches half a width past the vertex, so that a joint has no gap.
                ring.extend(sides(at + outward));
            }
        }
        ring
    };
    // A line of two points runs along its one segment twice.
    ring_edges(line).skip(usize::from(line.len() == 2)).map(outline).collect()
}

#[cfg(test)]
mod tests {
    use glam::ivec2;

    use super::*;

    #[test]
    fn a_free_end_tapers_to_its_true_place_and_a_joint_is_square() {
        let joint = ivec2(40_000, 0);
        let rings = outlines(&[IVec2::ZERO, joint], 128, |end| end == joint);
        let expected = [[4096, 128], [0, 0], [4096, -128], [40_128, -128], [40_128, 128]];
        assert_eq!(rings, [expected.map(IVec2::from)]);
    }
}
