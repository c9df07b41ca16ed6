//! What tells a map's search from A*: the order in which labels leave the queue, and when the search ends.

use super::{
    network::Node,
    ports::NodeId,
    queue::{Queue, Tournament},
};
use crate::mesh::domain::{
    core::Label,
    lanes::{Basis, TieLanes},
};

/// Under L1 every route across a field of pillars is equally long, and plain A* would visit them all.
/// Among such ties the way still to go counts this many times, which heads straight for the target.
/// That costs a little straightness, and no length.
pub(crate) const HASTE: f32 = 1.5;

/// What orders a search and ends it.
pub(crate) trait Guide<const P: usize> {
    type Queue: Queue;
    /// Whether the search can meet bundles. Others compile without the tests for them.
    const HAS_BUNDLES: bool = false;
    /// The label with the least key leaves the queue first.
    fn key(&self, label: &Label<P>) -> <Self::Queue as Queue>::Key;
    fn is_goal(&self, node: NodeId) -> bool;
    /// The point toward which equally short routes into a triangle are compared.
    fn tie_point(&self, basis: &Basis<P>, node: &Node) -> TieLanes;
}

/// The guide of a map, which spreads by rising cost until no label is left.
pub(crate) struct Everywhere;

impl<const P: usize> Guide<P> for Everywhere {
    type Queue = Tournament;
    const HAS_BUNDLES: bool = true;

    #[inline]
    fn key(&self, label: &Label<P>) -> f64 {
        label.cost
    }

    #[inline]
    fn is_goal(&self, _: NodeId) -> bool {
        false
    }

    #[inline]
    fn tie_point(&self, basis: &Basis<P>, node: &Node) -> TieLanes {
        basis.tie_lanes(node.middle.into())
    }
}
