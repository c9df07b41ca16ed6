//! [`TileGrid`], which stores one bit for each tile, and the outlines between its free and blocked tiles.
//!
//! Rows are stored in *bands* of [`CHUNK`] rows. Clones share each band until one of them changes it, so comparing
//! a grid with an edited clone reads only the bands that differ. A *chunk* is a square part of a band, and is the
//! least that an edit builds again.

use std::sync::Arc;

use glam::{IVec2, UVec2, Vec2};

use super::{Bounds, Ground};
use crate::{
    ShapeError,
    base::{
        limits::{MAX_GRID_SIDE, MAX_GRID_TILES},
        tile_shape::TileShape,
    },
};

/// A grid is stored in bands of this many rows, and built in square chunks as wide.
pub(crate) const CHUNK: u32 = 16;

/// A rectangle of free and blocked tiles, each of some [`Ground`]. A clone shares the rows that neither changes.
///
/// Tile `(x, y)` covers the unit square from `(x, y)` to `(x + 1, y + 1)`, so `y` counts up from
/// the bottom, unless the tiles have [another shape](Self::with_shape). Give its [`Obstacle`](crate::Obstacle) a
/// transform for another size or place.
#[derive(Clone, Debug, Eq)]
pub struct TileGrid {
    size: UVec2,
    pub(super) shape: TileShape,
    /// One bit a tile, row by row. Each row has at least one spare bit, always clear.
    bands: Vec<Arc<[u64]>>,
    /// One for each ground that a tile has, other than the plain one, in a fixed order.
    pub(super) layers: Vec<Arc<GroundLayer>>,
    /// Sorted by name.
    pub(super) cost_layers: Vec<super::CostLayer>,
}

/// All tiles of a grid that have one kind of ground.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct GroundLayer {
    pub(super) ground: Ground,
    /// A grid of the same size, in which a blocked tile stands for a tile of this ground.
    pub(super) tiles: TileGrid,
    /// How many tiles have this ground.
    pub(super) count: usize,
}

impl PartialEq for TileGrid {
    fn eq(&self, other: &Self) -> bool {
        (self.size, self.shape) == (other.size, other.shape)
            && self.chunks_unlike(other).next().is_none()
            && self.layers == other.layers
            && self.cost_layers == other.cost_layers
    }
}

impl TileGrid {
    /// A grid of free tiles.
    ///
    /// # Errors
    /// If a side is zero, or the grid passes the [`limits`](crate::base::limits).
    pub fn new(width: u32, height: u32) -> Result<Self, ShapeError> {
        let fits = |side| (1..=MAX_GRID_SIDE).contains(&side);
        if !fits(width) || !fits(height) || u64::from(width) * u64::from(height) > MAX_GRID_TILES {
            return Err(ShapeError::BadGridSize(width, height));
        }
        Ok(Self::free(UVec2::new(width, height), TileShape::Rectangle))
    }

    pub(crate) fn free(size: UVec2, shape: TileShape) -> Self {
        let band: Arc<[u64]> = vec![0; (size.x as usize / 64 + 1) * CHUNK as usize].into();
        Self {
            size,
            shape,
            bands: vec![band; size.y.div_ceil(CHUNK) as usize],
            layers: Vec::new(),
            cost_layers: Vec::new(),
        }
    }

    /// Width and height in tiles.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// Whether the tile is blocked. Tiles outside the grid are not.
    pub fn is_blocked(&self, tile: UVec2) -> bool {
        self.bit(tile).is_some_and(|(band, word, mask)| self.bands[band][word] & mask != 0)
    }

    /// A bit for each of 32 tiles of a row, from `first` on, that is set if the tile is blocked. `first` may lie
    /// outside the grid.
    #[inline]
    pub(crate) fn blocked_from(&self, first: IVec2) -> u32 {
        if first.y as u32 >= self.size.y {
            return 0;
        }
        let row = self.row(first.y as u32);
        let word = |index: i32| u128::from(row.get(index as usize).copied().unwrap_or(0));
        let index = first.x >> 6;
        ((word(index) | word(index + 1) << 64) >> (first.x & 63)) as u32
    }

    /// Blocks or clears a tile. Returns `false`, and changes nothing, if it is outside the grid.
    pub fn set_blocked(&mut self, tile: UVec2, blocked: bool) -> bool {
        let Some((band, word, mask)) = self.bit(tile) else { return false };
        if (self.bands[band][word] & mask != 0) != blocked {
            // This copies a band that a clone shares, so it is done only for a real change.
            Arc::make_mut(&mut self.bands[band])[word] ^= mask;
        }
        true
    }

    /// The tiles that are blocked here and free in another grid of the same size.
    pub(crate) fn without(&self, other: &Self) -> Self {
        self.combined(other, |own, other| own & !other)
    }

    /// The tiles that are blocked here or in another grid of the same size, without their ground.
    pub(crate) fn united(&self, other: &Self) -> Self {
        self.combined(other, |own, other| own | other)
    }

