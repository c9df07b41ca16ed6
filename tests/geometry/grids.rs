//! Tile grids with half a tile of clearance against a search on the tiles.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashMap},
};

use bevy_l1_path::{
    Clearance, Domain, Metric, NavError, Obstacle, TileGrid,
    glam::{Affine2, IVec2, Vec2},
};

use crate::scenes::{assert_near, for_seeds};

fn is_free(grid: &TileGrid, tile: IVec2) -> bool {
    tile.min_element() >= 0
        && tile.as_uvec2().cmplt(grid.size()).all()
        && !grid.is_blocked(tile.as_uvec2())
}

/// The cost of one move, which may not cut a corner.
fn move_cost(grid: &TileGrid, from: IVec2, to: IVec2, diagonals: bool) -> Option<f64> {
    let length = from.as_dvec2().distance(to.as_dvec2());
    let is_clear =
        [to, from.with_x(to.x), from.with_y(to.y)].iter().all(|&tile| is_free(grid, tile));
    (is_clear && (length == 1.0 || diagonals && from.chebyshev_distance(to) == 1)).then_some(length)
}

fn search(grid: &TileGrid, start: IVec2, diagonals: bool) -> HashMap<IVec2, f64> {
    let (mut lengths, mut pending) =
        (HashMap::new(), BinaryHeap::from([Reverse((0, start.to_array()))]));
    while let Some(Reverse((bits, tile))) = pending.pop() {
        let (length, tile) = (f64::from_bits(bits), IVec2::from(tile));
        if lengths.contains_key(&tile) {
            continue;
        }
        lengths.insert(tile, length);
        for next in (0..9).map(|i| tile + IVec2::new(i % 3, i / 3) - 1) {
            pending.extend(
                move_cost(grid, tile, next, diagonals)
                    .map(|cost| Reverse(((length + cost).to_bits(), next.to_array()))),
            );
        }
    }
    lengths
}

#[test]
fn lengths_and_tile_paths_match_a_grid_search() {
    for_seeds(500, |rng| {
        let widest = if rng.u8(..8) == 0 { 70 } else { 16 };
        let (width, height, density) = (rng.i32(1..=widest), rng.i32(1..=16), 0.45 * rng.f32());
        let mut grid = TileGrid::new(width as u32, height as u32).unwrap();
        let tiles = (0..width * height).map(|i| IVec2::new(i % width, i / width));
        let (blocked, free): (Vec<IVec2>, Vec<IVec2>) = tiles.partition(|_| rng.f32() < density);
        blocked.iter().for_each(|tile| assert!(grid.set_blocked(tile.as_uvec2(), true)));
        let Some(&goal) = rng.choice(&free) else { return };

        // A mirrored grid, or two, cannot be traced directly and go through the union.
        let tile = [1.0, 1.0, 32.0, 0.1][rng.usize(..4)];
        let transform =
            Affine2::from_scale(Vec2::new(if rng.u8(..4) == 0 { -tile } else { tile }, tile));
        let obstacle = Obstacle::from(grid.clone()).transformed(transform);
        let diagonals = rng.bool();
        let domain = Domain::builder(obstacle.bounds().unwrap())
            .metric(if diagonals { Metric::OCTILE } else { Metric::L1 })
            .clearance(Clearance::Square(tile / 2.0))
            .obstacles(vec![obstacle; rng.usize(1..=2)])
            .build()
            .unwrap();
        let centre = |tile: IVec2| transform.transform_point2(tile.as_vec2() + 0.5);
        let truths = search(&grid, goal, diagonals);
        let map = domain.map(centre(goal)).unwrap();
        let maps = [map.expand(), map];
        blocked.iter().for_each(|&tile| {
            assert_eq!(domain.check(centre(tile)), Err(NavError::InsideObstacle))
        });
        for &start in &free {
            let found = [
                maps[0].path(centre(start)),
                maps[1].path(centre(start)),
                domain.path(centre(start), centre(goal)),
            ];
            let Some(&truth) = truths.get(&start) else {
                assert_eq!(found, [const { Err(NavError::Unreachable) }; 3]);
                continue;
            };
            let paths = found.map(Result::unwrap);
            paths
                .iter()
                .for_each(|path| assert_near(f64::from(path.length() / tile), truth, "the length"));
            let steps = domain.tile_path(&paths[rng.usize(..3)], &grid, transform).unwrap();
            assert_eq!([steps[0], steps[steps.len() - 1]], [start, goal].map(|end| end.as_uvec2()));
            let moves = steps
                .windows(2)
                .map(|step| move_cost(&grid, step[0].as_ivec2(), step[1].as_ivec2(), diagonals));
            assert_near(
                moves.sum::<Option<f64>>().expect("a move is illegal"),
                truth,
                "along the tiles",
            );
        }
    });
}
