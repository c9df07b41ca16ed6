//! Blocking rebuilds land on a known tick, and the same input gives the same output.

use std::{
    env,
    hash::{DefaultHasher, Hash, Hasher},
    process::Command,
};

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, ComputeTaskPool, TaskPoolBuilder},
};
use bevy_l1_path::prelude::*;

use crate::{churn::Churn, crowds::yard::*, game::*};

#[test]
fn a_rebuild_lands_on_a_known_tick() {
    for delay in [0, 1, 5] {
        let mut game = Game::with(RebuildMode::AfterTicks(delay));
        let (wall, goal) = (game.block(WALL), game.goal(GOAL));
        game.settle();
        let steps = [(wall, vec2(0.0, 20.0), 200.0, 160.0), (goal, vec2(55.0, 0.0), 160.0, 165.0)];
        for (entity, position, before, after) in steps {
            game.put(entity, position);
            for tick in 0..=delay {
                game.update();
                let expected = if tick < delay { before } else { after };
                assert_length(game.pathfinder().distance(goal, START), expected);
            }
        }
    }
}

/// Where each agent is on every frame of a scene full of ties, spawned in a shuffled order.
fn trails(order: u64) -> Vec<Vec2> {
    let mut game = Game::with(RebuildMode::AfterTicks(2));
    (game.settings().searches_per_tick, game.settings().refreshes_per_tick) = (4, 8);
    let mut entities: Vec<Entity> = (0..400).map(|_| game.spawn(())).collect();
    fastrand::Rng::with_seed(order).shuffle(&mut entities);
    let (goal, obstacles, sites, agents) = (entities[0], 1..37, 37..40, 40..400);

    let mut dressing: Vec<usize> = (0..400).collect();
    fastrand::Rng::with_seed(order + 1).shuffle(&mut dressing);
    for i in dressing {
        let cell = |side: usize| vec2((i % side) as f32, (i / side % side) as f32);
        let mut entity = game.entity(entities[i]);
        if obstacles.contains(&i) {
            entity.insert((NavObstacle::from(square(5.0)), at(cell(6) * 20.0)));
        } else if sites.contains(&i) {
            entity.insert((NavSite::of(goal), at(vec2(130.0, (i - 37) as f32 * 40.0 + 10.0))));
        } else if agents.contains(&i) {
            let target = match i % 9 {
                0 => NavTarget::Point(vec2(110.0, i as f32 / 4.0)),
                1 => NavTarget::Entity(entities[1]),
                _ => NavTarget::Goal(goal),
            };
            entity.insert((NavAgent::new(100.0), target, at(cell(20) * 5.0 - Vec2::X * 100.0)));
            if i % 5 != 0 {
                entity.insert(NavAvoidance::new(1.0));
            }
        } else {
            entity.insert(NavGoal::group());
        }
    }
    let mut trails = Vec::new();
    for frame in 0..150 {
        game.put(entities[1], vec2(50.0, (frame / 30) as f32 * 20.0));
        game.update();
        trails.extend(entities[agents.clone()].iter().map(|&agent| game.position(agent)));
    }
    trails
}

#[test]
fn the_spawn_order_changes_nothing() {
    let first = trails(1);
    assert!(first.last().unwrap().x > 50.0);
    assert!(first == trails(2) && first == trails(3));
}

/// Task pools belong to the process, so the test runs itself once for each size.
#[test]
fn the_thread_count_changes_nothing() {
    const THREADS: &str = "L1_PATH_TEST_THREADS";
    if let Ok(threads) = env::var(THREADS) {
        let pool = || TaskPoolBuilder::new().num_threads(threads.parse().unwrap()).build();
        ComputeTaskPool::get_or_init(pool);
        AsyncComputeTaskPool::get_or_init(pool);
        let (mut points, mut churn) = (trails(1), Churn::new(RebuildMode::AfterTicks(1), 8));
        for _ in 0..500 {
            churn.frame();
            points.extend(churn.agents().iter().map(|&agent| churn.game.position(agent)));
        }
        let mut hasher = DefaultHasher::new();
        points.iter().for_each(|point| point.to_array().map(f32::to_bits).hash(&mut hasher));
        return println!("digest {}", hasher.finish());
    }
    let digests = ["1", "4"].map(|threads| {
        let name = "determinism::the_thread_count_changes_nothing";
        let mut command = Command::new(env::current_exe().unwrap());
        let output = command.args([name, "--exact", "--nocapture"]).env(THREADS, threads).output();
        let text = String::from_utf8(output.unwrap().stdout).unwrap();
        text.split_once("digest ").unwrap().1.lines().next().unwrap().to_owned()
    });
    assert_eq!(digests[0], digests[1]);
}

/// What differs between two players of one game, and must not matter.
#[derive(Clone, Copy, Default)]
struct Player {
    ticks_before_loading: usize,
    spawn_order: u64,
    names_units: bool,
}

/// Where each body is on every frame, as two crowds change sides and lose some of their units.
fn battle(size: UVec2, player: Player) -> Vec<Vec2> {
    let mut game = Game::new();
    game.run(player.ticks_before_loading);
    game.spawn(Yard::area());
    let blocks = [-1.0, 1.0].map(|side| block_of(Vec2::X * side * 7.0 * size.x as f32, size, 13.5));
    let mut starts: Vec<(usize, Vec2)> = blocks.into_iter().flatten().enumerate().collect();
    fastrand::Rng::with_seed(player.spawn_order).shuffle(&mut starts);
    let mut units = vec![Entity::PLACEHOLDER; starts.len()];
    for (index, start) in starts {
        let target = NavTarget::Point(start - Vec2::X * 200f32.copysign(start.x));
        units[index] = game.spawn((agent(), body(), target, at(start)));
    }
    let mut trails = Vec::new();
    for frame in 0..100 {
        if frame % 10 == 5 {
            game.entity(units.remove(frame / 5)).despawn();
        }
        if frame % 7 == 3 && player.names_units {
            game.entity(units[frame / 4]).insert(Name::new("selected"));
        }
        game.update();
        trails.extend(units.iter().map(|&unit| game.position(unit)));
    }
    trails
}

#[test]
fn players_stay_in_step_however_they_load_and_dress_their_units() {
    // The larger crowd is one whose bodies decide on some ticks only.
    for size in [uvec2(5, 6), uvec2(10, 30)] {
        let first = battle(size, Player::default());
        assert!(first == battle(size, Player { ticks_before_loading: 1, ..default() }));
        assert!(first == battle(size, Player { spawn_order: 1, ..default() }));
        assert!(first == battle(size, Player { names_units: true, ..default() }));
    }
}
