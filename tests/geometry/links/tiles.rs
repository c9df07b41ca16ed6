//! Floors of tiles, with links and costs, against Dijkstra.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BinaryHeap},
};

use bevy_l1_path::{
    Clearance, Domain, Floor, FloorPoint, Link, LinkedDomain, Metric, NavPath, Prices, Site,
    TileGrid,
    glam::{Affine2, IVec2, ivec2, uvec2},
};
use fastrand::Rng;

use crate::{
    costs::tiles::{Field, random_grid},
    scenes::for_seeds,
};

/// A floor's number, a column and a row.
type Tile = (i16, i32, i32);

fn centre((floor, x, y): Tile) -> FloorPoint {
    Floor::new(floor).at(ivec2(x, y).as_vec2() + 0.5)
}

fn tile(point: FloorPoint) -> Tile {
    (point.floor.number(), point.position.x as i32, point.position.y as i32)
}

struct Tower {
    /// Floor −1 first.
    grids: Vec<TileGrid>,
    ways: Vec<IVec2>,
    links: Vec<Link>,
    domain: LinkedDomain,
    free: Vec<Tile>,
}

fn walls_only(rng: &mut Rng) -> TileGrid {
    let mut grid = TileGrid::new(rng.u32(2..40), rng.u32(2..40)).unwrap();
    for _ in 0..rng.u32(..grid.size().element_product()) * 2 / 3 {
        grid.set_blocked(uvec2(rng.u32(..grid.size().x), rng.u32(..grid.size().y)), true);
    }
    grid
}

impl Tower {
    fn new(rng: &mut Rng) -> Option<Self> {
        let is_octile = rng.bool();
        let grids: Vec<_> = (0..rng.u8(1..5))
            .map(|_| if rng.bool() { random_grid(rng) } else { walls_only(rng) })
            .collect();
        let all = (-1..).zip(&grids).flat_map(|(floor, grid)| {
            let size = grid.size().as_ivec2();
            (0..size.element_product()).map(move |it| (floor, it % size.x, it / size.x))
        });
        let all: Vec<Tile> = all.collect();
        // Few places for many ends make chains and circles.
        let places: Vec<Tile> =
            (0..rng.choice([3, 12, 400])?).map(|_| *rng.choice(&all).unwrap()).collect();
        let mut links = Vec::new();
        for _ in 0..rng.choice([1, 6, 30, 150])? {
            let [from, to] = [(); 2].map(|()| centre(*rng.choice(&places).unwrap()));
            let link =
                Link::new(from, to, rng.choice([0.0, 0.0, 1.0, 2.5, 9.0, 40.0, f32::INFINITY])?);
            links.push(if rng.bool() { link.one_way() } else { link });
        }
        let build = |grid: &TileGrid| {
            let builder = Domain::builder(grid.bounds()).clearance(Clearance::Square(0.5));
            builder
                .metric(if is_octile { Metric::OCTILE } else { Metric::L1 })
                .obstacle(grid.clone())
                .build()
                .unwrap()
        };
        let domain =
            LinkedDomain::new((-1..).map(Floor::new).zip(grids.iter().map(build)), links.clone())
                .unwrap();
        let ways = [IVec2::X, IVec2::ONE].into_iter().take(1 + usize::from(is_octile));
        let ways = ways.flat_map(|way| [way, way.perp(), -way, -way.perp()]).collect();
        let mut this = Self { grids, ways, links, domain, free: Vec::new() };
        this.free = all.into_iter().filter(|&tile| this.walk(tile, tile) == 0.0).collect();
        (!this.free.is_empty()).then_some(this)
    }

    fn walk(&self, (floor, x, y): Tile, to: Tile) -> f64 {
        let field = Field { grid: &self.grids[(floor + 1) as usize], prices: &Prices::default() };
        field.step(ivec2(x, y), ivec2(to.1, to.2))
    }

    /// Each way that a link can be crossed.
    fn crossings(&self) -> Vec<(Tile, Tile, f64)> {
        let works =
            |link: &&Link| link.ends().map(tile).iter().all(|&end| self.walk(end, end) == 0.0);
        let ways = |link: &Link| {
            let ([a, b], cost) = (link.ends().map(tile), f64::from(link.cost()));
            [(a, b, cost), (b, a, cost)].into_iter().take(if link.is_one_way() { 1 } else { 2 })
        };
        self.links.iter().filter(works).flat_map(ways).collect()
    }

    /// The cost to a tile from every other that has a way there, or else from it to them.
    fn distances(&self, start: Tile, is_outward: bool) -> BTreeMap<Tile, f64> {
        let turned = |(a, b, cost)| if is_outward { (a, b, cost) } else { (b, a, cost) };
        let crossings: Vec<_> = self.crossings().into_iter().map(turned).collect();
        let (mut distances, mut pending) =
            (BTreeMap::new(), BinaryHeap::from([(Reverse(0), start)]));
        while let Some((Reverse(bits), at)) = pending.pop() {
            let distance = f64::from_bits(bits);
            if distance.is_finite() && !distances.contains_key(&at) {
                distances.insert(at, distance);
                let walks = self.ways.iter().map(|way| (at.0, at.1 + way.x, at.2 + way.y));
                let links = crossings.iter().filter(|it| it.0 == at).map(|it| (it.1, it.2));
                let onward = walks.map(|to| (to, self.walk(at, to))).chain(links);
                pending.extend(onward.map(|(to, cost)| (Reverse((distance + cost).to_bits()), to)));
            }
        }
        distances
    }

