//! What occupants cost a frame through the plugin, beside as many plain agents.

use std::time::{Duration, Instant};

use bevy::{ecs::schedule::SingleThreadedExecutor, prelude::*, time::TimeUpdateStrategy};
use bevy_l1_path::prelude::*;
use fastrand::Rng;

const SIDE: u32 = 1024;
const GOALS: usize = 100;
const FRAMES: usize = 600;

/// Agents walk this many tiles a second, give or take a quarter.
const SPEED: f32 = 4.0;

pub fn all() {
    let mut last = None;
    for count in [1_000, 10_000, 100_000] {
        let [plain, occupants] = [false, true].map(|holds_tiles| frames(count, holds_tiles));
        let growth = last.map_or(String::new(), |last: f64| {
            format!(", {:.1} times the row above", occupants[0] / last)
        });
        println!(
            "{count} units: a frame takes {:.3} ms, or {:.1} times the {:.3} ms of plain agents{growth}. The longest takes {:.2} ms, against {:.2}.",
            occupants[0],
            occupants[0] / plain[0],
            plain[0],
            occupants[1],
            plain[1]
        );
        last = Some(occupants[0]);
    }
}

/// The mean and the longest frame in milliseconds, while all walk. A tenth of the tiles are walls.
fn frames(count: usize, holds_tiles: bool) -> [f64; 2] {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, L1PathPlugin::default().with_rebuilds(RebuildMode::BLOCKING)))
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / 60.0)));
    for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
        schedule.set_executor(SingleThreadedExecutor::new());
    }
    let mut rng = Rng::with_seed(1);
    let mut all: Vec<UVec2> =
        (0..SIDE * SIDE).map(|index| uvec2(index % SIDE, index / SIDE)).collect();
    rng.shuffle(&mut all);
    let mut tiles = NavTiles::new(SIDE, SIDE).unwrap();
    all.drain(..all.len() / 10).for_each(|tile| _ = tiles.set_blocked(tile, true));
    let mut places = all
        .iter()
        .map(|&tile| Transform::from_translation(tiles.tile_rect(tile).center().extend(0.0)));
    let world = app.world_mut();
    let goals: Vec<Entity> =
        places.by_ref().take(GOALS).map(|at| world.spawn((NavGoal::default(), at)).id()).collect();
    for (at, &goal) in places.take(count).zip(goals.iter().cycle()) {
        let mut unit = world.spawn((
            NavAgent::new(SPEED * (0.75 + 0.5 * rng.f32())),
            NavTarget::Goal(goal),
            at,
        ));
        if holds_tiles {
            unit.insert(NavOccupant::default());
        }
    }
    world.spawn((tiles, NavTileArea::new(TileMoves::Four)));
    (0..60).for_each(|_| app.update());
    let frame = |_| {
        let start = Instant::now();
        app.update();
        start.elapsed().as_secs_f64() * 1e3
    };
    let times: Vec<f64> = (0..FRAMES).map(frame).collect();
    [times.iter().sum::<f64>() / FRAMES as f64, times.iter().copied().fold(0.0, f64::max)]
}
