//! The layers of a Tiled file as one flat list, although the file may nest them in groups.

use bevy::prelude::*;
use bevy_ecs_tiled::prelude::tiled::{Layer, Map, Object, Tileset};

pub struct FileLayer<'a> {
    pub data: Layer<'a>,
    /// The names of the groups round it, and its own.
    pub names: Vec<String>,
    /// Its own offset and those of its groups.
    pub offset: Vec2,
}

impl<'a> FileLayer<'a> {
    pub fn objects(&self) -> impl Iterator<Item = Object<'a>> + use<'a> {
        self.data.as_object_layer().into_iter().flat_map(|layer| layer.objects())
    }
}

/// All layers from the bottom up, each group after its members. bevy_ecs_tiled announces them in this order.
pub fn of_map(map: &Map) -> Vec<FileLayer<'_>> {
    let mut all = Vec::new();
    map.layers().for_each(|layer| list(layer, &[], Vec2::ZERO, &mut all));
    all
}

fn list<'a>(data: Layer<'a>, groups: &[String], offset: Vec2, all: &mut Vec<FileLayer<'a>>) {
    let names = [groups, std::slice::from_ref(&data.name)].concat();
    // Tiled counts y down, and Bevy counts it up.
    let offset = offset + vec2(data.offset_x, -data.offset_y);
    if let Some(group) = data.as_group_layer() {
        group.layers().for_each(|member| list(member, &names, offset, all));
    }
    all.push(FileLayer { data, names, offset });
}

/// The map's own tilesets, and those that only the templates of its objects bring.
pub fn tilesets(map: &Map) -> Vec<&Tileset> {
    let mut all: Vec<&Tileset> = map.tilesets().iter().map(|it| &**it).collect();
    let layers = of_map(map);
    for tile in layers.iter().flat_map(FileLayer::objects).filter_map(|it| it.get_tile()) {
        let tileset = tile.get_tileset();
        if !all.iter().any(|&known| std::ptr::eq(known, tileset)) {
            all.push(tileset);
        }
    }
    all
}
