//! Finely drawn zones, rows of zones and many sites, which add vertices to a mesh with costs and crowd its
//! nodes. Answers stay exact. `growth` checks that the work stays in proportion.

use std::f32::consts::TAU;

use bevy_l1_path::{
    Bounds, Clearance, Domain, Metric, NavPath, NavPolygon, Obstacle, TileGrid,
    glam::{Affine2, UVec2, Vec2, uvec2, vec2},
};
use fastrand::Rng;

use crate::{
    added_vertices::has_added_vertices,
    costs::price_list::{PriceList, Zone},
    crowds::random_point,
    growth::{metrics, row_of_posts},
    scenes::for_seeds,
};

const SIDE: f32 = 16.0;

/// In a scene of that side, with costs up to 8.
const TOLERANCE: f64 = 1e-3;

/// How far a path may stray into dearer ground: four times the scene's tolerance.
const SLACK: f64 = 6e-5;

fn bounds() -> Bounds {
    Bounds::new(Vec2::ZERO, Vec2::splat(SIDE))
}

pub fn circle(centre: Vec2, radius: f32, count: u16) -> NavPolygon {
    let way = |i| Vec2::from_angle(TAU * f32::from(i) / f32::from(count));
    NavPolygon::new((0..count).map(|i| centre + radius * way(i)))
}

/// Two bends of a wave across a square from the origin.
pub fn wave(side: f32, count: u16) -> impl Iterator<Item = Vec2> {
    let share = move |i| f32::from(i) / f32::from(count);
    (0..count).map(share).map(move |x| side * vec2(x, 0.5 + 0.3 * (12.0 * x).sin()))
}

fn any_cost(rng: &mut Rng) -> f32 {
    rng.choice([0.25, 0.5, 1.3, 3.0, 8.0]).unwrap()
}

/// A pond, a short row of zones or posts, and often a long zone close beside the row.
fn random_zones(rng: &mut Rng) -> Vec<Zone> {
    let inner = bounds().grown(-4.0);
    let pond = circle(random_point(rng, inner), 0.5 + 3.0 * rng.f32(), rng.u16(40..120));
    let mut zones = vec![(pond, 0, any_cost(rng))];
    let start = random_point(rng, inner).round();
    let step = vec2(4.0, rng.i8(-4..=4).into()) / 256.0;
    let (priority, cost) =
        if rng.u8(..4) == 0 { (i32::MAX, f32::INFINITY) } else { (1, any_cost(rng)) };
    for corner in (0..rng.u8(..32)).map(|i| start + step * f32::from(i)) {
        zones.push((Bounds::new(corner, corner + 1.0 / 128.0).into(), priority, cost));
    }
    if rng.bool() {
        let foot = start + 3.0 * step.perp();
        let along = 256.0 * step;
        let ring = [foot - along, foot + along, foot + 0.2 * along.perp()];
        zones.push((NavPolygon::new(ring), rng.i32(0..3), any_cost(rng)));
    }
    zones
}

#[track_caller]
fn assert_pays(prices: &PriceList, points: &[Vec2], cost: f32) {
    let paid: f64 =
        points.windows(2).map(|it| prices.price(it[0].into(), it[1].into(), SLACK)).sum();
    assert!(
        (paid - f64::from(cost)).abs() < 10.0 * TOLERANCE,
        "{points:?} costs {paid}, not {cost}"
    );
}

/// A map is exact if its paths cost what it says, and no straight step is a short cut.
#[test]
fn maps_among_fine_zones_give_the_cheapest_way() {
    for_seeds(40, |rng| {
        let zones = random_zones(rng);
        let metric = rng.choice(metrics()).unwrap();
        let half_width = rng.choice([0.0, 0.0, 1.0 / 512.0, 0.25]).unwrap();
        let obstacle = |(shape, priority, cost): &Zone| match *priority {
            i32::MAX => Obstacle::from(shape.clone()),
            _ => Obstacle::from(shape.clone()).with_ground(*cost).with_priority(*priority),
        };
        let builder = Domain::builder(bounds()).metric(metric.clone());
        let builder = builder.clearance(Clearance::Square(half_width));
        let domain = builder.obstacles(zones.iter().map(obstacle)).build().unwrap();
        let prices = PriceList::new(SIDE.into(), &zones, 1.0, half_width.into(), metric);
        let corners: Vec<Vec2> = zones.iter().flat_map(|it| it.0.outer().to_vec()).collect();
        let site_count = rng.choice([1, 1, 60]).unwrap();
        let mut points = |count: usize| -> Vec<Vec2> {
            let point = |_| match rng.bool() {
                true => random_point(rng, bounds()),
                false => {
                    *rng.choice(&corners).unwrap()
                        + Vec2::from_angle(7.0 * rng.f32()) * rng.f32().powi(4)
                }
            };
            (0..).map(point).filter(|&at| prices.is_free(at.into())).take(count).collect()
        };
        let sites = points(site_count);
        let map = domain.map_of(sites.iter().copied()).unwrap();
        let expanded = map.expand();
        for from in points(6) {
            let path = map.path(from).unwrap();
            let cost = path.length();
            let site = sites[path.site().unwrap().index()];
            for path in [path, expanded.path(from).unwrap(), domain.path(from, site).unwrap()] {
                assert!(
                    f64::from(path.length() - cost).abs() < TOLERANCE,
                    "{path:?} is not {cost}"
                );
                assert_pays(&prices, path.points(), cost);
            }
            let next = |&at: &Vec2| (!sites.contains(&at)).then(|| map.next_waypoint(at).unwrap());
            let walk: Vec<Vec2> = std::iter::successors(Some(from), next).take(300).collect();
            assert_pays(&prices, &walk, cost);
        }
        let nodes = points(40).into_iter().chain(sites.iter().copied().take(10));
        let nodes: Vec<_> = nodes.map(|at| (at, f64::from(map.distance(at).unwrap()))).collect();
        for (&(a, far), &(b, near)) in nodes.iter().flat_map(|a| nodes.iter().map(move |b| (a, b)))
        {
            if far > near + 0.25 * f64::from(a.distance(b)) {
                let by_step = near + prices.price(a.into(), b.into(), 0.0);
                assert!(far <= by_step + TOLERANCE, "{a} costs {far}, but only {by_step} by {b}");
            }
        }
    });
}

