//! Records the *added vertices*: those that a mesh has only to keep its triangles short.
//!
//! They are no corners of any obstacle, so no path or other result may show one as a corner. The
//! *funnel*, which pulls a path taut through a row of triangles, does not know that and may bend at
//! them. Its callers look vertices up here to undo such bends.

use glam::IVec2;
use rustc_hash::FxHashMap;

use crate::mesh::logged::{LoggedMap, editable};

/// Which vertices a mesh has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Vertices {
    /// Only the vertices of walls and borders.
    OfWalls,
    /// Also added vertices, which keep a map small where many obstacles lie close together.
    WithAdded,
    /// Added vertices only where many slanted edges lie close together. This is for a mesh with costs.
    AddedBesideSlants,
}

/// Where an added vertex lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Added {
    /// In open ground. A funnel may bend there by any angle, so paths are pulled taut again.
    Open,
    /// A *stop*, which lies on a long wall. A funnel bends there only as much as rounding to the
    /// lattice has bent a slanted wall.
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

/// The added vertices of a mesh, by their nudged position.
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

    /// Whether a funnel may bend at any added vertex. In most meshes it cannot, and paths skip the
    /// repair.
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
