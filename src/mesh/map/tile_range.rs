//! The tiles within a range of a map's sites, found by a flood fill from the sites' own tiles.

use glam::{Affine2, IVec2, UVec2};
use rustc_hash::FxHashSet;

use super::ShortestPathMap;
use crate::{NavError, Site, TileGrid};

/// A tile still counts as within a range if its distance exceeds the range by this share, which covers the rounding
/// of costs.
const RANGE_SLACK: f32 = 1e-4;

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
        let shape = grid.shape();
        let to_world = transform.as_daffine2();
        let to_grid = to_world.inverse();
        if !(distance.is_finite() && to_grid.is_finite()) {
            return Err(NavError::NotFinite);
        }
        let in_range = |tile: IVec2| {
            let own =
                self.distance(to_world.transform_point2(shape.center(tile)).as_vec2()).ok()?;
            (own <= distance + RANGE_SLACK * distance.abs()).then_some(own)
        };
        let tile_of = |site: &Site| shape.tile_at(to_grid.transform_point2(site.position().into()));
        let mut pending: Vec<IVec2> = self.sites().iter().map(tile_of).collect();
        let mut seen = FxHashSet::default();
        let mut tiles = Vec::new();
        // The search goes on beyond the grid, since a range may leave it and come back.
        while seen.len() <= 2 * grid.size().element_product() as usize
            && let Some(tile) = pending.pop()
        {
            if seen.insert(tile)
                && let Some(own) = in_range(tile)
            {
                tiles.extend(grid.holds(tile).then_some((tile.as_uvec2(), own)));
                pending.extend(shape.neighbours(tile).filter(|it| !seen.contains(it)));
            }
        }
        // The fill was cut off at twice the size of the grid. Asking each tile that it missed is less work than
        // following so large a range to its end.
        if !pending.is_empty() {
            let size = grid.size().as_ivec2();
            let all = (0..size.y).flat_map(|y| (0..size.x).map(move |x| IVec2::new(x, y)));
            let unseen = all.filter(|tile| !seen.contains(tile));
            tiles.extend(unseen.filter_map(|tile| Some((tile.as_uvec2(), in_range(tile)?))));
        }
        // Equally near tiles come row by row.
        tiles.sort_unstable_by(|(a, to_a), (b, to_b)| {
            to_a.total_cmp(to_b).then((a.y, a.x).cmp(&(b.y, b.x)))
        });
        Ok(tiles)
    }
}
