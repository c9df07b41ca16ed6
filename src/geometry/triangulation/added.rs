//! The vertices that a mesh has only to keep its triangles short. No result may show one as a corner.

use glam::IVec2;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Added {
    /// In open ground. A funnel may bend there by any angle, so paths are pulled taut again.
    Open,
    /// On a long wall. A funnel bends there only by the rounding of a slanted wall to the lattice.
    Stop,
}

/// By nudged position.
#[derive(Debug, Default)]
pub(crate) struct AddedVertices(FxHashMap<IVec2, Added>);

impl AddedVertices {
    pub(super) fn extend(&mut self, points: impl IntoIterator<Item = IVec2>, kind: Added) {
        self.0.extend(points.into_iter().map(|point| (point, kind)));
    }

    /// True of most meshes.
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(crate) fn at(&self, point: IVec2) -> Option<Added> {
        self.0.get(&point).copied()
    }

    #[cfg(test)]
    pub(super) fn points(&self) -> impl Iterator<Item = IVec2> {
        self.0.keys().copied()
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.capacity() * (size_of::<(IVec2, Added)>() + 1)
    }
}
