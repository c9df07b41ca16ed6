//! The maps of bevy_ecs_tiled as obstacles and costs.
//!
//! That crate spawns an entity for each layer, object and tile, and a tilemap for each tileset of a layer. Those
//! get the shapes, so navigation moves and goes with whatever is drawn. A reload spawns them all anew in one frame.

mod import;
mod rules;
mod shapes;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};
use bevy_ecs_tiled::prelude::{
    RespawnTiledMap, RespawnTiledWorld, TiledMap, TiledMapAsset, TiledMapStorage, TiledWorld,
    TilemapAnchor,
};

use import::{Import, Parts};
pub use rules::NavTiled;

use super::{
    files::is_loading,
    tilemap::{forget, layer::TileLayer, report},
};
use crate::plugin::{build::Areas, schedule::SyncStep, sync::ImportedShapes};

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    let import = (hold_back, import).run_if(resource_exists::<Assets<TiledMapAsset>>);
    app.add_systems(schedule, import.in_set(SyncStep::Import)).add_observer(forget::<Imported>);
}

/// On a map: its entities that were given shapes.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
struct Imported(Vec<Entity>);

type Unspawned = (
    Entity,
    AnyOf<(&'static TiledMap, &'static TiledWorld)>,
    (Has<RespawnTiledMap>, Has<RespawnTiledWorld>),
    Option<&'static ChildOf>,
);

/// Keeps the areas from being built without a map or a world that is yet to be spawned.
fn hold_back(
    maps: Query<Unspawned, Without<Imported>>,
    rules: Query<(), With<NavTiled>>,
    server: Res<AssetServer>,
    mut areas: ResMut<Areas>,
) {
    for (entity, (map, world), (is_map_due, is_world_due), parent) in &maps {
        let file = map.map(|it| it.0.id().untyped()).or(world.map(|it| it.0.id().untyped()));
        let is_coming =
            is_map_due || is_world_due || file.is_some_and(|it| is_loading(&server, it));
        let has_rules = rules.contains(entity) || parent.is_some_and(|it| rules.contains(it.0));
        areas.held_back |= is_coming && has_rules;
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
