//! Walkers who follow `next_waypoint` in `f32`, as a game does, on grids near the origin and far from it.

use bevy_l1_path::{
    Clearance, Domain, Metric, Obstacle, Prices, ShortestPathMap, TileGrid, TileMoves, TileShape,
    glam::{Affine2, UVec2, Vec2, uvec2, vec2},
};
use fastrand::Rng;

use super::{random::Layout, search::all_tiles};
use crate::{costs::tiles::random_grid, scenes::for_seeds};

/// Walks to the site, asking again after each stride.
#[track_caller]
fn walk(map: &ShortestPathMap, start: Vec2, stride: f32) {
    let (goal, domain) = (map.sites()[0].position(), map.domain());
    let strides = (map.path(start).unwrap().euclidean_length() / stride) as usize;
    let mut trail = vec![start];
    let mut at = start;
    while at != goal {
        let recent = &trail[trail.len().saturating_sub(6)..];
        let next = map.next_waypoint(at);
        let next = next.unwrap_or_else(|error| panic!("{error}: {recent:?}, {domain:?}"));
        assert_ne!(next, at, "stops short of {goal}: {recent:?}, {domain:?}");
        assert!(trail.len() < 4 * strides + 400, "never at {goal}: {recent:?}, {domain:?}");
        at = at.move_towards(next, stride);
        trail.push(at);
    }
}

fn far_layout(rng: &mut Rng) -> Layout {
    let mut layout = Layout::any(rng);
    let size = layout.transform.matrix2.x_axis.length();
    let distance = rng.choice([0.0, 100.0, 3000.0, 10_000.0]).unwrap() * size.min(8.0);
    layout.transform.translation = Vec2::from_angle(rng.f32() * 7.0) * distance;
    layout
}

fn any_prices(rng: &mut Rng) -> Prices {
    match rng.u8(..6) {
        0 => Prices::default().with("water", 0.8).with_plain(f32::INFINITY),
        1 => Prices::default().with_plain(3.0),
        _ => Prices::default(),
    }
}

/// Walks from centres and from other points of tiles, in one stride to each waypoint or in many.
fn walk_about(domain: &Domain, grid: &TileGrid, layout: &Layout, rng: &mut Rng) {
    let is_free = |&tile: &UVec2| domain.check(layout.center(tile)).is_ok();
    let free: Vec<UVec2> = all_tiles(grid.size()).filter(is_free).collect();
    let Some(&goal) = rng.choice(&free) else { return };
    let map = domain.map(layout.center(goal)).unwrap();
    let map = if rng.bool() { map.expand() } else { map };
    let width = layout.transform.matrix2.x_axis.length();
    for _ in 0..12 {
        let tile = *rng.choice(&free).unwrap();
        let off = (vec2(rng.f32(), rng.f32()) - 0.5) * rng.choice([0.0, 0.0, 0.01, 1.0]).unwrap();
        let start = layout.center(tile) + layout.transform.transform_vector2(off);
        if map.distance(start).is_ok() {
            let strides = [f32::INFINITY, f32::INFINITY, 0.25, 0.1 + rng.f32()];
            walk(&map, start, width * rng.choice(strides).unwrap());
        }
    }
}

#[test]
fn following_waypoints_ends_at_the_goal_with_tile_moves() {
    for_seeds(400, |rng| {
        let layout = far_layout(rng);
        let grid = if rng.u8(..4) == 0 { layout.walls(rng) } else { random_grid(rng) };
        let grid = grid.with_shape(layout.shape);
        let builder = Domain::on_tiles(grid.clone(), layout.transform, layout.moves).unwrap();
        walk_about(&builder.prices(any_prices(rng)).build().unwrap(), &grid, &layout, rng);
    });
}

#[test]
fn following_waypoints_ends_at_the_goal_with_free_moves() {
    for_seeds(200, |rng| {
        let layout = far_layout(rng);
        let grid = random_grid(rng).with_shape(layout.shape);
        let tiles = Obstacle::from(grid.clone()).transformed(layout.transform);
        let width = layout.transform.matrix2.x_axis.length();
        let clearances =
            [Clearance::None, Clearance::Square(0.5 * width), Clearance::Round(0.2 * width)];
        let domain = Domain::builder(tiles.bounds().unwrap())
            .metric(rng.choice([Metric::L1, Metric::OCTILE, Metric::HEX]).unwrap())
            .clearance(rng.choice(clearances).unwrap())
            .prices(any_prices(rng))
            .obstacle(tiles);
        walk_about(&domain.build().unwrap(), &grid, &layout, rng);
    });
}

#[test]
fn waypoints_do_not_flip_beside_cheap_hexagons() {
    let mut grid = TileGrid::new(20, 20).unwrap().with_shape(TileShape::HexRowOdd);
    grid.set_ground(uvec2(3, 13), 3.0);
    for tile in [uvec2(2, 10), uvec2(5, 10), uvec2(2, 11)] {
        grid.set_ground(tile, 0.5);
    }
    for origin in [0.0, 3000.0] {
        let place =
            Affine2::from_scale_angle_translation(vec2(28.0, 32.0), 0.0, Vec2::splat(origin));
        let domain =
            Domain::on_tiles(grid.clone(), place, TileMoves::Six).unwrap().build().unwrap();
        let center = |tile| place.transform_point2(grid.center(tile));
        let map = domain.map(center(uvec2(2, 0))).unwrap();
        for stride in [f32::INFINITY, 1.5] {
            all_tiles(grid.size()).for_each(|tile| walk(&map, center(tile), stride));
        }
    }
}
