//! Ten times the level may take at most 15 times the labels and the memory.

use bevy_l1_path::{
    Bounds, Clearance, Domain, Metric, NavPolygon, Obstacle,
    glam::{Vec2, vec2},
};
use fastrand::Rng;

use crate::{
    crowds::random_point,
    roads::{circle, wave},
};

type Level = (Bounds, Vec<NavPolygon>);

pub fn metrics() -> [Metric; 3] {
    [Metric::L1, Metric::OCTILE, Metric::euclidean(0.01).unwrap()]
}

fn post(corner: Vec2) -> NavPolygon {
    Bounds::new(corner, corner + 1.0).into()
}

/// A row at an angle through the middle of a square that it nearly spans.
pub fn row_of_posts(count: u16, degrees: f32) -> Level {
    let bounds = Bounds::new(Vec2::ZERO, Vec2::splat(3.0 * f32::from(count) + 8.0));
    let step = 3.0 * Vec2::from_angle(degrees.to_radians());
    let corner = |i| bounds.center() + step * (f32::from(i) - f32::from(count / 2));
    (bounds, (0..count).map(corner).map(post).collect())
}

/// Compares the labels and bytes of a map, before and after expanding, at two sizes.
#[track_caller]
fn assert_near_linear(count: u16, build: impl Fn(u16, Metric) -> (Domain, Vec<Vec2>)) {
    for metric in metrics() {
        let [small, large] = [count, 10 * count].map(|count| {
            let (domain, sites) = build(count, metric.clone());
            let map = domain.map_of(sites).unwrap();
            let expanded = map.expand();
            assert!(expanded.is_expanded());
            let [short, full] = [map.stats(), expanded.stats()];
            [domain.stats().bytes, short.labels, short.bytes, full.labels, full.bytes]
        });
        let fits = small.iter().zip(large).all(|(&small, large)| large <= 15 * small);
        assert!(fits, "{small:?} grows to {large:?} under {metric}");
    }
}

/// [`assert_near_linear`] for one site near the low side of the bounds.
#[track_caller]
fn assert_near_linear_for_one_site(clearance: Clearance, level: impl Fn(u16) -> Level) {
    assert_near_linear(300, |count, metric| {
        let (bounds, obstacles) = level(count);
        let builder = Domain::builder(bounds).metric(metric).clearance(clearance);
        (builder.obstacles(obstacles).build().unwrap(), vec![vec2(0.3 * bounds.max().x, 1.0)])
    });
}

#[test]
fn a_row_of_posts_at_any_angle() {
    for degrees in [0.0, 17.0, 45.0, 90.0] {
        assert_near_linear_for_one_site(Clearance::None, |count| row_of_posts(count, degrees));
    }
}

#[test]
fn a_row_of_posts_with_a_clearance() {
    assert_near_linear_for_one_site(Clearance::Square(0.5), |count| row_of_posts(count, 5.0));
}

#[test]
fn a_row_of_posts_close_beside_one_long_wall() {
    assert_near_linear_for_one_site(Clearance::None, |count| {
        let (bounds, mut obstacles) = row_of_posts(count, 0.0);
        let low = vec2(1.0, bounds.center().y + 3.0);
        obstacles.push(Bounds::new(low, vec2(bounds.max().x - 1.0, low.y + 1.0)).into());
        (bounds, obstacles)
    });
}

#[test]
fn a_ring_of_posts() {
    assert_near_linear_for_one_site(Clearance::None, |count| {
        let (radius, turn) = (0.6 * f32::from(count), std::f32::consts::TAU / f32::from(count));
        let corner = |i| radius * (Vec2::from_angle(turn * f32::from(i)) + 2.0);
        let bounds = Bounds::new(Vec2::ZERO, Vec2::splat(4.0 * radius));
        (bounds, (0..count).map(corner).map(post).collect())
    });
}

