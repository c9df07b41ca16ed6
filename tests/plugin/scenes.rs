//! Our components in Bevy's scenes and saved worlds.

use bevy::{
    ecs::entity::EntityHashMap, prelude::*, scene::ScenePlugin,
    transform::components::TransformTreeChanged, world_serialization::serde::WorldDeserializer,
};
use bevy_l1_path::{Ground, Prices, prelude::*};
use serde::de::DeserializeSeed;

use crate::{game::*, levels::*};

/// Registers what `DefaultPlugins` would, and gives the registry.
fn registry(game: &mut Game) -> AppTypeRegistry {
    game.register_type::<Transform>()
        .register_type::<GlobalTransform>()
        .register_type::<TransformTreeChanged>()
        .register_type::<ChildOf>()
        .register_type::<Children>();
    game.world().resource::<AppTypeRegistry>().clone()
}

/// Saves all entities as text, and loads that into the other game.
fn save_into(from: &mut Game, to: &mut Game) -> EntityHashMap<Entity> {
    let (saving, loading) = (registry(from), registry(to));
    let (entities, saving) = (from.all::<Transform>(), saving.read());
    let builder = DynamicWorldBuilder::from_world(from.world(), &saving);
    let text = builder.extract_entities(entities.into_iter()).build().serialize(&saving).unwrap();

    let load_from_path = &mut to.world().resource::<AssetServer>().clone();
    let saved = WorldDeserializer { type_registry: &loading.read(), load_from_path }
        .deserialize(&mut ron::Deserializer::from_str(&text).unwrap());
    let mut entities = EntityHashMap::new();
    saved.unwrap().write_to_world(to.world_mut(), &mut entities).unwrap();
    entities
}

#[test]
fn a_world_asset_with_every_component_spawns() {
    let mut world = World::new();
    let area = world.spawn((NavArea::default(), NavLayers::ALL)).id();
    world.spawn(NavArea::default().with_metric(Metric::OCTILE));
    world.spawn_batch([NavObstacle::from(WALL)]);
    world.spawn_batch([NavTiles::default()]);
    world.spawn(NavLevel::default());
    let goal = world.spawn((NavGoal::group(), InNavArea(area))).id();
    world.spawn((NavSite::of(goal), at(GOAL)));
    let body = (NavAvoidance::new(1.0), NavFacing::default());
    let agent = world.spawn((NavAgent::new(60.0), body, NavTarget::Goal(goal), at(START))).id();

    let (mut game, mut entities) = (Game::new(), EntityHashMap::new());
    let registry = registry(&mut game);
    WorldAsset::new(world).write_to_world_with(game.world_mut(), &mut entities, &registry).unwrap();
    assert_length(game.distance(entities[&goal], START), 200.0);
    assert_eq!(game.pathfinder().default_area().unwrap().entity(), Some(entities[&area]));
    assert_clear_of(WALL, &game.walk(entities[&agent]));
    assert_at(game.position(entities[&agent]), GOAL);
}

#[test]
fn zones_prices_and_tile_costs_are_saved_and_loaded() {
    let ([(mut game, ..), (mut loaded, ..)], mud) =
        ([(); 2].map(|()| game_with("wall.nav.ron", &wall_level(50))), Ground::named("a:=b", 3.0));
    let mut tiles = NavTiles::new(5, 4).unwrap().with_priority(2);
    for (tile, ground) in
        [((1, 1), mud.clone()), ((2, 1), mud.clone()), ((4, 3), f32::INFINITY.into())]
    {
        tiles.set_ground(tile.into(), ground);
    }
    let area = NavArea::default().with_prices(Prices::default().with("a:=b", 0.1).with_plain(2.0));
    let parts = (tiles, area, NavZone::new(WALL, mud).with_priority(-1));
    let entity = game.spawn(parts.clone());
    let entity = save_into(&mut game, &mut loaded)[&entity];
    assert_eq!(
        (loaded.get(entity), loaded.get(entity), loaded.get(entity)),
        (&parts.0, &parts.1, &parts.2)
    );
}

#[test]
fn tile_shapes_and_moves_are_saved_and_loaded() {
    let [(mut game, ..), (mut loaded, ..)] =
        [(); 2].map(|()| game_with("wall.nav.ron", &wall_level(50)));
    let mut tiles = NavTiles::new(5, 4).unwrap().with_shape(TileShape::HexColumnEven);
    tiles.set_ground(uvec2(1, 2), 3.0);
    let entity = game.spawn((tiles.clone(), NavTileArea::new(TileMoves::Six)));
    game.settle();
    let area = game.get::<NavArea>(entity).clone();
    let entity = save_into(&mut game, &mut loaded)[&entity];
    assert_eq!((loaded.get(entity), loaded.get(entity)), (&tiles, &area));
    assert_eq!(loaded.get::<NavTileArea>(entity).moves(), area.metric.tile_moves());
}

