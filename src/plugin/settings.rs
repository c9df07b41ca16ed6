//! What a game can tune: when rebuilds take effect, and how much planning a tick may do.

use bevy::prelude::*;

/// When rebuilds land, and how much planning one tick may do. Change it at any time.
///
/// The budgets count work rather than time, so that they act alike on every machine.
#[derive(Resource, Clone, Debug, PartialEq, Reflect)]
#[reflect(Resource, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NavSettings {
    /// When a rebuild takes effect.
    pub rebuilds: RebuildMode,
    /// How many agents get a search of their own in one tick, longest waiting first. An agent needs
    /// one when few others share its point or entity target, or when it cannot reach its target.
    /// The default is 64, and 0 counts as 1. Searches for a way round standing bodies have a budget
    /// of their own, in proportion to this one.
    pub searches_per_tick: usize,
    /// About how many walking agents switch to a rebuilt map in one tick. The rest keep their
    /// heading for a few ticks more, unless it leads into a wall. The default is 4096.
    pub refreshes_per_tick: usize,
}

impl Default for NavSettings {
    fn default() -> Self {
        Self { rebuilds: RebuildMode::Background, searches_per_tick: 64, refreshes_per_tick: 4096 }
    }
}

/// When a rebuild takes effect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum RebuildMode {
    /// Whenever the `AsyncComputeTaskPool` has finished it. No tick waits, except that without
    /// Bevy's `multi_threaded` feature every task runs on the main thread.
    #[default]
    Background,
    /// Exactly this many ticks after it started; that tick waits for it if need be. The same input
    /// then gives the same output on every tick, as lockstep games and tests need.
    AfterTicks(u32),
}

impl RebuildMode {
    /// Every change takes effect in the tick that sees it.
    pub const BLOCKING: Self = Self::AfterTicks(0);
}
