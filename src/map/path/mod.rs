//! Paths, and how a route through the triangles becomes one.
//!
//! ```text
//! route ─taut, roots→ corners ─straighten→ taut path ─oriented→ staircase
//!       ─crossings→   corners ─steps→      (among costs)
//! ```

mod a_star;
mod cheapest;
pub(super) mod crossings;
mod oriented;
mod pinches;
pub(super) mod roots;
mod sight;
mod stairs;
pub(super) mod steps;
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
    /// One for each step, or none in a domain without costs.
    pub(super) costs: Vec<f32>,
}

impl NavPath {
    pub(crate) fn new(points: Vec<Vec2>, length: f32, site: Option<SiteId>) -> Self {
        Self { points, length, site, costs: Vec::new() }
    }

    /// The path with the cost of each step's ground, or with none.
    pub(crate) fn with_costs(self, costs: Vec<f32>) -> Self {
        debug_assert!(costs.is_empty() || costs.len() + 1 == self.points.len());
        Self { costs, ..self }
    }

    /// For each step from one point to the next, what a unit of length costs along it. All are 1 in a
    /// domain without costs.
    pub fn step_costs(&self) -> impl ExactSizeIterator<Item = f32> {
        (0..self.points.len() - 1).map(|step| self.costs.get(step).copied().unwrap_or(1.0))
    }

    /// The start, each corner and the end: always at least two points. Among costs it also has a point
    /// wherever the cost changes.
    pub fn points(&self) -> &[Vec2] {
        &self.points
    }

    /// The points, without a copy.
    pub fn into_points(self) -> Vec<Vec2> {
        self.points
    }

    /// The length in the domain's metric, with each step times its cost, plus the starting cost of the site that it ends at.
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
