//! Tiles under and over zones, against a plain list of what each tile costs.

use bevy_l1_path::{
    Bounds, Clearance, Domain, Ground, Obstacle, Prices, TileGrid,
    glam::{Affine2, UVec2, Vec2, uvec2, vec2},
};

use crate::scenes::for_seeds;

const SIDE: u32 = 8;

fn all_tiles() -> impl Iterator<Item = UVec2> {
    (0..SIDE * SIDE).map(|index| uvec2(index % SIDE, index / SIDE))
}

/// The zones' corners are worked out in `f32`, so they miss those of the tiles by a rounding either way.
#[test]
fn zones_that_touch_tiles_leave_them_their_cost_and_their_clearance() {
    for_seeds(400, |rng| {
        let width = rng.choice([2.4, 0.3, 16.0, 0.1 + 9.0 * rng.clone().f32()]).unwrap();
        let angle = if rng.u8(..3) == 0 { 7.0 * rng.f32() } else { 0.0 };
        let origin = vec2(rng.f32(), rng.f32()) * width * rng.choice([0.0, 3.0, 30.0]).unwrap();
        let place = Affine2::from_scale_angle_translation(Vec2::splat(width), angle, origin);
        let plain = rng.choice([1.0, 3.0]).unwrap();

        let mut grid = TileGrid::new(SIDE, SIDE).unwrap();
        let mut claims: Vec<(UVec2, i32, f32)> = Vec::new();
        for tile in all_tiles() {
            if rng.u8(..5) == 0 {
                let cost = rng.choice([0.7, 1.0, 9.0, f32::INFINITY]).unwrap();
                grid.set_ground(tile, cost);
                claims.push((tile, 0, cost));
            }
        }
        let mut shapes = vec![Obstacle::from(grid).transformed(place)];
        for _ in 0..rng.u8(1..5) {
            let min = uvec2(rng.u32(..SIDE), rng.u32(..SIDE));
            let max = (min + uvec2(rng.u32(1..4), rng.u32(1..4))).min(UVec2::splat(SIDE));
            let (cost, priority) = (rng.choice([0.5, 1.0, 2.0]).unwrap(), rng.i32(-1..3));
            let corners = Bounds::new(min.as_vec2(), max.as_vec2()).corners();
            let zone = Obstacle::polygon(corners.map(|corner| place.transform_point2(corner)));
            shapes.push(zone.with_ground(cost).with_priority(priority));
            let covered = all_tiles().filter(|tile| tile.cmpge(min).all() && tile.cmplt(max).all());
            claims.extend(covered.map(|tile| (tile, priority, cost)));
        }
        let cost_of = |tile: UVec2| {
            let own = claims.iter().filter(|claim| claim.0 == tile);
            own.max_by_key(|claim| (claim.1, claim.2.to_bits())).map_or(plain, |claim| claim.2)
        };

        let is_round = angle != 0.0 || rng.bool();
        let size = rng.choice([0.2, 0.5, 0.8]).unwrap();
        let body = if is_round { Clearance::Round } else { Clearance::Square };
        let domain = Domain::builder(shapes[0].bounds().unwrap().grown(2.0 * width))
            .clearance(body(size * width))
            .prices(Prices::default().with_plain(plain))
            .obstacles(shapes)
            .build()
            .unwrap();
        for _ in 0..300 {
            let point = 1.0 + vec2(rng.f32(), rng.f32()) * (SIDE - 2) as f32;
            let dearest_within = |reach: f32| {
                let is_overlapped = |tile: &UVec2| {
                    let gap = ((tile.as_vec2() + 0.5 - point).abs() - 0.5).max(Vec2::ZERO);
                    reach > if is_round { gap.length() } else { gap.max_element() }
                };
                all_tiles().filter(is_overlapped).map(cost_of).fold(0.0, f32::max)
            };
            let found = domain.cost_at(place.transform_point2(point)).unwrap_or(f32::INFINITY);
            let expected = dearest_within(0.98 * size)..=dearest_within(1.02 * size);
            assert!(expected.contains(&found), "{found} at {point}, not in {expected:?}");
        }
    });
}

#[test]
fn a_tile_of_cost_one_costs_one_until_it_is_made_plain() {
    let mut grid = TileGrid::new(4, 1).unwrap();
    (0..4).for_each(|x| _ = grid.set_ground(uvec2(x, 0), 1.0));
    let across = |domain: &Domain| domain.distance(vec2(0.0, 0.5), vec2(4.0, 0.5)).map(f32::round);
    let builder = Domain::builder(grid.bounds());
    assert!(!builder.clone().obstacle(grid.clone()).build().unwrap().has_costs());

    let river = builder.clone().zone(grid.bounds(), f32::INFINITY);
    let bridge = Obstacle::from(grid.clone()).with_priority(1);
    assert_eq!(across(&river.obstacle(bridge).build().unwrap()), Ok(4.0));

    let mut editor = builder.prices(Prices::default().with_plain(3.0)).editor();
    let id = editor.insert(grid.clone());
    assert_eq!(across(&editor.build().unwrap()), Ok(4.0));
    grid.set_ground(uvec2(1, 0), Ground::PLAIN);
    assert!(grid.ground(uvec2(1, 0)).is_plain() && !grid.ground(uvec2(2, 0)).is_plain());
    editor.replace(id, grid);
    let domain = editor.build().unwrap();
    assert_eq!(across(&domain), Ok(6.0));
    assert_eq!([1.5, 2.5].map(|x| domain.ground_at(vec2(x, 0.5)).unwrap().cost()), [3.0, 1.0]);
}

#[test]
fn a_tile_of_cost_one_is_dearer_than_a_road_that_comes_and_goes() {
    let mut grid = TileGrid::new(4, 1).unwrap();
    grid.set_ground(uvec2(1, 0), 1.0);
    grid.set_ground(uvec2(3, 0), 2.0);
    let mut editor = Domain::builder(grid.bounds()).obstacle(grid.clone()).editor();
    let costs = |domain: Domain| [0.5, 1.5].map(|x| domain.cost_at(vec2(x, 0.5)).unwrap());
    assert_eq!(costs(editor.build().unwrap()), [1.0, 1.0]);
    let road = editor.insert(Obstacle::from(grid.bounds()).with_ground(0.5));
    assert_eq!(costs(editor.build().unwrap()), [0.5, 1.0]);
    editor.remove(road);
    assert_eq!(costs(editor.build().unwrap()), [1.0, 1.0]);
}
