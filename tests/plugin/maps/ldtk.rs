use std::path::PathBuf;

use bevy::prelude::*;
use bevy_ecs_ldtk::{ldtk::Type, prelude::*};
use bevy_ecs_tilemap::prelude::*;
use bevy_l1_path::prelude::*;

use super::{Files, assert_follows_in_fixed_steps, complaints, cost};
use crate::{game::*, tile_areas::all_tiles, tilemap::drawn_center};

const CAVES: &str = "caves.ldtk";

/// With all levels side by side.
pub(super) fn load(files: &Files, name: impl Into<PathBuf>, rest: impl Bundle) -> (Game, Entity) {
    let mut game = files.game(LdtkPlugin);
    let level_spawn_behavior =
        LevelSpawnBehavior::UseWorldTranslation { load_level_neighbors: false };
    game.insert_resource(LdtkSettings { level_spawn_behavior, ..default() });
    let server = game.world().resource::<AssetServer>().clone();
    let handle: Handle<LdtkProject> = server.load(name.into());
    let world =
        game.spawn((LdtkWorldBundle { ldtk_handle: handle.clone().into(), ..default() }, rest));
    game.wait_for(|_| server.is_loaded_with_dependencies(&handle));
    let project = game.world().resource::<Assets<LdtkProject>>().get(&handle).unwrap();
    let all = LevelSet::from_iids(project.iter_raw_levels().map(|level| level.iid.clone()));
    game.entity(world).insert(all);
    game.run(3);
    game.settle();
    (game, world)
}

fn caves(files: &Files) -> (Game, Entity) {
    let rules =
        NavLdtk::default().with_layer("Terrain", NavTile::Wall).with_value("Terrain", 2, 3.0);
    load(files, CAVES, (rules, NavTileArea::new(TileMoves::Four)))
}

/// The centre of a cell as LDtk counts the world: with `y` down.
fn cell(x: u8, y: u8) -> Vec2 {
    (vec2(x.into(), y.into()) + 0.5) * vec2(16.0, -16.0)
}

#[test]
fn an_agent_crosses_three_levels_and_one_that_is_unloaded_is_gone() {
    let (mut game, world) = caves(&Files::of_examples());
    assert_eq!(complaints(&game), [""; 0]);
    let costs = [(1, 1), (0, 0), (10, 3), (3, 13)].map(|(x, y)| cost(&game, cell(x, y)));
    assert_eq!(costs, [Some(1.0), None, Some(3.0), None]);
    let goal = game.goal(cell(18, 14));
    assert_eq!(game.distance(goal, cell(14, 4)), Ok(30.0));
    let path = game.pathfinder().tile_path(goal, cell(14, 4), world).unwrap();
    assert_eq!([path[0], path[path.len() - 1]], [uvec2(14, 11), uvec2(18, 1)]);
    let agent = game.agent(
        NavAgent::new(200.0).with_style(PathStyle::Oriented),
        cell(1, 1),
        NavTarget::Goal(goal),
    );
    game.walk(agent);
    assert_at(game.position(agent), cell(18, 14));

    let is_east =
        |game: &Game, it| game.get::<Transform>(it).translation.xy() == vec2(256.0, -176.0);
    let east = game.all::<LevelIid>().into_iter().find(|&it| is_east(&game, it)).unwrap();
    assert_eq!(game.pathfinder().tile_at(east, cell(17, 9)), Ok(uvec2(1, 1)));
    let iid = game.get::<LevelIid>(east).clone();
    game.edit::<LevelSet>(world).iids.remove(&iid);
    assert_eq!(game.distance(goal, cell(14, 4)), Err(NavError::Unreachable));
    assert_eq!(cost(&game, cell(17, 9)), None);
}

