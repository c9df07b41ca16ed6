//! Finds changed components in a whole column, which costs a fraction of what a `Changed` filter does.

use bevy::{
    ecs::{change_detection::Tick, system::SystemChangeTick},
    prelude::*,
};

/// The entities of a table whose component has changed since the system last ran.
pub fn changed_rows(
    entities: &[Entity],
    changed: &[Tick],
    system: &SystemChangeTick,
) -> impl Iterator<Item = Entity> {
    let last_run = system.last_run();
    let this_run = system.this_run();
    let is_new = move |tick: &Tick| tick.is_newer_than(last_run, this_run);
    // Without an early exit, this test vectorises.
    let has_any = changed.iter().fold(false, |any, tick| any | is_new(tick));
    let rows = entities.iter().zip(if has_any { changed } else { &[] });
    rows.filter(move |(_, tick)| is_new(tick)).map(|(&entity, _)| entity)
}
