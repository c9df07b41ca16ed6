//! Digests of the engine's answers in the seeded scenes. A change that must alter no answer prints the same ones
//! as the commit before it.

use std::{
    fmt::Debug,
    hash::{DefaultHasher, Hash, Hasher},
};

use bevy_l1_path::{Domain, Link, LinkedDomain, Obstacle, glam::Vec2};
use fastrand::Rng;

use crate::scenes::Scene;

/// Printing a float keeps all its bits.
fn add(digest: &mut DefaultHasher, answer: impl Debug) {
    format!("{answer:?}").hash(digest);
}

fn ask(domain: &Domain, points: &[Vec2], digest: &mut DefaultHasher) {
    let free: Vec<Vec2> = points.iter().filter_map(|&it| domain.nearest_free(it).ok()).collect();
    add(digest, (&free, domain.free_space()));
    for (&from, &to) in free.iter().zip(points.iter().skip(1)).take(16) {
        let path = domain.path(from, to);
        add(digest, (path.as_ref().map(|it| domain.orient_or_reroute(it)), &path));
        add(digest, (domain.distance(from, to), domain.line_of_sight(from, to)));
        add(digest, (domain.slide(from, to), domain.cost_at(from)));
    }
    for sites in [1, 3, 80] {
        let Ok(map) = domain.map_of(free.iter().copied().take(sites)) else { continue };
        add(digest, map.subdivision().map(|it| it.regions()));
        for map in [map.expand(), map] {
            let (mut distances, mut waypoints) = (Vec::new(), Vec::new());
            map.distances(points, &mut distances);
            map.next_waypoints(points, &mut waypoints);
            add(digest, (distances, waypoints));
            for &point in points.iter().rev().take(16) {
                add(digest, (map.distance(point), map.next_waypoint(point), map.path(point)));
            }
        }
    }
    let links = free.chunks_exact(2).take(3).map(|ends| Link::new(ends[0], ends[1], 1.0).one_way());
    let linked = LinkedDomain::from(domain.clone()).with_links(links).unwrap();
    for (&from, &to) in free.iter().zip(free.iter().rev()).take(4) {
        add(digest, (linked.path(from, to), linked.map(to).and_then(|map| map.path(from))));
    }
}

#[test]
#[ignore = "prints digests, to compare with those of another commit"]
fn digests_of_answers() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let scene = Scene::random(rng);
        let points: Vec<Vec2> = (0..600).map(|_| scene.to_world(scene.point(rng))).collect();
        let zone = |corners: &[Vec2]| {
            let polygon = bevy_l1_path::NavPolygon::new(corners.iter().copied());
            Obstacle::from(polygon).with_ground(f32::from(rng.u8(1..9)) / 2.0)
        };
        let zones = points.chunks(3).take(4 * (seed % 2) as usize).map(zone);
        let mut digest = DefaultHasher::new();
        ask(&scene.builder().obstacles(zones).build().unwrap(), &points, &mut digest);
        println!("seed {seed}: {:016x}", digest.finish());
    }
}
