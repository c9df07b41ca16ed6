//! The ids of a search's graph: its nodes, and the *ports* by which a label enters a node.

use crate::mesh::ids::{EdgeId, TriangleId};

/// A node's index in its [`Network`](super::network::Network).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    #[inline]
    pub(crate) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// A triangle's node, in a network where every triangle is a node.
    #[inline]
    pub(crate) fn of(triangle: TriangleId) -> Self {
        Self(triangle.0)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn port(self, side: usize) -> Port {
        Port(self.0 << 3 | side as u32)
    }

    /// Where a site's first label enters the node that holds the site.
    pub(crate) fn within(self) -> Port {
        self.port(4)
    }
}

/// A side of a node, or its inside. The three low bits tell which, and the rest are the node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Port(u32);

impl Port {
    pub(crate) const NONE: Self = Self(u32::MAX);

    /// A side's port, in a network where every triangle is a node.
    #[inline]
    pub(crate) fn of(edge: EdgeId) -> Self {
        NodeId::of(edge.triangle()).port(edge.side())
    }

    /// The same side of another node.
    pub(crate) fn at(self, node: NodeId) -> Self {
        node.port(self.slot())
    }

    #[inline]
    pub(crate) fn node(self) -> NodeId {
        NodeId(self.0 >> 3)
    }

    #[inline]
    pub(crate) fn side(self) -> Option<usize> {
        Some(self.slot()).filter(|&side| side < 4)
    }

    /// 0 to 3 for a side, 4 for the inside, and 7 for [`Self::NONE`].
    #[inline]
    pub(super) fn slot(self) -> usize {
        (self.0 & 7) as usize
    }
}
