//! What a search stores for each label: its id, how it came to its node, and how far the search has got with
//! it.

use super::ports::Port;
use crate::mesh::domain::{core::Label, hierarchy::Stretch};

/// A label's index among the records. Looking up `NONE` with `get` finds nothing, which ends a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LabelId(pub(crate) u32);

impl LabelId {
    pub(crate) const NONE: Self = Self(u32::MAX);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// How a label came to its node: from its parent label, across a stretch of diagonals, in by a port. A site's
/// first label has no parent, and its stretch means nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrival {
    pub(crate) parent: LabelId,
    pub(crate) stretch: Stretch,
    pub(crate) port: Port,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<const P: usize> {
    pub(crate) label: Label<P>,
    pub(crate) arrival: Arrival,
    /// The next label in the node's list.
    pub(crate) next: LabelId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// In the queue.
    Waiting,
    /// Kept for good, and sent on to the neighbouring nodes.
    Settled,
    /// Beaten by other labels, or kept only as a link in another label's chain of parents.
    Dropped,
}
