//! Rapier's colliders as obstacles.

use bevy::{ecs::schedule::InternedScheduleLabel, math::Affine2, prelude::*};
use bevy_rapier2d::{
    parry::{self, shape::Shape},
    prelude::{Collider, ColliderDisabled, ColliderScale},
};

use super::{
    NavCollider,
    import::{Earlier, forget, update},
    shapes::obstacles_of_shapes,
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

type Import = (
    Entity,
    (&'static Collider, Option<&'static ColliderScale>, Has<ColliderDisabled>),
    Earlier<dyn Shape>,
);

fn import(
    mut colliders: Query<Import, With<NavCollider>>,
    placements: Placements,
    mut commands: Commands,
) {
    for (entity, (collider, own_scale, is_off), earlier) in &mut colliders {
        let pose = Some(pose(GlobalTransform::from(placements.of(entity)), collider, own_scale));
        let wanted = (!is_off).then_some((&collider.raw.0, pose));
        update(commands.entity(entity), earlier, wanted, obstacles);
    }
}

/// Rapier only turns and moves a shape, which it has scaled before. Any scale that it has yet to apply stretches
/// the shape here meanwhile.
fn pose(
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
