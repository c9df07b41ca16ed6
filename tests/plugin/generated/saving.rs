//! Saves and loads as Bevy's `DynamicWorld` does, which the default features lack: every reflected
//! component is copied, with its entities mapped, and nothing else.

use bevy::{
    ecs::{
        entity::{EntityHashMap, SceneEntityMapper},
        relationship::RelationshipHookMode,
    },
    prelude::*,
};

/// Each entity is replaced by its copy.
pub fn copy(from: &World, to: &mut World, entities: Vec<&mut Entity>) {
    let registry = to.resource::<AppTypeRegistry>().clone();
    let mut registry = registry.write();
    registry.register::<Transform>();
    registry.register::<ChildOf>();
    registry.register::<Children>();
    let mut copies: EntityHashMap<Entity> =
        entities.iter().map(|entity| (**entity, to.spawn_empty().id())).collect();
    for entity in entities {
        let saved = from.entity(*entity);
        *entity = copies[&*entity];
        for component in from.inspect_entity(saved.id()).unwrap() {
            let reflected = component.type_id().and_then(|id| registry.get_type_data(id));
            let Some(reflected): Option<&ReflectComponent> = reflected else { continue };
            // This mapper takes an entity that was not saved to one that does not exist.
            SceneEntityMapper::world_scope(&mut copies, to, |to, mapper| {
                reflected.apply_or_insert_mapped(
                    &mut to.entity_mut(*entity),
                    &*reflected.reflect(saved).unwrap().to_dynamic(),
                    &registry,
                    mapper,
                    RelationshipHookMode::Skip,
                );
            });
        }
    }
}
