//! What the peers that search tile grids have in common.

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

/// A peer's name, and its mean seconds to block one of some tiles or to clear it again.
pub type EditingPeer = (String, Box<dyn FnMut(&[Vec2]) -> Result<f64>>);

/// Mean seconds for a search that has no errors of its own.
pub fn per_search<I: Copy, T>(inputs: &[I], mut search: impl FnMut(I) -> T) -> Result<f64> {
    measure::per_input(inputs, |input| Ok::<_, Infallible>(search(input)))
}

/// A grid as one array with a blocked border, so that a search needs no range checks of its own.
pub(super) struct Padded {
    pub stride: u32,
    pub is_free: Vec<bool>,
}

impl Padded {
    pub fn new(grid: &TileGrid) -> Self {
        let size = grid.size() + 2;
        let is_free = |index: u32| {
            let tile = UVec2::new(index % size.x, index / size.x).wrapping_sub(UVec2::ONE);
            tile.cmplt(grid.size()).all() && !grid.is_blocked(tile)
        };
        Self { stride: size.x, is_free: (0..size.element_product()).map(is_free).collect() }
    }

    pub fn index(&self, center: Vec2) -> u32 {
        (center.y as u32 + 1) * self.stride + center.x as u32 + 1
    }

    pub fn centers(&self, indices: Vec<u32>) -> Vec<Vec2> {
        let center = |index| UVec2::new(index % self.stride, index / self.stride).as_vec2() - 0.5;
        indices.into_iter().map(center).collect()
    }

    pub fn neighbours(&self, index: u32) -> [u32; 4] {
        [index - 1, index + 1, index - self.stride, index + self.stride]
    }
}
