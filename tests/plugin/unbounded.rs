//! Areas without bounds, which behave as the whole plane.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use crate::game::*;

fn bounds(game: &Game) -> Bounds {
    game.pathfinder().default_area().unwrap().domain().unwrap().bounds()
}

#[test]
fn queries_from_any_finite_point_are_right() {
    let (game, _, goal) = Game::walled();
    for far in [1e3, 1e6, 1e12, 1e30] {
        let from = vec2(-far, 10.0);
        assert_length(game.pathfinder().distance(goal, from), far + 140.0);
        assert_eq!(game.pathfinder().nearest_free(from), Ok(from));
        assert_eq!(game.pathfinder().line_of_sight(from, GOAL), Ok(false));
        assert_eq!(game.pathfinder().line_of_sight(-from, GOAL), Ok(true));
        assert_eq!(game.pathfinder().line_of_sight(from, vec2(-far, far)), Ok(true));
        assert_eq!(game.pathfinder().connected(from, -from), Ok(true));
        assert_length(game.pathfinder().path(goal, from).map(|path| path.length()), far + 140.0);
    }
    let waypoint = game.pathfinder().next_waypoint(goal, vec2(-1000.0, 10.0));
    assert_at(waypoint.unwrap(), vec2(-10.0, 50.0));
}

#[test]
fn answers_from_outside_equal_those_of_wide_bounds() {
    let mut rng = fastrand::Rng::with_seed(1);
    for metric in [Metric::L1, Metric::HEX, Metric::OCTILE, Metric::euclidean(0.01).unwrap()] {
        let mut game = Game::new();
        let area = NavArea::default().with_metric(metric.clone());
        game.spawn(area.with_clearance(Clearance::Square(1.0)));
        for _ in 0..25 {
            let size = random_point(&mut rng, 40.0).abs();
            game.block(Rect::from_center_size(random_point(&mut rng, 90.0), size));
        }
        let site = vec2(120.0, 3.0);
        let goal = game.goal(site);
        game.settle();
        let (pathfinder, area) = (game.pathfinder(), game.pathfinder().default_area().unwrap());
        let wide = Domain::builder(square(2000.0).into()).metric(metric.clone());
        let wide = wide.clearance(Clearance::Square(1.0)).obstacles(area.obstacles().to_vec());
        let wide = wide.build().unwrap();

        let check = |path: NavPath, from: Vec2, to: Vec2| {
            let expected = wide.distance(from, to).unwrap();
            for path in [area.orient(&path).unwrap(), path] {
                let points = path.points();
                assert_eq!([points[0], points[points.len() - 1]], [from, to]);
                let steps = points.windows(2).map(|step| metric.length(step[1] - step[0]));
                assert_length(Ok(steps.sum()), expected);
                assert_length(Ok(path.length()), expected);
                assert!(points.windows(2).all(|s| wide.line_of_sight(s[0], s[1]) == Ok(true)));
            }
        };
        for _ in 0..60 {
            let from = Vec2::from_angle(rng.f32() * 7.0) * (600.0 + rng.f32() * 1000.0);
            assert!(!bounds(&game).contains(from));
            assert_length(pathfinder.distance(goal, from), wide.distance(from, site).unwrap());
            check(pathfinder.path(goal, from).unwrap(), from, site);
            check(pathfinder.path_between(site, from).unwrap(), site, from);
            let across = random_point(&mut rng, 100.0) - from;
            check(pathfinder.path_between(from, across).unwrap(), from, across);
            assert_eq!(pathfinder.line_of_sight(from, across), wide.line_of_sight(from, across));
        }
    }
}

#[test]
fn bounds_grow_seldom_for_a_goal_that_runs_away() {
    let (mut game, _, goal) = Game::walled();
    game.heard::<NavRebuilt>();
    for frame in 1..=500 {
        game.put(goal, GOAL + Vec2::X * 10.0 * frame as f32);
        game.update();
        assert_length(game.pathfinder().distance(goal, START), 200.0 + 10.0 * frame as f32);
    }
    let rebuilds = game.heard::<NavRebuilt>().iter().filter(|event| event.goal.is_none()).count();
    assert!(rebuilds < 15, "{rebuilds}");
}

#[test]
fn bounds_shrink_again_after_a_goal_strayed() {
    let (mut game, _, goal) = Game::walled();
    let before = bounds(&game);
    game.put(goal, Vec2::splat(1e12));
    game.settle();
    game.put(goal, GOAL);
    assert_length(game.distance(goal, START), 200.0);
    assert_eq!(bounds(&game), before);
}

#[test]
fn bounds_grow_for_an_agent_but_a_stray_one_costs_no_precision() {
    let (mut game, _, goal) = Game::walled();
    let near = game.agent(NavAgent::new(2000.0), vec2(-900.0, 10.0), NavTarget::Goal(goal));
    let stray = game.agent(NavAgent::new(1e9), vec2(-1e9, 10.0), NavTarget::Goal(goal));
    game.run(2);
    assert!(bounds(&game).contains(game.position(near)));
    assert!(bounds(&game).size().max_element() < 1e4);
    for agent in [near, stray] {
        assert_clear_of(WALL, &game.walk(agent));
        assert_at(game.position(agent), GOAL);
    }
    game.entity(near).insert(NavTarget::Point(vec2(-5000.0, 7.0)));
    assert_clear_of(WALL, &game.walk(near));
    assert_eq!((game.status(near), game.position(near)), (NavStatus::Arrived, vec2(-5000.0, 7.0)));
}

#[test]
fn an_empty_world_has_straight_paths() {
    let mut game = Game::new();
    let goal = game.goal(Vec2::ZERO);
    assert_length(game.distance(goal, vec2(300.0, -400.0)), 700.0);
    let agent = game.agent(NavAgent::new(640.0), vec2(300.0, -400.0), NavTarget::Goal(goal));
    assert_eq!(game.walk(agent).len(), 50);
}
