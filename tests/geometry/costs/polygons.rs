//! Zones on a small integer grid, so that borders lie on walls and on each other, and zones nest and meet
//! at corners.
//!
//! A map is exact if its paths cost what it says, and no straight step leads anywhere for less than the
//! map's distances at its ends differ. The steps here join the ground's corners and points on its edges.

use bevy_l1_path::{
    Bounds, Clearance, Domain, Metric, NavError, NavPath, Obstacle, Prices, Site,
    glam::{DVec2, Vec2},
};
use fastrand::Rng;

use super::price_list::{PriceList, Zone};
use crate::scenes::{Scene, for_seeds};

/// In a scene at most 16 wide, with costs up to 8.
const TOLERANCE: f64 = 1e-3;

/// How far a path may stray into dearer ground: four times the tolerance of the largest scene.
const SLACK: f64 = 6e-5;

struct Level {
    scene: Scene,
    domain: Domain,
    prices: PriceList,
    zones: Vec<Zone>,
}

impl Drop for Level {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let Self { scene, domain, zones, .. } = self;
            eprintln!(
                "{}, {} by {}, {:?}: {zones:?}",
                domain.metric(),
                scene.size,
                scene.half_width,
                domain.prices()
            );
        }
    }
}

impl Level {
    fn random(rng: &mut Rng) -> Self {
        let mut scene = Scene::random(rng);
        scene.obstacles.extend(Scene::random(rng).obstacles.into_iter().take(3));
        scene.obstacles.retain(|shape| shape.outer().len() > 3 || shape.area() > 0.0);
        let zone = |shape| match rng.u8(..8) {
            0 => (shape, i32::MAX, f32::INFINITY),
            1 => (shape, rng.i32(-1..2), f32::INFINITY),
            _ => (shape, rng.i32(-1..2), rng.choice([0.25, 0.5, 1.0, 1.3, 2.0, 3.0, 8.0]).unwrap()),
        };
        let zones: Vec<Zone> = scene.obstacles.iter().cloned().map(zone).collect();
        let plain = rng.choice([1.0, 1.0, 1.0, 1.0, 2.0, f32::INFINITY]).unwrap();
        let metric = Metric::from_degrees(scene.degrees.clone()).unwrap();
        let obstacle = |(shape, priority, cost): &Zone| match *priority {
            i32::MAX => Obstacle::from(shape.clone()),
            _ => Obstacle::from(shape.clone()).with_ground(*cost).with_priority(*priority),
        };
        let domain = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(scene.size)))
            .metric(metric.clone())
            .clearance(Clearance::Square(scene.half_width))
            .prices(Prices::default().with_plain(plain))
            .obstacles(zones.iter().map(obstacle))
            .build()
            .unwrap();
        let prices =
            PriceList::new(scene.size.into(), &zones, plain, scene.half_width.into(), metric);
        Self { scene, domain, prices, zones }
    }

    /// Free points, many of them on borders and corners.
    fn points(&self, rng: &mut Rng, count: usize) -> Vec<Vec2> {
        let mut point = || match rng.u8(..4) {
            0 => self.scene.generic_point(rng),
            1 => *rng.choice(&self.prices.corners).unwrap(),
            _ => self.scene.point(rng),
        };
        let points = (0..6 * count).map(|_| point().as_vec2());
        points.filter(|&at| self.prices.is_free(at.into())).take(count).collect()
    }

    #[track_caller]
    fn assert_costs(&self, path: &NavPath, cost: f32) {
        let steps = || path.points().windows(2);
        let paid: f64 =
            steps().map(|it| self.prices.price(it[0].into(), it[1].into(), SLACK)).sum();
        let length = |step: &[Vec2]| self.domain.metric().length(step[1] - step[0]);
        let told: f32 =
            steps().zip(path.step_costs()).map(|(step, cost)| length(step) * cost).sum();
        assert!(
            (paid - f64::from(cost)).abs() < 10.0 * TOLERANCE,
            "{path:?} costs {paid}, not {cost}"
        );
        assert!(f64::from(told - cost).abs() < TOLERANCE, "{path:?} adds up to {told}, not {cost}");
    }
}

