use bevy::{
    ecs::{entity_disabling::Disabled, system::SystemParam},
    math::Affine3A,
    prelude::*,
};

/// No real hierarchy is this deep, and a cycle of parents must not hang the tick.
const MAX_DEPTH: usize = 4096;

/// Works out what an entity's `GlobalTransform` will be. The component itself is a frame behind for
/// whatever was just spawned or moved, and several ticks behind in `FixedUpdate`.
#[derive(SystemParam)]
pub struct Placements<'w, 's> {
    transforms: Query<'w, 's, &'static Transform, Allow<Disabled>>,
    parents: Query<'w, 's, &'static ChildOf, Allow<Disabled>>,
}

impl Placements<'_, '_> {
    pub fn of(&self, entity: Entity) -> Affine3A {
        let chain = [entity].into_iter().chain(self.ancestors(entity));
        let steps = chain.filter_map(|link| self.transforms.get(link).ok());
        let placed = steps.map(Transform::compute_affine).reduce(|inner, outer| outer * inner);
        placed.unwrap_or(Affine3A::IDENTITY)
    }

    pub fn position(&self, entity: Entity) -> Vec3 {
        self.of(entity).translation.into()
    }

    pub fn ancestors(&self, entity: Entity) -> impl Iterator<Item = Entity> {
        self.parents.iter_ancestors(entity).take(MAX_DEPTH)
    }
}
