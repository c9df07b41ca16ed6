//! Zones and tiles with costs, as a game uses them.

use bevy::prelude::*;
use bevy_l1_path::{
    BuildError, Ground, Prices, ShapeError,
    level::Level,
    plugin::{Rejection, capture_level, spawn_level},
    prelude::*,
};

use crate::{crowds::yard::*, game::*};

/// A swamp across the straight way from [`WEST`] to [`EAST`]. Going round it is cheaper.
const SWAMP: Rect = Rect { min: vec2(-60.0, -50.0), max: vec2(60.0, 300.0) };
const WEST: Vec2 = vec2(-150.0, 0.0);
const EAST: Vec2 = vec2(150.0, 0.0);

fn water() -> Ground {
    Ground::named("water", f32::INFINITY)
}

/// The points that a walker passes until it has arrived.
fn trail(yard: &mut Yard, walker: Entity) -> Vec<Vec2> {
    let mut points = vec![yard.position(walker)];
    while points.len() == 1 || !yard.status(walker).has_arrived() {
        assert!(points.len() < 3000, "it is {:?} at {:?}", yard.status(walker), points.last());
        yard.step();
        points.push(yard.position(walker));
    }
    points
}

#[test]
fn a_zone_moves_changes_and_goes_as_a_local_edit() {
    let mut game = Game::with(RebuildMode::Background);
    game.spawn(NavArea::new(square(200.0)));
    game.spawn(NavZone::new(Rect::new(100.0, 100.0, 110.0, 110.0), 2.0));
    let (zone, goal) = (game.spawn(NavZone::new(WALL, 3.0)), game.goal(GOAL));
    assert_length(game.distance(goal, START), 140.0);
    game.edit::<NavZone>(zone).set_ground(0.5);
    assert_length(game.distance(goal, START), 90.0);
    assert_eq!(game.pathfinder().cost_at(Vec2::ZERO), Ok(0.5));
    game.put(zone, vec2(0.0, 52.0));
    assert_length(game.distance(goal, START), 94.0);
    game.entity(zone).remove::<NavZone>();
    assert_length(game.distance(goal, START), 100.0);
    assert!(game.pathfinder().default_area().unwrap().domain().unwrap().edited_parts().is_some());
}

#[test]
fn every_kind_of_agent_goes_round_a_swamp_although_it_sees_its_target() {
    let velocity = agent().with_motion(NavMotion::Velocity);
    for (settings, has_body) in [
        (agent(), false),
        (agent(), true),
        (velocity, false),
        (agent().with_style(PathStyle::Oriented), false),
    ] {
        for kind in 0..3 {
            let mut yard = Yard::new();
            yard.spawn(NavZone::new(SWAMP, 4.0));
            let target = match kind {
                0 => NavTarget::Point(EAST),
                1 => NavTarget::Goal(yard.goal(EAST)),
                _ => NavTarget::Entity(yard.spawn(at(EAST))),
            };
            let walker = yard.add(WEST, (settings, target));
            if has_body {
                yard.entity(walker).insert(body());
            } else if settings == velocity {
                yard.entity(walker).insert(controller(f32::INFINITY));
            }
            let gap = |at: Vec2| at.distance(at.clamp(SWAMP.min, SWAMP.max));
            assert!(trail(&mut yard, walker).into_iter().all(|at| gap(at) > RADIUS - 1.0));
        }
    }
}

#[test]
fn a_chaser_keeps_out_of_the_swamp_that_its_quarry_walks_behind() {
    for rebuilds in [RebuildMode::BLOCKING, RebuildMode::AfterTicks(3)] {
        let mut yard = Yard::with(rebuilds, Yard::area());
        let strip = Rect::new(-10.0, -60.0, 10.0, 300.0);
        yard.spawn(NavZone::new(strip, 50.0));
        let quarry = yard.goal(vec2(25.0, 0.0));
        yard.settle();
        let chaser = yard.add(vec2(-25.0, 0.0), (agent(), NavTarget::Goal(quarry)));
        for tick in 0..300 {
            yard.put(quarry, vec2(25.0, tick as f32 / 20.0));
            yard.step();
            assert!(!is_inside(strip, yard.position(chaser)));
        }
        assert!(yard.position(chaser).distance(yard.position(quarry)) < 2.0);
    }
}

