//! Follows a straight line from triangle to triangle, which settles most questions of sight in one walk.
//!
//! [`FreeSpace::sees`] forgives rounding, so it has to try both sides of every vertex that a line grazes, which is
//! slow. That is not needed for a line that is exactly free, nor for one that a wall clearly cuts. This walk finds
//! those two cases, and leaves the rest as [`Sight::Unsure`].

use glam::{DVec2, IVec2};

use super::space::{FreeSpace, Place};
use crate::{
    base::predicates::{orient, turn},
    mesh::{
        ids::{EdgeId, TriangleId},
        triangulation::mesh::Mesh,
    },
};

/// If a wall ends on the line, up to this many further walls are followed to find on which side they leave the line.
const WALLS_ALONG: usize = 4;

pub(crate) enum Sight {
    /// The line ends in this free triangle.
    Free(TriangleId),
    /// Walls cut the line, by more than any tolerance.
    Blocked,
    /// It grazes a wall, or ends just behind one.
    Unsure,
}

impl FreeSpace {
    /// What becomes of the line from a place to a point of the frame.
    #[inline]
    pub(crate) fn follow_line(&self, from: &Place, to: IVec2) -> Sight {
        let mesh = &self.mesh;
        let start = from.nudged;
        let is_left = |point| orient(start, to, point) > 0;
        let [a, b, c] = mesh.corner_points(from.triangle);
        // The line leaves by the side that starts to its right and ends to its left.
        let (side, mut right, mut left) = match [is_left(a), is_left(b), is_left(c)] {
            [false, true, _] => (0, a, b),
            [_, false, true] => (1, b, c),
            [true, _, false] => (2, c, a),
            _ => return Sight::Unsure,
        };
        let mut exit = from.triangle.edge(side);
        // Go on for as long as the end of the line lies beyond the exit.
        while orient(right, left, to) < 0 {
            let Some(entry) = mesh.open_twin(exit) else {
                let is_cut = self.cuts(exit, [start.into(), to.into()]);
                return if is_cut { Sight::Blocked } else { Sight::Unsure };
            };
            // The next triangle's third corner replaces the end of the exit that is on the same side of the line.
            let apex = mesh.point(mesh.origin(entry.previous()));
            if is_left(apex) {
                exit = entry.next();
                left = apex;
            } else {
                exit = entry.previous();
                right = apex;
            }
        }
        Sight::Free(exit.triangle())
    }

    /// Whether a wall that a line crosses, with its neighbours, reaches well clear of the line on both
    /// sides, and the line ends well behind them.
    fn cuts(&self, wall: EdgeId, [from, to]: [DVec2; 2]) -> bool {
        let mesh = &self.mesh;
        let offset = to - from;
        let margin = |along: DVec2| 2.0 * self.tolerance * along.abs().element_sum();
        let clears = |end: usize, sign: f64, onward: fn(&Mesh, EdgeId) -> EdgeId| {
            let mut wall = wall;
            for _ in 0..=WALLS_ALONG {
                let ends @ [a, b] = mesh.segment(wall);
                let aside = sign * offset.perp_dot(ends[end] - from);
                if aside.abs() > margin(offset) {
                    return aside > 0.0 && turn(a, b, to) < -margin(b - a);
                }
                // The wall runs along the line as far as its end, so the line may only graze it.
                if offset.dot(to - ends[end]) <= margin(offset) {
                    return false;
                }
                wall = onward(mesh, wall);
            }
            false
        };
        clears(0, -1.0, Mesh::previous_wall) && clears(1, 1.0, Mesh::next_wall)
    }
}
