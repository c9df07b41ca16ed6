//! [`LanePattern`], a set of parallel lanes that bodies copy from each other. `lanes.rs` explains how they are used.

use bevy::prelude::*;

use super::tuning::LANE_FIT;

/// Endless parallel lanes, of which every second leads the same way. All copies of a pattern differ only in `seconds`.
#[derive(Clone, Copy, Debug)]
pub struct LanePattern {
    /// How long the body goes on keeping to them.
    pub(super) seconds: f32,
    /// The crowd's clock when the lanes were laid out.
    pub(super) laid: u64,
    /// The place in the crowd of the body that laid them out, which breaks ties between patterns of one age.
    pub(super) founder: u32,
    /// The unit direction across the lanes.
    pub(super) across: Vec2,
    /// The part of both crowds' headings that points across the lanes. Zero if the crowds meet head-on.
    pub(super) slant: f32,
    /// The width of two lanes.
    pub(super) period: f32,
    /// Where a border between two lanes was when they were laid out, measured along `across`.
    pub(super) start: f64,
    /// How far the lanes move along `across` in a second.
    pub(super) drift: f32,
}

impl Default for LanePattern {
    fn default() -> Self {
        Self::NONE
    }
}

impl LanePattern {
    pub const NONE: Self = Self {
        seconds: 0.0,
        laid: u64::MAX,
        founder: 0,
        across: Vec2::ZERO,
        slant: 0.0,
        period: 0.0,
        start: 0.0,
        drift: 0.0,
    };

    pub fn are_on(&self) -> bool {
        self.seconds > 0.0
    }

    /// The direction along the lanes for a body with this heading.
    pub(super) fn forward(&self, heading: Vec2) -> Vec2 {
        let along = self.across.perp();
        if self.are_on() { along * along.dot(heading).signum() } else { heading }
    }

    /// Where two patterns meet, the greater seniority wins, which is that of the older pattern.
    pub(super) fn seniority(&self) -> (u64, u32) {
        (!self.laid, self.founder)
    }

    /// Whether a body with this heading can keep to these lanes and still get where it wants to.
    pub(super) fn suit(&self, heading: Vec2) -> bool {
        self.are_on() && (heading.dot(self.across) - self.slant).abs() < LANE_FIT
    }
}
