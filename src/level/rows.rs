//! Tile grids as rows of characters, top row first, as both formats hold them.

use glam::UVec2;

use super::error::Fault;
use crate::{
    ShapeError, TileGrid,
    limits::{MAX_GRID_SIDE, MAX_GRID_TILES},
};

/// `E` marks an endpoint in the maps of the League of Robot Runners. Letters come in either case.
const FREE: &str = ".GSE";
const BLOCKED: &str = "@OTW";

fn is_blocked(tile: u8) -> bool {
    BLOCKED.bytes().any(|blocked| blocked == tile.to_ascii_uppercase())
}

fn is_tile(tile: u8) -> bool {
    FREE.bytes().any(|free| free == tile.to_ascii_uppercase()) || is_blocked(tile)
}

/// Refuses a size before anything is allocated for it.
pub(super) fn check_size(width: usize, height: usize) -> Result<UVec2, Fault> {
    let size = UVec2::from([width, height].map(|side| u32::try_from(side).unwrap_or(u32::MAX)));
    let tiles = size.as_u64vec2().element_product();
    if size.max_element() > MAX_GRID_SIDE || !(1..=MAX_GRID_TILES).contains(&tiles) {
        return Err(Fault::new(ShapeError::BadGridSize(size.x, size.y)));
    }
    Ok(size)
}

/// Checks that a row has `width` known tiles.
pub(super) fn check(row: &str, width: usize) -> Result<(), Fault> {
    if let Some(index) = row.bytes().position(|tile| !is_tile(tile)) {
        let tile: String = row[index..].chars().take(1).collect();
        let cause = format!("unknown tile `{tile}`: `{FREE}` are free and `{BLOCKED}` are blocked");
        return Err(Fault::new(cause).at_column(index + 1));
    }
    if row.len() != width {
        let cause = format!("the row has {} tiles, but the grid's width is {width}", row.len());
        return Err(Fault::new(cause));
    }
    Ok(())
}

/// The grid of rows that passed [`check`].
pub(super) fn to_grid(rows: &[impl AsRef<str>]) -> Result<TileGrid, Fault> {
    let size = check_size(rows.first().map_or(0, |row| row.as_ref().len()), rows.len())?;
    let mut grid = TileGrid::new(size.x, size.y).map_err(Fault::new)?;
    for (y, row) in (0..).zip(rows.iter().rev()) {
        for (x, _) in (0..).zip(row.as_ref().bytes()).filter(|&(_, tile)| is_blocked(tile)) {
            grid.set_blocked(UVec2::new(x, y), true);
        }
    }
    Ok(grid)
}

pub(super) fn from_grid(grid: &TileGrid) -> impl Iterator<Item = String> {
    let tile = |x, y| if grid.is_blocked(UVec2::new(x, y)) { '@' } else { '.' };
    (0..grid.size().y).rev().map(move |y| (0..grid.size().x).map(|x| tile(x, y)).collect())
}
