//! What the `Pathfinder` answers besides distances.

mod kinds;

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use crate::game::*;

#[test]
fn paths_come_taut_or_oriented() {
    let (game, _, goal) = Game::walled();
    let (pathfinder, from) = (game.pathfinder(), vec2(-50.0, 10.0));
    let taut = pathfinder.path(goal, from).unwrap();
    let expected = [from, vec2(-10.0, 50.0), vec2(10.0, 50.0), GOAL];
    assert_eq!(taut.points().len(), 4);
    taut.points().iter().zip(expected).for_each(|(&point, expected)| assert_at(point, expected));
    assert_at(pathfinder.next_waypoint(goal, from).unwrap(), expected[1]);

    let oriented = pathfinder.oriented_path(goal, from).unwrap();
    assert_length(Ok(length(oriented.points())), 190.0);
    assert!(oriented.points().windows(2).all(|s| (s[1] - s[0]).abs().min_element() < SLACK));
}

#[test]
fn questions_between_points_need_no_goal() {
    let mut game = Game::new();
    assert_eq!(game.pathfinder().connected(START, GOAL), Err(NavError::NotBuilt));
    game.block(WALL);
    game.room(vec2(0.0, 100.0), 10.0);
    game.settle();
    let pathfinder = game.pathfinder();
    assert_length(pathfinder.path_between(START, GOAL).map(|path| path.length()), 200.0);
    assert_at(pathfinder.nearest_free(vec2(4.0, 3.0)).unwrap(), vec2(10.0, 3.0));
    assert_eq!(pathfinder.nearest_free(START), Ok(START));
    assert_eq!(pathfinder.line_of_sight(START, GOAL), Ok(false));
    assert_eq!(pathfinder.line_of_sight(START, vec2(-20.0, 70.0)), Ok(true));
    assert_eq!(pathfinder.connected(START, GOAL), Ok(true));
    assert_eq!(pathfinder.connected(START, vec2(0.0, 100.0)), Ok(false));
    let outside = pathfinder.default_area().unwrap().nearest_reachable(START, vec2(5.0, 100.0));
    assert_at(outside.unwrap(), vec2(12.0, 100.0));
}

#[test]
fn a_range_is_whole_even_past_automatic_bounds() {
    let (game, _, goal) = Game::walled();
    let area = |distance| {
        let range = game.pathfinder().range(goal, distance).unwrap();
        range.iter().map(NavPolygon::area).sum::<f32>()
    };
    assert!((area(30.0) - 1800.0).abs() < 0.1);
    // A diamond, less the wall and a notch in the wall's shadow of under 100 by 100.
    assert!((2e6 - 12_000.0..2e6 - 2000.0).contains(&area(1000.0)), "{}", area(1000.0));
    assert_eq!(game.pathfinder().range(goal, f32::NAN), Err(NavError::NotFinite));
}

#[test]
fn a_path_comes_as_tiles() {
    let mut game = Game::new();
    let mut tiles = NavTiles::new(3, 3).unwrap().with_tile_size(Vec2::splat(10.0));
    tiles.set_blocked(uvec2(1, 0), true);
    tiles.set_blocked(uvec2(1, 1), true);
    let corner = at(vec2(100.0, 0.0));
    game.spawn((NavArea::new(tiles.rect()).with_clearance(Clearance::Square(5.0)), corner));
    let grid = game.spawn((tiles, corner));
    let goal = game.goal(vec2(125.0, 5.0));
    game.settle();
    let expected = [(0, 0), (0, 1), (0, 2), (1, 2), (2, 2), (2, 1), (2, 0)].map(UVec2::from);
    assert_eq!(game.pathfinder().tile_path(goal, vec2(105.0, 5.0), grid).unwrap(), expected);
    assert_eq!(game.pathfinder().tile_path(goal, vec2(105.0, 5.0), goal), Err(NavError::OffGrid));
}

#[test]
fn a_tower_that_would_seal_the_way_is_known_beforehand() {
    let mut game = Game::with(RebuildMode::AfterTicks(5));
    game.spawn(NavArea::new(square(60.0)));
    game.block(WALL);
    let goal = game.goal(GOAL);
    game.settle();
    let cuts_off = |game: &Game, rect: Rect, points: &[Vec2]| {
        game.pathfinder().would_cut_off(goal, NavObstacle::from(rect), points.iter().copied())
    };
    let (top, bottom) = (Rect::new(-5.0, 50.0, 5.0, 60.0), Rect::new(-5.0, -60.0, 5.0, -50.0));
    assert_eq!(cuts_off(&game, top, &[START]), Ok(false));
    assert_eq!(cuts_off(&game, bottom, &[START]), Ok(false));
    assert_eq!(cuts_off(&game, Rect::from_center_size(GOAL, Vec2::ONE), &[START]), Ok(true));
    assert_eq!(cuts_off(&game, Rect::from_center_size(START, Vec2::ONE), &[START]), Ok(true));
    assert_eq!(cuts_off(&game, top, &[Vec2::ZERO]), Ok(false), "it had no path to lose");
    assert_eq!(cuts_off(&game, top, &[Vec2::NAN]), Err(NavError::NotFinite));

    // The first tower counts while it is still being built in, and after.
    game.block(top);
    game.update();
    assert!(!game.pathfinder().is_settled());
    assert_eq!(cuts_off(&game, bottom, &[START]), Ok(true));
    game.settle();
    assert_eq!(cuts_off(&game, bottom, &[vec2(30.0, 0.0), START]), Ok(true));
    assert_eq!(cuts_off(&game, bottom, &[vec2(30.0, 0.0)]), Ok(false));
}
