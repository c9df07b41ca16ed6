//! Avian's colliders as obstacles.

use std::sync::Arc;

use avian2d::{
    collision::collider::{EllipseColliderShape, RegularPolygonColliderShape},
    parry::{
        self,
        shape::{Shape, SharedShape},
    },
    prelude::{Collider, ColliderDisabled, Position, Rotation},
};
use bevy::{ecs::schedule::InternedScheduleLabel, math::Affine2, prelude::*};

use super::{NavCollider, shapes::obstacles_of_shapes};
use crate::{
    Obstacle,
    plugin::{components::NavObstacle, schedule::SyncStep, sync::ImportedShapes},
};

pub fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.add_systems(schedule, import.in_set(SyncStep::Import));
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
                let imported =
                    ImportedShapes { shapes: obstacles(&*shape.0), pose, inherits: false };
                commands.entity(entity).try_insert((imported, Source(shape.clone())));
            }
        }
    }
}

obstacles_of_shapes!(parry, custom);

fn custom(shape: &dyn Shape) -> Option<Obstacle> {
    let ellipse = shape.as_shape::<EllipseColliderShape>().map(|it| NavObstacle::from(it.0));
    let polygon = shape.as_shape::<RegularPolygonColliderShape>().map(|it| NavObstacle::from(it.0));
    ellipse.or(polygon).map(Into::into)
}
