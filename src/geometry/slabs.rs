//! Point location in O(log n) among any triangles, by a persistent search tree.
//!
//! A sweep from left to right keeps the triangles' lower edges in a treap, ordered from bottom to
//! top. A change copies the path to it, so the tree of every slab between two vertices survives.

use glam::IVec2;

use super::{
    mesh::{EdgeId, Mesh, TriangleId},
    predicates::orient,
};

type Tree = Option<u32>;

#[derive(Clone, Copy, Debug)]
struct Node {
    edge: EdgeId,
    /// The edges below this one, and those above.
    children: [Tree; 2],
}

#[derive(Debug, Default)]
pub(super) struct Slabs {
    /// Each slab's left end and tree.
    slabs: Vec<(i32, Tree)>,
    nodes: Vec<Node>,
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
    let (a, b) = (ends(mesh, a), ends(mesh, b));
    if a[0].x >= b[0].x { side(b, a) > 0 } else { side(a, b) < 0 }
}

fn priority(edge: EdgeId) -> u32 {
    let mixed = edge.bits().wrapping_mul(0x9E37_79B9);
    (mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B)
}

impl Slabs {
    pub(super) fn new(mesh: &Mesh, triangles: &[TriangleId]) -> Self {
        let mut events = Vec::new();
        for edge in triangles.iter().flat_map(|triangle| triangle.edges()) {
            let [from, to] = ends(mesh, edge);
            if from.x < to.x {
                events.extend([(from.x, true, edge), (to.x, false, edge)]);
            }
        }
        events.sort_unstable();
        let (mut this, mut tree) = (Self::default(), None);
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
        let (mut tree, mut found) = (self.slabs[slab].1, None);
        while let Some(node) = tree.map(|id| self.nodes[id as usize]) {
            let [from, to] = ends(mesh, node.edge);
            let above = orient(from, to, point) >= 0;
            if above {
                found = Some(node.edge.triangle());
            }
            tree = node.children[usize::from(above)];
        }
        found
    }

    fn with_child(&mut self, mut id: u32, side: usize, child: Tree) -> Tree {
        if id < self.fresh {
            self.nodes.push(self.nodes[id as usize]);
            id = self.nodes.len() as u32 - 1;
        }
        self.nodes[id as usize].children[side] = child;
        Some(id)
    }

    fn insert(&mut self, mesh: &Mesh, tree: Tree, edge: EdgeId) -> Tree {
        match tree.map(|id| (id, self.nodes[id as usize])) {
            Some((id, node)) if priority(node.edge) > priority(edge) => {
                let side = usize::from(is_above(mesh, edge, node.edge));
                let child = self.insert(mesh, node.children[side], edge);
                self.with_child(id, side, child)
            }
            _ => {
                let children = self.split(mesh, tree, edge);
                self.nodes.push(Node { edge, children });
                Some(self.nodes.len() as u32 - 1)
            }
        }
    }

    fn split(&mut self, mesh: &Mesh, tree: Tree, edge: EdgeId) -> [Tree; 2] {
        let Some(id) = tree else { return [None; 2] };
        let node = self.nodes[id as usize];
        let side = usize::from(is_above(mesh, edge, node.edge));
        let mut parts = self.split(mesh, node.children[side], edge);
        parts[1 - side] = self.with_child(id, side, parts[1 - side]);
        parts
    }

    fn remove(&mut self, mesh: &Mesh, tree: Tree, edge: EdgeId) -> Tree {
        let node = self.nodes[tree? as usize];
        if node.edge == edge {
            return self.merge(node.children);
        }
        let side = usize::from(is_above(mesh, edge, node.edge));
        let child = self.remove(mesh, node.children[side], edge);
        self.with_child(tree?, side, child)
    }

    fn merge(&mut self, mut parts: [Tree; 2]) -> Tree {
        let [Some(lower), Some(upper)] = parts else { return parts[0].or(parts[1]) };
        let rank = |id: u32| priority(self.nodes[id as usize].edge);
        let (top, side) = if rank(lower) > rank(upper) { (lower, 1) } else { (upper, 0) };
        parts[1 - side] = self.nodes[top as usize].children[side];
        let child = self.merge(parts);
        self.with_child(top, side, child)
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec2;

    use super::*;
    use crate::{
        Bounds, Clearance, Obstacle, UnionCache,
        geometry::{lattice::Lattice, walls::Walls},
    };

    #[test]
    fn finds_every_triangle_by_its_centroid() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut triangle = || {
            Obstacle::polygon(
                [(); 3].map(|()| Vec2::new(rng.i8(0..40).into(), rng.i8(0..40).into()) / 2.0),
            )
        };
        let obstacles: Vec<Obstacle> = (0..12).map(|_| triangle()).collect();
        let lattice = Lattice::new(Bounds::new(Vec2::ZERO, Vec2::splat(20.0)));
        let walls =
            Walls::new(lattice, &obstacles, None, Clearance::None, &mut UnionCache::default());
        let mesh = Mesh::new(&walls.unwrap(), lattice).unwrap();
        let triangles: Vec<TriangleId> = mesh.all_triangles().collect();
        let slabs = Slabs::new(&mesh, &triangles);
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