    /// The free tiles as blocked ones and the other way round, without their ground.
    #[cfg(feature = "tiled")]
    pub(crate) fn inverted(&self) -> Self {
        let words = self.words_per_row();
        let band = |first: u32| {
            let rows = (first..first + CHUNK).map(|y| y as i32);
            rows.flat_map(|y| (0..words).map(move |index| self.word(Tiles::Free, y, index)))
                .collect()
        };
        Self {
            bands: (0..self.size.y).step_by(CHUNK as usize).map(band).collect(),
            layers: Vec::new(),
            cost_layers: Vec::new(),
            ..*self
        }
    }

    fn combined(&self, other: &Self, word: impl Fn(u64, u64) -> u64) -> Self {
        let band = |(own, other): (&Arc<[u64]>, &Arc<[u64]>)| {
            own.iter().zip(&**other).map(|(&own, &other)| word(own, other)).collect()
        };
        let bands = self.bands.iter().zip(&other.bands).map(band).collect();
        Self { bands, layers: Vec::new(), cost_layers: Vec::new(), ..*self }
    }

    /// The first tile of each chunk that differs in another grid of the same size.
    pub(crate) fn chunks_unlike<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = UVec2> {
        let bands = self.bands.iter().zip(&other.bands).enumerate();
        let changed = bands.filter(|(_, (own, other))| !Arc::ptr_eq(own, other));
        changed.flat_map(|(band, (own, other))| self.chunks_with(band, |at| own[at] ^ other[at]))
    }

    /// At most how many corners of the outlines differ in another grid of the same size.
    pub(crate) fn changed_corners(&self, other: &Self) -> usize {
        let in_chunk = |first: UVec2| {
            let own = self.chunk(first);
            let other = other.chunk(first);
            let tiles: u32 =
                (0..CHUNK).map(|y| (own.row(y)[0] ^ other.row(y)[0]).count_ones()).sum();
            // A changed tile can only change the outline at its own four corners.
            (4 * tiles as usize).min(own.corner_bound() + other.corner_bound())
        };
        self.chunks_unlike(other).map(in_chunk).sum()
    }

    /// At most how many corners the outlines have, chunk by chunk. It is quick for a nearly empty grid.
    pub(crate) fn corners_by_chunk(&self) -> usize {
        self.blocked_chunks().map(|first| self.chunk(first).corner_bound()).sum()
    }

    /// The first tile of each chunk that has a blocked one.
    pub(crate) fn blocked_chunks(&self) -> impl Iterator<Item = UVec2> {
        self.bands
            .iter()
            .enumerate()
            .flat_map(|(band, words)| self.chunks_with(band, |at| words[at]))
    }

    /// The chunks of a band in which `word` has any bit set.
    fn chunks_with(&self, band: usize, word: impl Fn(usize) -> u64) -> impl Iterator<Item = UVec2> {
        let words = self.words_per_row();
        (0..words).flat_map(move |index| {
            // With all rows of the band laid over each other, each group of 16 bits tells about one chunk.
            let bits = (0..CHUNK as usize).fold(0, |bits, row| bits | word(row * words + index));
            let starts = (0..64).step_by(CHUNK as usize);
            let set = starts.filter(move |start| bits >> start & ((1 << CHUNK) - 1) != 0);
            set.map(move |start| UVec2::new(64 * index as u32 + start, band as u32 * CHUNK))
        })
    }

    /// The chunk that starts at a tile, as a grid of its own.
    pub(crate) fn chunk(&self, first: UVec2) -> Self {
        let rows = self.bands[(first.y / CHUNK) as usize].chunks(self.words_per_row());
        let band =
            rows.map(|row| row[first.x as usize / 64] >> (first.x % 64) & ((1 << CHUNK) - 1));
        Self {
            size: UVec2::splat(CHUNK),
            bands: vec![band.collect()],
            layers: Vec::new(),
            cost_layers: Vec::new(),
            ..*self
        }
    }

    fn words_per_row(&self) -> usize {
        self.size.x as usize / 64 + 1
    }

    /// Where a tile is stored: the index of its band, the index of its word in the band, and its bit as a mask.
    fn bit(&self, tile: UVec2) -> Option<(usize, usize, u64)> {
        let word = (tile.y % CHUNK) as usize * self.words_per_row() + tile.x as usize / 64;
        tile.cmplt(self.size).all().then(|| ((tile.y / CHUNK) as usize, word, 1 << (tile.x % 64)))
    }

    #[inline]
    pub(super) fn row(&self, y: u32) -> &[u64] {
        let words = self.words_per_row();
        &self.bands[(y / CHUNK) as usize][(y % CHUNK) as usize * words..][..words]
    }

    /// One word of the blocked tiles or of the free ones. Outside the grid there are neither.
    fn word(&self, of: Tiles, y: i32, index: usize) -> u64 {
        if y < 0 || y >= self.size.y as i32 {
            return 0;
        }
        let bits = self.row(y as u32)[index];
        match of {
            Tiles::Blocked => bits,
            Tiles::Free if index + 1 < self.words_per_row() => !bits,
            // The spare bits of a row's last word are not tiles, so they must not come out as free.
            Tiles::Free => !bits & ((1 << (self.size.x % 64)) - 1),
        }
    }

