//! What a rule makes of a tile, and a grid that holds the outcome.

use bevy::{math::Affine2, prelude::*};

use crate::{Ground, Obstacle, TileGrid, plugin::components::ImportedTiles};

/// What a tile or an object of a map is to agents. A cost or a [`Ground`] converts into it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum NavTile {
    /// It blocks.
    Wall,
    /// It can be crossed at this cost. Plain ground also covers the costs of layers below, as a bridge does.
    Ground(Ground),
}

impl<T: Into<Ground>> From<T> for NavTile {
    fn from(ground: T) -> Self {
        Self::Ground(ground.into())
    }
}

impl NavTile {
    /// Orders tiles from the cheapest to walls.
    pub(in crate::plugin) fn rank(&self) -> (bool, u32, Option<&str>) {
        match self {
            Self::Wall => (true, 0, None),
            Self::Ground(ground) => (false, ground.cost().to_bits(), ground.name()),
        }
    }
}

/// The walls and the ground of one layer.
pub struct LayerGrid {
    grid: TileGrid,
    transform: Affine2,
    priority: i32,
}

impl LayerGrid {
    pub fn new(ImportedTiles { grid, transform }: &ImportedTiles, priority: i32) -> Self {
        Self { grid: grid.clone(), transform: *transform, priority }
    }

    pub fn size(&self) -> UVec2 {
        self.grid.size()
    }

    /// Makes a tile what a rule says, or with `None` free and without a cost.
    pub fn set(&mut self, tile: UVec2, kind: Option<&NavTile>) {
        let ground = match kind {
            // A grid reads `Ground::PLAIN` as a tile without a cost, through which lower layers show. A bridge must
            // cover their costs, so its ground is stored with the cost spelt out.
            Some(NavTile::Ground(ground)) if self.priority > 0 => ground.at_cost(ground.cost()),
            Some(NavTile::Ground(ground)) => ground.clone(),
            _ => Ground::PLAIN,
        };
        self.grid.set_blocked(tile, kind == Some(&NavTile::Wall));
        self.grid.set_ground(tile, ground);
    }

    pub fn obstacles(&self) -> Vec<Obstacle> {
        let grid = Obstacle::from(self.grid.clone());
        vec![grid.transformed(self.transform).with_priority(self.priority)]
    }
}
