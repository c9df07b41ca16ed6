//! [`Tile`], the name of one tile of one floor.

use glam::{IVec2, ivec2};

use crate::Floor;

/// Each axial coordinate has this many bits, which is five times what the limit on coordinates needs.
const BITS: u32 = 20;
const MIDDLE: i32 = 1 << (BITS - 1);

/// A grid's number, a floor and axial coordinates, packed so that hashing and comparing are quick.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tile(u64);

impl Tile {
    /// Coordinates that are out of range become ones that are far beyond any bounds too.
    pub(super) fn new(grid: u8, floor: Floor, at: IVec2) -> Self {
        let at =
            (at.clamp(IVec2::splat(-MIDDLE / 2), IVec2::splat(MIDDLE / 2)) + MIDDLE).as_u64vec2();
        let floor = u64::from(floor.number().cast_unsigned());
        Self((u64::from(grid) << 16 | floor) << (2 * BITS) | at.y << BITS | at.x)
    }

    pub fn floor(self) -> Floor {
        Floor::new((self.0 >> (2 * BITS)) as i16)
    }

    #[inline]
    pub(super) fn axial(self) -> IVec2 {
        let part = |bits: u64| (bits & ((1 << BITS) - 1)) as i32 - MIDDLE;
        ivec2(part(self.0), part(self.0 >> BITS))
    }

    /// The same place on another floor.
    pub(super) fn on_floor(self, floor: Floor) -> Self {
        Self::new((self.0 >> (2 * BITS + 16)) as u8, floor, self.axial())
    }

    #[inline]
    pub fn plus(self, step: IVec2) -> Self {
        Self(self.0.wrapping_add_signed((i64::from(step.y) << BITS) + i64::from(step.x)))
    }

    /// The axial offset from another tile, whatever their floors.
    #[inline]
    pub fn minus(self, other: Self) -> IVec2 {
        self.axial() - other.axial()
    }

    /// The tiles that a unit of this size covers when this is its own.
    #[inline]
    pub fn covered(self, size: u32) -> impl Iterator<Item = Self> + Clone {
        let size = size as i32;
        let first = self.plus(IVec2::splat(-(size - 1) / 2));
        (0..size).flat_map(move |y| (0..size).map(move |x| first.plus(ivec2(x, y))))
    }

    /// Whether a unit of this size covers a tile when this is its own.
    #[inline]
    pub(super) fn covers(self, size: u32, tile: Self) -> bool {
        let size = size as i32;
        let offset = tile.minus(self) + (size - 1) / 2;
        self.0 >> (2 * BITS) == tile.0 >> (2 * BITS)
            && offset.min_element() >= 0
            && offset.max_element() < size
    }
}

impl std::fmt::Debug for Tile {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} on {}", self.axial(), self.floor())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_across_zero_keep_the_floor_and_a_unit_covers_just_its_square() {
        let tile = Tile::new(3, Floor::new(-2), ivec2(0, -1)).plus(ivec2(-1, 1));
        assert_eq!(tile, Tile::new(3, Floor::new(-2), ivec2(-1, 0)));
        assert_eq!((tile.floor(), tile.axial()), (Floor::new(-2), ivec2(-1, 0)));
        for size in 1..5 {
            let covered: Vec<Tile> = tile.covered(9).filter(|&it| tile.covers(size, it)).collect();
            assert!(tile.covered(size).eq(covered));
        }
        assert!(!tile.covers(1, Tile::new(3, Floor::GROUND, ivec2(-1, 0))));
    }
}
