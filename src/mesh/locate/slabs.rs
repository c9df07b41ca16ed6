//! Point location in O(log n) among any triangles, however long and thin, by a persistent search tree.
//!
//! Upright lines through all vertices cut the plane into *slabs*. Within a slab no edges cross, so they have an
//! order from bottom to top. A sweep from left to right keeps the triangles' lower edges in that order in an AVL
//! tree. Each change copies only the nodes on the way to it, so the tree of every slab survives and most nodes are
//! shared.

use glam::IVec2;

use crate::{
    base::predicates::orient,
    mesh::{
        ids::{EdgeId, TriangleId},
        triangulation::mesh::Mesh,
    },
};

type Subtree = Option<u32>;

#[derive(Clone, Copy, Debug)]
struct SlabNode {
    edge: EdgeId,
    /// The edges below this one, and those above.
    children: [Subtree; 2],
    height: u8,
}

#[derive(Debug, Default)]
pub(super) struct Slabs {
    /// Each slab's left end and tree.
    slabs: Vec<(i32, Subtree)>,
    nodes: Vec<SlabNode>,
    /// Nodes from here on belong to the slab being built, and change in place.
    fresh: u32,
}

fn ends(mesh: &Mesh, edge: EdgeId) -> [IVec2; 2] {
    [edge, edge.next()].map(|edge| mesh.point(mesh.origin(edge)))
}

/// Whether `a` is above `b` where both span the sweep line.
fn is_above(mesh: &Mesh, a: EdgeId, b: EdgeId) -> bool {
    let side = |[from, to]: [IVec2; 2], [start, end]: [IVec2; 2]| match orient(from, to, start) {
        0 => orient(from, to, end),
        side => side,
    };
    let a = ends(mesh, a);
    let b = ends(mesh, b);
    // Test the edge that starts later against the other, which is sure to span that start.
    if a[0].x >= b[0].x { side(b, a) > 0 } else { side(a, b) < 0 }
}

impl Slabs {
    pub(super) fn new(mesh: &Mesh, triangles: &[TriangleId]) -> Self {
        let mut events = Vec::new();
        for edge in triangles.iter().flat_map(|triangle| triangle.edges()) {
            let [from, to] = ends(mesh, edge);
            // Triangles run counter-clockwise, so an edge that runs to the right has its triangle above it.
            if from.x < to.x {
                events.extend([(from.x, true, edge), (to.x, false, edge)]);
            }
        }
        // At one x, `false` sorts first, so edges that end are removed before those that start are inserted.
        events.sort_unstable();
        let mut this = Self::default();
        let mut tree = None;
        for slab in events.chunk_by(|a, b| a.0 == b.0) {
            this.fresh = this.nodes.len() as u32;
            for &(_, starts, edge) in slab {
                tree = if starts {
                    this.insert(mesh, tree, edge)
                } else {
                    this.remove(mesh, tree, edge)
                };
            }
            this.slabs.push((slab[0].0, tree));
        }
        this
    }

    /// The triangle above the nearest edge under the point.
    pub(super) fn above(&self, mesh: &Mesh, point: IVec2) -> Option<TriangleId> {
        let slab = self.slabs.partition_point(|&(x, _)| x <= point.x).checked_sub(1)?;
        let mut tree = self.slabs[slab].1;
        let mut found = None;
        while let Some(node) = tree.map(|id| self.node(id)) {
            let [from, to] = ends(mesh, node.edge);
            let above = orient(from, to, point) >= 0;
            if above {
                found = Some(node.edge.triangle());
            }
            tree = node.children[usize::from(above)];
        }
        found
    }

    fn node(&self, id: u32) -> SlabNode {
        self.nodes[id as usize]
    }

    fn heights(&self, trees: [Subtree; 2]) -> [u8; 2] {
        trees.map(|tree| tree.map_or(0, |id| self.node(id).height))
    }

    /// The node with another child: a copy, unless it is fresh.
    fn with_child(&mut self, mut id: u32, side: usize, child: Subtree) -> u32 {
        let mut node = self.node(id);
        node.children[side] = child;
        let [low, high] = self.heights(node.children);
        node.height = 1 + low.max(high);
        if id < self.fresh {
            id = self.nodes.len() as u32;
            self.nodes.push(node);
        }
        self.nodes[id as usize] = node;
        id
    }

