//! Converts between a tile grid and rows of letters, top row first. Both file formats store grids in this
//! way.

use glam::UVec2;

use super::{
    error::Fault,
    legend::{BLOCKED, FREE, Legend, LetterMeaning},
};
use crate::{
    Ground, ShapeError, TileGrid,
    base::limits::{MAX_GRID_GROUNDS, MAX_GRID_SIDE, MAX_GRID_TILES},
};

/// Checks the size of a grid against the limits, before any memory is allocated for the grid.
pub(super) fn check_size(width: usize, height: usize) -> Result<UVec2, Fault> {
    let size = UVec2::from([width, height].map(|side| u32::try_from(side).unwrap_or(u32::MAX)));
    let tiles = size.as_u64vec2().element_product();
    if size.max_element() > MAX_GRID_SIDE || !(1..=MAX_GRID_TILES).contains(&tiles) {
        return Err(Fault::new(ShapeError::BadGridSize(size.x, size.y)));
    }
    Ok(size)
}

/// A legend with a lookup table for the ASCII letters, because a grid may have millions of tiles.
pub(super) struct Letters<'a> {
    legend: &'a Legend,
    ascii: [Option<&'a LetterMeaning>; 128],
}

impl<'a> Letters<'a> {
    pub fn new(legend: &'a Legend) -> Self {
        Self { legend, ascii: std::array::from_fn(|code| legend.tile(char::from(code as u8))) }
    }

    fn tile(&self, letter: char) -> Option<&'a LetterMeaning> {
        self.ascii.get(letter as usize).copied().unwrap_or_else(|| self.legend.tile(letter))
    }

    /// Checks that a row has `width` known tiles.
    pub fn check(&self, row: &str, width: usize) -> Result<(), Fault> {
        let unknown = row.chars().enumerate().find(|&(_, letter)| self.tile(letter).is_none());
        if let Some((index, tile)) = unknown {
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
        // Text runs from the top down, but a grid counts y from the bottom up.
        for (y, row) in (0..).zip(rows.iter().rev()) {
            for (x, tile) in (0..).zip(row.as_ref().chars().filter_map(|it| self.tile(it))) {
                if tile.is_blocked {
                    grid.set_blocked(UVec2::new(x, y), true);
                }
                if !tile.ground.is_plain() {
                    grid.set_ground(UVec2::new(x, y), tile.ground.clone());
                }
            }
            // Checking after every row stops a faulty file early, because each kind of ground takes memory.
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

/// The rows of a grid, and a legend that gives a letter to each kind of ground in it.
pub(super) fn from_grid(grid: &TileGrid) -> (Vec<String>, Legend) {
    let is_taken = |letter: &char| [FREE, BLOCKED].concat().contains(letter.to_ascii_uppercase());
    // The letters for grounds: a to z without those that have a default meaning, then digits, then Unicode.
    let mut spare = ('a'..='z').chain('0'..='9').filter(|it| !is_taken(it)).chain('\u{100}'..);
    let mut legend = Legend::default();
    // A blocked tile keeps its ground, so one ground may need two letters: one free and one blocked.
    let mut known = Vec::<(&Ground, bool, char)>::new();
    let mut letter = |at: UVec2| {
        let ground = grid.ground(at);
        let is_blocked = grid.is_blocked(at);
        if ground.is_plain() {
            return if is_blocked { '@' } else { '.' };
        }
        // Tiles of one ground all borrow the same entry of the grid, so comparing addresses is enough.
        let found = known
            .iter()
            .find(|&&(seen, blocks, _)| std::ptr::eq(seen, ground) && blocks == is_blocked);
        if let Some(&(_, _, letter)) = found {
            return letter;
        }
        let letter = spare.next().unwrap_or(char::REPLACEMENT_CHARACTER);
        known.push((ground, is_blocked, letter));
        legend.insert(letter, LetterMeaning { ground: ground.clone(), is_blocked });
        letter
    };
    let row = |y| (0..grid.size().x).map(|x| letter(UVec2::new(x, y))).collect();
    ((0..grid.size().y).rev().map(row).collect(), legend)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_run_from_the_top_and_a_ground_has_one_letter_when_free_and_another_when_blocked() {
        let mut grid = TileGrid::new(3, 2).unwrap();
        for x in 0..3 {
            grid.set_ground(UVec2::new(x, 1), 2.0);
        }
        grid.set_blocked(UVec2::new(1, 1), true);
        grid.set_blocked(UVec2::new(0, 0), true);
        let (rows, legend) = from_grid(&grid);
        assert_eq!(rows, ["aba", "@.."]);
        assert_eq!(Letters::new(&legend).grid(&rows), Ok(grid));
    }
}
