//! Indices of the vertices, triangles, edges and components of a triangulation, each with a type of its own.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VertexId(pub(crate) u32);

impl VertexId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TriangleId(pub(crate) u32);

impl TriangleId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn edge(self, side: usize) -> EdgeId {
        debug_assert!(side < 3);
        EdgeId(self.0 << 2 | side as u32)
    }

    #[inline]
    pub(crate) fn edges(self) -> [EdgeId; 3] {
        [self.edge(0), self.edge(1), self.edge(2)]
    }
}

/// One side of a triangle, running counter-clockwise around it. An edge between two triangles has two ids, which
/// are each other's *twins*. The two low bits are the side, from 0 to 2, and the rest is the triangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EdgeId(u32);

impl EdgeId {
    pub(crate) const NONE: Self = Self(u32::MAX);

    #[inline]
    pub(crate) fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// Less than four times the number of triangles, so also an index for tables of edges.
    #[inline]
    pub(crate) fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub(crate) fn triangle(self) -> TriangleId {
        TriangleId(self.0 >> 2)
    }

    #[inline]
    pub(crate) fn side(self) -> usize {
        (self.0 & 3) as usize
    }

    #[inline]
    pub(crate) fn next(self) -> Self {
        // The constant is a table of two-bit entries, read from the right: side 0 gives 1, 1 gives 2, and 2 gives
        // 0. That takes neither a branch nor a division.
        Self(self.0 & !3 | 0b00_10_01 >> (2 * (self.0 & 3)) & 3)
    }

    /// The side that is zero, one or two further round.
    #[inline]
    pub(crate) fn turned(self, sides: usize) -> Self {
        Self(self.0 & !3 | 0b01_00_10_01_00 >> (2 * ((self.0 & 3) + sides as u32)) & 3)
    }

    #[inline]
    pub(crate) fn previous(self) -> Self {
        Self(self.0 & !3 | 0b01_00_10 >> (2 * (self.0 & 3)) & 3)
    }
}

/// A connected part of free space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ComponentId(pub(crate) u32);

impl ComponentId {
    /// The component of an unused slot, or of a new triangle that an edit has yet to label.
    pub(crate) const NONE: Self = Self(u32::MAX);
}
