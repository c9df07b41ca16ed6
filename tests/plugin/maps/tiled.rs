use std::path::PathBuf;

use bevy::prelude::*;
use bevy_ecs_tiled::prelude::{
    geo::{Contains, Coord, Distance, Euclidean, Point},
    *,
};
use bevy_l1_path::prelude::*;

use super::{Files, assert_follows_in_fixed_steps, complaints, cost};
use crate::{game::*, tilemap::drawn_center};

const VILLAGE: &str = "village.tmx";

pub(super) fn load(files: &Files, name: impl Into<PathBuf>, rest: impl Bundle) -> (Game, Entity) {
    let mut game = files.game(TiledPlugin::default());
    let handle = game.world().resource::<AssetServer>().load(name.into());
    let map = game.spawn((TiledMap(handle), rest));
    // Nothing is built before the map is there, so settling waits for it.
    game.settle();
    assert!(!game.all::<TiledLayer>().is_empty());
    (game, map)
}

fn village_rules() -> NavTiled {
    NavTiled::default()
        .with_class("road", 0.5)
        .with_class("swamp", 4.0)
        .with_class("water", f32::INFINITY)
        .with_layer("Walls", NavTile::Wall)
        .with_layer("Rocks", NavTile::Wall)
        .with_collision_shapes("Props")
        .with_collision_shapes("Slopes")
}

/// The village with its top left corner at the origin.
fn village(files: &Files, rules: NavTiled) -> (Game, Entity) {
    load(files, VILLAGE, (rules, TilemapAnchor::TopLeft, NavTileArea::FREE))
}

/// A point as Tiled counts it: in tiles, with `y` down.
fn place(x: f32, y: f32) -> Vec2 {
    vec2(x, -y) * 32.0
}

#[test]
fn layers_classes_collision_shapes_and_objects_lie_where_they_are_drawn() {
    let (game, _) = village(&Files::of_examples(), village_rules());
    assert_eq!(complaints(&game), [""; 0]);
    for (what, x, y, expected) in [
        ("grass", 0.5, 0.5, Some(1.0)),
        ("a wall", 1.02, 1.02, None),
        ("a road", 3.5, 6.5, Some(0.5)),
        ("a swamp", 14.5, 3.5, Some(4.0)),
        ("water", 19.5, 4.5, None),
        ("a bridge over it", 19.5, 8.5, Some(0.5)),
        ("a tree", 9.5, 1.15, None),
        ("the corner of its tile", 9.15, 1.15, Some(1.0)),
        ("a slope", 10.2, 9.7, None),
        ("above it", 10.7, 9.2, Some(1.0)),
        ("a flipped slope", 2.8, 9.3, None),
        ("above it", 2.2, 9.7, Some(1.0)),
        ("a fence", 13.5, 10.1, None),
        ("below it", 13.5, 10.3, Some(1.0)),
        ("a fence turned right", 12.9, 11.5, None),
        ("beside it", 12.1, 11.5, Some(1.0)),
        ("a turned rock", 14.2, 6.2, None),
        ("where it would be unturned", 14.5, 7.0, Some(1.0)),
        ("a scaled slope upside down", 18.7, 0.2, None),
        ("below it", 18.7, 1.6, Some(1.0)),
        ("outside the map", -0.1, 0.5, None),
    ] {
        assert_eq!(cost(&game, place(x, y)), expected, "{what} at {x}, {y}");
    }
}

#[test]
fn it_follows_the_file_the_rules_and_what_the_game_despawns() {
    let files = Files::of_examples();
    let (mut game, map) = village(&files, village_rules());
    let (goal, wall) = (game.goal(place(3.5, 0.5)), place(1.5, 1.5));
    assert_length(game.distance(goal, place(3.5, 2.5)), 12.0 * 32.0);
    files.edit(&game, VILLAGE, "0,4,4,4,4,4,4,0", "0,4,4,0,4,4,4,0");
    game.wait_for(|game| {
        assert_eq!(cost(game, wall), None, "no frame is without the walls");
        game.pathfinder().distance(goal, place(3.5, 2.5)) == Ok(64.0)
    });

    // A file that is saved broken leaves the last map in use.
    files.edit(&game, VILLAGE, "<layer", "<<");
    let handle = game.get::<TiledMap>(map).0.clone();
    game.wait_for(|game| game.world().resource::<AssetServer>().load_state(&handle).is_failed());
    game.settle();
    assert_eq!(cost(&game, wall), None);

    let is_doomed = |game: &Game, it| {
        [(1, 11), (9, 11)].map(|(x, y)| TilePos::new(x, y)).contains(game.get(it))
    };
    for tile in game.all::<TiledTile>() {
        if is_doomed(&game, tile) {
            game.entity(tile).despawn();
        }
    }
    game.settle();
    assert_eq!([wall, place(9.5, 1.5)].map(|it| cost(&game, it)), [Some(1.0); 2]);

    let (fence, water) = (place(13.5, 10.1), place(19.5, 4.5));
    *game.edit(map) = NavTiled::collision_shapes();
    game.settle();
    assert_eq!([fence, water].map(|it| cost(&game, it)), [None, Some(1.0)]);
    game.entity(map).insert(NavFloor(1));
    game.settle();
    assert_eq!(cost(&game, fence), Some(1.0));
    game.entity(map).remove::<(NavFloor, NavTiled)>();
    game.settle();
    assert_eq!(cost(&game, fence), Some(1.0));
}

