//! The commands `l1path path` and `l1path map`. Each writes one line of answer for each question that it
//! reads.

use std::io::{self, Write};

use bevy_l1_path::{FloorPoint, LinkedDomain, LinkedMap, NavError, NavPath, Site};

use crate::{
    arguments::{MapOptions, Options, Style},
    failure::Failure,
    input::{self, Question},
};

/// Answers each pair of points with the shortest path between them.
pub fn paths(options: &Options, out: &mut impl Write) -> Result<(), Failure> {
    let domain = options.level.domain()?;
    answer_all(&domain, options, out, |[from, to]| domain.path(from, to))
}

/// Answers each point with the shortest path to its nearest site.
pub fn map(options: &MapOptions, out: &mut impl Write) -> Result<(), Failure> {
    let map = build_map(options)?;
    answer_all(map.domain(), &options.common, out, |[point]| map.path(point))
}

/// Builds the map of the sites. A blocked site is an error, because leaving it out would silently send points
/// to another site.
fn build_map(options: &MapOptions) -> Result<LinkedMap, Failure> {
    let level = &options.common.level;
    let domain = level.domain()?;
    let map = domain.map_of(options.sites.iter().copied()).map_err(|error| {
        // The error does not say which site is at fault, so look for one that fails in the same way.
        let check = |site: &Site| domain.floor(site.floor())?.check(site.position());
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

/// Answers every question on standard input. `taut_path` finds the path for the `N` points of one line.
///
/// A valid question may have no answer, as when no oriented path leads out of a sharp wedge. Its line is
/// `error`, and the run fails only at its end, so that the other lines still get their answers.
fn answer_all<const N: usize>(
    domain: &LinkedDomain,
    options: &Options,
    out: &mut impl Write,
    taut_path: impl Fn([FloorPoint; N]) -> Result<NavPath, NavError>,
) -> Result<(), Failure> {
    let mut unanswered = 0;
    input::for_each_question(options.floors, out, |Question { line, points }, out| {
        let path = match options.style {
            Style::Taut => taut_path(points),
            Style::Oriented => taut_path(points).and_then(|path| domain.orient_or_reroute(&path)),
        };
        match path {
            Ok(path) => write_path(&path, options.floors, out)?,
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
fn write_path(path: &NavPath, has_floors: bool, out: &mut impl Write) -> io::Result<()> {
    write!(out, "{}", path.length())?;
    if let Some(site) = path.site() {
        write!(out, " {}", site.index())?;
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
