//! What a walking agent does at a new order, a stop or a push.

use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use crate::{game::*, tile_areas::all_tiles};

#[derive(Component, Default)]
struct Patrol {
    visited: Vec<Vec2>,
}

const POSTS: [Vec2; 4] = [vec2(8.0, 0.0), vec2(8.0, 8.0), vec2(0.0, 8.0), vec2(0.0, 0.0)];

#[test]
fn a_patrol_that_is_polled_between_ticks_skips_no_point() {
    let schedules = [FixedUpdate.intern(), FixedPostUpdate.intern(), FixedLast.intern()];
    for (schedule, writes_in_place) in
        schedules.into_iter().flat_map(|it| [(it, false), (it, true)])
    {
        let mut game = Game::new();
        // The fixed schedules run four times in each frame.
        game.set_frame(4.0 * FRAME);
        let poll = move |guard: Single<(Entity, &NavStatus, &Transform, &mut Patrol)>,
                         mut targets: Query<&mut NavTarget>,
                         mut commands: Commands| {
            let (guard, status, transform, mut patrol) = guard.into_inner();
            if status.has_arrived() {
                patrol.visited.push(transform.translation.xy());
                let next = NavTarget::Point(POSTS[patrol.visited.len() % 4]);
                match writes_in_place {
                    true => *targets.get_mut(guard).unwrap() = next,
                    false => _ = commands.entity(guard).insert(next),
                }
            }
        };
        game.add_systems(schedule, poll);
        let guard =
            game.spawn((NavAgent::new(16.0), NavTarget::Point(POSTS[0]), Patrol::default()));
        game.run(100);
        assert_eq!(game.get::<Patrol>(guard).visited[..8], [POSTS, POSTS].concat());
    }
}

#[test]
fn the_same_target_again_leaves_an_agent_arrived() {
    let mut game = Game::new();
    let agent = game.agent(NavAgent::new(64.0), START, NavTarget::Point(GOAL));
    game.walk(agent);
    game.entity(agent).insert(NavTarget::Point(GOAL));
    assert_eq!(game.status(agent), NavStatus::Arrived);
    game.entity(agent).insert(NavTarget::Point(START));
    assert_eq!(game.status(agent), NavStatus::Pending);
}

#[test]
fn acceleration_limits_a_reversal_and_a_stop() {
    const ACCELERATION: f32 = 64.0;
    // Behind it, too near to stop at, and none.
    for next in [Some(-20.0), Some(2.0), None] {
        let mut game = Game::new();
        let settings = NavAgent::new(32.0).with_acceleration(ACCELERATION);
        let agent = game.agent(settings, START, NavTarget::Point(GOAL));
        game.run(64);
        let turned_at = game.position(agent);
        match next {
            Some(ahead) => game.entity(agent).insert(NavTarget::Point(turned_at + Vec2::X * ahead)),
            None => game.entity(agent).remove::<NavTarget>(),
        };
        let mut velocity = game.get::<NavVelocity>(agent).0;
        assert_at(velocity, Vec2::X * 32.0);
        for _ in 0..300 {
            game.update();
            let before = std::mem::replace(&mut velocity, game.get::<NavVelocity>(agent).0);
            let most = 2.0 * ACCELERATION * FRAME + SLACK;
            assert!(before.distance(velocity) <= most, "{before} to {velocity} for {next:?}");
        }
        let braking_distance = 32.0 * 32.0 / (2.0 * ACCELERATION);
        let gone = game.position(agent).x - turned_at.x;
        assert!((gone - next.unwrap_or(braking_distance)).abs() < 0.3, "{gone} for {next:?}");
    }
}

#[test]
fn a_knock_back_slides_along_a_wall_and_never_through_it() {
    for (push, target) in [(0.25, None), (0.25, Some(vec2(-3.0, 40.0))), (1.0, None)] {
        let mut game = Game::new();
        game.block(Rect::new(0.0, -50.0, 0.2, 50.0));
        let agent = game.spawn((NavAgent::new(2.0), at(vec2(-3.0, 0.0))));
        target.inspect(|&point| _ = game.entity(agent).insert(NavTarget::Point(point)));
        game.run(2);
        for _ in 0..60 {
            game.edit::<Transform>(agent).translation += vec3(push, 0.05, 0.0);
            game.update();
            assert!(game.position(agent).x <= SLACK, "at {}", game.position(agent));
        }
        assert!(game.position(agent).y > 2.9);
    }
}

