//! [`NavPath`], the result of every query for a path.

mod legs;
pub(crate) mod tiles;

use glam::Vec2;

use super::{
    floor::Floor,
    link::{LinkId, LinkStep},
    site::SiteId,
};

/// How a path runs between its corners. Both styles have the same length in the metric.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PathStyle {
    /// Straight from corner to corner, with no detour between two that see each other.
    #[default]
    Taut,
    /// Only along the metric's orientations: see [`Domain::orient`](crate::Domain::orient). With
    /// [tile moves](crate::Metric::tiles) that is from centre to centre.
    Oriented,
}

/// A shortest path.
#[derive(Clone, Debug, PartialEq)]
pub struct NavPath {
    pub(crate) points: Vec<Vec2>,
    pub(crate) length: f32,
    pub(crate) site: Option<SiteId>,
    /// One for each step, or none in a domain without costs.
    pub(crate) costs: Vec<f32>,
    /// The floor that it starts on.
    pub(crate) floor: Floor,
    /// The links that the path crosses, in order. Each has the index of its step, where step `i` starts at point `i`.
    pub(crate) links: Vec<(usize, LinkStep)>,
}

impl NavPath {
    pub(crate) fn new(points: Vec<Vec2>, length: f32, site: Option<SiteId>) -> Self {
        Self { points, length, site, costs: Vec::new(), floor: Floor::GROUND, links: Vec::new() }
    }

    /// The path with the cost of each step's ground, or with none.
    pub(crate) fn with_costs(self, costs: Vec<f32>) -> Self {
        debug_assert!(costs.is_empty() || costs.len() + 1 == self.points.len());
        Self { costs, ..self }
    }

    /// A path without links, from its end to its start.
    pub(crate) fn reversed(mut self) -> Self {
        self.points.reverse();
        self.costs.reverse();
        self
    }

    /// For each step from one point to the next, what a unit of length costs along it. That is 1 in a
    /// domain without costs, and 0 for a link, whose cost does not follow its length.
    pub fn step_costs(&self) -> impl ExactSizeIterator<Item = f32> {
        (0..self.points.len() - 1).map(|step| self.costs.get(step).copied().unwrap_or(1.0))
    }

    /// For each step from one point to the next, the link that it crosses, unless it is walked.
    pub fn step_links(&self) -> impl ExactSizeIterator<Item = Option<LinkId>> {
        let mut links = self.links.iter().peekable();
        (0..self.points.len() - 1).map(move |step| {
            let (_, crossing) = links.next_if(|&&(link_step, _)| link_step == step)?;
            Some(crossing.link)
        })
    }

    /// The links that it crosses, in order.
    pub fn links(&self) -> impl ExactSizeIterator<Item = LinkStep> {
        self.links.iter().map(|&(_, step)| step)
    }

    /// The floor of each point.
    pub fn floors(&self) -> impl ExactSizeIterator<Item = Floor> {
        let mut floor = self.floor;
        let mut links = self.links.iter().peekable();
        (0..self.points.len()).map(move |point| {
            if let Some((_, crossing)) = links.next_if(|&&(step, _)| step + 1 == point) {
                floor = crossing.to.floor;
            }
            floor
        })
    }

    /// The start, each corner and the end: always at least two points. Among costs it also has a point
    /// wherever the cost changes. A link is its two ends, one after the other.
    pub fn points(&self) -> &[Vec2] {
        &self.points
    }

    /// The points, without a copy.
    pub fn into_points(self) -> Vec<Vec2> {
        self.points
    }

    /// The length in the domain's metric, with each step times its cost, plus the starting cost of the site that it
    /// ends at.
    pub fn length(&self) -> f32 {
        self.length
    }

    /// The distance that a walker covers, without links.
    pub fn euclidean_length(&self) -> f32 {
        let walked =
            self.points.windows(2).zip(self.step_links()).filter(|(_, link)| link.is_none());
        walked.map(|(step, _)| step[0].as_dvec2().distance(step[1].as_dvec2())).sum::<f64>() as f32
    }

    /// The site that it ends at, if it comes from a map.
    pub fn site(&self) -> Option<SiteId> {
        self.site
    }
}

/// A late index that `accept` takes, or else `known`. The stride doubles until an index is refused, and then halves,
/// so it asks about few. It may pass over a refused index, and stop before a later one that would be taken.
pub(crate) fn last_accepted(known: usize, mut accept: impl FnMut(usize) -> bool) -> usize {
    let mut last = known;
    let mut stride = 1;
    while accept(last + stride) {
        last += stride;
        stride *= 2;
    }
    while stride > 1 {
        stride /= 2;
        last += if accept(last + stride) { stride } else { 0 };
    }
    last
}