/// With one price for all ground, the search without costs is an oracle for levels of any size.
#[test]
fn posts_and_many_sites_on_dearer_ground_scale_every_length() {
    let rng = &mut Rng::with_seed(2);
    for (metric, degrees) in metrics().into_iter().zip([0.0, 30.0, 17.0]) {
        let (bounds, posts) = row_of_posts(200, degrees);
        let corners: Vec<Vec2> = posts.iter().flat_map(|it| it.outer().to_vec()).collect();
        let builder = Domain::builder(bounds).metric(metric).obstacles(posts);
        let plain = builder.build().unwrap();
        let dear = builder.zone(bounds, 2.0).build().unwrap();
        assert!(has_added_vertices(&dear));
        let is_corner = |point: &Vec2| corners.iter().any(|it| it.distance(*point) < 1e-3);
        let inside = bounds.grown(-1e-3);
        assert!(dear.triangles().flatten().all(|at| is_corner(&at) || !inside.contains(at)));
        let mut point = || plain.nearest_free(random_point(rng, bounds)).unwrap();
        for count in [1, 500] {
            let sites: Vec<Vec2> = (0..count).map(|_| point()).collect();
            let [plain, dear] = [&plain, &dear].map(|it| it.map_of(sites.clone()).unwrap());
            for from in (0..300).map(|_| point()) {
                let path = dear.path(from).unwrap();
                assert!(
                    (path.length() - 2.0 * plain.distance(from).unwrap()).abs() < 2e-3,
                    "{path:?}"
                );
                assert!(
                    path.points()[1..path.points().len() - 1].iter().all(is_corner),
                    "{path:?}"
                );
            }
        }
    }
}

#[test]
fn a_finely_drawn_line_covers_just_its_rectangles() {
    for_seeds(6, |rng| {
        let mirror = Affine2::from_scale_angle_translation(vec2(-1.0, 1.0), 0.0, Vec2::X * SIDE);
        let line = Obstacle::wall(wave(SIDE, rng.u16(100..300)).skip(20), 0.3 + rng.f32());
        let line = if rng.bool() { line.transformed(mirror) } else { line };
        let cost = rng.choice([Some(0.5), Some(3.0), None]).unwrap();
        let clearance = rng.choice([Clearance::None, Clearance::Round(0.1)]).unwrap();
        let rectangles = line.polygons().into_iter().map(Obstacle::from).collect();
        let [whole, apart] = [vec![line], rectangles].map(|shapes: Vec<Obstacle>| {
            let priced = |it: Obstacle| cost.into_iter().fold(it, Obstacle::with_ground);
            let builder = Domain::builder(bounds()).metric(Metric::OCTILE).clearance(clearance);
            builder
                .obstacles(shapes.into_iter().map(priced))
                .build()
                .unwrap()
                .map(Vec2::ONE)
                .unwrap()
        });
        for at in (0..200).map(|_| random_point(rng, bounds())) {
            let [found, expected] = [&whole, &apart].map(|it| it.distance(at).unwrap_or(-1.0));
            assert!(f64::from(found - expected).abs() < TOLERANCE, "{at}: {found}, not {expected}");
        }
    });
}

#[test]
fn paths_past_a_row_of_tile_sized_zones_keep_to_the_tiles() {
    let grid = TileGrid::new(200, 200).unwrap();
    for_seeds(6, |rng| {
        let metric = rng.choice([Metric::L1, Metric::OCTILE]).unwrap();
        let tile = |i: u32| uvec2(10 + 3 * i, 90 + i / 4).as_vec2();
        let zones =
            (0..60).map(tile).map(|at| Obstacle::from(Bounds::new(at, at + 1.0)).with_ground(3.0));
        let builder =
            Domain::builder(grid.bounds()).metric(metric).clearance(Clearance::Square(0.5));
        let builder =
            builder.obstacles(zones).zone(Bounds::new(vec2(0.0, 120.0), vec2(200.0, 130.0)), 2.0);
        let domain = builder.build().unwrap();
        assert!(has_added_vertices(&domain));
        let mut centre = || UVec2::new(rng.u32(..200), rng.u32(..200)).as_vec2() + 0.5;
        let map = domain.map(centre()).unwrap();
        for path in (0..100).map(|_| map.path(centre()).unwrap()) {
            let tiles = |path: &NavPath| domain.tile_path(path, &grid, Affine2::IDENTITY);
            assert!(tiles(&path).is_ok(), "{path:?}");
        }
    });
}
