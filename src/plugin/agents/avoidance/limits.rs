//! The hard limits on a step, which keep bodies from overlapping.
//!
//! Two bodies may each use half of the gap between them. That needs no guess at what the other will
//! do, and standing still always keeps to it, so the limits can always be met.

use bevy::{math::DVec2, prelude::*};
use smallvec::SmallVec;

use super::contact::Contact;
use crate::plugin::agents::state::Agent;

/// A step that goes past a limit by this share of its length still keeps to it, but for rounding.
const ROUNDING: f32 = 1e-4;

/// A step may go at most `room` in the unit direction `toward`.
#[derive(Clone, Copy)]
struct Limit {
    toward: Vec2,
    room: f32,
}

/// The limits on one body's step: one for each close neighbour, and perhaps some for walls.
#[derive(Default)]
pub struct Limits(SmallVec<[Limit; 12]>);

impl Limits {
    pub fn add(&mut self, toward: Vec2, room: f32) {
        debug_assert!(room >= 0.0, "standing still must keep to every limit");
        self.0.push(Limit { toward, room });
    }

    /// The step nearest to `wanted` that keeps to all limits.
    ///
    /// The limits are taken one by one. If the best step so far breaks the next limit, the new best lies on that
    /// limit's line, within the part of the line that the earlier limits allow.
    pub fn nearest(&self, wanted: Vec2) -> Vec2 {
        let mut step = wanted;
        for (index, &Limit { toward, room }) in self.0.iter().enumerate() {
            if step.dot(toward) <= room {
                continue;
            }
            // The limit's line is `foot + along * t`. Each earlier limit bounds `t` from one side.
            let foot = toward * room;
            let along = toward.perp();
            let mut least = f32::MIN;
            let mut most = f32::MAX;
            for &Limit { toward: other, room: other_room } in &self.0[..index] {
                let slope = along.dot(other);
                let slack = other_room - foot.dot(other);
                if slope > ROUNDING {
                    most = most.min(slack / slope);
                } else if slope < -ROUNDING {
                    least = least.max(slack / slope);
                }
            }
            // Where limits only just meet, rounding can leave nothing of the line. Standing still is always allowed.
            step = if least <= most {
                foot + along * wanted.dot(along).clamp(least, most)
            } else {
                Vec2::ZERO
            };
        }
        step
    }

    /// Where a step toward `wanted` ends that keeps to the limits and slides along walls.
    pub fn along_walls(&mut self, agent: &Agent, wanted: Vec2) -> DVec2 {
        let at = agent.motion.at;
        let mut slid = Vec2::ZERO;
        // The first wall becomes a limit too, so that the step can run between it and a body.
        for _ in 0..2 {
            let step = self.nearest(wanted);
            let aim = at + step.as_dvec2();
            let to = agent.slide(at, aim);
            slid = (to - at).as_vec2();
            if to == aim || self.share_allowed(slid) == 1.0 {
                return to;
            }
            let into_wall = (step - slid).normalize_or_zero();
            self.add(into_wall, slid.dot(into_wall).max(0.0));
        }
        // Before a corner, the shortened step may slide along another wall, toward a neighbour.
        let to = agent.slide(at, at + (slid * self.share_allowed(slid)).as_dvec2());
        if self.share_allowed((to - at).as_vec2()) == 1.0 { to } else { at }
    }

    /// How much of a step keeps to the limits, from 0 to 1.
    fn share_allowed(&self, step: Vec2) -> f32 {
        let slack = 100.0 * ROUNDING * step.length();
        let broken =
            self.0.iter().filter(|&&Limit { toward, room }| step.dot(toward) > room + slack);
        broken.map(|&Limit { toward, room }| room / step.dot(toward)).fold(1.0, f32::min)
    }
}

/// The step that a body could take if only the walls and the `firm` neighbours were there.
pub fn step_past<'a>(agent: &Agent, firm: impl Iterator<Item = &'a Contact>, meant: Vec2) -> Vec2 {
    let mut limits = Limits::default();
    firm.for_each(|contact| limits.add(contact.toward, contact.gap.max(0.0)));
    (limits.along_walls(agent, meant) - agent.motion.at).as_vec2()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_allowed_step_is_nearer_to_the_wanted_one() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut point = || vec2(rng.f32(), rng.f32()) * 2.0 - 1.0;
        for count in (0..600).map(|scene| scene % 7) {
            let mut limits = Limits::default();
            (0..count).for_each(|_| limits.add(point().normalize(), point().x.max(0.0)));
            let wanted = point();
            let step = limits.nearest(wanted);
            let keeps =
                |step: Vec2, slack| limits.0.iter().all(|l| step.dot(l.toward) <= l.room + slack);
            assert!(keeps(step, 1e-3));
            let rivals = (0..500).map(|_| point()).filter(|&rival| keeps(rival, 0.0));
            rivals
                .for_each(|rival| assert!(rival.distance(wanted) >= step.distance(wanted) - 1e-3));
        }
    }
}
