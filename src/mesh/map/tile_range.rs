//! The tiles within a range of a map's sites.

use glam::{Affine2, UVec2};

use super::ShortestPathMap;
use crate::{NavError, TileGrid};

impl ShortestPathMap {
    /// The tiles of a grid whose centres are within `distance` of a site, each with its own distance, the
    /// nearest first. `transform` places the grid. It takes about one [`distance`](Self::distance) for each tile.
    ///
    /// It is meant for [tile moves](crate::Metric::tiles). With others, it finds only the tiles that are joined
    /// to a site's by more such tiles.
    ///
    /// # Errors
    /// [`NavError::NotFinite`] if the distance or the transform is not.
    pub fn tile_range(
        &self,
        distance: f32,
        grid: &TileGrid,
        transform: Affine2,
    ) -> Result<Vec<(UVec2, f32)>, NavError> {
        grid.tiles_within(distance, transform, self.sites(), |point| self.distance(point))
    }
}
