//! Queries among polygons, against polyanya and against true Euclidean lengths.

use anyhow::{Result, ensure};
use bevy_l1_path::{Domain, Metric, NavError, NavPath, ShortestPathMap, glam::Vec2};

use crate::{
    measure::{self, Timer, per_input},
    peers::{navmesh::Navmesh, per_search},
    scenes::{Places, Scene},
    table::{Row, Rows, Unit},
    verify::{self, Case, Judge, Ruler},
};

pub const DELTA: f32 = 0.01;
const PATHS_A_ROUND: usize = 128;
const WAYPOINTS_A_ROUND: usize = 50_000;

/// polyanya at its best, and how it does on the cases in the part of the level that it is given.
fn checked_navmesh(
    scene: &Scene,
    mut judge: Judge,
    domain: &Domain,
    places: &Places,
) -> Result<(Navmesh, String)> {
    let navmesh = Navmesh::for_queries(scene.level()?)?;
    let is_meshed = |&end: &Vec2| domain.connected(places.anchor(), end) == Ok(true);
    judge.cases.retain(|case| case.ends.iter().all(is_meshed));
    let verdict = judge.peer(|ends| navmesh.path(ends))?.to_string();
    Ok((navmesh, verdict))
}

/// One path within 1% of the Euclidean length.
pub fn any_angle(scene: &Scene, timer: Timer) -> Rows {
    let domain = scene.domain(Metric::euclidean(DELTA)?)?;
    let places = scene.places(&domain)?;
    let judge = scene.judge(Ruler::Euclid { delta: DELTA })?;
    judge.require(|[from, to]| verify::our_answer(domain.path(from, to)))?;
    let (navmesh, verdict) = checked_navmesh(scene, judge, &domain, &places)?;
    let pairs = |round| places.pairs(round, PATHS_A_ROUND);
    let [ours, theirs] = timer.race([
        &mut |round| per_input(&pairs(round), |[from, to]: [Vec2; 2]| domain.path(from, to)),
        &mut |round| per_search(&pairs(round), |ends| navmesh.search(ends)),
    ])?;
    Ok(vec![
        Row::new("one path at δ = 1%", Unit::Seconds, ours)
            .against("polyanya", theirs)
            .target(scene.target(&[("iron-harvest", 20.0)]))
            .note(verdict),
    ])
}

/// The next waypoint on an expanded map, against a whole search, which is polyanya's only way to it.
pub fn waypoint(scene: &Scene, timer: Timer) -> Rows {
    let domains = [scene.domain(Metric::L1)?, scene.domain(Metric::euclidean(DELTA)?)?];
    let places = scene.places(&domains[0])?;
    let judge = scene.judge(Ruler::Euclid { delta: DELTA })?;
    let mut allocated = 0;
    for (domain, round) in
        domains.iter().flat_map(|domain| (0..4).map(move |round| (domain, round)))
    {
        let map = domain.map(places.points(round, 1)[0])?.expand();
        let points = places.points(round + 1, WAYPOINTS_A_ROUND);
        verify::map(&judge.walls, &map, &points[..64])?;
        points[..64].iter().try_for_each(|&point| check_waypoint(&judge, &map, point))?;
        let (outcome, memory) = measure::memory(|| per_input(&points, |at| map.next_waypoint(at)));
        outcome?;
        allocated = allocated.max(memory.peak);
    }
    let (navmesh, verdict) = checked_navmesh(scene, judge, &domains[0], &places)?;

    let ours = |domain: &Domain, round| {
        let points = places.points(round, WAYPOINTS_A_ROUND + 1);
        let map = domain.map(points[0])?.expand();
        per_input(&points[1..], |point| map.next_waypoint(point))
    };
    let [l1, euclid, location, theirs] = timer.race([
        &mut |round| ours(&domains[0], round),
        &mut |round| ours(&domains[1], round),
        &mut |round| per_input(&places.points(round, WAYPOINTS_A_ROUND), |at| domains[0].check(at)),
        &mut |round| {
            let points = places.points(round, PATHS_A_ROUND + 1);
            per_search(&points[1..], |point| navmesh.search([point, points[0]]))
        },
    ])?;
    let row = |metric: &str, ours| {
        let row = Row::new(format!("next waypoint, {metric}"), Unit::Seconds, ours);
        row.against("one polyanya search", theirs).note(&verdict)
    };
    let allocation = Row::new("allocated by waypoints", Unit::Bytes, allocated as f64).target(0.0);
    let located = Row::new("next waypoint, L1", Unit::Seconds, l1)
        .over("point location", location)
        .target(scene.target(&[("iron-harvest", 2.0)]));
    Ok(vec![row("L1", l1), located, row("δ = 1%", euclid), allocation])
}

/// A waypoint is right if it is in sight, and going by it costs nothing extra.
fn check_waypoint(judge: &Judge, map: &ShortestPathMap, point: Vec2) -> Result<()> {
    let waypoint = map.next_waypoint(point)?;
    let distance = map.distance(point)?;
    let by_waypoint = map.domain().metric().length(waypoint - point) + map.distance(waypoint)?;
    let moves_on = waypoint != point || distance == 0.0;
    let is_seen = judge.walls.allow(&[point, waypoint], [point, waypoint]);
    let is_shortest = by_waypoint <= 1.0001 * distance + 4.0 * map.domain().tolerance();
    ensure!(moves_on && is_seen && is_shortest, "wrong waypoint {waypoint} from {point}");
    Ok(())
}

/// How much longer taut L1 and octile paths are, by Euclid, than the Euclidean optimum.
pub fn natural(scene: &Scene, _: Timer) -> Rows {
    let judge = scene.judge(Ruler::Euclid { delta: f32::INFINITY })?;
    let mut rows = Vec::new();
    for (metric, most) in [(Metric::L1, 5.0), (Metric::OCTILE, 1.0)] {
        let domain = scene.domain(metric.clone())?;
        let searched = |[from, to]: [Vec2; 2]| domain.path(from, to);
        let mapped = |[from, to]: [Vec2; 2]| domain.map(to)?.path(from);
        for (way, path) in [("search", &searched as &dyn Fn(_) -> _), ("map", &mapped)] {
            judge.require(|ends| verify::our_answer(path(ends)))?;
            let excesses = excesses(&judge.cases, path)?;
            let mean = excesses.iter().sum::<f64>() / excesses.len() as f64;
            let worst = Unit::Percent.show(excesses.iter().copied().fold(0.0, f64::max));
            rows.push(
                Row::new(
                    format!("mean excess over Euclid, {metric} by {way}"),
                    Unit::Percent,
                    mean,
                )
                .target(scene.target(&[("iron-harvest", most), ("stars", most)]))
                .note(format!("{} paths, worst {worst}", excesses.len())),
            );
        }
    }
    Ok(rows)
}

/// In percent, for each case with a path of some length.
fn excesses(
    cases: &[Case],
    path: &dyn Fn([Vec2; 2]) -> Result<NavPath, NavError>,
) -> Result<Vec<f64>> {
    let known = cases.iter().filter_map(|case| Some((case.ends, case.euclid?)));
    known
        .filter(|(_, truth)| truth.is_normal())
        .map(|(ends, truth)| Ok(100.0 * f64::from(path(ends)?.euclidean_length() / truth - 1.0)))
        .collect()
}
