//! Basic geometric tests, such as which side of a line a point is on.
//!
//! Those that take lattice points (`IVec2`) use whole numbers and are exact, so two of them never contradict each
//! other. Those that take `DVec2` round as floats do.

use glam::{DVec2, IVec2};

use super::{
    extent::{Extent, Segment},
    lattice::pack,
    shapes::polygon::ring_edges,
};

/// Twice the signed area of `abc`: positive if `c` is left of `a → b`.
#[inline]
pub(crate) fn orient(a: IVec2, b: IVec2, c: IVec2) -> i64 {
    let a = a.as_i64vec2();
    (b.as_i64vec2() - a).perp_dot(c.as_i64vec2() - a)
}

/// One bit for each side of a counter-clockwise triangle that the point is strictly beyond.
#[inline(always)]
pub(crate) fn sides_beyond([a, b, c]: [IVec2; 3], point: IVec2) -> u32 {
    let beyond = |from, to| u32::from(orient(from, to, point) < 0);
    beyond(a, b) | beyond(b, c) << 1 | beyond(c, a) << 2
}

/// [`sides_beyond`] as if the point were moved by a vanishing amount to the right, and by far less up. Exactly one
/// triangle then holds the point, even if it lies on an edge or a vertex.
#[inline(always)]
pub(crate) fn sides_beyond_or_on([a, b, c]: [IVec2; 3], point: IVec2) -> u32 {
    let mut sides = [orient(a, b, point), orient(b, c, point), orient(c, a, point)];
    if (sides[0] == 0) | (sides[1] == 0) | (sides[2] == 0) {
        // Taking 1 off turns "on the side" into "beyond it", for the sides that the moved point would cross.
        for (side, step) in sides.iter_mut().zip([b - a, c - b, a - c]) {
            *side -= i64::from(pack(step.perp()) < 0);
        }
    }
    u32::from(sides[0] < 0) | u32::from(sides[1] < 0) << 1 | u32::from(sides[2] < 0) << 2
}

/// Whether `d` is inside the circle through the counter-clockwise `abc`. Exact while the points span
/// at most 2³⁰ steps.
///
/// Of four points on one circle, the last by x and then y counts as a hair outside the others' circle.
/// Any points then have just one Delaunay triangulation, whatever order they come in.
#[inline]
pub(crate) fn in_circle(a: IVec2, b: IVec2, c: IVec2, d: IVec2) -> bool {
    // This is the usual determinant for the circle test, with `d` as the origin. It needs 128 bits.
    let from_d = |point: IVec2| point.as_i64vec2() - d.as_i64vec2();
    let u = from_d(a);
    let v = from_d(b);
    let w = from_d(c);
    let areas = [v.perp_dot(w), w.perp_dot(u), u.perp_dot(v)];
    let term = |lift: i64, area: i64| i128::from(lift) * i128::from(area);
    let depth = term(u.length_squared(), areas[0])
        + term(v.length_squared(), areas[1])
        + term(w.length_squared(), areas[2]);
    if depth != 0 {
        return depth > 0;
    }
    // All four points are on one circle. Moving the last one outward takes the circle round `d` only if that point
    // is a corner, and `d` is on its side of the line through the other two corners.
    let a = pack(a);
    let b = pack(b);
    let c = pack(c);
    let d = pack(d);
    let last = a.max(b).max(c.max(d));
    (a == last) & (areas[0] > 0) | (b == last) & (areas[1] > 0) | (c == last) & (areas[2] > 0)
}

/// Whether two segments on the lattice have a point in common.
#[inline]
pub(crate) fn touch([a, b]: Segment, [c, d]: Segment) -> bool {
    let parts = |a, b, c, d| orient(a, b, c).signum() * orient(a, b, d).signum() <= 0;
    Extent::of([a, b]).meets(Extent::of([c, d])) && parts(a, b, c, d) && parts(c, d, a, b)
}

impl Extent {
    /// Whether a segment has a point in the box. Exact.
    #[inline]
    pub(crate) fn meets_segment(self, segment @ [a, b]: Segment) -> bool {
        let own = Self::of(segment);
        self.meets(own) && {
            // Cutting the box down to the segment's own keeps the products within 64 bits.
            let min = self.min.max(own.min);
            let max = self.max.min(own.max);
            // The line passes through the box unless the two corners farthest from it, one to each side, are both
            // on the same side.
            let rises = (a.x < b.x) == (a.y < b.y);
            let (low, high) = if rises { (max.y, min.y) } else { (min.y, max.y) };
            let sides = [IVec2::new(min.x, low), IVec2::new(max.x, high)];
            orient(a, b, sides[0]).signum() * orient(a, b, sides[1]).signum() <= 0
        }
    }
}

