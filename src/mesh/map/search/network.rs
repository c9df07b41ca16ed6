//! The graph that a search runs on. Its nodes are the *junctions*, which are the triangles where three
//! corridors meet, alone or in [pairs](super::pairs). A triangle within a corridor becomes a node only when it
//! is *opened*, because it holds a site.
//!
//! Opening a triangle also opens the O(log n) that its shortcuts lead to. Labels leave them only
//! upward, along those shortcuts, and a query meets them on its own way up. A search's target is
//! spliced into its corridor instead, so that labels come down to it.

use glam::{DVec2, IVec2, Vec2};
use rustc_hash::FxHashMap;

use super::pairs::{NodeSides, Pairs};
pub(crate) use super::ports::{NodeId, Port};
use crate::{
    Domain,
    mesh::{
        domain::hierarchy::{Hierarchy, Shortcut, Stretch},
        ids::{EdgeId, TriangleId},
        triangulation::mesh::Mesh,
    },
};

/// The way from one side of a node to the next node. `to` is `NONE` at a wall or a dead end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hop {
    pub(crate) to: Port,
    pub(crate) stretch: Stretch,
}

/// A triangle, or a convex quadrilateral.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    /// The true corners, without the nudge that the lattice gives walls. They are copied here so that a search
    /// need not read the mesh. A triangle repeats its first corner as the fourth.
    pub(crate) corners: [IVec2; 4],
    pub(crate) hops: [Hop; 4],
    /// The mean of its corners, as precise as the lanes that break ties.
    pub(crate) middle: Vec2,
    sides: u8,
}

impl Node {
    #[inline(always)]
    fn new(mesh: &Mesh, sides: NodeSides, hop: impl Fn(EdgeId) -> Hop) -> Self {
        let NodeSides { first: [a, b, c], fourth } = sides;
        let corner = |edge| mesh.true_place(mesh.point(mesh.origin(edge)));
        let last = fourth.map_or(Hop { to: Port::NONE, stretch: Stretch::diagonal(a) }, &hop);
        let corners = [corner(a), corner(b), corner(c), corner(fourth.unwrap_or(a))];
        let sides = 3 + u8::from(fourth.is_some());
        let sum: DVec2 = corners[..sides.into()].iter().map(|corner| corner.as_dvec2()).sum();
        let middle = (sum / f64::from(sides)).as_vec2();
        Self { corners, hops: [hop(a), hop(b), hop(c), last], middle, sides }
    }

    /// The sides by which a label that came in by a port may leave.
    #[inline(always)]
    pub(crate) fn onward_sides(&self, port: Port) -> impl Iterator<Item = usize> + use<> {
        // The table is indexed by the number of sides and then by the entry. Each number lists sides in two
        // bits each, from the lowest bits up, and a leading one ends the list. So `0b1_10_01` is side 1, then
        // side 2.
        const ORDERS: [[u16; 8]; 2] = [
            [0b1_10_01, 0b1_00_10, 0b1_01_00, 1, 0b1_00_10_01, 1, 1, 1],
            [0b1_11_10_01, 0b1_00_11_10, 0b1_01_00_11, 0b1_10_01_00, 0b1_00_11_10_01, 1, 1, 1],
        ];
        let mut order = ORDERS[usize::from(self.sides == 4)][port.slot()];
        std::iter::from_fn(move || {
            let side = (order > 1).then_some(usize::from(order & 3));
            order >>= 2;
            side
        })
    }
}

/// Which triangles are nodes.
#[derive(Clone, Debug)]
pub(crate) enum Opened {
    /// The triangles in the table, and all junctions. A junction's node has the junction's own index, unless
    /// there are pairs.
    Some(FxHashMap<TriangleId, NodeId>, Option<Pairs>),
    /// Every triangle, by its own number.
    All,
}

impl Opened {
    #[inline]
    pub(crate) fn node(&self, hierarchy: &Hierarchy, triangle: TriangleId) -> Option<NodeId> {
        self.port(hierarchy, triangle.edge(0)).map(Port::node)
    }

    /// The port of a side, if its triangle is open.
    #[inline]
    pub(crate) fn port(&self, hierarchy: &Hierarchy, edge: EdgeId) -> Option<Port> {
        let Self::Some(opened, pairs) = self else { return Some(Port::of(edge)) };
        match (hierarchy.junction_index(edge.triangle()), pairs) {
            (Some(junction), Some(pairs)) => Some(pairs.port(junction, edge.side())),
            (Some(junction), None) => Some(NodeId::new(junction as usize).port(edge.side())),
            (None, _) => Some(opened.get(&edge.triangle())?.port(edge.side())),
        }
    }

    pub(crate) fn has_pairs(&self) -> bool {
        matches!(self, Self::Some(_, Some(_)))
    }

    /// Each node's triangle, in a map that is not expanded and has no pairs.
    pub(crate) fn triangles(&self, hierarchy: &Hierarchy) -> Vec<TriangleId> {
        let mut triangles = hierarchy.junctions().to_vec();
        debug_assert!(!self.has_pairs());
        if let Self::Some(opened, _) = self {
            triangles.resize(triangles.len() + opened.len(), TriangleId(0));
            opened.iter().for_each(|(&triangle, node)| triangles[node.index()] = triangle);
        }
        triangles
    }

