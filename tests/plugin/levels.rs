//! Levels through the `AssetServer`, and back to text.

use std::path::Path;

use bevy::{
    asset::io::{
        AssetSourceBuilder, AssetSourceId,
        memory::{Dir, MemoryAssetReader},
    },
    prelude::*,
};
use bevy_l1_path::{
    level::Level,
    plugin::{Rejection, capture_level, spawn_level},
    prelude::*,
};

use crate::game::*;

pub fn wall_level(half_height: i32) -> String {
    format!(
        "(version: 1, bounds: (min: (-99, -99), max: (99, 99)), goals: [(sites: [(position: (50, 0))])],
        obstacles: [Polygon(outer: [(-10, -{0}), (10, -{0}), (10, {0}), (-10, {0})])])",
        half_height
    )
}

/// A game whose `AssetPlugin` comes after ours and reads this one file from memory.
pub fn game_reading(name: &'static str, text: &str) -> (Game, Dir) {
    let (mut app, folder) = (App::new(), Dir::default());
    folder.insert_asset_text(Path::new(name), text);
    let root = folder.clone();
    let source =
        AssetSourceBuilder::new(move || Box::new(MemoryAssetReader { root: root.clone() }));
    app.register_asset_source(AssetSourceId::Default, source);
    let plugin = L1PathPlugin::default().with_rebuilds(RebuildMode::BLOCKING);
    app.add_plugins((MinimalPlugins, TransformPlugin, plugin, AssetPlugin::default()));
    (Game::around(app), folder)
}

/// The same, with the file as its level.
pub fn game_with(name: &'static str, text: &str) -> (Game, Dir, Entity) {
    let (mut game, folder) = game_reading(name, text);
    let handle = game.world().resource::<AssetServer>().load(name);
    let level = game.spawn(NavLevel(handle));
    (game, folder, level)
}

pub fn rewrite(game: &Game, folder: &Dir, name: &'static str, text: &str) {
    folder.insert_asset_text(Path::new(name), text);
    game.world().resource::<AssetServer>().reload(name);
}

#[test]
fn a_level_loads_reloads_and_survives_a_bad_edit() {
    let name = "town.nav.ron";
    let (mut game, folder, level) = game_with(name, &wall_level(50));
    let agent = game.agent(NavAgent::new(640.0), START, NavTarget::Point(GOAL));
    game.settle();
    assert_clear_of(WALL, &game.walk(agent));
    let goal = game.all::<NavGoal>()[0];
    assert_length(game.distance(goal, START), 200.0);

    rewrite(&game, &folder, name, &wall_level(20));
    game.wait_for(|game| game.pathfinder().distance(goal, START).unwrap() < 141.0);
    assert_eq!(game.all::<NavObstacle>().len(), 1);

    rewrite(&game, &folder, name, "(version: 1,\n  bonds: ())");
    game.wait_for(|game| game.pathfinder().rejected().count() == 1);
    assert_length(game.distance(goal, START), 140.0);
    let [NavRejected { reason: Rejection::Level(text), .. }] = &game.heard()[..] else { panic!() };
    assert!(text.contains("town.nav.ron:2") && text.contains("bonds"), "{text}");

    rewrite(&game, &folder, name, &wall_level(30));
    game.wait_for(|game| game.pathfinder().distance(goal, START).unwrap() > 159.0);
    assert_eq!(game.pathfinder().rejected().count(), 0);
    game.entity(level).remove::<NavLevel>();
    assert_eq!(game.distance(goal, START), Err(NavError::UnknownGoal));
    assert_eq!(game.all::<NavObstacle>(), []);
}