#[test]
fn an_agent_that_follows_the_ground_takes_as_long_as_its_way_costs() {
    for (has_body, by_goal, slack) in [(false, false, 0.03), (false, true, 0.03), (true, true, 0.2)]
    {
        let mut yard = Yard::new();
        yard.spawn(NavZone::new(Rect::new(-100.0, -300.0, -50.0, 300.0), 3.0));
        yard.spawn(NavZone::new(Rect::new(20.0, -300.0, 120.0, 300.0), 0.25));
        let goal = yard.goal(EAST);
        let cost = yard.distance(goal, WEST).unwrap();
        assert_length(Ok(cost), 300.0 + 2.0 * 62.0 - 0.75 * 88.0);
        let target = if by_goal { NavTarget::Goal(goal) } else { NavTarget::Point(EAST) };
        let walker = yard.add(WEST, (agent().with_speed_by_ground(), target));
        if has_body {
            yard.entity(walker).insert(body());
        }
        let seconds = (trail(&mut yard, walker).len() - 2) as f32 / 60.0;
        assert!((seconds - cost / SPEED).abs() < slack, "{seconds} s for a cost of {cost}");
    }
}

#[test]
fn a_swamp_that_appears_on_the_way_slows_the_agent() {
    let mut yard = Yard::new();
    yard.spawn(NavZone::new(Rect::new(0.0, 200.0, 9.0, 209.0), 2.0));
    let walker = yard.add(WEST, (agent().with_speed_by_ground(), NavTarget::Point(EAST)));
    yard.play(0.5);
    yard.spawn(NavZone::new(Rect::new(0.0, -300.0, 48.0, 300.0), 2.0));
    let seconds = 0.5 + trail(&mut yard, walker).len() as f32 / 60.0;
    assert!((seconds - 6.0).abs() < 0.1, "{seconds} s");
}

#[test]
fn crossing_slanted_borders_turns_an_agent_only_at_its_waypoints() {
    for_seeds(20, |rng| {
        let metric =
            rng.choice([Metric::L1, Metric::OCTILE, Metric::euclidean(0.01).unwrap()]).unwrap();
        let mut yard = Yard::with(RebuildMode::BLOCKING, Yard::area().with_metric(metric.clone()));
        for _ in 0..8 {
            let place =
                at(random_point(rng, 150.0)).with_rotation(Quat::from_rotation_z(rng.f32()));
            let cost = rng.choice([0.4, 2.0, 5.0]).unwrap();
            yard.spawn((NavZone::new(Rectangle::new(200.0, 20.0 + 60.0 * rng.f32()), cost), place));
        }
        let (from, goal) = (random_point(rng, 250.0), yard.goal(random_point(rng, 250.0)));
        let cost = yard.distance(goal, from).unwrap();
        let planned = yard.pathfinder().path(goal, from).unwrap();
        let walker = yard.add(from, (agent(), NavTarget::Goal(goal)));
        let walked = trail(&mut yard, walker);
        let left = |point| yard.pathfinder().distance(goal, point).unwrap();
        assert!(walked.windows(2).all(|step| left(step[1]) <= left(step[0]) + 1e-3 * cost));
        let headings: Vec<Vec2> =
            walked.windows(2).filter_map(|it| (it[1] - it[0]).try_normalize()).collect();
        // A corner turns the two steps that it lies between.
        let turns = headings.windows(2).filter(|it| it[0].distance(it[1]) > 0.02).count();
        assert!(turns <= 2 * planned.points().len(), "{turns} turns along {planned:?}");
        assert!(length(&walked) < 1.05 * planned.euclidean_length());
    });
}

