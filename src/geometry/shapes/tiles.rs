//! Tile grids, and the outlines between their free and blocked tiles.

use glam::{IVec2, UVec2, Vec2};

use super::Bounds;
use crate::{
    ShapeError,
    limits::{MAX_GRID_SIDE, MAX_GRID_TILES},
};

/// A rectangle of free and blocked tiles.
///
/// Tile `(x, y)` covers the unit square from `(x, y)` to `(x + 1, y + 1)`, so `y` counts up from
/// the bottom. Give its [`Obstacle`](crate::Obstacle) a transform for another size or place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TileGrid {
    size: UVec2,
    /// One bit a tile. Each row has at least one spare bit, always clear.
    blocked: Vec<u64>,
}

impl TileGrid {
    /// A grid of free tiles.
    ///
    /// # Errors
    /// If a side is zero, or the grid passes the [`limits`](crate::limits).
    pub fn new(width: u32, height: u32) -> Result<Self, ShapeError> {
        let fits = |side| (1..=MAX_GRID_SIDE).contains(&side);
        if !fits(width) || !fits(height) || u64::from(width) * u64::from(height) > MAX_GRID_TILES {
            return Err(ShapeError::BadGridSize(width, height));
        }
        let blocked = vec![0; (width as usize / 64 + 1) * height as usize];
        Ok(Self { size: UVec2::new(width, height), blocked })
    }

    /// Width and height in tiles.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// The rectangle that the tiles cover.
    pub fn bounds(&self) -> Bounds {
        Bounds::new(Vec2::ZERO, self.size.as_vec2())
    }

    /// Whether the tile is blocked. Tiles outside the grid are not.
    pub fn is_blocked(&self, tile: UVec2) -> bool {
        self.bit(tile).is_some_and(|(word, mask)| self.blocked[word] & mask != 0)
    }

    /// Blocks or clears a tile. Returns `false`, and changes nothing, if it is outside the grid.
    pub fn set_blocked(&mut self, tile: UVec2, blocked: bool) -> bool {
        let Some((word, mask)) = self.bit(tile) else { return false };
        if blocked {
            self.blocked[word] |= mask;
        } else {
            self.blocked[word] &= !mask;
        }
        true
    }

    /// The tiles that are blocked here and free in another grid of the same size.
    #[cfg(feature = "plugin")]
    pub(crate) fn without(&self, other: &Self) -> Self {
        let words = self.blocked.iter().zip(&other.blocked);
        Self { size: self.size, blocked: words.map(|(own, other)| own & !other).collect() }
    }

    fn words_per_row(&self) -> usize {
        self.size.x as usize / 64 + 1
    }

    fn bit(&self, tile: UVec2) -> Option<(usize, u64)> {
        let word = || tile.y as usize * self.words_per_row() + tile.x as usize / 64;
        tile.cmplt(self.size).all().then(|| (word(), 1 << (tile.x % 64)))
    }

    /// One word of the blocked tiles or of the free ones. Outside the grid there are neither.
    fn word(&self, of: Tiles, y: i32, index: usize) -> u64 {
        if y < 0 || y >= self.size.y as i32 {
            return 0;
        }
        let bits = self.blocked[y as usize * self.words_per_row() + index];
        match of {
            Tiles::Blocked => bits,
            Tiles::Free if index + 1 < self.words_per_row() => !bits,
            Tiles::Free => !bits & ((1 << (self.size.x % 64)) - 1),
        }
    }

    /// An upper bound on the corners of the outlines, at most twice too high, without tracing them.
    pub(crate) fn corner_bound(&self) -> usize {
        let mut count = 0;
        for y in 0..=self.size.y as i32 {
            let mut carry = [0, 0];
            for index in 0..self.words_per_row() {
                let rows = [y - 1, y].map(|y| self.word(Tiles::Blocked, y, index));
                // A bit is set where a row changes between free and blocked. An outline turns where
                // only one of two rows does, and twice where they change in opposite ways.
                let [below, above] = [0, 1].map(|i| rows[i] ^ (rows[i] << 1 | carry[i]));
                let pinches = below & above & (rows[0] ^ rows[1]);
                count += ((below ^ above).count_ones() + 2 * pinches.count_ones()) as usize;
                carry = rows.map(|row| row >> 63);
            }
        }
        count
    }

    /// The corners of every outline, with the chosen tiles on the left. Tiles that touch only at a
    /// corner are kept apart.
    pub(crate) fn outlines(&self, of: Tiles) -> Vec<Vec<IVec2>> {
        let holds = |tile: IVec2| {
            let inside = (0..self.size.x as i32).contains(&tile.x);
            inside && self.word(of, tile.y, tile.x as usize / 64) >> (tile.x % 64) & 1 != 0
        };
        let words = self.words_per_row();
        // Every outline runs east under some tile, so these edges find them all.
        let mut untraced: Vec<u64> = (0..self.size.y as i32)
            .flat_map(|y| (0..words).map(move |i| self.word(of, y, i) & !self.word(of, y - 1, i)))
            .collect();
        let mut rings = Vec::new();
        for index in 0..untraced.len() {
            while untraced[index] != 0 {
                let x = index % words * 64 + untraced[index].trailing_zeros() as usize;
                let start = (IVec2::new(x as i32, (index / words) as i32), IVec2::X);
                let (mut tile, mut heading) = start;
                let mut ring = Vec::new();
                loop {
                    if heading == IVec2::X {
                        untraced[tile.y as usize * words + tile.x as usize / 64] &=
                            !(1 << (tile.x % 64));
                    }
                    let right = -heading.perp();
                    let corner = tile + (heading + right + 1) / 2;
                    // The outline turns left at an outer corner, and right at an inner one.
                    if !holds(tile + heading) {
                        ring.push(corner);
                        heading = -right;
                    } else if holds(tile + heading + right) {
                        ring.push(corner);
                        (tile, heading) = (tile + heading + right, right);
                    } else {
                        tile += heading;
                    }
                    if (tile, heading) == start {
                        break;
                    }
                }
                rings.push(ring);
            }
        }
        rings
    }

    /// Rectangles that cover the blocked tiles without overlap: equal runs of stacked rows are one.
    pub(crate) fn rectangles(&self) -> Vec<Bounds> {
        let mut rectangles: Vec<Bounds> = Vec::new();
        let mut latest_from = vec![usize::MAX; self.size.x as usize];
        let rows = (0..).zip(self.blocked.chunks(self.words_per_row()));
        for (y, _) in rows.filter(|(_, words)| words.iter().any(|&word| word != 0)) {
            let mut x = 0;
            while x < self.size.x {
                let start = x;
                while self.is_blocked(UVec2::new(x, y)) {
                    x += 1;
                }
                let run =
                    Bounds::new(UVec2::new(start, y).as_vec2(), UVec2::new(x, y + 1).as_vec2());
                match rectangles.get_mut(latest_from[start as usize]) {
                    _ if x == start => {}
                    Some(below) if below.max() + Vec2::Y == run.max() => *below = below.union(run),
                    _ => {
                        latest_from[start as usize] = rectangles.len();
                        rectangles.push(run);
                    }
                }
                x += 1;
            }
        }
        rectangles
    }
}

/// Which tiles to outline.
#[derive(Clone, Copy)]
pub(crate) enum Tiles {
    Free,
    Blocked,
}
