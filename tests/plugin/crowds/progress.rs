//! Bodies that are held up get on in the end, or say that they cannot.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::yard::*;
use crate::game::*;

/// The side of a tile, which is a little over three radii.
pub const TILE: f32 = 20.0;

pub fn center(x: u32, y: u32) -> Vec2 {
    (uvec2(x, y).as_vec2() + 0.5) * TILE
}

/// Without moves, agents walk freely between the walls.
pub fn room(size: UVec2, walls: &[UVec2], moves: Option<TileMoves>) -> Yard {
    let mut tiles = NavTiles::new(size.x, size.y).unwrap().with_tile_size(Vec2::splat(TILE));
    walls.iter().for_each(|&wall| _ = tiles.set_blocked(wall, true));
    let rects = walls.iter().map(|&wall| tiles.tile_rect(wall)).collect();
    let mut yard = match moves {
        Some(moves) => Yard::with(RebuildMode::BLOCKING, (tiles, NavTileArea::new(moves))),
        None => {
            let area = NavArea::new(tiles.rect()).with_clearance(Clearance::Round(RADIUS));
            Yard::with(RebuildMode::BLOCKING, (tiles, area))
        }
    };
    yard.walls = rects;
    yard
}

fn oriented() -> NavAgent {
    agent().with_style(PathStyle::Oriented)
}

#[test]
fn an_oriented_agent_gets_past_one_that_stands_on_its_corner() {
    for moves in [Some(TileMoves::Four), Some(TileMoves::Eight), None] {
        let mut yard = room(uvec2(7, 3), &[uvec2(2, 0)], moves);
        yard.add(center(1, 1), (agent(), body()));
        yard.add(center(0, 0), (oriented(), body(), NavTarget::Point(center(6, 0))));
        yard.arrive_within(2.0 * 8.0 * TILE / SPEED);
        yard.assert_on_their_spots();
        yard.assert_nobody_overlapped();
    }
}

#[test]
fn an_oriented_agent_gets_through_any_room_of_idle_ones() {
    for_seeds(60, |rng| {
        let size = uvec2(rng.u32(6..12), rng.u32(3..8));
        let mut tiles: Vec<UVec2> = crate::tile_areas::all_tiles(size).collect();
        rng.shuffle(&mut tiles);
        let (walls, free) = tiles.split_at(tiles.len() / 7);
        let mut yard = room(size, walls, Some([TileMoves::Four, TileMoves::Eight][rng.usize(..2)]));
        let mut places = free.iter().map(|tile| center(tile.x, tile.y));
        for place in places.by_ref().take(rng.usize(1..7)) {
            yard.add(place, (agent(), body()));
        }
        let target = NavTarget::Point(places.next().unwrap());
        yard.add(places.next().unwrap(), (oriented(), body(), target));
        yard.arrive_within(25.0);
    });
}

/// How many trips ten oriented agents make in two minutes, to and fro through a door of one tile.
fn trips_through_a_door(moves: Option<TileMoves>) -> usize {
    let walls: Vec<UVec2> = (0..11).filter(|&y| y != 5).map(|y| uvec2(7, y)).collect();
    let mut yard = room(uvec2(15, 11), &walls, moves);
    let ends = |index: usize| [center(1, index as u32), center(13, index as u32)];
    for index in 0..10 {
        let target = NavTarget::Point(ends(index)[1 - index % 2]);
        yard.add(ends(index)[index % 2], (oriented(), body(), target));
    }
    let mut trips = 0;
    while yard.seconds < 120.0 {
        yard.step();
        for NavArrived { entity, .. } in yard.heard() {
            let index = yard.walkers.iter().position(|&walker| walker == entity).unwrap();
            let is_on_the_left = yard.position(entity).x < center(7, 0).x;
            yard.entity(entity).insert(NavTarget::Point(ends(index)[usize::from(is_on_the_left)]));
            trips += 1;
        }
    }
    trips
}

#[test]
fn a_door_lets_nearly_as_many_through_with_tile_moves_as_without() {
    let [four, eight, free] =
        [Some(TileMoves::Four), Some(TileMoves::Eight), None].map(trips_through_a_door);
    println!("trips: {four}, {eight}, {free}");
    assert!(free > 100 && 4 * four.min(eight) > 3 * free, "{four} and {eight} against {free}");
}

#[test]
fn two_that_a_line_of_solid_bodies_stops_stay_apart_and_say_so() {
    let mut yard = Yard::new();
    yard.door(5.0 * RADIUS, 200.0);
    for y in [-8.0, 8.0] {
        yard.add(vec2(0.0, y), NavAvoidance::new(8.0).solid());
    }
    for x in [-150.0, -170.0] {
        let target = NavTarget::Point(vec2(-x, 0.0));
        yard.add(vec2(x, 0.0), (agent().with_stuck_after(3.0), body(), target));
    }
    yard.play(60.0);
    yard.assert_nobody_overlapped();
    assert_eq!(yard.heard::<NavStuck>().len(), 2);
    assert_eq!(yard.heard::<NavArrived>().len(), 0);
}

#[test]
fn bodies_that_the_game_moves_come_to_rest() {
    for_seeds(12, |rng| {
        let mut yard = Yard::new();
        let target = NavTarget::Point(random_point(rng, 50.0));
        let driven = agent().with_motion(NavMotion::Velocity).with_arrival_distance(1.0);
        for start in block_of(vec2(-150.0, 0.0), uvec2(rng.u32(1..4), 2), 20.0) {
            let acceleration = [200.0, 600.0, f32::INFINITY][rng.usize(..3)];
            yard.add(start, (driven, body(), controller(acceleration), target));
        }
        yard.arrive_within(30.0);
        yard.come_to_rest_within(30.0);
    });
}
