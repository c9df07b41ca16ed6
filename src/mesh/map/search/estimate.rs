//! The estimate of A* on one floor, when links may lead to the target.
//!
//! A straight line is no lower bound there, because a teleporter can beat it. So the estimate also knows the
//! cheapest links, which `linked/lower_bound.rs` finds.

use super::{
    guide::{Everywhere, Guide},
    network::{Node, NodeId},
    queue::Heap,
};
use crate::mesh::domain::{
    core::Label,
    lanes::{Basis, Lanes, TieLanes},
};

/// The least that the rest of a route can cost, in steps: the way to one of some points as if there were no
/// walls, plus the least cost from that point on.
pub(crate) struct Estimate<const P: usize> {
    /// The target if it is on this floor, and the ends of links near it, each with the cost from there.
    pub(crate) points: Vec<Label<P>>,
    /// The least that a route can cost by any link that is not among the points.
    pub(crate) limit: f64,
    /// The target, wherever it is, and the least that any route costs for a unit of length toward it.
    pub(crate) target: Label<P>,
    pub(crate) rate: f64,
}

impl<const P: usize> Estimate<P> {
    /// The estimate from the best place on a door, on a floor whose cheapest ground costs `rate`.
    #[inline]
    pub(crate) fn beyond_door(&self, ends: [Lanes<P>; 2], rate: f64) -> f64 {
        let by =
            |point: &Label<P>| point.cost + rate * Label { cost: 0.0, ..*point }.through(ends).cost;
        let straight = self.rate * self.target.through(ends).cost;
        least_by_any_link(self.points.iter().map(by), self.limit, straight)
    }

    /// The estimate from a point, on a floor without costs.
    #[inline]
    fn beyond(&self, at: &Lanes<P>) -> f64 {
        let straight = self.rate * self.target.length_to(at);
        least_by_any_link(self.points.iter().map(|point| point.length_to(at)), self.limit, straight)
    }
}

/// The rule of the lower bound among links, in any unit.
///
/// A route either goes by one of the listed points, at one of the costs `by_listed`, or takes a link that is
/// not listed. In that case it costs at least `limit`, and at least `straight`, which is the straight line
/// at the best rate of any link or ground.
#[inline(always)]
pub(crate) fn least_by_any_link(
    by_listed: impl Iterator<Item = f64>,
    limit: f64,
    straight: f64,
) -> f64 {
    by_listed.fold(limit.max(straight), lesser)
}

/// `f64::min` without its care for NaN, which takes several instructions.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

impl<const P: usize> Guide<P> for Estimate<P> {
    type Queue = Heap;

    /// The caller keeps only the route's links, so straightness does not matter. A tie goes to the label that
    /// is nearest to the target.
    #[inline]
    fn key(&self, label: &Label<P>) -> (u64, u32) {
        let to_go = self.beyond(&label.at);
        ((label.cost + to_go + Heap::ROUNDING) as i64 as u64, (to_go as f32).to_bits())
    }

    #[inline]
    fn is_goal(&self, _: NodeId) -> bool {
        false
    }

    #[inline]
    fn tie_point(&self, basis: &Basis<P>, node: &Node) -> TieLanes {
        Everywhere.tie_point(basis, node)
    }
}
