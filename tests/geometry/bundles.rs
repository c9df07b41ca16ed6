//! Lines of sites that face streets of separate obstacles, whose routes travel as bundles.

use bevy_l1_path::{
    Bounds, Clearance, Domain, Metric, NavPolygon, Site,
    glam::{Vec2, vec2},
};
use fastrand::Rng;

use crate::{crowds::check_against_searches, growth::metrics, regions::area, scenes::for_seeds};

/// Streets along x between rows of pillars, with a few obstacles in the way, at an angle that is
/// mostly one of the metric's own.
fn streets(rng: &mut Rng) -> (Domain, Vec<Site>) {
    let (rows, columns) = (rng.u8(2..5), rng.u8(12..40));
    let size = vec2(4.0 * f32::from(columns) + 12.0, 16.0 * f32::from(rows - 1) + 2.0);
    let jitter = [0.0, 0.0, 0.5][rng.usize(..3)];
    let mut boxes = Vec::new();
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let corner =
            vec2(6.0 + 4.0 * f32::from(column), 16.0 * f32::from(row) + jitter * rng.f32());
        boxes.push(Bounds::new(corner, corner + 2.0));
    }
    for _ in 0..rng.u8(0..4) {
        let corner = (vec2(rng.f32(), rng.f32()) * size).round();
        boxes.push(Bounds::new(corner, corner + vec2(rng.u8(1..9).into(), rng.u8(1..4).into())));
    }
    let metric = if rng.u8(0..8) == 0 { Metric::HEX } else { rng.choice(metrics()).unwrap() };
    let along = *rng.choice(metric.orientations().iter()).unwrap();
    let along = if rng.u8(0..6) == 0 { Vec2::from_angle(0.05) } else { along };
    let turn = |point: Vec2| along.rotate(point);
    let room = Bounds::new(Vec2::splat(-3.0), size + 3.0).corners().map(turn);
    let domain = Domain::builder(Bounds::around(room).unwrap())
        .outline(NavPolygon::new(room))
        .metric(metric)
        .clearance(Clearance::Square([0.0, 0.0, 0.25][rng.usize(..3)]))
        .obstacles(boxes.iter().map(|it| NavPolygon::new(it.corners().map(turn))))
        .build()
        .unwrap();

    let (mut sites, unevenness) = (Vec::new(), [0.0, 0.0, 0.02, 0.3][rng.usize(..4)]);
    for x in [1.0, size.x - 1.0, size.x / 2.0].into_iter().take(rng.usize(1..=3)) {
        for y in (0..8 * size.y as u16).map(|i| f32::from(i) / 8.0) {
            let site = Site::new(turn(vec2(x + unevenness * rng.f32(), y)));
            sites.push(site.with_cost(unevenness * rng.f32()));
        }
    }
    sites.retain(|site| domain.check(site.position()).is_ok());
    if rng.bool() {
        rng.shuffle(&mut sites);
    }
    (domain, sites)
}

#[test]
fn lines_of_sites_match_one_search_to_each() {
    for_seeds(60, |rng| {
        let (domain, sites) = streets(rng);
        check_against_searches(&domain.map_of(sites).unwrap(), rng, 40);
    });
}

#[test]
fn regions_of_lines_of_sites_cover_free_space() {
    for_seeds(3, |rng| {
        let (domain, sites) = streets(rng);
        let regions = domain.map_of(sites).unwrap().expand().subdivision().unwrap().regions();
        assert!((area(regions.iter().flatten()) / area(&domain.free_space()) - 1.0).abs() < 1e-3);
    });
}