/// The examples, and a world of two villages side by side.
fn with_a_world() -> Files {
    let files = Files::of_examples();
    let map = |x| {
        format!(r#"{{"fileName": "{VILLAGE}", "x": {x}, "y": 0, "width": 704, "height": 416}}"#)
    };
    files
        .write("two.world", &format!(r#"{{"type": "world", "maps": [{}, {}]}}"#, map(0), map(704)));
    files
}

#[test]
fn a_map_and_a_world_are_followed_in_fixed_steps() {
    let (setup, rest) =
        ((with_a_world, TiledPlugin::default), || (TilemapAnchor::TopLeft, village_rules()));
    let (free, wall) = (place(3.5, 0.5), place(1.5, 1.5));
    assert_follows_in_fixed_steps(
        setup,
        |game, server| _ = game.spawn((TiledMap(server.load(VILLAGE)), rest(), NavTileArea::FREE)),
        [free, wall, place(3.5, 1.5)],
        [VILLAGE, "0,4,4,4,4,4,4,0", "0,4,4,0,4,4,4,0"],
    );
    for chunks in [TiledWorldChunking(None), TiledWorldChunking::new(2000.0, 2000.0)] {
        assert_follows_in_fixed_steps(
            setup,
            |game, server| {
                add_camera(game);
                let world = TiledWorld(server.load("two.world"));
                game.spawn((world, chunks, rest(), NavTileArea::FREE));
            },
            [free, wall, place(23.5, 1.5)],
            ["two.world", r#""x": 704"#, r#""x": 736"#],
        );
    }
}

/// bevy_ecs_tiled keeps a world's chunks only round the cameras that have just moved.
fn add_camera(game: &mut Game) -> Entity {
    game.add_systems(Update, |mut camera: Single<&mut Transform, With<Camera>>| {
        camera.set_changed();
    });
    game.spawn((Camera::default(), Transform::default()))
}

#[test]
fn a_world_in_chunks_has_the_maps_round_its_camera() {
    let mut game = with_a_world().game(TiledPlugin::default());
    let camera = add_camera(&mut game);
    let world = TiledWorld(game.world().resource::<AssetServer>().load("two.world"));
    let chunks = TiledWorldChunking::new(100.0, 100.0);
    game.spawn((world, chunks, TilemapAnchor::TopLeft, village_rules(), NavTileArea::FREE));
    for (x, [west, east]) in [(5.0, [true, false]), (22.0, [true, true]), (35.0, [false, true])] {
        game.put(camera, place(x, 5.0));
        game.wait_for(|game| {
            assert_eq!([1.5, 23.5].map(|x| cost(game, place(x, 1.5))), [None; 2], "walls stay");
            [0.5, 22.5].map(|x| cost(game, place(x, 0.5)).is_some()) == [west, east]
        });
    }
    // No map is coming for a camera that is far away, so no build waits for one.
    game.put(camera, place(500.0, 5.0));
    game.run(3);
    game.settle();
    assert!(game.all::<TiledMap>().is_empty());
}

#[test]
fn a_map_that_is_laid_on_the_ground_of_a_3d_world_has_the_same_ways() {
    let lying = Transform::from_rotation(Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2));
    let area = (NavArea::default().with_plane(NavPlane::Xz), NavTileArea::new(TileMoves::Four));
    let rest = (village_rules(), TilemapAnchor::TopLeft, area, lying);
    let (mut game, map) = load(&Files::of_examples(), VILLAGE, rest);
    assert_eq!(complaints(&game), [""; 0]);
    let on_ground = |x, y| lying * place(x, y).extend(0.0);
    let costs = [(1.5, 1.5), (14.5, 3.5), (14.2, 6.2)].map(|(x, y)| on_ground(x, y).xz());
    assert_eq!(costs.map(|it| cost(&game, it)), [None, Some(4.0), None]);
    let goal = game.spawn((NavGoal::default(), Transform::from_translation(on_ground(3.5, 0.5))));
    let start = on_ground(3.5, 2.5).xz();
    // Down by the door, left, up and right again: 3 + 3 + 5 + 3 tiles.
    assert_eq!(game.distance(goal, start), Ok(14.0));
    let tiles = game.pathfinder().tile_path(goal, start, map).unwrap();
    assert_eq!([tiles[0], tiles[14]], [uvec2(3, 10), uvec2(3, 12)]);
}

#[test]
fn the_rules_of_a_world_hold_for_all_its_maps() {
    let files = with_a_world();
    let mut game = files.game(TiledPlugin::default());
    let handle = game.world().resource::<AssetServer>().load("two.world");
    game.spawn((
        TiledWorld(handle),
        TilemapAnchor::TopLeft,
        village_rules(),
        NavTileArea::new(TileMoves::Four),
    ));
    game.settle();
    assert_eq!([1.5, 23.5].map(|x| cost(&game, place(x, 1.5))), [None; 2]);
    let goal = game.goal(place(23.5, 0.5));
    assert_eq!(game.distance(goal, place(20.5, 0.5)), Ok(3.0));

    files.edit(&game, "two.world", r#""x": 704"#, r#""x": 736"#);
    game.wait_for(|game| {
        assert_eq!(cost(game, place(1.5, 1.5)), None, "no frame is without the walls");
        game.pathfinder().distance(goal, place(20.5, 0.5)) == Err(NavError::Unreachable)
    });
}

#[test]
fn a_name_that_matches_nothing_is_reported_with_those_there_are() {
    let rules = NavTiled::default().with_layer("walls", NavTile::Wall).with_class("lava", 9.0);
    let (mut game, map) = village(&Files::of_examples(), rules.with_layer("Rocks", NavTile::Wall));
    let layers =
        r#"it has no layer "walls", but "Bridges", "Ground", "Props", "Rocks", "Slopes", "Walls""#;
    assert_eq!(
        complaints(&game),
        [format!(r#"{layers}; it has no class "lava", but "road", "swamp", "water""#)]
    );
    assert_eq!((game.heard::<NavRejected>().len(), cost(&game, place(14.2, 6.2))), (1, None));
    *game.edit(map) = village_rules();
    game.settle();
    assert_eq!(complaints(&game), [""; 0]);
}

/// A map of any kind with a tile layer in a shifted group, and objects of every shape. bevy_ecs_tiled sizes an
/// infinite map by the layers outside groups, so there is one of those too.
fn any_map(kind: &str, tiles: &str) -> String {
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<map version="1.10" {kind} width="4" height="3" tilewidth="32" tileheight="24">
 <tileset firstgid="1" name="squares" tilewidth="32" tileheight="32" tilecount="8" columns="8">
  <tileoffset x="3" y="-5"/>
  <image source="squares.png" width="256" height="32"/>
 </tileset>
 <group id="1" name="Group" offsetx="7" offsety="11">
  <layer id="2" name="Tiles" width="4" height="3" offsetx="-2"><data encoding="csv">{tiles}</data></layer>
 </group>
 <layer id="4" name="Top" width="4" height="3"><data encoding="csv">{tiles}</data></layer>
 <objectgroup id="3" name="Objects" offsety="9">
  <object id="1" x="10" y="10" width="40" height="15" rotation="25"/>
  <object id="2" x="70" y="5" width="30" height="50"><ellipse/></object>
  <object id="3" x="-20" y="60" rotation="-70"><polygon points="0,0 30,5 12,9 4,30"/></object>
  <object id="4" x="40" y="70" width="50" height="20"><capsule/></object>
  <object id="5" x="0" y="120"><point/></object>
 </objectgroup>
</map>"#
    )
}

const FINITE: &str = "1,0,1,1,\n1,1,0,1,\n0,1,1,1";

fn two_chunks() -> String {
    let cells: Vec<&str> = (0..256).map(|index| if index % 7 < 5 { "1" } else { "0" }).collect();
    let chunk = |x, y| {
        format!(r#"<chunk x="{x}" y="{y}" width="16" height="16">{}</chunk>"#, cells.join(","))
    };
    chunk(-32, -16) + &chunk(16, 0)
}

#[test]
fn every_kind_of_map_blocks_what_that_crate_draws() {
    let files = Files::of_examples();
    let hex = |axis, index| {
        format!(
            r#"orientation="hexagonal" hexsidelength="12" staggeraxis="{axis}" staggerindex="{index}""#
        )
    };
    let plain = [r#"orientation="orthogonal""#, r#"orientation="isometric""#].map(str::to_owned);
    for kind in plain.into_iter().chain([
        hex("x", "odd"),
        hex("x", "even"),
        hex("y", "odd"),
        hex("y", "even"),
    ]) {
        for (is_infinite, tiles) in [(0, FINITE.to_owned()), (1, two_chunks())] {
            files
                .write("any.tmx", &any_map(&format!(r#"{kind} infinite="{is_infinite}""#), &tiles));
            assert_each_layer_blocks_what_is_drawn(&files, "any.tmx".into());
        }
    }
}

#[test]
fn within_a_layer_agents_move_on_its_tiles_alone() {
    let files = Files::of_examples();
    files.write("any.tmx", &any_map(r#"orientation="orthogonal" infinite="0""#, FINITE));
    let rules = NavTiled::default().within_layer("Group");
    let (mut game, map) = load(&files, "any.tmx", (rules, NavTileArea::new(TileMoves::Four)));
    let tilemap = game.all::<TiledTilemap>()[0];
    let [start, end] = [0, 2].map(|x| drawn_center(&game, tilemap, TilePos::new(x, 2)));
    let goal = game.goal(end);
    assert_eq!(game.distance(goal, start), Ok(8.0));
    assert_eq!(
        game.pathfinder().tile_path(goal, start, map).unwrap()[3..6],
        [1, 2, 3].map(|x| uvec2(x, 0))
    );
}

#[test]
#[ignore = "needs L1_MAPS"]
fn every_map_of_a_folder_blocks_what_that_crate_draws() {
    let (files, names) = Files::of_environment("tmx");
    for name in names {
        println!("{}", name.display());
        assert_each_layer_blocks_what_is_drawn(&files, name);
    }
}

fn assert_each_layer_blocks_what_is_drawn(files: &Files, name: PathBuf) {
    let placement = at(vec2(40.0, -70.0)).with_scale(Vec3::splat(2.0));
    let (mut game, map) = load(files, name, (NavTiled::collision_shapes(), placement));
    assert_eq!(game.pathfinder().rejected().count(), 0);
    let mut checked = 0;
    for anchor in [TilemapAnchor::None, TilemapAnchor::Center, TilemapAnchor::BottomLeft] {
        *game.edit(map) = anchor;
        game.run(2);
        for layer in game.all::<TiledLayer>() {
            let name = game.get::<TiledName>(layer).0.clone();
            *game.edit(map) = NavTiled::default().with_layer(&name, NavTile::Wall);
            game.settle();
            assert_eq!(game.pathfinder().rejected().count(), 0);
            let children = game.world().get::<Children>(layer).map_or(Vec::new(), |it| it.to_vec());
            checked += match game.get::<TiledLayer>(layer) {
                TiledLayer::Tiles => check_tiles(&game, &children),
                TiledLayer::Objects => check_objects(&game, map, &children),
                _ => 0,
            };
        }
    }
    assert!(checked > 0);
}

/// Returns how many points were blocked.
fn check_tiles(game: &Game, tilemaps: &[Entity]) -> usize {
    let mut blocked = 0;
    for &tilemap in tilemaps {
        for place in crate::tile_areas::all_tiles((*game.get::<TilemapSize>(tilemap)).into())
            .map(TilePos::from)
        {
            let has_tile = |&it: &Entity| game.get::<TileStorage>(it).get(&place).is_some();
            let is_blocked = cost(game, drawn_center(game, tilemap, place)).is_none();
            // Another tileset's tile may lie there too.
            if has_tile(&tilemap) || tilemaps.len() == 1 {
                assert_eq!(is_blocked, has_tile(&tilemap), "{place:?}");
            }
            blocked += usize::from(is_blocked);
        }
    }
    blocked
}

fn check_objects(game: &Game, map: Entity, objects: &[Entity]) -> usize {
    let asset =
        game.world().resource::<Assets<TiledMapAsset>>().get(&game.get::<TiledMap>(map).0).unwrap();
    let drawn = objects.iter().filter(|&&it| !matches!(game.get(it), TiledObject::Text { .. }));
    // A tile object's image may be shifted against its entity.
    let placement = |it| {
        let image = game.world().get::<TiledObjectVisuals>(it).and_then(|all| all.first().copied());
        game.get::<GlobalTransform>(image.unwrap_or(it))
    };
    let polygons: Vec<_> =
        drawn.filter_map(|&it| asset.object_polygon(game.get(it), placement(it))).collect();
    let (mut rng, mut blocked) = (fastrand::Rng::with_seed(5), 0);
    for polygon in &polygons {
        let around =
            Bounds::around(polygon.exterior().coords().map(|it| vec2(it.x, it.y))).unwrap();
        // That crate's curves lie just inside the true ones, and ours just outside.
        let margin = 0.02 * around.size().length();
        for point in (0..200).map(|_| around.center() + random_point(&mut rng, 0.7) * around.size())
        {
            let Vec2 { x, y } = point;
            if polygons.iter().any(|it| it.contains(&Coord { x, y })) {
                assert_eq!(cost(game, point), None, "{point} is in an object");
                blocked += 1;
            } else if polygons.iter().all(|it| Euclidean.distance(it, &Point::new(x, y)) > margin) {
                assert_eq!(cost(game, point), Some(1.0), "{point} is in no object");
            }
        }
    }
    blocked
}
