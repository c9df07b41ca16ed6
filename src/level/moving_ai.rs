//! Reads the `.map` format of the Moving AI benchmarks: a header, then one line of letters for each row of
//! tiles.
//!
//! ```text
//! type octile
//! height 2
//! width 3
//! map
//! .@.
//! ...
//! ```

use std::num::IntErrorKind;

use glam::UVec2;

use super::{
    Legend, Level, LevelObstacle,
    error::Fault,
    rows::{self, Letters},
};
use crate::base::limits::MAX_GRID_SIDE;

const KEYWORDS: [&str; 4] = ["type", "height", "width", "map"];

/// A line that holds more than spaces and a comment.
#[derive(Clone, Copy)]
struct MapLine<'a> {
    number: usize,
    /// The characters of white space before `text`, so that an error can name the right column.
    indent: usize,
    text: &'a str,
}

impl<'a> MapLine<'a> {
    fn fault(self, cause: String) -> Fault {
        Fault::new(cause).on_line(self.number)
    }

    /// Which of [`KEYWORDS`] the line starts with, and the rest of it.
    fn header(self) -> Option<(&'static str, &'a str)> {
        let (word, value) = self.text.split_once(char::is_whitespace).unwrap_or((self.text, ""));
        let keyword = KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word))?;
        Some((keyword, value.trim_start()))
    }

    fn is_comment(self) -> bool {
        self.text.starts_with('#')
    }

    fn check_row(self, letters: &Letters, width: usize) -> Result<(), Fault> {
        letters
            .check(self.text, width)
            .map_err(|fault| fault.indented(self.indent).on_line(self.number))
    }
}

/// The lines that are not blank, without their trailing comments. A line that starts with `#` is kept,
/// because it may be a row of tiles and not a comment.
fn lines(text: &str) -> impl Iterator<Item = MapLine<'_>> {
    text.lines().zip(1..).filter_map(|(whole, number)| {
        let text = whole.trim_start();
        let indent = whole[..whole.len() - text.len()].chars().count();
        let text = text[..comment_start(text)].trim_end();
        (!text.is_empty()).then_some(MapLine { number, indent, text })
    })
}

/// A comment starts at `//`, or at a `#` that follows a space.
fn comment_start(line: &str) -> usize {
    let hash = line.match_indices('#').find(|&(at, _)| line[..at].ends_with([' ', '\t']));
    let slashes = line.find("//");
    hash.map(|(at, _)| at).into_iter().chain(slashes).min().unwrap_or(line.len())
}

/// Whether the text starts as a `.map` file does.
pub(super) fn has_header(text: &str) -> bool {
    lines(text).find(|line| !line.is_comment()).and_then(MapLine::header).is_some()
}

/// Reads a level that has the grid as its only obstacle, and the grid's bounds as its own.
pub(super) fn parse(text: &str, legend: &Legend) -> Result<Level, Fault> {
    let letters = &Letters::new(legend);
    let at_end = |cause: String| Fault::new(cause).on_line(text.lines().count().max(1));
    let mut lines = lines(text);
    let size = parse_header(&mut lines)?
        .ok_or_else(|| at_end("the file ends before the line `map`".to_owned()))?;
    let width = size.x as usize;
    let height = size.y as usize;
    let mut tiles = Vec::new();
    let mut suspect = None;
    for line in lines {
        // A line that starts with `#` is a row if the legend makes it a valid one, and otherwise a comment. A
        // comment that is exactly as wide as the grid is suspect: it may be a row with `#` for walls.
        if line.is_comment() && line.check_row(letters, width).is_err() {
            suspect = suspect.or((line.text.len() == width).then_some(line));
        } else if tiles.len() == height {
            return Err(line.fault(format!("more rows than the height of {height}")));
        } else {
            line.check_row(letters, width)?;
            tiles.push(line.text);
        }
    }
    if tiles.len() < height {
        // Rows are missing. If a suspect comment was skipped, its unknown tile is the more helpful error.
        suspect.map_or(Ok(()), |line| line.check_row(letters, width))?;
        let found = tiles.len();
        return Err(at_end(format!(
            "the file ends after {found} rows, but the height is {height}"
        )));
    }
    let grid = letters.grid(&tiles)?;
    let mut level = Level::new(grid.bounds());
    level.obstacles.push(LevelObstacle::new(grid));
    Ok(level)
}

/// Reads up to the line `map`, and returns the grid's size. `None` if the file ends before that line.
fn parse_header<'a>(lines: impl Iterator<Item = MapLine<'a>>) -> Result<Option<UVec2>, Fault> {
    let mut width = None;
    let mut height = None;
    let mut size = None;
    for line in lines.filter(|line| !line.is_comment()) {
        let (keyword, slot, value) = match line.header() {
            Some(("type", _)) => continue,
            Some(("width", value)) => ("width", &mut width, value),
            Some(("height", value)) => ("height", &mut height, value),
            Some(("map", "")) if size.is_some() => return Ok(size),
            Some(("map", "")) => {
                let missing = if height.is_none() { "height" } else { "width" };
                return Err(line.fault(format!("the header has no `{missing}`")));
            }
            _ => {
                let expected = "expected `type`, `height`, `width` or `map`";
                return Err(line.fault(format!("{expected}, found `{:.60}`", line.text)));
            }
        };
        if slot.replace(parse_side(keyword, value).map_err(|cause| line.fault(cause))?).is_some() {
            return Err(line.fault(format!("`{keyword}` is given twice")));
        }
        // Check the size as soon as both sides are known, so that the error names the line of the second.
        if let (Some(width), Some(height)) = (width, height) {
            let checked = rows::check_size(width, height);
            size = Some(checked.map_err(|fault| fault.on_line(line.number))?);
        }
    }
    Ok(None)
}

fn parse_side(keyword: &str, value: &str) -> Result<usize, String> {
    match value.parse::<u32>().map_err(|error| *error.kind()) {
        Ok(side @ 1..=MAX_GRID_SIDE) => Ok(side as usize),
        Ok(1..) | Err(IntErrorKind::PosOverflow) => {
            Err(format!("the {keyword} is past the limit of {MAX_GRID_SIDE} tiles: {value:.60}"))
        }
        _ => Err(format!("the {keyword} must be a whole number above zero, but is `{value:.60}`")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_starts_at_two_slashes_or_at_a_hash_after_a_space() {
        assert_eq!(["..#.", "#...", ".. #x", "..//x #y"].map(comment_start), [4, 4, 3, 2]);
    }

    #[test]
    fn a_skipped_row_of_hashes_is_blamed_only_if_rows_are_missing() {
        let read =
            |rows: &str| parse(&format!("height 2\nwidth 3\nmap\n{rows}"), &Legend::default());
        assert!(read("...\n###\n...").is_ok());
        let error = read("...\n  ###").unwrap_err().in_file("test");
        assert_eq!((error.line(), error.column()), (Some(5), Some(3)));
        assert!(error.cause().starts_with("unknown tile `#`"), "{error}");
    }
}
