//! Tile grids under L1, against the grid peers.

use anyhow::{Context, Result, ensure};
use bevy_l1_path::Metric;

use crate::{
    measure::{self, Timer, per_input},
    peers::{self, GridPeer, bfs::Field, node::L1PathFinder, per_search},
    scenes::{Places, Scene},
    table::{Row, Rows, Unit},
    verify::{self, Ruler, Verdict},
};

const WAREHOUSE: &str = "warehouse-20-40-10-2-1";

/// Enough that caches and predictors are warm for a contestant that takes only microseconds.
const GOALS_A_ROUND: usize = 256;
const PATHS_A_ROUND: usize = 256;
/// Searches before a JIT compiler counts as warm.
const WARM_UP_PATHS: usize = 4000;
/// Seconds of builds for the same.
const WARM_UP_SECONDS: f64 = 1.0;

/// A goal's map against a BFS field: time and memory.
pub fn goal(scene: &Scene, timer: Timer) -> Rows {
    let grid = scene.grid()?;
    let domain = scene.domain(Metric::L1)?;
    let places = scene.places(&domain)?;
    let judge = scene.judge(Ruler::L1)?;
    let mut field = Field::new(grid);
    let mut other_field = Field::new(grid);
    judge.require(|[from, to]| verify::our_answer(domain.map(to)?.path(from)))?;
    judge.peer(|ends| field.path(ends))?.require_right().context("the BFS field")?;
    for goal in places.points(0, 4) {
        ensure!(field.fill(goal) == other_field.fill_without_branches(goal), "the fields differ");
        let map = domain.map(goal)?;
        for point in places.points(1, 4096) {
            let ours = map.distance(point)?;
            let theirs = field.distance(point);
            ensure!((ours - theirs).abs() < 0.05, "{point} to {goal}: {ours}, by BFS {theirs}");
        }
    }

    let goals = |round| places.points(round, GOALS_A_ROUND);
    let [ours, with_branches, without] = timer.race([
        &mut |round| per_input(&goals(round), |goal| domain.map(goal)),
        &mut |round| per_search(&goals(round), |goal| std::hint::black_box(field.fill(goal)).len()),
        &mut |round| {
            let mut fill =
                |goal| std::hint::black_box(other_field.fill_without_branches(goal)).len();
            per_search(&goals(round), &mut fill)
        },
    ])?;
    let bytes = goals(1).into_iter().map(|goal| measure::memory(|| domain.map(goal)).1.kept as f64);
    let targets = [
        ("Cauldron", 200.0),
        ("Berlin_0_256", 50.0),
        (WAREHOUSE, 1.0),
        ("random-64-64-20", 1.0 / 1.5),
    ];
    let bytes = measure::median(bytes.collect());
    let mut rows = vec![
        Row::new("a goal's L1 map", Unit::Seconds, ours)
            .against("BFS field", with_branches.min(without))
            .target(scene.target(&targets))
            .note(format!("{} junctions", domain.stats().junctions)),
        Row::new("its memory", Unit::Bytes, bytes)
            .against("u32 field", 4.0 * f64::from(grid.size().element_product()))
            .target(scene.target(&[("Cauldron", 100.0)])),
    ];
    let most = scene.target(&[(WAREHOUSE, 63_500.0)]);
    rows.extend(most.map(|most| Row::new("its memory", Unit::Bytes, bytes).target(most)));
    Ok(rows)
}

/// One path with its corners, against the fastest grid peer.
pub fn path(scene: &Scene, timer: Timer) -> Rows {
    let grid = scene.grid()?;
    let domain = scene.domain(Metric::L1)?;
    let places = scene.places(&domain)?;
    let judge = scene.judge(Ruler::L1)?;
    judge.require(|[from, to]| verify::our_answer(domain.path(from, to)))?;
    let mut entrants = Vec::new();
    for mut peer in peers::for_grid(grid, &places.pairs(u64::MAX, WARM_UP_PATHS))? {
        let verdict = judge.peer(|ends| peer.path(ends))?;
        entrants.push(Entrant { seconds: heat(peer.as_mut(), &places)?, peer, verdict });
    }

    // Only those near the best run the full race, because the slowest would take minutes.
    let by_time = |a: &Entrant, b: &Entrant| a.seconds.total_cmp(&b.seconds);
    entrants.sort_by(by_time);
    let count = entrants.partition_point(|entrant| entrant.seconds <= 3.0 * entrants[0].seconds);
    let finalists = &mut entrants[..count];
    let times = timer.columns(|round| {
        let pairs = places.pairs(round, PATHS_A_ROUND);
        let ours = per_input(&pairs, |[from, to]| domain.path(from, to));
        let theirs = finalists.iter_mut().map(|entrant| entrant.peer.time(&pairs));
        [ours].into_iter().chain(theirs).collect()
    })?;
    finalists.iter_mut().zip(&times[1..]).for_each(|(entrant, &time)| entrant.seconds = time);
    entrants.sort_by(by_time);

    let is_large = grid.size().min_element() >= 256;
    let mut row = Row::new("one L1 path", Unit::Seconds, times[0])
        .against(entrants[0].peer.name(), entrants[0].seconds)
        .target(
            scene
                .target(&[("Cauldron", 60.0), ("Berlin_0_256", 20.0), (WAREHOUSE, 3.0)])
                .or(is_large.then_some(3.0)),
        )
        .note(entrants[0].verdict.to_string());
    for Entrant { peer, seconds, verdict } in &entrants[1..] {
        row = row.note(format!("{} {} ({verdict})", peer.name(), Unit::Seconds.show(*seconds)));
    }
    Ok(vec![if cfg!(feature = "northstar") { row } else { row.note("bevy_northstar left out") }])
}

struct Entrant {
    peer: Box<dyn GridPeer>,
    verdict: Verdict,
    /// For one path.
    seconds: f64,
}

/// A rough time for one path, from a few searches that are the same for every peer.
fn heat(peer: &mut dyn GridPeer, places: &Places) -> Result<f64> {
    let rounds = (0..3).map(|round| peer.time(&places.pairs(round, 16)));
    Ok(measure::median(rounds.collect::<Result<_>>()?))
}

/// A domain from tiles, against l1-path-finder's build.
pub fn build(scene: &Scene, timer: Timer) -> Rows {
    let builder = scene.level()?.builder().parallel(false);
    let judge = scene.judge(Ruler::L1)?;
    let mut peer = L1PathFinder::start(scene.grid()?)?;
    let mut warm_up = 0.0;
    while warm_up < WARM_UP_SECONDS {
        warm_up += peer.build()?;
    }
    let [ours, theirs] =
        timer.race([&mut |_| measure::seconds(|| builder.build()), &mut |_| peer.build()])?;
    let domain = builder.build()?;
    judge.require(|[from, to]| verify::our_answer(domain.path(from, to)))?;
    Ok(vec![
        Row::new("a domain from tiles", Unit::Seconds, ours)
            .against(peer.name(), theirs)
            .target(scene.target(&[("Cauldron", 30.0)]))
            .note(judge.peer(|ends| peer.path(ends))?.to_string())
            .note(super::builds::stages(&domain.stats())),
    ])
}
