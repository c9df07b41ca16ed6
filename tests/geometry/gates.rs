//! Bays and canals whose gates many routes cross, against one search to each site.

use std::f32::consts::{PI, TAU};

use bevy_l1_path::{
    Bounds, Clearance, Domain, Metric, NavPolygon, Obstacle, ShortestPathMap, Site,
    glam::{Vec2, vec2},
};
use fastrand::Rng;

use crate::{
    crowds::{check_against_searches, random_point},
    regions::{area, holders},
    scenes::for_seeds,
};

const LENGTH: f32 = 256.0;
const HALF_WIDTH: f32 = 64.0;
/// The bare room before and after the hall.
const ROOM: f32 = 48.0;

/// How a wall of the hall runs.
#[derive(Clone, Copy, Debug)]
enum Wall {
    Plain,
    Toothed,
    /// Closes in like a bowl.
    Hollow,
    /// Closes in like a horn, whose mouth is long thin triangles.
    Flared,
    Wavy,
    /// Deep slots, which are dead ends.
    Slotted,
}

impl Wall {
    const ALL: [Self; 6] =
        [Self::Plain, Self::Toothed, Self::Hollow, Self::Flared, Self::Wavy, Self::Slotted];

    /// Its vertices along the x axis, each with how far it is from there.
    fn vertices(self, count: u16) -> impl Iterator<Item = Vec2> {
        let count = if matches!(self, Self::Plain) { 1 } else { count };
        (0..=count).map(move |i| {
            let share = f32::from(i) / f32::from(count);
            let quarter = Vec2::from_angle(share * PI / 2.0);
            let (along, away) = match self {
                Self::Plain => (share, 1.0),
                Self::Toothed => (share, 1.0 - f32::from(i % 2 * (1 + i % 7)) / 64.0),
                Self::Hollow => (quarter.y, 0.05 + 0.95 * quarter.x),
                Self::Flared => (1.0 - quarter.x, 1.0 - 0.95 * quarter.y),
                Self::Wavy => (share, 0.7 + 0.3 * (1.5 * TAU * share).cos()),
                Self::Slotted => (
                    f32::from(i - i % 2) / f32::from(count),
                    [1.0, 0.6, 0.6, 1.0][usize::from(i % 4)],
                ),
            };
            vec2(LENGTH * along, HALF_WIDTH * away)
        })
    }
}

/// The banks of a hall along the x axis. A bay is shut at its far end.
fn banks(walls: [Wall; 2], vertices: u16, is_canal: bool) -> Vec<NavPolygon> {
    let back = HALF_WIDTH + 8.0;
    let bank = |(wall, side): (Wall, f32)| {
        let ring = wall.vertices(vertices / 2).chain([vec2(LENGTH, back), vec2(0.0, back)]);
        NavPolygon::new(ring.map(|vertex| vertex * vec2(1.0, side)))
    };
    let end = Bounds::new(vec2(LENGTH - 1.0, -back), vec2(LENGTH + 4.0, back));
    walls.into_iter().zip([1.0, -1.0]).map(bank).chain((!is_canal).then(|| end.into())).collect()
}

fn bounds() -> Bounds {
    Bounds::new(vec2(-ROOM, -HALF_WIDTH - 24.0), vec2(LENGTH + ROOM, HALF_WIDTH + 24.0))
}

fn line_of_sites(x: f32, slope: f32, count: u16) -> impl Iterator<Item = Vec2> {
    (0..count).map(move |i| {
        let y = HALF_WIDTH * (2.0 * f32::from(i) / f32::from(count) - 1.0);
        vec2(x + slope * y, y)
    })
}

/// Walls across the first room, each with twice as many gaps as the one before. From one site, the
/// routes through the last gaps are all as long, and run side by side.
fn sieves() -> impl Iterator<Item = NavPolygon> {
    (0..7u8).flat_map(|level| {
        let (x, pitch) =
            (4.0 * f32::from(level) - 28.0, 2.0 * HALF_WIDTH / f32::from(1u8 << level));
        (0..=1u8 << level).map(move |i| {
            let y = pitch * (f32::from(i) - 0.5) - HALF_WIDTH;
            let (low, high) = (if i == 0 { -99.0 } else { y }, y + pitch);
            let high = if high > HALF_WIDTH { 99.0 } else { high };
            let depth = if level == 6 { 4.0 } else { 2.0 };
            Bounds::new(vec2(x, low + 0.375), vec2(x + depth, high - 0.375)).into()
        })
    })
}

