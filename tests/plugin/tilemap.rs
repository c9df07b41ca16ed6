//! Tilemaps of bevy_ecs_tilemap, against where that crate puts their tiles.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};
use bevy_ecs_tilemap::{
    helpers::hex_grid::neighbors::HexNeighbors, helpers::square_grid::neighbors::Neighbors,
    prelude::*,
};
use bevy_l1_path::{plugin::Rejection, prelude::*};

use crate::{game::*, tile_areas::all_tiles};

const TYPES: [TilemapType; 9] = [
    TilemapType::Square,
    TilemapType::Isometric(IsoCoordSystem::Diamond),
    TilemapType::Isometric(IsoCoordSystem::Staggered),
    TilemapType::Hexagon(HexCoordSystem::Row),
    TilemapType::Hexagon(HexCoordSystem::RowOdd),
    TilemapType::Hexagon(HexCoordSystem::RowEven),
    TilemapType::Hexagon(HexCoordSystem::Column),
    TilemapType::Hexagon(HexCoordSystem::ColumnOdd),
    TilemapType::Hexagon(HexCoordSystem::ColumnEven),
];

const SIZE: TilemapSize = TilemapSize::new(21, 18);

#[derive(Component)]
struct Door;

fn tilemap(game: &mut Game, rules: NavTilemap) -> Entity {
    let sizes = (SIZE, TilemapGridSize::new(16.0, 12.0), TilemapTileSize::new(16.0, 30.0));
    game.spawn((sizes, TilemapType::Square, TilemapAnchor::None, Transform::default(), rules))
}

/// Without the bundle's marker for the renderer, which needs that plugin.
fn tile(game: &mut Game, map: Entity, place: UVec2, texture: u32) -> Entity {
    game.spawn((TilePos::from(place), TilemapId(map), TileTextureIndex(texture)))
}

/// Where bevy_ecs_tilemap has the centre of a tile.
pub fn drawn_center(game: &Game, map: Entity, tile: TilePos) -> Vec2 {
    let local = tile.center_in_world(
        game.get(map),
        game.get(map),
        game.get(map),
        game.get(map),
        game.get(map),
    );
    game.get::<GlobalTransform>(map).transform_point(local.extend(0.0)).xy()
}

/// `None` where it is blocked.
fn cost(game: &mut Game, map: Entity, x: u32, y: u32) -> Option<f32> {
    game.settle();
    game.pathfinder().cost_at(drawn_center(game, map, TilePos::new(x, y))).ok()
}

#[test]
fn walls_follow_the_type_the_anchor_and_the_transform() {
    let (mut game, mut rng) = (Game::new(), fastrand::Rng::with_seed(1));
    let map = tilemap(&mut game, NavTilemap::walls());
    let walls: Vec<UVec2> = all_tiles(SIZE.into()).filter(|_| rng.u8(..3) == 0).collect();
    walls.iter().for_each(|&place| _ = tile(&mut game, map, place, 0));
    let anchors = [
        TilemapAnchor::None,
        TilemapAnchor::Center,
        TilemapAnchor::TopRight,
        TilemapAnchor::Custom(vec2(0.2, -0.4)),
    ];
    for (map_type, anchor) in TYPES.into_iter().flat_map(|it| anchors.map(|anchor| (it, anchor))) {
        let placement =
            at(random_point(&mut rng, 99.0)).with_rotation(Quat::from_rotation_z(rng.f32()));
        game.entity(map).insert((map_type, anchor, placement.with_scale(vec3(-1.5, 2.0, 1.0))));
        game.settle();
        let to_map = game.get::<GlobalTransform>(map).affine().inverse();
        for place in all_tiles(SIZE.into()) {
            let center = drawn_center(&game, map, place.into());
            assert_at(game.pathfinder().tile_center(map, place).unwrap(), center);
            assert_eq!(game.pathfinder().cost_at(center).is_err(), walls.contains(&place));
            // Off the centres too, by that crate's own picking.
            let point = center + random_point(&mut rng, 12.0);
            let local = to_map.transform_point3(point.extend(0.0)).xy();
            let picked = TilePos::from_world_pos(
                &local,
                &SIZE,
                game.get(map),
                game.get(map),
                &map_type,
                &anchor,
            );
            assert_eq!(
                game.pathfinder().tile_at(map, point).ok(),
                picked.map(UVec2::from),
                "{map_type:?}"
            );
        }
        assert_eq!(game.pathfinder().obstacles_of(map, NavPlane::Xy).count(), 1);
    }
}

