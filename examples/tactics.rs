//! A unit's movement range. The unit is a goal, so one map gives the range, and the cost and the
//! path to any point in it. Click inside the range to move. The road stretches it, and the swamp
//! shrinks it.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

const MOVEMENT: f32 = 340.0;
const RADIUS: f32 = 14.0;

const BLUE: Color = Color::srgb(0.35, 0.7, 0.95);

/// The outlines of the range in one move and in half of one. Empty while the unit walks.
#[derive(Resource, Default)]
struct Range([Vec<NavPolygon>; 2]);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, L1PathPlugin::default()))
        .init_resource::<Range>()
        .add_systems(Startup, setup)
        .add_systems(Update, (measure_range, draw_range, give_orders).chain())
        .run();
}

fn setup(mut commands: Commands) -> Result {
    commands.spawn(Camera2d);
    let field = NavArea::new(Rect::new(-620.0, -345.0, 620.0, 345.0));
    let field = field.with_metric(Metric::euclidean(0.01)?);
    commands.spawn(field.with_clearance(Clearance::Round(RADIUS)));
    let cover = [
        (vec2(130.0, 30.0), vec2(30.0, 240.0), 0.0),
        (vec2(-120.0, 130.0), vec2(200.0, 30.0), 0.4),
        (vec2(-150.0, -120.0), vec2(90.0, 90.0), 0.7),
        (vec2(60.0, -210.0), vec2(160.0, 30.0), 0.0),
        (vec2(400.0, -60.0), vec2(120.0, 160.0), -0.3),
        (vec2(-430.0, 20.0), vec2(40.0, 280.0), 0.1),
    ];
    for (center, size, angle) in cover {
        commands.spawn((
            NavObstacle::from(Rectangle::from_size(size)),
            Sprite::from_color(Color::srgb(0.45, 0.5, 0.6), size),
            Transform::from_translation(center.extend(0.0))
                .with_rotation(Quat::from_rotation_z(angle)),
        ));
    }
    let road = Color::srgb(0.36, 0.33, 0.27);
    let swamp = Color::srgb(0.14, 0.3, 0.24);
    for (center, size, cost, color) in [
        (vec2(-260.0, -25.0), vec2(300.0, 50.0), 0.5, road),
        (vec2(20.0, 180.0), vec2(170.0, 200.0), 3.0, swamp),
    ] {
        commands.spawn((
            NavZone::new(Rectangle::from_size(size), cost),
            Sprite::from_color(color, size),
            Transform::from_translation(center.extend(-1.0)),
        ));
    }
    let sprite = Sprite::from_color(Color::srgb(0.95, 0.7, 0.2), Vec2::splat(1.4 * RADIUS));
    commands.spawn((NavAgent::new(300.0).with_speed_by_ground(), NavGoal::default(), sprite));
    Ok(())
}

fn measure_range(
    pathfinder: Res<Pathfinder>,
    unit: Single<(Entity, &NavStatus)>,
    mut range: ResMut<Range>,
) {
    let (unit, &status) = *unit;
    if status != NavStatus::Idle && !status.has_arrived() {
        *range = Range::default();
    } else if range.0[0].is_empty() && pathfinder.is_settled() {
        range.0 = [MOVEMENT, MOVEMENT / 2.0].map(|d| pathfinder.range(unit, d).unwrap_or_default());
    }
}

fn draw_range(range: Res<Range>, mut gizmos: Gizmos) {
    for (polygons, color) in range.0.iter().zip([BLUE, BLUE.with_alpha(0.25)]) {
        for ring in polygons.iter().flat_map(NavPolygon::rings) {
            gizmos.linestrip_2d(ring.iter().chain(ring.first()).copied(), color);
        }
    }
}

fn give_orders(
    (mouse, pathfinder, range): (Res<ButtonInput<MouseButton>>, Res<Pathfinder>, Res<Range>),
    (window, camera): (Single<&Window>, Single<(&Camera, &GlobalTransform)>),
    unit: Single<Entity, With<NavAgent>>,
    mut gizmos: Gizmos,
    mut commands: Commands,
) {
    if !range.0[0].is_empty()
        && let Some(cursor) = window.cursor_position()
        && let Ok(point) = camera.0.viewport_to_world_2d(camera.1, cursor)
        && let Ok(path) = pathfinder.path(*unit, point)
        && path.length() <= MOVEMENT
    {
        gizmos.linestrip_2d(path.into_points(), Color::WHITE);
        gizmos.circle_2d(point, RADIUS, Color::WHITE);
        if mouse.just_pressed(MouseButton::Left) {
            commands.entity(*unit).insert(NavTarget::Point(point));
        }
    }
}
