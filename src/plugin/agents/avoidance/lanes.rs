//! Sorts two crowds that meet in open ground into lanes, so that they flow through each other.
//!
//! Swerving gets one body past another. But two dense crowds that only swerve pack solid, and then nobody has
//! room to give way. People avoid that by walking behind somebody who goes their way, and bodies do the same:
//!
//! ```text
//!   > > > > > > > > >        Every second lane belongs to the crowd that walks east,
//!     < < < < < < < < <      and the lanes between to the crowd that walks west.
//!   > > > > > > > > >
//! ```
//!
//! 1. A body that sees several walkers ahead, all going the same other way, lays out a [`LanePattern`].
//! 2. Its neighbours in both crowds copy the pattern, and theirs do on the next tick. Of two patterns the older wins.
//! 3. Each body steers toward the nearest lane for its direction, and keeps its distance from the body in front.
//! 4. A body drops the pattern a while after the other crowd has passed.
//!
//! Where crowds cross at an angle, the lanes are slanted stripes that drift along with both crowds.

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

/// What a walker has seen of the other walkers round it on one tick.
#[derive(Default)]
pub struct NearbyWalkers {
    /// How many walkers ahead go another way, and the sum of their headings.
    crossing_count: u32,
    crossing_headings: Vec2,
    /// The oldest pattern that a neighbour keeps to and that suits this walker.
    lanes: LanePattern,
    /// The longest that any walker ahead, going the same way, will still keep to lanes.
    seconds: f32,
    /// How much of its speed it gives up for the body in front.
    slowing: f32,
}

/// Whether a body may use lanes: it walks, away from walls and from the end of its way.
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
            // The body may go as fast as the one in front, and faster by what closes the spare distance in time.
            let spare = distance - LANE_FOLLOWING * (own.radius + other.radius);
            let allowed = spare / LANE_CLOSING_SECONDS + other.velocity.dot(forward).max(0.0);
            self.slowing = self.slowing.max(1.0 - allowed / speed).min(1.0);
        }
    }

    /// The lanes that the body keeps to from now on. `place` tells it from all other bodies.
    pub fn lanes_for(&self, own: &Body, place: u32, speed: f32, clock: u64) -> LanePattern {
        let meets_a_crowd = self.crossing_count >= LANE_LEAST_CROSSERS;
        // Meeting a crowd winds the clock up. Otherwise it runs down, or follows the clocks of the bodies ahead.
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
            // The lanes run along the difference of the two headings, so both crowds cross them at the same rate. For
            // crowds that head east and north they run from north-west to south-east.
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
        // The middles of the lanes lie a quarter of a period to either side of `start`, one for each direction. The
        // shift puts those for this body's direction on whole numbers.
        let side = own.heading.perp().dot(across).signum();
        let periods = (own.position.dot(across.as_dvec2()) - start) / f64::from(period)
            + f64::from(side) / 4.0;
        // `off` is 0 in the middle of the nearest such lane, and 1 or -1 on its edges.
        let off = 4.0 * (periods - libm::round(periods)) as f32;
        let pull = ((off.abs() - LANE_MIDDLE) / (1.0 - LANE_MIDDLE)).clamp(0.0, 1.0) * off.signum();
        let forward = own.lanes.forward(own.heading);
        // The lanes drift more slowly than a free walker would cross them, so the body gives up the difference.
        let own_share = step.dot(across) - own.lanes.slant * stride * (1.0 - LANE_DRIFT);
        let sideways = own_share - pull * LANE_PULL * stride;
        (forward * step.dot(forward) * (1.0 - self.slowing) + across * sideways)
            .clamp_length_max(stride)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn walker(position: Vec2, heading: Vec2) -> Body {
        Body { position: position.into(), heading, radius: 1.0, seconds: 0.1, ..Body::ABSENT }
    }

    /// The lanes of a body at the origin that walks east, and sees walkers ahead with these headings.
    fn lanes_after_meeting(headings: &[Vec2]) -> LanePattern {
        let own = walker(Vec2::ZERO, Vec2::X);
        let ahead = vec2(3.0, 0.0);
        let mut walkers = NearbyWalkers::default();
        for &heading in headings {
            walkers.see(&own, &walker(ahead, heading), ahead, 3.0, 1.0);
        }
        walkers.lanes_for(&own, 0, 1.0, 0)
    }

    #[test]
    fn lanes_are_laid_out_only_for_several_walkers_that_all_go_one_way() {
        assert!(!lanes_after_meeting(&[Vec2::NEG_X]).are_on());
        assert!(!lanes_after_meeting(&[Vec2::NEG_X, Vec2::Y]).are_on());
        let lanes = lanes_after_meeting(&[Vec2::NEG_X; 2]);
        assert!(lanes.are_on());
        assert_eq!(lanes.across, Vec2::Y);
        assert_eq!(lanes.drift, 0.0);
    }

    #[test]
    fn opposed_walkers_are_pulled_into_the_lanes_on_their_right() {
        let lanes = lanes_after_meeting(&[Vec2::NEG_X; 2]);
        let sideways = |y: f32, heading: Vec2| {
            let own = Body { lanes, ..walker(vec2(0.0, y), heading) };
            NearbyWalkers::default().keep_lane(&own, heading, 1.0, 0).y
        };
        assert!(sideways(0.0, Vec2::X) < 0.0);
        assert!(sideways(0.0, Vec2::NEG_X) > 0.0);
        // A quarter of a period to the right is the middle of a lane.
        assert_eq!(sideways(-LANE_PERIOD_RADII / 4.0, Vec2::X), 0.0);
        assert_eq!(sideways(LANE_PERIOD_RADII / 4.0, Vec2::NEG_X), 0.0);
    }
}
