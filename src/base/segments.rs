//! Small measures of points, segments and rectangles, in world units.

use glam::{DVec2, Vec2};

use super::predicates::nearest_on;
use crate::Bounds;

/// The point of a segment that is nearest to `point`.
pub fn foot(segment: [Vec2; 2], point: Vec2) -> Vec2 {
    nearest_on(segment.map(DVec2::from), point.into()).as_vec2()
}

/// The part of a segment that lies in a rectangle.
pub fn clip([from, to]: [Vec2; 2], bounds: Bounds) -> Option<[Vec2; 2]> {
    let start = from.as_dvec2();
    let offset = to.as_dvec2() - from.as_dvec2();
    // These are shares of the way from `from` to `to`. Each axis narrows them to where the segment is within its
    // limits.
    let mut enters = 0f64;
    let mut leaves = 1f64;
    for axis in 0..2 {
        let [low, high] = [bounds.min(), bounds.max()].map(|p| f64::from(p[axis]) - start[axis]);
        if offset[axis] != 0.0 {
            // The shares at which the line passes the two limits, in either order.
            let a = low / offset[axis];
            let b = high / offset[axis];
            enters = enters.max(a.min(b));
            leaves = leaves.min(a.max(b));
        } else if low > 0.0 || high < 0.0 {
            return None;
        }
    }
    (enters <= leaves).then(|| [enters, leaves].map(|share| (start + offset * share).as_vec2()))
}

/// The length of a polyline by Euclid.
#[cfg_attr(not(feature = "plugin"), allow(dead_code))]
pub fn walked_length(points: &[Vec2]) -> f32 {
    points.windows(2).map(|step| step[0].distance(step[1])).sum()
}

/// Whether two rectangles share a point.
pub fn overlap(a: Bounds, b: Bounds) -> bool {
    a.min().cmple(b.max()).all() && b.min().cmple(a.max()).all()
}
