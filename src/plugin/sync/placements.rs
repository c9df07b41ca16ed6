//! Where entities are in the world on this very tick. An entity's *placement* is its transform combined with those
//! of its ancestors.

use bevy::{
    ecs::{
        component::ComponentId,
        entity::EntityHashMap,
        entity_disabling::{DefaultQueryFilters, Disabled},
        system::SystemParam,
    },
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
    hidden: Res<'w, HiddenParents>,
}

/// The placements of parents that have a disabling component of the game's own. A query can allow
/// only the components that it names, so none of ours sees these entities.
#[derive(Resource, Default)]
pub struct HiddenParents {
    placements: EntityHashMap<Affine3A>,
    /// The children of those that came, went or moved on this tick.
    pub(super) moved_children: Vec<Entity>,
}

impl Placements<'_, '_> {
    pub fn of(&self, entity: Entity) -> Affine3A {
        self.within(entity, None)
    }

    /// Relative to an ancestor, or else to the world.
    fn within(&self, entity: Entity, ancestor: Option<Entity>) -> Affine3A {
        let between = self.ancestors(entity).take_while(|&it| Some(it) != ancestor);
        compose([entity].into_iter().chain(between), |link| {
            let own = self.transforms.get(link).ok().map(Transform::compute_affine);
            own.or_else(|| self.hidden.placements.get(&link).copied())
        })
    }

    pub fn position(&self, entity: Entity) -> Vec3 {
        self.of(entity).translation.into()
    }

    pub fn position_within(&self, entity: Entity, ancestor: Option<Entity>) -> Vec3 {
        self.within(entity, ancestor).translation.into()
    }

    /// The parent first. The chain ends with the first of the [`HiddenParents`], whose placement stands for all above
    /// it.
    pub fn ancestors(&self, entity: Entity) -> impl Iterator<Item = Entity> {
        self.parents.iter_ancestors(entity).take(MAX_DEPTH)
    }

    /// The entity itself, and then its [`ancestors`](Self::ancestors).
    pub fn self_and_ancestors(&self, entity: Entity) -> impl Iterator<Item = Entity> {
        [entity].into_iter().chain(self.ancestors(entity))
    }

    /// The children of the hidden parents that came, went or moved on this tick.
    pub(super) fn under_hidden_parents(&self) -> &[Entity] {
        &self.hidden.moved_children
    }
}

/// Multiplies the transforms of a chain that leads from an entity up through its ancestors. As in Bevy, nothing above
/// an ancestor without a `Transform` counts.
fn compose(
    chain: impl Iterator<Item = Entity>,
    own: impl Fn(Entity) -> Option<Affine3A>,
) -> Affine3A {
    chain.map_while(own).reduce(|inner, outer| outer * inner).unwrap_or(Affine3A::IDENTITY)
}

/// Whether the game has registered a disabling component besides Bevy's `Disabled`.
pub fn has_own_disablers(filters: Option<Res<DefaultQueryFilters>>) -> bool {
    filters.is_some_and(|filters| filters.disabling_ids().count() > 1)
}

/// Fills [`HiddenParents`]. It reads the archetypes directly, since no query finds those entities.
pub fn read_hidden_parents(world: &mut World) {
    let Some(children) = world.component_id::<Children>() else { return };
    let disabled = world.component_id::<Disabled>();
    let disablers = world.resource::<DefaultQueryFilters>().disabling_ids();
    let own: Vec<ComponentId> = disablers.filter(|&id| Some(id) != disabled).collect();
    let tables = world.archetypes().iter();
    let tables = tables.filter(|t| t.contains(children) && own.iter().any(|&id| t.contains(id)));
    let place = |parent: Entity| {
        let chain =
            std::iter::successors(Some(parent), |&link| Some(world.get::<ChildOf>(link)?.0));
        let own = |link| world.get::<Transform>(link).map(Transform::compute_affine);
        (parent, compose(chain.take(MAX_DEPTH), own))
    };
    let placements: EntityHashMap<Affine3A> =
        tables.flat_map(|table| table.entities()).map(|row| place(row.id())).collect();

    // Change detection cannot see hidden entities either, so their placements are compared with the last ones.
    let before = &world.resource::<HiddenParents>().placements;
    let moved = before.keys().chain(placements.keys());
    let moved = moved.filter(|&parent| before.get(parent) != placements.get(parent));
    let moved_children = moved.filter_map(|&parent| world.get::<Children>(parent)).flatten();
    let moved_children = moved_children.copied().collect();
    *world.resource_mut::<HiddenParents>() = HiddenParents { placements, moved_children };
}
