//! Measures an agent's remaining cost on each full step, and runs the clock `motion.stalled` while that cost does not
//! fall. `progress.rs` explains the rule.

use bevy::prelude::*;

use super::{
    agent::Agent,
    motion::Shift,
    plan::Way,
    progress::{Ahead, CostBasis, Progress},
};
use crate::nav::FieldFloor;

/// The remaining cost must fall by what the agent walks in this many seconds to count as progress.
const PROGRESS_SECONDS: f32 = 0.1;

/// A step is slow if it gains less than this share of what was wanted.
pub const SLOW: f32 = 0.25;

impl Agent<'_> {
    /// Measures where the last tick really took the agent, and sets `motion.stalled`.
    pub fn note_progress(&mut self) {
        let is_asked_for = self.is_steered() || self.settings.stuck_after.is_some();
        let earlier = self.motion.progress.ahead;
        let waypoint = self.plan.way.waypoint().filter(|_| is_asked_for);
        let Some(ahead) = waypoint.and_then(|waypoint| self.look_ahead(waypoint)) else {
            // An agent that loses its way again and again must not start with a clean record each time.
            if !matches!(self.plan.way, Way::Unplanned) {
                self.motion.progress = Progress::default();
                self.motion.stalled = 0.0;
            }
            return;
        };
        // The remaining cost is that of the leg up to the next waypoint, and the kept cost from there on.
        let left =
            f64::from(ahead.ground) * self.space.length(self.at(), ahead.waypoint) + ahead.cost;
        let cost_of_a_unit = ahead.ground / self.space.reach_of_a_unit;
        let cost_a_second = f64::from(cost_of_a_unit * self.speed());
        let took_fast_steps = self.avoidance.is_none() && self.leg.left != 0.0;
        let carried_by = self.walls_carried_by();
        let tolerance = 4.0 * self.space.tolerance_at(self.at());
        let field = self.followed_field();
        let motion = &mut *self.motion;
        // The old record says nothing about an agent that was put elsewhere. Standing in a queue, or walking
        // undisturbed in the fast step, is no stall.
        let starts_afresh = earlier.is_none()
            || motion.is_queuing
            || motion.shift == Shift::Teleported
            || motion.shift == Shift::Jumped && !motion.is_carried
            || motion.shift == Shift::None && took_fast_steps;

        let progress = &mut motion.progress;
        let mut gain = progress.left - left;
        // A ship is built anew on each tick, which changes no cost on its deck.
        let has_only_sailed = |earlier: Ahead| {
            let own_cost = f64::from((motion.own_move.length() + tolerance) * cost_of_a_unit);
            // Beside dear ground the cost also jumps when the agent takes another waypoint. So the field is asked
            // whether the earlier waypoint, moved with the deck, still costs what it did.
            let is_as_before = |field: &FieldFloor| {
                let cost = field.distance(earlier.waypoint + carried_by);
                cost.is_ok_and(|cost| (f64::from(cost) - earlier.cost).abs() <= 2.0 * own_cost)
            };
            carried_by != Vec2::ZERO
                && ahead.site.distance(earlier.site + carried_by) <= tolerance
                && (gain.abs() <= 2.0 * own_cost || field.is_some_and(is_as_before))
        };
        if earlier.is_some_and(|it| it.basis != ahead.basis && !has_only_sailed(it)) {
            // The world or the target has changed the cost, so only the agent's own step counts. If a fleeing target
            // adds 3 while the agent walks 1, the record rises by 3 and the gain is 1.
            let own_gain = f64::from(motion.own_move.dot(motion.heading) * cost_of_a_unit);
            progress.least -= gain - own_gain;
            gain = own_gain;
        }
        progress.left = left;
        progress.ahead = Some(ahead);
        progress.is_gaining = gain > f64::from(SLOW) * cost_a_second * self.seconds;
        if starts_afresh || left < progress.least - f64::from(PROGRESS_SECONDS) * cost_a_second {
            progress.least = left;
            motion.stalled = 0.0;
            if self.plan.detour.is_empty() {
                progress.detour_length = 0.0;
            }
        } else {
            motion.stalled += self.seconds as f32;
        }
    }

    /// Measures the way from a waypoint to its end, unless the last tick's answer still holds.
    fn look_ahead(&self, waypoint: Vec2) -> Option<Ahead> {
        let route = if let Way::Route(route) = &self.plan.way { Some(route) } else { None };
        let changed = self.destination.ticks.changed;
        let basis = CostBasis {
            slot: self.leg.slot,
            changed,
            is_plan_current: self.leg.planned >= changed,
            route_end: route.map(|route| route[0]),
        };
        let planned = route.map(|_| self.leg.planned);
        let is_current =
            |old: &Ahead| (old.waypoint, old.basis, old.planned) == (waypoint, basis, planned);
        if let Some(known) = self.motion.progress.ahead.filter(is_current) {
            return Some(known);
        }

        let space = self.space;
        let ground = self.ground_under(self.at(), waypoint).unwrap_or(1.0);
        let site = self.plan.ending.site;
        let mut ahead =
            Ahead { waypoint, basis, planned, ground, cost: 0.0, length: 0.0, end: waypoint, site };
        if let Some(route) = route {
            // A route is stored end first, so each step is walked from `step[1]` to `step[0]`.
            for step in route.windows(2) {
                let length = space.length(step[0], step[1]);
                ahead.cost +=
                    length * f64::from(self.ground_under(step[1], step[0]).unwrap_or(ground));
                ahead.length += length as f32 * space.reach_of_a_unit;
            }
            ahead.end = route[0];
            return Some(ahead);
        }
        let field = self.field()?;
        let site = field.nearest_site(waypoint).ok()?;
        let cost = field.distance(waypoint).ok()?;
        let length = field.length_to(site, waypoint, cost)?;
        Some(Ahead {
            cost: cost.into(),
            length,
            end: site.position,
            site: site.wanted.position,
            ..ahead
        })
    }
}
