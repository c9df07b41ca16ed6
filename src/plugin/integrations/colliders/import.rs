//! Keeps a collider's obstacles up to date, for either physics crate. Each crate brings its own version of the
//! geometry library parry, and `S` is that version's `dyn Shape`.

use std::sync::Arc;

use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    math::Affine2,
    prelude::*,
};

use super::NavCollider;
use crate::{
    Obstacle,
    plugin::{components::ImportedShapes, sync::Placements},
};

/// The shape that was imported. Comparing with it finds the changes that were made while the entity
/// was disabled too, which change detection would miss.
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub struct ImportedFrom<S: ?Sized + Send + Sync + 'static>(Arc<S>);

/// The query data for what an entity has from an earlier import.
pub type Earlier<S> = Option<(&'static ImportedFrom<S>, &'static mut ImportedShapes)>;

/// The rigid bodies of one physics crate. `Off` is its component that disables a `Body`.
#[derive(SystemParam)]
pub struct Bodies<'w, 's, Body: Component, Off: Component> {
    bodies: Query<'w, 's, Has<Off>, (With<Body>, Allow<Disabled>)>,
    placements: Placements<'w, 's>,
}

impl<Body: Component, Off: Component> Bodies<'_, '_, Body, Off> {
    /// Whether a collider belongs to a disabled body. Its body is the nearest one at or above its entity.
    pub fn disable(&self, collider: Entity) -> bool {
        let mut chain = self.placements.self_and_ancestors(collider);
        chain.find_map(|entity| self.bodies.get(entity).ok()).unwrap_or(false)
    }
}

/// An observer that takes the obstacles away when the marker or the collider `C` is removed.
pub fn forget<C: Component, S: ?Sized + Send + Sync + 'static>(
    event: On<Remove, (NavCollider, C)>,
    mut commands: Commands,
) {
    commands.entity(event.entity).try_remove::<(ImportedShapes, ImportedFrom<S>)>();
}

/// Brings an entity's obstacles in line with `wanted`: the collider's shape and pose, or `None` if it is disabled.
/// `obstacles` converts a shape, and is called only for a new one.
pub fn update<S: ?Sized + Send + Sync + 'static>(
    mut entity: EntityCommands,
    earlier: Option<(&ImportedFrom<S>, Mut<ImportedShapes>)>,
    wanted: Option<(&Arc<S>, Option<Affine2>)>,
    obstacles: impl FnOnce(&S) -> Vec<Obstacle>,
) {
    match (earlier, wanted) {
        (None, None) => {}
        (Some(_), None) => _ = entity.try_remove::<(ImportedShapes, ImportedFrom<S>)>(),
        (Some((source, imported)), Some((shape, pose))) if Arc::ptr_eq(&source.0, shape) => {
            // The shape is the same, and a collider that stands still must not count as changed.
            imported.map_unchanged(|imported| &mut imported.pose).set_if_neq(pose);
        }
        (_, Some((shape, pose))) => {
            let imported = ImportedShapes { shapes: obstacles(shape), pose, inherits: false };
            entity.try_insert((imported, ImportedFrom(Arc::clone(shape))));
        }
    }
}
