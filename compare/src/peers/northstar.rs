//! bevy_northstar's hierarchical search, called directly, with no Bevy app around it.

use anyhow::Result;
use bevy_l1_path::{
    TileGrid,
    glam::{UVec2, Vec2},
};
use bevy_northstar::prelude::{CardinalGrid, GridSettingsBuilder, Nav, Path, PathfindArgs};

use super::{
    dijkstra::PARTS,
    grid::{EditingPeer, GridPeer, per_search},
};
use crate::verify::Answer;

struct Northstar {
    grid: CardinalGrid,
}

/// The best chunk size depends on the level and grows with it, so three sizes compete.
pub fn settings(tiles: &TileGrid) -> impl Iterator<Item = Box<dyn GridPeer>> {
    let sizes = if tiles.size().max_element() >= 512 { [16, 32, 64] } else { [8, 16, 32] };
    sizes.into_iter().map(|chunk_size| Box::new(Northstar::new(tiles, chunk_size)) as _)
}

/// The same at each size, for rebuilds after one tile has changed.
pub fn editors(tiles: &TileGrid) -> impl Iterator<Item = EditingPeer> {
    [8, 16, 32, 64].into_iter().map(|chunk_size| {
        let mut peer = Northstar::new(tiles, chunk_size);
        let name = peer.name();
        let edit = move |places: &[Vec2]| {
            let edits: Vec<_> = places.iter().flat_map(|&at| [(at, true), (at, false)]).collect();
            per_search(&edits, |(at, blocks)| {
                let nav = if blocks { Nav::Impassable } else { Nav::Passable(1) };
                peer.grid.set_nav(at.as_uvec2().extend(0), nav);
                peer.grid.build();
            })
        };
        (name, Box::new(edit) as _)
    })
}

impl Northstar {
    fn new(tiles: &TileGrid, chunk_size: u32) -> Self {
        let UVec2 { x: width, y: height } = tiles.size();
        let settings = GridSettingsBuilder::new_2d(width, height).chunk_size(chunk_size).build();
        let mut grid = CardinalGrid::new(&settings);
        let all = (0..height).flat_map(|y| (0..width).map(move |x| UVec2::new(x, y)));
        let parts = if tiles.grounds().len() > 0 { PARTS } else { 1.0 };
        for tile in all {
            let cost = Nav::Passable((tiles.ground(tile).cost() * parts) as u32);
            grid.set_nav(
                tile.extend(0),
                if tiles.is_blocked(tile) { Nav::Impassable } else { cost },
            );
        }
        grid.build();
        Self { grid }
    }

    /// The coarse mode is its fastest: the default mode does the same and then refines the path.
    fn search(&self, ends: [Vec2; 2]) -> Option<Path> {
        let [from, to] = ends.map(|end| end.as_uvec2().extend(0));
        self.grid.pathfind(&mut PathfindArgs::new(from, to).coarse())
    }
}

impl GridPeer for Northstar {
    fn name(&self) -> String {
        format!("bevy_northstar, chunks of {}", self.grid.chunk_size())
    }

    fn path(&mut self, ends: [Vec2; 2]) -> Answer {
        Ok(self.search(ends).map(|mut path| {
            let centers =
                std::iter::from_fn(|| path.pop()).map(|tile| tile.truncate().as_vec2() + 0.5);
            [ends[0]].into_iter().chain(centers).collect()
        }))
    }

    fn time(&mut self, pairs: &[[Vec2; 2]]) -> Result<f64> {
        per_search(pairs, |ends| self.search(ends))
    }
}
