//! Decides when an agent has arrived although bodies that got there first keep it from the end of its way.
//!
//! Only one body can stand on a point. A latecomer stops beside the body that holds its end, or at
//! the edge of the crowd round its site. While that crowd is lopsided it presses on, and the others
//! shuffle along, so that the crowd ends up round the site rather than in a queue before it.

use bevy::prelude::*;

use super::{
    body::{Body, BodyGoal, BodyRole},
    contact::Contact,
    crowd::Crowd,
    steering::Steering,
    tuning::{
        BESIDE_FACTOR, CROWD_REACH_FACTOR, CROWD_REACH_RADII, CROWD_SPREAD, JOSTLED_RADII,
        PACKED_SPACINGS, PRESSING_SECONDS, SKIRTING_SECONDS, SPACING_SHARE, STOP_SPACINGS,
    },
};
use crate::plugin::agents::state::{Agent, StoppedBy};

/// The end of a way, short of its end point.
#[derive(Clone, Copy, Debug)]
pub struct EarlyStop {
    pub end: Vec2,
    /// How long the agent's way may grow before it sets off again.
    pub reach: f32,
    /// Whether it should move up once the end is free.
    pub owns_end: bool,
    pub cause: StoppedBy,
    /// Whether it has pressed on in vain, so that it should try nothing else.
    pub is_last_resort: bool,
}

impl Body {
    /// Whether this body keeps `other` off a point for good: it stands on it and will not move, or has
    /// as good a claim to it.
    fn holds(&self, point: Vec2, other: &Self) -> bool {
        let spacing = SPACING_SHARE * (self.radius + other.radius);
        let is_sought = other.goal.is_some_and(|goal| goal.entity == Some(self.entity));
        let has_claim = self.role == BodyRole::Resting && self.spot.distance(point) < spacing;
        (self.role == BodyRole::Fixed || is_sought || has_claim)
            && self.position.as_vec2().distance(point) < spacing
    }
}

impl Crowd {
    /// Whether another body keeps `body` off a point for good. One that merely ended up on another's
    /// own spot does not: it is asked to step aside.
    pub fn is_taken(&self, body: &Body, point: Vec2) -> bool {
        self.any_at(body, point, SPACING_SHARE, |other| {
            let is_stray = other.role == BodyRole::Resting
                && !other.owns_spot
                && !other.shares_site_with(body);
            other.holds(point, body) && !(body.owns_spot && is_stray)
        })
    }

    /// Whether a walker, with this gap left, will stop when it touches another body. That one then
    /// has no need to give way.
    pub(super) fn will_stop_at(&self, walker: &Body, other: &Body, gap: f32) -> bool {
        let Some(goal) =
            walker.goal.filter(|goal| walker.role == BodyRole::Walking && !goal.is_entrance)
        else {
            return false;
        };
        let spacing = walker.radius + other.radius;
        // The walker stops at a member of its own crowd if it is inside the disc that this crowd would fill when
        // round.
        if other.role == BodyRole::Resting && other.shares_site_with(walker) {
            let count = self.gathered_at(walker, goal.site) as f32;
            let crowd_radius = spacing * CROWD_SPREAD * (1.0 + count.sqrt());
            // A body with a range presses on until the range is packed, since only its centre must be within the
            // range.
            let packed =
                goal.near + if walker.has_range() { PACKED_SPACINGS * spacing } else { 0.0 };
            return goal.distance - gap.max(0.0) <= crowd_radius && crowd_radius > packed;
        }
        // A body that only stands idle is asked to step aside, unless the walker has come for that body.
        let has_reason = other.role != BodyRole::Resting
            || other.goal.is_some()
            || goal.entity == Some(other.entity);
        let covers_the_range = other.position.as_vec2().distance(goal.end) + goal.near < spacing;
        has_reason
            && covers_the_range
            && other.holds(goal.end, walker)
            && goal.distance - gap <= STOP_SPACINGS * spacing
    }

