//! Tiles with costs against Dijkstra, in which a step pays for the dearest tile that it touches.

use std::{cmp::Reverse, collections::BinaryHeap};

use bevy_l1_path::{
    Clearance, Domain, Ground, Metric, Prices, TileGrid,
    glam::{Affine2, IVec2, UVec2, ivec2, uvec2},
};
use fastrand::Rng;

use crate::scenes::for_seeds;

pub fn any_ground(rng: &mut Rng) -> Ground {
    match rng.u8(..8) {
        0 => Ground::named("water", f32::INFINITY),
        1 | 2 => Ground::PLAIN,
        _ => rng.choice([0.5, 0.7, 2.0, 4.0, 100.0]).unwrap().into(),
    }
}

/// Single tiles, patches and roads one tile wide.
pub fn random_grid(rng: &mut Rng) -> TileGrid {
    let size = uvec2(rng.u32(2..40), rng.u32(2..40));
    let (mut grid, most) =
        (TileGrid::new(size.x, size.y).unwrap(), rng.choice([1, 4, 20]).unwrap());
    for _ in 0..rng.u32(1..2 + size.element_product() / most) {
        let (first, ground) = (uvec2(rng.u32(..size.x), rng.u32(..size.y)), any_ground(rng));
        let (sides, is_wall) =
            (uvec2(rng.u32(1..=most), rng.u32(1..=most.min(3))), rng.u8(..8) == 0);
        let sides = if rng.bool() { sides } else { uvec2(sides.y, sides.x) };
        for tile in (0..sides.element_product()).map(|it| first + uvec2(it % sides.x, it / sides.x))
        {
            grid.set_blocked(tile, is_wall);
            grid.set_ground(tile, ground.clone());
        }
    }
    grid
}

pub struct Field<'a> {
    pub grid: &'a TileGrid,
    pub prices: &'a Prices,
}

impl Field<'_> {
    pub fn step(&self, from: IVec2, to: IVec2) -> f64 {
        let cost = |tile: IVec2| match UVec2::try_from(tile) {
            Ok(tile) if tile.cmplt(self.grid.size()).all() && !self.grid.is_blocked(tile) => {
                let ground = self.grid.ground(tile);
                if *ground == Ground::PLAIN { self.prices.plain() } else { self.prices.of(ground) }
            }
            _ => f32::INFINITY,
        };
        let touched = [from, to, from.with_x(to.x), from.with_y(to.y)];
        f64::from(touched.map(cost).into_iter().fold(0.0, f32::max))
            * (to - from).as_dvec2().length()
    }

    /// By tile, row by row.
    fn distances(&self, goal: IVec2, ways: &[IVec2]) -> Vec<f64> {
        let index = |tile: IVec2| (tile.y * self.grid.size().x as i32 + tile.x) as usize;
        let mut distances = vec![f64::INFINITY; self.grid.size().element_product() as usize];
        let mut pending = BinaryHeap::from([(Reverse(0), goal.to_array())]);
        while let Some((Reverse(bits), tile)) = pending.pop() {
            let (distance, tile) = (f64::from_bits(bits), IVec2::from(tile));
            if distance.is_finite() && distance < distances[index(tile)] {
                distances[index(tile)] = distance;
                let onward = |way: &IVec2| distance + self.step(tile, tile + way);
                pending.extend(
                    ways.iter().map(|way| (Reverse(onward(way).to_bits()), (tile + way).into())),
                );
            }
        }
        distances
    }
}

#[test]
fn costs_and_tile_paths_equal_those_of_dijkstra() {
    for_seeds(300, |rng| {
        let (grid, is_octile) = (random_grid(rng), rng.bool());
        let prices = match rng.u8(..4) {
            0 => Prices::default().with("water", 0.8).with_plain(f32::INFINITY),
            1 => Prices::default().with("water", 1.0),
            _ => Prices::default(),
        };
        let domain = Domain::builder(grid.bounds())
            .metric(if is_octile { Metric::OCTILE } else { Metric::L1 })
            .clearance(Clearance::Square(0.5))
            .prices(prices.clone())
            .obstacle(grid.clone())
            .build()
            .unwrap();
        let (field, size) = (Field { grid: &grid, prices: &prices }, grid.size().as_ivec2());
        let tiles = (0..size.element_product()).map(|it| ivec2(it % size.x, it / size.x));
        let free: Vec<IVec2> = tiles.filter(|&tile| field.step(tile, tile) == 0.0).collect();
        let Some(&goal) = rng.choice(&free) else { return };
        let ways = [IVec2::X, IVec2::ONE].into_iter().take(1 + usize::from(is_octile));
        let ways: Vec<IVec2> = ways.flat_map(|way| [way, way.perp(), -way, -way.perp()]).collect();
        let (distances, centre) =
            (field.distances(goal, &ways), |tile: IVec2| tile.as_vec2() + 0.5);
        let map = domain.map(centre(goal)).unwrap();
        for &tile in &free {
            let expected = distances[(tile.y * size.x + tile.x) as usize];
            let assert_right = |found: f64| {
                let is_right =
                    found == expected || (found - expected).abs() < 1e-5 * expected + 1e-4;
                assert!(is_right, "from {tile} to {goal}: {found}, expected {expected}");
            };
            assert_right(map.distance(centre(tile)).map_or(f64::INFINITY, f64::from));
            if expected.is_infinite() || rng.usize(..free.len()) >= 6 {
                continue;
            }
            for path in [map.path(centre(tile)), domain.path(centre(tile), centre(goal))] {
                let path = path.unwrap();
                assert_right(path.length().into());
                let walked = domain.tile_path(&path, &grid, Affine2::IDENTITY);
                let walked = walked.unwrap_or_else(|error| panic!("{error}: {path:?}"));
                assert_right(
                    walked
                        .windows(2)
                        .map(|it| field.step(it[0].as_ivec2(), it[1].as_ivec2()))
                        .sum(),
                );
            }
        }
    });
}
