//! Points of free tiles that are not their centres, which beside a wall lie outside free space.

use bevy_l1_path::{
    Domain, NavError, NavPath, TileGrid, TileMoves,
    glam::{Affine2, UVec2, Vec2, uvec2, vec2},
};

use super::{random::Layout, search::all_tiles};
use crate::{costs::tiles::random_grid, scenes::for_seeds};

#[test]
fn a_point_beside_a_corridor_counts_as_the_nearest_point_of_its_middle() {
    let mut grid = TileGrid::new(6, 2).unwrap();
    (0..6).for_each(|x| _ = grid.set_blocked(uvec2(x, 1), true));
    let domain =
        Domain::on_tiles(grid, Affine2::IDENTITY, TileMoves::Four).unwrap().build().unwrap();
    let goal = vec2(5.5, 0.5);
    let map = domain.map(vec2(5.7, 0.4)).unwrap();
    for (point, distance) in [((1.5, 0.6), 4.0), ((1.75, 0.4), 3.75), ((0.1, 0.9), 5.0)] {
        assert_eq!(map.distance(point.into()), Ok(distance));
        assert_eq!(domain.distance(goal, point.into()), Ok(distance));
        assert_eq!(domain.check(point.into()), Err(NavError::InsideObstacle));
    }
    assert_eq!(map.next_waypoint(vec2(1.5, 0.6)), Ok(goal));
    assert_eq!(map.path(vec2(1.5, 0.9)).unwrap().points(), [vec2(1.5, 0.9), vec2(1.5, 0.5), goal]);
    assert_eq!(map.distance(vec2(1.5, 1.1)), Err(NavError::InsideObstacle));
}

#[test]
fn every_point_of_a_free_tile_has_the_answers_of_its_tile() {
    for_seeds(300, |rng| {
        let layout = Layout::any(rng);
        let grid = if rng.bool() { layout.walls(rng) } else { random_grid(rng) };
        let grid = grid.with_shape(layout.shape);
        let builder = Domain::on_tiles(grid.clone(), layout.transform, layout.moves).unwrap();
        let domain = builder.build().unwrap();
        let cost =
            |tile| if grid.is_blocked(tile) { f32::INFINITY } else { grid.ground(tile).cost() };
        let tiles: Vec<UVec2> = all_tiles(grid.size()).collect();
        let free: Vec<UVec2> = tiles.iter().copied().filter(|&it| cost(it).is_finite()).collect();
        let Some(&goal) = rng.choice(&free) else { return };
        let distances = layout.board(grid.size(), cost).distances(goal);
        let dearest = free.iter().map(|&tile| cost(tile)).fold(0.0, f32::max);
        let point_on = |tile: UVec2, rng: &mut fastrand::Rng| {
            let outline = grid.tile_polygon(tile);
            let corners = outline.outer();
            let side = rng.usize(..corners.len());
            let edge = corners[side].lerp(corners[(side + 1) % corners.len()], rng.f32());
            layout.transform.transform_point2(grid.center(tile).lerp(edge, 0.97 * rng.f32()))
        };
        let assert_on_free_tiles = |path: &NavPath| {
            for (step, share) in
                path.points().windows(2).flat_map(|it| (0..=20u8).map(move |n| (it, n)))
            {
                let point = step[0].lerp(step[1], f32::from(share) / 20.0);
                let local = layout.transform.inverse().transform_point2(point);
                let mut near =
                    [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y].map(|it| local + 0.02 * it).into_iter();
                let is_free = |it| grid.tile_at(it).is_some_and(|tile| cost(tile).is_finite());
                assert!(near.any(is_free), "{local} of {path:?}, {layout:?}");
            }
        };
        let map = domain.map(layout.center(goal)).unwrap();
        for _ in 0..20 {
            let tile = *rng.choice(&tiles).unwrap();
            let (from, to) = (point_on(tile, rng), point_on(goal, rng));
            let Some(&expected) = distances.get(&tile) else {
                let is_unreachable = map.distance(from).unwrap_err() == NavError::Unreachable;
                assert_eq!(is_unreachable, cost(tile).is_finite(), "{from}, {layout:?}");
                continue;
            };
            let path = map.path(from).unwrap();
            assert!(
                (path.length() - expected as f32).abs() <= 1.001 * dearest,
                "{from}, {layout:?}"
            );
            assert_eq!(map.distance(from), Ok(path.length()));
            assert_eq!(map.next_waypoint(from).map(drop), Ok(()));
            assert_eq!(domain.connected(from, to), Ok(true));
            let between = domain.path(from, to).unwrap();
            let oriented = domain.orient(&between);
            let oriented = oriented.unwrap_or_else(|it| panic!("{it}: {between:?}, {layout:?}"));
            for path in [&between, &oriented] {
                assert_eq!([path.points()[0], *path.points().last().unwrap()], [from, to]);
            }
            [&path, &between, &oriented].into_iter().for_each(assert_on_free_tiles);
            let walked = domain.tile_path(&between, &grid, layout.transform).unwrap();
            assert_eq!([walked[0], walked[walked.len() - 1]], [tile, goal]);
        }
    });
}
