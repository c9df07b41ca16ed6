//! Exact tests on lattice points, and the few floating-point measures built beside them.

use glam::{DVec2, IVec2};

use super::{
    extent::{Extent, Segment},
    lattice::pack,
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

/// [`sides_beyond`] for the point moved a hair to the right, and far less up. So exactly one triangle
/// holds it, even if it lies on an edge or a vertex.
#[inline(always)]
pub(crate) fn sides_beyond_or_on([a, b, c]: [IVec2; 3], point: IVec2) -> u32 {
    let mut sides = [orient(a, b, point), orient(b, c, point), orient(c, a, point)];
    if (sides[0] == 0) | (sides[1] == 0) | (sides[2] == 0) {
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
    // Ends within rounding of the other line say nothing, so they are left to the distance test.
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

/// The part of a ring where the affine `height` is at most zero.
pub(crate) fn clip_ring(ring: &[DVec2], height: impl Fn(DVec2) -> f64) -> Vec<DVec2> {
    let mut kept = Vec::with_capacity(ring.len() + 1);
    for (from, to) in super::shapes::polygon::ring_edges(ring) {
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
