//! `l1path path` and `l1path map`: one line out for each line in.

use std::io::Write;

use bevy_l1_path::{Domain, NavError, NavPath, ShortestPathMap};

use crate::{
    Failure,
    arguments::{MapOptions, Options, Style},
    input::{self, Question},
};

pub fn paths(options: &Options, out: &mut impl Write) -> Result<(), Failure> {
    let domain = options.level.domain()?;
    input::for_each_question(out, |Question { line, points: [from, to] }, out| {
        write_answer(styled(domain.path(from, to), &domain, options.style), line, out)
    })
}

pub fn map(options: &MapOptions, out: &mut impl Write) -> Result<(), Failure> {
    let map = build_map(options)?;
    input::for_each_question(out, |Question { line, points: [point] }, out| {
        write_answer(styled(map.path(point), map.domain(), options.common.style), line, out)
    })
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

fn styled(
    taut: Result<NavPath, NavError>,
    domain: &Domain,
    style: Style,
) -> Result<NavPath, NavError> {
    match style {
        Style::Taut => taut,
        Style::Oriented => domain.orient(&taut?),
    }
}

fn write_answer(
    answer: Result<NavPath, NavError>,
    line: usize,
    out: &mut impl Write,
) -> Result<(), Failure> {
    match answer {
        Ok(path) => {
            write!(out, "{}", path.length())?;
            if let Some(site) = path.site() {
                write!(out, " {}", site.index())?;
            }
            for point in path.points() {
                // Adding zero turns -0 into 0.
                write!(out, " {} {}", point.x + 0.0, point.y + 0.0)?;
            }
            writeln!(out)?;
        }
        Err(NavError::Unreachable) => writeln!(out, "inf")?,
        Err(NavError::InsideObstacle | NavError::OutOfBounds) => writeln!(out, "blocked")?,
        Err(error) => return Err(input::failure(line, error)),
    }
    Ok(())
}
