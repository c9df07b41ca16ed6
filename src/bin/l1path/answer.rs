//! `l1path path` and `l1path map`: one line out for each line in.

use std::io::{self, Write};

use bevy_l1_path::{FloorPoint, LinkedDomain, LinkedMap, NavError, NavPath, Site};

use crate::{
    Failure,
    arguments::{MapOptions, Options, Style},
    input::{self, Question},
};

pub fn paths(options: &Options, out: &mut impl Write) -> Result<(), Failure> {
    let domain = options.level.domain()?;
    answer_all(&domain, options, out, |[from, to]| domain.path(from, to))
}

pub fn map(options: &MapOptions, out: &mut impl Write) -> Result<(), Failure> {
    let map = build_map(options)?;
    answer_all(map.domain(), &options.common, out, |[point]| map.path(point))
}

/// A blocked site is an error. Leaving it out would send points to another site without a word.
fn build_map(options: &MapOptions) -> Result<LinkedMap, Failure> {
    let level = &options.common.level;
    let domain = level.domain()?;
    let map = domain.map_of(options.sites.iter().copied()).map_err(|error| {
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

/// A sound question without an answer, such as a staircase out of a sharp wedge, fails the run only
/// at its end, so that it costs no other line its answer.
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
