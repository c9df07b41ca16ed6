//! Keeps large crowds moving where they meet in open ground.
//!
//! Two such crowds would pack solid against each other, and then nobody has room to give way. So the
//! first body to meet several others lays out lanes, and the bodies round it take those over, one
//! from the next. Each crowd keeps to every second lane, and nobody closes up on the body in front.
//!
//! ```text
//!   > > > > > > > > >        Lanes run along the crowds' motion relative to each other. Where
//!     < < < < < < < < <      they cross at an angle, the lanes drift sideways with both.
//!   > > > > > > > > >
//! ```

use bevy::prelude::*;

use super::body::{Body, Role};
use crate::plugin::agents::state::Agent;

/// Two lanes are this many radii wide: two or three files each. Single files leave no room to change lanes.
const PERIOD_RADII: f32 = 10.0;

/// A body is in the thick of it with this many close ahead that go another way. For one it swerves.
const THICK: u32 = 2;

/// Two headings cross if their cosine is under this, and a body is in front if its is over that.
const CROSSING: f32 = 0.4;
const IN_FRONT: f32 = 0.7;

/// Lanes are laid out only for bodies whose mean heading is this long. Among walkers from all sides
/// they would be in the way.
const PARALLEL: f32 = 0.9995;

/// Lanes suit a body if the part of its heading across them is within this of their slant.
const FIT: f32 = 0.35;

/// A body keeps to lanes for this long after the thick of it. Those behind it do so for a little less
/// each, so the lanes reach some forty bodies back.
const KEEP_SECONDS: f32 = 2.0;
const LESS_SECONDS: f32 = 0.05;

/// A body stays this many times the sum of the radii behind another, and takes this long to close up.
const FOLLOWING: f32 = 1.3;
const CLOSING_SECONDS: f32 = 0.2;

/// Slanted lanes drift at this share of a free walker's speed across them, since crowds are slower.
const DRIFT: f32 = 0.5;

/// A body is left alone in this share of a lane's width. Outside, it heads back up to this
/// many times as much as it goes ahead.
const MIDDLE: f32 = 0.6;
const PULL: f32 = 1.6;

/// A body leaves its lane this many radii before its end, and this many from a wall.
const END_RADII: f32 = 8.0;
const ROOM_RADII: f32 = 2.0;

/// The pattern that a body keeps to. All who took it from one body have the same.
#[derive(Clone, Copy, Debug)]
pub struct Lanes {
    /// How long the body goes on keeping to them.
    seconds: f32,
    /// The crowd's clock when they were laid out, and the place of the body that did so.
    laid: u64,
    founder: u32,
    /// The direction across the lanes, and the part of both crowds' headings that points that way.
    across: Vec2,
    slant: f32,
    /// The width of two lanes.
    period: f32,
    /// Where across one lane started at that time, and how far that moves in a second.
    start: f64,
    drift: f32,
}

/// What a walker sees of the traffic round it on one tick.
#[derive(Default)]
pub struct Traffic {
    /// How many walkers ahead go another way, and the sum of their headings.
    crossing: (u32, Vec2),
    /// The most senior lanes in use that suit it, and the longest that any neighbour keeps to such.
    lanes: Lanes,
    seconds: f32,
    /// How much of its speed it gives up for the body in front.
    slowing: f32,
}

/// Whether a body is a walker with room for lanes, and far enough from its end to use them.
pub fn are_for(own: &Body, agent: &Agent) -> bool {
    own.role == Role::Walking
        && !own.wait.is_on()
        && own.goal.is_some_and(|goal| goal.distance - goal.near > END_RADII * own.radius)
        && agent.room() > ROOM_RADII * own.radius
}

impl Default for Lanes {
    fn default() -> Self {
        Self::NONE
    }
}

impl Lanes {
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
    fn forward(&self, heading: Vec2) -> Vec2 {
        let along = self.across.perp();
        if self.are_on() { along * along.dot(heading).signum() } else { heading }
    }