    /// What a path costs, tile by tile.
    fn price(&self, path: &NavPath) -> f64 {
        let tiles = self
            .domain
            .tile_path(path, &TileGrid::new(40, 40).unwrap(), Affine2::IDENTITY)
            .unwrap();
        let tiles: Vec<Tile> =
            tiles.iter().map(|(floor, at)| (floor.number(), at.x as i32, at.y as i32)).collect();
        let (mut links, crossings) = (path.links().peekable(), self.crossings());
        let mut step = |from: Tile, to: Tile| match links
            .next_if(|it| [it.from, it.to] == [from, to].map(centre))
        {
            Some(step) => {
                let cost = self.links[step.link.index()].cost().into();
                assert!(crossings.contains(&(from, to, cost)), "{step:?}");
                cost
            }
            None if from.0 == to.0 && self.ways.contains(&ivec2(to.1 - from.1, to.2 - from.2)) => {
                self.walk(from, to)
            }
            None => f64::INFINITY,
        };
        tiles.windows(2).map(|it| step(it[0], it[1])).sum()
    }
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!(
        found == expected || (found - expected).abs() < 1e-5 * expected.abs() + 1e-4,
        "{found}, expected {expected}"
    );
}

#[test]
fn maps_searches_and_tile_paths_equal_those_of_dijkstra() {
    for_seeds(300, |rng| {
        let Some(tower) = Tower::new(rng) else { return };
        let goals: Vec<Tile> = (0..rng.choice([1, 1, 1, 3, 20, 150]).unwrap())
            .map(|_| *rng.choice(&tower.free).unwrap())
            .collect();
        let sites: Vec<Site> = goals
            .iter()
            .map(|&it| Site::from(centre(it)).with_cost(rng.i8(-2..3).into()))
            .collect();
        let fields: Vec<_> = goals.iter().map(|&goal| tower.distances(goal, false)).collect();
        let map = tower.domain.map_of(sites.clone()).unwrap();
        let map = if rng.bool() { map.expand() } else { map };
        for &from in &tower.free {
            let to = |goal: usize| fields[goal].get(&from).copied().unwrap_or(f64::INFINITY);
            let by = |goal: usize| to(goal) + f64::from(sites[goal].cost());
            let (least, start) =
                ((0..goals.len()).map(by).fold(f64::INFINITY, f64::min), centre(from));
            assert_near(map.distance(start).map_or(f64::INFINITY, f64::from), least);
            if rng.usize(..tower.free.len()) >= 8 {
                continue;
            }
            let end = centre(goals[0]);
            assert_eq!(tower.domain.can_reach(start, end), Ok(to(0).is_finite()));
            assert_near(tower.domain.distance(start, end).map_or(f64::INFINITY, f64::from), to(0));
            if let Ok(path) = tower.domain.path(start, end) {
                assert_near(path.length().into(), to(0));
                assert_near(tower.price(&path), to(0));
            }
            if least.is_finite() {
                let (path, site) = (map.path(start).unwrap(), map.nearest_site(start).unwrap());
                assert_eq!(path.site(), Some(site));
                assert_near(by(site.index()), least);
                assert_near(tower.price(&path), to(site.index()));
                let last = path.floors().last().unwrap().at(*path.points().last().unwrap());
                assert_eq!(last, centre(goals[site.index()]));
                let next = |&at: &FloorPoint| {
                    Some(map.next_waypoint(at).unwrap()).filter(|&next| next != at)
                };
                let stop = std::iter::successors(Some(start), next).take(2000).last().unwrap();
                assert!(
                    goals.iter().any(|&goal| centre(goal) == stop),
                    "a walk from {start:?} ends at {stop:?}"
                );
            }
        }
    });
}

#[test]
fn a_range_is_from_its_unit_and_regions_follow_the_links() {
    for_seeds(100, |rng| {
        let Some(tower) = Tower::new(rng) else { return };
        let ([unit, other], budget) =
            ([(); 2].map(|()| *rng.choice(&tower.free).unwrap()), f64::from(rng.u8(2..30)));
        let (outward, ranges) = (
            tower.distances(unit, true),
            tower.domain.range_from(centre(unit), budget as f32).unwrap(),
        );
        let inward = [unit, other].map(|goal| tower.distances(goal, false));
        let map = tower.domain.map_of([unit, other].map(centre)).unwrap();
        let regions: BTreeMap<_, _> =
            tower.domain.floors().map(|it| (it.0, map.regions(it.0).unwrap())).collect();
        // Polygons cannot show ground without width, so each tile is judged a little off its centre.
        let is_open =
            |&&(floor, x, y): &&Tile| tower.walk((floor, x, y), (floor, x + 1, y + 1)) <= 6.0;
        for &at in tower.free.iter().filter(is_open) {
            let (floor, point) = (centre(at).floor, centre(at).position + 0.01);
            let cost = outward.get(&at).copied().unwrap_or(f64::INFINITY);
            let mut polygons = ranges.iter().filter(|it| it.0 == floor).flat_map(|it| &it.1);
            let is_in_range = polygons.any(|polygon| polygon.contains(point));
            assert!(
                is_in_range == (cost < budget) || (cost - budget).abs() < 0.2,
                "{at:?} costs {cost}"
            );
            let [a, b] =
                inward.each_ref().map(|field| field.get(&at).copied().unwrap_or(f64::INFINITY));
            let owns =
                |site: usize| regions[&floor][site].iter().any(|polygon| polygon.contains(point));
            assert!(
                [owns(0), owns(1)] == [a < b, b < a] || (a - b).abs() < 0.3,
                "{at:?}: {a} and {b}"
            );
            let nearest = tower.domain.nearest_reachable(centre(unit), floor.at(point));
            assert_eq!(nearest == Ok(point), cost.is_finite());
        }
    });
}
