//! Zones of any shape over tiles: each takes the tiles whose centres it covers, and then priorities decide.

use bevy_l1_path::{
    Bounds, Domain, NavError, Obstacle, Prices, TileGrid, TileMoves, TileShape,
    glam::{Affine2, UVec2, Vec2, uvec2, vec2},
};

use super::{
    random::Layout,
    search::{all_tiles, center},
};
use crate::scenes::for_seeds;

#[test]
fn bridges_of_any_width_and_angle_equal_dijkstra() {
    for_seeds(300, |rng| {
        let layout = Layout::any(rng);
        let size = uvec2(rng.u32(2..24), rng.u32(2..24));
        let mut grid = TileGrid::new(size.x, size.y).unwrap().with_shape(layout.shape);
        let mut claims: Vec<(UVec2, i32, f32)> = Vec::new();
        let share = rng.f32();
        for tile in all_tiles(size) {
            if rng.f32() < share {
                let cost = rng.choice([1.0, 9.0, f32::INFINITY, f32::INFINITY]).unwrap();
                grid.set_ground(tile, cost);
                claims.push((tile, 0, cost));
            }
        }
        let plain = rng.choice([1.0, 3.0, f32::INFINITY]).unwrap();
        let builder = Domain::on_tiles(grid.clone(), layout.transform, layout.moves).unwrap();
        let mut editor = builder.prices(Prices::default().with_plain(plain)).editor();
        for _ in 0..rng.u8(1..12) {
            let middle = center(layout.shape, uvec2(rng.u32(..size.x), rng.u32(..size.y)));
            let angle = if rng.bool() { 0.0 } else { 7.0 * rng.f32() };
            let pose = Affine2::from_angle_translation(angle, middle);
            let half = vec2(0.1 + 5.0 * rng.f32(), 0.05 + rng.f32().powi(2));
            let gap = |tile: UVec2| {
                let own = pose.inverse().transform_point2(center(layout.shape, tile));
                (own.abs() - half).max_element()
            };
            if all_tiles(size).any(|tile| gap(tile).abs() < 0.02) {
                continue;
            }
            let (cost, priority) = (rng.choice([0.5, 1.0, 4.0]).unwrap(), rng.i32(-1..3));
            let deck =
                Obstacle::from(Bounds::new(-half, half)).transformed(layout.transform * pose);
            editor.insert(deck.with_ground(cost).with_priority(priority));
            claims
                .extend(all_tiles(size).filter(|&it| gap(it) < 0.0).map(|it| (it, priority, cost)));
            if rng.u8(..4) == 0 {
                editor.build().unwrap();
            }
        }
        let board = layout.board(size, |tile| {
            let own = claims.iter().filter(|claim| claim.0 == tile);
            own.max_by_key(|claim| (claim.1, claim.2.to_bits())).map_or(plain, |claim| claim.2)
        });
        layout.check(&editor.build().unwrap(), &grid, &board, rng);
    });
}

#[test]
fn a_bridge_opens_a_stream_between_two_tiles_and_takes_the_centres_on_its_edge() {
    for (shape, moves) in
        [(TileShape::Rectangle, TileMoves::Four), (TileShape::HexRowOdd, TileMoves::Six)]
    {
        let grid = TileGrid::new(5, 3).unwrap().with_shape(shape);
        let [from, to] = [uvec2(0, 0), uvec2(4, 0)].map(|tile| grid.center(tile));
        for (banks, deck) in [([1.7, 1.8], [0.4, 0.6]), ([1.2, 3.2], [0.5, 0.7])] {
            let stream = Bounds::new(vec2(banks[0], -1.0), vec2(banks[1], 9.0));
            let builder = Domain::on_tiles(grid.clone(), Affine2::IDENTITY, moves).unwrap();
            let builder = builder.zone(stream, f32::INFINITY);
            assert_eq!(builder.build().unwrap().distance(from, to), Err(NavError::Unreachable));
            let deck = Bounds::new(Vec2::new(1.0, deck[0]), Vec2::new(4.0, deck[1]));
            let bridge = Obstacle::from(deck).with_ground(1.0).with_priority(1);
            assert_eq!(builder.obstacle(bridge).build().unwrap().distance(from, to), Ok(4.0));
        }
    }
}
