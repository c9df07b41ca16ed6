//! Levels with finely drawn zones, long rows or many sites among costs, whose size is a parameter.

use std::f32::consts::TAU;

use bevy_l1_path::{
    Bounds, Obstacle,
    glam::{Affine2, Vec2, vec2},
};
use fastrand::Rng;

use super::shapes::{point_in, ring, square};

const SIDE: f32 = 700.0;

/// Obstacles and zones, and the sites of the map to build among them.
pub struct Landscape {
    pub bounds: Bounds,
    pub shapes: Vec<Obstacle>,
    pub sites: Vec<Vec2>,
}

/// Makes a landscape of so many points, zones or sites.
pub type Layout = fn(usize) -> Landscape;

pub const LAYOUTS: [(&str, Layout); 6] = [
    ("winding", |count| road(count, |x| 0.5 + 0.3 * (12.0 * x).sin())),
    ("straight", |count| road(count, |x| (1.0 + 3.0 * x) / 7.0)),
    ("pond", pond),
    ("zones", |count| row(count, |post| post.with_ground(3.0))),
    ("posts", |count| row(count, |post| post)),
    ("sites", sites),
];

/// With one site near the low side.
fn landscape(side: f32, shapes: Vec<Obstacle>) -> Landscape {
    Landscape { bounds: square(side), shapes, sites: vec![side * vec2(0.3, 0.02)] }
}

fn road(count: usize, height: fn(f32) -> f32) -> Landscape {
    let points = (0..count).map(|i| i as f32 / count as f32).map(|x| SIDE * vec2(x, height(x)));
    landscape(SIDE, vec![Obstacle::wall(points, 4.0).with_ground(0.5)])
}

fn pond(count: usize) -> Landscape {
    let shore = ring(Vec2::splat(SIDE / 2.0), count, 0.0, || 200.0);
    landscape(SIDE, vec![Obstacle::from(shore).with_ground(3.0)])
}

/// A slanted row of squares, and one zone far from it.
fn row(count: usize, make: fn(Obstacle) -> Obstacle) -> Landscape {
    let side = 3.0 * count as f32 + 8.0;
    let corner = |i| side / 2.0 + Vec2::from_angle(0.3) * 3.0 * (i as f32 - count as f32 / 2.0);
    let squares = (0..count).map(corner).map(|at| make(Bounds::new(at, at + 1.0).into()));
    let zone = Obstacle::from(Bounds::new(side * vec2(0.1, 0.8), side * vec2(0.2, 0.9)));
    landscape(side, squares.chain([zone.with_ground(3.0)]).collect())
}

fn sites(count: usize) -> Landscape {
    let rng = &mut Rng::with_seed(1);
    let sites = (0..count).map(|_| point_in(square(SIDE).grown(-1.0), rng)).collect();
    Landscape { sites, ..pond(4) }
}

/// 312 buildings along 900 branching roads, among 320 fields and woods.
pub fn town() -> Landscape {
    const TOWN: f32 = 2000.0;
    let rng = &mut Rng::with_seed(1);
    let mut shapes = Vec::new();
    // The bends of the roads so far, each with its heading.
    let mut bends: Vec<(Vec2, f32)> = Vec::new();
    for index in 0..900 {
        let fresh = (point_in(square(TOWN).grown(-200.0), rng), TAU * rng.f32());
        let (mut at, mut heading) =
            if index < 100 { fresh } else { bends[rng.usize(..bends.len())] };
        heading += if rng.bool() { TAU / 4.0 } else { -TAU / 4.0 };
        let mut points = vec![at];
        for _ in 0..[1, 1, 1, 2, 3, 6][index % 6] {
            heading += 0.5 * (rng.f32() - 0.5);
            at += Vec2::from_angle(heading) * (10.0 + 40.0 * rng.f32());
            points.push(at);
            bends.push((at, heading));
        }
        shapes.push(Obstacle::wall(points, 4.0).with_ground(0.5).with_priority(1));
    }
    for index in 0..320 {
        let centre = point_in(square(TOWN), rng);
        let radius = [8.0, 15.0, 40.0][index % 3];
        let outline =
            ring(centre, [4, 5, 8, 12][index % 4], 0.0, || radius * (0.7 + 0.5 * rng.f32()));
        shapes.push(Obstacle::from(outline).with_ground([1.5, 2.0, 3.0][rng.usize(..3)]));
    }
    for _ in 0..312 {
        let (at, heading) = bends[rng.usize(..bends.len())];
        let house = Obstacle::from(Bounds::new(vec2(-6.0, 4.0), vec2(6.0, 12.0)));
        shapes.push(house.transformed(Affine2::from_angle_translation(heading, at)));
    }
    landscape(TOWN, shapes)
}