#[test]
fn a_crowd_takes_the_road_and_comes_to_rest_in_a_swamp() {
    let mut yard = Yard::with(RebuildMode::BLOCKING, Yard::area().with_metric(Metric::OCTILE));
    let road = Rect::new(-250.0, 40.0, 200.0, 80.0);
    yard.spawn(NavZone::new(road, 0.3));
    yard.spawn((NavZone::new(Circle::new(70.0), 3.0), at(vec2(290.0, 0.0))));
    let goal = yard.goal(vec2(290.0, 0.0));
    for start in block_of(vec2(-300.0, 0.0), uvec2(4, 5), 16.0) {
        yard.add(start, (agent().with_speed_by_ground(), body(), NavTarget::Goal(goal)));
    }
    let mut has_ridden = [false; 20];
    for _ in 0..600 {
        yard.step();
        let is_halfway = |at: Vec2| road.contains(at) && at.x.abs() < 20.0;
        has_ridden.iter_mut().zip(yard.positions()).for_each(|(it, at)| *it |= is_halfway(at));
    }
    assert_eq!(has_ridden, [true; 20]);
    yard.come_to_rest_within(40.0);
    yard.assert_one_arrival_each();
    assert!(yard.positions().iter().all(|at| at.distance(vec2(290.0, 0.0)) < 60.0));
}

#[test]
fn boats_infantry_and_hovercraft_share_one_map_of_tiles() {
    let (mut game, mut tiles) = (Game::new(), NavTiles::new(9, 3).unwrap());
    (0..9).for_each(|index| _ = tiles.set_ground(uvec2(3 + index % 3, index / 3), water()));
    let [west, east, shore, lake] = [0.5, 8.5, 3.5, 5.5].map(|x| vec2(x, 1.5));
    let [infantry, hovercraft, boats] = [
        (Prices::default(), east),
        (Prices::default().with("water", 2.0), east),
        (Prices::default().with("water", 0.5).with_plain(f32::INFINITY), lake),
    ]
    .map(|(prices, end)| {
        let area = NavArea::new(tiles.rect()).with_clearance(Clearance::Square(0.5));
        let area = game.spawn(area.with_prices(prices));
        game.spawn((NavGoal::default(), InNavArea(area), at(end)))
    });
    let grid = game.spawn(tiles);
    assert_eq!(game.distance(infantry, west), Err(NavError::Unreachable));
    assert_length(game.distance(hovercraft, west), 12.0);
    assert_length(game.distance(boats, shore), 1.0);
    assert_eq!(game.pathfinder().ground_at(lake), Ok(water()));

    (3..6).for_each(|x| _ = game.edit::<NavTiles>(grid).set_ground(uvec2(x, 0), 1.5));
    assert_length(game.distance(infantry, west), 12.0);
    let walked = game.pathfinder().tile_path(infantry, west, grid).unwrap();
    assert!(walked.len() == 11 && walked.contains(&uvec2(4, 0)));
}

#[test]
fn water_that_no_build_has_yet_is_a_wall_and_a_swamp_is_not() {
    for (ground, is_crossed) in [(water(), false), (Ground::new(1.01), true)] {
        let mut yard = Yard::with(RebuildMode::AfterTicks(90), Yard::area());
        let walker = yard.add(WEST, (agent(), NavTarget::Point(EAST)));
        yard.wait_for(|game| game.status(walker) == NavStatus::Moving);
        yard.spawn(NavZone::new(Rect::new(-120.0, -300.0, -100.0, 300.0), ground));
        yard.play(1.4);
        assert_eq!(yard.position(walker).x > -120.0, is_crossed);
    }
}

