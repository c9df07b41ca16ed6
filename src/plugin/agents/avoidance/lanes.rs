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

use super::{
    body::{Body, BodyRole},
    lane_pattern::LanePattern,
    tuning::{
        LANE_CLOSING_SECONDS, LANE_CROSSING_COSINE, LANE_DRIFT, LANE_END_RADII, LANE_FADE_SECONDS,
        LANE_FOLLOWING, LANE_IN_FRONT_COSINE, LANE_KEEP_SECONDS, LANE_LEAST_CROSSERS, LANE_MIDDLE,
        LANE_PARALLEL, LANE_PERIOD_RADII, LANE_PULL, LANE_ROOM_RADII,
    },
};
use crate::plugin::agents::state::Agent;

/// What a walker sees of the traffic round it on one tick.
#[derive(Default)]
pub struct NearbyWalkers {
    /// How many walkers ahead go another way, and the sum of their headings.
    crossing_count: u32,
    crossing_headings: Vec2,
    /// The most senior lanes in use that suit it, and the longest that any neighbour keeps to such.
    lanes: LanePattern,
    seconds: f32,
    /// How much of its speed it gives up for the body in front.
    slowing: f32,
}

/// Whether a body is a walker with room for lanes, and far enough from its end to use them.
pub fn are_for(own: &Body, agent: &Agent) -> bool {
    own.role == BodyRole::Walking
        && !own.wait.is_on()
        && own.goal.is_some_and(|goal| goal.distance - goal.near > LANE_END_RADII * own.radius)
        && agent.room() > LANE_ROOM_RADII * own.radius
}

impl NearbyWalkers {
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
        if other.heading.dot(own.heading) < LANE_CROSSING_COSINE {
            self.crossing_count += 1;
            self.crossing_headings += other.heading;
            return;
        }
        self.seconds = self.seconds.max(other.lanes.seconds);
        if ahead > LANE_IN_FRONT_COSINE * distance {
            let spare = distance - LANE_FOLLOWING * (own.radius + other.radius);
            let allowed = spare / LANE_CLOSING_SECONDS + other.velocity.dot(forward).max(0.0);
            self.slowing = self.slowing.max(1.0 - allowed / speed).min(1.0);
        }
    }

    /// The lanes that the body keeps to from now on. `place` tells it from all other bodies.
    pub fn lanes_for(&self, own: &Body, place: u32, speed: f32, clock: u64) -> LanePattern {
        let meets_a_crowd = self.crossing_count >= LANE_LEAST_CROSSERS;
        let seconds = match meets_a_crowd {
            true => LANE_KEEP_SECONDS,
            false => own.lanes.seconds.max(self.seconds - LANE_FADE_SECONDS) - own.seconds,
        };
        let keeps_own =
            own.lanes.suit(own.heading) && own.lanes.seniority() >= self.lanes.seniority();
        let mut lanes = if keeps_own { own.lanes } else { self.lanes };
        let is_one_crowd =
            self.crossing_headings.length() > LANE_PARALLEL * self.crossing_count as f32;
        if !lanes.are_on() && meets_a_crowd && is_one_crowd {
            let across =
                (own.heading - self.crossing_headings.normalize_or_zero()).normalize().perp();
            let slant = own.heading.dot(across);
            let period = LANE_PERIOD_RADII * own.radius;
            let drift = LANE_DRIFT * slant * speed;
            let start = own.position.dot(across.as_dvec2());
            lanes = LanePattern {
                seconds,
                laid: clock,
                founder: place,
                across,
                slant,
                period,
                start,
                drift,
            };
        }
        if lanes.are_on() && seconds > 0.0 {
            LanePattern { seconds, ..lanes }
        } else {
            LanePattern::NONE
        }
    }

    /// A step, slowed for the body in front and turned toward the nearest lane for its direction.
    pub fn keep_lane(&self, own: &Body, step: Vec2, stride: f32, clock: u64) -> Vec2 {
        if !own.lanes.are_on() {
            return step;
        }
        let LanePattern { across, period, start, drift, laid, .. } = own.lanes;
        let start = start + f64::from(drift) * (clock - laid) as f64 * 1e-9;
        let side = own.heading.perp().dot(across).signum();
        let periods = (own.position.dot(across.as_dvec2()) - start) / f64::from(period)
            + f64::from(side) / 4.0;
        // In half widths of a lane from the middle of the nearest one.
        let off = 4.0 * (periods - libm::round(periods)) as f32;
        let pull = ((off.abs() - LANE_MIDDLE) / (1.0 - LANE_MIDDLE)).clamp(0.0, 1.0) * off.signum();
        let forward = own.lanes.forward(own.heading);
        let own_share = step.dot(across) - own.lanes.slant * stride * (1.0 - LANE_DRIFT);
        let sideways = own_share - pull * LANE_PULL * stride;
        (forward * step.dot(forward) * (1.0 - self.slowing) + across * sideways)
            .clamp_length_max(stride)
    }
}
