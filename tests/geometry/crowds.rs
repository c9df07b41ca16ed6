//! Many sites at once, where nodes keep their labels in trees.

use bevy_l1_path::{
    Bounds, Domain, NavPolygon, ShortestPathMap, Site,
    glam::{Vec2, vec2},
};
use fastrand::Rng;

use crate::scenes::{Scene, for_seeds};

pub fn random_point(rng: &mut Rng, bounds: Bounds) -> Vec2 {
    bounds.min() + vec2(rng.f32(), rng.f32()) * bounds.size()
}

/// Compares a map, before and after expanding, with one search to each of its sites.
pub fn check_against_searches(map: &ShortestPathMap, rng: &mut Rng, points: usize) {
    let (domain, expanded) = (map.domain(), map.expand());
    let tolerance = 8.0 * domain.tolerance();
    for point in
        (0..points).map(|_| domain.nearest_free(random_point(rng, domain.bounds())).unwrap())
    {
        // No site is nearer than the straight line to it.
        let least = |site: &Site| domain.metric().length(site.position() - point) + site.cost();
        let claimed = map.distance(point).unwrap_or(f32::INFINITY);
        let rivals = map.sites().iter().filter(|site| least(site) <= claimed + tolerance);
        let by_site =
            |site: &Site| Some(domain.distance(point, site.position()).ok()? + site.cost());
        let Some(truth) = rivals.filter_map(by_site).reduce(f32::min) else {
            assert!(map.distance(point).is_err() && expanded.distance(point).is_err());
            continue;
        };
        assert_eq!(expanded.nearest_site(point), map.nearest_site(point), "at {point}");
        for map in [map, &expanded] {
            let path = map.path(point).unwrap();
            let cost = map.sites()[path.site().unwrap().index()].cost();
            let walked: f32 = path
                .points()
                .windows(2)
                .map(|step| domain.metric().length(step[1] - step[0]))
                .sum();
            assert!(
                (path.length() - truth).abs() < tolerance,
                "{} at {point}, expected {truth}",
                path.length()
            );
            assert!((walked + cost - truth).abs() < tolerance, "{path:?} is not {truth} long");
            assert!(
                path.points()
                    .windows(2)
                    .all(|step| domain.line_of_sight(step[0], step[1]) == Ok(true))
            );
            assert_eq!(map.next_waypoint(point), Ok(path.points()[1]));
        }
    }
}

#[test]
fn hundreds_of_sites_in_small_scenes() {
    for_seeds(100, |rng| {
        let scene = Scene::random(rng);
        let domain = scene.builder().build().unwrap();
        let weighted = rng.bool();
        let site = |_| {
            let point =
                if rng.bool() { scene.point(rng) } else { scene.generic_point(rng) }.as_vec2();
            domain
                .check(point)
                .ok()
                .map(|()| Site::new(point).with_cost(if weighted { rng.f32() } else { 0.0 }))
        };
        let sites: Vec<Site> = (0..300).filter_map(site).collect();
        if !sites.is_empty() {
            check_against_searches(&domain.map_of(sites).unwrap(), rng, 6);
        }
    });
}

#[test]
fn ten_thousand_sites_divide_open_ground_and_a_simple_polygon() {
    let rng = &mut Rng::with_seed(2);
    let bounds = Bounds::new(Vec2::splat(-500.0), Vec2::splat(500.0));
    let spoke = |i: u16| {
        Vec2::from_angle(f32::from(i) * std::f32::consts::TAU / 400.0) * (250.0 + 249.0 * rng.f32())
    };
    let star = NavPolygon::new((0..400).map(spoke));
    for builder in [Domain::builder(bounds), Domain::builder(bounds).outline(star)] {
        let domain = builder.build().unwrap();
        let points = std::iter::repeat_with(|| random_point(rng, bounds));
        let is_off_walls =
            |&point: &Vec2| domain.walls_near(point, 0.01).is_ok_and(|walls| walls.is_empty());
        let map = domain.map_of(points.filter(is_off_walls).take(10_000)).unwrap();
        check_against_searches(&map, rng, 5);
        let regions = map.subdivision().unwrap().regions();
        for (site, region) in map.sites().iter().zip(&regions) {
            assert!(
                region.iter().any(|polygon| polygon.contains(site.position())),
                "{site:?} is not in {region:?}"
            );
        }
        let area = |regions: &[Vec<NavPolygon>]| {
            regions.iter().flatten().map(|polygon| f64::from(polygon.area())).sum::<f64>()
        };
        let whole = domain.map(Vec2::ZERO).unwrap().subdivision().unwrap().regions();
        assert!((area(&regions) / area(&whole) - 1.0).abs() < 1e-5);
    }
}

#[test]
fn thousands_of_slivers_in_one_spot_are_told_apart() {
    let sliver = |i: u16| {
        let x = 500.0 + f32::from(i) / 128.0;
        Bounds::new(vec2(x, 500.0), vec2(x + 1.0 / 256.0, 520.0))
    };
    let domain = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(1000.0)))
        .obstacles((0..3000).map(sliver))
        .build()
        .unwrap();
    let map = domain.map(vec2(500.0, 0.0)).unwrap().expand();
    for i in (0..3000).step_by(7) {
        let inside = sliver(i).center() - Vec2::Y;
        let beside = inside + vec2(1.0 / 256.0, 0.0);
        assert!(map.distance(inside).is_err());
        assert_eq!(map.distance(beside), Ok(beside.x - 500.0 + beside.y));
    }
}
