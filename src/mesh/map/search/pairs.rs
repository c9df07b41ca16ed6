//! Pairs of junctions that form a convex quadrilateral, and so can be one node of a search.
//!
//! ```text
//!   ▒▒▒│   │▒▒▒
//!   ───●───●───      Where four streets meet there are two junctions. Every line between two
//!      │ ╱ │         points of the square is free, so one label serves both, and the *seam*
//!   ───●───●───      between them holds no route back.
//!   ▒▒▒│   │▒▒▒
//! ```
//!
//! Invariant: which junctions pair, and the order of a pair's sides, depend on their corners alone.

use std::sync::Arc;

use super::ports::{NodeId, Port};
use crate::{
    Domain,
    base::{
        lattice::{pack, unnudged},
        predicates::{orient, touch},
    },
    mesh::{
        domain::hierarchy::Hierarchy,
        ids::{EdgeId, TriangleId},
        triangulation::mesh::Mesh,
    },
};

/// For each junction, the ports of its sides. A seam has the port of its node's inside.
#[derive(Clone, Debug)]
pub(crate) struct Pairs(Arc<[[Port; 3]]>);

/// The sides of a node, counter-clockwise. A lone junction has no fourth.
#[derive(Clone, Copy)]
pub(super) struct NodeSides {
    pub(super) first: [EdgeId; 3],
    pub(super) fourth: Option<EdgeId>,
}

impl NodeSides {
    #[inline]
    pub(super) fn of(triangle: TriangleId) -> Self {
        Self { first: triangle.edges(), fourth: None }
    }
}

impl Pairs {
    /// Also returns each node's sides.
    pub(super) fn new(domain: &Domain) -> (Self, Vec<NodeSides>) {
        let mesh = &domain.space().mesh;
        let hierarchy = domain.hierarchy();
        let junctions = hierarchy.junctions();
        let seams = best_seams(mesh, hierarchy);
        let mut ports = vec![[Port::NONE; 3]; junctions.len()];
        let mut nodes = Vec::with_capacity(junctions.len());
        for (index, (&junction, &seam)) in junctions.iter().zip(&seams).enumerate() {
            let node = NodeId::new(nodes.len());
            // Two junctions pair only if each has chosen the seam that they share.
            let partner = seam.and_then(|[near, far]| {
                let other = hierarchy.junction_index(far.triangle())? as usize;
                (seams[other] == Some([far, near])).then_some((other, near, far))
            });
            let Some((other, near, far)) = partner else {
                ports[index] = [node.port(0), node.port(1), node.port(2)];
                nodes.push(NodeSides::of(junction));
                continue;
            };
            let [end, start] = mesh.portal_points(near);
            // The loop meets a pair twice, once from each junction. The seam's direction picks the visit that
            // makes the node.
            if pack(start) < pack(end) {
                for (junction, seam, first) in [(index, near, 0), (other, far, 2)] {
                    ports[junction][seam.side()] = node.within();
                    ports[junction][seam.next().side()] = node.port(first);
                    ports[junction][seam.previous().side()] = node.port(first + 1);
                }
                let first = [near.next(), near.previous(), far.next()];
                nodes.push(NodeSides { first, fourth: Some(far.previous()) });
            }
        }
        (Self(ports.into()), nodes)
    }

    #[inline]
    pub(super) fn port(&self, junction: u32, side: usize) -> Port {
        self.0[junction as usize][side]
    }
}

/// For each junction, both sides of its longest seam with any neighbour.
fn best_seams(mesh: &Mesh, hierarchy: &Hierarchy) -> Vec<Option<[EdgeId; 2]>> {
    let count = hierarchy.junctions().len();
    let mut seams = vec![None; count];
    let mut ranks = vec![(-1, 0); count];
    for (index, &junction) in hierarchy.junctions().iter().enumerate() {
        for (near, shortcut) in hierarchy.exits(junction) {
            let far = shortcut.to;
            // Each diagonal is looked at from one side only, and only if no corridor lies between its
            // junctions.
            if near < far
                && mesh.twin(near) == far
                && let Some(other) = hierarchy.junction_index(far.triangle())
                && let Some(rank) = rank_as_seam(mesh, [near, far])
            {
                for (index, seam) in [(index, [near, far]), (other as usize, [far, near])] {
                    if rank > ranks[index] {
                        seams[index] = Some(seam);
                        ranks[index] = rank;
                    }
                }
            }
        }
    }
    seams
}

/// How good a seam a diagonal is: its squared length, and then its middle to break ties. `None` unless the
/// triangles beside it form a convex quadrilateral.
#[inline]
fn rank_as_seam(mesh: &Mesh, [near, far]: [EdgeId; 2]) -> Option<(i64, i64)> {
    let [a, c] = mesh.portal_points(near);
    let b = mesh.point(mesh.origin(near.previous()));
    let d = mesh.point(mesh.origin(far.previous()));
    // Funnels use the nudged corners and lengths the true ones, so both must be convex.
    let is_convex = orient(b, d, a).signum() * orient(b, d, c).signum() < 0
        && touch([unnudged(a), unnudged(c)], [unnudged(b), unnudged(d)]);
    is_convex.then(|| ((a.as_i64vec2() - c.as_i64vec2()).length_squared(), pack(a) + pack(c)))
}