#[test]
fn maps_and_searches_give_the_cheapest_way() {
    for_seeds(400, |rng| {
        let level = Level::random(rng);
        let count = rng.choice([1, 1, 3]).unwrap();
        let with_cost = |(index, at)| Site::new(at).with_cost(index as f32);
        let sites: Vec<Site> =
            level.points(rng, count).into_iter().enumerate().map(with_cost).collect();
        let map = level.domain.map_of(sites.iter().copied()).unwrap();
        let (expanded, distance) = (map.expand(), |at| match map.distance(at) {
            Err(NavError::Unreachable) => f64::INFINITY,
            found => found.unwrap().into(),
        });
        for from in level.points(rng, 8) {
            let searched = sites.iter().filter_map(|site| {
                let path = level.domain.path(from, site.position()).ok()?;
                level.assert_costs(&path, path.length());
                Some(f64::from(path.length() + site.cost()))
            });
            let searched = searched.fold(f64::INFINITY, f64::min);
            assert!(searched == distance(from) || (searched - distance(from)).abs() < TOLERANCE);
            for path in [&map, &expanded].into_iter().filter_map(|map| map.path(from).ok()) {
                assert!((f64::from(path.length()) - searched).abs() < TOLERANCE);
                level.assert_costs(
                    &path,
                    path.length() - sites[path.site().unwrap().index()].cost(),
                );
            }
        }
        // Each node stands a hair off its corner or edge, so that steps can ride along cheap ground.
        let mut nodes: Vec<Vec2> = sites.iter().map(|site| site.position()).collect();
        for _ in 0..300 {
            let first = rng.usize(..level.prices.corners.len() / 16) * 16 + rng.usize(..4);
            let [a, b] = [(); 2].map(|()| level.prices.corners[first + 4 * rng.usize(..4)]);
            let on_edge = a.lerp(b, if rng.bool() { 0.0 } else { rng.f64() });
            nodes.push((on_edge + DVec2::from_angle(7.0 * rng.f64()) * 3e-4).as_vec2());
        }
        nodes.retain(|&at| level.prices.is_free(at.into()));
        let nodes: Vec<_> = nodes.into_iter().take(60).map(|at| (at, distance(at))).collect();
        for (&(a, far), &(b, near)) in nodes.iter().flat_map(|a| nodes.iter().map(move |b| (a, b)))
        {
            if far > near + 0.25 * f64::from(a.distance(b)) {
                let by_step = near + level.prices.price(a.into(), b.into(), 0.0);
                assert!(
                    far <= by_step + TOLERANCE,
                    "{:?} costs {far}, but only {by_step} by {b}",
                    map.path(a)
                );
            }
        }
    });
}

#[test]
fn a_walk_from_waypoint_to_waypoint_pays_the_distance_and_never_stalls() {
    for_seeds(300, |rng| {
        let level = Level::random(rng);
        let [goal, ref starts @ ..] = level.points(rng, 6)[..] else { return };
        let map = level.domain.map(goal).unwrap();
        for (&start, cost) in starts.iter().filter_map(|at| Some((at, map.distance(*at).ok()?))) {
            let next = |&at: &Vec2| (at != goal).then(|| map.next_waypoint(at).unwrap());
            let walk: Vec<Vec2> = std::iter::successors(Some(start), next).take(60).collect();
            let paid =
                walk.windows(2).map(|it| level.prices.price(it[0].into(), it[1].into(), SLACK));
            assert_eq!(walk.last(), Some(&goal), "{walk:?}");
            assert!(
                (paid.sum::<f64>() - f64::from(cost)).abs() < 10.0 * TOLERANCE,
                "{walk:?}: {cost}"
            );
        }
    });
}

#[test]
fn an_oriented_path_costs_the_same() {
    for_seeds(200, |rng| {
        let level = Level::random(rng);
        let headings = level.domain.metric().orientations();
        for ends in level.points(rng, 6).windows(2) {
            let Ok(taut) = level.domain.path(ends[0], ends[1]) else { continue };
            let stairs = match level.domain.orient(&taut) {
                Err(NavError::NoStaircase | NavError::TooManySteps) => continue,
                found => found.unwrap(),
            };
            let skew = |step: &[Vec2]| {
                headings
                    .iter()
                    .map(|it| it.perp_dot(step[1] - step[0]).abs())
                    .fold(f32::MAX, f32::min)
            };
            assert!(stairs.points().windows(2).all(|step| skew(step) < 1e-4), "{stairs:?}");
            level.assert_costs(&stairs, taut.length());
        }
    });
}

#[test]
fn regions_and_ranges_follow_the_costs() {
    for_seeds(100, |rng| {
        let level = Level::random(rng);
        let sites = level.points(rng, 3);
        let map = level.domain.map_of(sites.iter().copied()).unwrap();
        let (subdivision, limit) = (map.subdivision().unwrap(), 12.0 * rng.f32());
        let (regions, range) = (subdivision.regions(), subdivision.range(limit).unwrap());
        for at in (0..60).map(|_| level.scene.generic_point(rng).as_vec2()) {
            let Ok(distance) = map.distance(at) else { continue };
            if !level.prices.is_free(at.into()) {
                continue;
            }
            let is_in_range = range.iter().any(|polygon| polygon.contains(at));
            assert!(
                is_in_range == (distance < limit) || (distance - limit).abs() < 1e-3,
                "at {at}"
            );
            let mut owners =
                (0..sites.len()).filter(|&it| regions[it].iter().any(|it| it.contains(at)));
            let (owner, other) = (owners.next().expect("a region"), owners.next());
            assert_eq!(other, None, "at {at}");
            assert!((level.domain.distance(at, sites[owner]).unwrap() - distance).abs() < 1e-3);
        }
    });
}
