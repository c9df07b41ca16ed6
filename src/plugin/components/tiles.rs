use bevy::{math::Affine2, prelude::*};

use super::Tracked;
use crate::{Ground, Obstacle, ShapeError, TileGrid};

/// A grid whose blocked tiles are obstacles, beside any [`NavObstacle`](super::NavObstacle)s. Free
/// tiles may have costs.
///
/// The lower left corner of tile `(0, 0)` is the entity's origin. The ground around the grid is
/// free, so give the [`NavArea`](super::NavArea) the grid's [`rect`](Self::rect) to keep agents on
/// it. With a square clearance of half a tile, lengths equal those of a grid search.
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
    /// If a side is zero, or the grid passes the [`limits`](crate::limits).
    pub fn new(width: u32, height: u32) -> Result<Self, ShapeError> {
        TileGrid::new(width, height).map(Self::from)
    }

    /// The grid with tiles of another width and height.
    #[must_use]
    pub fn with_tile_size(self, tile_size: Vec2) -> Self {
        Self { tile_size, ..self }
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
    pub fn set_ground(&mut self, tile: UVec2, ground: impl Into<Ground>) -> bool {
        self.grid.set_ground(tile, ground)
    }

    /// What the grid covers, in the entity's own space.
    pub fn rect(&self) -> Rect {
        Rect::from_corners(Vec2::ZERO, self.grid.size().as_vec2() * self.tile_size)
    }

    /// What one tile covers, in the entity's own space.
    pub fn tile_rect(&self, tile: UVec2) -> Rect {
        Rect::from_corners(tile.as_vec2() * self.tile_size, (tile.as_vec2() + 1.0) * self.tile_size)
    }

    /// The tile under a point of the entity's own space.
    pub fn tile_at(&self, point: Vec2) -> Option<UVec2> {
        let tile = (point / self.tile_size).floor();
        let inside = tile.cmpge(Vec2::ZERO) & tile.cmplt(self.grid.size().as_vec2());
        inside.all().then(|| tile.as_uvec2())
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
