//! Agents that keep out of each other's way.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use crate::game::*;

const RADIUS: f32 = 2.0;

fn avoider(game: &mut Game, position: Vec2, target: NavTarget) -> Entity {
    game.spawn((NavAgent::new(30.0), NavAvoidance::new(RADIUS), target, at(position)))
}

/// The mean distance to the nearest other agent, and the least.
fn spacing(game: &Game, agents: &[Entity]) -> (f32, f32) {
    let points: Vec<Vec2> = agents.iter().map(|&agent| game.position(agent)).collect();
    let nearest = points.iter().enumerate().map(|(i, point)| {
        let others = points[..i].iter().chain(&points[i + 1..]);
        others.map(|other| point.distance(*other)).fold(f32::MAX, f32::min)
    });
    let (sum, least) = nearest.fold((0.0, f32::MAX), |(sum, least), d| (sum + d, least.min(d)));
    (sum / points.len() as f32, least)
}

#[test]
fn two_agents_head_on_pass_each_other() {
    // In the open, and in a corridor only just wide enough for both.
    for half_width in [100.0, 2.2 * RADIUS] {
        let mut game = Game::new();
        let bounds = Rect::new(-100.0, -half_width, 100.0, half_width);
        game.spawn(NavArea::new(bounds).with_clearance(Clearance::Round(RADIUS)));
        let pair = [(START, GOAL), (GOAL, START)];
        let agents = pair.map(|(from, to)| avoider(&mut game, from, NavTarget::Point(to)));
        for _ in 0..260 {
            game.update();
            assert!(spacing(&game, &agents).1 > 1.95 * RADIUS);
        }
        assert_at(game.position(agents[0]), GOAL);
        assert_at(game.position(agents[1]), START);
        assert_eq!(game.heard::<NavArrived>().len(), 2);
    }
}

#[test]
fn two_hundred_get_through_one_door_and_none_enters_a_wall() {
    pass_door(200, 6.0 * RADIUS);
}

#[test]
fn a_crowd_does_not_jam_a_door_for_one() {
    pass_door(40, 2.5 * RADIUS);
}

fn pass_door(count: usize, width: f32) {
    let mut game = Game::new();
    game.spawn(NavArea::new(square(150.0)).with_clearance(Clearance::Round(RADIUS)));
    let walls = [1.0, -1.0].map(|side| Rect::new(-2.0, side * width / 2.0, 2.0, side * 150.0));
    walls.iter().for_each(|&wall| _ = game.block(wall));
    let target = NavTarget::Goal(game.goal(vec2(80.0, 0.0)));
    let places =
        (0..count).map(|i| vec2(-20.0 - (i / 20) as f32 * 5.0, (i % 20) as f32 * 5.0 - 47.5));
    let agents: Vec<_> = places.map(|place| avoider(&mut game, place, target)).collect();

    for frame in 0.. {
        assert!(frame < 64 * 60, "a minute was not enough");
        game.update();
        for position in agents.iter().map(|&agent| game.position(agent)) {
            let to_wall = |wall: &Rect| position.distance(position.clamp(wall.min, wall.max));
            assert!(walls.iter().all(|wall| to_wall(wall) > RADIUS - SLACK), "{position}");
        }
        if frame % 16 == 0 {
            let (mean, least) = spacing(&game, &agents);
            assert!(mean > 1.7 * RADIUS && least > RADIUS, "{mean} and {least} on frame {frame}");
        }
        if agents.iter().all(|&agent| game.status(agent).has_arrived()) {
            break;
        }
    }
    assert!(agents.iter().all(|&agent| game.position(agent).x > 20.0));
    game.run(200);
    assert_eq!(game.heard::<NavArrived>().len(), count);
}

#[test]
fn agents_spawned_on_one_spot_spread_out_the_same_way_every_time() {
    let spread = || {
        let mut game = Game::new();
        let spawn = |_| game.spawn((NavAgent::new(30.0), NavAvoidance::new(RADIUS)));
        let agents: Vec<_> = (0..30).map(spawn).collect();
        game.run(200);
        assert!(spacing(&game, &agents).1 > 1.9 * RADIUS, "{:?}", spacing(&game, &agents));
        agents.iter().map(|&agent| game.position(agent)).collect::<Vec<_>>()
    };
    assert_eq!(spread(), spread());
}

#[test]
fn a_paused_agent_is_walked_around_and_one_on_another_layer_is_not_noticed() {
    let mut game = Game::new();
    game.spawn((NavArea::default(), NavLayers(1)));
    let upstairs = InNavArea(game.spawn((NavArea::default(), NavLayers(2))));
    let statue = avoider(&mut game, Vec2::ZERO, NavTarget::Point(GOAL));
    game.edit::<NavAgent>(statue).paused = true;
    let walker = avoider(&mut game, START, NavTarget::Point(GOAL));
    assert!(game.walk(walker).iter().all(|point| point.length() > 1.95 * RADIUS));
    assert_eq!(game.position(statue), Vec2::ZERO);

    let above = avoider(&mut game, START, NavTarget::Point(GOAL));
    game.entity(above).insert(upstairs);
    assert!(game.walk(above).iter().all(|point| point.y == 0.0));
}

#[test]
fn a_controller_is_given_the_avoiding_velocity() {
    let mut game = Game::new();
    let pair = [(START, GOAL), (GOAL, START)];
    let agents = pair.map(|(from, to)| avoider(&mut game, from, NavTarget::Point(to)));
    agents.iter().for_each(|&agent| game.edit::<NavAgent>(agent).motion = NavMotion::Velocity);
    for _ in 0..260 {
        game.update();
        assert!(spacing(&game, &agents).1 > 1.95 * RADIUS);
        for agent in agents {
            game.put(agent, game.position(agent) + **game.get::<NavVelocity>(agent) * FRAME);
        }
    }
    assert_at(game.position(agents[0]), GOAL);
}
