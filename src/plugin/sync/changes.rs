//! Finds the entities that a tick must look at again.
//!
//! Only *tracked* entities are watched: those with one of the plugin's components that has a place in the world, and
//! their ancestors. When one of them changes, it is listed with all tracked entities below it.
//!
//! Removals come from observers, since `RemovedComponents` forgets them after two frames and a fixed schedule may run
//! less often than that.

use bevy::{
    ecs::{
        component::ComponentId,
        entity::EntityHashSet,
        entity_disabling::{DefaultQueryFilters, Disabled},
        world::DeferredWorld,
    },
    prelude::*,
};

use super::{PlacedShapes, Placements, Tick};
use crate::plugin::{
    changed::observe_add_and_remove,
    components::{
        ImportedShapes, ImportedTiles, InNavArea, NavAgent, NavArea, NavAvoidance, NavFloor,
        NavGoal, NavLayers, NavLink, NavObstacle, NavOccupant, NavSite, NavTarget, NavTileArea,
        NavTiles, NavZone, Tracked,
    },
    messages::{Rejection, Role},
};

/// What differs from the last tick.
#[derive(Resource, Default)]
pub struct Changes {
    /// The tracked entities that may differ on this tick, sorted. Some may have been despawned.
    pub tracked: Vec<Entity>,
    /// The agents and bodies that lost a component, or were disabled or enabled.
    pub agents: Vec<Entity>,
    /// The occupants that lost a component, or were disabled or enabled.
    pub occupants: Vec<Entity>,
    /// Whether the [`WantedAreas`](super::WantedAreas) may differ on this tick.
    pub areas: bool,
    /// Whether any of the [`Links`](super::Links) came, went or changed on this tick.
    pub links: bool,
    /// The obstacles that came, went or changed on this tick.
    pub obstacles: Vec<ObstacleEdit>,
    /// The entities that were checked on this tick, each with its fault if it has one.
    pub checked: Vec<(Entity, Role, Option<Rejection>)>,
    /// Tracked entities that lost a component, or were disabled or enabled, since the last tick.
    pending: Vec<Entity>,
    /// The disabling components that have observers already.
    watched_disablers: Vec<ComponentId>,
}

/// A change of one entity's shapes. `None` means that the entity was, or is, no obstacle.
pub struct ObstacleEdit {
    pub entity: Entity,
    pub before: Option<PlacedShapes>,
    pub after: Option<PlacedShapes>,
}

/// The components whose removal matters. They are grouped only because a tuple has at most 15 members.
type Removable = (
    (NavObstacle, NavTiles, NavZone, ImportedShapes, ImportedTiles, NavLayers, ChildOf, Transform),
    (NavArea, NavTileArea, InNavArea, NavGoal, NavSite, NavLink, NavFloor),
    (NavAgent, NavTarget, NavAvoidance),
);

pub fn watch(world: &mut World) {
    world.add_observer(|event: On<Remove, Removable>, world: DeferredWorld| {
        note(event.entity, world);
    });
    watch_disabling(world);
}

/// Watches `Disabled`, and any other disabling component registered so far.
pub fn watch_disabling(world: &mut World) {
    let Some(filters) = world.get_resource::<DefaultQueryFilters>() else { return };
    let watched = &world.resource::<Changes>().watched_disablers;
    let new: Vec<_> = filters.disabling_ids().filter(|id| !watched.contains(id)).collect();
    for id in new {
        observe_add_and_remove(world, id, note);
        world.resource_mut::<Changes>().watched_disablers.push(id);
    }
}

/// Lists an entity for the next tick.
fn note(entity: Entity, mut world: DeferredWorld) {
    let is_tracked = world.get::<Tracked>(entity).is_some();
    let is_agent =
        world.get::<NavAgent>(entity).is_some() || world.get::<NavAvoidance>(entity).is_some();
    let is_occupant = world.get::<NavOccupant>(entity).is_some();
    if let Some(mut changes) = world.get_resource_mut::<Changes>() {
        changes.pending.extend(is_tracked.then_some(entity));
        changes.agents.extend(is_agent.then_some(entity));
        changes.occupants.extend(is_occupant.then_some(entity));
    }
}

type TrackedEdits = Or<(
    Changed<Transform>,
    Changed<ChildOf>,
    Changed<NavObstacle>,
    Changed<NavTiles>,
    Changed<NavZone>,
    Changed<ImportedShapes>,
    Changed<NavLayers>,
    Changed<NavArea>,
    Changed<InNavArea>,
    Changed<NavGoal>,
    Changed<NavSite>,
    Changed<NavLink>,
    Changed<NavFloor>,
    Or<(Changed<ImportedTiles>, Added<NavAgent>, Added<NavTileArea>)>,
)>;

type AnyTracked = (With<Tracked>, Allow<Disabled>);

/// Begins a tick: counts it, and fills [`Changes::tracked`].
pub fn find(
    mut now: ResMut<Tick>,
    mut changes: ResMut<Changes>,
    edited: Query<Entity, (TrackedEdits, AnyTracked)>,
    tracked: Query<Option<&Children>, AnyTracked>,
    placements: Placements,
    mut commands: Commands,
) {
    *now = now.after(1);
    let Changes { tracked: found, pending, obstacles, checked, .. } = &mut *changes;
    found.clear();
    obstacles.clear();
    checked.clear();
    edited.iter().for_each(|entity| pending.push(entity));
    pending
        .extend(placements.under_hidden_parents().iter().filter(|&&child| tracked.contains(child)));
    let mut seen = EntityHashSet::new();
    let mut marked = EntityHashSet::new();
    while let Some(entity) = pending.pop() {
        if !seen.insert(entity) {
            continue;
        }
        found.push(entity);
        // An entity that moves takes its children along.
        let children = tracked.get(entity).ok().flatten().into_iter().flatten();
        pending.extend(children.filter(|&&child| tracked.contains(child)));
        // Ancestors become tracked, so that their moves are noticed from now on. Above a tracked ancestor all are
        // tracked already.
        for ancestor in placements.ancestors(entity) {
            if tracked.contains(ancestor) || !marked.insert(ancestor) {
                break;
            }
            commands.entity(ancestor).try_insert(Tracked);
        }
    }
    // The order in which changes were found must not affect any result.
    found.sort_unstable();
}
