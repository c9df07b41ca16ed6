//! Keeps a collider's obstacles up to date. `S` is the shape of the physics crate's own version of parry.

use std::sync::Arc;

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    math::Affine2,
    prelude::*,
};

use super::NavCollider;
use crate::{
    Obstacle,
    plugin::sync::{ImportedShapes, Placements},
};

/// The shape that was imported. Comparing with it finds the changes that were made while the entity
/// was disabled too, which change detection would miss.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub struct Source<S: ?Sized + Send + Sync + 'static>(Arc<S>);

/// The query data for what an entity has from an earlier import.
pub type Earlier<S> = Option<(&'static Source<S>, &'static mut ImportedShapes)>;

/// The rigid bodies of one physics crate. `Off` is its component that disables a `Body`.
#[derive(SystemParam)]
pub struct Bodies<'w, 's, Body: Component, Off: Component> {
    bodies: Query<'w, 's, Has<Off>, (With<Body>, Allow<Disabled>)>,
    placements: Placements<'w, 's>,
}

impl<Body: Component, Off: Component> Bodies<'_, '_, Body, Off> {
    /// Whether a collider belongs to a disabled body. Its body is the nearest one at or above its entity.
    pub fn disable(&self, collider: Entity) -> bool {
        let mut chain = [collider].into_iter().chain(self.placements.ancestors(collider));
        chain.find_map(|entity| self.bodies.get(entity).ok()).unwrap_or(false)
    }
}

/// An observer for colliders of the type `C`.
pub fn forget<C: Component, S: ?Sized + Send + Sync + 'static>(
    event: On<Remove, (NavCollider, C)>,
    mut commands: Commands,
) {
    commands.entity(event.entity).try_remove::<(ImportedShapes, Source<S>)>();
}

/// `wanted` is the collider's shape and pose, unless it is disabled. Only a new shape goes to `obstacles`.
pub fn update<S: ?Sized + Send + Sync + 'static>(
    mut entity: EntityCommands,
    earlier: Option<(&Source<S>, Mut<ImportedShapes>)>,
    wanted: Option<(&Arc<S>, Option<Affine2>)>,
    obstacles: impl FnOnce(&S) -> Vec<Obstacle>,
) {
    match (earlier, wanted) {
        (None, None) => {}
        (Some(_), None) => _ = entity.try_remove::<(ImportedShapes, Source<S>)>(),
        (Some((source, imported)), Some((shape, pose))) if Arc::ptr_eq(&source.0, shape) => {
            imported.map_unchanged(|imported| &mut imported.pose).set_if_neq(pose);
        }
        (_, Some((shape, pose))) => {
            let imported = ImportedShapes { shapes: obstacles(shape), pose, inherits: false };
            entity.try_insert((imported, Source(Arc::clone(shape))));
        }
    }
}
