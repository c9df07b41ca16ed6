//! Bevy's 2D primitives as obstacles. A polygon that stands for a curve covers all of it.

use bevy::{math::DVec2, prelude::*};

use super::NavObstacle;
use crate::{NavPolygon, base::metric::direction};

/// The most degrees between two tangents of a curve, the same as for a round clearance.
const TANGENT_STEP: f64 = 15.0;

/// The corners of a polygon that touches the unit circle from outside, counter-clockwise from one angle to another,
/// in degrees. From 0° to 90° the sides touch at 0°, 15°, 30° and so on, and the corners lie at 7.5°, 22.5° and so
/// on.
fn around_arc(from: f64, to: f64) -> impl Iterator<Item = DVec2> {
    // Without the slack, a quarter turn that rounding has made a little larger would take seven steps for six.
    let steps = ((to - from) / TANGENT_STEP - 1e-4).ceil().max(1.0);
    let step = (to - from) / steps;
    // Two tangents meet at 1 / cos(half the angle between them) from the centre.
    let reach = 1.0 / direction(step / 2.0).x;
    (0..steps as u32).map(move |i| direction(from + step * (f64::from(i) + 0.5)) * reach)
}

fn ellipse(half_size: Vec2) -> impl Iterator<Item = Vec2> {
    around_arc(0.0, 360.0).map(move |unit| (unit * half_size.as_dvec2()).as_vec2())
}

/// A regular polygon whose vertices lie on a circle, with one at the top.
fn inscribed(radius: f32, sides: u32) -> impl Iterator<Item = Vec2> {
    let angle = move |i| 90.0 + 360.0 * f64::from(i) / f64::from(sides);
    (0..sides).map(move |i| (direction(angle(i)) * f64::from(radius)).as_vec2())
}

/// An arc's two ends and the corners between them.
fn arc_points(arc: Arc2d) -> impl Iterator<Item = Vec2> {
    // Bevy's arcs are symmetric about the y axis.
    let half = f64::from(arc.half_angle).to_degrees().min(180.0);
    let from = 90.0 - half;
    let to = 90.0 + half;
    let units = [direction(from)].into_iter().chain(around_arc(from, to)).chain([direction(to)]);
    units.map(move |unit| (unit * f64::from(arc.radius)).as_vec2())
}

/// A convex, counter-clockwise ring of two or more distinct points, grown by a radius.
pub(in crate::plugin) fn rounded(ring: &[Vec2], radius: f32) -> NavPolygon {
    // The angle of the normal that points out of the ring. Each corner becomes an arc from the normal of the edge
    // before it to that of the edge after it.
    let outward = |from: Vec2, to: Vec2| {
        let edge = (to - from).as_dvec2();
        libm::atan2(-edge.x, edge.y).to_degrees()
    };
    NavPolygon::new(ring.iter().enumerate().flat_map(|(i, &corner)| {
        let from = outward(ring[(i + ring.len() - 1) % ring.len()], corner);
        let turn = (outward(corner, ring[(i + 1) % ring.len()]) - from).rem_euclid(360.0);
        // Rounding can show a straight corner as a whole turn.
        let turn = if turn > 270.0 { 0.0 } else { turn };
        around_arc(from, from + turn).map(move |unit| corner + unit.as_vec2() * radius)
    }))
}

/// The shape if its sizes are finite and not negative. A conversion cannot fail, so otherwise this returns a wall as
/// thick as the bad size. That wall is rejected for that size later, when there is an entity to name.
fn sized<T: Into<NavObstacle>>(sizes: &[f32], shape: impl FnOnce() -> T) -> NavObstacle {
    match sizes.iter().find(|size| !(size.is_finite() && **size >= 0.0)) {
        Some(&bad) => NavObstacle::wall([Vec2::ZERO], bad),
        None => shape().into(),
    }
}

impl From<Rectangle> for NavObstacle {
    fn from(Rectangle { half_size }: Rectangle) -> Self {
        sized(&half_size.to_array(), || Rect { min: -half_size, max: half_size })
    }
}

