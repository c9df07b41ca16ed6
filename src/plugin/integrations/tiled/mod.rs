//! The maps of bevy_ecs_tiled as obstacles and costs.
//!
//! That crate spawns an entity for each layer, object and tile, and a tilemap for each tileset of a layer. Those
//! get the shapes, so navigation moves and goes with whatever is drawn. A reload spawns them all anew in one frame.

mod cells;
mod import;
mod layers;
mod rules;
mod shapes;
mod spawned;
mod tileset_grids;
mod within;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};
use bevy_ecs_tiled::prelude::{
    RespawnTiledWorld, TiledEvent, TiledMap, TiledMapAsset, TiledWorld, TilemapAnchor, WorldCreated,
};

use import::{MapImport, TileEntities};
pub use rules::NavTiled;
use spawned::MapEntities;
use tileset_grids::AllGrids;
use within::{CoveredShape, Within};

use super::{
    files::is_loading,
    tilemap::{forget, layer::TileLayer, report},
};
use crate::plugin::{build::Areas, components::ImportedShapes, schedule::SyncStep};

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    let import = (hold_back_for_maps, hold_back_for_worlds, import)
        .run_if(resource_exists::<Assets<TiledMapAsset>>);
    app.add_systems(schedule, import.in_set(SyncStep::Import)).add_observer(forget::<Imported>);
    app.add_observer(mark_cleared).add_systems(Last, unmark_cleared);
    spawned::register(app);
    tileset_grids::register(app);
    within::register(app, schedule);
}

/// On a map: its entities that were given shapes.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
struct Imported(Vec<Entity>);

/// Keeps the areas from being built without a map that is yet to be spawned.
fn hold_back_for_maps(
    maps: Query<(Entity, &TiledMap, Option<&ChildOf>), Without<Imported>>,
    rules: Query<(), With<NavTiled>>,
    server: Res<AssetServer>,
    mut areas: ResMut<Areas>,
) {
    for (entity, TiledMap(file), parent) in &maps {
        let is_coming =
            is_loading(&server, file.id().untyped()) || server.is_loaded_with_dependencies(file);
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

type TiledMapParts = (
    Entity,
    (&'static TiledMap, &'static TilemapAnchor, &'static mut MapEntities),
    Option<&'static ChildOf>,
    Option<&'static Imported>,
);

/// Gives each map its shapes when it has been spawned anew or its rules have changed.
fn import(
    mut maps: Query<TiledMapParts>,
    all_rules: Query<Ref<NavTiled>>,
    assets: Res<Assets<TiledMapAsset>>,
    mut all_grids: ResMut<AllGrids>,
    parts: TileEntities,
    mut areas: ResMut<Areas>,
    mut commands: Commands,
) {
    for (map, (handle, &anchor, mut spawned), parent, imported) in &mut maps {
        // A map without rules of its own takes those of its parent, which is then a Tiled world.
        let rules = all_rules.get(map).ok().or_else(|| all_rules.get(parent?.0).ok());
        let Some(rules) = rules else {
            if let Some(imported) = imported {
                imported.take_back(map, &mut commands);
                commands.entity(map).try_remove::<Imported>();
            }
            continue;
        };
        spawned.is_due |= imported.is_none() || rules.is_changed();
        let Some(asset) = assets.get(&handle.0).filter(|_| spawned.is_due) else { continue };
        // Collision shapes cannot be placed until the tilesets' files have been read once more.
        let Some(grids) = all_grids.of(handle.0.id()) else {
            areas.held_back = true;
            continue;
        };
        spawned.is_due = false;
        if let Some(imported) = imported {
            imported.take_back(map, &mut commands);
        }
        let import = MapImport::new(asset, anchor, &rules, &spawned, grids, &parts);
        let (given, fault) = match import {
            Ok(import) => (import.give_shapes(map, &mut commands), grids.fault()),
            Err(cause) => (Vec::new(), Some(cause.to_string())),
        };
        report(&mut commands, map, fault.or_else(|| rules.unknown_names(&asset.map)));
        commands.entity(map).try_insert(Imported(given));
    }
}

impl Imported {
    /// Removes all that an import gave the entities of a map.
    fn take_back(&self, map: Entity, commands: &mut Commands) {
        commands.entity(map).try_remove::<Within>();
        for &part in &self.0 {
            commands.entity(part).try_remove::<(TileLayer, ImportedShapes, CoveredShape)>();
        }
    }
}
