//! Upright boxes on the lattice.

use glam::IVec2;

use super::predicates::orient;

/// A directed line segment.
pub(crate) type Segment = [IVec2; 2];

/// A box that includes its edges. It is empty if `min` passes `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Extent {
    pub(crate) min: IVec2,
    pub(crate) max: IVec2,
}

impl Extent {
    pub(crate) const EMPTY: Self = Self { min: IVec2::MAX, max: IVec2::MIN };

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

    #[inline]
    pub(crate) fn meets(self, other: Self) -> bool {
        (self.min.x <= other.max.x)
            & (self.min.y <= other.max.y)
            & (other.min.x <= self.max.x)
            & (other.min.y <= self.max.y)
    }

    /// Whether a segment has a point in the box. Exact.
    #[inline]
    pub(crate) fn meets_segment(self, segment @ [a, b]: Segment) -> bool {
        let own = Self::of(segment);
        self.meets(own) && {
            // Cutting the box down to the segment's own keeps the products within 64 bits.
            let min = self.min.max(own.min);
            let max = self.max.min(own.max);
            let rises = (a.x < b.x) == (a.y < b.y);
            let (low, high) = if rises { (max.y, min.y) } else { (min.y, max.y) };
            let sides = [IVec2::new(min.x, low), IVec2::new(max.x, high)];
            orient(a, b, sides[0]).signum() * orient(a, b, sides[1]).signum() <= 0
        }
    }

    /// A key that sorts boxes.
    pub(crate) fn to_array(self) -> [i32; 4] {
        [self.min.x, self.min.y, self.max.x, self.max.y]
    }
}