impl From<Rect> for NavObstacle {
    fn from(rect: Rect) -> Self {
        Self::polygon(crate::Bounds::from(rect).corners())
    }
}

impl From<Circle> for NavObstacle {
    fn from(Circle { radius }: Circle) -> Self {
        Ellipse { half_size: Vec2::splat(radius) }.into()
    }
}

impl From<Ellipse> for NavObstacle {
    fn from(Ellipse { half_size }: Ellipse) -> Self {
        sized(&half_size.to_array(), || Self::polygon(ellipse(half_size)))
    }
}

impl From<Annulus> for NavObstacle {
    fn from(annulus: Annulus) -> Self {
        let inner = annulus.inner_circle.radius;
        let outer = annulus.outer_circle.radius;
        sized(&[inner, outer - inner], || {
            // The hole lies inside its circle, so that the polygon still covers all of the ring.
            let hole = inscribed(inner, (360.0 / TANGENT_STEP) as u32);
            NavPolygon::new(ellipse(Vec2::splat(outer))).with_hole(hole)
        })
    }
}

impl From<Capsule2d> for NavObstacle {
    fn from(Capsule2d { radius, half_length }: Capsule2d) -> Self {
        if half_length == 0.0 {
            return Circle { radius }.into();
        }
        let top = Vec2::Y * half_length;
        sized(&[radius, half_length], || rounded(&[-top, top], radius))
    }
}

impl From<CircularSector> for NavObstacle {
    fn from(CircularSector { arc }: CircularSector) -> Self {
        sized(&[arc.radius, arc.half_angle], || Self::polygon(arc_points(arc).chain([Vec2::ZERO])))
    }
}

impl From<CircularSegment> for NavObstacle {
    fn from(CircularSegment { arc }: CircularSegment) -> Self {
        sized(&[arc.radius, arc.half_angle], || Self::polygon(arc_points(arc)))
    }
}

impl From<Arc2d> for NavObstacle {
    fn from(arc: Arc2d) -> Self {
        sized(&[arc.radius, arc.half_angle], || Self::wall(arc_points(arc), 0.0))
    }
}

impl From<Rhombus> for NavObstacle {
    fn from(Rhombus { half_diagonals }: Rhombus) -> Self {
        let corners = [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y];
        sized(&half_diagonals.to_array(), || Self::polygon(corners.map(|c| c * half_diagonals)))
    }
}

impl From<RegularPolygon> for NavObstacle {
    fn from(polygon: RegularPolygon) -> Self {
        let radius = polygon.circumcircle.radius;
        sized(&[radius], || Self::polygon(inscribed(radius, polygon.sides)))
    }
}

impl From<Triangle2d> for NavObstacle {
    fn from(triangle: Triangle2d) -> Self {
        Self::polygon(triangle.vertices)
    }
}

impl From<Polygon> for NavObstacle {
    fn from(polygon: Polygon) -> Self {
        Self::polygon(polygon.vertices)
    }
}

impl From<ConvexPolygon> for NavObstacle {
    fn from(polygon: ConvexPolygon) -> Self {
        Self::polygon(polygon.vertices().iter().copied())
    }
}

impl From<Segment2d> for NavObstacle {
    fn from(segment: Segment2d) -> Self {
        Self::wall(segment.vertices, 0.0)
    }
}

impl From<Polyline2d> for NavObstacle {
    fn from(polyline: Polyline2d) -> Self {
        Self::wall(polyline.vertices, 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quarter_turn_has_six_corners_whose_sides_touch_the_circle() {
        let corners: Vec<DVec2> = around_arc(0.0, 90.000_01).collect();
        assert_eq!(corners.len(), 6);
        assert!((corners[0].x - 1.0).abs() < 1e-9);
        for side in corners.windows(2) {
            assert!((side[0].midpoint(side[1]).length() - 1.0).abs() < 1e-9);
        }
    }
}
