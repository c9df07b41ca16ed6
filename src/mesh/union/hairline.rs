//! Gives a wall without thickness a hair's width, when there is no clearance to do so.
//!
//! A walker along the wall or at one of its joints must be on one side of it, even after `f32` has
//! rounded its position. So the sides lie a little off the line. A free end has only one side, and
//! comes to a point at its true place: a path round it is exactly as long as it should be.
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

/// A free end tapers over this many times the half width. Only a path that leaves the end within
/// two degrees of the wall touches the wall's side.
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
        let mut count = 0;
        own.near([end; 2], JOINT_REACH, &mut |_, ()| {
            count += 1;
            count < 2
        }) && !is_joint(end)
    };
    let outline = |(from, to): (IVec2, IVec2)| {
        let offset = (to - from).as_dvec2();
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
                ring.extend(sides(at + outward));
            }
        }
        ring
    };
    // A line of two points runs along its one segment twice.
    ring_edges(line).skip(usize::from(line.len() == 2)).map(outline).collect()
}
