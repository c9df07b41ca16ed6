use bevy_l1_path::{
    Domain, Ground, Obstacle, Prices, TileGrid, TileMoves, TileShape,
    glam::{Affine2, UVec2, Vec2, uvec2, vec2},
};
use fastrand::Rng;

use super::search::{Board, all_tiles, center};
use crate::{
    costs::tiles::{any_ground, random_grid},
    scenes::for_seeds,
};

/// Where a grid lies, and how agents move on it.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub shape: TileShape,
    pub moves: TileMoves,
    pub transform: Affine2,
}

impl Layout {
    pub fn any(rng: &mut Rng) -> Self {
        let shape = *rng.choice(TileShape::ALL).unwrap();
        let square = if rng.bool() { TileMoves::Four } else { TileMoves::Eight };
        let sizes = [
            Vec2::ONE,
            vec2(64.0, 32.0),
            vec2(15.0, 17.0),
            vec2(0.866_025_4, 1.0),
            vec2(0.3, -0.7),
        ];
        let size = rng.choice(sizes).unwrap();
        let angle = if rng.u8(..3) == 0 { rng.f32() * 7.0 } else { 0.0 };
        let offset =
            (vec2(rng.f32(), rng.f32()) - 0.5) * size * rng.choice([0.0, 50.0, 2000.0]).unwrap();
        let transform = Affine2::from_scale_angle_translation(size, angle, offset);
        Self { shape, moves: if shape.is_hex() { TileMoves::Six } else { square }, transform }
    }

    pub fn center(&self, tile: UVec2) -> Vec2 {
        self.transform.transform_point2(center(self.shape, tile))
    }

    pub fn walls(&self, rng: &mut Rng) -> TileGrid {
        let grid = TileGrid::new(rng.u32(1..40), rng.u32(1..40)).unwrap();
        let (mut grid, share) = (grid.with_shape(self.shape), rng.f32() * 0.5);
        all_tiles(grid.size()).for_each(|tile| _ = grid.set_blocked(tile, rng.f32() < share));
        grid
    }

    pub fn board(&self, size: UVec2, cost: impl Fn(UVec2) -> f32) -> Board {
        Board::new(self.shape, size, self.moves, cost)
    }

    /// Checks lengths from every tile to one, some tile paths, and a range.
    pub fn check(&self, domain: &Domain, grid: &TileGrid, board: &Board, rng: &mut Rng) {
        let free: Vec<UVec2> = all_tiles(grid.size()).filter(|&tile| board.is_free(tile)).collect();
        let Some(&goal) = rng.choice(&free) else { return };
        let (distances, map) = (board.distances(goal), domain.map(self.center(goal)).unwrap());
        let map = if rng.bool() { map.expand() } else { map };
        let is_whole = !domain.has_costs() && self.moves != TileMoves::Eight;
        let is_right = |found: f64, expected: f64| {
            found == expected || !is_whole && (found - expected).abs() < 1e-5 * expected + 1e-4
        };
        for tile in all_tiles(grid.size()) {
            let (from, expected) =
                (self.center(tile), *distances.get(&tile).unwrap_or(&f64::INFINITY));
            let assert_right = |found: f64| {
                assert!(
                    is_right(found, expected),
                    "{tile} to {goal}: {found}, not {expected}, {self:?}"
                );
            };
            assert_eq!(domain.check(from).is_ok(), board.is_free(tile), "{tile}, {self:?}");
            assert_right(map.distance(from).map_or(f64::INFINITY, f64::from));
            if expected.is_infinite() || rng.usize(..free.len()) >= 8 {
                continue;
            }
            for path in [map.path(from).unwrap(), domain.path(from, self.center(goal)).unwrap()] {
                assert_right(path.length().into());
                let tiles = domain.tile_path(&path, grid, self.transform);
                let tiles = tiles.unwrap_or_else(|error| panic!("{error}: {path:?}, {self:?}"));
                assert_eq!([tiles[0], tiles[tiles.len() - 1]], [tile, goal]);
                assert_right(tiles.windows(2).map(|step| board.step(step[0], step[1])).sum());
            }
        }
        // A whole budget ends on centres under four and six ways, and those are in range.
        let budget = rng.u8(..12);
        let range = map.tile_range(budget.into(), grid, self.transform).unwrap();
        // The range as polygons holds the cells between centres that are well within it.
        let polygons = map.subdivision().unwrap().range(budget.into()).unwrap();
        for _ in 0..20 {
            let point = self.center(goal)
                + self.transform.transform_vector2(vec2(rng.f32(), rng.f32()) * 8.0 - 4.0);
            let gap = map.distance(point).map_or(f32::INFINITY, |it| it - f32::from(budget));
            let is_inside = polygons.iter().any(|it| it.contains(point));
            let is_near_a_wall =
                domain.walls_near(point, 4.0 * domain.tolerance()).is_ok_and(|it| !it.is_empty());
            assert!(
                is_inside == (gap < 0.0) || gap.abs() < 0.1 || is_near_a_wall,
                "{point}, {self:?}"
            );
        }
        assert!(range.is_sorted_by_key(|it| it.1));
        assert!(range.iter().all(|it| is_right(it.1.into(), distances[&it.0])));
        let within =
            |slack: f64| distances.values().filter(|&&it| it <= f64::from(budget) + slack).count();
        assert!((within(1e-5)..=within(2e-3)).contains(&range.len()), "{budget}, {self:?}");
    }
}

