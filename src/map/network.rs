//! The graph that a wavefront runs on: the junctions, and the triangles opened for its sites.
//!
//! Opening a triangle also opens the O(log n) that it links to, and splices them into the corridor
//! that they lie in. Every region left closed holds no site and has at most two gates.

use glam::IVec2;
use rustc_hash::FxHashMap;

use crate::{
    Domain,
    domain::hierarchy::{Hierarchy, Way},
    geometry::{
        lattice::unnudged,
        mesh::{EdgeId, Mesh, TriangleId},
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NodeId(u32);

impl NodeId {
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(super) fn port(self, side: usize) -> Port {
        Port(self.0 << 2 | side as u32)
    }

    /// Where a site's first label enters the node that holds the site.
    pub(super) fn within(self) -> Port {
        self.port(3)
    }
}

/// A side of a node's triangle, or its inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Port(u32);

impl Port {
    pub(super) const NONE: Self = Self(u32::MAX);

    #[inline]
    pub(super) fn node(self) -> NodeId {
        NodeId(self.0 >> 2)
    }

    #[inline]
    pub(super) fn side(self) -> Option<usize> {
        Some((self.0 & 3) as usize).filter(|&side| side < 3)
    }

    /// The sides by which a label that came in here may leave.
    #[inline]
    pub(super) fn onward_sides(self) -> impl Iterator<Item = usize> {
        const ROUND: [u8; 6] = [1, 2, 0, 1, 2, 0];
        let entry = (self.0 & 3) as usize;
        ROUND[entry..entry + 2 + usize::from(entry == 3)].iter().map(|&side| side.into())
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Hop {
    pub(super) to: Port,
    pub(super) way: Way,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    /// True, not nudged. A copy, so that a search leaves the mesh alone.
    pub(super) corners: [IVec2; 3],
    pub(super) hops: [Hop; 3],
}

impl Node {
    #[inline(always)]
    fn new(mesh: &Mesh, triangle: TriangleId, hop: impl Fn(EdgeId) -> Hop) -> Self {
        let ([a, b, c], corner) =
            (triangle.edges(), |edge| unnudged(mesh.point(mesh.origin(edge))));
        Self { corners: [corner(a), corner(b), corner(c)], hops: [hop(a), hop(b), hop(c)] }
    }
}

/// Which triangles are nodes.
#[derive(Clone, Debug)]
pub(super) enum Opened {
    /// The junctions, by their own numbers, and these.
    Some(FxHashMap<TriangleId, NodeId>),
    /// Every triangle, by its own number.
    All,
}

impl Opened {
    #[inline]
    pub(super) fn node(&self, hierarchy: &Hierarchy, triangle: TriangleId) -> Option<NodeId> {
        match self {
            Self::All => Some(NodeId(triangle.0)),
            Self::Some(opened) => hierarchy
                .junction_index(triangle)
                .map(NodeId)
                .or_else(|| opened.get(&triangle).copied()),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::All => 0,
            Self::Some(opened) => opened.capacity() * (size_of::<(TriangleId, NodeId)>() + 1),
        }
    }
}

#[derive(Debug)]
pub(super) struct Network {
    pub(super) nodes: Vec<Node>,
    pub(super) opened: Opened,
    /// The junctions' hops that opening replaced.
    replaced: Vec<(EdgeId, NodeId, Hop)>,
}

impl Network {
    pub(super) fn of_junctions(domain: &Domain) -> Self {
        let opened = Opened::Some(FxHashMap::default());
        let nodes = domain
            .hierarchy()
            .junctions()
            .iter()
            .map(|&junction| linked(domain, &opened, junction))
            .collect();
        Self { nodes, opened, replaced: Vec::new() }
    }

    pub(super) fn of_all_triangles(mesh: &Mesh) -> Self {
        let hop = |exit| Hop {
            to: mesh.open_twin(exit).map_or(Port::NONE, |entry| Port(entry.bits())),
            way: Way::diagonal(exit),
        };
        let nodes = mesh.free_triangles().map(|triangle| Node::new(mesh, triangle, hop));
        Self { nodes: nodes.collect(), opened: Opened::All, replaced: Vec::new() }
    }

    pub(super) fn open(&mut self, domain: &Domain, triangle: TriangleId) -> NodeId {
        let hierarchy = domain.hierarchy();
        if let Some(node) = self.opened.node(hierarchy, triangle) {
            return node;
        }
        for (_, link) in hierarchy.exits(triangle) {
            self.open(domain, link.to.triangle());
        }
        let (id, node) = (NodeId(self.nodes.len() as u32), linked(domain, &self.opened, triangle));
        for (exit, link) in hierarchy.exits(triangle) {
            let far = node.hops[exit.side()].to.node();
            let back = Hop { to: id.port(exit.side()), way: link.way.reversed() };
            let old = std::mem::replace(&mut self.nodes[far.index()].hops[link.to.side()], back);
            if far.index() < hierarchy.junctions().len() {
                self.replaced.push((link.to, far, old));
            }
        }
        self.nodes.push(node);
        if let Opened::Some(opened) = &mut self.opened {
            opened.insert(triangle, id);
        }
        id
    }

    /// Undoes all opening, in time that does not depend on the number of junctions.
    pub(super) fn close(&mut self, hierarchy: &Hierarchy) {
        let Opened::Some(opened) = &mut self.opened else { return };
        for (edge, node, hop) in self.replaced.drain(..).rev() {
            self.nodes[node.index()].hops[edge.side()] = hop;
        }
        self.nodes.truncate(hierarchy.junctions().len());
        // A map of many sites must not leave every later search a large table to clear and copy.
        const USUAL: usize = 56;
        opened.clear();
        opened.shrink_to(USUAL);
    }
}

/// A triangle's node, given that all it links to are open.
fn linked(domain: &Domain, opened: &Opened, triangle: TriangleId) -> Node {
    let (mesh, hierarchy) = (&domain.space().mesh, domain.hierarchy());
    let hop = |exit| {
        let link = hierarchy.link(exit);
        let far =
            (link.to != EdgeId::NONE).then(|| opened.node(hierarchy, link.to.triangle())).flatten();
        Hop { to: far.map_or(Port::NONE, |far| far.port(link.to.side())), way: link.way }
    };
    Node::new(mesh, triangle, hop)
}
