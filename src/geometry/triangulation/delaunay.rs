//! The Delaunay triangulation of the frame and all wall vertices, by insertion.
//!
//! Vertices go in coarse to fine along a Hilbert curve, so each costs a short walk and a small cavity
//! however the obstacles are shaped, and triangles that are near each other are stored so.

use glam::IVec2;

use crate::geometry::{
    ids::{EdgeId, TriangleId, VertexId},
    lattice::rectangle,
    predicates::{in_circle, orient, sides_beyond},
};

/// What is across an edge, and whether the edge is a wall.
#[derive(Clone, Copy)]
pub(super) struct Across(u32);

impl Across {
    pub(super) const NOTHING: Self = Self(Self::TWIN);
    const TWIN: u32 = (1 << 30) - 1;
    const WALL: u32 = 1 << 30;
    const FREE_SIDE: u32 = 1 << 31;

    #[inline]
    pub(super) fn twin(self) -> Option<EdgeId> {
        (self.0 & Self::TWIN != Self::TWIN).then(|| EdgeId::from_bits(self.0 & Self::TWIN))
    }

    #[inline]
    pub(super) fn is_wall(self) -> bool {
        self.0 & Self::WALL != 0
    }

    /// Whether this is a wall with free space on the near side.
    pub(super) fn is_free_side(self) -> bool {
        self.0 & Self::FREE_SIDE != 0
    }
}

#[derive(Clone, Copy)]
pub(super) struct Face {
    /// Counter-clockwise. Edge `i` runs from corner `i` to the next.
    pub(super) corners: [VertexId; 3],
    pub(super) across: [Across; 3],
}

impl Face {
    pub(super) const UNUSED: Self =
        Self { corners: [VertexId(0); 3], across: [Across::NOTHING; 3] };

    pub(super) fn is_used(&self) -> bool {
        self.corners[0] != self.corners[1]
    }
}

/// A triangulation while it is being built.
pub(super) struct Triangulation {
    pub(super) points: Vec<IVec2>,
    pub(super) faces: Vec<Face>,
}

/// Buffers for one insertion.
struct Cavity {
    /// Edges of removed triangles, in the order that they are tested.
    edges: Vec<EdgeId>,
    /// The ends of each edge that stays, and what is across it.
    rim: Vec<([VertexId; 2], Across)>,
    /// The removed triangles, and then two new ones.
    slots: Vec<TriangleId>,
    /// For each vertex of the rim, the new triangle that starts at it.
    fan: Vec<TriangleId>,
}

impl Triangulation {
    /// The points must be distinct, in Hilbert order and strictly inside the frame.
    pub(super) fn new(mut points: Vec<IVec2>, frame: [IVec2; 2]) -> Self {
        let count = points.len();
        points.extend(rectangle(frame));
        let mut this = Self { points, faces: vec![Face::UNUSED; 2 * count + 2] };
        let [a, b, c, d] = [0, 1, 2, 3].map(|i| VertexId(count as u32 + i));
        let [lower, upper] = [0, 1].map(|i| TriangleId(2 * count as u32 + i));
        this.faces[lower.index()].corners = [c, a, b];
        this.faces[upper.index()].corners = [a, c, d];
        this.join(lower.edge(0), upper.edge(0));

        let mut near = lower;
        let mut cavity = Cavity {
            edges: Vec::new(),
            rim: Vec::new(),
            slots: Vec::new(),
            fan: vec![lower; count + 4],
        };
        let coarsest = count.max(1).ilog2() / 3 * 3;
        for level in (0..=coarsest).rev().step_by(3) {
            let is_new = |&(i, _): &(usize, usize)| level == coarsest || i % 8 != 0;
            for (_, vertex) in (0..count).step_by(1 << level).enumerate().filter(is_new) {
                near = this.walk(near, this.points[vertex]);
                this.insert(VertexId(vertex as u32), near, &mut cavity);
                near = TriangleId(2 * vertex as u32);
            }
        }
        this
    }

    #[inline]
    pub(super) fn origin(&self, edge: EdgeId) -> VertexId {
        self.faces[edge.triangle().index()].corners[edge.side()]
    }

    #[inline]
    pub(super) fn point(&self, vertex: VertexId) -> IVec2 {
        self.points[vertex.index()]
    }

    #[inline]
    pub(super) fn across(&self, edge: EdgeId) -> Across {
        self.faces[edge.triangle().index()].across[edge.side()]
    }

    #[inline]
    fn across_mut(&mut self, edge: EdgeId) -> &mut Across {
        &mut self.faces[edge.triangle().index()].across[edge.side()]
    }

