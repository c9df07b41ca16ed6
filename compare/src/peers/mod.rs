//! The other programs, each at its best settings.

mod astar;
pub mod bfs;
pub mod dijkstra;
pub mod navmesh;
pub mod node;
#[cfg(feature = "northstar")]
pub mod northstar;
pub mod triangulators;

use std::convert::Infallible;

use anyhow::Result;
use bevy_l1_path::{
    TileGrid,
    glam::{UVec2, Vec2},
};

use crate::{measure, verify::Answer};

/// Finds 4-way paths between tile centres.
pub trait GridPeer {
    fn name(&self) -> String;

    fn path(&mut self, ends: [Vec2; 2]) -> Answer;

    /// Mean seconds for one path in the peer's own form, without converting it.
    fn time(&mut self, pairs: &[[Vec2; 2]]) -> Result<f64>;
}

/// Every grid peer, ready for queries. `warm_up` holds searches for a JIT compiler to learn from.
pub fn for_grid(grid: &TileGrid, warm_up: &[[Vec2; 2]]) -> Result<Vec<Box<dyn GridPeer>>> {
    let mut node = node::L1PathFinder::start(grid)?;
    node.build()?;
    node.time(warm_up)?;
    let peers: [Box<dyn GridPeer>; 3] =
        [Box::new(node), Box::new(astar::AStar::new(grid)), Box::new(bfs::Field::new(grid))];
    let peers = peers.into_iter();
    #[cfg(feature = "northstar")]
    let peers = peers.chain(northstar::settings(grid));
    Ok(peers.collect())
}

/// Mean seconds for a search that has no errors of its own.
pub fn per_search<I: Copy, T>(inputs: &[I], mut search: impl FnMut(I) -> T) -> Result<f64> {
    measure::per_input(inputs, |input| Ok::<_, Infallible>(search(input)))
}

/// A grid as one array with a blocked border, so that a search needs no range checks of its own.
struct Padded {
    stride: u32,
    is_free: Vec<bool>,
}

impl Padded {
    fn new(grid: &TileGrid) -> Self {
        let size = grid.size() + 2;
        let is_free = |index: u32| {
            let tile = UVec2::new(index % size.x, index / size.x).wrapping_sub(UVec2::ONE);
            tile.cmplt(grid.size()).all() && !grid.is_blocked(tile)
        };
        Self { stride: size.x, is_free: (0..size.element_product()).map(is_free).collect() }
    }

    fn index(&self, center: Vec2) -> u32 {
        (center.y as u32 + 1) * self.stride + center.x as u32 + 1
    }

    fn centers(&self, indices: Vec<u32>) -> Vec<Vec2> {
        let center = |index| UVec2::new(index % self.stride, index / self.stride).as_vec2() - 0.5;
        indices.into_iter().map(center).collect()
    }

    fn neighbours(&self, index: u32) -> [u32; 4] {
        [index - 1, index + 1, index - self.stride, index + self.stride]
    }
}
