//! The one search over single tiles, for all that the engines cannot answer because it depends on other units.

use std::{cmp::Reverse, collections::BinaryHeap};

use rustc_hash::FxHashMap;

use super::tile::Tile;

/// One search settles at most this many tiles, which takes some tens of milliseconds.
const MOST_TILES: usize = 1 << 17;

/// Sums that differ only by rounding count as equal, so that A* goes straight along one of many equal ways.
const GRAINS_PER_STEP: f64 = 1024.0;

#[derive(Clone, Copy)]
struct Reached {
    cost: f64,
    from: Tile,
    is_settled: bool,
}

/// A*, or Dijkstra's search without an estimate. The caller takes each tile in turn, and says where it leads.
#[derive(Default)]
pub(super) struct TileSearch {
    reached: FxHashMap<Tile, Reached>,
    /// Of equal estimates, the tile that is farther along comes first.
    open: BinaryHeap<Reverse<(u64, Reverse<u64>, Tile)>>,
    settled: usize,
}

impl TileSearch {
    pub fn from(starts: impl IntoIterator<Item = Tile>) -> Self {
        let mut search = Self::default();
        for tile in starts {
            search.reached.insert(tile, Reached { cost: 0.0, from: tile, is_settled: false });
            search.open.push(Reverse((0, Reverse(0), tile)));
        }
        search
    }

    /// Settles the next tile, and gives it with its cost.
    pub fn settle(&mut self) -> Option<(Tile, f64)> {
        while self.settled < MOST_TILES {
            let Reverse((.., tile)) = self.open.pop()?;
            let reached = self.reached.get_mut(&tile)?;
            if !std::mem::replace(&mut reached.is_settled, true) {
                self.settled += 1;
                return Some((tile, reached.cost));
            }
        }
        None
    }

    /// Offers a way from a settled tile to another. `estimate` gives the least cost from there on, or `None` to skip it.
    #[inline]
    pub fn offer(
        &mut self,
        from: Tile,
        to: Tile,
        cost: f64,
        estimate: impl FnOnce() -> Option<f32>,
    ) {
        if self.reached.get(&to).is_none_or(|known| !known.is_settled && cost < known.cost)
            && let Some(rest) = estimate()
        {
            self.reached.insert(to, Reached { cost, from, is_settled: false });
            let grains = |cost: f64| (cost * GRAINS_PER_STEP + 0.5) as u64;
            self.open.push(Reverse((grains(cost + f64::from(rest)), Reverse(grains(cost)), to)));
        }
    }

    pub fn has_settled(&self, tile: Tile) -> bool {
        self.reached.get(&tile).is_some_and(|it| it.is_settled)
    }

    pub fn settled_count(&self) -> usize {
        self.settled
    }

    /// The tiles from a settled one back to the start, without that.
    pub fn route_to(&self, end: Tile) -> Vec<Tile> {
        let before = |tile: &Tile| Some(self.reached.get(tile)?.from).filter(|from| from != tile);
        let mut route: Vec<Tile> = std::iter::successors(Some(end), before).collect();
        route.pop();
        route
    }
}
