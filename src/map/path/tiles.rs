//! The tiles that a path from centre to centre passes.

use glam::{Affine2, UVec2, Vec2};

use crate::{NavError, TileGrid};

/// How far from a tile's centre, in tiles, a corner may be and count as on it.
const OFF_CENTRE: f64 = 0.01;

/// Every tile on straight legs of steps between centres.
pub(super) fn tiles_on_legs(
    corners: &[Vec2],
    grid: &TileGrid,
    transform: Affine2,
) -> Result<Vec<UVec2>, NavError> {
    let (shape, to_grid) = (grid.shape(), transform.as_daffine2().inverse());
    let mut tiles: Vec<UVec2> = Vec::new();
    for corner in corners {
        let local = to_grid.transform_point2(corner.as_dvec2());
        let is_centred = |it: &UVec2| local.abs_diff_eq(shape.center(it.as_ivec2()), OFF_CENTRE);
        let end = grid.exact_tile_at(local).filter(is_centred).ok_or(NavError::OffGrid)?;
        let Some(start) = tiles.last().map(|it| it.as_ivec2()) else {
            tiles.push(end);
            continue;
        };
        let leg = shape.axial(end.as_ivec2()) - shape.axial(start);
        let (heading, count) = (leg.signum(), leg.abs().max_element());
        if heading * count != leg || shape.is_hex() && heading.x * heading.y > 0 {
            return Err(NavError::OffGrid);
        }
        for tile in (1..=count).map(|steps| shape.after_step(start, heading * steps)) {
            tiles.push(grid.holds(tile).then(|| tile.as_uvec2()).ok_or(NavError::OffGrid)?);
        }
    }
    Ok(tiles)
}
