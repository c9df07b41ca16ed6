//! Axis-aligned boxes with whole coordinates on the [lattice](super::lattice), for quick tests of what is near what.

use glam::IVec2;

/// A directed line segment.
pub(crate) type Segment = [IVec2; 2];

/// A box that includes its edges. It is empty if `min` passes `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Extent {
    pub(crate) min: IVec2,
    pub(crate) max: IVec2,
}

impl Extent {
    /// Holds no point, and its union with any box is that box.
    pub(crate) const EMPTY: Self = Self { min: IVec2::MAX, max: IVec2::MIN };

    /// The smallest box that holds a segment.
    #[inline]
    pub(crate) fn of([a, b]: Segment) -> Self {
        Self { min: a.min(b), max: a.max(b) }
    }

    #[inline]
    pub(crate) fn around(points: impl IntoIterator<Item = IVec2>) -> Self {
        points.into_iter().map(|point| Self::of([point; 2])).fold(Self::EMPTY, Self::union)
    }

    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[inline]
    pub(crate) fn grown(self, margin: i32) -> Self {
        let margin = IVec2::splat(margin);
        Self { min: self.min.saturating_sub(margin), max: self.max.saturating_add(margin) }
    }

    pub(crate) fn is_empty(self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    pub(crate) fn longer_side(self) -> u32 {
        self.min.chebyshev_distance(self.max)
    }

    #[inline]
    pub(crate) fn contains(self, point: IVec2) -> bool {
        self.meets(Self { min: point, max: point })
    }

    /// Whether two boxes share a point, if only on their edges.
    #[inline]
    pub(crate) fn meets(self, other: Self) -> bool {
        (self.min.x <= other.max.x)
            & (self.min.y <= other.max.y)
            & (other.min.x <= self.max.x)
            & (other.min.y <= self.max.y)
    }

    /// A key that sorts boxes.
    pub(crate) fn to_array(self) -> [i32; 4] {
        [self.min.x, self.min.y, self.max.x, self.max.y]
    }
}
