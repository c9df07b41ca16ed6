//! Finds the entities that a tick must look at again.
//!
//! Removals come from observers, since `RemovedComponents` forgets them after two frames and a
//! fixed schedule may run less often than that.

use bevy::{
    ecs::{
        component::ComponentId,
        entity::EntityHashSet,
        entity_disabling::{DefaultQueryFilters, Disabled},
        world::DeferredWorld,
    },
    prelude::*,
};

use super::{ImportedShapes, Placed, Placements, Tick};
use crate::plugin::{
    components::{
        InNavArea, NavAgent, NavArea, NavAvoidance, NavFloor, NavGoal, NavLayers, NavLink,
        NavObstacle, NavSite, NavTarget, NavTileArea, NavTiles, NavZone, Tracked,
    },
    messages::{Rejection, Role},
};

/// What differs from the last tick.
#[derive(Resource, Default)]
pub struct Changes {
    /// The tracked entities that may differ on this tick.
    pub tracked: Vec<Entity>,
    /// The agents and bodies that lost a component, or were disabled or enabled.
    pub agents: Vec<Entity>,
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
    watched_disablers: Vec<ComponentId>,
}

pub struct ObstacleEdit {
    pub entity: Entity,
    pub before: Option<Placed>,
    pub after: Option<Placed>,
}

type Removable = (
    (NavObstacle, NavTiles, NavZone, ImportedShapes, NavLayers, ChildOf, Transform),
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
        let on_add = Observer::new(|on: On<Add>, world: DeferredWorld| note(on.entity, world));
        let on_remove =
            Observer::new(|on: On<Remove>, world: DeferredWorld| note(on.entity, world));
        world.spawn(on_add.with_component(id));
        world.spawn(on_remove.with_component(id));
        world.resource_mut::<Changes>().watched_disablers.push(id);
    }
}

fn note(entity: Entity, mut world: DeferredWorld) {
    let is_tracked = world.get::<Tracked>(entity).is_some();
    let is_agent =
        world.get::<NavAgent>(entity).is_some() || world.get::<NavAvoidance>(entity).is_some();
    if let Some(mut changes) = world.get_resource_mut::<Changes>() {
        changes.pending.extend(is_tracked.then_some(entity));
        changes.agents.extend(is_agent.then_some(entity));
    }
}

type Edited = Or<(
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
    Or<(Added<NavAgent>, Added<NavTileArea>)>,
)>;

type AnyTracked = (With<Tracked>, Allow<Disabled>);

pub fn find(
    mut now: ResMut<Tick>,
    mut changes: ResMut<Changes>,
    edited: Query<Entity, (Edited, AnyTracked)>,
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
        // A moved entity moves its children, and its ancestors are tracked so that it hears of theirs.
        let children = tracked.get(entity).ok().flatten().into_iter().flatten();
        pending.extend(children.filter(|&&child| tracked.contains(child)));
        for ancestor in placements.ancestors(entity) {
            if tracked.contains(ancestor) || !marked.insert(ancestor) {
                break;
            }
            commands.entity(ancestor).try_insert(Tracked);
        }
    }
    found.sort_unstable();
}
