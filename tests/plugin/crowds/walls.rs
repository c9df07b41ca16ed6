//! An agent never crosses a wall that the game has placed, built or not.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::yard::*;
use crate::game::*;

const MODES: [RebuildMode; 3] =
    [RebuildMode::BLOCKING, RebuildMode::AfterTicks(10), RebuildMode::AfterTicks(45)];

/// One of each way to move.
fn every_kind(yard: &mut Yard, from: Vec2, to: Vec2) {
    let driven = (agent().with_motion(NavMotion::Velocity), controller(f32::INFINITY));
    let [a, b, c] = [-15.0, 0.0, 15.0].map(|y| Vec2::Y * y);
    yard.add(from + a, (agent(), NavTarget::Point(to + a)));
    yard.walker(from + b, to + b);
    yard.add(from + c, (driven, NavTarget::Point(to + c)));
}

fn tile_yard(rebuilds: RebuildMode) -> (Yard, Entity) {
    let tiles = NavTiles::new(20, 20).unwrap().with_tile_size(Vec2::splat(16.0));
    let area = NavArea::new(tiles.rect()).with_clearance(Clearance::Square(RADIUS));
    let mut yard = Yard::with(rebuilds, area);
    let tiles = yard.spawn(tiles);
    (yard, tiles)
}

/// Blocks the tiles from one corner to the other, and gives their rectangle.
fn block_tiles(yard: &mut Yard, tiles: Entity, min: UVec2, max: UVec2) -> Rect {
    let mut tiles = yard.edit::<NavTiles>(tiles);
    for tile in (min.x..=max.x).flat_map(|x| (min.y..=max.y).map(move |y| uvec2(x, y))) {
        tiles.set_blocked(tile, true);
    }
    tiles.tile_rect(min).union(tiles.tile_rect(max))
}

#[test]
fn a_buried_agent_leaves_by_ground_that_was_free() {
    for (rebuilds, has_body) in MODES.into_iter().flat_map(|mode| [(mode, false), (mode, true)]) {
        let (mut yard, tiles) = tile_yard(rebuilds);
        let column = block_tiles(&mut yard, tiles, uvec2(10, 0), uvec2(10, 19));
        yard.walls.push(column);
        let buried = yard.add(vec2(152.0, 160.0), agent());
        if has_body {
            yard.entity(buried).insert(body());
        }
        yard.play(1.0);
        let heap = block_tiles(&mut yard, tiles, uvec2(6, 8), uvec2(9, 11));
        yard.play(2.0);
        let position = yard.position(buried);
        assert!(position.x <= 154.0 && !is_inside(heap.inflate(RADIUS), position), "{position}");
        assert_eq!(yard.status(buried), NavStatus::Idle);
    }
}

#[test]
fn the_way_out_may_turn_corners_and_outlast_further_edits() {
    let mut yard = Yard::new();
    // A cup that is open to the left, and then filled.
    for wall in [(-80.0, 20.0, 24.0, 24.0), (-80.0, -24.0, 24.0, -20.0), (20.0, -24.0, 24.0, 24.0)]
    {
        yard.wall(Rect::new(wall.0, wall.1, wall.2, wall.3));
    }
    yard.wall(Rect::new(-30.0, -5.0, -26.0, 24.0));
    let buried = yard.add(vec2(10.0, 10.0), agent());
    yard.play(0.5);
    yard.block(Rect::new(-70.0, -22.0, 22.0, 22.0));
    for edit in 0..12u8 {
        yard.play(0.25);
        yard.block(Rect::from_center_size(vec2(f32::from(edit) * 20.0, 200.0), Vec2::ONE));
    }
    assert!(yard.position(buried).x <= -76.0 + SLACK, "{}", yard.position(buried));
}

#[test]
fn one_whose_room_is_filled_stays_until_it_is_cleared() {
    let mut yard = Yard::new();
    yard.room(Vec2::ZERO, 20.0);
    let buried = yard.add(vec2(5.0, 0.0), agent());
    yard.play(0.5);
    let filling = yard.block(square(21.0));
    yard.stay_still(1.0);
    assert_eq!(yard.status(buried), NavStatus::NoPath(NavError::InsideObstacle));
    yard.entity(filling).despawn();
    yard.stay_still(1.0);
    assert_eq!(yard.status(buried), NavStatus::Idle);
}

