//! The graph that a wavefront runs on: the junctions, and the triangles opened for its sites.
//!
//! Opening a triangle also opens the O(log n) that its shortcuts lead to. Labels leave them only
//! upward, along those shortcuts, and a query meets them on its own way up. A search's target is
//! spliced into its corridor instead, so that labels come down to it.

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;

use crate::{
    Domain,
    domain::hierarchy::{Hierarchy, Stretch},
    geometry::{
        ids::{EdgeId, TriangleId},
        triangulation::mesh::Mesh,
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    #[inline]
    pub(crate) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// A triangle's node where all are open.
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
        Port(self.0 << 2 | side as u32)
    }

    /// Where a site's first label enters the node that holds the site.
    pub(crate) fn within(self) -> Port {
        self.port(3)
    }
}

/// A side of a node's triangle, or its inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Port(u32);

impl Port {
    pub(crate) const NONE: Self = Self(u32::MAX);

    /// A side's port where all triangles are open.
    #[inline]
    pub(crate) fn of(edge: EdgeId) -> Self {
        Self(edge.bits())
    }

    /// The same side of another node.
    pub(crate) fn at(self, node: NodeId) -> Self {
        node.port(self.0 as usize & 3)
    }

    #[inline]
    pub(crate) fn node(self) -> NodeId {
        NodeId(self.0 >> 2)
    }

    #[inline]
    pub(crate) fn side(self) -> Option<usize> {
        Some((self.0 & 3) as usize).filter(|&side| side < 3)
    }

