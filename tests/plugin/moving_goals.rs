//! Crowds whose goal moves on every frame. They keep corners from map to map, and must lose nothing by it.

use bevy::{ecs::system::RunSystemOnce, prelude::*};
use bevy_l1_path::prelude::*;

use crate::game::*;

/// Posts on a shaken grid, with a free ring of radius 60 for the goal to go round.
fn posts(metric: Metric) -> (Game, Entity) {
    let (mut game, mut rng) = (Game::new(), fastrand::Rng::with_seed(1));
    game.spawn(NavArea::new(square(220.0)).with_metric(metric));
    for cell in (0..400).map(|i| vec2((i % 20) as f32, (i / 20) as f32)) {
        let center = (cell - 9.5) * 20.0 + random_point(&mut rng, 5.0);
        if (center.length() - 60.0).abs() > 8.0 {
            game.spawn((NavObstacle::from(RegularPolygon::new(7.0, 5)), at(center)));
        }
    }
    let goal = game.goal(on_ring(0));
    game.settle();
    (game, goal)
}

fn on_ring(frame: usize) -> Vec2 {
    Vec2::from_angle(frame as f32 * 0.01) * 60.0
}

fn free_points(game: &Game, count: usize) -> Vec<Vec2> {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut point = || game.pathfinder().nearest_free(random_point(&mut rng, 200.0)).unwrap();
    (0..count).map(|_| point()).collect()
}

fn crowd(game: &mut Game, goal: Entity, places: &[Vec2]) -> Vec<Entity> {
    places.iter().map(|&at| game.agent(NavAgent::new(40.0), at, NavTarget::Goal(goal))).collect()
}

fn waypoints(game: &mut Game, agents: &[Entity]) -> Vec<Option<Vec2>> {
    let agents = agents.to_vec();
    let read = move |paths: AgentPaths| {
        agents.iter().map(|&it| paths.next_waypoint(it)).collect::<Vec<_>>()
    };
    game.world_mut().run_system_once(read).unwrap()
}

#[test]
fn each_leg_is_free_and_on_a_shortest_way_to_where_the_goal_is_now() {
    for (metric, takes_turns) in
        [Metric::L1, Metric::OCTILE].into_iter().flat_map(|it| [(it.clone(), false), (it, true)])
    {
        let (mut game, goal) = posts(metric.clone());
        if takes_turns {
            game.settings().refreshes_per_tick = 32;
        }
        let places = free_points(&game, 500);
        let agents = crowd(&mut game, goal, &places);
        let domain = game.pathfinder().default_area().unwrap().domain().unwrap().clone();
        let (mut before, mut checked) = (vec![None; agents.len()], 0);
        for frame in 1..300 {
            game.put(goal, on_ring(frame));
            game.update();
            let (now, map) = (waypoints(&mut game, &agents), domain.map(on_ring(frame)).unwrap());
            for ((&agent, &next), &last) in agents.iter().zip(&now).zip(&before) {
                let Some(next) = next else { continue };
                let here = game.position(agent);
                assert_eq!(domain.line_of_sight(here, next), Ok(true), "{here} to {next}");
                // One that waits for its turn is up to date only when it starts a leg.
                if !takes_turns || last != Some(next) {
                    let through = metric.length(next - here) + map.distance(next).unwrap();
                    assert_length(map.distance(here), through);
                    checked += 1;
                }
            }
            before = now;
        }
        assert!(checked > 2000, "{checked}");
        game.run(600);
        assert!(agents.iter().all(|&agent| game.status(agent) == NavStatus::Arrived));
    }
}

#[test]
fn a_new_wall_between_two_corners_that_others_have_turned_is_not_crossed() {
    let (mut game, _, goal) = Game::walled();
    let places: Vec<Vec2> = (0..40).map(|i| vec2(-20.0 - 3.0 * i as f32, 20.0)).collect();
    let agents = crowd(&mut game, goal, &places);
    // It stands on the wall, across the leg from corner to corner.
    let chimney = Rect::new(-0.5, 49.0, 0.5, 53.0);
    for frame in 0..500 {
        game.put(goal, vec2(150.0 + 0.01 * frame as f32, 20.0));
        if frame == 100 {
            game.block(chimney);
        }
        game.update();
        let places: Vec<Vec2> = agents.iter().map(|&agent| game.position(agent)).collect();
        assert_clear_of(WALL, &places);
        assert_clear_of(chimney, if frame > 102 { &places } else { &[] });
    }
    assert!(agents.iter().all(|&agent| game.position(agent).x > 10.0));
}

#[test]
fn an_agent_far_away_tells_when_its_goal_passes_through_an_obstacle() {
    let (mut game, _, goal) = Game::walled();
    let pit = Rect::new(300.0, -5.0, 310.0, 5.0);
    game.block(pit);
    let agent = game.agent(NavAgent::new(1.0), START, NavTarget::Goal(goal));
    let mut statuses = Vec::new();
    for frame in 0..60 {
        game.put(goal, vec2(290.2 + 0.5 * frame as f32, 0.0));
        game.update();
        statuses.push(game.status(agent));
    }
    statuses.dedup();
    assert_eq!(statuses, [NavStatus::Moving, NavStatus::MovingNear, NavStatus::Moving]);
}

#[test]
fn an_agent_that_sees_its_goal_heads_for_where_that_is_now() {
    let mut game = Game::new();
    game.spawn(NavArea::new(square(200.0)));
    let goal = game.goal(Vec2::splat(50.0));
    let agent = game.agent(NavAgent::new(10.0), Vec2::ZERO, NavTarget::Goal(goal));
    for frame in 0..100 {
        // Under L1 the way by each of its earlier places is as short.
        let place = vec2(50.0 + frame as f32, 50.0);
        game.put(goal, place);
        game.update();
        assert_eq!(waypoints(&mut game, &[agent]), [Some(place)]);
    }
}

#[test]
fn the_spawn_order_of_a_crowd_of_several_batches_changes_nothing() {
    let ends = |is_reversed: bool| {
        let (mut game, goal) = posts(Metric::L1);
        let mut places = free_points(&game, 20_000);
        if is_reversed {
            places.reverse();
        }
        let mut agents = crowd(&mut game, goal, &places);
        if is_reversed {
            agents.reverse();
        }
        for frame in 1..120 {
            game.put(goal, on_ring(frame));
            game.update();
        }
        agents.iter().map(|&agent| game.position(agent)).collect::<Vec<_>>()
    };
    assert!(ends(false) == ends(true));
}
