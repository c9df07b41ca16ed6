//! Three levels of an LDtk project side by side, crossed from tile to tile. Save `assets/maps/caves.ldtk` while
//! it runs, and navigation follows. F12 hides the inspector.

use bevy::prelude::*;
use bevy_ecs_ldtk::prelude::*;
use bevy_l1_path::{inspector::InspectorPlugin, prelude::*};

const LEVELS: [&str; 3] = [
    "488f1a6e-8151-5756-a007-9cef5d538ba2",
    "29e6b82b-f024-55c7-a71a-a4ead445fd04",
    "07e88b74-1429-5667-b67c-49e65a33acd0",
];

/// The IntGrid values of the layer `Terrain`.
const ROCK: i32 = 1;
const WATER: i32 = 2;

/// The corners of the walker's round.
const STOPS: [Vec2; 3] = [vec2(424.0, -232.0), vec2(24.0, -152.0), vec2(24.0, -24.0)];

fn main() {
    App::new()
        .add_plugins(DefaultPlugins.set(ImagePlugin::default_nearest()))
        .add_plugins((LdtkPlugin, L1PathPlugin::default(), InspectorPlugin::default()))
        .insert_resource(LdtkSettings {
            level_spawn_behavior: LevelSpawnBehavior::UseWorldTranslation {
                load_level_neighbors: false,
            },
            ..default()
        })
        .add_systems(Startup, setup)
        .add_observer(walk_on)
        .run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands
        .spawn((Camera2d, Transform::from_xyz(290.0, -128.0, 0.0).with_scale(Vec3::splat(0.5))));
    commands.spawn((
        LdtkWorldBundle {
            ldtk_handle: assets.load("maps/caves.ldtk").into(),
            level_set: LevelSet::from_iids(LEVELS),
            ..default()
        },
        NavLdtk::default()
            .with_value("Terrain", ROCK, NavTile::Wall)
            .with_value("Terrain", WATER, 3.0),
        NavTileArea::new(TileMoves::Four),
    ));
    commands.spawn((
        NavAgent::new(60.0).with_style(PathStyle::Oriented).with_speed_by_ground(),
        NavTarget::Point(STOPS[0]),
        Sprite::from_color(Color::srgb(0.95, 0.7, 0.2), Vec2::splat(10.0)),
        Transform::from_translation(STOPS[2].extend(10.0)),
    ));
}

fn walk_on(arrived: On<NavArrived>, mut stop: Local<usize>, mut commands: Commands) {
    *stop = (*stop + 1) % STOPS.len();
    commands.entity(arrived.entity).insert(NavTarget::Point(STOPS[*stop]));
}
