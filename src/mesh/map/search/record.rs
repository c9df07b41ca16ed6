//! x

use super::ports::Port;
use crate::mesh::domain::{core::Label, hierarchy::Stretch};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LabelId(pub(crate) u32);

impl LabelId {
    pub(crate) const NONE: Self = Self(u32::MAX);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// How a label came to its node. One at a site has no parent, and its stretch means nothing.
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
    /// The next in the node's list.
    pub(crate) next: LabelId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Waiting,
    Settled,
    Dropped,
}
