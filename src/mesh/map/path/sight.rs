//! What a corner of a path can see, by walking the triangles along each line of sight.
//!
//! Lines run between true positions, and may graze a corner by [`GRAZE`]. Whatever blocks one line
//! casts a [`Shadow`], which rules out many other targets without a walk.

use glam::{DVec2, IVec2};
use smallvec::SmallVec;

use super::taut::PathPoint;
use crate::{
    base::{
        lattice::{GRAZE, NUDGE},
        predicates::{segments_meet, sides_beyond, turn},
    },
    mesh::{
        domain::corners::WallCorner,
        ids::{EdgeId, TriangleId},
        triangulation::mesh::Mesh,
    },
};

/// How many shadows a viewer keeps. A path's later corners lie in a narrow angle, so few are useful.
const SHADOWS: usize = 4;

/// A region that a viewer cannot see: three half-planes, each a normal and the least dot product
/// with it. Points are offsets from the viewer.
#[derive(Clone, Copy)]
struct Shadow([(DVec2, f64); 3]);

impl Shadow {
    /// What lies between the directions of two offsets, and more than `depth` beyond the viewer along
    /// the normal of the line that joins them. `None` if either is too short to give a direction.
    fn between(left: DVec2, right: DVec2, depth: f64) -> Option<Self> {
        let reaches = DVec2::new(left.abs().max_element(), right.abs().max_element());
        // Each side leans inward, so that no line in the shadow merely grazes an end.
        let lean = 2.0 * GRAZE / reaches;
        (reaches.min_element() > 8.0 * GRAZE).then(|| {
            Self([
                (-left.perp() - left * lean.x, 0.0),
                (right.perp() - right * lean.y, 0.0),
                ((right - left).perp(), depth),
            ])
        })
    }

    /// Whether it holds everything within `radius` of the segment between two offsets.
    #[inline]
    fn holds(&self, [a, b]: [DVec2; 2], radius: f64) -> bool {
        self.0.iter().fold(true, |holds, &(normal, least)| {
            holds & (normal.dot(a).min(normal.dot(b)) > least + radius * normal.abs().element_sum())
        })
    }
}

/// A point of free space, with the shadows that it has found so far.
pub(super) struct Viewer<'a> {
    mesh: &'a Mesh,
    at: DVec2,
    triangle: TriangleId,
    shadows: SmallVec<[Shadow; SHADOWS]>,
    /// How many more triangles the viewer may enter. Once this is used up, the viewer sees nothing more.
    effort: usize,
}

impl<'a> Viewer<'a> {
    pub(super) fn new(mesh: &'a Mesh, at: DVec2, triangle: TriangleId, effort: usize) -> Self {
        debug_assert!(mesh.is_free(triangle));
        Self { mesh, at, triangle, shadows: SmallVec::new(), effort }
    }

    /// A viewer on a vertex of a wall. Its first shadow is the obstacle at that vertex.
    pub(super) fn on_corner(mesh: &'a Mesh, at: DVec2, walls: &WallCorner) -> Self {
        let mut this = Self::new(mesh, at, walls.triangle, usize::MAX);
        let left = walls.left.as_dvec2();
        let right = walls.right.as_dvec2();
        // A shadow is convex, so it can stand only for an obstacle that fills less than half a turn.
        if right.perp_dot(left) > 0.0 {
            this.shadows.extend(Shadow::between(left, right, 0.0));
        }
        this
    }

    /// Whether everything within `radius` of a segment is known to be out of sight.
    #[inline]
    pub(super) fn rules_out(&self, [a, b]: [DVec2; 2], radius: f64) -> bool {
        self.shadows.iter().any(|shadow| shadow.holds([a - self.at, b - self.at], radius))
    }

