//! The other programs, each at its best settings.

mod astar;
pub mod bfs;
pub mod dijkstra;
mod grid;
pub mod navmesh;
pub mod node;
#[cfg(feature = "northstar")]
pub mod northstar;
pub mod triangulators;

use anyhow::Result;
use bevy_l1_path::{TileGrid, glam::Vec2};

pub use grid::{EditingPeer, GridPeer, per_search};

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
