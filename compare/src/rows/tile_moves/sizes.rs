//! An area's first build, its memory, and how both grow.

use std::hint::black_box;

use anyhow::{Context, Result, ensure};
use bevy_l1_path::{
    Bounds, NavEngine, TileGrid, TileMoves,
    glam::{UVec2, Vec2},
};
use fastrand::Rng;

use super::{
    area::{Area, engine_name, field, require_lengths, space},
    course::Course,
};
use crate::{
    measure::{self, Timer, per_input},
    peers::{
        dijkstra::{self, Costs},
        per_search,
    },
    scenes::terrain,
    table::{Row, Rows, Unit},
};

/// The bytes for each tile that a space holds together with its editor.
fn memory_row(grid: &TileGrid) -> Result<Row> {
    let (built, memory) = measure::memory(|| {
        let mut area = Area::new(grid.bounds(), TileMoves::Four, None)?;
        anyhow::Ok((area.build(grid)?, area))
    });
    let engine = built?.0.engine();
    Ok(Row::new("a space's memory", Unit::Bytes, memory.kept as f64)
        .over("a byte a tile", grid.size().element_product().into())
        .target((engine == NavEngine::Tiles).then_some(8.0))
        .note(engine_name(engine)))
}

pub fn first_build(course: &Course, timer: Timer) -> Rows {
    let build = |engine| measure::seconds(|| space(&course.grid, TileMoves::Four, engine));
    let [ours, mesh] = timer.race([&mut |_| build(None), &mut |_| build(Some(NavEngine::Mesh))])?;
    let time = Row::new("an area's first build", Unit::Seconds, ours)
        .against("the mesh", mesh)
        .target(course.if_ragged(5.0));
    Ok(vec![time, memory_row(&course.grid)?])
}

/// patches, four times along each axis, against patches itself.
pub fn sixteenfold(timer: Timer) -> Rows {
    let small = terrain::world(true);
    let mut large = TileGrid::new(4096, 4096)?;
    for tile in (0..4096).flat_map(|y| (0..4096).map(move |x| UVec2::new(x, y))) {
        large.set_ground(tile, small.ground(tile % small.size()).cost());
    }
    let grids = [&small, &large];
    let build = |index: usize| space(grids[index], TileMoves::Four, None);
    let spaces = [build(0)?, build(1)?];
    let points = |index: usize, round, count| -> Vec<Vec2> {
        let mut rng = Rng::with_seed(round);
        let side = grids[index].size().x;
        (0..count).map(|_| UVec2::new(rng.u32(..side), rng.u32(..side)).as_vec2() + 0.5).collect()
    };

    let costs = Costs::new(&large);
    let mut peer = dijkstra::Field::<false>::new(&costs);
    let goal = points(1, 0, 1)[0];
    peer.fill(goal);
    let (ours, memory) = measure::memory(|| field(&spaces[1], goal, None));
    require_lengths(&ours?, &points(1, 1, 4096), |point| peer.distance(point))?;

    let map = |index, round, count| {
        per_input(&points(index, round, count), |goal| field(&spaces[index], goal, None))
    };
    let [small_build, large_build, small_map, large_map, theirs] = timer.race([
        &mut |_| measure::seconds(|| build(0)),
        &mut |_| measure::seconds(|| build(1)),
        &mut |round| map(0, round, 8),
        &mut |round| map(1, round, 1),
        &mut |round| per_search(&points(1, round, 1), |goal| black_box(peer.fill(goal)).len()),
    ])?;
    let growth = |name, large, small| {
        Row::new(name, Unit::Seconds, large).over("a sixteenth of the tiles", small)
    };
    Ok(vec![
        Row::new("a goal's map", Unit::Seconds, large_map).against("bucket Dijkstra", theirs),
        growth("a goal's map", large_map, small_map),
        growth("an area's first build", large_build, small_build),
        Row::new("a map's memory", Unit::Bytes, memory.kept as f64)
            .over("u32 field", 4.0 * f64::from(large.size().element_product()))
            .target(1.2),
        memory_row(&large)?,
    ])
}

/// How soon the tile engine refuses bounds of 10,000 by 10,000 tiles.
pub fn past_the_limit(timer: Timer) -> Rows {
    let grid = TileGrid::new(64, 64)?;
    let bounds = Bounds::new(Vec2::ZERO, Vec2::splat(10_000.0));
    let build = || Area::new(bounds, TileMoves::Four, Some(NavEngine::Tiles))?.build(&grid);
    let refusal = build().err().context("it was built")?.to_string();
    ensure!(refusal.contains("tiles within the bounds"), "{refusal}");
    let [seconds] = timer.race([&mut |_| Ok(measure::timed(build).1)])?;
    Ok(vec![Row::new("the refusal", Unit::Seconds, seconds).note(refusal)])
}
