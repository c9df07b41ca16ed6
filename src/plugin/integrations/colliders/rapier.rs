//! Rapier's colliders as obstacles.

use bevy::{ecs::schedule::InternedScheduleLabel, math::Affine2, prelude::*};
use bevy_rapier2d::{
    parry::{self, shape::Shape},
    prelude::{
        Collider, ColliderDisabled, ColliderScale, RapierColliderHandle, RapierContextColliders,
        RapierContextEntityLink, RigidBody, RigidBodyDisabled,
    },
};

use super::{
    NavCollider,
    import::{Bodies, Earlier, forget, update},
    shapes::{obstacles_of_shapes, pose_of},
};
use crate::{
    Obstacle,
    plugin::{schedule::SyncStep, sync::Placements},
};

/// Rapier rounds each scale to a ten-thousandth, and leaves a shape alone that is scaled that nearly.
const SCALE_ROUNDING: f32 = 1e-4;

pub fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.add_systems(schedule, import.in_set(SyncStep::Import));
    app.add_observer(forget::<Collider, dyn Shape>);
}

type RapierCollider = (
    Entity,
    (&'static Collider, Option<&'static ColliderScale>, Has<ColliderDisabled>),
    Option<(&'static RapierContextEntityLink, &'static RapierColliderHandle)>,
    Earlier<dyn Shape>,
);

fn import(
    mut colliders: Query<RapierCollider, With<NavCollider>>,
    contexts: Query<&RapierContextColliders>,
    bodies: Bodies<RigidBody, RigidBodyDisabled>,
    placements: Placements,
    mut commands: Commands,
) {
    for (entity, (collider, own_scale, is_off), handle, earlier) in &mut colliders {
        // The transform cannot tell where physics has a collider: rapier writes a body that is mirrored
        // along y back to its transform half a turn off.
        let simulated = handle.and_then(|(context, handle)| {
            let pose = contexts.get(context.0).ok()?.colliders.get(handle.0)?.position();
            Some(pose_of(pose.rotation.re, pose.rotation.im, pose.translation))
        });
        let pose = simulated.unwrap_or_else(|| {
            pose_by_transform(placements.of(entity).into(), collider, own_scale)
        });
        let collides = !is_off && !bodies.disable(entity);
        let wanted = collides.then_some((&collider.raw.0, Some(pose)));
        update(commands.entity(entity), earlier, wanted, obstacles);
    }
}

/// Where a collider goes that physics does not have yet. Rapier only turns and moves a shape, which it has scaled
/// before. Any scale that it has yet to apply stretches the shape here meanwhile.
fn pose_by_transform(
    placement: GlobalTransform,
    collider: &Collider,
    own_scale: Option<&ColliderScale>,
) -> Affine2 {
    let (scale, rotation, translation) = placement.to_scale_rotation_translation();
    let wanted = match own_scale {
        Some(&ColliderScale::Absolute(own)) => own,
        Some(&ColliderScale::Relative(own)) => own * scale.xy(),
        None => scale.xy(),
    };
    let is_applied = wanted.abs_diff_eq(collider.scale(), SCALE_ROUNDING);
    let rest = if is_applied { Vec2::ONE } else { wanted / collider.scale() };
    Affine2::from_scale_angle_translation(rest, rotation.to_scaled_axis().z, translation.xy())
}

obstacles_of_shapes!(parry, |_| None);