/// Half of these lie on a grid, where routes tie and sites stand on diagonals.
fn random_map(rng: &mut Rng) -> ShortestPathMap {
    let walls = [(); 2].map(|()| rng.choice(Wall::ALL).unwrap());
    let mut obstacles = banks(walls, rng.u16(20..400), rng.bool());
    for _ in 0..rng.i8(-3..4) {
        let corner = random_point(rng, bounds());
        obstacles
            .push(Bounds::new(corner, corner + 1.0 + 12.0 * vec2(rng.f32(), rng.f32())).into());
    }
    let (mut points, is_sieved) = (Vec::new(), rng.u8(..4) == 0);
    if is_sieved {
        let holes = rng.choice([0, 0, 4]).unwrap();
        obstacles.extend(sieves().filter(|_| rng.u8(..100) >= holes));
        points.push(vec2(-40.0, 0.0));
    }
    if !is_sieved || rng.u8(..4) == 0 {
        for _ in 0..rng.u8(1..3) {
            let x = rng.choice([-2.0, -20.0, 0.0, LENGTH + 10.0, 100.0]).unwrap();
            let slope = rng.choice([0.0, 0.0, 0.0, 0.125, -0.5, 1.0]).unwrap();
            points.extend(line_of_sites(x, slope, rng.choice([32, 64, 100, 128]).unwrap()));
        }
        let scattered = rng.choice([0, 0, 3, 60]).unwrap();
        points.extend((0..scattered).map(|_| random_point(rng, bounds())));
    }
    if rng.bool() {
        rng.shuffle(&mut points);
    }

    let metric = match rng.u8(..8) {
        0..4 => Metric::L1,
        4 | 5 => Metric::OCTILE,
        6 => Metric::HEX,
        _ => Metric::euclidean(0.01).unwrap(),
    };
    let on_grid = rng.bool();
    let turn = Vec2::from_angle(if on_grid { 0.0 } else { rng.f32().powi(3) * TAU });
    let place =
        |point: Vec2| if on_grid { (8.0 * point).round() / 8.0 } else { turn.rotate(point) };
    let outline = NavPolygon::from(bounds()).map(place);
    let domain = Domain::builder(Bounds::around(outline.outer().to_vec()).unwrap())
        .outline(outline)
        .metric(metric)
        .clearance(Clearance::Square(rng.choice([0.0, 0.0, 0.25]).unwrap()))
        .obstacles(obstacles.iter().map(|obstacle| Obstacle::from(obstacle.map(place))))
        .build()
        .unwrap();
    let costs = rng.choice([0, 0, 2, 16]).unwrap();
    let free = points.into_iter().map(place).filter(|&point| domain.check(point).is_ok());
    let sites = free.map(|point| Site::new(point).with_cost(f32::from(rng.u8(..=costs)) / 8.0));
    domain.map_of(sites).unwrap()
}

/// Checks the cells and regions by what the map says before it is expanded.
fn check_polygons(map: &ShortestPathMap, rng: &mut Rng) {
    let (domain, subdivision) = (map.domain(), map.subdivision().unwrap());
    let (cells, regions) = (subdivision.cells(), subdivision.regions());
    let (polygons, tolerance) = (cells.iter().map(|cell| &cell.polygon), 8.0 * domain.tolerance());
    let is_reachable = |t: &[Vec2; 3]| map.distance(t.iter().sum::<Vec2>() / 3.0).is_ok();
    let triangles: Vec<_> = domain.triangles().filter(is_reachable).map(NavPolygon::new).collect();
    let reachable = area(&triangles);
    for found in [area(polygons.clone()), area(regions.iter().flatten())] {
        assert!((found - reachable).abs() <= 1e-4 * reachable, "area {found}, not {reachable}");
    }
    for point in (0..100).map(|_| random_point(rng, domain.bounds())) {
        let (Ok(site), Ok(distance)) = (map.nearest_site(point), map.distance(point)) else {
            continue;
        };
        let holders = |polygons| holders(polygons, point.into(), tolerance.into());
        if let Some(found) = holders(polygons.clone().collect::<Vec<_>>()) {
            assert_eq!(found.len(), 1, "cells at {point}");
            let root = subdivision.root(cells[found[0]].root);
            let by_root = root.distance + domain.metric().length(point - root.position);
            assert!((by_root - distance).abs() < tolerance, "{root:?} from {point}");
            assert_eq!((root.site, domain.line_of_sight(point, root.position)), (site, Ok(true)));
        }
        let region = holders(regions[site.index()].iter().collect());
        assert!(region.is_none_or(|found| found.len() == 1), "{point} is not in {site:?}");
    }
}

#[test]
fn paths_behind_crowded_gates_match_searches() {
    for_seeds(200, |rng| check_against_searches(&random_map(rng), rng, 100));
}

#[test]
fn cells_and_regions_behind_crowded_gates_match_the_map() {
    for_seeds(60, |rng| check_polygons(&random_map(rng), rng));
}

#[test]
fn ten_times_the_vertices_and_sites_store_at_most_fifteen_times_as_much() {
    for (wall, is_canal) in Wall::ALL.into_iter().flat_map(|wall| [(wall, false), (wall, true)]) {
        let [few, many] = [(1000, 100), (10_000, 1000)].map(|(vertices, sites)| {
            let metric = if is_canal { Metric::OCTILE } else { Metric::L1 };
            let obstacles = banks([wall; 2], vertices, is_canal);
            let domain = Domain::builder(bounds()).metric(metric).obstacles(obstacles).build();
            let far = line_of_sites(LENGTH + 2.0, 0.0, if is_canal { sites } else { 0 });
            let map = domain.unwrap().map_of(line_of_sites(-2.0, 0.0, sites).chain(far)).unwrap();
            check_against_searches(&map, &mut Rng::with_seed(1), 20);
            let expanded = map.expand();
            let facets = expanded.subdivision().unwrap().facets().len();
            [map.stats().bytes + expanded.stats().bytes, expanded.stats().roots, facets]
        });
        assert!((0..3).all(|i| many[i] <= 15 * few[i]), "{wall:?}: {many:?} against {few:?}");
    }
}
