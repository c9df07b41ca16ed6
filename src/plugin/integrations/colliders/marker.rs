//! The component with which a game chooses the colliders that block.

use bevy::prelude::*;

/// Makes the entity's avian2d or bevy_rapier2d `Collider` an obstacle, unless it has `ColliderDisabled` or its body
/// has `RigidBodyDisabled`.
///
/// It has the shape and the place that physics uses, and so follows its transform once physics has.
/// Without the physics plugins the transform places it, as it would a [`NavObstacle`](crate::plugin::NavObstacle).
/// It heeds [`NavLayers`](crate::plugin::NavLayers). A half-space blocks along its edge, for a million units each
/// way, so give the area bounds. A custom shape blocks its bounding box.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, Clone, Debug, Default)]
// Saved scenes name it by this path.
#[type_path = "bevy_l1_path::plugin::integrations::avian"]
#[require(Transform)]
pub struct NavCollider;
