//! A grid's cost layers, where two versions of a grid differ, and how ragged a grid is.

use std::collections::BTreeSet;

use glam::{UVec2, uvec2};

use super::{CostLayer, Obstacle, TileGrid, tiles::CHUNK};

impl TileGrid {
    /// The cost layer of this name. If the grid has none, it gets one with all values 0.
    pub fn cost_layer_mut(&mut self, name: &str) -> &mut CostLayer {
        let index =
            self.cost_layers.binary_search_by(|it| it.name().cmp(name)).unwrap_or_else(|index| {
                self.cost_layers.insert(index, CostLayer::new(name.into(), self.size()));
                index
            });
        &mut self.cost_layers[index]
    }

    /// Takes a cost layer away. Returns whether the grid had it.
    pub fn remove_cost_layer(&mut self, name: &str) -> bool {
        self.cost_layers.extract_if(.., |it| it.name() == name).count() > 0
    }

    /// Its cost layers, sorted by name.
    pub fn cost_layers(&self) -> impl ExactSizeIterator<Item = &CostLayer> {
        self.cost_layers.iter()
    }

    /// The first tile of each chunk in which another grid of the same size has other walls, ground or layers.
    pub(crate) fn changed_chunks(&self, other: &Self) -> Vec<UVec2> {
        let mut chunks: Vec<UVec2> = self.chunks_unlike(other).collect();
        for (_, tiles) in self.layers_beside(other) {
            match tiles {
                [Some(old), Some(new)] => chunks.extend(old.chunks_unlike(new)),
                _ => chunks.extend(tiles.into_iter().flatten().flat_map(Self::blocked_chunks)),
            }
        }
        let has_same_layers =
            self.cost_layers().map(CostLayer::name).eq(other.cost_layers().map(CostLayer::name));
        let pairs = self.cost_layers().zip(other.cost_layers());
        let changed: Vec<_> = pairs.filter(|(old, new)| !old.shares_values_with(new)).collect();
        if !has_same_layers || !changed.is_empty() {
            let size = self.size();
            let differs = |first: &UVec2| {
                let width = CHUNK.min(size.x - first.x) as usize;
                let mut rows = (first.y..size.y.min(first.y + CHUNK)).map(|y| uvec2(first.x, y));
                !has_same_layers
                    || rows.any(|at| {
                        changed.iter().any(|(old, new)| old.run(at, width) != new.run(at, width))
                    })
            };
            let starts = |end: u32| (0..end).step_by(CHUNK as usize);
            chunks.extend(
                starts(size.y)
                    .flat_map(|y| starts(size.x).map(move |x| uvec2(x, y)))
                    .filter(differs),
            );
        }
        chunks.sort_unstable_by_key(UVec2::to_array);
        chunks.dedup();
        chunks
    }

    /// How ragged the blocked tiles are. With `earlier`, a grid of the same size, it is the change from that one's,
    /// which takes time only for the rows that differ.
    pub(crate) fn raggedness(&self, earlier: Option<&Self>) -> Raggedness {
        let Some(earlier) = earlier else { return self.raggedness_along(0..=self.size().y) };
        let bands: BTreeSet<u32> = self.chunks_unlike(earlier).map(|first| first.y).collect();
        // A band of tiles has a line of corners below each row, and one above the last.
        let lines: BTreeSet<u32> = bands.into_iter().flat_map(|y| y..=y + CHUNK).collect();
        self.raggedness_along(lines.iter().copied())
            - earlier.raggedness_along(lines.iter().copied())
    }

    /// Counts the corners of outlines on some lines between rows, by the four tiles round each point there.
    fn raggedness_along(&self, lines: impl Iterator<Item = u32>) -> Raggedness {
        let mut sum = Raggedness::default();
        for y in lines {
            let rows =
                [y.wrapping_sub(1), y].map(|y| if y < self.size().y { self.row(y) } else { &[] });
            let mut before = [0u64; 2];
            // One bit stands for one point. A row that fills its last word has a point beyond that.
            for index in 0..=self.size().x as usize / 64 {
                let words = rows.map(|row| row.get(index).copied().unwrap_or(0));
                let [a, c] = [0, 1].map(|row| words[row] << 1 | before[row] >> 63);
                let [b, d] = words;
                before = words;
                // An outline turns only where two rows differ, and most stretches do not.
                if a == c && b == d {
                    continue;
                }
                let odd = a ^ b ^ c ^ d;
                let inward = i64::from((odd & (a & b | c & d)).count_ones());
                let outward = i64::from(odd.count_ones()) - inward;
                let touching = i64::from((!odd & (a ^ b) & (a ^ c)).count_ones());
                sum.corners += outward + inward + 2 * touching;
                sum.turns += outward - inward - 2 * touching;
            }
        }
        sum
    }
}

impl Obstacle {
    /// How much more ragged one obstacle is than another that it replaces. `None` stands for no obstacle.
    pub(crate) fn raggedness_gained([old, new]: [Option<&Self>; 2]) -> Raggedness {
        if let Some([old, new]) = old.zip(new).and_then(|(old, new)| old.grids_in_one_place(new)) {
            let of_ground = |(_, tiles): (_, [Option<&TileGrid>; 2])| match tiles {
                [old, Some(new)] => new.raggedness(old),
                [old, None] => {
                    Raggedness::default() - old.map(|it| it.raggedness(None)).unwrap_or_default()
                }
            };
            return old
                .layers_beside(new)
                .map(of_ground)
                .fold(new.raggedness(Some(old)), |a, b| a + b);
        }
        let whole = |obstacle: &Self| match obstacle.grid() {
            Some(grid) => {
                grid.layers().fold(grid.raggedness(None), |sum, it| sum + it.1.raggedness(None))
            }
            None => Raggedness { corners: obstacle.vertex_bound() as i64, turns: 4 },
        };
        new.map(whole).unwrap_or_default() - old.map(whole).unwrap_or_default()
    }
}

/// What the mesh's work on a shape follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Raggedness {
    pub(crate) corners: i64,
    /// Quarter turns of all outlines. Each island adds four, and each room within one takes four away.
    pub(crate) turns: i64,
}

impl std::ops::Add for Raggedness {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { corners: self.corners + other.corners, turns: self.turns + other.turns }
    }
}

impl std::ops::Sub for Raggedness {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { corners: self.corners - other.corners, turns: self.turns - other.turns }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_is_an_island_with_a_room_and_an_edit_changes_the_count_as_a_recount_does() {
        let mut ring = TileGrid::new(70, 40).unwrap();
        for (x, y) in (30..33).flat_map(|x| (15..18).map(move |y| (x, y))) {
            ring.set_blocked(uvec2(x, y), (x, y) != (31, 16));
        }
        assert_eq!(ring.raggedness(None), Raggedness { corners: 8, turns: 0 });
        let mut with_post = ring.clone();
        with_post.set_blocked(uvec2(69, 39), true);
        assert_eq!(with_post.raggedness(Some(&ring)), Raggedness { corners: 4, turns: 4 });
    }

    #[test]
    fn walls_across_and_at_the_ends_of_words_have_four_corners_each() {
        let mut grid = TileGrid::new(128, 3).unwrap();
        for (x, y) in [(0, 0), (63, 0), (64, 0), (63, 2), (127, 2)] {
            grid.set_blocked(uvec2(x, y), true);
        }
        assert_eq!(grid.raggedness(None), Raggedness { corners: 16, turns: 16 });
    }
}
