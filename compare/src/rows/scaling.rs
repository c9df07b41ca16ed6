//! How costs grow with the obstacles and with their vertices.

use anyhow::Result;
use bevy_l1_path::{Domain, DomainBuilder, level::Level};

use super::builds::stages;
use crate::{
    measure::{self, Memory, Timer, per_input},
    scenes::{Kind, Places, shapes},
    table::{Row, Rows, Unit},
    verify::{self, Walls},
};

/// A level that is built and checked.
struct Built {
    builder: DomainBuilder,
    domain: Domain,
    memory: Memory,
    places: Places,
}

impl Built {
    fn new(level: &Level) -> Result<Self> {
        let builder = level.builder().parallel(false);
        let (domain, memory) = measure::cold_memory(|| builder.build());
        let domain = domain?;
        let places = Places::new(&domain, Kind::Polygons)?;
        verify::map(&Walls::of(level), &domain.map(places.anchor())?, &places.points(0, 16))?;
        Ok(Self { builder, domain, memory, places })
    }
}

/// Seconds for the smaller and the larger level's build, then for a goal's map in each.
fn race(small: &Built, large: &Built, goals: usize, timer: Timer) -> Result<[f64; 4]> {
    let build = |it: &Built| measure::seconds(|| it.builder.build());
    let map =
        |it: &Built, round| per_input(&it.places.points(round, goals), |at| it.domain.map(at));
    timer.race([
        &mut |_| build(small),
        &mut |_| build(large),
        &mut |round| map(small, round),
        &mut |round| map(large, round),
    ])
}

/// Ten times as many hexagons.
pub fn obstacles(count: usize, timer: Timer) -> Rows {
    let small = Built::new(&shapes::rounds(count, 6))?;
    let large = Built::new(&shapes::rounds(10 * count, 6))?;
    let [small_build, large_build, small_map, large_map] = race(&small, &large, 2, timer)?;
    let row = |name, unit, large, small| {
        Row::new(name, unit, large).over("a tenth of the obstacles", small)
    };
    let bytes =
        |name, large: usize, small: usize| row(name, Unit::Bytes, large as f64, small as f64);
    Ok(vec![
        row("a domain", Unit::Seconds, large_build, small_build)
            .target(14.0)
            .note(stages(&large.domain.stats())),
        bytes("its memory", large.memory.kept, small.memory.kept).target(11.0),
        bytes("peak memory of its build", large.memory.peak, small.memory.peak).target(11.0),
        row("a goal's L1 map", Unit::Seconds, large_map, small_map),
    ])
}

/// The same 1,000 round obstacles, with 600 vertices each in place of 6.
pub fn vertices(timer: Timer) -> Rows {
    let small = Built::new(&shapes::rounds(1000, 6))?;
    let large = Built::new(&shapes::rounds(1000, 600))?;
    let [small_build, large_build, small_map, large_map] = race(&small, &large, 16, timer)?;
    let row =
        |name, large, small| Row::new(name, Unit::Seconds, large).over("6 vertices each", small);
    let [few, many] = [&small, &large].map(|it| it.domain.stats().junctions);
    Ok(vec![
        row("a goal's L1 map", large_map, small_map)
            .target(2.0)
            .note(format!("{many} junctions against {few}")),
        row("a domain", large_build, small_build).target(130.0).note(stages(&large.domain.stats())),
    ])
}
