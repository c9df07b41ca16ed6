//! No path has two corners that see each other and a detour between them.

use bevy_l1_path::{
    Bounds, Domain, NavPolygon,
    glam::{DVec2, Vec2, vec2},
};
use fastrand::Rng;

use crate::{
    oracle::{Oracle, Spot, gap},
    scenes::{Scene, TOLERANCE, for_seeds},
};

/// Whether a line is free, if it may graze corners and run along walls.
fn sees(oracle: &Oracle, from: DVec2, to: DVec2) -> bool {
    let off_walls = |point: DVec2| match oracle.spot(point) {
        Spot::Free(stand_in) => Some(stand_in),
        Spot::Blocked | Spot::Pinched => None,
    };
    let (Some(from), Some(to)) = (off_walls(from), off_walls(to)) else { return false };
    oracle.sees_past_corners(from, to)
}

#[track_caller]
fn assert_no_detour(scene: &Scene, oracle: &Oracle, points: &[Vec2]) {
    let points = scene.to_scene(points);
    for (i, j) in (2..points.len()).flat_map(|j| (0..j - 1).map(move |i| (i, j))) {
        let strays = points[i..j].iter().any(|&at| gap([points[i], points[j]], at) > TOLERANCE);
        assert!(
            !strays || !sees(oracle, points[i], points[j]),
            "{i} sees {j} of {points:?} in {scene:?}"
        );
    }
}

/// Small scattered obstacles, between which many routes tie.
fn posts(rng: &mut Rng) -> Scene {
    let mut post = || {
        let at = vec2(rng.u8(..32).into(), rng.u8(..32).into()) / 2.0;
        let corners = Bounds::new(at, at + vec2(rng.u8(1..3).into(), 1.0) / 2.0).corners();
        NavPolygon::new(corners.into_iter().skip(rng.usize(..2)))
    };
    let obstacles = (0..14).map(|_| post()).collect();
    let scene = Scene::random(rng);
    Scene { size: 16.0, obstacles, half_width: scene.half_width.min(0.25), ..scene }
}

#[test]
fn no_search_or_map_returns_a_detour() {
    for_seeds(600, |rng| {
        let scene = if rng.u8(..3) == 0 { Scene::random(rng) } else { posts(rng) };
        let (oracle, domain) = (scene.oracle_for_sight(), scene.builder().build().unwrap());
        let points = scene.free_points(&oracle, rng, 12);
        let (sites, points) = points.split_at(points.len().min(rng.usize(1..=2)));
        let map = domain.map_of(sites.iter().map(|site| site.0)).unwrap();
        let expanded = map.expand();
        for &(point, _) in points {
            let paths = [domain.path(point, sites[0].0), map.path(point), expanded.path(point)];
            for path in paths.into_iter().flatten() {
                assert_no_detour(&scene, &oracle, path.points());
                assert!(oracle.allows(&scene.to_scene(path.points()), TOLERANCE / 4.0));
            }
        }
    });
}

#[test]
fn an_end_in_sight_is_reached_in_one_step() {
    let block = |min: [f32; 2], max: [f32; 2]| Bounds::new(min.into(), max.into());
    let domain = Domain::builder(block([-100.0, -100.0], [300.0, 300.0]))
        .obstacles([block([40.0, 0.0], [80.0, 20.0]), block([100.0, 190.0], [130.0, 220.0])])
        .build()
        .unwrap();
    for ends @ [from, to] in [[Vec2::ZERO, vec2(120.0, 100.0)], [vec2(120.0, 100.0), Vec2::ZERO]] {
        assert_eq!(domain.path(from, to).unwrap().points(), ends);
        let map = domain.map(to).unwrap();
        for map in [map.expand(), map] {
            assert_eq!(map.path(from).unwrap().points(), ends);
            assert_eq!(map.next_waypoint(from), Ok(to));
        }
    }
}
