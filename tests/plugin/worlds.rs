//! Tiles, walls, several areas, planes and transforms.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use crate::game::*;

#[test]
fn tiles_change_at_run_time_and_mix_with_polygons() {
    let mut game = Game::with(RebuildMode::Background);
    let tiles = NavTiles::new(11, 10).unwrap().with_tile_size(Vec2::splat(10.0));
    assert_eq!(tiles.tile_at(vec2(55.0, 99.0)), Some(uvec2(5, 9)));
    assert_eq!(tiles.tile_at(vec2(-0.5, 0.0)), None);
    game.spawn(NavArea::new(tiles.rect()).with_clearance(Clearance::Square(5.0)));
    let (from, to) =
        (tiles.tile_rect(uvec2(0, 0)).center(), tiles.tile_rect(uvec2(10, 0)).center());
    let (grid, goal) = (game.spawn(tiles), game.goal(to));
    assert_length(game.distance(goal, from), 100.0);

    (0..9).for_each(|y| _ = game.edit::<NavTiles>(grid).set_blocked(uvec2(5, y), true));
    assert_length(game.distance(goal, from), 280.0);
    game.spawn((NavObstacle::from(Circle::new(1.0)), at(vec2(55.0, 95.0))));
    assert_eq!(game.distance(goal, from), Err(NavError::Unreachable));
    game.edit::<NavTiles>(grid).set_blocked(uvec2(5, 2), false);
    assert_length(game.distance(goal, from), 140.0);
}

#[test]
fn a_polyline_is_a_wall_of_any_thickness() {
    let (mut game, wall, goal) = Game::walled();
    let line = [vec2(0.0, -40.0), vec2(5.0, 0.0), vec2(5.0, 30.0)];
    for (thickness, expected) in [(0.0, 160.0), (4.0, 164.0)] {
        game.entity(wall).insert(NavObstacle::wall(line, thickness));
        assert_length(game.distance(goal, START), expected);
    }
}

#[test]
fn agents_of_two_sizes_seek_one_goal_by_different_ways() {
    let mut game = Game::new();
    let areas = [1.0, 6.0].map(|size| NavArea::default().with_clearance(Clearance::Round(size)));
    let [_, large] = areas.map(|area| game.spawn(area));
    game.block(Rect::new(-5.0, 4.0, 5.0, 60.0));
    game.block(Rect::new(-5.0, -60.0, 5.0, -4.0));
    let target = NavTarget::Goal(game.goal(GOAL));
    let mouse = game.agent(NavAgent::new(100.0), START, target);
    assert!(game.walk(mouse).iter().all(|point| point.y == 0.0));
    let ox = game.spawn((NavAgent::new(100.0), target, InNavArea(large), at(START)));
    assert!(game.walk(ox).iter().any(|point| point.y.abs() > 65.9));
    assert_eq!(game.position(ox), GOAL);
}

#[test]
fn each_area_has_its_own_metric() {
    let mut game = Game::new();
    for (metric, expected) in [(Metric::L1, 70.0), (Metric::OCTILE, 52.4264)] {
        let area = game.spawn(NavArea::new(square(50.0)).with_metric(metric));
        let goal = game.spawn((NavGoal::default(), InNavArea(area)));
        assert_length(game.distance(goal, vec2(30.0, 40.0)), expected);
        game.edit::<NavArea>(area).metric = Metric::HEX;
        assert_length(game.distance(goal, vec2(30.0, 40.0)), 53.094);
    }
}

#[test]
fn a_door_stops_one_team_only() {
    let (red, blue) = (NavLayers(0b01), NavLayers(0b10));
    let mut game = Game::new();
    let areas = [red, blue].map(|team| game.spawn((NavArea::default(), team)));
    let goals = areas.map(|area| game.spawn((NavGoal::default(), InNavArea(area), at(GOAL))));
    let door = game.spawn((NavObstacle::from(WALL), red));
    let distances = |game: &mut Game| goals.map(|goal| game.distance(goal, START).unwrap().round());
    assert_eq!(distances(&mut game), [200.0, 100.0]);

    game.heard::<NavRebuilt>();
    game.put(door, vec2(0.0, 10.0));
    assert_eq!(distances(&mut game), [180.0, 100.0]);
    assert!(matches!(game.heard()[..], [NavRebuilt { area, .. }] if area == Some(areas[0])));

    game.entity(door).insert(blue);
    assert_eq!(distances(&mut game), [100.0, 180.0]);
    game.entity(areas[0]).remove::<NavLayers>();
    assert_eq!(distances(&mut game), [180.0, 180.0]);
    game.entity(door).insert(NavLayers::NONE);
    assert_eq!(distances(&mut game), [100.0, 100.0]);
}

#[test]
fn an_area_comes_and_goes_without_a_gap_in_a_goals_answers() {
    let mut game = Game::with(RebuildMode::AfterTicks(3));
    game.block(WALL);
    let goal = game.goal(GOAL);
    let agent = game.agent(NavAgent::new(64.0), START, NavTarget::Goal(goal));
    game.settle();
    let area = game.spawn(NavArea::default().with_clearance(Clearance::Square(5.0)));
    game.update();
    assert_length(game.pathfinder().distance(goal, START), 200.0);
    assert_length(game.distance(goal, START), 210.0);
    game.entity(area).despawn();
    assert_length(game.distance(goal, START), 200.0);
    assert_eq!(game.walk(agent).last(), Some(&GOAL));
}