    /// Lifts a node's child on one side above it.
    fn rotated(&mut self, id: u32, side: usize) -> u32 {
        let Some(child) = self.node(id).children[side] else { return id };
        let lowered = self.with_child(id, side, self.node(child).children[1 - side]);
        self.with_child(child, 1 - side, Some(lowered))
    }

    /// [`Self::with_child`], for a child that has grown or shrunk by at most one level.
    fn balanced(&mut self, id: u32, side: usize, child: Subtree) -> u32 {
        let mut id = self.with_child(id, side, child);
        let heights = self.heights(self.node(id).children);
        let side = usize::from(heights[1] > heights[0]);
        let (Some(taller), 2..) = (self.node(id).children[side], heights[0].abs_diff(heights[1]))
        else {
            return id;
        };
        let below = self.heights(self.node(taller).children);
        // If the taller child leans inward, one rotation would only move the excess to the other side. Turn the
        // child first.
        if below[1 - side] > below[side] {
            let straightened = self.rotated(taller, 1 - side);
            id = self.with_child(id, side, Some(straightened));
        }
        self.rotated(id, side)
    }

    fn insert(&mut self, mesh: &Mesh, tree: Subtree, edge: EdgeId) -> Subtree {
        let Some(id) = tree else {
            self.nodes.push(SlabNode { edge, children: [None; 2], height: 1 });
            return Some(self.nodes.len() as u32 - 1);
        };
        let side = usize::from(is_above(mesh, edge, self.node(id).edge));
        let child = self.insert(mesh, self.node(id).children[side], edge);
        Some(self.balanced(id, side, child))
    }

    fn remove(&mut self, mesh: &Mesh, tree: Subtree, edge: EdgeId) -> Subtree {
        let id = tree?;
        let node = self.node(id);
        if node.edge != edge {
            let side = usize::from(is_above(mesh, edge, node.edge));
            let child = self.remove(mesh, node.children[side], edge);
            return Some(self.balanced(id, side, child));
        }
        let [lower, Some(upper)] = node.children else { return node.children[0] };
        // The next edge above takes the place of the removed one.
        let (next, rest) = self.without_lowest(upper);
        let next = self.with_child(next, 0, lower);
        Some(self.balanced(next, 1, rest))
    }

    /// A tree's lowest node, and the rest of it.
    fn without_lowest(&mut self, id: u32) -> (u32, Subtree) {
        let [Some(lower), _] = self.node(id).children else {
            return (id, self.node(id).children[1]);
        };
        let (lowest, rest) = self.without_lowest(lower);
        (lowest, Some(self.balanced(id, 0, rest)))
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec2;

    use super::*;
    use crate::{
        Bounds, Clearance, Obstacle,
        base::lattice::Lattice,
        mesh::{threads::Threads, triangulation::build::Vertices, union::walls::Walls},
    };

    fn balanced_height(slabs: &Slabs, tree: Subtree) -> u8 {
        let Some(id) = tree else { return 0 };
        let [low, high] = slabs.node(id).children.map(|child| balanced_height(slabs, child));
        assert!(low.abs_diff(high) <= 1);
        1 + low.max(high)
    }

    #[test]
    fn stays_balanced_and_finds_every_triangle_by_its_centroid() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut triangle = || {
            Obstacle::polygon(
                [(); 3].map(|()| Vec2::new(rng.i8(0..40).into(), rng.i8(0..40).into()) / 2.0),
            )
        };
        let obstacles: Vec<Obstacle> = (0..12).map(|_| triangle()).collect();
        let lattice = Lattice::new(Bounds::new(Vec2::ZERO, Vec2::splat(20.0)));
        let walls = Walls::new(lattice, &obstacles, None, Clearance::None, Threads::One);
        let mesh = Mesh::new(&walls.unwrap(), lattice, Vertices::OfWalls, Threads::One).unwrap();
        let triangles: Vec<TriangleId> = mesh.all_triangles().collect();
        let slabs = Slabs::new(&mesh, &triangles);
        for &(_, tree) in &slabs.slabs {
            assert_eq!([balanced_height(&slabs, tree), 0], slabs.heights([tree, None]));
        }
        let mut checked = 0;
        for &triangle in &triangles {
            let point = mesh.centroid(triangle).as_ivec2();
            if triangle
                .edges()
                .map(|edge| ends(&mesh, edge))
                .iter()
                .all(|&[a, b]| orient(a, b, point) > 0)
            {
                assert_eq!(slabs.above(&mesh, point), Some(triangle));
                checked += 1;
            }
        }
        assert!(checked > 100);
    }
}
