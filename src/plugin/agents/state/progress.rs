//! Whether an agent is getting anywhere, judged by one number: the least remaining cost that it has reached.
//!
//! ```text
//!  remaining cost
//!    |\
//!    | \    /\  /\            The agent is pushed back and comes on again, twice. It has
//!    |  \__/  \/  \           moved all the while, and is stalled until it gets below
//!    |  |<-stalled->\         the least cost that it had reached before.
//!    +---------------\-- time
//! ```
//!
//! A cost cannot fall for ever, so no cycle of steps or plans can pass for progress.

use bevy::prelude::*;

use crate::plugin::{build::Slot, sync::Tick};

/// The record by which `stalling.rs` judges each tick.
#[derive(Debug, Default)]
pub struct Progress {
    /// What the rest of the way costs now, and the least that it has cost.
    pub(super) left: f64,
    pub(super) least: f64,
    /// Whether the last step lowered the remaining cost at a fair pace, if not to a new least.
    pub is_gaining: bool,
    /// The length of the detours since the agent last made progress. The time to walk them does not count as being
    /// stuck.
    pub detour_length: f32,
    /// `None` while the agent has no way, or nobody asks for its progress.
    pub ahead: Option<Ahead>,
}

/// The way from an agent's next waypoint on. It is kept until the waypoint or the plan changes.
#[derive(Clone, Copy, Debug)]
pub struct Ahead {
    pub waypoint: Vec2,
    pub(super) basis: CostBasis,
    /// When the route was planned. A field's answers do not depend on that.
    pub(super) planned: Option<Tick>,
    /// The mean cost of the ground up to the waypoint, from where the agent set out for it.
    pub ground: f32,
    /// The cost from the waypoint to the end.
    pub(super) cost: f64,
    /// The length from the waypoint to the end, in world units.
    pub length: f32,
    pub end: Vec2,
    /// The site as the game placed it.
    pub site: Vec2,
}

/// What a remaining cost is measured against. Costs with different bases cannot be compared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct CostBasis {
    pub(super) slot: Slot,
    pub(super) changed: Tick,
    pub(super) is_plan_current: bool,
    pub(super) route_end: Option<Vec2>,
}

impl Progress {
    /// Adds a detour to `detour_length`. The first counts whole. Later ones add to it only up to `most`, so that
    /// failing detours cannot go on for ever.
    pub fn allow_for_detour(&mut self, length: f32, most: f32) {
        self.detour_length = match self.detour_length {
            0.0 => length,
            earlier => (earlier + length).min(most).max(earlier),
        };
    }

    /// Forgets the ground that was lost on the way to an old target, so that a new order does not start out stalled.
    pub fn forgive_setback(&mut self) {
        self.least = self.least.max(self.left);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_detour_counts_whole_and_later_ones_only_up_to_the_limit() {
        let after = |lengths: &[f32]| {
            let mut progress = Progress::default();
            lengths.iter().for_each(|&length| progress.allow_for_detour(length, 10.0));
            progress.detour_length
        };
        assert_eq!(after(&[4.0, 4.0]), 8.0);
        assert_eq!(after(&[4.0, 4.0, 4.0]), 10.0);
        assert_eq!(after(&[25.0, 4.0]), 25.0);
    }
}
