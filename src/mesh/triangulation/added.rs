//! The vertices that a mesh has only to keep its triangles short. No result may show one as a corner.

use glam::IVec2;
use rustc_hash::FxHashMap;

use crate::mesh::logged::{LoggedMap, editable};

/// Which vertices a mesh has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Vertices {
    OfWalls,
    /// Also open vertices and stops, which keep a map's labels few.
    WithAdded,
    /// Those only where many slanted edges lie close together. It is for a mesh with costs.
    AddedBesideSlants,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Added {
    /// In open ground. A funnel may bend there by any angle, so paths are pulled taut again.
    Open,
    /// On a long wall. A funnel bends there only by the rounding of a slanted wall to the lattice.
    Stop,
    /// A stop on a side of the bounds. No funnel bends there.
    Side,
    /// An open vertex inside an obstacle. No path meets it.
    Buried,
}

impl Added {
    /// Whether a funnel may bend there.
    fn may_bend(self) -> bool {
        matches!(self, Self::Open | Self::Stop)
    }

    pub(crate) fn is_on_a_wall(self) -> bool {
        matches!(self, Self::Stop | Self::Side)
    }
}

/// By nudged position.
#[derive(Clone, Debug)]
pub(crate) struct AddedVertices {
    kinds: LoggedMap<IVec2, Added>,
    /// How many a funnel may bend at.
    bends: usize,
}

editable!(AddedVertices: kinds; bends);

impl Default for AddedVertices {
    fn default() -> Self {
        Self { kinds: FxHashMap::default().into(), bends: 0 }
    }
}

impl AddedVertices {
    pub(super) fn set(&mut self, point: IVec2, kind: Option<Added>) {
        let bends = |kind: Option<Added>| usize::from(kind.is_some_and(Added::may_bend));
        self.bends = self.bends + bends(kind) - bends(self.kinds.set(point, kind));
    }

    /// False of most meshes.
    #[inline]
    pub(crate) fn may_bend_a_path(&self) -> bool {
        self.bends > 0
    }

    #[inline]
    pub(crate) fn at(&self, point: IVec2) -> Option<Added> {
        self.kinds.get(&point).copied()
    }

    pub(super) fn len(&self) -> usize {
        self.kinds.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (IVec2, Added)> {
        self.kinds.iter().map(|(&point, &kind)| (point, kind))
    }

    pub(super) fn bytes(&self) -> usize {
        self.kinds.len() * (size_of::<(IVec2, Added)>() + 1)
    }
}
