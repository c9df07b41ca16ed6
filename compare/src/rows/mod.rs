//! Every measurement, by name.

mod batches;
mod builds;
mod costs;
mod edits;
mod eight_ways;
mod grids;
mod links;
mod polygons;
mod roads;
mod scaling;
mod side_by_side;
mod sites;
mod tile_moves;
mod unions;

use bevy_l1_path::TileGrid;

use crate::{
    measure::Timer,
    scenes::{Kind, Scene, pockets::Pocket, roads::LAYOUTS, shapes, terrain},
    table::Rows,
};
use tile_moves::Course;

/// Measurements that run together, under the name that filters match.
pub struct Job<'a> {
    pub name: String,
    pub run: Box<dyn Fn(Timer) -> Rows + 'a>,
}

fn job<'a>(name: impl Into<String>, run: impl Fn(Timer) -> Rows + 'a) -> Job<'a> {
    Job { name: name.into(), run: Box::new(run) }
}

pub fn jobs<'a>(scenes: &'a [Scene], with_costs: &'a [(String, TileGrid)]) -> Vec<Job<'a>> {
    const GRIDS: &[Kind] = &[Kind::Grid];
    const POLYGONS: &[Kind] = &[Kind::Polygons];
    const ALL: &[Kind] = &[Kind::Grid, Kind::Polygons];
    let each = |group: &str, kinds: &[Kind], run: fn(&Scene, Timer) -> Rows| -> Vec<Job> {
        let chosen = scenes.iter().filter(|scene| kinds.contains(&scene.kind));
        chosen.map(|scene| job(format!("{group}/{}", scene.name), move |t| run(scene, t))).collect()
    };
    let mut jobs = each("goal", GRIDS, grids::goal);
    jobs.extend(each("path", GRIDS, grids::path));
    jobs.extend(each("eight-way", GRIDS, eight_ways::against_taut));
    jobs.extend(each("any-angle", POLYGONS, polygons::any_angle));
    jobs.extend(each("waypoint", POLYGONS, polygons::waypoint));
    jobs.extend(each("batch", ALL, batches::against_single_calls));
    jobs.extend(each("natural", POLYGONS, polygons::natural));
    jobs.extend(each("build", POLYGONS, builds::from_scene));
    jobs.push(job("build/10000-apart", |t| builds::from_many(&shapes::rounds(10_000, 6), t)));
    jobs.push(job("build/10000-overlapping", |t| builds::from_many(&shapes::heaps(10_000), t)));
    jobs.extend(each("tiles", GRIDS, grids::build));
    jobs.push(job("rebuild/10000-overlapping", builds::after_one_move));
    jobs.extend(each("edit", GRIDS, edits::tiles));
    jobs.push(job("edit/10000-crates", edits::crates));
    jobs.push(job("edit/a-million", edits::memory));
    jobs.extend(each("triangulate", ALL, |scene, t| builds::triangulate(scene.level()?, t)));
    jobs.push(job("triangulate/10000-apart", |t| {
        builds::triangulate(&shapes::rounds(10_000, 6), t)
    }));
    jobs.push(job("triangulate/100-circles", |t| {
        builds::triangulate(&shapes::rounds(100, 600), t)
    }));
    jobs.extend(each("expand", ALL, builds::expand));
    for count in [1_000, 10_000] {
        jobs.push(job(format!("scale/{count}-to-{}", 10 * count), move |t| {
            scaling::obstacles(count, t)
        }));
    }
    for (name, is_ragged) in [("estates", false), ("patches", true)] {
        jobs.push(job(format!("costs/{name}"), move |t| {
            costs::on_tiles(name, &terrain::world(is_ragged), t)
        }));
    }
    for (name, grid) in with_costs {
        jobs.push(job(format!("costs/{name}"), move |t| costs::on_tiles(name, grid, t)));
    }
    for count in [100, 1_000] {
        jobs.push(job(format!("costs/{count}-to-{}", 10 * count), move |t| {
            costs::tenfold(count, t)
        }));
    }
    for (name, layout) in LAYOUTS {
        for count in [100, 1_000] {
            let run = move |t| roads::tenfold(layout, count, t);
            jobs.push(job(format!("roads/{name}/{count}-to-{}", 10 * count), run));
        }
    }
    jobs.push(job("roads/town", roads::town));
    jobs.push(job("frames/patches", |t| roads::many_edits(&terrain::world(true), t)));
    for (name, grid) in with_costs {
        jobs.push(job(format!("frames/{name}"), move |t| roads::many_edits(grid, t)));
    }
    jobs.push(job("links/far", |t| links::on_one_floor(2.0, 0.2, t)));
    jobs.push(job("links/near", |t| links::on_one_floor(0.03, 0.2, t)));
    jobs.push(job("links/jumps", |t| links::on_one_floor(0.03, 1.5, t)));
    jobs.push(job("links/ten-floors", links::ten_floors));
    jobs.push(job("union/fences", |t| unions::growth(unions::fences, t)));
    jobs.push(job("union/coast", |t| unions::growth(unions::coast, t)));
    jobs.push(job("round/6-to-600", scaling::vertices));
    for (size, counts) in [("small", [200, 20]), ("large", [1000, 100]), ("dense", [1000, 1000])] {
        for (name, pocket) in Pocket::ALL {
            let run = move |t| sites::crowded_gates(pocket, counts, t);
            jobs.push(job(format!("gates/{size}/{name}"), run));
        }
    }
    for (size, count) in [("small", 20), ("large", 100)] {
        jobs.push(job(format!("hall/{size}"), move |t| sites::hall(count, t)));
    }
    for (name, layout) in side_by_side::LAYOUTS {
        jobs.push(job(format!("side-by-side/{name}"), move |t| side_by_side::tenfold(layout, t)));
    }
    jobs.push(job("voronoi/open", |t| {
        sites::voronoi(&shapes::level(shapes::square(1000.0), []), t)
    }));
    jobs.push(job("voronoi/simple-polygon", |t| sites::voronoi(&shapes::cavern(1000), t)));
    jobs.push(job("voronoi/obstacles", |t| sites::voronoi(&shapes::rounds(1000, 6), t)));
    jobs.extend(with_tile_moves(scenes, with_costs));
    jobs
}

fn with_tile_moves<'a>(scenes: &'a [Scene], with_costs: &'a [(String, TileGrid)]) -> Vec<Job<'a>> {
    let mut jobs = Vec::new();
    for (group, measure, takes_plain) in tile_moves::GROUPS {
        let name = |level: &str| format!("tile-moves/{group}/{level}");
        for scene in scenes.iter().filter(|scene| takes_plain && scene.kind == Kind::Grid) {
            let run = move |t| measure(&Course::new(&scene.role, scene.grid()?)?, t);
            jobs.push(job(name(&scene.name), run));
        }
        for (level, is_ragged) in [("estates", false), ("patches", true)] {
            let run = move |t| measure(&Course::new(level, &terrain::world(is_ragged))?, t);
            jobs.push(job(name(level), run));
        }
        for (level, grid) in with_costs {
            jobs.push(job(name(level), move |t| measure(&Course::new(level, grid)?, t)));
        }
    }
    for side in [256, 1024] {
        jobs.push(job(format!("tile-moves/layer/{side}"), move |t| {
            tile_moves::whole_layer(side, t)
        }));
    }
    jobs.push(job("tile-moves/4096", tile_moves::sixteenfold));
    jobs.push(job("tile-moves/too-large", tile_moves::past_the_limit));
    jobs
}