#[test]
fn steps_are_those_of_that_crates_neighbours() {
    for (seed, map_type) in (0..).zip(TYPES) {
        let (mut game, mut rng) = (Game::new(), fastrand::Rng::with_seed(seed));
        let map = tilemap(&mut game, NavTilemap::default().with_empty(NavTile::Wall));
        let is_hex = matches!(map_type, TilemapType::Hexagon(_));
        let moves = if is_hex { TileMoves::Six } else { TileMoves::Four };
        game.entity(map).insert((map_type, TilemapAnchor::Center, NavTileArea::new(moves)));
        let home = TilePos::new(10, 9);
        let floor = all_tiles(SIZE.into()).filter(|&it| it == UVec2::from(home) || rng.u8(..5) > 0);
        let floor: Vec<TilePos> = floor.map(TilePos::from).collect();
        floor.iter().for_each(|&place| _ = tile(&mut game, map, place.into(), 0));
        game.settle();
        let goal = game.goal(drawn_center(&game, map, home));
        game.settle();

        let (mut found, mut next) = (vec![(home, 0.0)], 0);
        while let Some(&(at, steps)) = found.get(next) {
            let beside: Vec<TilePos> = match map_type {
                TilemapType::Hexagon(system) => {
                    HexNeighbors::get_neighboring_positions(&at, &SIZE, &system)
                        .iter()
                        .copied()
                        .collect()
                }
                TilemapType::Isometric(IsoCoordSystem::Staggered) => {
                    Neighbors::get_staggered_neighboring_positions(&at, &SIZE, false)
                        .iter()
                        .copied()
                        .collect()
                }
                _ => Neighbors::get_square_neighboring_positions(&at, &SIZE, false)
                    .iter()
                    .copied()
                    .collect(),
            };
            for other in beside.into_iter().filter(|it| floor.contains(it)) {
                found.extend(
                    (!found.iter().any(|it| it.0 == other)).then_some((other, steps + 1.0)),
                );
            }
            next += 1;
        }
        assert!(found.len() > 100);
        let mut expected: Vec<(UVec2, f32)> =
            found.into_iter().map(|it| (it.0.into(), it.1)).collect();
        expected.sort_by_key(|(tile, steps)| (steps.to_bits(), tile.y, tile.x));
        assert_eq!(game.pathfinder().tile_range(goal, 1e4, map), Ok(expected), "{map_type:?}");
    }
}

#[test]
fn tiles_that_change_are_local_edits() {
    let mut game = Game::new();
    let rules = NavTilemap::default().with_textures([1], NavTile::Wall).with_textures(2..4, 5.0);
    let map = tilemap(&mut game, rules.with_marker::<Door>(NavTile::Wall));
    game.entity(map).insert(NavTileArea::FREE);
    let [grass, wall, _] =
        [0, 1, 2].map(|texture| tile(&mut game, map, uvec2(texture, 0), texture));
    assert_eq!([0, 1, 2].map(|x| cost(&mut game, map, x, 0)), [Some(1.0), None, Some(5.0)]);

    let is_local = |game: &Game| {
        game.pathfinder().default_area().unwrap().domain().unwrap().edited_parts().is_some()
    };
    game.entity(grass).insert(Door);
    assert_eq!((cost(&mut game, map, 0, 0), is_local(&game)), (None, true));
    game.entity(grass).remove::<Door>();
    assert_eq!(cost(&mut game, map, 0, 0), Some(1.0));
    game.edit::<TileTextureIndex>(grass).0 = 3;
    assert_eq!((cost(&mut game, map, 0, 0), is_local(&game)), (Some(5.0), true));
    game.edit::<TilePos>(wall).y = 17;
    assert_eq!([0, 17].map(|y| cost(&mut game, map, 1, y)), [Some(1.0), None]);

    // A new tile takes the old one's place before that goes.
    let second = tile(&mut game, map, uvec2(1, 17), 1);
    game.settle();
    game.entity(wall).despawn();
    assert_eq!(cost(&mut game, map, 1, 17), None);
    let other = tilemap(&mut game, NavTilemap::default());
    game.edit::<TilemapId>(second).0 = other;
    assert_eq!((cost(&mut game, map, 1, 17), is_local(&game)), (Some(1.0), true));

    // What changes while the tilemap is disabled counts once it is back.
    game.spawn(NavArea::new(square(400.0)));
    game.entity(map).remove::<(NavTileArea, NavArea)>().insert(Disabled);
    game.edit::<TileTextureIndex>(grass).0 = 1;
    assert_eq!(cost(&mut game, map, 0, 0), Some(1.0));
    game.entity(map).remove::<Disabled>();
    assert_eq!(cost(&mut game, map, 0, 0), None);
    game.entity(map).remove::<NavTilemap>();
    assert_eq!([0, 2].map(|x| cost(&mut game, map, x, 0)), [Some(1.0); 2]);
}

#[test]
fn a_plain_tile_with_a_priority_bridges_water() {
    let mut game = Game::new();
    let water = tilemap(&mut game, NavTilemap::default().with_every_tile(f32::INFINITY));
    let bridge = tilemap(&mut game, NavTilemap::default().with_every_tile(1.0).with_priority(1));
    for (map, x) in [(water, 0), (water, 1), (bridge, 1)] {
        tile(&mut game, map, uvec2(x, 0), 0);
    }
    assert_eq!([0, 1].map(|x| cost(&mut game, water, x, 0)), [None, Some(1.0)]);
}

#[test]
fn a_tilemap_without_tiles_is_rejected_and_its_last_grid_stays() {
    let mut game = Game::new();
    let map = tilemap(&mut game, NavTilemap::walls());
    tile(&mut game, map, UVec2::ZERO, 0);
    tile(&mut game, map, uvec2(500, 0), 0);
    game.settle();
    game.edit::<TilemapSize>(map).x = 0;
    game.settle();
    assert!(
        matches!(&game.heard::<NavRejected>()[..], [NavRejected { reason: Rejection::Map(it), .. }] if it.contains("0 by 18"))
    );
    assert_eq!(game.pathfinder().cost_at(Vec2::ZERO), Err(NavError::InsideObstacle));
    *game.edit(map) = SIZE;
    game.settle();
    assert_eq!(game.pathfinder().rejected().count(), 0);
}
