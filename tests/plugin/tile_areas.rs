//! Areas that follow their tiles, and agents that walk from centre to centre.

use bevy::prelude::*;
use bevy_l1_path::{
    BuildError,
    level::Level,
    plugin::{Rejection, capture_level, spawn_level},
    prelude::*,
};

use crate::game::*;

pub fn all_tiles(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| uvec2(x, y)))
}

fn moves_on(shape: TileShape) -> &'static [TileMoves] {
    if shape.is_hex() { &[TileMoves::Six] } else { &[TileMoves::Four, TileMoves::Eight] }
}

fn walker(speed: f32) -> NavAgent {
    NavAgent::new(speed).with_style(PathStyle::Oriented)
}

/// Twelve by ten tiles with walls that leave both corners joined, turned and off the origin.
fn board(game: &mut Game, shape: TileShape, moves: TileMoves, has_costs: bool) -> Entity {
    let mut tiles =
        NavTiles::new(12, 10).unwrap().with_shape(shape).with_tile_size(vec2(24.0, 16.0));
    (0..7).for_each(|y| _ = tiles.set_blocked(uvec2(4, y), true));
    (4..10).for_each(|y| _ = tiles.set_blocked(uvec2(8, y), true));
    (0..12).filter(|_| has_costs).for_each(|x| _ = tiles.set_ground(uvec2(x, 5), 3.0));
    let placement = at(vec2(-40.0, 25.0)).with_rotation(Quat::from_rotation_z(0.3));
    game.spawn((tiles, NavTileArea::new(moves), placement))
}

fn center(game: &Game, tiles: Entity, x: u32, y: u32) -> Vec2 {
    game.pathfinder().tile_center(tiles, uvec2(x, y)).unwrap()
}

/// Whether a point lies on a step between the centres of two free tiles.
fn is_on_a_step(game: &Game, tiles: Entity, point: Vec2) -> bool {
    let (pathfinder, grid) = (game.pathfinder(), game.get::<NavTiles>(tiles).grid());
    let metric = &pathfinder.default_area().unwrap().settings().metric;
    let free = all_tiles(grid.size()).filter(|&it| !grid.is_blocked(it));
    let near: Vec<Vec2> = free
        .map(|it| center(game, tiles, it.x, it.y))
        .filter(|it| it.distance(point) < 30.0)
        .collect();
    let mut steps = near.iter().flat_map(|&a| near.iter().map(move |&b| (a, b)));
    steps.any(|(a, b)| {
        (0.9..1.5).contains(&metric.length(b - a))
            && Segment2d::new(a, b).closest_point(point).distance(point) < SLACK
    })
}

#[test]
fn an_agent_walks_from_centre_to_centre_and_turns_round_on_a_step() {
    for (index, &shape) in TileShape::ALL.iter().enumerate() {
        for (&moves, is_mapped) in moves_on(shape).iter().flat_map(|it| [(it, false), (it, true)]) {
            let mut game = Game::new();
            let tiles = board(&mut game, shape, moves, index % 2 == usize::from(is_mapped));
            game.settle();
            let (start, end) = (center(&game, tiles, 0, 0), center(&game, tiles, 11, 9));
            // Targets off the centre stand for their tile.
            let mut target = |point: Vec2| match is_mapped {
                true => NavTarget::Goal(game.goal(point + 2.0)),
                false => NavTarget::Point(point + 2.0),
            };
            let (there, back) = (target(end), target(start));
            let agent = game.agent(walker(333.0), start, there);
            let mut trail = Vec::new();
            for (frames, target) in [(23, back), (7, there)] {
                trail.extend((0..frames).map(|_| {
                    game.update();
                    game.position(agent)
                }));
                game.entity(agent).insert(target);
            }
            trail.extend(game.walk(agent));
            assert_eq!(game.status(agent), NavStatus::Arrived);
            assert_at(game.position(agent), end);
            let astray = trail.iter().find(|&&point| !is_on_a_step(&game, tiles, point));
            assert_eq!(astray, None, "{shape:?}, {moves}");
        }
    }
}

