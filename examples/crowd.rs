//! Two crowds swap sides through one door, again and again. The cursor is a body that they avoid.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

const RADIUS: f32 = 9.0;
const ROWS: u16 = 10;
const COLUMNS: u16 = 5;

#[derive(Component)]
struct Cursor;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, L1PathPlugin::default()))
        .add_systems(Startup, (build_yard, gather_crowds))
        .add_systems(Update, (follow_cursor, turn_back))
        .run();
}

fn build_yard(mut commands: Commands) {
    commands.spawn(Camera2d);
    let yard = Rect::new(-640.0, -360.0, 640.0, 360.0);
    let area = NavArea::new(yard).with_metric(Metric::OCTILE);
    commands.spawn(area.with_clearance(Clearance::Round(RADIUS)));
    let walls = [Rect::new(-15.0, 35.0, 15.0, 360.0), Rect::new(-15.0, -360.0, 15.0, -35.0)];
    for wall in walls {
        commands.spawn((
            NavObstacle::from(Rectangle::from_size(wall.size())),
            Sprite::from_color(Color::srgb(0.45, 0.5, 0.6), wall.size()),
            Transform::from_translation(wall.center().extend(0.0)),
        ));
    }
}

fn gather_crowds(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<ColorMaterial>>,
) {
    let disc = Circle::new(RADIUS);
    let nose = Rectangle::new(3.0, RADIUS);
    let disc = Mesh2d(meshes.add(disc));
    let nose = Mesh2d(meshes.add(nose));
    let mut paint = |color| MeshMaterial2d(materials.add(ColorMaterial::from_color(color)));
    let nose = (nose, paint(Color::BLACK), Transform::from_xyz(0.0, RADIUS / 2.0, 0.1));
    for (side, color) in [(-1.0, Color::srgb(0.95, 0.7, 0.2)), (1.0, Color::srgb(0.35, 0.7, 0.95))]
    {
        let color = paint(color);
        for index in 0..ROWS * COLUMNS {
            let cell = vec2((index / ROWS).into(), (index % ROWS).into());
            let home = (vec2(300.0, -135.0) + cell * 30.0) * vec2(side, 1.0);
            commands.spawn((
                NavAgent::new(140.0).with_acceleration(900.0),
                NavAvoidance::new(RADIUS),
                NavFacing::default(),
                NavTarget::Point(home * vec2(-1.0, 1.0)),
                Transform::from_translation(home.extend(0.0)),
                (disc.clone(), color.clone(), children![nose.clone()]),
            ));
        }
    }
    let aside = Transform::from_xyz(0.0, 330.0, 1.0).with_scale(Vec3::splat(2.0));
    commands.spawn((Cursor, NavAvoidance::new(2.0 * RADIUS), disc, paint(Color::WHITE), aside));
}

/// Once all have arrived, each is sent to its spot on the other side.
fn turn_back(mut agents: Query<(&NavStatus, &mut NavTarget)>) {
    if agents.iter().all(|(status, _)| status.has_arrived()) {
        for (_, mut target) in &mut agents {
            if let NavTarget::Point(spot) = &mut *target {
                spot.x = -spot.x;
            }
        }
    }
}

fn follow_cursor(
    window: Single<&Window>,
    camera: Single<(&Camera, &GlobalTransform)>,
    mut body: Single<&mut Transform, With<Cursor>>,
) {
    if let Some(cursor) = window.cursor_position()
        && let Ok(point) = camera.0.viewport_to_world_2d(camera.1, cursor)
    {
        body.translation = point.extend(1.0);
    }
}
