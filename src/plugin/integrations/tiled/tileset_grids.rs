//! Finds the tilesets whose collision shapes are drawn on an isometric grid.
//!
//! A tileset's `<grid>` element says so, whatever the orientation of the map. The `tiled` crate skips that element,
//! so the files of the tilesets that have collision shapes are read once more whenever a map's file has loaded.

use std::{collections::BTreeMap, num::NonZeroU32, path::PathBuf};

use bevy::{
    asset::{AssetPath, AssetServerMode},
    platform::collections::HashMap,
    prelude::*,
    tasks::{IoTaskPool, Task, futures::check_ready},
};
use bevy_ecs_tiled::prelude::{TiledMapAsset, tiled::Tileset};
use quick_xml::events::{BytesStart, Event};

use super::layers;

/// The isometric grids of one map's tilesets.
#[derive(Default)]
pub struct TilesetGrids {
    /// The size of a cell, by the tileset's file and then by its name.
    cells: BTreeMap<PathBuf, BTreeMap<String, Vec2>>,
    fault: Option<String>,
}

impl TilesetGrids {
    pub fn isometric_cell(&self, tileset: &Tileset) -> Option<Vec2> {
        self.cells.get(&tileset.source)?.get(&tileset.name).copied()
    }

    pub fn fault(&self) -> Option<String> {
        self.fault.clone()
    }
}

enum GridsState {
    Reading(Task<TilesetGrids>),
    Read(TilesetGrids),
}

#[derive(Resource, Default)]
pub struct AllGrids(HashMap<AssetId<TiledMapAsset>, GridsState>);

impl AllGrids {
    /// A map's grids, or `None` while their files are still being read.
    pub fn of(&mut self, map: AssetId<TiledMapAsset>) -> Option<&TilesetGrids> {
        let state = self.0.get_mut(&map)?;
        if let GridsState::Reading(task) = state {
            *state = GridsState::Read(check_ready(task)?);
        }
        if let GridsState::Read(grids) = state { Some(grids) } else { None }
    }
}

pub fn register(app: &mut App) {
    let follow_files = follow_files.run_if(resource_exists::<Assets<TiledMapAsset>>);
    app.init_resource::<AllGrids>().add_systems(Last, follow_files);
}

fn follow_files(
    mut events: MessageReader<AssetEvent<TiledMapAsset>>,
    assets: Res<Assets<TiledMapAsset>>,
    server: Res<AssetServer>,
    mut all: ResMut<AllGrids>,
) {
    for event in events.read() {
        match *event {
            AssetEvent::Added { id } | AssetEvent::Modified { id } => {
                let Some(asset) = assets.get(id) else { continue };
                let map = server.get_path(id).map(AssetPath::into_owned);
                all.0.insert(id, start_reading(asset, map.unwrap_or_default(), &server));
            }
            AssetEvent::Removed { id } => _ = all.0.remove(&id),
            _ => {}
        }
    }
}

fn start_reading(
    asset: &TiledMapAsset,
    map: AssetPath<'static>,
    server: &AssetServer,
) -> GridsState {
    let has_shapes = |tileset: &&Tileset| tileset.tiles().any(|(_, tile)| tile.collision.is_some());
    // As in bevy_ecs_tiled, a tileset with a file of its own comes from the default asset source.
    let path_of = |file: &PathBuf| match file == map.path() {
        true => map.clone(),
        false => AssetPath::default().resolve(&AssetPath::from_path(file)),
    };
    let shaped = layers::tilesets(&asset.map).into_iter().filter(has_shapes);
    let files: BTreeMap<PathBuf, AssetPath> =
        shaped.map(|it| (it.source.clone(), path_of(&it.source))).collect();
    if files.is_empty() {
        return GridsState::Read(default());
    }
    let server = server.clone();
    GridsState::Reading(IoTaskPool::get().spawn(async move {
        let mut grids = TilesetGrids::default();
        for (file, path) in files {
            match read(&server, &path).await.and_then(|bytes| isometric_cells(&bytes)) {
                Ok(cells) => _ = grids.cells.insert(file, cells),
                Err(cause) => {
                    grids.fault = Some(format!("the tileset grids of {path} are unknown: {cause}"));
                }
            }
        }
        grids
    }))
}

type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

async fn read(server: &AssetServer, path: &AssetPath<'static>) -> Fallible<Vec<u8>> {
    let source = server.get_source(path.source())?;
    let reader = match server.mode() {
        AssetServerMode::Unprocessed => source.reader(),
        AssetServerMode::Processed => source.processed_reader()?,
    };
    let mut bytes = Vec::new();
    reader.read(path.path()).await?.read_to_end(&mut bytes).await?;
    Ok(bytes)
}

/// The cell of each isometric tileset in a `.tmx`, `.tsx` or `.tx` file, by the tileset's name.
fn isometric_cells(file: &[u8]) -> Fallible<BTreeMap<String, Vec2>> {
    let mut reader = quick_xml::Reader::from_reader(file);
    let mut cells = BTreeMap::new();
    let mut tileset = String::new();
    loop {
        let element = match reader.read_event()? {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof => return Ok(cells),
            _ => continue,
        };
        // A `<grid>` lies inside its `<tileset>`, and so belongs to the tileset that was opened last.
        match element.name().as_ref() {
            b"tileset" => tileset = attribute(&element, "name")?,
            b"grid" if attribute(&element, "orientation")? == "isometric" => {
                let side = |name| attribute(&element, name).ok()?.parse::<NonZeroU32>().ok();
                let (width, height) = side("width")
                    .zip(side("height"))
                    .ok_or_else(|| format!("the grid of {tileset:?} has no size"))?;
                cells.insert(tileset.clone(), uvec2(width.get(), height.get()).as_vec2());
            }
            _ => {}
        }
    }
}

/// The value of an element's attribute, which is empty if the element lacks it.
fn attribute(element: &BytesStart, name: &str) -> Fallible<String> {
    let Some(found) = element.try_get_attribute(name)? else { return Ok(String::new()) };
    Ok(found.unescape_value()?.into_owned())
}
