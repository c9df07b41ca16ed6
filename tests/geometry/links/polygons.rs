//! Links among slanted polygons and under every metric, against a graph of searches between their ends.

use bevy_l1_path::{
    Bounds, Domain, Floor, FloorPoint, Link, LinkedDomain, Metric, Obstacle,
    glam::{Vec2, vec2},
};
use fastrand::Rng;

use crate::scenes::for_seeds;

fn point(rng: &mut Rng, size: f32) -> Vec2 {
    vec2(rng.f32(), rng.f32()) * size
}

fn random_floor(rng: &mut Rng, metric: &Metric) -> Domain {
    // Floors of other sizes have other lattices.
    let (size, has_costs) = (rng.choice([100.0, 100.0, 900.0]).unwrap(), rng.u8(..3) == 0);
    let mut builder =
        Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(size))).metric(metric.clone());
    for _ in 0..rng.u8(..40) {
        let corner = point(rng, 90.0);
        let shape = Obstacle::polygon([(); 3].map(|()| corner + point(rng, 25.0)));
        let is_zone = has_costs && rng.bool();
        builder = builder.obstacle(if is_zone {
            shape.with_ground(rng.choice([0.4, 3.0]).unwrap())
        } else {
            shape
        });
    }
    builder.build().unwrap()
}

/// Bellman and Ford's method on the links' ends, with the goal as the last.
fn distances_to(domain: &LinkedDomain, goal: FloorPoint) -> impl Fn(FloorPoint) -> f32 {
    let walk = |from: FloorPoint, to: FloorPoint| match from.floor == to.floor {
        true => domain
            .floor(from.floor)
            .unwrap()
            .distance(from.position, to.position)
            .unwrap_or(f32::INFINITY),
        false => f32::INFINITY,
    };
    let ends: Vec<FloorPoint> = domain.links().iter().flat_map(Link::ends).chain([goal]).collect();
    let mut steps: Vec<Vec<f32>> =
        ends.iter().map(|&a| ends.iter().map(|&b| walk(a, b)).collect()).collect();
    for (index, link) in domain.links().iter().enumerate() {
        let (a, b) = (2 * index, 2 * index + 1);
        let ways = [[a, b], [b, a]].into_iter().take(if link.is_one_way() { 1 } else { 2 });
        for [from, to] in ways {
            if steps[a][a] + steps[b][b] == 0.0 {
                steps[from][to] = steps[from][to].min(link.cost());
            }
        }
    }
    let mut rest: Vec<f32> = steps.iter().map(|row| row[ends.len() - 1]).collect();
    for _ in 0..ends.len() {
        rest = steps
            .iter()
            .map(|row| row.iter().zip(&rest).map(|(a, b)| a + b).fold(f32::INFINITY, f32::min))
            .collect();
    }
    move |from| {
        ends.iter()
            .zip(&rest)
            .map(|(&end, rest)| walk(from, end) + rest)
            .fold(f32::INFINITY, f32::min)
    }
}

#[test]
fn maps_and_searches_equal_the_best_way_by_the_ends() {
    for_seeds(200, |rng| {
        let metric = [Metric::L1, Metric::HEX, Metric::OCTILE, Metric::euclidean(0.01).unwrap()]
            [rng.usize(..4)]
        .clone();
        let count = rng.i16(1..4);
        let floors: Vec<_> =
            (0..count).map(|number| (Floor::new(number), random_floor(rng, &metric))).collect();
        let anywhere = |rng: &mut Rng| Floor::new(rng.i16(0..count)).at(point(rng, 100.0));
        let random_link = |rng: &mut Rng| {
            let link =
                Link::new(anywhere(rng), anywhere(rng), rng.choice([0.0, 3.0, 30.0]).unwrap());
            if rng.bool() { link.one_way() } else { link }
        };
        let links: Vec<_> = (0..rng.u8(1..10)).map(|_| random_link(rng)).collect();
        let (domain, goal) = (LinkedDomain::new(floors, links).unwrap(), anywhere(rng));
        let Ok(map) = domain.map(goal) else { return };
        let (expected, expanded) = (distances_to(&domain, goal), map.expand());
        for from in [(); 8].map(|()| anywhere(rng)) {
            let expected = expected(from);
            let assert_right = |found: f32| {
                assert!(
                    found == expected || (found - expected).abs() < 5e-3,
                    "{from:?}: {found}, expected {expected}"
                )
            };
            assert_right(domain.distance(from, goal).unwrap_or(f32::INFINITY));
            for path in [map.path(from), expanded.path(from), domain.path(from, goal)] {
                assert_right(path.as_ref().map_or(f32::INFINITY, |path| path.length()));
                let Ok(path) = path else { continue };
                let steps = path
                    .points()
                    .windows(2)
                    .zip(path.floors())
                    .zip(path.step_links().zip(path.step_costs()));
                let paid = steps.map(|((step, floor), (link, cost))| match link {
                    Some(link) => domain.links()[link.index()].cost(),
                    None => {
                        assert_eq!(
                            domain.floor(floor).unwrap().line_of_sight(step[0], step[1]),
                            Ok(true)
                        );
                        cost * metric.length(step[1] - step[0])
                    }
                });
                assert_right(paid.sum());
            }
        }
    });
}
