//! Lists the tiles that a path passes, if it runs from tile centre to tile centre.

use glam::{Affine2, IVec2, UVec2, Vec2};

use crate::{Floor, NavError, NavPath, TileGrid, TileShape};

/// How far from a tile's centre, in tiles, a corner may be and count as on it.
const OFF_CENTRE: f64 = 0.01;

impl NavPath {
    /// Every tile of a path that is oriented already, with its floor.
    pub(crate) fn tiles(
        &self,
        grid: &TileGrid,
        transform: Affine2,
    ) -> Result<Vec<(Floor, UVec2)>, NavError> {
        let mut tiles = Vec::new();
        for (floor, leg) in self.legs() {
            let along = tiles_on_legs(&leg.points, grid, transform)?;
            tiles.extend(along.into_iter().map(|tile| (floor, tile)));
        }
        Ok(tiles)
    }
}

/// Every tile on the straight lines between some corners. Each corner must be the centre of a tile, and each line
/// must repeat one move.
pub(crate) fn tiles_on_legs(
    corners: &[Vec2],
    grid: &TileGrid,
    transform: Affine2,
) -> Result<Vec<UVec2>, NavError> {
    let shape = grid.shape();
    let to_grid = transform.as_daffine2().inverse();
    let tile_of = |corner: &Vec2| {
        let local = to_grid.transform_point2(corner.as_dvec2());
        let is_centred = |it: &IVec2| local.abs_diff_eq(shape.center(*it), OFF_CENTRE);
        grid.exact_tile_at(local)
            .map(|it| it.as_ivec2())
            .filter(is_centred)
            .ok_or(NavError::OffGrid)
    };
    let corners = corners.iter().map(tile_of).collect::<Result<Vec<_>, _>>()?;
    let legs =
        corners.windows(2).map(|ends| (ends[0], shape.axial(ends[1]) - shape.axial(ends[0])));
    let steps: i32 = legs.clone().map(|(_, leg)| leg.abs().max_element()).sum();
    let mut tiles = Vec::with_capacity(1 + steps as usize);
    tiles.push(corners[0].as_uvec2());
    for (start, leg) in legs {
        let heading = leg.signum();
        let count = leg.abs().max_element();
        // The line must be one move repeated. Among hexagons the axial steps (1, 1) and (-1, -1) are not moves.
        if heading * count != leg || shape.is_hex() && heading.x * heading.y > 0 {
            return Err(NavError::OffGrid);
        }
        let first = tiles.len();
        // Rectangles have no shifted rows, so a line between two tiles of the grid cannot leave the grid.
        if shape == TileShape::Rectangle {
            tiles.extend((1..count + 1).map(|steps| (start + heading * steps).as_uvec2()));
            continue;
        }
        tiles.extend(
            (1..count + 1).map(|steps| shape.after_step(start, heading * steps).as_uvec2()),
        );
        // Where rows or columns are shifted, the edge of the grid zigzags, and a line along it may pass outside.
        if !tiles[first..].iter().all(|tile| grid.holds(tile.as_ivec2())) {
            return Err(NavError::OffGrid);
        }
    }
    Ok(tiles)
}
