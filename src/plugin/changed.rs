//! Two ways to notice changes that Bevy's own filters make slow or impossible.

use bevy::{
    ecs::{
        change_detection::Tick, component::ComponentId, system::SystemChangeTick,
        world::DeferredWorld,
    },
    prelude::*,
};

/// The entities of a table whose component has changed since the system last ran. Scanning the whole column of change
/// ticks costs a fraction of what a `Changed` filter does.
pub fn changed_rows(
    entities: &[Entity],
    changed: &[Tick],
    system: &SystemChangeTick,
) -> impl Iterator<Item = Entity> {
    let last_run = system.last_run();
    let this_run = system.this_run();
    let is_new = move |tick: &Tick| tick.is_newer_than(last_run, this_run);
    // Usually nothing has changed. This test has no early exit, so the compiler can vectorise it.
    let has_any = changed.iter().fold(false, |any, tick| any | is_new(tick));
    let rows = entities.iter().zip(if has_any { changed } else { &[] });
    rows.filter(move |(_, tick)| is_new(tick)).map(|(&entity, _)| entity)
}

/// Calls `note` whenever an entity gains or loses a component whose type is known only at run time.
pub fn observe_add_and_remove(
    world: &mut World,
    component: ComponentId,
    note: fn(Entity, DeferredWorld),
) {
    let on_add = Observer::new(move |on: On<Add>, world: DeferredWorld| note(on.entity, world));
    let on_remove =
        Observer::new(move |on: On<Remove>, world: DeferredWorld| note(on.entity, world));
    world.spawn(on_add.with_component(component));
    world.spawn(on_remove.with_component(component));
}