fn cost_of(grid: &TileGrid, prices: &Prices, tile: UVec2) -> f32 {
    match grid.ground(tile) {
        _ if grid.is_blocked(tile) => f32::INFINITY,
        ground if *ground == Ground::PLAIN => prices.plain(),
        ground => prices.of(ground),
    }
}

#[test]
fn lengths_tile_paths_and_ranges_equal_a_breadth_first_search() {
    for_seeds(400, |rng| {
        let layout = Layout::any(rng);
        let grid = layout.walls(rng);
        let domain = Domain::on_tiles(grid.clone(), layout.transform, layout.moves).unwrap();
        let board = layout.board(grid.size(), |tile| cost_of(&grid, &Prices::default(), tile));
        layout.check(&domain.build().unwrap(), &grid, &board, rng);
    });
}

#[test]
fn with_costs_and_a_layer_above_they_equal_dijkstra() {
    for_seeds(400, |rng| {
        let layout = Layout::any(rng);
        let grid = random_grid(rng).with_shape(layout.shape);
        let prices = match rng.u8(..4) {
            0 => Prices::default().with("water", 0.8).with_plain(f32::INFINITY),
            _ => Prices::default(),
        };
        let mut bridges =
            TileGrid::new(grid.size().x, grid.size().y).unwrap().with_shape(layout.shape);
        let share = rng.choice([0.0, 0.3]).unwrap();
        all_tiles(grid.size())
            .filter(|_| rng.f32() < share)
            .for_each(|it| _ = bridges.set_ground(it, 0.6));
        let domain = Domain::on_tiles(grid.clone(), layout.transform, layout.moves)
            .unwrap()
            .prices(prices.clone())
            .obstacle(
                Obstacle::from(bridges.clone()).transformed(layout.transform).with_priority(1),
            );
        let board = layout.board(grid.size(), |tile| {
            let is_bridged = !grid.is_blocked(tile) && *bridges.ground(tile) != Ground::PLAIN;
            cost_of(if is_bridged { &bridges } else { &grid }, &prices, tile)
        });
        layout.check(&domain.build().unwrap(), &grid, &board, rng);
    });
}

