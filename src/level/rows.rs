//! Tile grids as rows of characters, top row first, as both formats hold them.

use glam::UVec2;

use super::{
    error::Fault,
    legend::{BLOCKED, FREE, Legend, Tile},
};
use crate::{
    Ground, ShapeError, TileGrid,
    base::limits::{MAX_GRID_GROUNDS, MAX_GRID_SIDE, MAX_GRID_TILES},
};

/// Refuses a size before anything is allocated for it.
pub(super) fn check_size(width: usize, height: usize) -> Result<UVec2, Fault> {
    let size = UVec2::from([width, height].map(|side| u32::try_from(side).unwrap_or(u32::MAX)));
    let tiles = size.as_u64vec2().element_product();
    if size.max_element() > MAX_GRID_SIDE || !(1..=MAX_GRID_TILES).contains(&tiles) {
        return Err(Fault::new(ShapeError::BadGridSize(size.x, size.y)));
    }
    Ok(size)
}

/// A legend with its ASCII letters looked up beforehand, because a grid may have millions.
pub(super) struct Letters<'a> {
    legend: &'a Legend,
    ascii: [Option<&'a Tile>; 128],
}

impl<'a> Letters<'a> {
    pub fn new(legend: &'a Legend) -> Self {
        Self { legend, ascii: std::array::from_fn(|code| legend.tile(char::from(code as u8))) }
    }

    fn tile(&self, letter: char) -> Option<&'a Tile> {
        self.ascii.get(letter as usize).copied().unwrap_or_else(|| self.legend.tile(letter))
    }

    /// Checks that a row has `width` known tiles.
    pub fn check(&self, row: &str, width: usize) -> Result<(), Fault> {
        if let Some((index, tile)) = row.chars().enumerate().find(|it| self.tile(it.1).is_none()) {
            let cause =
                format!("unknown tile `{tile}`: `{FREE}` are free and `{BLOCKED}` are blocked");
            return Err(Fault::new(cause).at_column(index + 1));
        }
        check_width(row, width)
    }

    /// The grid of rows that passed [`Self::check`].
    pub fn grid(&self, rows: &[impl AsRef<str>]) -> Result<TileGrid, Fault> {
        let size =
            check_size(rows.first().map_or(0, |row| row.as_ref().chars().count()), rows.len())?;
        let mut grid = TileGrid::new(size.x, size.y).map_err(Fault::new)?;
        for (y, row) in (0..).zip(rows.iter().rev()) {
            for (x, tile) in (0..).zip(row.as_ref().chars().filter_map(|it| self.tile(it))) {
                if tile.is_blocked {
                    grid.set_blocked(UVec2::new(x, y), true);
                }
                if !tile.ground.is_plain() {
                    grid.set_ground(UVec2::new(x, y), tile.ground.clone());
                }
            }
            if grid.grounds().len() > MAX_GRID_GROUNDS {
                return Err(Fault::new(ShapeError::TooManyGrounds));
            }
        }
        Ok(grid)
    }
}

fn check_width(row: &str, width: usize) -> Result<(), Fault> {
    match row.chars().count() {
        count if count == width => Ok(()),
        count => {
            Err(Fault::new(format!("the row has {count} tiles, but the grid's width is {width}")))
        }
    }
}

/// A grid's rows, and the legend of the letters that it takes for its grounds.
pub(super) fn from_grid(grid: &TileGrid) -> (Vec<String>, Legend) {
    let is_taken = |letter: &char| [FREE, BLOCKED].concat().contains(letter.to_ascii_uppercase());
    let mut spare = ('a'..='z').chain('0'..='9').filter(|it| !is_taken(it)).chain('\u{100}'..);
    let mut legend = Legend::default();
    let mut known = Vec::<(&Ground, bool, char)>::new();
    let mut letter = |at: UVec2| match (grid.ground(at), grid.is_blocked(at)) {
        (ground, is_blocked) if ground.is_plain() => {
            if is_blocked {
                '@'
            } else {
                '.'
            }
        }
        (ground, is_blocked) => {
            let found = known.iter().find(|it| std::ptr::eq(it.0, ground) && it.1 == is_blocked);
            found.map(|it| it.2).unwrap_or_else(|| {
                let letter = spare.next().unwrap_or(char::REPLACEMENT_CHARACTER);
                known.push((ground, is_blocked, letter));
                legend.insert(letter, Tile { ground: ground.clone(), is_blocked });
                letter
            })
        }
    };
    let row = |y| (0..grid.size().x).map(|x| letter(UVec2::new(x, y))).collect();
    ((0..grid.size().y).rev().map(row).collect(), legend)
}