#[test]
fn a_world_that_is_saved_in_mid_crossing_goes_on() {
    let [(mut game, ..), (mut loaded, ..)] =
        [(); 2].map(|()| game_with("wall.nav.ron", &wall_level(50)));
    let link =
        game.spawn(NavLink::new(START, START + 30.0, 1.0).between_floors(0, 3).with_capacity(1));
    let agent = game.agent(NavAgent::new(30.0), START, NavTarget::PointOn(GOAL, NavFloor(3)));
    game.wait_for(|game| game.status(agent) == NavStatus::Crossing);
    game.run(10);
    let entities = save_into(&mut game, &mut loaded);
    assert_eq!(loaded.get::<NavCrossing>(entities[&agent]).link(), entities[&link]);
    loaded.walk(entities[&agent]);
    assert_at(loaded.position(entities[&agent]), GOAL);
    assert_eq!(loaded.get::<NavFloor>(entities[&agent]), &NavFloor(3));
}

#[test]
fn a_running_world_is_saved_and_loaded_whole() {
    let file = ("wall.nav.ron", wall_level(50));
    let (mut game, ..) = game_with(file.0, &file.1);
    game.wait_for(|game| game.all::<NavGoal>().len() == 1);
    let (goal, wall) = (game.all::<NavGoal>()[0], game.all::<NavObstacle>()[0]);
    for size in 1..6u8 {
        game.spawn(NavArea::default().with_clearance(Clearance::Round(size.into())));
    }
    game.put(wall, vec2(0.0, 20.0));
    let walker = game.agent(NavAgent::new(30.0), START, NavTarget::Goal(goal));
    let crowd = (0..5u8).map(|index| {
        let place = at(vec2(-80.0 + 5.0 * f32::from(index), 80.0));
        let target = NavTarget::Point(vec2(-70.0, 70.0));
        game.spawn((NavAgent::new(60.0), NavAvoidance::new(2.0), target, place))
    });
    let crowd: Vec<Entity> = crowd.collect();
    game.run(128);
    assert_eq!(game.heard::<NavArrived>().len(), crowd.len());

    let (mut loaded, folder) = game_reading(file.0, &file.1);
    let entities = save_into(&mut game, &mut loaded);
    assert_length(loaded.distance(entities[&goal], START), 160.0);
    assert_eq!(loaded.all::<Transform>().len(), game.all::<Transform>().len());
    let areas = |game: &Game| -> Vec<Entity> {
        game.pathfinder().areas().filter_map(|area| area.entity()).collect()
    };
    assert!(areas(&game).iter().map(|area| entities[area]).eq(areas(&loaded)));
    loaded.walk(entities[&walker]);
    assert!(crowd.iter().all(|member| loaded.status(entities[member]).has_arrived()));
    assert!(loaded.heard::<NavArrived>().iter().map(|event| event.entity).eq([entities[&walker]]));

    // The level still follows its file, with the entities that it came with.
    rewrite(&loaded, &folder, file.0, &wall_level(60));
    loaded.wait_for(|game| game.pathfinder().distance(entities[&goal], START).unwrap() > 219.0);
    assert_eq!(loaded.all::<NavObstacle>(), [entities[&wall]]);
}

#[test]
fn every_component_can_be_written_in_bsn() {
    let mut app = App::new();
    let plugin = L1PathPlugin::default().with_rebuilds(RebuildMode::BLOCKING);
    app.add_plugins((MinimalPlugins, TransformPlugin, AssetPlugin::default(), ScenePlugin, plugin));
    let mut game = Game::around(app);
    let tiles = NavTiles::new(4, 4).unwrap();
    let scene = bsn! {
        Transform
        Children [
            (#Ground NavArea NavLayers(1)),
            (NavObstacle::from(WALL)),
            (template_value(tiles)),
            (#Exit NavGoal::group() InNavArea(#Ground)),
            (#Door NavSite { goal: #Exit, cost: 5.0 } Transform::from_xyz(50.0, 0.0, 0.0)),
            (NavAgent::new(60.0) NavTarget::goal(#Exit) Transform::from_xyz(-50.0, 0.0, 0.0)),
            (NavAgent::new(60.0) NavTarget::entity(#Door) Transform::from_xyz(-50.0, 0.0, 0.0)),
            (
                NavAgent { speed: 60.0 } NavAvoidance { radius: 2.0 } NavFacing NavTarget::Point(GOAL)
                Transform::from_xyz(-50.0, 0.0, 0.0)
            ),
        ]
    };
    game.world_mut().spawn_scene(scene).unwrap();
    let goal = game.all::<NavGoal>()[0];
    assert_length(game.distance(goal, START), 205.0);
    for agent in game.all::<NavAgent>() {
        game.walk(agent);
        assert_at(game.position(agent), GOAL);
    }

    let level = game.world_mut().spawn_scene(bsn! { NavLevel("town.nav.ron") }).unwrap().id();
    game.wait_for(|game| game.world().get::<Children>(level).is_some());
}
