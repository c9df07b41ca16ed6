//! The triangulation while it is being built, in a form that is quick to change.
//!
//! Its triangles are called *faces*, to tell them from those of the finished mesh. An edge that is not
//! a wall is a *diagonal*, and an edge's *twin* is the same edge in the neighbouring face.

use glam::IVec2;

use crate::{
    base::predicates::in_circle,
    mesh::ids::{EdgeId, TriangleId, VertexId},
};

/// What is across an edge: the twin in the low 30 bits, and two flags for walls above those.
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

    /// For an edge that is no wall, and has this twin.
    #[inline]
    pub(super) fn diagonal(twin: EdgeId) -> Self {
        Self(twin.bits())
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

pub(super) struct Triangulation {
    pub(super) points: Vec<IVec2>,
    pub(super) faces: Vec<Face>,
}

impl Triangulation {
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

    /// Flips a diagonal if it fails the Delaunay test, and then returns the twin's triangle. Afterwards
    /// the last corner of both triangles is `near`, and their side 0 is an edge that the twin's
    /// triangle had.
    ///
    /// ```text
    ///       near             near
    ///      ╱    ╲           ╱ │  ╲
    ///     a ───→ b    ⇒    a  │   b        `edge` runs from a to b
    ///      ╲    ╱           ╲ │  ╱
    ///       far              far
    /// ```
    #[inline]
    pub(super) fn flip_if_illegal(&mut self, edge: EdgeId) -> Option<TriangleId> {
        let twin = Some(self.across(edge)).filter(|across| !across.is_wall())?.twin()?;
        let outer = [edge.next(), edge.previous(), twin.next(), twin.previous()];
        // These spell out their arrays because `array::map` stays a call here.
        let origin = |i: usize| self.origin(outer[i]);
        let across = |i: usize| self.across(outer[i]);
        let [b, near, a, far] = [origin(0), origin(1), origin(2), origin(3)];
        if !in_circle(self.point(a), self.point(b), self.point(near), self.point(far)) {
            return None;
        }
        let [b_near, near_a, a_far, far_b] = [across(0), across(1), across(2), across(3)];
        let first = edge.triangle();
        let second = twin.triangle();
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
