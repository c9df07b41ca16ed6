//! Malformed input is reported once, with its entity, and harms nothing else.

use bevy::prelude::*;
use bevy_l1_path::{BuildError, ShapeError, plugin::Rejection, prelude::*};

use crate::game::*;

fn rejections(game: &mut Game) -> Vec<(Entity, Rejection)> {
    let heard = game.heard::<NavRejected>().into_iter();
    heard.map(|event| (event.entity.unwrap(), event.reason)).collect()
}

#[test]
fn a_malformed_obstacle_is_reported_once_and_the_others_still_build() {
    let sound = || NavObstacle::from(Circle::new(1.0));
    let cases = [
        (sound(), at(Vec2::NAN), ShapeError::BadTransform),
        (sound(), Transform::from_scale(Vec3::INFINITY), ShapeError::BadTransform),
        (sound(), at(Vec2::splat(1e30)), ShapeError::BadVertex(0)),
        (NavObstacle::polygon([]), default(), ShapeError::Empty),
        (NavObstacle::polygon([Vec2::ZERO, Vec2::NAN]), default(), ShapeError::BadVertex(1)),
        (NavObstacle::wall([Vec2::ZERO, Vec2::X], -1.0), default(), ShapeError::BadSize),
        (Circle::new(-1.0).into(), default(), ShapeError::BadSize),
        (Rectangle::new(f32::NAN, 1.0).into(), default(), ShapeError::BadSize),
    ];
    for (obstacle, transform, cause) in cases {
        let mut game = Game::new();
        let bad = game.spawn((obstacle, transform));
        game.block(WALL);
        let goal = game.goal(GOAL);
        for _ in 0..5 {
            game.edit::<Transform>(bad).set_changed();
            assert_length(game.distance(goal, START), 200.0);
        }
        assert_eq!(rejections(&mut game), [(bad, Rejection::Obstacle(cause))]);
        assert_eq!(game.pathfinder().rejected().count(), 1);

        game.entity(bad).insert((sound(), at(START)));
        assert_eq!(game.distance(goal, START), Err(NavError::InsideObstacle));
        assert_eq!(game.pathfinder().rejected().count(), 0);
    }
}

#[test]
fn a_bad_area_is_reported_once_and_its_last_good_maps_keep_answering() {
    let good = NavArea::new(square(100.0));
    let cases = [
        (good.clone().with_clearance(Clearance::Round(-1.0)), BuildError::BadClearance(-1.0)),
        (
            NavArea::default().with_clearance(Clearance::Square(-2.0)),
            BuildError::BadClearance(-2.0),
        ),
        (NavArea::new(square(0.0)), BuildError::BadBounds),
        (NavArea::new(Bounds::new(Vec2::ONE, Vec2::ZERO)), BuildError::BadBounds),
        (NavArea::new(Bounds::new(Vec2::NAN, Vec2::ONE)), BuildError::BadBounds),
        (NavArea::new(Bounds::new(Vec2::NEG_INFINITY, Vec2::ONE)), BuildError::BadBounds),
    ];
    for (bad, error) in cases {
        let mut game = Game::with(RebuildMode::Background);
        let (area, wall, goal) = (game.spawn(good.clone()), game.block(WALL), game.goal(GOAL));
        game.settle();
        game.entity(area).insert(bad);
        game.settle();
        game.put(wall, vec2(0.0, 20.0));
        game.put(goal, GOAL + Vec2::X);
        assert_length(game.distance(goal, START), 201.0);
        assert_eq!(game.pathfinder().area(area).unwrap().error(), Some(&error));
        assert_eq!(rejections(&mut game), [(area, Rejection::Area(error))]);

        game.entity(area).insert(good.clone());
        assert_length(game.distance(goal, START), 161.0);
        assert_eq!(game.pathfinder().rejected().count(), 0);
    }
}

