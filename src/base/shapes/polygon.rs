//! [`NavPolygon`], a polygon with holes, and helpers for *rings*: lists of vertices whose last joins the first.

use glam::{DVec2, Vec2};

use super::Bounds;

/// An outer ring less any holes.
///
/// As input, rings may wind either way, repeat vertices and cross themselves; a ring covers what it
/// winds around. As output, the outer ring is counter-clockwise and holes are clockwise.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NavPolygon {
    outer: Vec<Vec2>,
    holes: Vec<Vec<Vec2>>,
}

impl NavPolygon {
    /// A polygon without holes. The last vertex joins the first.
    pub fn new(outer: impl IntoIterator<Item = Vec2>) -> Self {
        Self { outer: outer.into_iter().collect(), holes: Vec::new() }
    }

    /// The first ring is the outer one.
    pub(crate) fn from_rings(mut rings: impl Iterator<Item = Vec<Vec2>>) -> Self {
        Self { outer: rings.next().unwrap_or_default(), holes: rings.collect() }
    }

    /// The polygon with one more hole.
    #[must_use]
    pub fn with_hole(mut self, hole: impl IntoIterator<Item = Vec2>) -> Self {
        self.holes.push(hole.into_iter().collect());
        self
    }

    /// The outer ring.
    pub fn outer(&self) -> &[Vec2] {
        &self.outer
    }

    /// The holes.
    pub fn holes(&self) -> &[Vec<Vec2>] {
        &self.holes
    }

    /// The outer ring, then each hole.
    pub fn rings(&self) -> impl Iterator<Item = &[Vec2]> {
        std::iter::once(&self.outer).chain(&self.holes).map(Vec::as_slice)
    }

    /// The outer ring's area less the holes'. Meaningful when no rings cross.
    pub fn area(&self) -> f32 {
        let area = |ring: &[Vec2]| signed_area(ring.iter().map(|point| point.as_dvec2())).abs();
        (area(&self.outer) - self.holes.iter().map(|hole| area(hole)).sum::<f64>()) as f32
    }

    /// Whether the outer ring winds around the point and no hole does.
    pub fn contains(&self, point: Vec2) -> bool {
        let covers = |ring: &[Vec2]| winding(ring, point) != 0;
        covers(&self.outer) && !self.holes.iter().any(|hole| covers(hole))
    }

    /// The polygon with `place` applied to every vertex.
    #[must_use]
    pub fn map(&self, place: impl Fn(Vec2) -> Vec2) -> Self {
        let ring = |ring: &Vec<Vec2>| ring.iter().map(|&point| place(point)).collect();
        Self { outer: ring(&self.outer), holes: self.holes.iter().map(ring).collect() }
    }
}

impl Bounds {
    /// Whether every vertex of a polygon is a corner of this rectangle, which must be the one round it. As an
    /// outline, such a polygon adds nothing to the bounds.
    pub(crate) fn is_filled_by(self, polygon: &NavPolygon) -> bool {
        polygon.rings().flatten().all(|corner| self.corners().contains(corner))
    }
}

impl From<Bounds> for NavPolygon {
    fn from(bounds: Bounds) -> Self {
        Self::new(bounds.corners())
    }
}

/// Each edge of a closed ring, starting with the one that ends at the first vertex.
pub(crate) fn ring_edges<T: Copy>(ring: &[T]) -> impl Iterator<Item = (T, T)> + Clone {
    ring.last().into_iter().chain(ring).copied().zip(ring.iter().copied())
}

/// The area of a ring: positive if it runs counter-clockwise, and negative if clockwise.
pub(crate) fn signed_area(mut ring: impl Iterator<Item = DVec2>) -> f64 {
    let Some(first) = ring.next() else { return 0.0 };
    // Measuring from the first vertex keeps the products small, and so precise, far from the origin.
    let step = |(sum, last): (f64, DVec2), point: DVec2| {
        (sum + last.perp_dot(point - first), point - first)
    };
    ring.fold((0.0, DVec2::ZERO), step).0 / 2.0
}

/// How many times a ring runs counter-clockwise round a point.
fn winding(ring: &[Vec2], point: Vec2) -> i32 {
    // Count the edges that cross a ray from the point to the right: upward as 1, and downward as -1.
    let crossing = |(a, b): (Vec2, Vec2)| {
        let side = (a.as_dvec2() - point.as_dvec2()).perp_dot(b.as_dvec2() - point.as_dvec2());
        match (a.y <= point.y, b.y <= point.y) {
            (true, false) if side > 0.0 => 1,
            (false, true) if side < 0.0 => -1,
            _ => 0,
        }
    };
    ring_edges(ring).map(crossing).sum()
}
