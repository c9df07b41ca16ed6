//! How a domain and its map grow with finely drawn zones, and frames with many edits.

use anyhow::Result;
use bevy_l1_path::{Clearance, Domain, Metric, ShortestPathMap, TileGrid, glam::uvec2};
use fastrand::Rng;

use crate::{
    measure::{self, Timer},
    scenes::roads::{self, Landscape, Layout},
    table::{Row, Rows, Unit},
};

fn build(landscape: &Landscape) -> Result<ShortestPathMap> {
    let builder = Domain::builder(landscape.bounds).metric(Metric::OCTILE).parallel(false);
    let builder = builder.clearance(Clearance::Round(0.5)).obstacles(landscape.shapes.clone());
    Ok(builder.build()?.map_of(landscape.sites.iter().copied())?)
}

/// A domain and a map with ten times the points, zones or sites.
pub fn tenfold(layout: Layout, count: usize, timer: Timer) -> Rows {
    let [small, large] = [count, 10 * count].map(layout);
    let (few, least) = measure::cold_memory(|| build(&small));
    let (many, most) = measure::cold_memory(|| build(&large));
    let labels = format!("{} labels, from {}", many?.stats().labels, few?.stats().labels);
    let [short, long] = timer.race([&mut |_| measure::seconds(|| build(&small)), &mut |_| {
        measure::seconds(|| build(&large))
    }])?;
    let row =
        |name, unit, large, small| Row::new(name, unit, large).over("a tenth", small).target(15.0);
    Ok(vec![
        row("a domain and an octile map", Unit::Seconds, long, short).note(labels),
        row("peak memory of both", Unit::Bytes, most.peak as f64, least.peak as f64),
    ])
}

pub fn town(timer: Timer) -> Rows {
    let town = roads::town();
    let (map, memory) = measure::cold_memory(|| build(&town));
    let map = map?;
    let counts =
        format!("{} vertices, {} labels", map.domain().stats().vertices, map.stats().labels);
    let [time] = timer.race([&mut |_| measure::seconds(|| build(&town))])?;
    Ok(vec![
        Row::new("a domain and an octile map", Unit::Seconds, time).note(counts),
        Row::new("peak memory of both", Unit::Bytes, memory.peak as f64),
    ])
}

/// Frames in each of which some tiles, anywhere, get another cost.
pub fn many_edits(grid: &TileGrid, timer: Timer) -> Rows {
    let settings = Domain::builder(grid.bounds()).clearance(Clearance::Square(0.5)).parallel(false);
    let frame = |count: usize| {
        let mut editor = settings.clone().editor();
        let id = editor.insert(grid.clone());
        editor.build()?;
        let [ours, whole] = timer.medians(|round| {
            let rng = &mut Rng::with_seed(round);
            let mut tiles = grid.clone();
            for _ in 0..count / 2 {
                tiles.set_ground(uvec2(rng.u32(..grid.size().x), rng.u32(..grid.size().y)), 0.7);
            }
            // The last round's tiles change back, which makes the other half.
            editor.replace(id, tiles.clone());
            let builder = settings.clone().obstacle(tiles);
            Ok([measure::seconds(|| editor.build())?, measure::seconds(|| builder.build())?])
        })?;
        Ok(Row::new(format!("{count} tiles change"), Unit::Seconds, ours)
            .over("a full build", whole))
    };
    [4, 10, 30, 100, 1000].into_iter().map(frame).collect()
}
