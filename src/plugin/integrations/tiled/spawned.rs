//! Finds out which entity bevy_ecs_tiled has spawned for which part of a file.
//!
//! Ids cannot tell: files may leave them out or repeat them. Nor can the order of children, since the game may
//! have despawned some. But that crate announces every layer and object once, in the order of the file.

use bevy::{platform::collections::HashMap, prelude::*};
use bevy_ecs_tiled::prelude::{
    LayerCreated, MapCreated, ObjectCreated, TiledEvent, TiledPreUpdateSystems, TilemapCreated,
};

/// On a map: the entities of its latest spawning, some of which may be gone.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub struct MapEntities {
    /// In the order of [`layers::of_map`](super::layers::of_map).
    pub layers: Vec<Entity>,
    /// Layer by layer, and within a layer in the order of the file.
    pub objects: Vec<Entity>,
    /// By layer and by the index of the tileset. A collection of images of several sizes gets none.
    pub tilemaps: HashMap<(Entity, usize), Entity>,
    /// Whether these entities are yet to be given their shapes.
    pub is_due: bool,
}

pub fn register(app: &mut App) {
    let record = record.run_if(resource_exists::<Messages<TiledEvent<MapCreated>>>);
    app.add_systems(PreUpdate, record.after(TiledPreUpdateSystems::ProcessLoadedMaps));
}

fn record(
    mut maps: MessageReader<TiledEvent<MapCreated>>,
    mut layers: MessageReader<TiledEvent<LayerCreated>>,
    mut objects: MessageReader<TiledEvent<ObjectCreated>>,
    mut tilemaps: MessageReader<TiledEvent<TilemapCreated>>,
    mut commands: Commands,
) {
    // A map is spawned within one frame, so the messages about its parts come with that about the map.
    let fresh = || MapEntities { is_due: true, ..default() };
    let mut all: HashMap<Entity, MapEntities> =
        maps.read().map(|it| (it.origin, fresh())).collect();
    for layer in layers.read() {
        if let Some(spawned) = layer.get_map_entity().and_then(|map| all.get_mut(&map)) {
            spawned.layers.push(layer.origin);
        }
    }
    for object in objects.read() {
        if let Some(spawned) = object.get_map_entity().and_then(|map| all.get_mut(&map)) {
            spawned.objects.push(object.origin);
        }
    }
    for tilemap in tilemaps.read() {
        if let Some(spawned) = tilemap.get_map_entity().and_then(|map| all.get_mut(&map))
            && let Some(layer) = tilemap.get_layer_entity()
            && let Some(tileset) = tilemap.get_tilemap_tileset_id()
        {
            spawned.tilemaps.insert((layer, tileset as usize), tilemap.origin);
        }
    }
    for (map, spawned) in all {
        commands.entity(map).try_insert(spawned);
    }
}
