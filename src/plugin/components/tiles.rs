//! [`NavTiles`], a grid of walls and costs that needs no tilemap crate.

use bevy::{math::Affine2, prelude::*};

use super::Tracked;
use crate::{CostLayer, Ground, Obstacle, ShapeError, TileGrid, TileShape};

/// A grid whose blocked tiles are obstacles, beside any [`NavObstacle`](super::NavObstacle)s. Free
/// tiles may have costs.
///
/// The lower left corner of the rectangle round tile `(0, 0)` is the entity's origin. The ground around the
/// grid is free: add a [`NavTileArea`](super::NavTileArea) to keep agents on it, or to move them from tile to tile.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform, Tracked)]
pub struct NavTiles {
    grid: TileGrid,
    tile_size: Vec2,
    #[reflect(default)]
    priority: i32,
}

impl NavTiles {
    /// A grid of free tiles, each one unit wide.
    ///
    /// # Errors
    /// If a side is zero, or the grid passes the [`limits`](crate::base::limits).
    pub fn new(width: u32, height: u32) -> Result<Self, ShapeError> {
        TileGrid::new(width, height).map(Self::from)
    }

    /// The grid with tiles of another width and height.
    #[must_use]
    pub fn with_tile_size(self, tile_size: Vec2) -> Self {
        Self { tile_size, ..self }
    }

    /// The grid with isometric or hexagonal tiles. The tile size is that of the rectangle round one.
    #[must_use]
    pub fn with_shape(self, shape: TileShape) -> Self {
        Self { grid: self.grid.with_shape(shape), ..self }
    }

    /// The grid with a priority for its costs, against those of [`NavZone`](super::NavZone)s and other grids.
    #[must_use]
    pub fn with_priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }

    /// The width and height of a tile.
    pub fn tile_size(&self) -> Vec2 {
        self.tile_size
    }

    /// The tiles.
    pub fn grid(&self) -> &TileGrid {
        &self.grid
    }

    /// Whether the tile is blocked. Tiles outside the grid are not.
    pub fn is_blocked(&self, tile: UVec2) -> bool {
        self.grid.is_blocked(tile)
    }

    /// Blocks or clears a tile. Returns `false`, and changes nothing, if it is outside the grid.
    pub fn set_blocked(&mut self, tile: UVec2, blocked: bool) -> bool {
        self.grid.set_blocked(tile, blocked)
    }

    /// A tile's ground. It is plain outside the grid.
    pub fn ground(&self, tile: UVec2) -> &Ground {
        self.grid.ground(tile)
    }

    /// Gives a tile a cost, or named ground. Returns `false`, and changes nothing, if it is outside the grid.
    /// [`Ground::PLAIN`] takes a tile's cost away again.
    ///
    /// A tile with a faulty cost counts as plain, and is reported as [`NavRejected`](crate::plugin::NavRejected).
    pub fn set_ground(&mut self, tile: UVec2, ground: impl Into<Ground>) -> bool {
        self.grid.set_ground(tile, ground)
    }

    /// The [`CostLayer`] of this name, with all values 0 if it is new. Only areas with tile moves can follow one:
    /// any other that counts this grid must give it the [weight](crate::Prices::with_layer_weight) 0.
    pub fn cost_layer_mut(&mut self, name: &str) -> &mut CostLayer {
        self.grid.cost_layer_mut(name)
    }

    /// Takes a cost layer away. Returns whether the grid had it.
    pub fn remove_cost_layer(&mut self, name: &str) -> bool {
        self.grid.remove_cost_layer(name)
    }

    /// The rectangle round the grid, in the entity's own space.
    pub fn rect(&self) -> Rect {
        let bounds = self.grid.bounds();
        Rect::from_corners(bounds.min() * self.tile_size, bounds.max() * self.tile_size)
    }

    /// The rectangle round one tile, in the entity's own space.
    pub fn tile_rect(&self, tile: UVec2) -> Rect {
        let center = self.grid.center(tile);
        Rect::from_corners((center - 0.5) * self.tile_size, (center + 0.5) * self.tile_size)
    }

    /// The tile under a point of the entity's own space.
    pub fn tile_at(&self, point: Vec2) -> Option<UVec2> {
        self.grid.tile_at(point / self.tile_size)
    }

    pub(in crate::plugin) fn to_obstacle(&self) -> Obstacle {
        let tiles = Obstacle::from(self.grid.clone()).with_priority(self.priority);
        tiles.transformed(Affine2::from_scale(self.tile_size))
    }
}

/// One free tile.
impl Default for NavTiles {
    fn default() -> Self {
        Self::new(1, 1).expect("one tile is within every limit")
    }
}

impl From<TileGrid> for NavTiles {
    fn from(grid: TileGrid) -> Self {
        Self { grid, tile_size: Vec2::ONE, priority: 0 }
    }
}
