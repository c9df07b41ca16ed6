//! The generated set. Each level resembles a published one, and takes its targets.

use std::{cell::OnceCell, f32::consts::TAU};

use bevy_l1_path::{
    Bounds, NavPolygon, TileGrid,
    glam::{UVec2, Vec2},
    level::{Level, LevelObstacle},
};
use fastrand::Rng;

use super::{Kind, Scene, Source, shapes};

pub fn generated() -> Vec<Scene> {
    let scene = |name: &str, role: &str, kind, generate| Scene {
        name: name.to_owned(),
        kind,
        role: role.to_owned(),
        source: Source::Generated(generate),
        level: OnceCell::new(),
    };
    vec![
        scene("caves", "Cauldron", Kind::Grid, caves),
        scene("city", "Berlin_0_256", Kind::Grid, city),
        scene("shelves", "warehouse-20-40-10-2-1", Kind::Grid, shelves),
        scene("scatter", "random-64-64-20", Kind::Grid, scatter),
        scene("ruins", "iron-harvest", Kind::Polygons, ruins),
        scene("burrs", "stars", Kind::Polygons, burrs),
    ]
}

fn grid_level(width: u32, height: u32, mut is_blocked: impl FnMut(UVec2) -> bool) -> Level {
    let mut grid = TileGrid::new(width, height).expect("the sizes here are within the limits");
    for tile in (0..height).flat_map(|y| (0..width).map(move |x| UVec2::new(x, y))) {
        grid.set_blocked(tile, is_blocked(tile));
    }
    let mut level = Level::new(grid.bounds());
    level.obstacles.push(LevelObstacle::new(grid));
    level
}

/// Random values from 0 to 1 at whole coordinates, blended in between.
fn noise(at: Vec2) -> f32 {
    let cell = at.as_u64vec2();
    let share = at.fract();
    let value = |x, y| Rng::with_seed((cell.x + x) << 32 | (cell.y + y)).f32();
    let along = |y| value(0, y) + (value(1, y) - value(0, y)) * share.x;
    along(0) + (along(1) - along(0)) * share.y
}

fn caves() -> Level {
    grid_level(1024, 1024, |tile| {
        let at = tile.as_vec2();
        noise(at / 40.0) + 0.3 * noise(at / 9.0) > 0.76
    })
}

/// A box of random proportions, turned at random.
fn building(bounds: Bounds, size: f32, rng: &mut Rng) -> NavPolygon {
    let center = shapes::point_in(bounds, rng);
    let turn = Vec2::from_angle(TAU * rng.f32());
    let half = size * (0.15 + 0.35 * Vec2::new(rng.f32(), rng.f32()));
    NavPolygon::from(Bounds::new(-half, half)).map(|corner| center + turn.rotate(corner))
}

fn city() -> Level {
    let mut rng = Rng::with_seed(1);
    let buildings: Vec<_> =
        (0..70).map(|_| building(shapes::square(256.0), 26.0, &mut rng)).collect();
    grid_level(256, 256, |tile| buildings.iter().any(|it| it.contains(tile.as_vec2() + 0.5)))
}

fn shelves() -> Level {
    grid_level(321, 123, |UVec2 { x, y }| {
        (50..270).contains(&x) && (x - 50) % 11 != 0 && y % 3 == 1
    })
}

fn scatter() -> Level {
    let mut rng = Rng::with_seed(2);
    grid_level(64, 64, |_| rng.f32() < 0.2)
}

fn ruins() -> Level {
    let mut rng = Rng::with_seed(3);
    let bounds = shapes::square(200.0);
    let buildings = (0..700).map(|_| building(bounds, 3.0 + 15.0 * rng.f32().powi(4), &mut rng));
    shapes::level(bounds, buildings)
}

fn burrs() -> Level {
    let mut rng = Rng::with_seed(4);
    let bounds = shapes::square(100.0);
    let burr = |_| {
        let center = shapes::point_in(bounds, &mut rng);
        shapes::ring(center, rng.usize(6..16), TAU * rng.f32(), || 0.7 + 2.6 * rng.f32())
    };
    shapes::level(bounds, (0..260).map(burr))
}
