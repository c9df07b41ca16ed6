//! Levels whose size is a parameter.

use std::f32::consts::TAU;

use bevy_l1_path::{
    Bounds, NavPolygon,
    glam::Vec2,
    level::{Level, LevelObstacle},
};
use fastrand::Rng;

pub fn square(side: f32) -> Bounds {
    Bounds::new(Vec2::ZERO, Vec2::splat(side))
}

pub fn point_in(bounds: Bounds, rng: &mut Rng) -> Vec2 {
    bounds.min() + bounds.size() * Vec2::new(rng.f32(), rng.f32())
}

pub fn level(bounds: Bounds, polygons: impl IntoIterator<Item = NavPolygon>) -> Level {
    let mut level = Level::new(bounds);
    level.obstacles.extend(polygons.into_iter().map(LevelObstacle::new));
    level
}

/// Vertices at even angles around a centre, from the angle `turn` on.
pub fn ring(
    center: Vec2,
    vertices: usize,
    turn: f32,
    mut radius: impl FnMut() -> f32,
) -> NavPolygon {
    let direction = |index| Vec2::from_angle(turn + TAU * index as f32 / vertices as f32);
    NavPolygon::new((0..vertices).map(|index| center + direction(index) * radius()))
}

/// Round obstacles that never touch, each somewhere in its own cell of a square lattice. Their
/// places and sizes do not depend on `vertices`.
pub fn rounds(count: usize, vertices: usize) -> Level {
    const CELL: f32 = 10.0;
    let mut rng = Rng::with_seed(5);
    let side = (count as f32).sqrt().ceil() as usize;
    let round = |index: usize| {
        let cell = Vec2::new((index % side) as f32, (index / side) as f32) * CELL;
        let radius = CELL * (0.15 + 0.15 * rng.f32());
        let center = cell + point_in(square(CELL).grown(-1.1 * radius), &mut rng);
        ring(center, vertices, TAU * rng.f32(), || radius)
    };
    level(square(side as f32 * CELL), (0..count).map(round))
}

/// Hexagons dropped anywhere, so that many overlap in small groups.
pub fn heaps(count: usize) -> Level {
    let mut rng = Rng::with_seed(6);
    let bounds = square(10.0 * (count as f32).sqrt());
    let hexagon = |_| ring(point_in(bounds, &mut rng), 6, TAU * rng.f32(), || 3.0);
    level(bounds, (0..count).map(hexagon))
}

/// One simple polygon of free space, a star with jagged arms, as the hole in a block.
pub fn cavern(vertices: usize) -> Level {
    let mut rng = Rng::with_seed(7);
    let bounds = square(1000.0);
    let wall = ring(bounds.center(), vertices, 0.0, || 300.0 + 190.0 * rng.f32());
    level(bounds, [NavPolygon::from(bounds).with_hole(wall.outer().to_vec())])
}

/// A hall between two rows of pillars, and a line of sites across one end. Each site is the
/// nearest along a strip of the whole hall, so its route crosses every door.
pub fn hall(pillars_a_side: usize, sites: usize) -> (Level, Vec<Vec2>) {
    const WIDTH: f32 = 1000.0;
    let pillar = |index: usize| {
        let corner = Vec2::new(20.0 + 10.0 * (index / 2) as f32, [-4.0, WIDTH][index % 2]);
        NavPolygon::from(Bounds::new(corner, corner + 4.0))
    };
    let length = 40.0 + 10.0 * pillars_a_side as f32;
    let bounds = Bounds::new(Vec2::new(0.0, -20.0), Vec2::new(length, WIDTH + 20.0));
    let site = |index| Vec2::new(5.0, WIDTH * (index as f32 + 0.5) / sites as f32);
    (level(bounds, (0..2 * pillars_a_side).map(pillar)), (0..sites).map(site).collect())
}