#[test]
fn a_crate_takes_its_tile_and_a_fence_its_step() {
    for_seeds(200, |rng| {
        let layout = Layout::any(rng);
        let (grid, mut shapes, mut taken) = (layout.walls(rng), Vec::new(), Vec::new());
        let any_tile = |rng: &mut Rng| uvec2(rng.u32(..grid.size().x), rng.u32(..grid.size().y));
        for _ in 0..rng.u8(..30) {
            let (tile, ground) = (any_tile(rng), rng.choice([3.0, f32::INFINITY]).unwrap());
            let (radius, turn) = (0.05 + 0.25 * rng.f32(), rng.f32());
            let corner =
                |i: u8| center(layout.shape, tile) + Vec2::from_angle(turn + f32::from(i)) * radius;
            let shape = Obstacle::polygon((0..6).map(corner));
            shapes.push(if ground.is_finite() { shape.with_ground(ground) } else { shape });
            taken.push((tile, ground));
        }
        let mut board = layout.board(grid.size(), |tile| {
            let on_top = taken.iter().filter(|it| it.0 == tile).map(|it| it.1);
            on_top.fold(cost_of(&grid, &Prices::default(), tile), f32::max)
        });
        for _ in 0..if layout.shape.is_hex() { 0 } else { rng.u8(..40) } {
            let tile = any_tile(rng);
            let Some(other) = rng.choice(board.beside(tile)) else { continue };
            let beyond = grid.tile_polygon(other);
            let mut side = grid.tile_polygon(tile).outer().to_vec();
            side.retain(|corner| beyond.outer().contains(corner));
            shapes.push(Obstacle::wall(side, rng.choice([0.0, 0.1]).unwrap()));
            board.add_fence([tile, other]);
        }
        let domain = Domain::on_tiles(grid.clone(), layout.transform, layout.moves).unwrap();
        let domain =
            domain.obstacles(shapes.into_iter().map(|it| it.transformed(layout.transform)));
        layout.check(&domain.build().unwrap(), &grid, &board, rng);
    });
}

#[test]
fn edits_of_tiles_are_local_and_as_right() {
    for_seeds(100, |rng| {
        let (layout, has_costs) = (Layout::any(rng), rng.bool());
        let mut grid = layout.walls(rng);
        grid.set_ground(UVec2::ZERO, if has_costs { 2.0 } else { 1.0 });
        let mut editor =
            Domain::on_tiles(grid.clone(), layout.transform, layout.moves).unwrap().editor();
        let id = editor.obstacles().next().unwrap().0;
        editor.build().unwrap();
        for _ in 0..8 {
            let tile = uvec2(rng.u32(..grid.size().x), rng.u32(..grid.size().y));
            grid.set_blocked(tile, !grid.is_blocked(tile));
            if has_costs && tile != UVec2::ZERO {
                grid.set_ground(tile, any_ground(rng));
            }
            editor.replace(id, Obstacle::from(grid.clone()).transformed(layout.transform));
            let domain = editor.build().unwrap();
            assert!(domain.edited_parts().is_some(), "{layout:?}");
            let board = layout.board(grid.size(), |tile| cost_of(&grid, &Prices::default(), tile));
            layout.check(&domain, &grid, &board, rng);
        }
    });
}

#[test]
fn a_grid_covers_its_tiles_and_nothing_else() {
    for_seeds(100, |rng| {
        let layout = Layout::any(rng);
        let grid = layout.walls(rng);
        let (obstacle, bounds) = (Obstacle::from(grid.clone()), grid.bounds());
        let polygons = obstacle.polygons();
        let free = Domain::builder(bounds.grown(1.0)).obstacle(obstacle).build().unwrap();
        for tile in all_tiles(grid.size()) {
            let (middle, outline) = (center(layout.shape, tile), grid.tile_polygon(tile));
            assert_eq!(grid.center(tile), middle);
            assert_eq!(outline.outer().len(), if layout.shape.is_hex() { 6 } else { 4 });
            for &corner in outline.outer() {
                let inside = middle.lerp(corner, 0.98);
                assert!(bounds.contains(corner));
                assert_eq!(grid.tile_at(inside), Some(tile));
                assert_ne!(grid.tile_at(middle.lerp(corner, 1.02)), Some(tile));
                assert_eq!(free.check(inside).is_err(), grid.is_blocked(tile));
                assert_eq!(polygons.iter().any(|it| it.contains(inside)), grid.is_blocked(tile));
            }
        }
    });
}
