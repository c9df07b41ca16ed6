//! Lets a body wait at a door or another narrow place until an oncoming stream of walkers has passed.
//!
//! Giving way one by one would leave two crowds pressed against a door from both sides. So a body
//! that is driven back there stops wanting to go on, and so do those that come up behind it. They
//! all rank below any walker, and so part as a resting crowd does, until the stream has passed. One
//! that is touched from upstream backs off by itself, since a packed queue wedges when it is pushed.

use bevy::prelude::*;

use super::{
    body::{Body, BodyRole},
    contact::Contact,
    tuning::{
        DRIVEN_BACK_SECONDS, NARROW_RADII, QUEUE_RADII, WAIT_ACROSS_COSINE, WAIT_FADE_SECONDS,
        WAIT_RETREAT,
    },
    wait::Wait,
};
use crate::plugin::agents::state::Agent;

/// Whether a body is near enough to a wall for its wait to be renewed, or taken over from another body.
pub fn is_near_a_wall(own: &Body, agent: &Agent) -> bool {
    agent.room() <= QUEUE_RADII * own.radius
}

impl Wait {
    /// The step by which a waiting body makes room for those that touch it from upstream.
    pub fn retreat(self, contacts: &[Contact], stride: f32) -> Vec2 {
        let presses = |it: &Contact| it.touches() && it.toward.dot(self.stream) < 0.0;
        let is_pressed = self.is_on() && contacts.iter().any(presses);
        if is_pressed { self.stream * stride * WAIT_RETREAT } else { Vec2::ZERO }
    }

    /// Starts or renews the wait if an oncoming walker drives `own` back beside a wall.
    pub fn give_way(&mut self, own: &Body, leader: &Body, agent: &Agent) {
        let leads_a_stream = leader.role == BodyRole::Walking
            && !leader.wait.is_on()
            && leader.is_pushing_ahead()
            && leader.heading.dot(own.heading) < 0.0;
        let is_in_a_narrow =
            agent.motion.stalled > DRIVEN_BACK_SECONDS && agent.room() < NARROW_RADII * own.radius;
        if leads_a_stream && (own.wait.is_on() || is_in_a_narrow) {
            *self = Self::for_stream(leader.heading);
        }
    }

    /// Takes in a walker on the course of `own`: more of the stream, or one that waits for it.
    pub fn meet(&mut self, own: &Body, other: &Body, tick: f32) {
        if other.role != BodyRole::Walking {
            return;
        }
        let wait = if other.wait.is_on() {
            // The body joins the wait of a body ahead, unless it goes with the stream or has the higher priority.
            let is_behind = own.heading.dot(other.wait.stream) < WAIT_ACROSS_COSINE
                && own.rank.priority <= other.rank.priority;
            Some(other.wait.after(tick + WAIT_FADE_SECONDS)).filter(|_| is_behind)
        } else {
            // More of the stream renews the wait of a body that is waiting already.
            let is_oncoming =
                other.heading.dot(own.heading) < 0.0 && other.velocity.dot(own.wait.stream) > 0.0;
            (own.wait.is_on() && is_oncoming).then(|| Self::for_stream(own.wait.stream))
        };
        *self = wait.filter(|wait| wait.seconds > self.seconds).unwrap_or(*self);
    }
}
