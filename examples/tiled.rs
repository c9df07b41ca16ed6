//! A village drawn in Tiled: tile layers, classes with costs, tiles' collision shapes and objects. Click to move
//! the goal. Save `assets/maps/village.tmx` while it runs, and navigation follows. F12 hides the inspector.

use bevy::prelude::*;
use bevy_ecs_tiled::prelude::*;
use bevy_l1_path::{inspector::InspectorPlugin, prelude::*};

fn main() {
    App::new()
        .add_plugins(DefaultPlugins.set(ImagePlugin::default_nearest()))
        .add_plugins((TiledPlugin::default(), L1PathPlugin::default(), InspectorPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, move_goal)
        .run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Camera2d, Transform::from_xyz(95.0, 0.0, 0.0).with_scale(Vec3::splat(0.75))));
    commands.spawn((
        TiledMap(assets.load("maps/village.tmx")),
        TilemapAnchor::Center,
        NavTiled::default()
            .with_class("road", 0.5)
            .with_class("swamp", 4.0)
            .with_class("water", f32::INFINITY)
            .with_layer("Walls", NavTile::Wall)
            .with_layer("Rocks", NavTile::Wall)
            .with_collision_shapes("Props")
            .with_collision_shapes("Slopes"),
        NavTileArea::FREE,
        NavArea::default().with_metric(Metric::OCTILE).with_clearance(Clearance::Round(6.0)),
    ));
    let goal = commands.spawn((NavGoal::default(), Transform::from_xyz(336.0, 130.0, 1.0))).id();
    for start in [vec2(-240.0, 110.0), vec2(-130.0, -150.0), vec2(90.0, -180.0)] {
        commands.spawn((
            NavAgent::new(40.0).with_speed_by_ground(),
            NavTarget::Goal(goal),
            Sprite::from_color(Color::srgb(0.95, 0.7, 0.2), Vec2::splat(9.0)),
            Transform::from_translation(start.extend(1.0)),
        ));
    }
}

fn move_goal(
    mouse: Res<ButtonInput<MouseButton>>,
    (window, camera): (Single<&Window>, Single<(&Camera, &GlobalTransform)>),
    mut goal: Single<&mut Transform, With<NavGoal>>,
) {
    if mouse.just_pressed(MouseButton::Left)
        && let Some(cursor) = window.cursor_position()
        && let Ok(point) = camera.0.viewport_to_world_2d(camera.1, cursor)
    {
        goal.translation = point.extend(1.0);
    }
}