#[test]
fn an_area_without_bounds_prices_the_whole_plane() {
    for metric in [Metric::L1, Metric::OCTILE] {
        let mut game = Game::new();
        game.spawn(
            NavArea::default().with_metric(metric).with_prices(Prices::default().with_plain(2.0)),
        );
        game.spawn(NavZone::new(Rect::new(-50.0, -5.0, 50.0, 5.0), 0.1));
        let (goal, far) = (game.goal(GOAL), vec2(-5000.0, 0.0));
        assert_length(game.distance(goal, far), 9910.0);
        let pathfinder = game.pathfinder();
        assert!(pathfinder.path(goal, far).unwrap().step_costs().eq([2.0, 0.1]));
        assert!((pathfinder.path_between(far, -far).unwrap().length() - 19_810.0).abs() < 0.01);
        let range = pathfinder.range(goal, 2010.0).unwrap();
        assert_eq!([-1049.0, -1051.0].map(|x| range[0].contains(vec2(x, 0.0))), [true, false]);
    }
}

#[test]
fn a_faulty_cost_is_reported_with_its_entity_and_the_rest_still_counts() {
    let (mut game, _, goal) = Game::walled();
    let mut tiles = NavTiles::new(3, 3).unwrap();
    tiles.set_ground(uvec2(1, 2), -1.0);
    let faulty = [game.spawn(NavZone::new(square(90.0), f32::NAN)), game.spawn(tiles)];
    assert_length(game.distance(goal, START), 200.0);
    let rejected = |game: &Game, entity| {
        game.pathfinder().rejected().find(|it| it.0 == entity).map(|it| it.1.clone())
    };
    let causes = [ShapeError::BadCost, ShapeError::BadTileCost(1, 2)];
    assert_eq!(
        faulty.map(|it| rejected(&game, it)),
        causes.map(|it| Some(Rejection::Obstacle(it)))
    );

    let area = game.spawn(NavArea::default());
    game.settle();
    game.edit::<NavArea>(area).prices = Prices::default().with("mud", 0.0);
    assert_length(game.distance(goal, START), 200.0);
    assert!(matches!(rejected(&game, area), Some(Rejection::Area(BuildError::BadPrice { .. }))));
}

#[test]
fn a_level_with_costs_spawns_and_is_captured_whole() {
    let level =
        Level::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-2.nav.ron"))
            .unwrap();
    let mut game = Game::new();
    spawn_level(&mut game.world_mut().commands(), &level);
    game.world_mut().flush();
    assert_eq!(capture_level(game.world_mut()), level);
}

/// Twenty by twenty tiles, with a wall that makes a way of 10 into one of 48.
fn walled_tiles() -> NavTiles {
    let mut tiles = NavTiles::new(20, 20).unwrap();
    (0..19).for_each(|y| _ = tiles.set_blocked(uvec2(5, y), true));
    tiles
}

#[test]
fn a_faulty_cost_of_one_tile_leaves_its_grid_the_walls_and_the_other_costs() {
    let mut game = Game::new();
    let grid = game.spawn((walled_tiles(), NavTileArea::new(TileMoves::Four)));
    let goal = game.goal(vec2(10.5, 0.5));
    let mut expect = |tile: UVec2, ground: Ground, length: f32, fault: Option<ShapeError>| {
        game.edit::<NavTiles>(grid).set_ground(tile, ground);
        assert_length(game.distance(goal, vec2(0.5, 0.5)), length);
        let rejected: Vec<_> =
            game.pathfinder().rejected().map(|it| (it.0, it.1.clone())).collect();
        assert_eq!(rejected, Vec::from_iter(fault.map(|it| (grid, Rejection::Obstacle(it)))));
    };
    expect(uvec2(5, 19), 2.0.into(), 50.0, None);
    for cost in [0.0, f32::NAN, 1e9] {
        expect(uvec2(12, 3), cost.into(), 50.0, Some(ShapeError::BadTileCost(12, 3)));
    }
    expect(uvec2(12, 3), Ground::PLAIN, 50.0, None);
    assert_eq!(
        Rejection::Obstacle(ShapeError::BadTileCost(12, 3)).to_string(),
        "the cost of a tile is left out: the cost of tile (12, 3) must be from 0.001 to 10000, or infinite"
    );
}

