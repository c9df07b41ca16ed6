//! The commands `l1path path` and `l1path map`. Each writes one line of answer for each question that it
//! reads.

use std::io::{self, Write};

use bevy_l1_path::{FloorPoint, NavError, NavPath, Site};

use crate::{
    arguments::{MapOptions, Options, Style},
    built::{BuiltArea, GoalMap, place},
    failure::Failure,
    input::{self, Question},
};

/// Answers each pair of points with the shortest path between them.
pub fn paths(options: &Options, out: &mut impl Write) -> Result<(), Failure> {
    let area = options.level.build(&[])?;
    answer_all(&area, options, out, |[from, to]| Ok((area.path(from, to)?, None)))
}

/// Answers each point with the shortest path to its nearest site.
pub fn map(options: &MapOptions, out: &mut impl Write) -> Result<(), Failure> {
    let area = options.common.level.build(&options.sites)?;
    let map = build_map(&area, options)?;
    answer_all(&area, &options.common, out, |[point]| map.path(point))
}

/// Builds the map of the sites. A blocked site is an error, because leaving it out would silently send points
/// to another site.
fn build_map(area: &BuiltArea, options: &MapOptions) -> Result<GoalMap, Failure> {
    let level = &options.common.level;
    let map = area.map_of(&options.sites).map_err(|error| {
        // The error does not say which site is at fault, so look for one that fails in the same way.
        let check = |site: &Site| area.check(place(site));
        match options.sites.iter().enumerate().find(|(_, site)| check(site) == Err(error)) {
            Some((index, site)) => {
                let at = site.position();
                level.failure(format_args!("site {index} at {},{} is blocked: {error}", at.x, at.y))
            }
            None => level.failure(error),
        }
    })?;
    Ok(if options.expand { map.expand() } else { map })
}

/// Answers every question on standard input. `taut_path` finds the path for the `N` points of one line,
/// and the number of its site if it leads to one.
///
/// A valid question may have no answer, as when no oriented path leads out of a sharp wedge. Its line is
/// `error`, and the run fails only at its end, so that the other lines still get their answers.
fn answer_all<const N: usize>(
    area: &BuiltArea,
    options: &Options,
    out: &mut impl Write,
    taut_path: impl Fn([FloorPoint; N]) -> Result<(NavPath, Option<usize>), NavError>,
) -> Result<(), Failure> {
    let mut unanswered = 0;
    input::for_each_question(options.floors, out, |Question { line, points }, out| {
        let path = match options.style {
            Style::Taut => taut_path(points),
            Style::Oriented => {
                taut_path(points).and_then(|(path, site)| Ok((area.orient(&path)?, site)))
            }
        };
        match path {
            Ok((path, site)) => write_path(&path, site, options.floors, out)?,
            Err(NavError::Unreachable) => writeln!(out, "inf")?,
            Err(NavError::InsideObstacle | NavError::OutOfBounds | NavError::UnknownFloor) => {
                writeln!(out, "blocked")?
            }
            Err(error) => {
                unanswered += 1;
                input::failure(line, error).report();
                writeln!(out, "error")?;
            }
        }
        Ok(())
    })?;
    match unanswered {
        0 => Ok(()),
        count => Err(Failure::new(format_args!("lines without an answer: {count}"))),
    }
}

/// Writes `length [site] x y [floor] x y [floor] ...` as one line.
fn write_path(
    path: &NavPath,
    site: Option<usize>,
    has_floors: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    write!(out, "{}", path.length())?;
    if let Some(site) = site {
        write!(out, " {site}")?;
    }
    for (point, floor) in path.points().iter().zip(path.floors()) {
        // Adding zero turns -0 into 0.
        write!(out, " {} {}", point.x + 0.0, point.y + 0.0)?;
        if has_floors {
            write!(out, " {floor}")?;
        }
    }
    writeln!(out)
}