#[test]
fn a_grid_map_loads_as_tiles_that_can_change() {
    for name in ["arena.map", "ARENA.MAP"] {
        let (mut game, ..) = game_with(name, "type octile\nheight 2\nwidth 3\nmap\n...\n.@.\n");
        let goal = game.goal(vec2(2.5, 0.5));
        assert_length(game.distance(goal, vec2(0.5, 0.5)), 3.0);
        let tiles = game.all::<NavTiles>()[0];
        game.edit::<NavTiles>(tiles).set_blocked(uvec2(1, 0), false);
        assert_length(game.distance(goal, vec2(0.5, 0.5)), 2.0);
    }
}

#[test]
fn a_world_saves_and_loads_without_loss() {
    let mut game = Game::new();
    game.spawn((NavArea::default().with_clearance(Clearance::Round(2.0)), NavLayers(1)));
    let area = NavArea::new(square(99.0)).with_metric(Metric::OCTILE).with_plane(NavPlane::Xz);
    let ground = InNavArea(game.spawn((area, NavLayers(2))));
    let sheared = game.spawn(at(vec2(1.0, 2.0)).with_scale(vec3(2.0, -1.0, 1.0)));
    let turned = Transform::from_rotation(Quat::from_rotation_z(0.3));
    game.spawn((NavObstacle::from(WALL), turned, NavLayers(1), ChildOf(sheared)));
    let mut tiles = NavTiles::new(2, 2).unwrap().with_tile_size(vec2(4.0, 30.0));
    tiles.set_blocked(uvec2(0, 0), true);
    game.spawn((tiles, NavLayers(2), Transform::from_xyz(0.0, 0.0, -9.0)));

    let exits = game.spawn(NavGoal::group().strict());
    game.spawn((NavSite::of(exits).with_cost(4.0), at(GOAL * 2.0)));
    game.spawn((NavSite::of(exits), at(GOAL * 3.0)));
    game.spawn((NavGoal::default().without_expansion(), ground, at(GOAL)));
    let walker = NavAgent::new(0.0).with_style(PathStyle::Oriented).with_arrival_distance(2.0);
    game.spawn((walker, NavAvoidance::new(1.0), NavTarget::Goal(exits), at(START * 2.0)));
    let driver = NavAgent::new(5.0).with_motion(NavMotion::Velocity).strict();
    game.spawn((driver, NavTarget::Point(GOAL), ground, Transform::from_xyz(-20.0, 3.0, 1.0)));

    let saved = capture_level(game.world_mut());
    assert_eq!((saved.obstacles.len(), saved.goals.len(), saved.agents.len()), (2, 2, 2));
    let loaded = Level::from_bytes(saved.to_ron().unwrap().as_bytes(), "saved.nav.ron").unwrap();
    let mut copy = Game::new();
    spawn_level(&mut copy.world_mut().commands(), &loaded);
    copy.world_mut().flush();
    assert_eq!(capture_level(copy.world_mut()), saved);

    let distances = |game: &mut Game| {
        let goals = game.all::<NavGoal>().into_iter();
        let mut all: Vec<f32> =
            goals.map(|goal| game.distance(goal, START * 1.5).unwrap()).collect();
        all.sort_by(f32::total_cmp);
        all
    };
    let expected = distances(&mut game);
    assert!(expected[0] > 125.0 && expected[1] > 179.0, "both ways lead round an obstacle");
    assert_eq!(distances(&mut copy), expected);
}

#[test]
fn a_cloned_level_has_each_part_once() {
    for is_deep in [true, false] {
        let (mut game, _, level) = game_with("wall.nav.ron", &wall_level(50));
        game.wait_for(|game| game.all::<NavObstacle>().len() == 1);
        let area = game.pathfinder().default_area().unwrap().entity();
        let clone = game.entity(level).clone_and_spawn_with_opt_out(move |builder| {
            builder.linked_cloning(is_deep);
        });
        game.run(3);
        assert_eq!(game.all::<NavObstacle>().len(), 2);
        assert_eq!(game.pathfinder().default_area().unwrap().entity(), area);
        game.entity(clone).remove::<NavLevel>();
        game.run(3);
        assert_eq!(game.all::<NavObstacle>().len(), 1);
    }
}
