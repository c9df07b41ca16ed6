//! A goal's map and one path.

use std::hint::black_box;

use anyhow::{Result, ensure};
use bevy_l1_path::{Floor, NavEngine, TileMoves, glam::Vec2};

use super::{
    area::{engine_name, field, require_lengths, space},
    course::Course,
};
use crate::{
    measure::{self, Timer, per_input},
    peers::{
        bfs,
        dijkstra::{self, Costs},
        per_search,
    },
    rows::costs,
    table::{Row, Rows, Unit},
};

const MOVES: [(TileMoves, &str); 2] = [(TileMoves::Four, "four"), (TileMoves::Eight, "eight")];

pub fn maps(course: &Course, timer: Timer) -> Rows {
    let target = match course.role.as_str() {
        "costs-confetti" => Some(2.0),
        _ => course.if_ragged(7.0),
    };
    let four = match course.has_costs() {
        true => against_dijkstra::<false>(course, timer)?.target(target),
        false => against_bfs(course, timer)?,
    };
    let eight = against_dijkstra::<true>(course, timer)?.target(target);

    let space = space(&course.grid, TileMoves::Four, None)?;
    let (built, memory) = measure::memory(|| field(&space, course.places.anchor(), None));
    built?;
    let bytes = Row::new("a map's memory", Unit::Bytes, memory.kept as f64)
        .over("u32 field", 4.0 * course.tiles())
        .target(1.2);
    Ok([four, eight, bytes].map(|row| row.note(engine_name(space.engine()))).into())
}

fn against_dijkstra<const IS_OCTILE: bool>(course: &Course, timer: Timer) -> Result<Row> {
    let Course { grid, places, .. } = course;
    let (moves, name) = MOVES[usize::from(IS_OCTILE)];
    let space = space(grid, moves, None)?;
    let costs = Costs::new(grid);
    let mut peer = dijkstra::Field::<IS_OCTILE>::new(&costs);
    for goal in places.points(0, 4) {
        peer.fill(goal);
        let ours = field(&space, goal, None)?;
        require_lengths(&ours, &places.points(1, 4096), |point| peer.distance(point))?;
    }
    let goals = |round| places.points(round, course.goals_a_round());
    let [ours, theirs] = timer.race([
        &mut |round| per_input(&goals(round), |goal| field(&space, goal, None)),
        &mut |round| per_search(&goals(round), |goal| black_box(peer.fill(goal)).len()),
    ])?;
    Ok(Row::new(format!("a goal's map, {name} moves"), Unit::Seconds, ours)
        .against("bucket Dijkstra", theirs))
}

fn against_bfs(course: &Course, timer: Timer) -> Result<Row> {
    let Course { grid, places, role } = course;
    let space = space(grid, TileMoves::Four, None)?;
    let mut peer = bfs::Field::new(grid);
    let mut other = bfs::Field::new(grid);
    for goal in places.points(0, 4) {
        peer.fill(goal);
        let ours = field(&space, goal, None)?;
        require_lengths(&ours, &places.points(1, 4096), |point| peer.distance(point))?;
    }
    let goals = |round| places.points(round, course.goals_a_round());
    let [ours, with_branches, without] = timer.race([
        &mut |round| per_input(&goals(round), |goal| field(&space, goal, None)),
        &mut |round| per_search(&goals(round), |goal| black_box(peer.fill(goal)).len()),
        &mut |round| {
            per_search(&goals(round), |goal| black_box(other.fill_without_branches(goal)).len())
        },
    ])?;
    let is_crowded = ["random-64-64-20", "warehouse-20-40-10-2-1"].contains(&role.as_str());
    Ok(Row::new("a goal's map, four moves", Unit::Seconds, ours)
        .against("BFS field", with_branches.min(without))
        .target(is_crowded.then_some(2.0)))
}

/// A goal's map on the engine that the product chooses, against the other one.
pub fn both_engines(course: &Course, timer: Timer) -> Rows {
    let Course { grid, places, .. } = course;
    let row = |(moves, name)| {
        let chosen = space(grid, moves, None)?;
        let is_mesh = chosen.engine() == NavEngine::Mesh;
        let passed_over = if is_mesh { NavEngine::Tiles } else { NavEngine::Mesh };
        let other = space(grid, moves, Some(passed_over))?;
        let theirs = field(&other, places.anchor(), None)?;
        let length = |point| theirs.distance(Floor::GROUND.at(point)).unwrap_or(f32::INFINITY);
        require_lengths(&field(&chosen, places.anchor(), None)?, &places.points(1, 4096), length)?;
        let goals = |round| places.points(round, course.goals_a_round().min(32));
        let [ours, theirs] = timer.race([
            &mut |round| per_input(&goals(round), |goal| field(&chosen, goal, None)),
            &mut |round| per_input(&goals(round), |goal| field(&other, goal, None)),
        ])?;
        Ok(Row::new(format!("a goal's map, {name} moves"), Unit::Seconds, ours)
            .against(engine_name(passed_over), theirs)
            .target(1.0))
    };
    MOVES.into_iter().map(row).collect()
}

/// One cheapest path with its corners.
pub fn path(course: &Course, timer: Timer) -> Rows {
    let Course { grid, places, .. } = course;
    let space = space(grid, TileMoves::Four, None)?;
    let search = |ends: [_; 2]| {
        let [from, to] = ends.map(|end| Floor::GROUND.at(end));
        space.path(from, to)
    };
    let costs = Costs::new(grid);
    for ends in places.pairs(0, 16) {
        let path = search(ends)?;
        let tiles = space.staircase(&path)?;
        let price = costs.price(&tile_by_tile(tiles.points()));
        ensure!((price - path.length()).abs() < 0.01, "{ends:?}: its tiles cost {price}");
    }
    let row = costs::path_against_peers(grid, &costs, places, search, timer)?;
    Ok(vec![row.target(course.if_ragged(3.0)).note(engine_name(space.engine()))])
}

/// Every centre along the corners of a four-way path.
fn tile_by_tile(corners: &[Vec2]) -> Vec<Vec2> {
    let leg = |&[from, to]: &[Vec2; 2]| {
        let steps = 1..=from.distance(to).round() as u32;
        steps.map(move |step| from + (to - from).normalize() * step as f32)
    };
    corners.iter().take(1).copied().chain(corners.array_windows().flat_map(leg)).collect()
}
