//! Lengths, paths, waypoints and sight lines against the oracle.

use bevy_l1_path::{
    Clearance, Domain, NavError, NavPath, NavPolygon, ShortestPathMap, Site,
    glam::{DVec2, Vec2},
};
use fastrand::Rng;

use crate::{
    oracle::{Oracle, Spot},
    scenes::{Placement, Scene, TOLERANCE, assert_near, for_seeds},
};

pub struct Trial {
    pub scene: Scene,
    pub oracle: Oracle,
    pub domain: Domain,
}

impl Trial {
    pub fn new(scene: Scene) -> Self {
        let domain = scene.builder().build().unwrap_or_else(|error| panic!("{error} in {scene:?}"));
        Self { oracle: scene.oracle(), domain, scene }
    }

    fn length(&self, answer: Result<f32, NavError>) -> f64 {
        match answer {
            Ok(length) => f64::from(length) / self.scene.scale(),
            Err(NavError::Unreachable) => f64::INFINITY,
            Err(error) => panic!("{error} in {:?}", self.scene),
        }
    }

    fn check_points(&self, points: &[Vec2], ends: [Vec2; 2], length: f64) {
        assert_eq!([points[0], points[points.len() - 1]], ends);
        let points = self.scene.to_scene(points);
        let walked = points.windows(2).map(|step| self.oracle.length(step[1] - step[0])).sum();
        assert_near(walked, length, &format!("the length of {points:?}"));
        assert!(self.oracle.allows(&points, TOLERANCE / 4.0), "{points:?} enters a wall");
    }

    fn check_search(&self, from: (Vec2, DVec2), to: (Vec2, DVec2)) -> Option<NavPath> {
        let truth = self.oracle.distance(from.1, to.1);
        assert_near(
            self.length(self.domain.distance(from.0, to.0)),
            truth,
            &format!("{from:?} to {to:?} in {:?}", self.scene),
        );
        assert_eq!(self.domain.connected(from.0, to.0), Ok(truth.is_finite()));
        let path = self.domain.path(from.0, to.0).ok()?;
        self.check_points(path.points(), [from.0, to.0], truth);
        Some(path)
    }

    /// `truths` has the point's distance by way of each site.
    fn check_map(&self, map: &ShortestPathMap, point: Vec2, truths: &[f64]) {
        let truth = truths.iter().copied().fold(f64::INFINITY, f64::min);
        assert_near(
            self.length(map.distance(point)),
            truth,
            &format!("{point} in {:?}", self.scene),
        );
        let Ok(path) = map.path(point) else { return assert!(truth.is_infinite()) };
        let site = map.nearest_site(point).unwrap();
        assert_eq!(path.site(), Some(site));
        assert_near(truths[site.index()], truth, "the nearest site's distance");
        let site = map.sites()[site.index()];
        let travel = truth - f64::from(site.cost()) / self.scene.scale();
        self.check_points(path.points(), [point, site.position()], travel);
        assert_eq!(map.next_waypoint(point), Ok(path.points()[1]));
    }

    /// Asking anew at each waypoint also arrives by a shortest path.
    fn check_walk(&self, map: &ShortestPathMap, start: Vec2, truth: f64) {
        let (mut points, goal) = (vec![start], map.sites()[0].position());
        while points.len() < 2 || points[points.len() - 1] != goal {
            points.push(map.next_waypoint(points[points.len() - 1]).unwrap());
            assert!(points.len() < 100, "the walk never arrives: {points:?}");
        }
        self.check_points(&points, [start, goal], truth);
    }

    pub fn check_all(&self, rng: &mut Rng) {
        let points = self.scene.free_points(&self.oracle, rng, 8);
        let (sites, points) = points.split_at(points.len().min(rng.usize(1..=3)));
        let costs: Vec<f64> = sites.iter().map(|_| rng.i8(-2..6).max(0).into()).collect();
        let site = |(site, cost): (&(Vec2, DVec2), &f64)| {
            Site::new(site.0).with_cost((cost * self.scene.scale()) as f32)
        };
        let map = self
            .domain
            .map_of(sites.iter().zip(&costs).map(site))
            .unwrap_or_else(|error| panic!("{error}: {sites:?} in {:?}", self.scene));
        let maps = [map.expand(), map];
        for &point in points.iter().chain(sites.first()) {
            self.check_search(point, sites[0]);
            let truths: Vec<f64> = sites
                .iter()
                .zip(&costs)
                .map(|(site, cost)| cost + self.oracle.distance(point.1, site.1))
                .collect();
            for map in &maps {
                self.check_map(map, point.0, &truths);
                if sites.len() == 1 && truths[0].is_finite() {
                    self.check_walk(map, point.0, truths[0] - costs[0]);
                }
            }
            // Turning and scaling round the points, which may part sites that were equally near.
            if self.scene.placement == Placement::AsIs {
                assert_eq!(maps[0].nearest_site(point.0), maps[1].nearest_site(point.0));
            }
        }
    }
}

