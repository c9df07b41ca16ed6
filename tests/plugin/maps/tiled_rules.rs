//! Which parts of a Tiled map each rule takes.

use bevy::prelude::*;
use bevy_ecs_tiled::prelude::*;
use bevy_l1_path::prelude::*;

use super::{complaints, cost, tiled::load, tmx::*};
use crate::game::*;

/// A rectangle object over some cells of the lowest row.
fn block(attributes: &str, first: u32, count: u32) -> String {
    format!(r#"<object {attributes} x="{}" y="0" width="{}" height="32"/>"#, 32 * first, 32 * count)
}

#[test]
fn layers_and_objects_whose_ids_are_missing_or_repeated_are_told_apart() {
    for id in ["", r#"id="7""#] {
        let named = |name: &str| format!(r#"{id} name="{name}""#);
        let parts = [
            tileset(1, [32, 32], ""),
            tiles(&named("Ground"), "11111111"),
            objects(&named("Notes"), &block(id, 0, 8)),
            tiles(&named("Walls"), "01000000"),
            group(
                &named("Group"),
                &[
                    tiles(&named("Rugs"), "11111111"),
                    objects(&named("Walls"), &(block(id, 3, 2) + &block(id, 6, 1))),
                ],
            ),
        ];
        let files = files_with(&map(ORTHOGONAL, [8, 1], &parts));
        let (mut game, _) = play(&files, walls());
        assert_eq!(row(&mut game, 8), ".#.##.#.");

        // bevy_ecs_tiled despawns only one layer of each id, so a reload leaves old ones behind.
        files.edit(&game, NAME, "0,1,0,0", "1,0,0,0");
        game.wait_for(|game| row(game, 8) != ".#.##.#.");
        assert_eq!(row(&mut game, 8), "#..##.#.");
    }
}

#[test]
fn what_the_game_despawns_before_it_adds_the_rules_shifts_nothing() {
    let blocks = [block(r#"name="Spawn""#, 0, 1), block("", 1, 2), block("", 4, 1)];
    let parts = [
        tileset(1, [32, 32], ""),
        tiles(r#"name="Sky""#, "111111"),
        objects(r#"name="Walls""#, &blocks.concat()),
    ];
    let files = files_with(&map(ORTHOGONAL, [6, 1], &parts));
    let (mut game, map) = play(&files, NavTiled::default());
    for name in ["Sky", "Spawn"] {
        let doomed = named(&mut game, name);
        game.entity(doomed).despawn();
    }
    game.run(3);
    game.entity(map).insert(walls());
    assert_eq!(row(&mut game, 6), ".##.#.");
}

#[test]
fn a_class_alone_takes_the_collision_shapes_of_tiles_and_of_tile_objects() {
    let inner = |class| format!(r#"<object type="{class}" x="4" y="4" width="24" height="24"/>"#);
    let parts = [
        tileset(1, [32, 32], &shaped_tile(&inner("solid"))),
        tileset(2, [32, 32], &shaped_tile(&block(r#"type="solid""#, 0, 1))),
        tileset(3, [32, 32], &shaped_tile(&inner(""))),
        tileset(4, [32, 32], &shaped_tile(&inner("mud"))),
        tiles(r#"name="Props""#, "12340"),
        objects("", r#"<object gid="1" x="128" y="32" width="32" height="32"/>"#),
    ];
    let rules = NavTiled::default().with_class("solid", NavTile::Wall).with_class("mud", 3.0);
    let (mut game, map) = play(&files_with(&map(ORTHOGONAL, [5, 1], &parts)), rules.clone());
    assert_eq!(row(&mut game, 5), "##..#");
    let costs = [vec2(2.0, 2.0), vec2(34.0, 2.0), vec2(112.0, 16.0)].map(|it| cost(&game, it));
    assert_eq!(costs, [Some(1.0), None, Some(3.0)]);
    *game.edit(map) = rules.with_collision_shapes("Props");
    assert_eq!(row(&mut game, 5), "###.#");
}

#[test]
fn the_classes_of_a_template_and_of_its_own_tileset_count_and_are_known() {
    let placed = |template, x| format!("<object template=\"{template}.tx\" x=\"{x}\" y=\"32\"/>\n");
    let all = [placed("rock", 32), placed("post", 96), placed("named", 160)].concat();
    let files = files_with(&map(ORTHOGONAL, [6, 1], &[objects(r#"name="Props""#, &all)]));
    files.write("rock.tsx", &tileset(1, [32, 32], r#"<tile id="0" type="rock"/>"#));
    files.write("post.tsx", &tileset(1, [32, 32], &shaped_tile(&block(r#"type="post""#, 0, 1))));
    for (name, tileset, class) in
        [("rock", "rock", ""), ("post", "post", ""), ("named", "rock", "crate")]
    {
        let tileset = format!(r#"<tileset firstgid="1" source="{tileset}.tsx"/>"#);
        let object = format!(r#"<object type="{class}" gid="1" width="32" height="32"/>"#);
        files.write(&format!("{name}.tx"), &format!("<template>\n{tileset}\n{object}</template>"));
    }
    for (class, expected) in [("rock", ".#...."), ("post", "...#.."), ("crate", ".....#")] {
        let (mut game, _) = play(&files, NavTiled::default().with_class(class, NavTile::Wall));
        assert_eq!(row(&mut game, 6), expected);
        assert_eq!(complaints(&game), [""; 0]);
    }
}

#[test]
fn tiles_from_a_collection_of_several_sizes_count_although_they_are_not_drawn() {
    let collection = r#"<tileset firstgid="2" name="c" tilewidth="32" tileheight="64" tilecount="2" columns="0">
        <tile id="0" type="bush"><image source="squares.png" width="16" height="16"/></tile>
        <tile id="1"><image source="squares.png" width="32" height="64"/>
        <objectgroup><object x="0" y="40" width="20" height="20"/></objectgroup></tile></tileset>"#;
    let parts = [tileset(1, [32, 32], ""), collection.into(), tiles(r#"name="Walls""#, "10203")];
    let (mut game, map) = play(&files_with(&map(ORTHOGONAL, [5, 1], &parts)), walls());
    assert_eq!(row(&mut game, 5), "#.#.#");
    *game.edit(map) = NavTiled::default().within_layer("Walls");
    assert_eq!(row(&mut game, 5), ".#.#.");
    *game.edit(map) = NavTiled::collision_shapes().with_class("bush", 2.0);
    assert_eq!(row(&mut game, 5), "....#");
    let points = [vec2(94.0, 30.0), vec2(129.0, 5.0), vec2(129.0, 3.0), vec2(149.0, 16.0)];
    assert_eq!(points.map(|it| cost(&game, it)), [Some(2.0), None, Some(1.0), Some(1.0)]);

    let layer = named(&mut game, "Walls");
    game.entity(layer).despawn();
    assert_eq!(row(&mut game, 5), ".....");
}

#[test]
fn a_tile_object_without_a_size_blocks_as_one_with_the_size_of_its_picture() {
    let shape = shaped_tile(r#"<object x="4" y="20" width="20" height="24"/>"#);
    for kind in [ORTHOGONAL, ISOMETRIC] {
        for rules in [walls(), NavTiled::collision_shapes()] {
            let [given, missing] = [r#"width="40" height="48""#, ""].map(|size| {
                let object = format!(r#"<object gid="1" x="64" y="64" {size}/>"#);
                let parts = [tileset(1, [40, 48], &shape), objects(r#"name="Walls""#, &object)];
                let (game, _) = load(&files_with(&map(kind, [4, 4], &parts)), NAME, rules.clone());
                let walls = game.pathfinder().default_area().unwrap().obstacles().iter();
                walls.flat_map(Obstacle::polygons).collect::<Vec<_>>()
            });
            assert_eq!(given.len(), 1);
            assert_eq!(given, missing);
        }
    }
}

fn with_ground_of_every_kind() -> super::Files {
    let parts = [
        tileset(1, [32, 32], ""),
        tiles(r#"name="Ground""#, "11000"),
        tiles(r#"name="Empty""#, "00000"),
        tiles(r#"name="Shifted" offsetx="64""#, "10000"),
        objects(r#"name="Walkable""#, &(block(r#"name="Raft""#, 2, 2) + &block("", 3, 1))),
        objects(r#"name="Bare""#, ""),
        group(r#"name="Hollow""#, &[]),
    ];
    files_with(&map(ORTHOGONAL, [5, 1], &parts))
}

#[test]
fn within_layers_only_what_they_cover_is_free() {
    let (mut game, map) = play(&with_ground_of_every_kind(), NavTiled::default());
    for (layers, expected) in [
        (&["Ground"][..], "..###"),
        (&["Empty"], "#####"),
        (&["Bare"], "#####"),
        (&["Hollow"], "#####"),
        (&["Walkable"], "##..#"),
        (&["Ground", "Empty"], "..###"),
        (&["Ground", "Shifted"], "...##"),
        (&["Ground", "Walkable"], "....#"),
        (&[], "....."),
    ] {
        *game.edit(map) = layers.iter().fold(NavTiled::default(), |all, &it| all.within_layer(it));
        assert_eq!(row(&mut game, 5), expected, "{layers:?}");
        assert_eq!(complaints(&game), [""; 0]);
    }
}

#[test]
fn the_free_ground_follows_what_the_game_moves_and_despawns() {
    let rules = NavTiled::default().within_layer("Ground");
    let (mut game, map) = play(&with_ground_of_every_kind(), rules.clone());
    let ground = named(&mut game, "Ground");
    let tiles = game.get::<Children>(game.get::<Children>(ground)[0]).to_vec();
    game.entity(tiles[0]).despawn();
    assert_eq!(row(&mut game, 5), "#.###");
    assert!(game.pathfinder().default_area().unwrap().domain().unwrap().edited_parts().is_some());
    game.edit::<TilePos>(tiles[1]).x = 4;
    assert_eq!(row(&mut game, 5), "####.");

    *game.edit(map) = rules.within_layer("Walkable");
    assert_eq!(row(&mut game, 5), "##...");
    let goal = game.goal(vec2(144.0, 16.0));
    assert_length(game.distance(goal, vec2(80.0, 16.0)), 64.0);
    let raft = named(&mut game, "Raft");
    game.edit::<Transform>(raft).translation.x -= 64.0;
    assert_eq!(row(&mut game, 5), "..#..");
    game.entity(raft).despawn();
    game.entity(ground).despawn();
    assert_eq!(row(&mut game, 5), "###.#");
    game.entity(map).remove::<NavTiled>();
    assert_eq!(row(&mut game, 5), ".....");
}

#[test]
fn objects_that_are_drawn_edge_to_edge_have_no_wall_between_them() {
    for kind in [ORTHOGONAL, ISOMETRIC, HEXAGONAL] {
        let plank = |index: u8| {
            let x = 20.1 + 7.3 * f32::from(index);
            let y = 20.0 + 0.7 * f32::from(index);
            format!(r#"<object name="{index}" x="{x:.1}" y="{y:.1}" width="7.3" height="30"/>"#)
        };
        let planks: String = (0..10).map(plank).collect();
        let files = files_with(&map(kind, [4, 4], &[objects(r#"name="Pier""#, &planks)]));
        let rules = NavTiled::default().within_layer("Pier");
        let (mut game, _) = load(&files, NAME, (rules, TilemapAnchor::Center, NavTileArea::FREE));
        let inward = if kind == ISOMETRIC { vec2(-12.0, -9.0) } else { vec2(3.0, -15.0) };
        let [first, last] = ["0", "9"].map(|name| {
            let plank = named(&mut game, name);
            game.position(plank) + inward
        });
        assert_eq!(game.pathfinder().line_of_sight(first, last), Ok(true), "{kind}");
        assert_eq!(cost(&game, first - 2.0 * inward), None, "{kind}");
    }
}
