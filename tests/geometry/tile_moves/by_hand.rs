use bevy_l1_path::{
    Bounds, BuildError, Clearance, Domain, Floor, Link, LinkedDomain, Metric, NavError, Obstacle,
    TileGrid, TileMoves, TileShape,
    glam::{Affine2, Vec2, uvec2, vec2},
};

fn open(shape: TileShape, width: u32, height: u32) -> TileGrid {
    TileGrid::new(width, height).unwrap().with_shape(shape)
}

#[test]
fn moves_that_cannot_work_are_refused_with_their_cause() {
    let start = |shape, transform, moves| Domain::on_tiles(open(shape, 4, 4), transform, moves);
    let (hex, square, plain) = (TileShape::HexRowOdd, TileShape::Rectangle, Affine2::IDENTITY);
    for (shape, moves) in
        [(hex, TileMoves::Four), (hex, TileMoves::Eight), (square, TileMoves::Six)]
    {
        assert_eq!(start(shape, plain, moves).err(), Some(BuildError::BadTileMoves(moves, shape)));
    }
    for size in [vec2(0.0, 1.0), Vec2::NAN, Vec2::INFINITY] {
        let refusal = start(square, Affine2::from_scale(size), TileMoves::Four).err();
        assert_eq!(refusal, Some(BuildError::BadTileSize));
    }
    let wide = start(square, plain, TileMoves::Four).unwrap().clearance(Clearance::Round(0.1));
    assert_eq!(wide.build().err(), Some(BuildError::ClearanceOnTiles));
    let far = start(hex, Affine2::from_translation(Vec2::splat(3e6)), TileMoves::Six).unwrap();
    assert_eq!(far.build().err(), Some(BuildError::TilesTooSmall));
    for (size, side) in [(1.0, 1e5), (1e-20, 1e18)] {
        let metric = Metric::tiles(TileMoves::Four, square, Affine2::from_scale(Vec2::splat(size)));
        let huge =
            Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(side))).metric(metric.unwrap());
        assert_eq!(huge.build().err(), Some(BuildError::TilesTooSmall));
    }
}

#[test]
fn a_metric_of_tiles_counts_steps_and_reads_back() {
    let scale = Affine2::from_scale(vec2(64.0, 32.0));
    let metric = Metric::tiles(TileMoves::Four, TileShape::Diamond, scale).unwrap();
    assert_eq!(metric.to_string(), "four:32,-16,32,16,32,16");
    assert_eq!(metric.to_string().parse(), Ok(metric.clone()));
    assert_eq!([vec2(32.0, 16.0), vec2(64.0, 0.0)].map(|it| metric.length(it)), [1.0, 2.0]);
    assert_eq!(metric.tile_center(vec2(60.0, 28.0)), vec2(64.0, 32.0));
    assert_eq!(
        metric.orientations(),
        [vec2(2.0, 1.0), vec2(-2.0, 1.0)].map(|it| it.as_dvec2().normalize().as_vec2())
    );
    for text in ["six:1,0,0,1", "six:1,0,2,0,0,0", "five:1,0,0,1,0,0", "four:1,0,0,1,nan,0"] {
        assert!(text.parse::<Metric>().is_err(), "{text}");
    }
}

#[test]
fn a_thin_wall_among_hexagons_is_never_crossed() {
    let grid = open(TileShape::HexRowOdd, 6, 3);
    let wall = Obstacle::wall([vec2(2.2, -1.0), vec2(2.2, 9.0)], 0.0);
    let domain = Domain::on_tiles(grid.clone(), Affine2::IDENTITY, TileMoves::Six).unwrap();
    let domain = domain.obstacle(wall).build().unwrap();
    let [left, right] = [uvec2(0, 1), uvec2(5, 1)].map(|tile| grid.center(tile));
    assert_eq!(domain.distance(left, right), Err(NavError::Unreachable));
}

#[test]
fn a_post_on_a_corner_blocks_only_the_steps_across_it() {
    let grid = open(TileShape::Rectangle, 2, 2);
    let domain = Domain::on_tiles(grid, Affine2::IDENTITY, TileMoves::Eight).unwrap();
    let domain = domain.obstacle(Bounds::new(Vec2::splat(0.9), Vec2::splat(1.1))).build().unwrap();
    assert_eq!(domain.distance(vec2(0.5, 0.5), vec2(1.5, 1.5)), Ok(2.0));
    assert_eq!(domain.nearest_free(vec2(0.9, 0.8)), Ok(vec2(0.5, 0.5)));
}

#[test]
fn a_range_far_beyond_its_grid_costs_no_more_than_the_grid() {
    let domain = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(1e6))).build().unwrap();
    let map = domain.map(vec2(500.5, 0.5)).unwrap();
    let range = map.tile_range(1e9, &open(TileShape::Rectangle, 2, 1), Affine2::IDENTITY);
    assert_eq!(range, Ok(vec![(uvec2(1, 0), 499.0), (uvec2(0, 0), 500.0)]));
}

#[test]
fn links_cost_steps_too() {
    let (grid, scale) =
        (open(TileShape::HexColumnEven, 30, 4), Affine2::from_scale(vec2(0.2, 0.1)));
    let at = |x| Floor::GROUND.at(scale.transform_point2(grid.center(uvec2(x, 1))));
    let domain = Domain::on_tiles(grid.clone(), scale, TileMoves::Six).unwrap().build().unwrap();
    let linked = LinkedDomain::from(domain).with_links([Link::new(at(2), at(27), 20.0)]).unwrap();
    assert_eq!(linked.distance(at(0), at(29)), Ok(24.0));
    let path = linked.map(at(29)).unwrap().path(at(0)).unwrap();
    let columns: Vec<u32> =
        linked.tile_path(&path, &grid, scale).unwrap().iter().map(|it| it.1.x).collect();
    assert_eq!(columns, [0, 1, 2, 27, 28, 29]);
}
