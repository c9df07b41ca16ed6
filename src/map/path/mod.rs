//! Paths, and how a route through the triangles becomes one.
//!
//! ```text
//! route ─taut, roots→ corners ─straighten→ taut path ─oriented→ staircase
//! ```

mod a_star;
mod oriented;
mod pinches;
pub(super) mod roots;
mod sight;
mod stairs;
pub(super) mod straighten;
pub(super) mod taut;

use glam::Vec2;

use super::site::SiteId;

/// How a path runs between its corners. Both styles have the same length in the metric.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PathStyle {
    /// Straight from corner to corner, with no detour between two that see each other.
    #[default]
    Taut,
    /// Only along the metric's orientations: see [`Domain::orient`](crate::Domain::orient).
    Oriented,
}

/// A shortest path.
#[derive(Clone, Debug, PartialEq)]
pub struct NavPath {
    pub(super) points: Vec<Vec2>,
    pub(super) length: f32,
    pub(super) site: Option<SiteId>,
}

impl NavPath {
    pub(crate) fn new(points: Vec<Vec2>, length: f32, site: Option<SiteId>) -> Self {
        Self { points, length, site }
    }

    /// The start, each corner and the end: always at least two points.
    pub fn points(&self) -> &[Vec2] {
        &self.points
    }

    /// The points, without a copy.
    pub fn into_points(self) -> Vec<Vec2> {
        self.points
    }

    /// The length in the domain's metric, plus the starting cost of the site that it ends at.
    pub fn length(&self) -> f32 {
        self.length
    }

    /// The distance that a walker covers.
    pub fn euclidean_length(&self) -> f32 {
        let steps =
            self.points.windows(2).map(|step| step[0].as_dvec2().distance(step[1].as_dvec2()));
        steps.sum::<f64>() as f32
    }

    /// The site that it ends at, if it comes from a map.
    pub fn site(&self) -> Option<SiteId> {
        self.site
    }
}
