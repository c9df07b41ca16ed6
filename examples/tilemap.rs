//! A hexagonal tilemap of bevy_ecs_tilemap, whose textures tell walls, roads and swamps. A click builds a wall or
//! takes one away. F12 hides the inspector.

use bevy::prelude::*;
use bevy_ecs_tilemap::prelude::*;
use bevy_l1_path::{inspector::InspectorPlugin, prelude::*};

/// The letters of the textures, in their order.
const TEXTURES: &str = ".=~#";
const GRASS: u32 = 0;
const ROAD: u32 = 1;
const SWAMP: u32 = 2;
const WALL: u32 = 3;

const LEVEL: [&str; 11] = [
    "...=========..",
    "..=...##...=..",
    "..=..#......=.",
    ".=..#..~~...=.",
    ".=..#.~~~~...=",
    "=...#~~~~~#..=",
    "....#.~~~.#...",
    "....#....#....",
    "..###....#....",
    "..........##..",
    "..............",
];

fn main() {
    App::new()
        .add_plugins((
            DefaultPlugins,
            TilemapPlugin,
            L1PathPlugin::default(),
            InspectorPlugin::default(),
        ))
        .add_systems(Startup, setup)
        .add_systems(Update, toggle_wall)
        .add_observer(turn_back)
        .run();
}

/// The two ends of the walker's beat.
const ENDS: [Vec2; 2] = [vec2(-480.0, 0.0), vec2(248.0, 0.0)];

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    let map = commands.spawn_empty().id();
    let size = TilemapSize::new(14, 11);
    let mut storage = TileStorage::empty(size);
    for (y, row) in (0..).zip(LEVEL.iter().rev()) {
        for (x, letter) in (0..).zip(row.chars()) {
            let texture_index =
                TileTextureIndex(TEXTURES.find(letter).map_or(GRASS, |it| it as u32));
            let position = TilePos::new(x, y);
            let tile =
                TileBundle { position, texture_index, tilemap_id: TilemapId(map), ..default() };
            storage.set(&position, commands.spawn(tile).id());
        }
    }
    let tile_size = TilemapTileSize::new(56.0, 64.0);
    commands.entity(map).insert((
        TilemapBundle {
            size,
            storage,
            tile_size,
            grid_size: tile_size.into(),
            map_type: TilemapType::Hexagon(HexCoordSystem::RowOdd),
            texture: TilemapTexture::Single(assets.load("maps/hexagons.png")),
            anchor: TilemapAnchor::Center,
            transform: Transform::from_xyz(-130.0, 0.0, 0.0),
            ..default()
        },
        NavTilemap::default()
            .with_textures([WALL], NavTile::Wall)
            .with_textures([ROAD], 0.5)
            .with_textures([SWAMP], 4.0),
        NavTileArea::new(TileMoves::Six),
    ));
    commands.spawn((
        NavAgent::new(120.0).with_style(PathStyle::Oriented).with_speed_by_ground(),
        NavTarget::Point(ENDS[1]),
        Sprite::from_color(Color::srgb(0.95, 0.7, 0.2), Vec2::splat(22.0)),
        Transform::from_translation(ENDS[0].extend(1.0)),
    ));
}

fn turn_back(arrived: On<NavArrived>, mut targets: Query<&mut NavTarget>) -> Result {
    let mut target = targets.get_mut(arrived.entity)?;
    *target = NavTarget::Point(ENDS[usize::from(*target == NavTarget::Point(ENDS[0]))]);
    Ok(())
}

fn toggle_wall(
    (mouse, pathfinder): (Res<ButtonInput<MouseButton>>, Res<Pathfinder>),
    (window, camera): (Single<&Window>, Single<(&Camera, &GlobalTransform)>),
    map: Single<(Entity, &TileStorage)>,
    mut textures: Query<&mut TileTextureIndex>,
) {
    if mouse.just_pressed(MouseButton::Left)
        && let Some(cursor) = window.cursor_position()
        && let Ok(point) = camera.0.viewport_to_world_2d(camera.1, cursor)
        && let Ok(place) = pathfinder.tile_at(map.0, point)
        && let Some(mut texture) = map.1.get(&place.into()).and_then(|it| textures.get_mut(it).ok())
    {
        texture.0 = if texture.0 == WALL { GRASS } else { WALL };
    }
}