#[test]
fn maps_and_searches_match_the_oracle() {
    for_seeds(3500, |rng| Trial::new(Scene::random(rng)).check_all(rng));
}

#[test]
fn tiny_huge_and_distant_worlds_match_the_oracle() {
    for_seeds(1200, |rng| {
        let scene = Scene::random(rng);
        let placements = [
            Placement::Scaled(0.001 / f64::from(scene.size)),
            Placement::Scaled(1e6 / f64::from(scene.size)),
            Placement::Scaled(0.1),
            Placement::Shifted(1e6),
        ];
        Trial::new(Scene { placement: placements[rng.usize(..4)], ..scene }).check_all(rng);
    });
}

#[test]
fn walls_that_abut_stay_shut_after_rotation_and_rounding() {
    for_seeds(1200, check_turned_scene);
}

fn check_turned_scene(rng: &mut Rng) {
    let placement = Placement::Turned(f32::from(rng.u16(1..1440)) / 4.0);
    Trial::new(Scene { placement, half_width: 0.0, ..Scene::random(rng) }).check_all(rng);
}

#[test]
fn paths_round_several_walls_without_thickness_match_the_oracle() {
    let rng = &mut Rng::with_seed(2_138_321);
    Trial::new(Scene::random(rng)).check_all(rng);
    for seed in [2_000_896, 2_012_854, 2_081_467, 2_100_322] {
        check_turned_scene(&mut Rng::with_seed(seed));
    }
    for_seeds(300, |rng| {
        let mut point = || Vec2::new(rng.u8(..=8).into(), rng.u8(..=8).into());
        let walls = [(); 6].map(|()| [point(), point()]).into_iter().filter(|[a, b]| a != b);
        let obstacles = walls.map(NavPolygon::new).collect();
        Trial::new(Scene { size: 8.0, obstacles, half_width: 0.0, ..Scene::random(rng) })
            .check_all(rng);
    });
}

#[test]
fn oriented_paths_keep_their_length_and_their_orientations() {
    for_seeds(1000, |rng| {
        let trial = Trial::new(Scene::random(rng));
        let Trial { scene, oracle, domain } = &trial;
        let orientations = domain.metric().orientations();
        for ends in scene.free_points(oracle, rng, 6).chunks_exact(2) {
            let Some(taut) = trial.check_search(ends[0], ends[1]) else { continue };
            let Ok(oriented) = domain.orient(&taut) else {
                // Only an end on a wall, or a gap without width, can leave no room for stairs.
                let on_wall = ends.iter().any(|end| oracle.gap_to_walls(end.1) < TOLERANCE);
                assert!(on_wall || scene.half_width > 0.0, "no stairs for {taut:?} in {scene:?}");
                continue;
            };
            assert_eq!(oriented.length(), taut.length());
            trial.check_points(oriented.points(), [ends[0].0, ends[1].0], taut.length().into());
            for step in oriented.points().windows(2).map(|step| step[1] - step[0]) {
                let skew = orientations
                    .iter()
                    .map(|way| way.perp_dot(step).abs())
                    .fold(f32::MAX, f32::min);
                assert!(f64::from(skew) < TOLERANCE / 4.0, "{step} is skew in {oriented:?}");
            }
        }
    });
}