#[test]
fn paths_and_ranges_are_tiles_and_follow_edits_and_the_transform() {
    let mut game = Game::new();
    let tiles = board(&mut game, TileShape::Diamond, TileMoves::Four, false);
    game.settle();
    let goal = game.spawn((NavGoal::default(), at(vec2(12.0, 8.0) + 1.0), ChildOf(tiles)));
    for x in [-40.0, 500.0] {
        game.edit::<Transform>(tiles).translation.x = x;
        game.settle();
        let from = center(&game, tiles, 5, 0);
        assert_eq!(game.distance(goal, from), Ok(19.0));
        let path = game.pathfinder().tile_path(goal, from + 1.5, tiles).unwrap();
        assert_eq!((path.len(), path[0], path[19]), (20, uvec2(5, 0), UVec2::ZERO));
        assert_eq!(game.pathfinder().tile_at(tiles, from + 1.5), Ok(uvec2(5, 0)));
    }
    let range = game.pathfinder().tile_range(goal, 1.0, tiles).unwrap();
    assert_eq!(range, [(UVec2::ZERO, 0.0), (UVec2::X, 1.0), (UVec2::Y, 1.0)]);

    game.edit::<NavTiles>(tiles).set_blocked(uvec2(4, 0), false);
    let from = center(&game, tiles, 5, 0);
    assert_eq!(game.distance(goal, from), Ok(5.0));
    assert!(game.pathfinder().default_area().unwrap().domain().unwrap().edited_parts().is_some());
    let unit = game.spawn((NavObstacle::from(Circle::new(3.0)), at(center(&game, tiles, 4, 0))));
    assert_eq!(game.distance(goal, from), Ok(19.0));
    let gaps = (7..10).map(|y| center(&game, tiles, 4, y));
    assert_eq!(game.pathfinder().would_cut_off(goal, Obstacle::wall(gaps, 1.0), [from]), Ok(true));

    // An agent that is sent to an obstacle stops on a tile beside it.
    let agent = game.agent(walker(200.0), center(&game, tiles, 9, 0), NavTarget::Entity(unit));
    game.walk(agent);
    assert_at(game.position(agent), from);
}

#[test]
fn a_link_joins_the_centres_of_its_tiles() {
    let mut game = Game::new();
    let tiles = board(&mut game, TileShape::HexColumnOdd, TileMoves::Six, false);
    game.settle();
    let [start, near, far, end] = [1, 3, 5, 7].map(|x| center(&game, tiles, x, 1));
    game.spawn(NavLink::new(near + 2.0, far - 2.0, 1.0));
    let goal = game.goal(end);
    assert_eq!(game.distance(goal, start), Ok(5.0));
    let agent = game.agent(walker(100.0), start, NavTarget::Goal(goal));
    assert!(length(&game.walk(agent)) < 1.3 * start.distance(end));
    assert_at(game.position(agent), end);
}

#[test]
fn a_crowd_that_avoids_gathers_on_tiles() {
    let mut game = Game::new();
    let tiles = board(&mut game, TileShape::HexRowEven, TileMoves::Six, false);
    game.settle();
    let goal = game.goal(center(&game, tiles, 10, 2));
    let spawn = |tile: UVec2| {
        let start = at(center(&game, tiles, tile.x, tile.y));
        game.spawn((NavAgent::new(80.0), NavTarget::Goal(goal), NavAvoidance::new(3.0), start))
    };
    let agents: Vec<Entity> = all_tiles(uvec2(3, 4)).map(spawn).collect();
    game.run(64 * 15);
    for agent in agents {
        assert!(game.status(agent).has_arrived());
        assert!(game.position(agent).distance(game.position(goal)) < 25.0);
    }
}

