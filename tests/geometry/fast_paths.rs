//! Each quick way to an answer gives just what the plain way gives.

use bevy_l1_path::{
    Bounds, Clearance, Domain, Metric, NavPolygon, Site, TileGrid,
    glam::{UVec2, Vec2, vec2},
};
use fastrand::Rng;

use crate::scenes::for_seeds;

const SIDE: u8 = 48;

/// Islands that routes tie round, or ragged tiles with long corridors and gaps without width.
fn level(rng: &mut Rng) -> Domain {
    let metrics = [Metric::L1, Metric::L1, Metric::OCTILE, Metric::HEX];
    let metric = rng.choice(metrics).filter(|_| rng.u8(..8) > 0);
    let builder = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(SIDE.into())))
        .metric(metric.unwrap_or(Metric::euclidean(0.01).unwrap()))
        .clearance([Clearance::None, Clearance::Square(0.5)][rng.usize(..2)]);
    if rng.bool() {
        let mut grid = TileGrid::new(SIDE.into(), SIDE.into()).unwrap();
        for _ in 0..rng.u8(4..24) {
            let mut tile = UVec2::new(rng.u8(..SIDE).into(), rng.u8(..SIDE).into());
            for _ in 0..rng.u8(1..80) {
                grid.set_blocked(tile, true);
                tile[rng.usize(..2)] += 1;
                tile = tile.saturating_sub(UVec2::new(rng.u32(..3) / 2, rng.u32(..3) / 2));
            }
        }
        return builder.obstacle(grid).build().unwrap();
    }
    let count = rng.u8(10..60);
    let mut island = || {
        let (centre, radius, sides) = (point(rng), 0.3 + 2.5 * rng.f32(), rng.u8(3..24));
        let corner = |i| Vec2::from_angle(std::f32::consts::TAU * f32::from(i) / f32::from(sides));
        NavPolygon::new((0..sides).map(|i| centre + corner(i) * radius * (0.8 + 0.2 * rng.f32())))
    };
    builder.obstacles((0..count).map(|_| island())).build().unwrap()
}

/// Anywhere, or where it may be on a wall or in line with corners.
fn point(rng: &mut Rng) -> Vec2 {
    let point = vec2(rng.f32(), rng.f32()) * f32::from(SIDE);
    if rng.bool() { point } else { (2.0 * point).round() / 2.0 }
}

fn free_points(domain: &Domain, rng: &mut Rng, count: usize) -> Vec<Vec2> {
    let points = std::iter::repeat_with(|| point(rng)).take(100 * count);
    points.filter(|&point| domain.check(point).is_ok()).take(count).collect()
}

#[test]
fn an_expanded_maps_waypoint_is_the_second_point_of_its_path() {
    for_seeds(120, |rng| {
        let (domain, sites) = (level(rng), rng.usize(1..=2));
        let map = domain.map_of(free_points(&domain, rng, sites)).unwrap().expand();
        for point in free_points(&domain, rng, 1500) {
            let second = map.path(point).map(|path| path.points()[1]);
            assert_eq!(map.next_waypoint(point), second, "from {point}");
        }
    });
}

#[test]
fn many_points_at_once_get_the_answers_of_single_queries() {
    for_seeds(40, |rng| {
        let (domain, count) = (level(rng), [1, 1, 3, 60][rng.usize(..4)]);
        let sites = free_points(&domain, rng, count);
        let site = |at| Site::new(at).with_cost([0.0, 0.0, 0.3, 2.0][rng.usize(..4)]);
        let map = domain.map_of(sites.into_iter().map(site)).unwrap();
        let mut points: Vec<Vec2> = (0..4000).map(|_| point(rng)).collect();
        points.extend([Vec2::NAN, Vec2::INFINITY, vec2(-1e30, 3.0), vec2(3.0, -1e-6)]);
        for map in [map.expand(), map] {
            let (mut distances, mut waypoints) = (vec![Ok(1.0)], vec![Ok(Vec2::ONE)]);
            map.distances(&points, &mut distances);
            map.next_waypoints(&points, &mut waypoints);
            assert_eq!([distances.len(), waypoints.len()], [points.len(); 2]);
            for ((&point, distance), waypoint) in points.iter().zip(distances).zip(waypoints) {
                assert_eq!(distance, map.distance(point), "from {point}");
                assert_eq!(waypoint, map.next_waypoint(point), "from {point}");
            }
        }
    });
}

/// The wall's first piece is so short that a point just off its line is in line with that piece, but
/// not with the whole wall.
#[test]
fn many_waypoints_merge_corners_that_are_nearly_in_line_as_single_queries_do() {
    let wall = [[20.0, 10.0], [20.01, 10.0], [40.0, 9.9999], [40.0, -1.0], [20.0, -1.0]];
    let domain = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(SIDE.into())))
        .obstacle(NavPolygon::new(wall.map(Vec2::from)))
        .build()
        .unwrap();
    let (map, mut waypoints) = (domain.map(vec2(45.0, 1.0)).unwrap(), Vec::new());
    let points: Vec<Vec2> = (0..2000_i16).map(|i| vec2(1.0, 10.0 - 1e-6 * f32::from(i))).collect();
    map.next_waypoints(&points, &mut waypoints);
    for (&point, waypoint) in points.iter().zip(waypoints) {
        assert_eq!(waypoint, map.next_waypoint(point), "from {point}");
    }
}

#[test]
fn a_path_does_not_depend_on_the_searches_before_it() {
    for_seeds(60, |rng| {
        let seed = rng.u64(..);
        let new_domain = || level(&mut Rng::with_seed(seed));
        let busy = new_domain();
        let points = free_points(&busy, rng, 200);
        let paths =
            || points.windows(2).map(|ends| busy.path(ends[0], ends[1])).collect::<Vec<_>>();
        let first = paths();
        busy.map_of(points.iter().copied()).unwrap();
        assert_eq!(paths(), first);
        for (ends, path) in points.windows(2).zip(first).rev().take(8) {
            assert_eq!(new_domain().path(ends[0], ends[1]), path);
        }
    });
}
