//! Terrain costs inside the engine: what a unit of length costs, and the edges where that cost changes.

use std::cmp::Ordering;

use crate::base::{extent::Segment, lattice::pack};

/// A positive number or infinity, stored as the bits of an `f32`. Such bits sort as the numbers do, and unlike
/// floats they can be hashed and used as keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cost(u32);

impl Cost {
    pub(crate) const ONE: Self = Self::new(1.0);
    pub(crate) const BLOCKED: Self = Self::new(f32::INFINITY);

    #[inline]
    pub(crate) const fn new(cost: f32) -> Self {
        debug_assert!(cost > 0.0);
        Self(cost.to_bits())
    }

    #[inline]
    pub(crate) fn to_f32(self) -> f32 {
        f32::from_bits(self.0)
    }

    #[inline]
    pub(crate) fn to_f64(self) -> f64 {
        self.to_f32().into()
    }
}

/// An edge between two costs, with the cheaper on its left. It is a wall if the dearer is infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CostBorder {
    pub(crate) ends: Segment,
    /// On the left and on the right.
    pub(crate) costs: [Cost; 2],
}

impl CostBorder {
    /// Sorts by the ends first, which is the order that `Edit::cancelled` gives to plain segments.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        (self.ends.map(pack), self.costs).cmp(&(other.ends.map(pack), other.costs))
    }
}
