//! Avian's colliders as obstacles.

use std::sync::Arc;

use avian2d::{
    collision::collider::{EllipseColliderShape, RegularPolygonColliderShape},
    parry::{
        math::Vector,
        shape::{Shape, SharedShape, TypedShape},
    },
    prelude::{Collider, ColliderDisabled, Position, Rotation},
};
use bevy::{ecs::schedule::InternedScheduleLabel, math::Affine2, prelude::*};

use crate::{
    Bounds, Obstacle,
    plugin::{
        components::{NavObstacle, rounded},
        schedule::SyncStep,
        sync::ImportedShapes,
    },
};

/// Makes the entity's avian2d `Collider` an obstacle, unless it has `ColliderDisabled`.
///
/// It has the shape and the place that physics uses, and so follows its transform once physics has.
/// Without avian's plugins the transform places it, as it would a [`NavObstacle`]. It heeds
/// [`NavLayers`](crate::plugin::NavLayers). A half-space blocks along its edge, for a million units each
/// way, so give the area bounds. A custom shape blocks its bounding box.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, Clone, Debug, Default)]
#[require(Transform)]
pub struct NavCollider;

/// How far a half-space reaches.
const HALF_SPACE_REACH: f32 = 1e6;

pub fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.register_type::<NavCollider>().add_systems(schedule, import.in_set(SyncStep::Import));
    app.add_observer(|event: On<Remove, (NavCollider, Collider)>, mut commands: Commands| {
        commands.entity(event.entity).try_remove::<(ImportedShapes, Source)>();
    });
}

/// The shape that was imported. Comparing with it finds the changes that were made while the entity
/// was disabled too, which change detection would miss.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
struct Source(SharedShape);

type Import = (
    Entity,
    (&'static Collider, &'static Transform, Has<ColliderDisabled>),
    Option<(&'static Position, &'static Rotation)>,
    Option<(&'static Source, &'static mut ImportedShapes)>,
);

fn import(mut colliders: Query<Import, With<NavCollider>>, mut commands: Commands) {
    for (entity, (collider, transform, is_off), physics, imported) in &mut colliders {
        if is_off {
            if imported.is_some() {
                commands.entity(entity).try_remove::<(ImportedShapes, Source)>();
            }
            continue;
        }
        let is_placed = |&(position, rotation): &(&Position, &Rotation)| {
            *position != Position::PLACEHOLDER && *rotation != Rotation::PLACEHOLDER
        };
        let pose = physics.filter(is_placed).map(|(position, rotation)| {
            let x_axis = Vec2::new(rotation.cos, rotation.sin);
            Affine2::from_cols(x_axis, x_axis.perp(), position.0)
        });
        // Without a pose the transform applies its scale, which must not count twice.
        let is_scaled_later = pose.is_none() && transform.scale.xy() != Vec2::ONE;
        let shape = if is_scaled_later { collider.shape() } else { collider.shape_scaled() };
        match imported {
            Some((source, imported)) if Arc::ptr_eq(&source.0.0, &shape.0) => {
                imported.map_unchanged(|imported| &mut imported.pose).set_if_neq(pose);
            }
            _ => {
                let imported = ImportedShapes { shapes: obstacles(&*shape.0), pose };
                commands.entity(entity).try_insert((imported, Source(shape.clone())));
            }
        }
    }
}

fn obstacles(shape: &dyn Shape) -> Vec<Obstacle> {
    let polygon = |points: &[Vector]| Obstacle::polygon(points.iter().copied());
    let cuboid = |half: Vector| Bounds::new(-half, half).corners();
    let single: Obstacle = match shape.as_typed_shape() {
        TypedShape::Ball(ball) => grown(&[Vec2::ZERO], ball.radius),
        TypedShape::Cuboid(shape) => polygon(&cuboid(shape.half_extents)),
        TypedShape::Capsule(shape) => grown(&[shape.segment.a, shape.segment.b], shape.radius),
        TypedShape::Segment(segment) => Obstacle::wall([segment.a, segment.b], 0.0),
        TypedShape::Triangle(triangle) => polygon(triangle.vertices()),
        TypedShape::ConvexPolygon(shape) => polygon(shape.points()),
        TypedShape::RoundCuboid(shape) => {
            grown(&cuboid(shape.inner_shape.half_extents), shape.border_radius)
        }
        TypedShape::RoundTriangle(shape) => {
            grown(shape.inner_shape.vertices(), shape.border_radius)
        }
        TypedShape::RoundConvexPolygon(shape) => {
            grown(shape.inner_shape.points(), shape.border_radius)
        }
        TypedShape::HalfSpace(half) => {
            let (along, depth) = (half.normal.perp(), -half.normal);
            polygon(&[along, along + depth, depth - along, -along].map(|p| p * HALF_SPACE_REACH))
        }
        TypedShape::TriMesh(mesh) => {
            return mesh.triangles().map(|t| polygon(t.vertices())).collect();
        }
        TypedShape::Polyline(line) => return line.segments().flat_map(|s| obstacles(&s)).collect(),
        TypedShape::HeightField(field) => {
            return field.segments().flat_map(|s| obstacles(&s)).collect();
        }
        TypedShape::Voxels(voxels) => {
            let half = voxels.voxel_size() / 2.0;
            let filled = voxels.voxels().filter(|voxel| !voxel.state.is_empty());
            return filled.map(|v| Bounds::new(v.center - half, v.center + half).into()).collect();
        }
        TypedShape::Compound(compound) => {
            let parts = compound.shapes().iter().flat_map(|(pose, part)| {
                let x_axis = Vec2::new(pose.rotation.re, pose.rotation.im);
                let pose = Affine2::from_cols(x_axis, x_axis.perp(), pose.translation);
                obstacles(&*part.0).into_iter().map(move |obstacle| obstacle.transformed(pose))
            });
            return parts.collect();
        }
        TypedShape::Custom(_) => custom(shape),
    };
    vec![single]
}

fn custom(shape: &dyn Shape) -> Obstacle {
    if let Some(ellipse) = shape.as_shape::<EllipseColliderShape>() {
        return NavObstacle::from(ellipse.0).into();
    }
    if let Some(polygon) = shape.as_shape::<RegularPolygonColliderShape>() {
        return NavObstacle::from(polygon.0).into();
    }
    let aabb = shape.compute_local_aabb();
    Bounds::new(aabb.mins, aabb.maxs).into()
}

/// A convex ring of either winding, grown by a radius.
fn grown(ring: &[Vec2], radius: f32) -> Obstacle {
    let mut ring = ring.to_vec();
    ring.dedup();
    match ring[..] {
        [center] => Obstacle::from(NavObstacle::from(Circle { radius }))
            .transformed(Affine2::from_translation(center)),
        [a, b, c] if (b - a).perp_dot(c - a) < 0.0 => rounded(&[a, c, b], radius).into(),
        _ => rounded(&ring, radius).into(),
    }
}