fn oriented(speed: f32) -> NavAgent {
    NavAgent::new(speed).with_style(PathStyle::Oriented)
}

#[test]
fn a_unit_with_tile_moves_stops_on_the_next_centre() {
    for (style, ticks) in [PathStyle::Oriented, PathStyle::Taut].into_iter().zip([21, 37]) {
        let mut game = Game::new();
        game.spawn((NavTiles::new(9, 5).unwrap(), NavTileArea::new(TileMoves::Four)));
        let settings = NavAgent::new(4.0).with_style(style);
        let agent = game.agent(settings, vec2(0.5, 0.5), NavTarget::Point(vec2(8.5, 4.5)));
        game.run(ticks);
        let told_at = game.position(agent);
        game.entity(agent).remove::<NavTarget>();
        game.run(40);
        let stands_at = game.position(agent);
        assert_at(stands_at, stands_at.floor() + 0.5);
        assert!(stands_at.distance(told_at) < 1.0);
        assert_eq!(game.status(agent), NavStatus::Idle);
    }
}

#[test]
fn the_tiles_that_are_previewed_are_the_ones_that_are_walked() {
    let mut rng = fastrand::Rng::with_seed(1);
    for scene in 0..120 {
        let shape = TileShape::ALL[scene % TileShape::ALL.len()];
        let mut tiles = NavTiles::new(10, 8).unwrap().with_shape(shape);
        let mut free: Vec<UVec2> = all_tiles(uvec2(10, 8)).collect();
        rng.shuffle(&mut free);
        free.drain(..8).for_each(|tile| _ = tiles.set_blocked(tile, true));
        if rng.bool() {
            free[2..14].iter().for_each(|&tile| _ = tiles.set_ground(tile, 2.0));
        }
        let moves = [TileMoves::Four, TileMoves::Eight][rng.usize(..2)];
        let moves = if shape.is_hex() { TileMoves::Six } else { moves };
        let mut game = Game::new();
        let grid = game.spawn((tiles, NavTileArea::new(moves)));
        game.settle();
        let [from, to] = [0, 1].map(|end| game.pathfinder().tile_center(grid, free[end]).unwrap());
        // A game previews from the pointer to the unit's own goal, or from the unit to a marker.
        let (unit, marker) = (game.goal(from), game.goal(to));
        game.settle();
        let Ok(preview) = game.pathfinder().tile_path(marker, from, grid) else { continue };
        let mut from_the_pointer = game.pathfinder().tile_path(unit, to, grid).unwrap();
        from_the_pointer.reverse();
        assert_eq!(from_the_pointer, preview);

        for target in [NavTarget::Point(to), NavTarget::Goal(marker)] {
            let agent = game.agent(oriented(5.0), from, target);
            let trail = game.walk(agent);
            let stood_on = |point: &Vec2| {
                let tile = game.pathfinder().tile_at(grid, *point).unwrap();
                let center = game.pathfinder().tile_center(grid, tile).unwrap();
                (center.distance(*point) < 0.1).then_some(tile)
            };
            let mut walked: Vec<UVec2> = trail.iter().filter_map(stood_on).collect();
            walked.dedup();
            assert_eq!(walked, preview, "{shape:?} with {moves:?}");
        }
    }
}

#[test]
fn a_speed_that_follows_the_ground_pays_for_every_tile() {
    for style in [PathStyle::Taut, PathStyle::Oriented] {
        let mut game = Game::new();
        let mut tiles = NavTiles::new(5, 1).unwrap();
        [1, 3].into_iter().for_each(|x| _ = tiles.set_ground(uvec2(x, 0), 5.0));
        game.spawn((tiles, NavTileArea::new(TileMoves::Four)));
        let goal = game.goal(vec2(4.5, 0.5));
        let cost = game.distance(goal, vec2(0.5, 0.5)).unwrap();
        let settings = NavAgent::new(1.0).with_style(style).with_speed_by_ground();
        let agent = game.agent(settings, vec2(0.5, 0.5), NavTarget::Goal(goal));
        let seconds = game.walk(agent).len() as f32 * FRAME;
        assert!(cost > 4.0 && (seconds - cost).abs() < 3.0 * FRAME, "{seconds} s for {cost}");
    }
}