#[test]
fn an_edit_of_the_file_is_local_and_no_frame_is_without_walls() {
    let files = Files::of_examples();
    let (mut game, world) = caves(&files);
    let (goal, levels) = (game.goal(cell(8, 1)), game.all::<LevelIid>());
    assert_eq!(game.distance(goal, cell(6, 1)), Ok(8.0));
    // The caves are on the tile engine, so there is a mesh to edit only once the game has asked for it.
    game.pathfinder().default_area().unwrap().domain().unwrap();
    files.edit(&game, CAVES, "1,0,0,0,0,0,0,1,0", "1,0,0,0,0,0,0,0,0");
    game.wait_for(|game| {
        assert_eq!([cell(3, 3), cell(1, 1)].map(|it| cost(game, it)), [None, Some(1.0)]);
        let now = game.all::<LevelIid>();
        now.len() == 3 && !now.contains(&levels[0]) && !game.all::<LayerMetadata>().is_empty()
    });
    assert_eq!(game.distance(goal, cell(6, 1)), Ok(2.0));
    assert!(game.pathfinder().default_area().unwrap().domain().unwrap().edited_parts().is_some());

    game.entity(world).remove::<NavLdtk>();
    game.settle();
    assert_eq!(cost(&game, cell(3, 3)), Some(1.0));
}

/// The caves, with the level `East` at another depth and over `West`.
fn with_an_attic(depth: i32) -> Files {
    let files = Files::of_examples();
    let place =
        |x, depth| format!("\"worldX\": {x},\n\t\t\t\"worldY\": 0,\n\t\t\t\"worldDepth\": {depth}");
    assert!(files.text(CAVES).contains(&place(256, 0)));
    files.write(CAVES, &files.text(CAVES).replace(&place(256, 0), &place(0, depth)));
    files
}

fn level_named(game: &mut Game, name: &str) -> Entity {
    let levels = game.all::<LevelIid>();
    levels.into_iter().find(|&it| game.get::<Name>(it).as_str() == name).unwrap()
}

/// The costs of 12 by 11 cells of a floor, from a column on.
fn costs_on(game: &mut Game, floor: i16, left: u8) -> Vec<Option<f32>> {
    game.settle();
    let area = game.pathfinder().default_area().unwrap().on_floor(floor);
    let cells = (0..11).flat_map(|y| (left..left + 12).map(move |x| cell(x, y)));
    cells.map(|it| area.cost_at(it).ok()).collect()
}

#[test]
fn depths_are_floors_counted_from_that_of_the_world() {
    let (mut apart, _) = caves(&Files::of_examples());
    let [west, east] = [0, 16].map(|left| costs_on(&mut apart, 0, left));
    assert_ne!(west, east);
    for depth in [1, -2] {
        let (mut game, world) = caves(&with_an_attic(depth.into()));
        assert_eq!(complaints(&game), [""; 0]);
        for base in [0, 5] {
            game.entity(world).insert(NavFloor(base));
            assert_eq!(costs_on(&mut game, base, 0), west);
            assert_eq!(costs_on(&mut game, base + depth, 0), east);
        }
    }
}

#[test]
fn the_floor_and_the_layers_of_a_level_hold_for_its_walls() {
    let (mut game, _) = caves(&with_an_attic(1));
    let [west, east] = [0, 1].map(|floor| costs_on(&mut game, floor, 0));
    let attic = level_named(&mut game, "East");
    game.entity(attic).insert(NavFloor(3));
    assert_eq!([0, 3].map(|floor| costs_on(&mut game, floor, 0)), [west.clone(), east.clone()]);
    assert_ne!(costs_on(&mut game, 1, 0), east);
    game.entity(attic).remove::<NavFloor>();
    assert_eq!(costs_on(&mut game, 1, 0), east);

    let hall = level_named(&mut game, "West");
    game.entity(hall).insert(NavLayers(0));
    assert_eq!(costs_on(&mut game, 0, 0), [Some(1.0); 132]);
    game.entity(hall).remove::<NavLayers>();
    assert_eq!(costs_on(&mut game, 0, 0), west);
}

#[test]
fn no_frame_is_without_walls_however_the_levels_are_respawned() {
    let restarts: [fn(&mut Game, Entity, Entity); 5] = [
        |game, world, _| _ = game.entity(world).despawn_related::<Children>(),
        |game, world, _| _ = game.entity(world).insert(Respawn),
        |game, _, level| game.entity(level).despawn(),
        |game, _, level| _ = game.entity(level).insert(Respawn),
        |game, world, _| _ = game.entity(world).detach_all_children(),
    ];
    for (index, restart) in restarts.into_iter().enumerate() {
        let (mut game, world) = caves(&with_an_attic(1));
        let before = [0, 1].map(|floor| costs_on(&mut game, floor, 0));
        let level = level_named(&mut game, "West");
        restart(&mut game, world, level);
        for _ in 0..5 {
            assert_eq!([0, 1].map(|floor| costs_on(&mut game, floor, 0)), before, "way {index}");
        }
    }
}