    /// The sides by which a label that came in here may leave.
    #[inline]
    pub(crate) fn onward_sides(self) -> impl Iterator<Item = usize> {
        const ROUND: [u8; 6] = [1, 2, 0, 1, 2, 0];
        let entry = (self.0 & 3) as usize;
        ROUND[entry..entry + 2 + usize::from(entry == 3)].iter().map(|&side| side.into())
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hop {
    pub(crate) to: Port,
    pub(crate) stretch: Stretch,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    /// True, not nudged. A copy, so that a search leaves the mesh alone.
    pub(crate) corners: [IVec2; 3],
    pub(crate) hops: [Hop; 3],
}

impl Node {
    #[inline(always)]
    fn new(mesh: &Mesh, triangle: TriangleId, hop: impl Fn(EdgeId) -> Hop) -> Self {
        let ([a, b, c], corner) =
            (triangle.edges(), |edge| mesh.true_place(mesh.point(mesh.origin(edge))));
        Self { corners: [corner(a), corner(b), corner(c)], hops: [hop(a), hop(b), hop(c)] }
    }
}

/// Which triangles are nodes.
#[derive(Clone, Debug)]
pub(crate) enum Opened {
    /// The junctions, by their own numbers, and these.
    Some(FxHashMap<TriangleId, NodeId>),
    /// Every triangle, by its own number.
    All,
}

impl Opened {
    #[inline]
    pub(crate) fn node(&self, hierarchy: &Hierarchy, triangle: TriangleId) -> Option<NodeId> {
        match self {
            Self::All => Some(NodeId::of(triangle)),
            Self::Some(opened) => hierarchy
                .junction_index(triangle)
                .map(NodeId)
                .or_else(|| opened.get(&triangle).copied()),
        }
    }

    /// Each node's triangle, in a map that is not expanded.
    pub(crate) fn triangles(&self, hierarchy: &Hierarchy) -> Vec<TriangleId> {
        let mut triangles = hierarchy.junctions().to_vec();
        if let Self::Some(opened) = self {
            triangles.resize(triangles.len() + opened.len(), TriangleId(0));
            opened.iter().for_each(|(&triangle, node)| triangles[node.index()] = triangle);
        }
        triangles
    }

    pub(crate) fn bytes(&self) -> usize {
        match self {
            Self::All => 0,
            Self::Some(opened) => opened.capacity() * (size_of::<(TriangleId, NodeId)>() + 1),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Network {
    pub(crate) nodes: Vec<Node>,
    pub(crate) opened: Opened,
    /// The junctions' hops that splicing replaced, with their sides.
    replaced: Vec<(NodeId, usize, Hop)>,
}

impl Network {
    pub(crate) fn of_junctions(domain: &Domain) -> Self {
        let opened = Opened::Some(FxHashMap::default());
        let nodes = domain
            .hierarchy()
            .junctions()
            .iter()
            .map(|&junction| linked(domain, &opened, junction))
            .collect();
        Self { nodes, opened, replaced: Vec::new() }
    }

    pub(crate) fn of_all_triangles(mesh: &Mesh) -> Self {
        let hop = |exit| Hop {
            to: mesh.open_twin(exit).map_or(Port::NONE, Port::of),
            stretch: Stretch::diagonal(exit),
        };
        let nodes = mesh.free_ids().map(|triangle| Node::new(mesh, triangle, hop));
        Self { nodes: nodes.collect(), opened: Opened::All, replaced: Vec::new() }
    }

    /// The true ends of a port's side. The inside of a node has none.
    #[inline]
    pub(crate) fn door(&self, port: Port) -> Option<[DVec2; 2]> {
        let (corners, side) = (&self.nodes[port.node().index()].corners, port.side()?);
        Some([corners[side].into(), corners[(side + 1) % 3].into()])
    }

    pub(crate) fn open(&mut self, domain: &Domain, triangle: TriangleId) -> NodeId {
        self.open_and_tell(domain, triangle, &mut |_| {})
    }

    /// [`Self::open`], which gives `tell` the triangle of each new node in turn.
    pub(crate) fn open_and_tell(
        &mut self,
        domain: &Domain,
        triangle: TriangleId,
        tell: &mut impl FnMut(TriangleId),
    ) -> NodeId {
        let hierarchy = domain.hierarchy();
        if let Some(node) = self.opened.node(hierarchy, triangle) {
            return node;
        }
        for (_, shortcut) in hierarchy.exits(triangle) {
            debug_assert!(hierarchy.rank(shortcut.to.triangle()) > hierarchy.rank(triangle));
            self.open_and_tell(domain, shortcut.to.triangle(), tell);
        }
        tell(triangle);
        let id = NodeId::new(self.nodes.len());
        self.nodes.push(linked(domain, &self.opened, triangle));
        if let Opened::Some(opened) = &mut self.opened {
            opened.insert(triangle, id);
        }
        id
    }

    /// Opens the first triangle of a search, with hops down to it.
    pub(crate) fn splice(&mut self, domain: &Domain, target: TriangleId) -> NodeId {
        let (target, junctions) = (self.open(domain, target), domain.hierarchy().junctions().len());
        for id in (junctions..self.nodes.len()).map(NodeId::new) {
            for (side, Hop { to, stretch }) in self.nodes[id.index()].hops.into_iter().enumerate() {
                let Some(entry) = to.side() else { continue };
                let back = Hop { to: id.port(side), stretch: stretch.reversed() };
                let old = std::mem::replace(&mut self.nodes[to.node().index()].hops[entry], back);
                if to.node().index() < junctions {
                    self.replaced.push((to.node(), entry, old));
                }
            }
        }
        target
    }

    /// Undoes all opening, in time that does not depend on the number of junctions.
    pub(crate) fn close(&mut self, hierarchy: &Hierarchy) {
        let Opened::Some(opened) = &mut self.opened else { return };
        for (node, side, hop) in self.replaced.drain(..).rev() {
            self.nodes[node.index()].hops[side] = hop;
        }
        self.nodes.truncate(hierarchy.junctions().len());
        // A map of many sites must not leave every later search a large table to clear and copy.
        const USUAL: usize = 56;
        opened.clear();
        opened.shrink_to(USUAL);
    }
}

/// A triangle's node, given that all that its shortcuts lead to are open.
fn linked(domain: &Domain, opened: &Opened, triangle: TriangleId) -> Node {
    let (mesh, hierarchy) = (&domain.space().mesh, domain.hierarchy());
    let hop = |exit| {
        let shortcut = hierarchy.shortcut(exit);
        let far = (shortcut.to != EdgeId::NONE)
            .then(|| opened.node(hierarchy, shortcut.to.triangle()))
            .flatten();
        Hop {
            to: far.map_or(Port::NONE, |far| far.port(shortcut.to.side())),
            stretch: shortcut.stretch,
        }
    };
    Node::new(mesh, triangle, hop)
}