#[test]
fn a_256th_cost_is_refused_alone_and_so_is_a_faulty_zone_on_the_same_entity() {
    let mut game = Game::new();
    let mut tiles = NavTiles::new(256, 2).unwrap();
    (0..256).for_each(|x| _ = tiles.set_ground(uvec2(x, 1), 2.0 + x as f32));
    tiles.set_blocked(uvec2(3, 0), true);
    let grid = game.spawn(tiles);
    let both = game.spawn((walled_tiles(), NavZone::new(square(1.0), -1.0), at(vec2(0.0, 9.0))));
    game.settle();
    let pathfinder = game.pathfinder();
    let costs = [(254.5, 1.5), (255.5, 1.5), (3.5, 0.5), (5.5, 12.0)];
    let wall = Err(NavError::InsideObstacle);
    assert_eq!(costs.map(|it| pathfinder.cost_at(it.into())), [Ok(256.0), Ok(1.0), wall, wall]);
    for (entity, cause) in [(grid, ShapeError::ExtraGround(255, 1)), (both, ShapeError::BadCost)] {
        assert!(pathfinder.rejected().any(|it| it == (entity, &Rejection::Obstacle(cause))));
    }
}

#[test]
fn tiles_of_cost_one_are_a_road_where_plain_ground_is_dear() {
    let mut game = Game::new();
    let mut tiles = NavTiles::new(4, 1).unwrap();
    (0..4).for_each(|x| _ = tiles.set_ground(uvec2(x, 0), 1.0));
    game.spawn(NavArea::new(tiles.rect()).with_prices(Prices::default().with_plain(3.0)));
    let grid = game.spawn(tiles);
    let goal = game.goal(vec2(4.0, 0.5));
    assert_length(game.distance(goal, vec2(0.0, 0.5)), 4.0);
    game.edit::<NavTiles>(grid).set_ground(uvec2(1, 0), Ground::PLAIN);
    assert_length(game.distance(goal, vec2(0.0, 0.5)), 6.0);
}

#[test]
fn a_point_of_a_free_tile_beside_a_wall_gets_answers() {
    let mut game = Game::new();
    game.spawn((walled_tiles(), NavTileArea::new(TileMoves::Four)));
    let (goal, point) = (game.goal(vec2(10.5, 0.5)), vec2(4.6, 0.5));
    assert_length(game.distance(goal, point), 44.0);
    let pathfinder = game.pathfinder();
    assert_eq!(pathfinder.next_waypoint(goal, point), Ok(vec2(4.5, 19.5)));
    assert_length(pathfinder.oriented_path(goal, point).map(|it| it.length()), 44.0);
    assert_length(pathfinder.path_between(point, vec2(6.4, 0.5)).map(|it| it.length()), 40.0);
    assert_eq!(pathfinder.connected(point, vec2(6.4, 0.5)), Ok(true));
}

#[test]
fn agents_on_hexagons_with_costs_arrive_at_their_goal_far_from_the_origin() {
    for seed in 0..36 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let any_tile = |rng: &mut fastrand::Rng| uvec2(rng.u32(..20), rng.u32(..20));
        let tiles = NavTiles::new(20, 20).unwrap().with_shape(TileShape::HexRowOdd);
        let mut tiles = tiles.with_tile_size(vec2(28.0, 32.0));
        for _ in 0..rng.u32(4..200) {
            tiles.set_ground(any_tile(rng), rng.choice([0.5, 3.0]).unwrap());
        }
        let origin = Vec2::splat([3000.0, 0.0, -20_000.0][seed as usize % 3]);
        let [end, starts @ ..] = [(); 7].map(|()| tiles.tile_rect(any_tile(rng)).center() + origin);
        let mut game = Game::new();
        game.spawn((tiles, NavTileArea::new(TileMoves::Six), at(origin)));
        let target = NavTarget::Goal(game.goal(end));
        let agents = starts.map(|start| {
            let style = rng.choice([PathStyle::Taut, PathStyle::Oriented]).unwrap();
            game.agent(NavAgent::new(600.0).with_style(style), start, target)
        });
        for agent in agents {
            game.walk(agent);
            assert!(game.position(agent).distance(end) < 0.1, "seed {seed}");
        }
    }
}
