//! The tiles within a range of some sites, found by a flood fill from the sites' own tiles.

use glam::{Affine2, IVec2, UVec2, Vec2};
use rustc_hash::FxHashSet;

use super::TileGrid;
use crate::{NavError, Site};

/// A tile still counts as within a range if its distance exceeds the range by this share, which covers the rounding
/// of costs.
const RANGE_SLACK: f32 = 1e-4;

/// The steps across a square tile's corners.
const CORNERS: [IVec2; 4] = [IVec2::ONE, IVec2::NEG_ONE, IVec2::new(1, -1), IVec2::new(-1, 1)];

impl TileGrid {
    /// The tiles whose centres are within `distance` of a site, each with its own distance, the nearest first.
    pub(crate) fn tiles_within(
        &self,
        distance: f32,
        transform: Affine2,
        sites: &[Site],
        distance_of: impl Fn(Vec2) -> Result<f32, NavError>,
    ) -> Result<Vec<(UVec2, f32)>, NavError> {
        let shape = self.shape();
        let to_world = transform.as_daffine2();
        let to_grid = to_world.inverse();
        if !(distance.is_finite() && to_grid.is_finite()) {
            return Err(NavError::NotFinite);
        }
        let in_range = |tile: IVec2| {
            let own = distance_of(to_world.transform_point2(shape.center(tile)).as_vec2()).ok()?;
            (own <= distance + RANGE_SLACK * distance.abs()).then_some(own)
        };
        let tile_of = |site: &Site| shape.tile_at(to_grid.transform_point2(site.position().into()));
        let mut pending: Vec<IVec2> = sites.iter().map(tile_of).collect();
        let mut seen = FxHashSet::default();
        let mut tiles = Vec::new();
        // The search goes on beyond the grid, since a range may leave it and come back.
        while seen.len() <= 2 * self.size().element_product() as usize
            && let Some(tile) = pending.pop()
        {
            if seen.insert(tile)
                && let Some(own) = in_range(tile)
            {
                tiles.extend(self.holds(tile).then_some((tile.as_uvec2(), own)));
                // Where a step pays for the tile that it enters, a range may go on across a corner alone.
                let corners = CORNERS.iter().filter(|_| !shape.is_hex());
                let next =
                    shape.neighbours(tile).chain(corners.map(|&it| shape.after_step(tile, it)));
                pending.extend(next.filter(|it| !seen.contains(it)));
            }
        }
        // The fill was cut off at twice the size of the grid. Asking each tile that it missed is less work than
        // following so large a range to its end.
        if !pending.is_empty() {
            let size = self.size().as_ivec2();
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
