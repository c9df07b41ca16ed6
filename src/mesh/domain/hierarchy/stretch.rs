//! The types for a row of diagonals that a route crosses.
//!
//! A *run* is made of two parts, each a diagonal or a shorter run, so runs form binary trees with diagonals as
//! leaves. A [`Stretch`] names either kind of part, with a direction.

use glam::IVec2;

use crate::mesh::ids::EdgeId;

/// A diagonal or a run of diagonals, in one of its two directions. Bit 0 is set if it is reversed, bit 1 is set for
/// a run, and the rest is the edge or the index of the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stretch(u32);

pub(crate) enum StretchKind {
    /// Forward is out of the edge's triangle.
    Diagonal(EdgeId),
    Run(usize),
}

impl Stretch {
    #[inline]
    pub(crate) fn diagonal(exit: EdgeId) -> Self {
        Self(exit.bits() << 2)
    }

    pub(super) fn run(index: usize) -> Self {
        Self((index as u32) << 2 | 2)
    }

    #[inline]
    pub(crate) fn kind(self) -> StretchKind {
        if self.0 & 2 == 0 {
            StretchKind::Diagonal(EdgeId::from_bits(self.0 >> 2))
        } else {
            StretchKind::Run((self.0 >> 2) as usize)
        }
    }

    #[inline]
    pub(crate) fn is_run(self) -> bool {
        matches!(self.kind(), StretchKind::Run(_))
    }

    #[inline]
    pub(crate) fn is_reversed(self) -> bool {
        self.0 & 1 != 0
    }

    #[inline]
    pub(crate) fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The nudged left and right ends of a diagonal, for a walker who crosses it.
pub(crate) type Portal = [IVec2; 2];

/// Where a run's diagonals are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Storage {
    /// Nowhere, because the run is too long for a slice, or has yet to be stored.
    None,
    /// In a slice that was made for it.
    Own,
    /// In another run's slice.
    Shared,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    /// The two parts of the run. A *copy*, which only repeats one corridor, has the same part twice.
    pub(super) parts: [Stretch; 2],
    /// How many diagonals the run crosses.
    pub(super) len: u32,
    /// Where the run's slice starts in the list of portals.
    pub(super) start: u32,
    pub(super) storage: Storage,
    pub(super) is_stored_reversed: bool,
}

impl Run {
    pub(super) fn new(parts: [Stretch; 2], len: usize) -> Self {
        Self { parts, len: len as u32, start: 0, storage: Storage::None, is_stored_reversed: false }
    }

    #[inline]
    pub(super) fn is_copy(&self) -> bool {
        self.parts[0] == self.parts[1]
    }
}
