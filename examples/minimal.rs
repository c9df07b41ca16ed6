//! An agent walks round a turning wall to wherever you click.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

const WALL: Vec2 = vec2(40.0, 420.0);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, L1PathPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, (turn_wall, move_goal, draw_path))
        .run();
}

fn setup(mut commands: Commands) {
    commands.spawn(Camera2d);
    commands.spawn((
        NavObstacle::from(Rectangle::from_size(WALL)),
        Sprite::from_color(Color::srgb(0.45, 0.5, 0.6), WALL),
    ));
    let goal = commands.spawn((
        NavGoal::default(),
        Sprite::from_color(Color::srgb(0.95, 0.7, 0.2), Vec2::splat(24.0)),
        Transform::from_xyz(400.0, 0.0, 0.0),
    ));
    let target = NavTarget::Goal(goal.id());
    commands.spawn((
        NavAgent::new(120.0),
        target,
        Sprite::from_color(Color::srgb(0.35, 0.7, 0.95), Vec2::splat(14.0)),
        Transform::from_xyz(-500.0, 0.0, 1.0),
    ));
}

fn turn_wall(time: Res<Time>, mut wall: Single<&mut Transform, With<NavObstacle>>) {
    wall.rotate_z(0.15 * time.delta_secs());
}

fn move_goal(
    mouse: Res<ButtonInput<MouseButton>>,
    window: Single<&Window>,
    camera: Single<(&Camera, &GlobalTransform)>,
    mut goal: Single<&mut Transform, With<NavGoal>>,
) {
    if mouse.pressed(MouseButton::Left)
        && let Some(cursor) = window.cursor_position()
        && let Ok(point) = camera.0.viewport_to_world_2d(camera.1, cursor)
    {
        goal.translation = point.extend(0.0);
    }
}

fn draw_path(agent: Single<Entity, With<NavAgent>>, paths: AgentPaths, mut gizmos: Gizmos) {
    gizmos.linestrip_2d(paths.remaining(*agent), Color::WHITE);
}
