//! Colliders of bevy_rapier2d as obstacles: scaled, compound, and one that turns. Rapier draws their
//! outlines, and the inspector what agents keep clear of. F12 hides the inspector.

use bevy::prelude::*;
use bevy_l1_path::{inspector::InspectorPlugin, prelude::*};
use bevy_rapier2d::prelude::*;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, L1PathPlugin::default(), InspectorPlugin::default()))
        .add_plugins(RapierPhysicsPlugin::<NoUserData>::pixels_per_meter(100.0))
        .add_plugins(RapierDebugRenderPlugin::default())
        .add_systems(Startup, setup)
        .add_systems(Update, turn_paddle)
        .add_observer(turn_back)
        .run();
}

fn setup(mut commands: Commands) {
    commands.spawn((Camera2d, Transform::from_xyz(130.0, 0.0, 0.0)));
    let yard = NavArea::new(Rect::new(-450.0, -320.0, 450.0, 320.0));
    commands.spawn(yard.with_metric(Metric::OCTILE).with_clearance(Clearance::Round(10.0)));

    let hook = vec![
        (Vec2::ZERO, 0.0, Collider::cuboid(14.0, 90.0)),
        (vec2(45.0, -95.0), -0.4, Collider::capsule_x(45.0, 14.0)),
    ];
    let wedge = Collider::triangle(vec2(-70.0, -40.0), vec2(70.0, -60.0), vec2(10.0, 70.0));
    for (collider, transform) in [
        (
            Collider::ball(50.0),
            Transform::from_xyz(-250.0, 130.0, 0.0).with_scale(vec3(1.0, 2.0, 1.0)),
        ),
        (Collider::round_cuboid(60.0, 30.0, 20.0), Transform::from_xyz(-230.0, -150.0, 0.0)),
        (Collider::compound(hook), Transform::from_xyz(250.0, -60.0, 0.0)),
        (wedge, Transform::from_xyz(240.0, 190.0, 0.0).with_rotation(Quat::from_rotation_z(0.5))),
    ] {
        commands.spawn((collider, NavCollider, transform));
    }
    commands.spawn((Collider::cuboid(130.0, 12.0), NavCollider, RigidBody::KinematicPositionBased));

    for y in [-200.0, 0.0, 200.0] {
        commands.spawn((
            NavAgent::new(70.0),
            NavTarget::Point(vec2(410.0, -y)),
            Sprite::from_color(Color::srgb(0.95, 0.7, 0.2), Vec2::splat(14.0)),
            Transform::from_xyz(-410.0, y, 1.0),
        ));
    }
}

fn turn_paddle(time: Res<Time>, mut paddle: Single<&mut Transform, With<RigidBody>>) {
    paddle.rotate_z(0.2 * time.delta_secs());
}

fn turn_back(arrived: On<NavArrived>, places: Query<&Transform>, mut commands: Commands) -> Result {
    let opposite = -places.get(arrived.entity)?.translation.xy();
    commands.entity(arrived.entity).insert(NavTarget::Point(opposite));
    Ok(())
}
