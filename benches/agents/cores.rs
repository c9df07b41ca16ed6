//! Crowds on exactly one core and on two, as ranges over several runs.
//!
//! Task pools belong to the process, so each run is a child process. Bevy's main thread takes tasks
//! too: one core is a compute pool without threads, and two cores are a pool of one.

use std::{env, process::Command};

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, ComputeTaskPool, TaskPoolBuilder},
};
use bevy_l1_path::prelude::*;

use super::{AGENTS, SPACING, against_bare, at, crowd, frame, frame_and_map, pathfinder, sway};

/// Set for a child process, to the index of its row and its number of cores.
const CHILD: &str = "L1_PATH_BENCH_ROW";

const RUNS: usize = 5;

#[derive(Clone, Copy)]
enum Goal {
    Still,
    /// To and fro beside the field.
    Swaying,
    /// From the middle of the field toward a corner, as fast as the agents.
    Fleeing,
}

/// The agents, the obstacles along one side, and what their goal does.
const ROWS: [(usize, u16, Goal); 6] = [
    (AGENTS, 32, Goal::Still),
    (10 * AGENTS, 32, Goal::Still),
    (AGENTS, 32, Goal::Swaying),
    (AGENTS, 100, Goal::Swaying),
    (AGENTS, 32, Goal::Fleeing),
    (AGENTS, 100, Goal::Fleeing),
];

/// If this process is a child, prints the milliseconds of its frame and of the bare system's.
pub fn run_as_child() -> bool {
    let Ok(order) = env::var(CHILD) else { return false };
    let (row, cores) = order.split_once(' ').unwrap();
    let [row, cores] = [row, cores].map(|word| word.parse::<usize>().unwrap());
    ComputeTaskPool::get_or_init(|| TaskPoolBuilder::new().num_threads(cores - 1).build());
    AsyncComputeTaskPool::get_or_init(|| TaskPoolBuilder::new().num_threads(1).build());

    let (agents, side, motion) = ROWS[row];
    let (mut app, goal) = crowd(side, agents);
    let mut step = 0.0;
    if let Goal::Fleeing = motion {
        let middle = Vec2::splat(f32::from(side) * SPACING / 2.0);
        let start = at(pathfinder(&app).nearest_free(middle).unwrap());
        let runner = (NavAgent::new(SPACING), NavTarget::Point(Vec2::splat(-SPACING)), start);
        app.world_mut().entity_mut(goal).insert(runner);
        (0..40).for_each(|_| app.update());
    }
    let (ours, bare) = against_bare(agents, || match motion {
        Goal::Still => frame(&mut app),
        Goal::Swaying => {
            sway(&mut app, goal, &mut step);
            frame_and_map(&mut app, goal).0
        }
        Goal::Fleeing => frame_and_map(&mut app, goal).0,
    });
    println!("{ours} {bare}");
    true
}

fn run_child(row: usize, cores: usize) -> [f64; 2] {
    let mut command = Command::new(env::current_exe().unwrap());
    let output = command.env(CHILD, format!("{row} {cores}")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let (ours, bare) = text.trim().split_once(' ').unwrap();
    [ours, bare].map(|word| word.parse().unwrap())
}

fn range(values: impl Iterator<Item = f64> + Clone, digits: usize) -> String {
    let [least, most] = [f64::min, f64::max].map(|pick| values.clone().reduce(pick).unwrap());
    format!("{least:.digits$} to {most:.digits$}")
}

pub fn all(has_threads: bool) {
    let runs = env::args().find_map(|word| word.parse().ok()).unwrap_or(RUNS).max(1);
    for (row, (agents, side, motion)) in ROWS.into_iter().enumerate() {
        let goal = match motion {
            Goal::Still => "a still goal",
            Goal::Swaying => "a goal that sways beside them",
            Goal::Fleeing => "a goal that flees through them",
        };
        println!("{agents} agents among {} obstacles, {goal}, {runs} runs:", side * side);
        let run = |_| (run_child(row, 1), has_threads.then(|| run_child(row, 2)));
        let times: Vec<_> = (0..runs).map(run).collect();
        let one = times.iter().map(|(one, _)| one);
        println!(
            "  one core: {} ms a frame, {} times a bare system's {} ms",
            range(one.clone().map(|[ours, _]| *ours), 3),
            range(one.clone().map(|[ours, bare]| ours / bare), 1),
            range(one.map(|[_, bare]| *bare), 3),
        );
        if has_threads {
            let both = times.iter().filter_map(|&(one, two)| Some((one, two?)));
            println!(
                "  two cores: {} times a bare system, {} times as fast as one",
                range(both.clone().map(|(_, [ours, bare])| ours / bare), 1),
                range(both.map(|([one, _], [two, _])| one / two), 2),
            );
        }
    }
}