    /// Whether the straight line to a corner, or to a path's end, is free.
    pub(super) fn sees(&mut self, target: PathPoint) -> bool {
        let mesh = self.mesh;
        let line = LineOfSight::new(self.at, target);
        if line.ends_in(mesh, self.triangle) {
            return true;
        }
        // A line that grazes a vertex may pass it on either side, so several exits can be pending.
        let mut pending = SmallVec::<[EdgeId; 16]>::new();
        let mut grazed = SmallVec::<[EdgeId; 16]>::new();
        let [a, b, c] = mesh.triangle(self.triangle).corners;
        let mark = |at| line.mark(mesh.exact(at));
        let corners = [mark(a), mark(b), mark(c)];
        for (side, exit) in self.triangle.edges().into_iter().enumerate() {
            pending.extend(line.passes(corners[(side + 1) % 3], corners[side]).then_some(exit));
        }
        while let Some(mut exit) = pending.pop() {
            let [left, right] = mesh.portal(exit);
            let mut left = mark(left);
            let mut right = mark(right);
            loop {
                let is_crossed = line.crosses(left, right);
                let Some(entry) = mesh.open_twin(exit) else {
                    if is_crossed && self.is_stopped_by([left.at, right.at], target.exact) {
                        return false;
                    }
                    break;
                };
                if !is_crossed {
                    // Only by grazing can the walk come round to a diagonal again.
                    if grazed.contains(&exit.min(entry)) {
                        break;
                    }
                    grazed.push(exit.min(entry));
                }
                let Some(effort) = self.effort.checked_sub(1) else { return false };
                self.effort = effort;
                let apex = mark(mesh.origin(entry.previous()));
                let is_far = left.along.max(right.along).max(apex.along) >= line.near_end;
                if is_far && line.ends_in(mesh, entry.triangle()) {
                    return true;
                }
                // The line leaves the new triangle to the left of its far corner, or to the right, or both ways if
                // it grazes that corner.
                match [line.passes(left, apex), line.passes(apex, right)] {
                    [false, false] => break,
                    [true, false] => {
                        exit = entry.previous();
                        right = apex;
                    }
                    [both, true] => {
                        pending.extend(both.then_some(entry.previous()));
                        exit = entry.next();
                        left = apex;
                    }
                }
            }
        }
        false
    }

    /// Whether the target is behind a wall that the line crosses. If so, keeps the wall's shadow.
    fn is_stopped_by(&mut self, [left, right]: [DVec2; 2], target: DVec2) -> bool {
        let margin = GRAZE * (right - left).abs().element_sum();
        let is_behind = turn(left, right, target) > margin;
        let left = left - self.at;
        let right = right - self.at;
        let depth = right.perp_dot(left);
        if is_behind && depth > 0.0 {
            // The first shadow stays, because on a corner it is the widest.
            if self.shadows.len() == SHADOWS {
                self.shadows.remove(1);
            }
            self.shadows.extend(Shadow::between(left, right, depth + margin));
        }
        is_behind
    }
}

/// A line of sight. Its measures are all multiplied by its length, which spares dividing.
struct LineOfSight {
    ends: [DVec2; 2],
    offset: DVec2,
    target: IVec2,
    /// [`GRAZE`].
    margin: f64,
    /// A triangle that holds the target has a corner at least this far along.
    near_end: f64,
}

/// A vertex, with how far it lies to the left of a line and how far along it.
#[derive(Clone, Copy)]
struct MeasuredVertex {
    at: DVec2,
    left: f64,
    along: f64,
}

impl LineOfSight {
    fn new(from: DVec2, to: PathPoint) -> Self {
        let offset = to.exact - from;
        let length = offset.length();
        let near_end = offset.dot(to.nudged.as_dvec2() - from) - f64::from(2 * NUDGE) * length;
        Self { ends: [from, to.exact], offset, target: to.nudged, margin: GRAZE * length, near_end }
    }

    #[inline(always)]
    fn mark(&self, at: DVec2) -> MeasuredVertex {
        let from_start = at - self.ends[0];
        MeasuredVertex {
            at,
            left: self.offset.perp_dot(from_start),
            along: self.offset.dot(from_start),
        }
    }

    #[inline(always)]
    fn ends_in(&self, mesh: &Mesh, triangle: TriangleId) -> bool {
        sides_beyond(mesh.corner_points(triangle), self.target) == 0
    }

    /// Whether the line leaves a triangle by an edge, well clear of the edge's ends.
    #[inline(always)]
    fn crosses(&self, left: MeasuredVertex, right: MeasuredVertex) -> bool {
        left.left > self.margin && right.left < -self.margin
    }

    /// Whether the line crosses or grazes an edge.
    #[inline(always)]
    fn passes(&self, left: MeasuredVertex, right: MeasuredVertex) -> bool {
        let is_on = |mark: MeasuredVertex| mark.left.abs() <= self.margin;
        if !is_on(left) && !is_on(right) {
            return self.crosses(left, right);
        }
        let span = 0.0..=self.offset.length_squared();
        let is_grazed = |mark: MeasuredVertex| is_on(mark) && span.contains(&mark.along);
        is_grazed(left) || is_grazed(right) || segments_meet([left.at, right.at], self.ends, GRAZE)
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    #[test]
    fn a_shadow_holds_only_what_is_clearly_behind_its_wall() {
        let left = dvec2(-1e5, 1e5);
        let right = dvec2(1e5, 1e5);
        let shadow = Shadow::between(left, right, right.perp_dot(left)).unwrap();
        let behind = dvec2(0.0, 3e5);
        assert!(shadow.holds([behind; 2], 1e5));
        assert!(!shadow.holds([behind; 2], 2.5e5));
        // One segment reaches before the wall, and the other onto the line that grazes the wall's end.
        assert!(!shadow.holds([behind, dvec2(0.0, 5e4)], 0.0));
        assert!(!shadow.holds([behind, 2.0 * right], 0.0));
    }
}