    /// An upper bound on the corners of the outlines, at most twice too high, without tracing them. For
    /// other shapes than rectangles, whose straight runs have corners too, it is only an estimate.
    pub(crate) fn corner_bound(&self) -> usize {
        let turns = self.turns().map(|[once, twice]| once.count_ones() + 2 * twice.count_ones());
        turns.map(|count| count as usize).sum()
    }

    /// How many corners the outlines of some grids of one size have, if those in one place count once.
    pub(crate) fn shared_corners<'a>(grids: impl Iterator<Item = &'a Self>) -> usize {
        let mut all = Vec::new();
        for grid in grids {
            all.resize((grid.size.y as usize + 1) * grid.words_per_row(), 0);
            all.iter_mut()
                .zip(grid.turns())
                .for_each(|(word, [once, twice])| *word |= once | twice);
        }
        all.into_iter().map(|word: u64| word.count_ones() as usize).sum()
    }

    /// For each word of tile corners, two masks: the corners where an outline turns once, and those where outlines
    /// turn twice because two tiles touch only there.
    fn turns(&self) -> impl Iterator<Item = [u64; 2]> {
        (0..=self.size.y as i32).flat_map(move |y| {
            let mut carry = [0, 0];
            (0..self.words_per_row()).map(move |index| {
                let rows = [y - 1, y].map(|y| self.word(Tiles::Blocked, y, index));
                // A bit is set where a row changes between free and blocked. An outline turns where
                // only one of two rows does, and twice where they change in opposite ways.
                let [below, above] = [0, 1].map(|i| rows[i] ^ (rows[i] << 1 | carry[i]));
                carry = rows.map(|row| row >> 63);
                [below ^ above, below & above & (rows[0] ^ rows[1])]
            })
        })
    }

    /// The corners of every outline, as if the tiles were squares. Each ring has the chosen tiles on its left.
    /// Tiles that touch only at a corner are kept apart.
    pub(crate) fn outlines(&self, of: Tiles) -> Vec<Vec<IVec2>> {
        let words = self.words_per_row();
        // An empty row below the grid and one above it spare the walk a check of its row.
        let rows = -1..=self.size.y as i32;
        let mut chosen = Vec::with_capacity((self.size.y as usize + 2) * words);
        rows.for_each(|y| chosen.extend((0..words).map(|index| self.word(of, y, index))));
        let holds = |tile: IVec2| {
            let index = || (tile.y + 1) as usize * words + tile.x as usize / 64;
            tile.x >= 0 && chosen[index()] >> (tile.x % 64) & 1 != 0
        };
        // Every outline runs east along the bottom of some chosen tile that has no chosen tile below it. So
        // starting from each such tile that no ring has passed yet finds all the rings.
        let mut untraced: Vec<u64> =
            chosen[words..].iter().zip(&chosen).map(|(own, below)| own & !below).collect();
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
                    // The walk follows the tile's side to the right of `heading`, and this is the corner at the end
                    // of that side.
                    let corner = tile + (heading + right + 1) / 2;
                    // The outline turns left at an outer corner, and right at an inner one.
                    if !holds(tile + heading) {
                        ring.push(corner);
                        heading = -right;
                    } else if holds(tile + heading + right) {
                        ring.push(corner);
                        tile = tile + heading + right;
                        heading = right;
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

    /// Rectangles of columns and rows that cover the blocked tiles without overlap: equal runs of stacked rows are one.
    pub(crate) fn rectangles(&self) -> Vec<Bounds> {
        let mut rectangles: Vec<Bounds> = Vec::new();
        // For each column, the index of the last rectangle that starts in that column.
        let mut latest_from = vec![usize::MAX; self.size.x as usize];
        for y in (0..self.size.y).filter(|&y| self.row(y).iter().any(|&word| word != 0)) {
            let mut x = 0;
            while x < self.size.x {
                let start = x;
                while self.is_blocked(UVec2::new(x, y)) {
                    x += 1;
                }
                let run =
                    Bounds::new(UVec2::new(start, y).as_vec2(), UVec2::new(x, y + 1).as_vec2());
                // A run of blocked tiles extends the rectangle right below it, if both start and end in the same
                // columns.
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

#[cfg(test)]
mod tests {
    use glam::{ivec2, uvec2};

    use super::*;

    #[test]
    fn tiles_that_touch_at_a_corner_between_two_words_get_an_outline_each() {
        let mut grid = TileGrid::new(70, 2).unwrap();
        grid.set_blocked(uvec2(63, 0), true);
        grid.set_blocked(uvec2(64, 1), true);
        let square =
            |x, y| vec![ivec2(x + 1, y), ivec2(x + 1, y + 1), ivec2(x, y + 1), ivec2(x, y)];
        assert_eq!(grid.outlines(Tiles::Blocked), [square(63, 0), square(64, 1)]);
        assert_eq!(grid.corner_bound(), 8);
        assert_eq!(TileGrid::shared_corners([&grid].into_iter()), 7);
    }
}
