//! x

use bevy::prelude::*;

use super::tuning::LANE_FIT;

/// The pattern that a body keeps to. All who took it from one body have the same.
#[derive(Clone, Copy, Debug)]
pub struct LanePattern {
    /// How long the body goes on keeping to them.
    pub(super) seconds: f32,
    /// The crowd's clock when they were laid out, and the place of the body that did so.
    pub(super) laid: u64,
    pub(super) founder: u32,
    /// The direction across the lanes, and the part of both crowds' headings that points that way.
    pub(super) across: Vec2,
    pub(super) slant: f32,
    /// The width of two lanes.
    pub(super) period: f32,
    /// Where across one lane started at that time, and how far that moves in a second.
    pub(super) start: f64,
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

    /// Where two patterns meet, the one with the greater seniority wins: the older.
    pub(super) fn seniority(&self) -> (u64, u32) {
        (!self.laid, self.founder)
    }

    pub(super) fn suit(&self, heading: Vec2) -> bool {
        self.are_on() && (heading.dot(self.across) - self.slant).abs() < LANE_FIT
    }
}
