//! The maps of bevy_ecs_tiled as obstacles and costs.
//!
//! That crate spawns an entity for each layer, object and tile, and a tilemap for each tileset of a layer. Those
//! get the shapes, so navigation moves and goes with whatever is drawn. A reload spawns them all anew in one frame.

mod import;
mod rules;
mod shapes;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};
use bevy_ecs_tiled::prelude::{
    RespawnTiledWorld, TiledEvent, TiledMap, TiledMapAsset, TiledMapStorage, TiledWorld,
    TilemapAnchor, WorldCreated,
};

use import::{Import, Parts};
pub use rules::NavTiled;

use super::{
    files::is_loading,
    tilemap::{forget, layer::TileLayer, report},
};
use crate::plugin::{build::Areas, schedule::SyncStep, sync::ImportedShapes};

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    let import = (hold_back_for_maps, hold_back_for_worlds, import)
        .run_if(resource_exists::<Assets<TiledMapAsset>>);
    app.add_systems(schedule, import.in_set(SyncStep::Import)).add_observer(forget::<Imported>);
    app.add_observer(mark_cleared).add_systems(Last, unmark_cleared);
}

/// On a map: its entities that were given shapes.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
struct Imported(Vec<Entity>);

/// Keeps the areas from being built without a map that is yet to be spawned.
fn hold_back_for_maps(
    maps: Query<(Entity, &TiledMap, Option<&ChildOf>), Without<Imported>>,
    rules: Query<(), With<NavTiled>>,
    (server, assets): (Res<AssetServer>, Res<Assets<TiledMapAsset>>),
    mut areas: ResMut<Areas>,
) {
    for (entity, TiledMap(file), parent) in &maps {
        let has_layers = assets.get(file).is_some_and(|it| it.map.layers().len() > 0);
        let is_coming = is_loading(&server, file.id().untyped())
            || has_layers && server.is_loaded_with_dependencies(file);
        let has_rules = rules.contains(entity) || parent.is_some_and(|it| rules.contains(it.0));
        areas.held_back |= is_coming && has_rules;
    }
}

/// On a world from when bevy_ecs_tiled clears its maps until the end of that frame, by which it has spawned the new
/// ones. Any number of fixed steps may run in between.
#[derive(Component)]
struct Cleared;

fn mark_cleared(event: On<TiledEvent<WorldCreated>>, mut commands: Commands) {
    commands.entity(event.origin).try_insert(Cleared);
}

fn unmark_cleared(worlds: Query<Entity, With<Cleared>>, mut commands: Commands) {
    worlds.iter().for_each(|world| _ = commands.entity(world).try_remove::<Cleared>());
}

type WorldState = (&'static TiledWorld, Has<RespawnTiledWorld>, Has<Cleared>);

/// Keeps the areas from being built without a world, which takes some frames to spawn its maps after each load.
fn hold_back_for_worlds(
    worlds: Query<WorldState, With<NavTiled>>,
    server: Res<AssetServer>,
    mut areas: ResMut<Areas>,
) {
    for (TiledWorld(file), is_due, is_cleared) in &worlds {
        areas.held_back |= is_due || is_cleared || is_loading(&server, file.id().untyped());
    }
}

type Map = (
    Entity,
    (&'static TiledMap, &'static TilemapAnchor, Ref<'static, TiledMapStorage>),
    Option<&'static ChildOf>,
    Option<&'static Imported>,
);

fn import(
    maps: Query<Map>,
    all_rules: Query<Ref<NavTiled>>,
    assets: Res<Assets<TiledMapAsset>>,
    parts: Parts,
    mut commands: Commands,
) {
    for (map, (handle, anchor, storage), parent, imported) in &maps {
        // The parent is a Tiled world.
        let rules = all_rules.get(map).ok().or_else(|| all_rules.get(parent?.0).ok());
        let is_current = match &rules {
            Some(rules) => imported.is_some() && !rules.is_changed() && !storage.is_changed(),
            None => imported.is_none(),
        };
        let Some(asset) = assets.get(&handle.0).filter(|_| !is_current) else { continue };
        for &part in imported.into_iter().flat_map(|it| &it.0) {
            commands.get_entity(part).into_iter().for_each(|mut part| {
                part.try_remove::<(TileLayer, ImportedShapes)>();
            });
        }
        let Some(rules) = rules else {
            commands.entity(map).try_remove::<Imported>();
            continue;
        };
        // Until the map is spawned, its asset may be of a kind for which that crate's helpers panic.
        if storage.layers().next().is_none() {
            continue;
        }
        let mut import = Import::new(asset, *anchor, &rules, &parts, commands.reborrow());
        let (tiles, shaped) = (import.map(map), import.into_shaped());
        let fault = tiles.as_ref().err().map(ToString::to_string);
        report(&mut commands, map, fault.or_else(|| rules.unknown_names(&asset.map)));
        let mut map = commands.entity(map);
        map.try_insert(Imported(shaped));
        if let Ok((tiles, outside)) = tiles {
            map.try_insert((tiles, ImportedShapes::of_map(vec![outside])));
        }
    }
}