#[test]
fn one_whose_cell_is_filled_leaves_once_a_wall_of_the_cell_is_gone() {
    let (mut yard, tiles) = tile_yard(RebuildMode::BLOCKING);
    let sides = [(8, 8, 12, 8), (8, 12, 12, 12), (12, 8, 12, 12), (8, 9, 8, 11)];
    for (x, y, last_x, last_y) in sides {
        let side = block_tiles(&mut yard, tiles, uvec2(x, y), uvec2(last_x, last_y));
        yard.walls.push(side);
    }
    let buried = yard.add(vec2(180.0, 168.0), agent());
    yard.play(0.5);
    block_tiles(&mut yard, tiles, uvec2(9, 9), uvec2(11, 11));
    yard.stay_still(1.0);
    yard.walls.pop();
    (9..=11).for_each(|y| _ = yard.edit::<NavTiles>(tiles).set_blocked(uvec2(8, y), false));
    yard.play(1.0);
    assert_at(yard.position(buried), vec2(138.0, 168.0));
}

#[test]
fn nobody_walks_through_a_wall_that_is_not_built_yet() {
    for (rebuilds, speed) in MODES.into_iter().flat_map(|mode| [(mode, SPEED), (mode, 900.0)]) {
        for is_moved_there in [false, true] {
            let mut yard = Yard::with(rebuilds, Yard::area());
            let rect = Rect::new(0.0, -60.0, 1.0, 60.0);
            let parked =
                is_moved_there.then(|| yard.spawn((NavObstacle::from(rect), at(Vec2::Y * 200.0))));
            every_kind(&mut yard, vec2(-200.0, 0.0), vec2(100.0, 0.0));
            for walker in yard.walkers.clone() {
                yard.edit::<NavAgent>(walker).speed = speed;
            }
            while yard.positions().iter().all(|at| at.x < -8.0 - speed / 30.0) {
                yard.step();
            }
            yard.walls.push(rect);
            match parked {
                Some(parked) => yard.put(parked, Vec2::ZERO),
                None => _ = yard.block(rect),
            }
            yard.arrive_within(6.0);
            yard.assert_one_arrival_each();
        }
    }
}

#[test]
fn nobody_walks_through_tiles_that_are_not_built_yet() {
    for rebuilds in MODES {
        let (mut yard, tiles) = tile_yard(rebuilds);
        every_kind(&mut yard, vec2(100.0, 160.0), vec2(250.0, 160.0));
        while yard.positions().iter().all(|at| at.x < 150.0) {
            yard.step();
        }
        let wall = block_tiles(&mut yard, tiles, uvec2(10, 5), uvec2(10, 14));
        yard.walls.push(wall);
        yard.arrive_within(7.0);
    }
}

#[test]
fn a_pending_change_far_away_holds_nobody_up() {
    let seconds = [false, true].map(|is_edited| {
        let mut yard = Yard::with(RebuildMode::AfterTicks(30), Yard::area());
        every_kind(&mut yard, vec2(-100.0, 0.0), vec2(100.0, 0.0));
        yard.play(1.0);
        if is_edited {
            yard.wall(Rect::new(0.0, 100.0, 50.0, 150.0));
        }
        yard.arrive_within(4.0)
    });
    assert_eq!(seconds[0], seconds[1]);
}

#[test]
fn nobody_escapes_from_the_walls_of_a_level_that_is_gone() {
    for rebuilds in MODES {
        let mut yard = Yard::with(rebuilds, Yard::area());
        let old_level = yard.block(square(50.0));
        yard.settle();
        yard.entity(old_level).despawn();
        yard.wall(Rect::new(30.0, -100.0, 32.0, 100.0));
        yard.add(vec2(20.0, 0.0), agent());
        yard.add(vec2(20.0, 20.0), (agent(), body()));
        yard.stay_still(2.0);
    }
}

#[test]
fn a_crowd_pushes_nobody_through_a_thin_wall() {
    let mut yard = Yard::with(RebuildMode::BLOCKING, NavArea::new(square(300.0)));
    yard.wall(Rect::new(0.0, -300.0, 0.1, 300.0));
    for from in block_of(vec2(-20.0, 0.0), uvec2(8, 8), 2.0) {
        yard.walker(from, vec2(50.0, 0.0));
    }
    let bulldozer = yard.spawn((NavAvoidance::new(40.0), at(vec2(-150.0, 0.0))));
    for tick in 0..300u16 {
        yard.put(bulldozer, vec2(-150.0 + f32::from(tick), 0.0));
        yard.step();
    }
    assert!(yard.positions().iter().all(|position| position.x <= SLACK));
}
