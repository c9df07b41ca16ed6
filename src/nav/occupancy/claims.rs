//! [`Claims`]: all that is noted tile by tile. Only tiles with a claim take memory, so the size of a map is no matter.

use std::collections::hash_map::Entry;

use glam::IVec2;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    tile::Tile,
    unit::{JamId, UnitId},
};
use crate::nav::Tag;

/// A unit that is stepping off a tile.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leaving {
    pub unit: UnitId,
    pub offset: IVec2,
}

#[derive(Debug, Default)]
pub(super) struct Claims {
    /// A tile has several holders only where allies pass through each other, or the game has put a fixed unit.
    holders: FxHashMap<Tile, SmallVec<[UnitId; 2]>>,
    leaving: FxHashMap<Tile, SmallVec<[Leaving; 1]>>,
    pub homes: FxHashMap<Tile, UnitId>,
    /// The only unit that may rest on a tile.
    pub reserved: FxHashMap<Tile, Tag>,
    /// The tiles that only the members of a jam may enter.
    pub kept: FxHashMap<Tile, JamId>,
    /// How many routes lead from one tile to another.
    pub flow: FxHashMap<[Tile; 2], u32>,
}

impl Claims {
    #[inline]
    pub fn holders(&self, tile: Tile) -> &[UnitId] {
        self.holders.get(&tile).map_or(&[], |all| all)
    }

    #[inline]
    pub fn hold(&mut self, unit: UnitId, tiles: impl Iterator<Item = Tile>) {
        tiles.for_each(|tile| self.holders.entry(tile).or_default().push(unit));
    }

    /// Undoes one [`Self::hold`] of each tile.
    #[inline]
    pub fn release(&mut self, unit: UnitId, tiles: impl Iterator<Item = Tile>) {
        tiles.for_each(|tile| {
            if let Entry::Occupied(mut all) = self.holders.entry(tile)
                && let Some(index) = all.get().iter().position(|&it| it == unit)
            {
                all.get_mut().remove(index);
                if all.get().is_empty() {
                    all.remove();
                }
            }
        });
    }

    #[inline]
    pub fn leaving(&self, tile: Tile) -> &[Leaving] {
        self.leaving.get(&tile).map_or(&[], |all| all)
    }

    /// Notes that a unit of a size is on its way from one tile to another.
    #[inline]
    pub fn leave(&mut self, unit: UnitId, size: u32, from: Tile, to: Tile) {
        let leaving = Leaving { unit, offset: to.minus(from) };
        let left = from.covered(size).filter(|&it| !to.covers(size, it));
        left.for_each(|tile| self.leaving.entry(tile).or_default().push(leaving));
    }

    /// Notes that a unit has left these tiles for good.
    #[inline]
    pub fn clear_leaving(&mut self, unit: UnitId, tiles: impl Iterator<Item = Tile>) {
        tiles.for_each(|tile| {
            if let Entry::Occupied(mut all) = self.leaving.entry(tile) {
                all.get_mut().retain(|it| it.unit != unit);
                if all.get().is_empty() {
                    all.remove();
                }
            }
        });
    }

    pub fn uncount_flow(&mut self, step: [Tile; 2]) {
        if let Entry::Occupied(mut count) = self.flow.entry(step) {
            *count.get_mut() -= 1;
            if *count.get() == 0 {
                count.remove();
            }
        }
    }
}