    /// Where two patterns meet, the one with the greater seniority wins: the older.
    fn seniority(&self) -> (u64, u32) {
        (!self.laid, self.founder)
    }

    fn suit(&self, heading: Vec2) -> bool {
        self.are_on() && (heading.dot(self.across) - self.slant).abs() < FIT
    }
}

impl Traffic {
    /// Takes in a close walker at `offset`. `speed` is the body's own.
    pub fn see(&mut self, own: &Body, other: &Body, offset: Vec2, distance: f32, speed: f32) {
        let forward = own.lanes.forward(own.heading);
        let ahead = offset.dot(forward);
        if other.lanes.suit(own.heading) && other.lanes.seniority() > self.lanes.seniority() {
            self.lanes = other.lanes;
        }
        if ahead <= 0.0 {
            return;
        }
        if other.heading.dot(own.heading) < CROSSING {
            self.crossing = (self.crossing.0 + 1, self.crossing.1 + other.heading);
            return;
        }
        self.seconds = self.seconds.max(other.lanes.seconds);
        if ahead > IN_FRONT * distance {
            let spare = distance - FOLLOWING * (own.radius + other.radius);
            let allowed = spare / CLOSING_SECONDS + other.velocity.dot(forward).max(0.0);
            self.slowing = self.slowing.max(1.0 - allowed / speed).min(1.0);
        }
    }

    /// The lanes that the body keeps to from now on. `place` tells it from all other bodies.
    pub fn lanes_for(&self, own: &Body, place: u32, speed: f32, clock: u64) -> Lanes {
        let is_in_the_thick = self.crossing.0 >= THICK;
        let seconds = match is_in_the_thick {
            true => KEEP_SECONDS,
            false => own.lanes.seconds.max(self.seconds - LESS_SECONDS) - own.seconds,
        };
        let keeps_own =
            own.lanes.suit(own.heading) && own.lanes.seniority() >= self.lanes.seniority();
        let mut lanes = if keeps_own { own.lanes } else { self.lanes };
        let is_one_crowd = self.crossing.1.length() > PARALLEL * self.crossing.0 as f32;
        if !lanes.are_on() && is_in_the_thick && is_one_crowd {
            let across = (own.heading - self.crossing.1.normalize_or_zero()).normalize().perp();
            let slant = own.heading.dot(across);
            let period = PERIOD_RADII * own.radius;
            let drift = DRIFT * slant * speed;
            let start = own.position.dot(across.as_dvec2());
            lanes =
                Lanes { seconds, laid: clock, founder: place, across, slant, period, start, drift };
        }
        if lanes.are_on() && seconds > 0.0 { Lanes { seconds, ..lanes } } else { Lanes::NONE }
    }

    /// A step, slowed for the body in front and turned toward the nearest lane for its direction.
    pub fn keep_lane(&self, own: &Body, step: Vec2, stride: f32, clock: u64) -> Vec2 {
        if !own.lanes.are_on() {
            return step;
        }
        let Lanes { across, period, start, drift, laid, .. } = own.lanes;
        let start = start + f64::from(drift) * (clock - laid) as f64 * 1e-9;
        let side = own.heading.perp().dot(across).signum();
        let periods = (own.position.dot(across.as_dvec2()) - start) / f64::from(period)
            + f64::from(side) / 4.0;
        // In half widths of a lane from the middle of the nearest one.
        let off = 4.0 * (periods - libm::round(periods)) as f32;
        let pull = ((off.abs() - MIDDLE) / (1.0 - MIDDLE)).clamp(0.0, 1.0) * off.signum();
        let forward = own.lanes.forward(own.heading);
        let own_share = step.dot(across) - own.lanes.slant * stride * (1.0 - DRIFT);
        let sideways = own_share - pull * PULL * stride;
        (forward * step.dot(forward) * (1.0 - self.slowing) + across * sideways)
            .clamp_length_max(stride)
    }
}
