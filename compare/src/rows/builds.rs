//! Building and rebuilding a domain, and expanding a map.

use anyhow::{Result, ensure};
use bevy_l1_path::{
    Clearance, DomainStats, Metric, UnionCache,
    glam::{Affine2, Vec2},
    level::Level,
};
use fastrand::Rng;

use super::polygons::DELTA;
use crate::{
    measure::{self, Timer, timed},
    peers::{navmesh::Navmesh, triangulators::Input},
    scenes::{Kind, Places, Scene, shapes},
    table::{Row, Rows, Unit},
    verify::{self, Case, Judge, Ruler, Walls},
};

pub fn stages(stats: &DomainStats) -> String {
    let times =
        [stats.union_time, stats.triangulation_time, stats.location_time, stats.corridor_time];
    let [union, triangulation, location, corridors] =
        times.map(|time| Unit::Seconds.show(time.as_secs_f64()));
    format!(
        "union {union}, triangulation {triangulation}, location {location}, corridors {corridors}"
    )
}

pub fn from_scene(scene: &Scene, timer: Timer) -> Rows {
    let judge = scene.judge(Ruler::Euclid { delta: DELTA })?;
    from_polygons(scene.level()?, &judge, scene.target(&[("stars", 2.0)]), timer)
}

/// A large generated level, whose true lengths come from polyanya's best mesh.
pub fn from_many(level: &Level, timer: Timer) -> Rows {
    let navmesh = Navmesh::for_queries(level)?;
    let pairs = Places::new(&level.builder().parallel(false).build()?, Kind::Polygons)?.pairs(0, 8);
    let case = |ends| Case { ends, l1: None, euclid: navmesh.search(ends).map(|path| path.length) };
    let cases = pairs.into_iter().map(case).collect();
    let judge = Judge { walls: Walls::of(level), cases, ruler: Ruler::Euclid { delta: DELTA } };
    from_polygons(level, &judge, Some(2.0), timer)
}

fn from_polygons(level: &Level, judge: &Judge, lead: Option<f64>, timer: Timer) -> Rows {
    let builders = [
        level.builder().parallel(false),
        level.builder().parallel(false).metric(Metric::euclidean(DELTA)?),
    ];
    let domain = builders[1].build()?;
    judge.require(|[from, to]| verify::our_answer(domain.path(from, to)))?;
    let [whole, geometry] = timer.medians(|_| {
        let (domain, whole) = timed(|| builders[0].build());
        let stats = domain?.stats();
        Ok([whole, (stats.union_time + stats.triangulation_time).as_secs_f64()])
    })?;
    let mut rows = vec![
        Row::new("an L1 domain", Unit::Seconds, whole)
            .over("its union and triangulation", geometry)
            .target(1.5)
            .note(stages(&builders[0].build()?.stats())),
    ];
    let Some(obstacles) = Navmesh::obstacles(level) else { return Ok(rows) };
    let [l1, euclid, theirs, bare] = timer.race([
        &mut |_| measure::seconds(|| builders[0].build()),
        &mut |_| measure::seconds(|| builders[1].build()),
        &mut |_| Ok(timed(|| Navmesh::build(&obstacles)).1),
        &mut |_| Ok(timed(|| obstacles.as_navmesh()).1),
    ])?;
    let navmesh = Navmesh::build(&obstacles);
    let row = |name, ours| Row::new(name, Unit::Seconds, ours).against("polyanya", theirs);
    rows.push(
        row("an L1 domain", l1)
            .target(lead)
            .note(judge.peer(|ends| navmesh.path(ends))?.to_string())
            .note(format!("{} before its merge and bake", Unit::Seconds.show(bare))),
    );
    rows.push(row("a domain at δ = 1%", euclid));
    Ok(rows)
}