#[test]
fn a_level_that_lies_between_the_tiles_of_another_is_reported_with_tile_moves() {
    let files = Files::of_examples();
    files.write(CAVES, &files.text(CAVES).replace(r#""worldY": 176"#, r#""worldY": 184"#));
    let (mut game, world) = caves(&files);
    let all = complaints(&game);
    assert!(all.len() == 1 && all[0].contains("between the tiles"), "{all:?}");
    game.entity(world).insert(NavTileArea::FREE);
    game.settle();
    assert_eq!(complaints(&game), [""; 0]);
}

#[test]
fn a_project_is_followed_in_fixed_steps() {
    let spawn = |game: &mut Game, server: &AssetServer| {
        let level_spawn_behavior =
            LevelSpawnBehavior::UseWorldTranslation { load_level_neighbors: true };
        game.insert_resource(LdtkSettings { level_spawn_behavior, ..default() });
        game.insert_resource(LevelSelection::index(0));
        game.spawn((
            LdtkWorldBundle { ldtk_handle: server.load(CAVES).into(), ..default() },
            NavLdtk::default().with_layer("Terrain", NavTile::Wall),
            NavTileArea::FREE,
        ));
    };
    assert_follows_in_fixed_steps(
        (Files::of_examples, || LdtkPlugin),
        spawn,
        [cell(1, 1), cell(3, 3), cell(7, 1)],
        [CAVES, "1,0,0,0,0,0,0,1,0", "1,0,0,0,0,0,0,0,0"],
    );
}

#[test]
fn a_layer_or_a_value_that_the_project_lacks_is_reported_with_those_there_are() {
    let rules = NavLdtk::default().with_layer("Walls", NavTile::Wall).with_value("Terrain", 7, 2.0);
    let (game, _) = load(&Files::of_examples(), CAVES, rules);
    let expected = r#"it has no IntGrid layer "Walls", but "Terrain"; it has no Terrain value "7", but "1", "2""#;
    assert_eq!(complaints(&game), [expected]);
}

#[test]
fn shifted_layers_block_where_that_crate_draws() {
    let files = Files::of_examples();
    let shifted = files.text(CAVES).replace(r#"TotalOffsetX": 0"#, r#"TotalOffsetX": 9"#);
    files.write(CAVES, &shifted.replace(r#"TotalOffsetY": 0"#, r#"TotalOffsetY": -21"#));
    assert_each_layer_blocks_what_is_drawn(&files, CAVES.into());
}

#[test]
#[ignore = "needs L1_MAPS"]
fn every_project_of_a_folder_blocks_where_that_crate_draws() {
    let (files, names) = Files::of_environment("ldtk");
    for name in names {
        println!("{}", name.display());
        assert_each_layer_blocks_what_is_drawn(&files, name);
    }
}

fn assert_each_layer_blocks_what_is_drawn(files: &Files, name: PathBuf) {
    let (mut game, world) = load(files, name, NavLdtk::default());
    *game.edit(world) = at(vec2(40.0, -70.0)).with_rotation(Quat::from_rotation_z(0.4));
    let (mut blocked, cells) = (0, game.all::<IntGridCell>());
    // A layer may be several tilemaps, of which one has the cells.
    for layer in game.all::<LayerMetadata>() {
        let metadata = game.get::<LayerMetadata>(layer).clone();
        let has_cells = cells.iter().any(|&it| game.get::<TilemapId>(it).0 == layer);
        if metadata.layer_instance_type != Type::IntGrid || !has_cells {
            continue;
        }
        *game.edit(world) = NavLdtk::default().with_layer(metadata.identifier, NavTile::Wall);
        game.settle();
        for place in all_tiles((*game.get::<TilemapSize>(layer)).into()).map(TilePos::from) {
            let tile = game.get::<TileStorage>(layer).get(&place);
            let is_set = tile.is_some_and(|it| game.world().get::<IntGridCell>(it).is_some());
            assert_eq!(
                cost(&game, drawn_center(&game, layer, place)).is_none(),
                is_set,
                "{place:?}"
            );
            blocked += usize::from(is_set);
        }
    }
    assert!(blocked > 0 && game.pathfinder().rejected().count() == 0);
}
