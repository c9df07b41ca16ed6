//! Where a Tiled map's cells and shapes lie when its pictures differ from its grid.

use bevy::prelude::*;
use bevy_ecs_tiled::prelude::*;
use bevy_l1_path::prelude::*;

use super::{Files, complaints, cost, tiled::load, tmx::*};
use crate::{game::*, tile_areas::all_tiles, tilemap::drawn_center};

const ANCHORS: [TilemapAnchor; 11] = [
    TilemapAnchor::None,
    TilemapAnchor::Center,
    TilemapAnchor::BottomLeft,
    TilemapAnchor::BottomCenter,
    TilemapAnchor::BottomRight,
    TilemapAnchor::CenterLeft,
    TilemapAnchor::CenterRight,
    TilemapAnchor::TopLeft,
    TilemapAnchor::TopCenter,
    TilemapAnchor::TopRight,
    TilemapAnchor::Custom(vec2(0.2, -0.4)),
];

/// A layer of an infinite map, with the same tiles as [`tiles`] has, left of the origin and above it.
fn chunked(attributes: &str, rows: &str) -> String {
    let id = |index: usize| rows.split(' ').nth(index / 16)?.chars().nth(index % 16);
    let ids: Vec<String> = (0..256).map(|index| id(index).unwrap_or('0').into()).collect();
    let chunk =
        format!(r#"<chunk x="-16" y="-16" width="16" height="16">{}</chunk>"#, ids.join(","));
    format!(
        r#"<layer {attributes} width="3" height="3"><data encoding="csv">{chunk}</data></layer>"#
    )
}

#[test]
fn large_tiles_and_backdrops_leave_the_cells_where_the_ground_is_drawn() {
    for (kind, cell) in [(ORTHOGONAL, [32, 32]), (ISOMETRIC, [64, 32]), (HEXAGONAL, [32, 32])] {
        for is_infinite in [0, 1] {
            let layer = [tiles, chunked][is_infinite];
            let parts = [
                tileset(1, [192, 96], ""),
                tileset(2, cell, ""),
                tileset(3, [cell[0], 64], ""),
                tileset(4, [96, 128], r#"<tileoffset x="-32" y="6"/>"#),
                layer(r#"name="Sky" offsetx="-20" offsety="9""#, "000 000 100"),
                layer(r#"name="Ground""#, "222 222 222"),
                group(r#"name="Walls""#, &[layer(r#"name="Trees""#, "004 030 000")]),
            ];
            let kind = format!(r#"{kind} infinite="{is_infinite}""#);
            let files = files_with(&map(&kind, [3, 3], &parts));
            let (mut game, map) = load(&files, NAME, (walls(), NavTileArea::FREE));
            for anchor in ANCHORS {
                *game.edit(map) = anchor;
                game.settle();
                assert_trees_block_their_cells(&mut game, map, &format!("{kind} at {anchor:?}"));
            }
        }
    }
}

fn assert_trees_block_their_cells(game: &mut Game, map: Entity, case: &str) {
    let ground = named(game, "Ground");
    let ground = game.get::<Children>(ground)[1];
    let lowest = game.get::<TilemapSize>(ground).y - 3;
    for place in all_tiles(uvec2(3, 3)) {
        let tile = place + uvec2(0, lowest);
        let center = drawn_center(game, ground, tile.into());
        assert_at(game.pathfinder().tile_center(map, tile).unwrap(), center);
        let is_tree = [uvec2(1, 1), uvec2(2, 2)].contains(&place);
        for step in [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y] {
            assert_eq!(cost(game, center + 15.0 * step).is_none(), is_tree, "{place} in {case}");
        }
    }
}

#[test]
fn the_area_is_the_map_whatever_lies_on_its_lowest_layer() {
    let lowest = [
        (tileset(2, [96, 96], ""), r#"name="Sky""#),
        (tileset(2, [32, 32], ""), r#"name="Sky" offsetx="13" offsety="-40""#),
        (tileset(2, [32, 32], r#"<tileoffset x="5" y="16"/>"#), r#"name="Sky""#),
    ];
    for (own, attributes) in lowest {
        let parts = [
            tileset(1, [32, 32], ""),
            own,
            tiles(attributes, "000 000 200"),
            tiles(r#"name="Ground""#, "111 111 111"),
        ];
        let files = files_with(&map(ORTHOGONAL, [3, 3], &parts));
        for rules in [NavTiled::default(), NavTiled::default().within_layer("Ground")] {
            let (game, _) = play(&files, rules);
            let bounds = game.pathfinder().default_area().unwrap().domain().unwrap().bounds();
            assert_eq!(bounds, Bounds::new(Vec2::ZERO, Vec2::splat(96.0)));
        }
    }
}

#[test]
fn a_tall_tile_blocks_its_cell_on_a_map_without_ground() {
    let parts = [tileset(1, [32, 64], ""), tiles(r#"name="Walls""#, "000 010 000")];
    let (game, _) = play(&files_with(&map(ORTHOGONAL, [3, 3], &parts)), walls());
    let blocked = [1.0, 31.0, 33.0, 63.0, 65.0].map(|y| cost(&game, vec2(48.0, y)).is_none());
    assert_eq!(blocked, [false, false, true, true, false]);
}

const ISOMETRIC_GRID: &str = r#"<grid orientation="isometric" width="64" height="32"/>"#;

/// The corners of the one wall, rounded and sorted.
fn corners(game: &Game) -> Vec<[i32; 2]> {
    let walls = game.pathfinder().default_area().unwrap().obstacles().iter();
    let walls: Vec<NavPolygon> = walls.flat_map(Obstacle::polygons).collect();
    assert_eq!(walls.len(), 1);
    let mut corners: Vec<[i32; 2]> =
        walls[0].outer().iter().map(|it| it.round().as_ivec2().into()).collect();
    corners.sort_unstable();
    corners
}

#[test]
fn collision_shapes_are_isometric_where_the_grid_of_their_tileset_is() {
    let whole = r#"<object x="0" y="0" width="32" height="32"/>"#;
    let triangle = r#"<object x="32" y="0"><polygon points="0,0 0,32 -16,0"/></object>"#;
    let turned = r#"<object x="16" y="16" width="16" height="16" rotation="90"/>"#;
    let plain = r#"<grid orientation="orthogonal" width="1" height="1"/>"#;
    let flipped = 1 + (1_u32 << 31);
    // The picture's middle is at the origin.
    for (grid, height, shape, gid, expected) in [
        (ISOMETRIC_GRID, 32, whole, 1, &[[-32, 0], [0, -16], [0, 16], [32, 0]][..]),
        (ISOMETRIC_GRID, 64, whole, 1, &[[-32, -16], [0, -32], [0, 0], [32, -16]]),
        (ISOMETRIC_GRID, 32, triangle, 1, &[[0, -16], [16, 8], [32, 0]]),
        (ISOMETRIC_GRID, 32, triangle, flipped, &[[-32, 0], [-16, 8], [0, -16]]),
        (ISOMETRIC_GRID, 32, turned, 1, &[[-16, 0], [-8, -16], [-8, 16], [0, 0]]),
        (plain, 32, whole, 1, &[[-32, -16], [-32, 16], [0, -16], [0, 16]]),
        ("", 32, whole, 1, &[[-32, -16], [-32, 16], [0, -16], [0, 16]]),
    ] {
        for kind in [ISOMETRIC, ORTHOGONAL] {
            let parts = [
                tileset(1, [64, height], &(grid.to_owned() + &shaped_tile(shape))),
                tiles(r#"name="Props""#, "1").replace(">1<", &format!(">{gid}<")),
            ];
            let files = files_with(&map(kind, [1, 1], &parts));
            let (game, _) = load(&files, NAME, NavTiled::collision_shapes());
            assert_eq!(corners(&game), expected, "{shape} on {grid} in {kind}");
        }
    }
}

#[test]
fn the_grid_of_a_tileset_in_another_folder_holds_for_tile_objects() {
    let files = Files::of_examples();
    let shape = shaped_tile(r#"<object x="0" y="0" width="32" height="32"/>"#);
    files.write("blocks.tsx", &tileset(1, [64, 32], &(ISOMETRIC_GRID.to_owned() + &shape)));
    let parts = [
        r#"<tileset firstgid="1" source="../blocks.tsx"/>"#.to_owned(),
        objects("", r#"<object name="Block" gid="1" x="32" y="32" width="128" height="64"/>"#),
    ];
    // In memory, a path with `..` is a name like any other.
    let image = files.memory().get_asset("squares.png".as_ref()).unwrap().value().to_vec();
    files.memory().insert_asset("maps/../squares.png".as_ref(), image);
    files.write("maps/yard.tmx", &map(ISOMETRIC, [1, 1], &parts));
    let (mut game, _) = load(&files, "maps/yard.tmx", NavTiled::collision_shapes());
    assert_eq!(complaints(&game), [""; 0]);
    // The entity is at the lower left corner of its picture.
    let block = named(&mut game, "Block");
    let corner = game.position(block).as_ivec2();
    let diamond = [ivec2(0, 32), ivec2(64, 0), ivec2(64, 64), ivec2(128, 32)];
    assert_eq!(corners(&game), diamond.map(|it| (corner + it).to_array()));
}

#[test]
fn an_edit_of_a_grid_is_followed_and_one_without_a_size_is_reported() {
    let shape = shaped_tile(r#"<object x="0" y="0" width="32" height="32"/>"#);
    let parts = [tileset(1, [64, 32], &(ISOMETRIC_GRID.to_owned() + &shape)), tiles("", "1")];
    let files = files_with(&map(ISOMETRIC, [1, 1], &parts));
    let (mut game, _) = load(&files, NAME, NavTiled::collision_shapes());
    files.edit(&game, NAME, r#"isometric" width="64""#, r#"isometric" width="0""#);
    game.wait_for(|game| {
        assert_eq!(cost(game, vec2(-5.0, 0.0)), None, "no frame is without the wall");
        cost(game, vec2(5.0, 0.0)).is_some()
    });
    let expected = r#"the tileset grids of small.tmx are unknown: the grid of "t1" has no size"#;
    assert_eq!(complaints(&game), [expected]);
}
