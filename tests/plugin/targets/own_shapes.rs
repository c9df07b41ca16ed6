//! Agents that are obstacles themselves.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use crate::game::*;

const MODES: [RebuildMode; 3] =
    [RebuildMode::BLOCKING, RebuildMode::AfterTicks(4), RebuildMode::Background];

/// An idle agent, with a square ten wide on itself or on a grandchild.
fn cart(game: &mut Game, position: Vec2, is_below: bool) -> Entity {
    let cart = game.spawn((NavAgent::new(128.0), at(position)));
    let mut holder = cart;
    for _ in (0..2).filter(|_| is_below) {
        holder = game.spawn((Transform::default(), ChildOf(holder)));
    }
    game.entity(holder).insert(NavObstacle::from(square(5.0)));
    cart
}

fn is_blocked(game: &mut Game, point: Vec2) -> bool {
    game.run(2);
    game.settle();
    game.pathfinder().nearest_free(point) != Ok(point)
}

#[test]
fn it_stands_as_a_wall_while_idle_and_walks_when_it_is_sent() {
    for (mode, is_below) in MODES.into_iter().flat_map(|mode| [(mode, false), (mode, true)]) {
        let mut game = Game::with(mode);
        game.spawn(NavArea::new(square(100.0)).with_clearance(Clearance::Square(2.0)));
        game.block(WALL);
        let cart = cart(&mut game, START, is_below);
        game.settle();
        game.run(30);
        assert_eq!((game.status(cart), game.position(cart)), (NavStatus::Idle, START));
        assert!(is_blocked(&mut game, START));

        for (from, to) in [(START, GOAL), (GOAL, START)] {
            game.entity(cart).insert(NavTarget::Point(to));
            game.wait_for(|game| game.status(cart) == NavStatus::Moving);
            let trail = game.walk(cart);
            assert_clear_of(WALL, &trail);
            assert!(length(&trail) < TAUT_LENGTH + 6.0, "{}", length(&trail));
            assert!(is_blocked(&mut game, to) && !is_blocked(&mut game, from));
            game.run(30);
            assert_eq!(game.status(cart), NavStatus::Arrived);
            assert_at(game.position(cart), to);
            assert!(matches!(game.heard::<NavArrived>()[..], [NavArrived { exact: true, .. }]));
        }
        assert_eq!(game.heard::<NavPathLost>().len(), 0);
        game.heard::<NavRebuilt>();
        game.run(30);
        assert_eq!(game.heard::<NavRebuilt>().len(), 0);
    }
}

#[test]
fn it_sets_off_again_when_its_goal_moves_and_stays_where_it_is_stopped() {
    for mode in MODES {
        let mut game = Game::with(mode);
        let goal = game.goal(GOAL);
        let cart = cart(&mut game, START, false);
        game.entity(cart).insert((NavTarget::Goal(goal), NavAvoidance::new(5.0)));
        game.wait_for(|game| game.status(cart) == NavStatus::Arrived);
        assert!(is_blocked(&mut game, GOAL));
        game.put(goal, START);
        game.wait_for(|game| game.position(cart).x < 0.0);
        game.edit::<NavAgent>(cart).paused = true;
        let stop = game.position(cart);
        assert!(is_blocked(&mut game, stop));
        game.edit::<NavAgent>(cart).paused = false;
        game.entity(cart).remove::<NavTarget>();
        game.run(30);
        assert_eq!((game.status(cart), game.position(cart)), (NavStatus::Idle, stop));
    }
}

#[test]
fn agents_of_another_area_meet_it_as_a_wall_even_while_it_walks() {
    let mut game = Game::new();
    game.spawn(NavArea::new(square(100.0)));
    let other = game.spawn(NavArea::new(square(100.0)));
    let cart = cart(&mut game, START, false);
    game.entity(cart).insert(NavTarget::Point(GOAL));
    game.run(20);
    let here = game.position(cart);
    assert!(here.x > START.x + 20.0);
    assert_eq!(game.pathfinder().nearest_free(here), Ok(here));
    assert_ne!(game.pathfinder().area(other).unwrap().nearest_free(here), Ok(here));
}

#[test]
fn a_wall_that_becomes_an_agent_walks_and_is_a_wall_again_once_it_is_none() {
    let mut game = Game::new();
    let holder = game.spawn(at(START));
    game.spawn((NavObstacle::from(square(5.0)), ChildOf(holder)));
    game.run(3);
    game.entity(holder).insert((NavAgent::new(64.0), NavTarget::Point(GOAL)));
    game.run(40);
    game.entity(holder).remove::<NavAgent>();
    let here = game.position(holder);
    assert!(here.x > -20.0 && here.y.abs() < SLACK, "{here}");
    assert!(is_blocked(&mut game, here));
}