    /// Where other bodies end a walker's way, if they do. `is_still` is whether this tick's step came to nothing.
    pub(super) fn stop(
        &self,
        agent: &Agent,
        own: &Body,
        contacts: &[Contact],
        steering: &mut Steering,
        is_still: bool,
    ) -> Option<EarlyStop> {
        let goal = own.goal.filter(|goal| own.role == BodyRole::Walking && !goal.is_entrance)?;
        // The slack keeps jostling, or a site that drifts a little, from setting it off again.
        let reach_in_a_crowd = CROWD_REACH_FACTOR * goal.distance + CROWD_REACH_RADII * own.radius;
        let in_a_crowd = EarlyStop {
            end: goal.end,
            reach: reach_in_a_crowd,
            owns_end: false,
            cause: StoppedBy::Others,
            is_last_resort: true,
        };
        if steering.unrest.should_stop_returning() {
            return Some(in_a_crowd);
        }
        let touched = contacts.iter().filter(|contact| contact.touches());
        let mut touched = touched.map(|contact| self.body(contact.id));
        // Among walkers that all press toward one point, none may ever get to stand on it.
        let is_jostled_at_its_end = goal.distance - goal.near < JOSTLED_RADII * own.radius
            && agent.motion.stalled > SKIRTING_SECONDS
            && !own.has_range()
            && touched.clone().next().is_some();
        if is_jostled_at_its_end {
            return Some(EarlyStop { owns_end: true, ..in_a_crowd });
        }
        let is_pressing = is_still
            && !own.has_range()
            && touched.clone().any(|other| self.is_crowd_at(own, goal, other));
        let pressed = steering.pressed + if is_pressing { own.seconds } else { -own.seconds };
        steering.pressed = pressed.max(0.0);
        // A body with a range first walks round the crowd, which takes it no nearer for a while.
        let walk_round =
            if own.has_range() { agent.motion.progress.detour_length / agent.speed() } else { 0.0 };
        let is_last_resort =
            pressed > PRESSING_SECONDS || agent.motion.stalled > SKIRTING_SECONDS + walk_round;
        let other = touched.find(|other| {
            (self.will_stop_at(own, other, 0.0)
                || is_last_resort
                    && (goal.entity == Some(other.entity) || self.is_crowd_at(own, goal, other)))
                && is_beside(agent, other)
        })?;
        if other.shares_site_with(own) {
            return Some(EarlyStop { is_last_resort, ..in_a_crowd });
        }
        // A single body holds the end. The walker keeps its claim, and moves up if that body leaves.
        let reach = goal.distance + (own.radius + other.radius) / 2.0;
        let is_at_target = goal.entity == Some(other.entity);
        let cause = if is_at_target { StoppedBy::Target } else { StoppedBy::Others };
        Some(EarlyStop { end: goal.end, reach, owns_end: true, cause, is_last_resort })
    }

    /// Whether `other` rests in a crowd that covers the walker's end, or came for the same site.
    fn is_crowd_at(&self, walker: &Body, goal: BodyGoal, other: &Body) -> bool {
        let reaches_the_end = |theirs: BodyGoal| {
            theirs.end.distance(goal.end) <= theirs.distance + walker.radius + other.radius
        };
        other.role == BodyRole::Resting
            && (other.shares_site_with(walker)
                || other.goal.is_some_and(reaches_the_end) && self.is_taken(walker, goal.end))
    }
}

/// Whether a body that the agent touches is on its side of the walls, perhaps just round a corner.
fn is_beside(agent: &Agent, other: &Body) -> bool {
    let at = agent.at();
    let position = other.position.as_vec2();
    // A body of another area may stand where this agent cannot.
    let position = agent.space.nearest_free(position).unwrap_or(position);
    let is_short = |length| length <= BESIDE_FACTOR * at.distance(position);
    agent.sees(position)
        || agent.space.path(at, position).is_ok_and(|path| is_short(path.euclidean_length()))
}
