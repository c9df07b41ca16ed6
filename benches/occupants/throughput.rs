//! How many units get where they are sent. A step takes a second, and a tick an eighth of that.

use std::time::Instant;

use bevy_l1_path::{
    TileGrid,
    glam::{UVec2, uvec2},
    nav::occupancy::Manner,
};
use fastrand::Rng;

use crate::{
    planner::Planner,
    puzzles::{Puzzle, reached},
    yard::{SECOND, Yard, center, order_to},
};

const TICKS_A_STEP: u64 = 8;
const STEPS: usize = 1000;
const PUZZLES: u64 = 1000;

/// The cost of going against the flow that the manual recommends.
const FLOW_COST: f32 = 0.3;

fn yard_with(grid: &TileGrid, starts: &[UVec2], goals: &[UVec2], flow_cost: f32) -> Yard {
    let mut yard = Yard::on_squares(grid);
    for (&start, &goal) in starts.iter().zip(goals) {
        yard.add(Manner { flow_cost, ..Manner::new(1.0) }, center(start), Some(center(goal)));
    }
    yard
}

pub fn puzzles() {
    let mut solved = [0; 2];
    let mut most_steps = 0;
    for seed in 0..PUZZLES {
        let puzzle @ Puzzle { grid, starts, goals } =
            &Puzzle::any_solvable(&mut Rng::with_seed(seed));
        let mut yard = yard_with(grid, starts, goals, 0.0);
        let ours = (0..STEPS).position(|_| {
            (0..TICKS_A_STEP).for_each(|_| yard.advance(SECOND / TICKS_A_STEP));
            yard.check_apart();
            yard.units.iter().all(|&id| yard.is_exactly_there(id))
        });
        let mut planner = Planner::new(grid, starts, goals);
        let theirs = (0..STEPS).any(|_| {
            planner.step();
            (0..starts.len()).all(|unit| planner.is_on_its_goal(unit))
        });
        if ours.is_none() {
            println!("puzzle {seed} is not solved:\n{puzzle}");
        }
        most_steps = most_steps.max(ours.unwrap_or(0));
        solved = [solved[0] + u32::from(ours.is_some()), solved[1] + u32::from(theirs)];
    }
    println!(
        "of {PUZZLES} puzzles, ours solves {} in at most {most_steps} steps, and the planner {}",
        solved[0], solved[1]
    );
}

/// The arrivals per step, and the milliseconds per step. `goal` gives a unit's goal, given how many it has reached.
fn ours(
    grid: &TileGrid,
    starts: &[UVec2],
    goal: impl Fn(usize, usize) -> UVec2,
    flow_cost: f32,
) -> [f64; 2] {
    let goals: Vec<UVec2> = (0..starts.len()).map(|unit| goal(unit, 0)).collect();
    let mut yard = yard_with(grid, starts, &goals, flow_cost);
    let mut reached = vec![0; starts.len()];
    let start = Instant::now();
    for _ in 0..STEPS as u64 * TICKS_A_STEP {
        yard.advance(SECOND / TICKS_A_STEP);
        for (unit, count) in reached.iter_mut().enumerate() {
            if yard.is_exactly_there(yard.units[unit]) {
                *count += 1;
                yard.board.give_order(yard.units[unit], Some(order_to(center(goal(unit, *count)))));
            }
        }
    }
    [reached.iter().sum::<usize>() as f64, 1e3 * start.elapsed().as_secs_f64()]
        .map(|it| it / STEPS as f64)
}

fn theirs(grid: &TileGrid, starts: &[UVec2], goal: impl Fn(usize, usize) -> UVec2) -> [f64; 2] {
    let goals: Vec<UVec2> = (0..starts.len()).map(|unit| goal(unit, 0)).collect();
    let start = Instant::now();
    let mut planner = Planner::new(grid, starts, &goals);
    let mut reached = vec![0; starts.len()];
    for _ in 0..STEPS {
        planner.step();
        for (unit, count) in reached.iter_mut().enumerate() {
            if planner.is_on_its_goal(unit) {
                *count += 1;
                planner.send(unit, goal(unit, *count));
            }
        }
    }
    [reached.iter().sum::<usize>() as f64, 1e3 * start.elapsed().as_secs_f64()]
        .map(|it| it / STEPS as f64)
}

/// A fifth of the tiles are taken, and each unit has the same random goals under both planners.
pub fn new_goals_for_ever(name: &str, grid: &TileGrid) {
    let mut rng = Rng::with_seed(1);
    let any_free =
        std::iter::repeat_with(|| uvec2(rng.u32(..grid.size().x), rng.u32(..grid.size().y)));
    let parts = any_free.filter(|&it| !grid.is_blocked(it)).take(5).map(|it| reached(grid, it));
    let mut tiles: Vec<UVec2> = parts.max_by_key(Vec::len).unwrap().iter().map(|it| it.0).collect();
    rng.shuffle(&mut tiles);
    let starts = &tiles[..tiles.len() / 5];
    let goal = |unit: usize, count: usize| {
        tiles[Rng::with_seed((unit << 32 | count) as u64).usize(..tiles.len())]
    };
    let [peer, time] = theirs(grid, starts, goal);
    println!(
        "{name}, {} units: the planner has {peer:.2} arrivals a step, in {time:.2} ms",
        starts.len()
    );
    for flow_cost in [0.0, FLOW_COST] {
        let [arrivals, time] = ours(grid, starts, goal, flow_cost);
        println!(
            "  ours with a flow cost of {flow_cost}: {arrivals:.2}, or {:.2} times as many, in {time:.2} ms",
            arrivals / peer
        );
    }
}

/// Ten units go to and fro between two rooms. The door can take one unit a step.
pub fn door() {
    for depth in [2, 3, 4] {
        let mut grid = TileGrid::new(2 * depth + 1, 5).unwrap();
        (0..5).for_each(|y| _ = grid.set_blocked(uvec2(depth, y), y != 2));
        let end = |unit: usize, count: usize| {
            uvec2(2 * depth * ((unit / 5 + count) % 2) as u32, unit as u32 % 5)
        };
        let starts: Vec<UVec2> = (0..10).map(|unit| end(unit, 0)).collect();
        let goal = |unit, count| end(unit, count + 1);
        let [ours, theirs] =
            [ours(&grid, &starts, goal, 0.0), theirs(&grid, &starts, goal)].map(|it| 100.0 * it[0]);
        println!(
            "a door between rooms {depth} deep: ours uses {ours:.0}% of its capacity, and the planner {theirs:.0}%"
        );
    }
}