/// [`orient`] for points off the lattice.
#[inline]
pub(crate) fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    (b - a).perp_dot(c - a)
}

/// The point of a segment that is nearest to `point`.
#[inline]
pub(crate) fn nearest_on([a, b]: [DVec2; 2], point: DVec2) -> DVec2 {
    let along = (point - a).dot(b - a);
    let length_squared = a.distance_squared(b);
    if along <= 0.0 {
        a
    } else if along >= length_squared {
        b
    } else {
        a + (b - a) * (along / length_squared)
    }
}

/// The squared distance from a point to a segment.
#[inline]
pub(crate) fn gap_squared(segment: [DVec2; 2], point: DVec2) -> f64 {
    nearest_on(segment, point).distance_squared(point)
}

/// Whether two segments cross, or come within `reach` of each other.
pub(crate) fn segments_meet(first: [DVec2; 2], second: [DVec2; 2], reach: f64) -> bool {
    // An end within rounding of the other line could be on either side, so such a case is left to the distance test.
    let parts = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
        let c = turn(a, b, c);
        let d = turn(a, b, d);
        let noise = (b - a).abs().element_sum() / 1024.0;
        c.min(d) < -noise && c.max(d) > noise
    };
    let near = |segment, ends: [DVec2; 2]| {
        ends.into_iter().any(|end| gap_squared(segment, end) <= reach * reach)
    };
    parts(first, second) && parts(second, first) || near(first, second) || near(second, first)
}

/// Whether a segment meets the box between two corners.
#[inline]
pub(crate) fn touches_box([a, b]: [DVec2; 2], [min, max]: [DVec2; 2]) -> bool {
    // How far the box reaches from its middle toward either side of the line, as `turn` measures.
    let reach = (b - a).perp().abs().dot(max - min) / 2.0;
    a.min(b).cmple(max).all()
        && a.max(b).cmpge(min).all()
        && turn(a, b, min.midpoint(max)).abs() <= reach
}

/// Cuts a ring along a straight line, and keeps the part where `height` is at most zero. `height` must be affine.
pub(crate) fn clip_ring(ring: &[DVec2], height: impl Fn(DVec2) -> f64) -> Vec<DVec2> {
    let mut kept = Vec::with_capacity(ring.len() + 1);
    for (from, to) in ring_edges(ring) {
        let before = height(from);
        let after = height(to);
        if before.min(after) < 0.0 && before.max(after) > 0.0 {
            // Starting from the nearer end keeps precision when the other is very far away.
            kept.push(if before.abs() < after.abs() {
                from + (to - from) * (before / (before - after))
            } else {
                to + (from - to) * (after / (after - before))
            });
        }
        if after <= 0.0 {
            kept.push(to);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use glam::ivec2;

    use super::*;

    #[test]
    fn a_box_meets_just_the_segments_that_end_in_it_or_touch_its_sides() {
        let extent = Extent { min: ivec2(1, 2), max: ivec2(4, 3) };
        let corners = crate::base::lattice::rectangle([extent.min, extent.max]);
        let points = || (0..36).map(|index| ivec2(index % 6, index / 6));
        for segment in points().flat_map(|a| points().map(move |b| [a, b])) {
            let touches_a_side = ring_edges(&corners).any(|(a, b)| touch([a, b], segment));
            assert_eq!(
                extent.meets_segment(segment),
                touches_a_side || extent.contains(segment[0]),
                "{segment:?}"
            );
        }
    }

    #[test]
    fn a_square_has_just_one_delaunay_diagonal() {
        let [a, b, c, d] = [ivec2(0, 0), ivec2(4, 0), ivec2(4, 4), ivec2(0, 4)];
        // The last corner is `c`, which counts as outside. So the diagonal from `b` to `d` wins, seen from either side.
        assert!(!in_circle(d, a, b, c) && !in_circle(b, c, d, a));
        assert!(in_circle(a, b, c, d) && in_circle(c, d, a, b));
    }
}
