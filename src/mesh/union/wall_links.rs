//! Stores the walls of a domain that is being edited, as doubly linked lists that close into rings.

use slab::Slab;

use crate::base::extent::Segment;

/// Names a closed loop of walls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RingId(pub(crate) u32);

impl RingId {
    /// The ring of a wall that an edit has just added.
    pub(super) const NONE: Self = Self(u32::MAX);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct WallId(pub(super) u32);

#[derive(Clone, Copy)]
pub(crate) struct Wall {
    /// With free space on the left.
    pub(crate) ends: Segment,
    /// The wall that starts where this wall ends.
    pub(crate) next: WallId,
    pub(crate) previous: WallId,
    pub(crate) ring: RingId,
}

/// All walls, by id. The id of a removed wall is used again.
#[derive(Default)]
pub(crate) struct WallLinks(Slab<Wall>);

impl std::ops::Index<WallId> for WallLinks {
    type Output = Wall;

    #[inline]
    fn index(&self, id: WallId) -> &Wall {
        &self.0[id.0 as usize]
    }
}

impl std::ops::IndexMut<WallId> for WallLinks {
    #[inline]
    fn index_mut(&mut self, id: WallId) -> &mut Wall {
        &mut self.0[id.0 as usize]
    }
}

impl WallLinks {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn reserve(&mut self, additional: usize) {
        self.0.reserve(additional);
    }

    /// Adds a wall that is linked only to itself, and is in no ring yet.
    pub(super) fn insert(&mut self, ends: Segment) -> WallId {
        let id = WallId(self.0.vacant_key() as u32);
        self.0.insert(Wall { ends, next: id, previous: id, ring: RingId::NONE });
        id
    }

    pub(super) fn remove(&mut self, id: WallId) -> Wall {
        self.0.remove(id.0 as usize)
    }

    /// `None` if the wall has been removed.
    pub(super) fn get(&self, id: WallId) -> Option<&Wall> {
        self.0.get(id.0 as usize)
    }
}