/// A cached build after one obstacle has moved, against a full one.
pub fn after_one_move(timer: Timer) -> Rows {
    let mut level = shapes::heaps(10_000);
    let mut cache = UnionCache::default();
    let [cached, full, united, all_united] = timer.medians(|round| {
        let mut rng = Rng::with_seed(round);
        let index = rng.usize(..level.obstacles.len());
        let step = Affine2::from_translation(Vec2::new(rng.f32(), rng.f32()));
        let moved = &mut level.obstacles[index].obstacle;
        *moved = moved.clone().transformed(step);
        let builder = level.builder().parallel(false);
        let (cached, cached_time) = timed(|| builder.build_cached(&mut cache));
        let (full, full_time) = timed(|| builder.build());
        let cached = cached?;
        let full = full?;
        ensure!(cached.triangles().eq(full.triangles()), "the cache changed the domain");
        let [united, all_united] = [cached, full].map(|it| it.stats().united_obstacles as f64);
        Ok([cached_time, full_time, united, all_united])
    })?;
    Ok(vec![
        Row::new("a build after one move", Unit::Seconds, cached).against("a full build", full),
        Row::new("obstacles united in it", Unit::Count, united).against("a full build", all_united),
    ])
}

/// Our triangulation against the peers', on the same free space. It has no clearance, because
/// they cannot hold a gap of no width.
pub fn triangulate(level: &Level, timer: Timer) -> Rows {
    let builder = level.builder().parallel(false).clearance(Clearance::None);
    let domain = builder.build()?;
    let free_space = domain.free_space();
    let free_area: f64 = free_space.iter().map(|part| f64::from(part.area())).sum();
    let is_whole = |area: f64| (area / free_area - 1.0).abs() < 1e-4;
    let area = |[a, b, c]: [Vec2; 3]| f64::from((b - a).perp_dot(c - a).abs()) / 2.0;
    ensure!(is_whole(domain.triangles().map(area).sum()), "our triangles do not fill free space");

    let input = Input::new(&free_space, domain.bounds());
    let mut areas = [0.0; 3];
    let [ours, theirs @ ..] = timer.medians(|_| {
        let ours = builder.build()?.stats().triangulation_time.as_secs_f64();
        let peers = [input.i_triangle(), input.i_triangle_unchecked(), input.spade()?];
        areas = peers.each_ref().map(|outcome| outcome.area);
        Ok([ours, peers[0].seconds, peers[1].seconds, peers[2].seconds])
    })?;
    let names = ["i_triangle", "i_triangle, unchecked", "spade, bulk-loaded"];
    let rows = names.into_iter().zip(theirs).zip(areas).map(|((name, theirs), area)| {
        let measure = format!("triangulating {} vertices", domain.stats().vertices);
        let row = Row::new(measure, Unit::Seconds, ours).against(name, theirs);
        let share = Unit::Percent.show(100.0 * area / free_area);
        if is_whole(area) { row } else { row.note(format!("it covers {share} of free space")) }
    });
    Ok(rows.collect())
}

/// Expanding a map, against triangulating the same level.
pub fn expand(scene: &Scene, timer: Timer) -> Rows {
    let mut metrics = vec![Metric::L1];
    metrics.extend((scene.kind == Kind::Polygons).then_some(Metric::euclidean(DELTA)?));
    let row = |metric: Metric| -> Result<Row> {
        let builder = scene.level()?.builder().parallel(false).metric(metric.clone());
        let domain = builder.build()?;
        let places = scene.places(&domain)?;
        let expanded = domain.map(places.anchor())?.expand();
        verify::map(&Walls::of(scene.level()?), &expanded, &places.points(0, 256))?;
        let [ours, triangulation] = timer.medians(|round| {
            let domain = builder.build()?;
            let map = domain.map(places.points(round, 1)[0])?;
            Ok([timed(|| map.expand()).1, domain.stats().triangulation_time.as_secs_f64()])
        })?;
        let row = Row::new(format!("expanding a map, {metric}"), Unit::Seconds, ours);
        Ok(row.over("triangulation", triangulation).target(1.0))
    };
    metrics.into_iter().map(row).collect()
}