    pub(crate) fn bytes(&self) -> usize {
        match self {
            Self::All => 0,
            Self::Some(opened, _) => opened.capacity() * (size_of::<(TriangleId, NodeId)>() + 1),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Network {
    pub(crate) nodes: Vec<Node>,
    pub(crate) opened: Opened,
    /// How many nodes are junctions or pairs of them. They come first.
    junctions: usize,
    /// The junctions' hops that splicing replaced, with their sides.
    replaced: Vec<(NodeId, usize, Hop)>,
}

impl Network {
    pub(crate) fn of_junctions(domain: &Domain) -> Self {
        let junctions = domain.hierarchy().junctions().iter();
        Self::of_nodes(domain, junctions.map(|&junction| NodeSides::of(junction)), None)
    }

    pub(crate) fn of_pairs(domain: &Domain) -> Self {
        let (pairs, nodes) = Pairs::new(domain);
        Self::of_nodes(domain, nodes.into_iter(), Some(pairs))
    }

    fn of_nodes(
        domain: &Domain,
        sides: impl Iterator<Item = NodeSides>,
        pairs: Option<Pairs>,
    ) -> Self {
        let opened = Opened::Some(FxHashMap::default(), pairs);
        let nodes: Vec<_> = sides.map(|sides| node_with_hops(domain, &opened, sides)).collect();
        Self { junctions: nodes.len(), nodes, opened, replaced: Vec::new() }
    }

    pub(crate) fn of_all_triangles(mesh: &Mesh) -> Self {
        let hop = |exit| Hop {
            to: mesh.open_twin(exit).map_or(Port::NONE, Port::of),
            stretch: Stretch::diagonal(exit),
        };
        let nodes = mesh.free_ids().map(|triangle| Node::new(mesh, NodeSides::of(triangle), hop));
        Self { nodes: nodes.collect(), opened: Opened::All, junctions: 0, replaced: Vec::new() }
    }

    /// The true ends of a port's side. The inside of a node has none.
    #[inline]
    pub(crate) fn door(&self, port: Port) -> Option<[DVec2; 2]> {
        let corners = &self.nodes[port.node().index()].corners;
        let side = port.side()?;
        Some([corners[side].into(), corners[(side + 1) % 4].into()])
    }

    /// Makes a triangle a node, with all that its shortcuts lead to.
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
        // The new node's hops need the ids of the nodes that they lead to, so those are opened first.
        for (_, shortcut) in hierarchy.exits(triangle) {
            debug_assert!(hierarchy.rank(shortcut.to.triangle()) > hierarchy.rank(triangle));
            self.open_and_tell(domain, shortcut.to.triangle(), tell);
        }
        tell(triangle);
        let id = NodeId::new(self.nodes.len());
        self.nodes.push(node_with_hops(domain, &self.opened, NodeSides::of(triangle)));
        if let Opened::Some(opened, _) = &mut self.opened {
            opened.insert(triangle, id);
        }
        id
    }

    /// Opens the target of a search, and turns the hops that lead up from it into hops that also lead down to
    /// it. No other triangle may have been opened yet.
    pub(crate) fn splice(&mut self, domain: &Domain, target: TriangleId) -> NodeId {
        let target = self.open(domain, target);
        let junctions = self.junctions;
        for id in (junctions..self.nodes.len()).map(NodeId::new) {
            for (side, Hop { to, stretch }) in self.nodes[id.index()].hops.into_iter().enumerate() {
                let Some(entry) = to.side() else { continue };
                let back = Hop { to: id.port(side), stretch: stretch.reversed() };
                let old = std::mem::replace(&mut self.nodes[to.node().index()].hops[entry], back);
                // Opened nodes are thrown away by `close`, so only a junction's hop needs to be restored.
                if to.node().index() < junctions {
                    self.replaced.push((to.node(), entry, old));
                }
            }
        }
        target
    }

    /// Undoes all opening, in time that does not depend on the number of junctions.
    pub(crate) fn close(&mut self) {
        let Opened::Some(opened, _) = &mut self.opened else { return };
        for (node, side, hop) in self.replaced.drain(..).rev() {
            self.nodes[node.index()].hops[side] = hop;
        }
        self.nodes.truncate(self.junctions);
        // A map of many sites must not leave every later search a large table to clear and copy.
        const USUAL: usize = 56;
        opened.clear();
        opened.shrink_to(USUAL);
    }
}

/// The node with these sides. Every triangle that their shortcuts lead to must be open already.
#[inline]
fn node_with_hops(domain: &Domain, opened: &Opened, sides: NodeSides) -> Node {
    let mesh = &domain.space().mesh;
    let hierarchy = domain.hierarchy();
    let hop = |exit| {
        let Shortcut { to, stretch } = hierarchy.shortcut(exit);
        let far = (to != EdgeId::NONE).then(|| opened.port(hierarchy, to)).flatten();
        Hop { to: far.unwrap_or(Port::NONE), stretch }
    };
    Node::new(mesh, sides, hop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_leaves_by_every_side_but_its_entry_in_turn() {
        let hop = Hop { to: Port::NONE, stretch: Stretch::diagonal(TriangleId(0).edge(0)) };
        let id = NodeId::new(7);
        for sides in [3, 4] {
            let node =
                Node { corners: [IVec2::ZERO; 4], hops: [hop; 4], middle: Vec2::ZERO, sides };
            let sides = usize::from(sides);
            for entry in 0..sides {
                let others = (1..sides).map(|step| (entry + step) % sides);
                assert!(node.onward_sides(id.port(entry)).eq(others));
            }
            assert_eq!(node.onward_sides(id.within()).count(), sides);
        }
    }
}