#[test]
fn the_area_is_what_all_grids_below_it_cover() {
    let mut game = Game::new();
    let world = game.spawn(NavTileArea::new(TileMoves::Four));
    // An L, and an island.
    let corners = [vec2(0.0, 0.0), vec2(4.0, 0.0), vec2(4.0, 4.0), vec2(-10.0, 0.0)];
    let chunks = corners
        .map(|corner| game.spawn((NavTiles::new(4, 4).unwrap(), at(corner), ChildOf(world))));
    let goal = game.goal(vec2(4.5, 7.5));
    assert_eq!(game.distance(goal, vec2(0.5, 3.5)), Ok(8.0));
    assert_eq!(game.distance(goal, vec2(3.5, 4.5)), Err(NavError::InsideObstacle));
    assert_eq!(game.distance(goal, vec2(-8.5, 0.5)), Err(NavError::Unreachable));

    *game.edit(world) = NavTileArea::FREE;
    game.entity(chunks[3]).despawn();
    assert_eq!(game.distance(goal, vec2(0.25, 3.75)), Ok(8.0));
    assert_eq!(game.distance(goal, vec2(-8.5, 0.5)), Err(NavError::OutOfBounds));
}

#[test]
fn moves_that_do_not_fit_are_rejected_and_the_area_stays() {
    let mut game = Game::new();
    let tiles = board(&mut game, TileShape::Rectangle, TileMoves::Four, false);
    game.settle();
    let (goal, from) = (game.goal(center(&game, tiles, 0, 0)), center(&game, tiles, 2, 3));
    *game.edit(tiles) = NavTileArea::new(TileMoves::Six);
    assert_eq!(game.distance(goal, from), Ok(5.0));
    let cause = BuildError::BadTileMoves(TileMoves::Six, TileShape::Rectangle);
    assert!(game.pathfinder().rejected().eq([(tiles, &Rejection::TileArea(cause))]));
    *game.edit(tiles) = NavTileArea::new(TileMoves::Eight);
    assert_length(game.distance(goal, from), 1.0 + 2.0 * 2f32.sqrt());
    assert_eq!(game.pathfinder().rejected().count(), 0);
}

#[test]
fn a_saved_level_keeps_its_tiles_and_moves() {
    let mut game = Game::new();
    let tiles = board(&mut game, TileShape::HexColumnEven, TileMoves::Six, true);
    game.settle();
    let (goal, from) = (game.goal(center(&game, tiles, 0, 0)), center(&game, tiles, 11, 9));
    let expected = game.distance(goal, from).unwrap();
    let text = capture_level(game.world_mut()).to_ron().unwrap();
    assert!(
        text.contains("version: 2")
            && text.contains("shape: HexColumnEven")
            && text.contains("six:")
    );

    let mut loaded = Game::new();
    let level = Level::from_bytes(text.as_bytes(), "board.nav.ron").unwrap();
    spawn_level(&mut loaded.world_mut().commands(), &level);
    loaded.world_mut().flush();
    let goal = loaded.all::<NavGoal>()[0];
    assert_eq!(loaded.distance(goal, from), Ok(expected));
}