#[test]
fn sight_nearness_and_sliding_match_the_oracle() {
    for_seeds(700, |rng| {
        let Trial { scene, oracle, domain } = &Trial::new(Scene::random(rng));
        let samples: Vec<DVec2> = (0..24)
            .map(|_| scene.generic_point(rng))
            .filter(|&p| oracle.gap_to_walls(p) > TOLERANCE)
            .collect();
        let (blocked, free): (Vec<DVec2>, Vec<DVec2>) =
            samples.iter().partition(|&&point| oracle.is_blocked(point));
        for point in (0..8).map(|_| scene.point(rng)).chain(blocked) {
            match oracle.spot(point) {
                Spot::Blocked => {
                    assert!(domain.check(point.as_vec2()).is_err(), "{point} is free in {scene:?}")
                }
                Spot::Free(_) => {
                    assert_eq!(domain.check(point.as_vec2()), Ok(()), "{point} in {scene:?}")
                }
                Spot::Pinched => {}
            }
        }
        let Some(&home) = free.first() else { return };
        let reachable: Vec<DVec2> =
            free.iter().copied().filter(|&p| oracle.distance(home, p).is_finite()).collect();
        for &point in &samples {
            let [from, to] = [home, point].map(|point| point.as_vec2());
            let grazes = || oracle.grazes([home, point], TOLERANCE);
            let sees = oracle.sees(home, point);
            assert!(
                domain.line_of_sight(from, to).unwrap_or(false) == sees || grazes(),
                "{from} to {to} in {scene:?}"
            );

            let nearest = domain.nearest_reachable(from, to).unwrap();
            assert_eq!(domain.connected(from, nearest), Ok(true));
            assert!(
                reachable
                    .iter()
                    .all(|other| f64::from(nearest.distance(to))
                        <= other.distance(point) + TOLERANCE)
            );
            assert!(nearest == to || oracle.gap_to_walls(nearest.into()) < TOLERANCE);
            assert!(
                domain.nearest_free(to).unwrap().distance(to)
                    <= nearest.distance(to) + TOLERANCE as f32
            );

            let stop = domain.slide(from, to).unwrap();
            assert_eq!(
                domain.connected(from, stop),
                Ok(true),
                "{from} slid to {stop} in {scene:?}"
            );
            assert!((stop == to) == sees || grazes());
            assert!(f64::from(stop.distance(to)) <= home.distance(point) + TOLERANCE);
        }
    });
}

#[test]
fn round_clearance_lies_between_a_point_and_a_square() {
    for_seeds(500, |rng| {
        let radius = 0.25 + 0.5 * rng.f32();
        let scene = Scene { half_width: 0.0, ..Scene::random(rng) };
        let domain = scene.builder().clearance(Clearance::Round(radius)).build().unwrap();
        let bare = scene.oracle();
        let squared = Oracle::new(scene.size, &scene.obstacles, 1.01 * radius, &scene.degrees);
        let points: Vec<DVec2> = (0..12).map(|_| scene.generic_point(rng)).collect();
        for &point in &points {
            let room = if bare.is_blocked(point) {
                0.0
            } else {
                bare.gap_to_walls(point) / f64::from(radius)
            };
            assert!(
                domain.check(point.as_vec2()).is_ok() == (room > 1.0)
                    || (0.999..1.01).contains(&room)
            );
        }
        for ends in
            points.windows(2).filter(|ends| !ends.iter().any(|&end| squared.is_blocked(end)))
        {
            let upper = squared.distance(ends[0], ends[1]);
            let Ok(path) = domain.path(ends[0].as_vec2(), ends[1].as_vec2()) else {
                assert!(upper.is_infinite());
                continue;
            };
            assert!(
                (bare.distance(ends[0], ends[1]) - TOLERANCE..upper + TOLERANCE)
                    .contains(&path.length().into())
            );
            for step in scene.to_scene(path.points()).windows(2) {
                assert!(
                    bare.sees(step[0], step[1])
                        && !bare.grazes([step[0], step[1]], f64::from(radius) - TOLERANCE)
                );
            }
        }
    });
}

#[test]
fn neither_the_order_of_obstacles_nor_a_cache_changes_a_result() {
    for_seeds(300, |rng| {
        let mut scene = Scene::random(rng);
        let mut cache = bevy_l1_path::UnionCache::default();
        scene.builder().build_cached(&mut cache).unwrap();
        if let Some(moved) = scene.obstacles.first_mut() {
            *moved = moved.map(|point| point + 1.5);
        }
        let cached: Vec<_> =
            scene.builder().build_cached(&mut cache).unwrap().triangles().collect();
        rng.shuffle(&mut scene.obstacles);
        assert_eq!(scene.builder().build().unwrap().triangles().collect::<Vec<_>>(), cached);
    });
}
