//! The distances of one floor's blocks.
//!
//! They lie in one array, in the order in which the search reached them. An allocation for each block would take
//! longer than its sweeps. A repaired table shares that array, and keeps the blocks that it changed in a short one.

use std::sync::Arc;

use glam::IVec2;

use super::{row::Distance, visit::DistanceBlock};
use crate::raster::{TileFloor, block::within_block, scale::Weight};

/// The distance of a tile that no way leads to.
pub const UNREACHED: u64 = u64::MAX;

/// Once repairs have changed one block in this many, a table gets a new array without the outdated ones.
const BLOCKS_FOR_EACH_CHANGED: usize = 16;

/// A table that is kept for the next search keeps room for no more blocks than 1,024 by 1,024 tiles have.
const MOST_SPARE_BLOCKS: usize = 4097;

#[derive(Clone, Debug)]
pub struct Table<D> {
    /// For each block of the floor, its place in `shared` followed by `own`. Place 0 is out of reach all over.
    places: Vec<u32>,
    shared: Arc<Vec<DistanceBlock<D>>>,
    own: Vec<DistanceBlock<D>>,
    /// The weight that a distance of 1 stands for.
    unit: Weight,
}

impl<D: Distance> Table<D> {
    pub fn new() -> Self {
        Self { places: Vec::new(), shared: Arc::default(), own: Vec::new(), unit: 1 }
    }

    /// Readies an empty table for a floor. With `is_for_all`, the search is expected to reach most of that.
    pub fn make_room(&mut self, floor: &TileFloor, unit: Weight, is_for_all: bool) {
        self.unit = unit;
        self.places.resize(floor.frame().block_count(), 0);
        let inner_blocks = (floor.frame().blocks - 2).element_product() as usize;
        self.own.reserve_exact(1 + if is_for_all { inner_blocks } else { 0 });
        self.own.push(DistanceBlock::UNREACHED);
    }

    #[inline]
    pub fn forget(&mut self, block: usize) {
        self.places[block] = 0;
    }

    /// Empties a table that was never [finished](Self::finish), and whose blocks are all [forgotten](Self::forget).
    pub fn clear(&mut self) {
        self.own.clear();
        self.own.shrink_to(MOST_SPARE_BLOCKS);
    }

    pub fn unit(&self) -> Weight {
        self.unit
    }

    #[inline(always)]
    pub fn is_reached(&self, block: usize) -> bool {
        self.places[block] != 0
    }

    #[inline(always)]
    pub fn block(&self, block: usize) -> &DistanceBlock<D> {
        let place = self.places[block] as usize;
        self.shared.get(place).unwrap_or_else(|| &self.own[place - self.shared.len()])
    }

    #[inline(always)]
    pub fn block_mut(&mut self, block: usize) -> &mut DistanceBlock<D> {
        let shared = self.shared.len();
        let place = &mut self.places[block];
        if (*place as usize) < shared.max(1) {
            let old = self.shared.get(*place as usize);
            *place = (shared + self.own.len()) as u32;
            match old {
                Some(old) => self.own.extend_from_slice(std::slice::from_ref(old)),
                None => self.own.push(DistanceBlock::UNREACHED),
            }
        }
        &mut self.own[*place as usize - shared]
    }

    /// A stored distance as a weight, or [`UNREACHED`].
    #[inline(always)]
    pub fn weight_of(&self, distance: D) -> u64 {
        if distance == D::FAR { UNREACHED } else { distance.into() * u64::from(self.unit) }
    }

    /// `None` if the table cannot hold this very weight.
    pub fn stored(&self, weight: u64) -> Option<D> {
        let unit = u64::from(self.unit);
        D::new(weight / unit).filter(|_| weight.is_multiple_of(unit))
    }

    /// A tile's distance as a weight, or [`UNREACHED`].
    #[inline]
    pub fn at(&self, floor: &TileFloor, tile: IVec2) -> u64 {
        let at = within_block(tile);
        self.weight_of(self.block(floor.frame().block_of(tile)).rows[at.y as usize][at.x as usize])
    }

    /// Makes a table cheap to clone, and gives back the memory that it does not need.
    pub fn finish(&mut self) {
        if self.shared.is_empty() {
            let own = std::mem::take(&mut self.own);
            // Shrinking in place would leave the allocator no gap of the size that the next search asks for.
            let is_sparse = own.len() < own.capacity() / 2;
            self.shared = Arc::new(if is_sparse { own.clone() } else { own });
        } else if self.own.len() * BLOCKS_FOR_EACH_CHANGED > self.shared.len() {
            let mut all = Vec::with_capacity(1 + self.places.iter().filter(|&&it| it != 0).count());
            all.push(DistanceBlock::UNREACHED);
            for block in 0..self.places.len() {
                if self.is_reached(block) {
                    all.extend_from_slice(std::slice::from_ref(self.block(block)));
                    self.places[block] = all.len() as u32 - 1;
                }
            }
            self.shared = Arc::new(all);
            self.own.clear();
        }
        self.own.shrink_to_fit();
    }

    pub fn bytes(&self) -> usize {
        let blocks = self.shared.capacity() + self.own.capacity();
        size_of_val(&self.places[..]) + blocks * size_of::<DistanceBlock<D>>()
    }
}