#[test]
fn each_floor_ends_where_its_own_grids_do() {
    for area in [NavTileArea::FREE, NavTileArea::new(TileMoves::Four)] {
        let mut game = Game::new();
        let world = game.spawn((area, at(vec2(100.0, 0.0))));
        game.spawn((NavTiles::new(10, 10).unwrap(), ChildOf(world)));
        // The upper floor juts out over the ground's edge, and a wall parts it.
        let mut upper = NavTiles::new(6, 3).unwrap();
        (0..3).for_each(|y| _ = upper.set_blocked(uvec2(2, y), true));
        let upper = game.spawn((upper, NavFloor(1), at(vec2(6.0, 3.0)), ChildOf(world)));
        let stairs = vec2(106.5, 4.5);
        game.spawn(NavLink::new(stairs, stairs, 1.0).between_floors(0, 1));
        let balcony = vec2(111.5, 4.5);
        let goal = game.spawn((NavGoal::default(), NavFloor(1), at(balcony)));
        let start = vec2(100.5, 4.5);
        assert_eq!(game.distance(goal, start), Err(NavError::Unreachable));
        assert_eq!(game.distance(goal, balcony), Err(NavError::InsideObstacle));

        game.edit::<NavTiles>(upper).set_blocked(uvec2(2, 1), false);
        assert_length(game.distance(goal, start), 12.0);
        let gap = Bounds::new(vec2(108.0, 4.0), vec2(109.0, 5.0));
        let above = game.pathfinder().on_floor(NavFloor(1));
        assert_eq!(above.would_cut_off(goal, gap, [start.into()]), Ok(true));

        let level = capture_level(game.world_mut());
        let saved = level.linked_domain(&level.area).unwrap();
        let upstairs = saved.floor(NavFloor(1).into()).unwrap();
        assert!(upstairs.check(start).is_err() && upstairs.check(balcony).is_ok());
    }
}

#[test]
fn an_agent_with_nowhere_to_go_stays_on_a_chunk_that_is_unloaded() {
    // The middle chunk leaves a gap in the outline, and the last one lets the bounds shrink.
    for (unloaded, mode) in [(1, RebuildMode::BLOCKING), (2, RebuildMode::AfterTicks(3))] {
        let mut game = Game::with(mode);
        let world = game.spawn(NavTileArea::new(TileMoves::Four));
        let chunk = |index: usize| {
            (NavTiles::new(4, 4).unwrap(), at(Vec2::X * 4.0 * index as f32), ChildOf(world))
        };
        let chunks = [0, 1, 2].map(|index| game.spawn(chunk(index)));
        let places = [0.5, 1.5, 2.5].map(|y| vec2(4.0 * unloaded as f32 + 1.5, y));
        let agents = [
            game.spawn((walker(8.0), at(places[0]))),
            game.spawn((walker(8.0), NavAvoidance::new(0.3), at(places[1]))),
            game.agent(walker(8.0), places[2] + Vec2::X, NavTarget::Point(places[2])),
        ];
        game.run(30);
        game.entity(chunks[unloaded]).despawn();
        game.run(60);
        agents
            .iter()
            .zip(places)
            .for_each(|(&agent, place)| assert_at(game.position(agent), place));
        let statuses = [NavStatus::Idle, NavStatus::Idle, NavStatus::Arrived];
        assert_eq!(agents.map(|agent| game.status(agent)), statuses);

        // An order still brings one back to the ground.
        game.entity(agents[0]).insert(NavTarget::Point(Vec2::splat(0.5)));
        assert_at(*game.walk(agents[0]).last().unwrap(), Vec2::splat(0.5));
        game.spawn(chunk(unloaded));
        game.run(30);
        assert_at(game.position(agents[2]), places[2]);
        assert_eq!(game.heard::<NavArrived>().len(), 2);
    }
}

#[test]
fn a_grid_between_the_tiles_of_the_others_is_reported_until_it_is_in_line() {
    let mut game = Game::new();
    let world = game.spawn(NavTileArea::new(TileMoves::Four));
    let chunk = |corner| (NavTiles::new(4, 4).unwrap(), at(corner), ChildOf(world));
    game.spawn(chunk(Vec2::ZERO));
    let second = game.spawn(chunk(vec2(4.0, 0.25)));
    game.settle();
    let (entity, reason) = game.pathfinder().rejected().next().unwrap();
    let &Rejection::GridOutOfLine { center, offset, .. } = reason else { panic!("{reason}") };
    assert_eq!((entity, center, offset), (world, vec2(4.5, 0.75), vec2(0.0, -0.25)));
    game.put(second, vec2(4.0, 1.0));
    game.settle();
    assert_eq!(game.pathfinder().rejected().count(), 0);
}
