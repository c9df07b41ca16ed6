//! The order of the plugin's systems.

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};

/// The plugin's steps, which run in this order in its schedule.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NavSystems {
    /// Spawns levels, and reads what changed among obstacles, areas, goals and targets.
    Sync,
    /// Starts rebuilds, and hands finished ones to the [`Pathfinder`](super::Pathfinder).
    Build,
    /// Moves agents, and sets their [`NavStatus`](super::NavStatus) and
    /// [`NavVelocity`](super::NavVelocity).
    Move,
}

/// The parts of [`NavSystems::Sync`].
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum SyncStep {
    /// Turns levels and colliders into components.
    Import,
    /// Brings the grids of tilemaps up to date, which an import may have just added.
    Tilemaps,
    /// Reads obstacles, areas and goals.
    Read,
    /// Hands what was read to the areas and the [`Pathfinder`](super::Pathfinder).
    Apply,
    /// Matches agents with destinations.
    Bind,
}

/// The parts of [`NavSystems::Build`].
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum BuildStep {
    /// Starts and lands the builds of spaces and fields.
    Rebuild,
    /// Copies the results into the [`Pathfinder`](super::Pathfinder).
    Publish,
}

pub(super) fn configure(app: &mut App, schedule: InternedScheduleLabel) {
    let steps = (NavSystems::Sync, NavSystems::Build, NavSystems::Move);
    let sync_steps =
        (SyncStep::Import, SyncStep::Tilemaps, SyncStep::Read, SyncStep::Apply, SyncStep::Bind);
    // No commands run between these two steps, so an observer of `NavRebuilt` finds the new fields published.
    let build_steps = (BuildStep::Rebuild, BuildStep::Publish).chain_ignore_deferred();
    app.configure_sets(schedule, steps.chain().before(TransformSystems::Propagate))
        .configure_sets(schedule, sync_steps.chain().in_set(NavSystems::Sync))
        .configure_sets(schedule, build_steps.in_set(NavSystems::Build));
}
