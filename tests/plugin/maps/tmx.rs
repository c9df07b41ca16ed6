//! Writes small Tiled maps. Their pictures are never drawn, so one image file stands for every size.

use bevy::prelude::*;
use bevy_ecs_tiled::prelude::*;
use bevy_l1_path::prelude::*;

use super::{Files, cost, tiled::load};
use crate::game::*;

pub const NAME: &str = "small.tmx";

pub const ORTHOGONAL: &str = r#"orientation="orthogonal" tilewidth="32" tileheight="32""#;
pub const ISOMETRIC: &str = r#"orientation="isometric" tilewidth="64" tileheight="32""#;
pub const HEXAGONAL: &str = r#"orientation="hexagonal" tilewidth="32" tileheight="32"
    hexsidelength="16" staggeraxis="y" staggerindex="odd""#;

pub fn map(kind: &str, [width, height]: [u32; 2], parts: &[String]) -> String {
    let parts = parts.join("\n");
    format!("<map version=\"1.10\" {kind} width=\"{width}\" height=\"{height}\">\n{parts}\n</map>")
}

/// A tileset of one tile, whose id in the map is `gid`.
pub fn tileset(gid: u32, [width, height]: [u32; 2], inside: &str) -> String {
    format!(
        r#"<tileset firstgid="{gid}" name="t{gid}" tilewidth="{width}" tileheight="{height}" tilecount="1" columns="1">
        <image source="squares.png" width="{width}" height="{height}"/>{inside}</tileset>"#
    )
}

/// For the inside of a tileset: its first tile, with collision shapes.
pub fn shaped_tile(shapes: &str) -> String {
    format!(r#"<tile id="0"><objectgroup>{shapes}</objectgroup></tile>"#)
}

/// `rows` has a digit for each tile, and a space between rows.
pub fn tiles(attributes: &str, rows: &str) -> String {
    let width = rows.find(' ').unwrap_or(rows.len());
    let height = rows.split(' ').count();
    let ids: Vec<String> = rows.replace(' ', "").chars().map(String::from).collect();
    let data = format!(r#"<data encoding="csv">{}</data>"#, ids.join(","));
    format!(r#"<layer {attributes} width="{width}" height="{height}">{data}</layer>"#)
}

pub fn objects(attributes: &str, inside: &str) -> String {
    format!("<objectgroup {attributes}>\n{inside}\n</objectgroup>")
}

pub fn group(attributes: &str, members: &[String]) -> String {
    format!("<group {attributes}>{}</group>", members.concat())
}

pub fn files_with(map: &str) -> Files {
    let files = Files::of_examples();
    files.write(NAME, map);
    files
}

/// With the map's lower left corner at the origin.
pub fn play(files: &Files, rules: NavTiled) -> (Game, Entity) {
    load(files, NAME, (rules, TilemapAnchor::BottomLeft, NavTileArea::FREE))
}

pub fn walls() -> NavTiled {
    NavTiled::default().with_layer("Walls", NavTile::Wall)
}

/// The lowest row of an orthogonal map, with `#` for each cell whose middle is blocked.
pub fn row(game: &mut Game, width: u8) -> String {
    game.settle();
    let middles = (0..width).map(|x| vec2(f32::from(x) * 32.0 + 16.0, 16.0));
    middles.map(|it| if cost(game, it).is_some() { '.' } else { '#' }).collect()
}

/// The entity of a layer, an object or a tileset's tilemap.
pub fn named(game: &mut Game, name: &str) -> Entity {
    let all = game.all::<TiledName>();
    all.into_iter().rfind(|&it| game.get::<TiledName>(it).0 == name).unwrap()
}
