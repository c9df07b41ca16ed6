//! Avian's colliders as obstacles.

use avian2d::{
    collision::collider::{EllipseColliderShape, RegularPolygonColliderShape},
    parry::{self, shape::Shape},
    prelude::{Collider, ColliderDisabled, Position, RigidBody, RigidBodyDisabled, Rotation},
};
use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

use super::{
    NavCollider,
    import::{Bodies, Earlier, forget, update},
    shapes::{obstacles_of_shapes, pose_of},
};
use crate::{
    Obstacle,
    plugin::{components::NavObstacle, schedule::SyncStep},
};

pub fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.add_systems(schedule, import.in_set(SyncStep::Import));
    app.add_observer(forget::<Collider, dyn Shape>);
}

type AvianCollider = (
    Entity,
    (&'static Collider, &'static Transform, Has<ColliderDisabled>),
    Option<(&'static Position, &'static Rotation)>,
    Earlier<dyn Shape>,
);

fn import(
    mut colliders: Query<AvianCollider, With<NavCollider>>,
    bodies: Bodies<RigidBody, RigidBodyDisabled>,
    mut commands: Commands,
) {
    for (entity, (collider, transform, is_off), physics, earlier) in &mut colliders {
        // Until avian has placed a collider, its position and rotation hold placeholders.
        let is_placed = |&(position, rotation): &(&Position, &Rotation)| {
            *position != Position::PLACEHOLDER && *rotation != Rotation::PLACEHOLDER
        };
        let pose = physics
            .filter(is_placed)
            .map(|(position, rotation)| pose_of(rotation.cos, rotation.sin, position.0));
        // Without a pose the transform applies its scale, which must not count twice.
        let is_scaled_later = pose.is_none() && transform.scale.xy() != Vec2::ONE;
        let shape = if is_scaled_later { collider.shape() } else { collider.shape_scaled() };
        let collides = !is_off && !bodies.disable(entity);
        let wanted = collides.then_some((&shape.0, pose));
        update(commands.entity(entity), earlier, wanted, obstacles);
    }
}

obstacles_of_shapes!(parry, custom);

/// The two shapes that avian adds to those of parry.
fn custom(shape: &dyn Shape) -> Option<Obstacle> {
    let ellipse = shape.as_shape::<EllipseColliderShape>().map(|it| NavObstacle::from(it.0));
    let polygon = shape.as_shape::<RegularPolygonColliderShape>().map(|it| NavObstacle::from(it.0));
    ellipse.or(polygon).map(Into::into)
}
