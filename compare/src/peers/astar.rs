//! The `pathfinding` crate's A*, with array indices for nodes and no allocation for successors.

use anyhow::Result;
use bevy_l1_path::{TileGrid, glam::Vec2};
use pathfinding::directed::astar::astar;

use super::grid::{GridPeer, Padded, per_search};
use crate::verify::Answer;

pub struct AStar(Padded);

impl AStar {
    pub fn new(grid: &TileGrid) -> Self {
        Self(Padded::new(grid))
    }

    fn search(&self, ends: [Vec2; 2]) -> Option<Vec<u32>> {
        let Self(grid) = self;
        let [from, to] = ends.map(|end| grid.index(end));
        let x = to % grid.stride;
        let y = to / grid.stride;
        let successors = |&at: &u32| {
            let free = grid.neighbours(at).into_iter().filter(|&next| grid.is_free[next as usize]);
            free.map(|next| (next, 1))
        };
        let estimate = |&at: &u32| (at % grid.stride).abs_diff(x) + (at / grid.stride).abs_diff(y);
        astar(&from, successors, estimate, |&at| at == to).map(|(tiles, _)| tiles)
    }
}

impl GridPeer for AStar {
    fn name(&self) -> String {
        "pathfinding A\\*".to_owned()
    }

    fn path(&mut self, ends: [Vec2; 2]) -> Answer {
        Ok(self.search(ends).map(|tiles| self.0.centers(tiles)))
    }

    fn time(&mut self, pairs: &[[Vec2; 2]]) -> Result<f64> {
        per_search(pairs, |ends| self.search(ends))
    }
}