#[test]
fn an_outline_is_any_polygon_and_the_areas_transform_places_it() {
    let mut game = Game::new();
    let corners = [(0, 0), (30, 0), (30, 30), (20, 30), (20, 10), (10, 10), (10, 30), (0, 30)];
    let cup = NavPolygon::new(corners.map(|corner| IVec2::from(corner).as_vec2()));
    let area = game.spawn((NavArea::default().with_outline(cup), at(vec2(100.0, 0.0))));
    let goal = game.goal(vec2(125.0, 25.0));
    assert_length(game.distance(goal, vec2(105.0, 25.0)), 50.0);
    assert!(game.distance(goal, vec2(115.0, 25.0)).is_err());

    let askew = Transform::from_rotation(Quat::from_rotation_z(FRAC_PI_4));
    let strip = NavPolygon::from(Bounds::from(Rect::new(-50.0, -5.0, 50.0, 5.0)));
    game.put(goal, Vec2::ZERO);
    game.entity(area).insert((NavArea::new(square(10.0)), askew));
    assert_length(game.distance(goal, vec2(14.0, 0.0)), 14.0);
    assert!(game.distance(goal, vec2(9.0, 9.0)).is_err());
    game.edit::<NavArea>(area).outline = Some(strip);
    assert_length(game.distance(goal, vec2(6.0, 6.0)), 12.0);
    assert!(game.distance(goal, vec2(9.0, 9.0)).is_err());
    assert!(game.distance(goal, vec2(14.0, 0.0)).is_err());
}

#[test]
fn in_the_xz_plane_agents_keep_their_height() {
    // Upright as a 3D model is, and tipped over as a 2D mesh on the ground is.
    for rotation in [Quat::IDENTITY, Quat::from_rotation_x(-FRAC_PI_2)] {
        let mut game = Game::new();
        game.spawn(NavArea::default().with_plane(NavPlane::Xz));
        let place = Transform::from_xyz(0.0, 3.0, 20.0).with_rotation(rotation);
        game.spawn((NavObstacle::from(WALL), place));
        let goal = game.spawn((NavGoal::default(), Transform::from_xyz(50.0, -9.0, 0.0)));
        assert_length(game.distance(goal, START), 160.0);

        let start = Transform::from_xyz(-50.0, 1.5, 0.0);
        let agent = game.spawn((NavAgent::new(64.0), NavTarget::Goal(goal), start));
        game.run(60);
        assert!(game.get::<Transform>(agent).translation.abs_diff_eq(vec3(0.0, 1.5, -30.0), SLACK));
        game.walk(agent);
        assert_eq!(game.get::<Transform>(agent).translation, vec3(50.0, 1.5, 0.0));
    }
}

#[test]
fn obstacles_are_placed_as_their_global_transforms_are() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut transform = || Transform {
        translation: random_point(&mut rng, 20.0).extend(1.0),
        rotation: Quat::from_rotation_z(rng.f32() * 7.0),
        scale: (random_point(&mut rng, 1.0).signum() + random_point(&mut rng, 0.7)).extend(1.0),
    };
    let triangle = [Vec2::ZERO, vec2(30.0, 0.0), vec2(0.0, 10.0)];
    let mut game = Game::new();
    let parent = game.spawn(());
    let child = game.spawn((NavObstacle::polygon(triangle), ChildOf(parent)));
    for _ in 0..50 {
        game.entity(parent).insert(transform());
        game.entity(child).insert(transform());
        game.update();
        let placed = *game.get::<GlobalTransform>(child);
        let is_free = |local: Vec2| {
            let point = placed.transform_point(local.extend(0.0)).xy();
            game.pathfinder().nearest_free(point) == Ok(point)
        };
        assert!(!is_free(vec2(1.0, 1.0)) && !is_free(vec2(26.0, 1.0)) && !is_free(vec2(1.0, 9.0)));
        assert!(is_free(vec2(-1.0, 1.0)) && is_free(vec2(16.0, 6.0)) && is_free(vec2(1.0, -1.0)));
    }
}

#[test]
fn an_agent_with_a_parent_walks_in_world_space() {
    let (mut game, _, goal) = Game::walled();
    let place =
        at(START).with_rotation(Quat::from_rotation_z(1.0)).with_scale(vec3(-2.0, 0.5, 0.0));
    let parent = game.spawn(place);
    let agent = game.spawn((NavAgent::new(64.0), NavTarget::Goal(goal), ChildOf(parent)));
    let trail = game.walk(agent);
    assert_clear_of(WALL, &trail);
    assert_eq!(trail.len(), TAUT_LENGTH.ceil() as usize);
    game.run(5);
    assert_at(game.position(agent), GOAL);
    assert_eq!(game.heard::<NavArrived>().len(), 1);

    game.put(parent, START - Vec2::X * 100.0);
    assert_clear_of(WALL, &game.walk(agent));
    assert_at(game.position(agent), GOAL);
}
