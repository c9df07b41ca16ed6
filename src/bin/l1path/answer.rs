//! `l1path path` and `l1path map`: one line out for each line in.

use std::io::{self, Write};

use bevy_l1_path::{Domain, NavError, NavPath, ShortestPathMap, glam::Vec2};

use crate::{
    Failure,
    arguments::{MapOptions, Options, Style},
    input::{self, Question},
};

pub fn paths(options: &Options, out: &mut impl Write) -> Result<(), Failure> {
    let domain = options.level.domain()?;
    answer_all(&domain, options.style, out, |[from, to]| domain.path(from, to))
}

pub fn map(options: &MapOptions, out: &mut impl Write) -> Result<(), Failure> {
    let map = build_map(options)?;
    answer_all(map.domain(), options.common.style, out, |[point]| map.path(point))
}

/// A blocked site is an error. Leaving it out would send points to another site without a word.
fn build_map(options: &MapOptions) -> Result<ShortestPathMap, Failure> {
    let level = &options.common.level;
    let domain = level.domain()?;
    let map = domain.map_of(options.sites.iter().copied()).map_err(|error| {
        let positions = options.sites.iter().map(|site| site.position());
        match positions.enumerate().find(|&(_, position)| domain.check(position) == Err(error)) {
            Some((index, at)) => {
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
    domain: &Domain,
    style: Style,
    out: &mut impl Write,
    taut_path: impl Fn([Vec2; N]) -> Result<NavPath, NavError>,
) -> Result<(), Failure> {
    let mut unanswered = 0;
    input::for_each_question(out, |Question { line, points }, out| {
        let path = match style {
            Style::Taut => taut_path(points),
            Style::Oriented => taut_path(points).and_then(|path| domain.orient_or_reroute(&path)),
        };
        match path {
            Ok(path) => write_path(&path, out)?,
            Err(NavError::Unreachable) => writeln!(out, "inf")?,
            Err(NavError::InsideObstacle | NavError::OutOfBounds) => writeln!(out, "blocked")?,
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

fn write_path(path: &NavPath, out: &mut impl Write) -> io::Result<()> {
    write!(out, "{}", path.length())?;
    if let Some(site) = path.site() {
        write!(out, " {}", site.index())?;
    }
    for point in path.points() {
        // Adding zero turns -0 into 0.
        write!(out, " {} {}", point.x + 0.0, point.y + 0.0)?;
    }
    writeln!(out)
}
