//! A crowd chases the cursor. All share one map, and steer round each other.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

const RADIUS: f32 = 5.0;
const ROWS: u16 = 30;
const COLUMNS: u16 = 12;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, L1PathPlugin::default()))
        .add_systems(Startup, (build_yard, gather_crowd))
        .add_systems(Update, follow_cursor)
        .run();
}

fn build_yard(mut commands: Commands) {
    commands.spawn(Camera2d);
    let yard = Rect::new(-640.0, -360.0, 640.0, 360.0);
    let area = NavArea::new(yard).with_metric(Metric::OCTILE);
    commands.spawn(area.with_clearance(Clearance::Round(RADIUS)));
    let walls = [
        Rect::new(-260.0, 40.0, -230.0, 360.0),
        Rect::new(-260.0, -360.0, -230.0, -40.0),
        Rect::new(-60.0, -90.0, 60.0, 90.0),
        Rect::new(200.0, 120.0, 460.0, 150.0),
        Rect::new(200.0, -150.0, 460.0, -120.0),
    ];
    for wall in walls {
        commands.spawn((
            NavObstacle::from(Rectangle::from_size(wall.size())),
            Sprite::from_color(Color::srgb(0.45, 0.5, 0.6), wall.size()),
            Transform::from_translation(wall.center().extend(0.0)),
        ));
    }
}

fn gather_crowd(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<ColorMaterial>>,
) {
    let disc = Mesh2d(meshes.add(Circle::new(RADIUS)));
    let mut paint = |color| MeshMaterial2d(materials.add(ColorMaterial::from_color(color)));
    let (orange, blue) = (paint(Color::srgb(0.95, 0.7, 0.2)), paint(Color::srgb(0.35, 0.7, 0.95)));
    let place = Transform::from_xyz(400.0, 0.0, 1.0).with_scale(Vec3::splat(1.6));
    let goal = commands.spawn((NavGoal::default(), disc.clone(), orange, place)).id();
    for index in 0..ROWS * COLUMNS {
        let cell = vec2((index / ROWS).into(), (index % ROWS).into());
        commands.spawn((
            NavAgent::new(140.0),
            NavAvoidance::new(RADIUS),
            NavTarget::Goal(goal),
            Transform::from_translation((vec2(-580.0, -290.0) + cell * 20.0).extend(0.0)),
            (disc.clone(), blue.clone()),
        ));
    }
}

fn follow_cursor(
    window: Single<&Window>,
    camera: Single<(&Camera, &GlobalTransform)>,
    mut goal: Single<&mut Transform, With<NavGoal>>,
) {
    if let Some(cursor) = window.cursor_position()
        && let Ok(point) = camera.0.viewport_to_world_2d(camera.1, cursor)
    {
        goal.translation = point.extend(1.0);
    }
}