#[test]
fn an_area_that_is_not_finite_never_builds_and_says_so() {
    let nan_clearance = NavArea::default().with_clearance(Clearance::Round(f32::NAN));
    for bad in [(nan_clearance, at(Vec2::ZERO)), (NavArea::new(square(9.0)), at(Vec2::NAN))] {
        let mut game = Game::new();
        let (area, goal) = (game.spawn(bad), game.goal(GOAL));
        for _ in 0..5 {
            game.edit::<NavArea>(area).set_changed();
            assert_eq!(game.distance(goal, START), Err(NavError::NotBuilt));
        }
        assert!(
            matches!(rejections(&mut game)[..], [(entity, Rejection::Area(_))] if entity == area)
        );
    }
}

#[test]
fn a_site_that_is_not_finite_is_left_out() {
    let (mut game, _, goal) = Game::walled();
    let site = game.spawn((NavSite::of(goal).with_cost(f32::NAN), at(START)));
    assert_length(game.distance(goal, START), 200.0);
    let agent = game.agent(NavAgent::new(1.0), START, NavTarget::Goal(goal));
    for _ in 0..3 {
        game.put(goal, Vec2::INFINITY);
        assert_eq!(game.distance(goal, START), Err(NavError::NotFinite));
    }
    assert_eq!(game.status(agent), NavStatus::NoPath(NavError::NotFinite));
    assert_eq!(rejections(&mut game), [(site, Rejection::Site), (goal, Rejection::Site)]);
    game.put(goal, GOAL);
    assert_length(game.distance(goal, START), 200.0);
    assert_eq!(game.status(agent), NavStatus::Moving);
}

#[test]
fn a_bad_agent_stands_still_until_it_is_mended() {
    let (good, body) = (NavAgent::new(500.0), NavAvoidance::new(1.0));
    let cases = [
        (good, body, Vec2::NAN),
        (NavAgent::new(f32::NAN), body, START),
        (NavAgent::new(-1.0), body, START),
        (good.with_arrival_distance(f32::NAN), body, START),
        (good, NavAvoidance::new(-1.0), START),
        (good, body.with_horizon(f32::INFINITY), START),
    ];
    for (bad, bad_body, position) in cases {
        let (mut game, _, goal) = Game::walled();
        let agent = game.spawn((bad, bad_body, NavTarget::Goal(goal), at(position)));
        game.run(5);
        assert_eq!(game.status(agent), NavStatus::Invalid);
        assert!(position.is_nan() || game.position(agent) == START);
        assert_eq!(rejections(&mut game), [(agent, Rejection::Agent)]);
        game.entity(agent).insert((good, body, at(START)));
        assert_at(*game.walk(agent).last().unwrap(), GOAL);
        assert_eq!(game.pathfinder().rejected().count(), 0);
    }
}

#[test]
fn queries_and_targets_that_are_not_finite_are_errors() {
    let (mut game, _, goal) = Game::walled();
    for bad in [Vec2::NAN, vec2(f32::INFINITY, 0.0), vec2(0.0, f32::NEG_INFINITY)] {
        let agent = game.agent(NavAgent::new(1.0), START, NavTarget::Point(bad));
        game.run(2);
        assert_eq!(game.status(agent), NavStatus::NoPath(NavError::NotFinite));
        let pathfinder = game.pathfinder();
        for other in [START, Vec2::splat(1e6)] {
            let errors = [
                pathfinder.distance(goal, bad).err(),
                pathfinder.next_waypoint(goal, bad).err(),
                pathfinder.path(goal, bad).err(),
                pathfinder.oriented_path(goal, bad).err(),
                pathfinder.nearest_site(goal, bad).err(),
                pathfinder.nearest_free(bad).err(),
                pathfinder.path_between(other, bad).err(),
                pathfinder.line_of_sight(bad, other).err(),
                pathfinder.connected(other, bad).err(),
            ];
            assert_eq!(errors, [Some(NavError::NotFinite); 9]);
        }
    }
}

#[test]
fn a_world_without_free_space_stops_everyone_and_says_why() {
    let mut game = Game::new();
    game.spawn(NavArea::new(square(60.0)));
    game.block(square(70.0));
    let goal = game.goal(GOAL);
    let agent = game.agent(NavAgent::new(64.0), START, NavTarget::Goal(goal));
    assert_eq!(game.distance(goal, START), Err(NavError::InsideObstacle));
    assert_eq!(game.status(agent), NavStatus::NoPath(NavError::InsideObstacle));
}