    /// Makes two edges the sides of one diagonal.
    #[inline]
    pub(super) fn join(&mut self, a: EdgeId, b: EdgeId) {
        *self.across_mut(a) = Across(b.bits());
        *self.across_mut(b) = Across(a.bits());
    }

    /// Puts `edge` in the place of the edge that had `across`.
    #[inline]
    pub(super) fn adopt(&mut self, edge: EdgeId, across: Across) {
        *self.across_mut(edge) = across;
        if let Some(twin) = across.twin() {
            let back = self.across_mut(twin);
            back.0 = back.0 & !Across::TWIN | edge.bits();
        }
    }

    /// Marks a wall with free space on the side of `edge`.
    pub(super) fn make_wall(&mut self, edge: EdgeId) {
        self.across_mut(edge).0 |= Across::WALL | Across::FREE_SIDE;
        if let Some(twin) = self.across(edge).twin() {
            self.across_mut(twin).0 |= Across::WALL;
        }
    }

    /// In a Delaunay triangulation, always stepping toward the point never goes in a circle.
    fn walk(&self, mut triangle: TriangleId, point: IVec2) -> TriangleId {
        loop {
            let face = &self.faces[triangle.index()];
            let corner = |i: usize| self.point(face.corners[i]);
            let side = sides_beyond([corner(0), corner(1), corner(2)], point).trailing_zeros();
            match face.across.get(side as usize).and_then(|across| across.twin()) {
                Some(twin) => triangle = twin.triangle(),
                None => return triangle,
            }
        }
    }

    /// Removes the triangles whose circles hold the vertex, and fans out from it to their rim. A
    /// circle test's outcome only moves counters, because a branch on it would be mispredicted half
    /// of the time.
    fn insert(&mut self, vertex: VertexId, triangle: TriangleId, cavity: &mut Cavity) {
        let Cavity { edges, rim, slots, fan } = cavity;
        let point = self.point(vertex);
        let (mut tested, mut removed) = (0, 1);
        while tested < 2 * removed + 1 {
            if edges.len() < 2 * removed + 3 {
                edges.resize(4 * removed + 6, EdgeId::NONE);
                rim.resize(edges.len(), ([vertex; 2], Across::NOTHING));
                slots.resize(edges.len(), triangle);
            }
            if tested == 0 {
                edges[..3].copy_from_slice(&triangle.edges());
                slots[0] = triangle;
            }
            let edge = edges[tested];
            let (ends, across) = ([self.origin(edge), self.origin(edge.next())], self.across(edge));
            rim[tested + 1 - removed] = (ends, across);
            tested += 1;
            if let Some(twin) = across.twin() {
                let far = self.point(self.origin(twin.previous()));
                edges[2 * removed + 1..][..2].copy_from_slice(&[twin.next(), twin.previous()]);
                slots[removed] = twin.triangle();
                removed +=
                    usize::from(in_circle(self.point(ends[1]), self.point(ends[0]), far, point));
            }
        }
        slots[removed..][..2]
            .copy_from_slice(&[TriangleId(2 * vertex.0), TriangleId(2 * vertex.0 + 1)]);
        let parts = rim[..removed + 2].iter().zip(&*slots);
        for (&([from, to], across), &part) in parts.clone() {
            debug_assert!(
                orient(self.point(from), self.point(to), point) > 0,
                "the vertex sees its rim"
            );
            self.faces[part.index()].corners = [from, to, vertex];
            self.adopt(part.edge(0), across);
            fan[from.index()] = part;
        }
        for (&([_, to], _), &part) in parts {
            self.join(part.edge(1), fan[to.index()].edge(2));
        }
    }

    /// Flips a diagonal that is not Delaunay, and returns the other triangle. Both triangles then
    /// have the corner that faced `edge` last, and their side 0 is one that the other triangle had.
    #[inline]
    pub(super) fn flip_if_illegal(&mut self, edge: EdgeId) -> Option<TriangleId> {
        let twin = Some(self.across(edge)).filter(|across| !across.is_wall())?.twin()?;
        let outer = [edge.next(), edge.previous(), twin.next(), twin.previous()];
        let [b, near, a, far] = outer.map(|edge| self.origin(edge));
        if !in_circle(self.point(a), self.point(b), self.point(near), self.point(far)) {
            return None;
        }
        let [b_near, near_a, a_far, far_b] = outer.map(|edge| self.across(edge));
        let (first, second) = (edge.triangle(), twin.triangle());
        self.faces[first.index()].corners = [a, far, near];
        self.faces[second.index()].corners = [far, b, near];
        self.adopt(first.edge(0), a_far);
        self.adopt(first.edge(2), near_a);
        self.adopt(second.edge(0), far_b);
        self.adopt(second.edge(1), b_near);
        self.join(first.edge(1), second.edge(2));
        Some(second)
    }
}