/// Pillars of 4 by 4 at these corners, and a line of sites across the low end of the bounds.
fn facing_pillars(
    bounds: Bounds,
    corners: impl Iterator<Item = Vec2>,
    sites: u16,
    metric: Metric,
) -> (Domain, Vec<Vec2>) {
    let pillars = corners.map(|corner| Bounds::new(corner, corner + 4.0));
    let domain = Domain::builder(bounds).metric(metric).obstacles(pillars).build().unwrap();
    let site = |i| vec2(1.0, bounds.max().y * (f32::from(i) + 0.5) / f32::from(sites));
    (domain, (0..sites).map(site).collect())
}

#[test]
fn a_line_of_sites_at_the_end_of_a_hall_of_pillars() {
    assert_near_linear(300, |count, metric| {
        let bounds = Bounds::new(Vec2::ZERO, vec2(40.0 + 5.0 * f32::from(count), 1040.0));
        let corner =
            |i: u16| vec2(20.0 + 10.0 * f32::from(i / 2), 16.0 + 1004.0 * f32::from(i % 2));
        facing_pillars(bounds, (0..count).map(corner), count, metric)
    });
}

#[test]
fn a_line_of_sites_along_a_field_of_pillars() {
    assert_near_linear(1000, |count, metric| {
        let side = f32::from(count).sqrt().round() as u16;
        let bounds = Bounds::new(Vec2::ZERO, Vec2::splat(10.0 * f32::from(side) + 10.0));
        let corner = |i: u16| 10.0 * vec2((i % side).into(), (i / side).into()) + 8.0;
        facing_pillars(bounds, (0..side * side).map(corner), count, metric)
    });
}

/// [`assert_near_linear`] among zones, for one site near the low side of the bounds.
#[track_caller]
fn assert_near_linear_among_costs(
    count: u16,
    clearance: Clearance,
    level: impl Fn(u16) -> (Bounds, Vec<Obstacle>),
) {
    assert_near_linear(count, |count, metric| {
        let (bounds, shapes) = level(count);
        let builder = Domain::builder(bounds).metric(metric).clearance(clearance);
        (builder.obstacles(shapes).build().unwrap(), vec![vec2(0.3 * bounds.max().x, 1.0)])
    });
}

fn field() -> Bounds {
    Bounds::new(Vec2::ZERO, Vec2::splat(700.0))
}

#[test]
fn a_winding_road() {
    for clearance in [Clearance::None, Clearance::Round(0.5)] {
        assert_near_linear_among_costs(100, clearance, |count| {
            (field(), vec![Obstacle::wall(wave(700.0, count), 4.0).with_ground(0.5)])
        });
    }
}

#[test]
fn a_round_pond() {
    assert_near_linear_among_costs(300, Clearance::None, |count| {
        (field(), vec![Obstacle::from(circle(field().center(), 200.0, count)).with_ground(3.0)])
    });
}

#[test]
fn a_row_of_zones_beside_a_slanted_road() {
    assert_near_linear_among_costs(150, Clearance::None, |count| {
        let (bounds, squares) = row_of_posts(count, 17.0);
        let along = Vec2::from_angle(17_f32.to_radians()) * bounds.size().x;
        let middle = bounds.center() + 8.0 * Vec2::Y;
        let road = Obstacle::wall([middle - along, middle + along], 4.0).with_ground(0.5);
        let zones = squares.into_iter().map(|it| Obstacle::from(it).with_ground(3.0));
        (bounds, zones.chain([road]).collect())
    });
}

#[test]
fn a_row_of_posts_and_one_zone() {
    assert_near_linear_among_costs(300, Clearance::Square(0.5), |count| {
        let (bounds, posts) = row_of_posts(count, 0.0);
        let zone = Bounds::new(bounds.max() * vec2(0.1, 0.8), bounds.max() * vec2(0.2, 0.9));
        let posts = posts.into_iter().map(Obstacle::from);
        (bounds, posts.chain([Obstacle::from(zone).with_ground(3.0)]).collect())
    });
}

#[test]
fn many_sites_round_one_zone() {
    assert_near_linear(1000, |count, metric| {
        let rng = &mut Rng::with_seed(1);
        let builder = Domain::builder(field()).metric(metric).zone(field().grown(-250.0), 3.0);
        (builder.build().unwrap(), (0..count).map(|_| random_point(rng, field())).collect())
    });
}
