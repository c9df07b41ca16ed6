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

#[derive(Debug, Default)]
pub struct Progress {
    /// What the rest of the way costs now, and the least that it has cost.
    pub(super) left: f64,
    pub(super) least: f64,
    /// Whether the last step lowered the remaining cost at a fair pace, if not to a new least.
    pub is_gaining: bool,
    /// The length of the detours since the agent last got on. A walk round others is not being stuck.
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
    pub(super) cost: f64,
    /// In world units.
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
    /// The first detour counts whole. Later ones add to it up to `most`, so that failing ones cannot go on for ever.
    pub fn allow_for_detour(&mut self, length: f32, most: f32) {
        self.detour_length = match self.detour_length {
            0.0 => length,
            earlier => (earlier + length).min(most).max(earlier),
        };
    }

    /// For a new order: ground that was lost on the way to the old target is not owed to the new one.
    pub fn forgive_setback(&mut self) {
        self.least = self.least.max(self.left);
    }
}
