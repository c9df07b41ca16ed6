//! Letting an oncoming stream through a narrow place first.
//!
//! Giving way one by one would leave two crowds pressed against a door from both sides. So a body
//! that is driven back there stops wanting to go on, and so do those that come up behind it. They
//! all rank below any walker, and so part as a resting crowd does, until the stream has passed. One
//! that is touched from upstream backs off by itself, since a packed queue wedges when it is pushed.

use bevy::prelude::*;

use super::{
    body::{Body, Role},
    neighbours::Contact,
};
use crate::plugin::agents::state::Agent;

/// A body starts to wait once it has been stalled for this long. Making way for one passer-by takes less.
const DRIVEN_BACK_SECONDS: f32 = 0.35;

/// A body waits this long after the last of the stream.
const WAIT_SECONDS: f32 = 0.5;

/// Each body of a queue waits this much less than the one before it, so a ring of waits runs out.
const LESS_SECONDS: f32 = 0.02;

/// A body is no part of a stream if the cosine between their headings is under this. That takes in
/// those that come along the wall beside a door.
const ACROSS: f32 = 0.2;

/// A waiting body backs off at this share of its speed.
const RETREAT: f32 = 0.3;

/// A wait spreads and lasts only within this many radii of a wall. In open ground, a crowd that waited for a
/// crossing one would be swept along by that.
const QUEUE_RADII: f32 = 12.0;

pub fn is_near_a_wall(own: &Body, agent: &Agent) -> bool {
    agent.room() <= QUEUE_RADII * own.radius
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Wait {
    /// Until the body goes on, unless more of the stream comes.
    seconds: f32,
    /// The direction that the stream goes in.
    stream: Vec2,
}

impl Wait {
    pub const NONE: Self = Self { seconds: 0.0, stream: Vec2::ZERO };

    pub fn for_stream(stream: Vec2) -> Self {
        Self { seconds: WAIT_SECONDS, stream }
    }

    pub fn is_on(self) -> bool {
        self.seconds > 0.0
    }

    pub fn after(self, seconds: f32) -> Self {
        Self { seconds: (self.seconds - seconds).max(0.0), ..self }
    }

    /// The step by which a waiting body makes room for those that touch it from upstream.
    pub fn retreat(self, contacts: &[Contact], stride: f32) -> Vec2 {
        let presses = |it: &Contact| it.touches() && it.toward.dot(self.stream) < 0.0;
        let is_pressed = self.is_on() && contacts.iter().any(presses);
        if is_pressed { self.stream * stride * RETREAT } else { Vec2::ZERO }
    }

    /// Starts or renews the wait if an oncoming walker drives `own` back beside a wall.
    pub fn give_way(&mut self, own: &Body, leader: &Body, agent: &Agent) {
        let leads_a_stream = leader.role == Role::Walking
            && !leader.wait.is_on()
            && leader.is_pushing_ahead()
            && leader.heading.dot(own.heading) < 0.0;
        let is_in_a_narrow =
            agent.motion.stalled > DRIVEN_BACK_SECONDS && agent.room() < 2.0 * own.radius;
        if leads_a_stream && (own.wait.is_on() || is_in_a_narrow) {
            *self = Self::for_stream(leader.heading);
        }
    }

    /// Takes in a walker on the course of `own`: more of the stream, or one that waits for it.
    pub fn meet(&mut self, own: &Body, other: &Body, tick: f32) {
        if other.role != Role::Walking {
            return;
        }
        let wait = if other.wait.is_on() {
            let is_behind = own.heading.dot(other.wait.stream) < ACROSS
                && own.rank.priority <= other.rank.priority;
            Some(other.wait.after(tick + LESS_SECONDS)).filter(|_| is_behind)
        } else {
            let is_oncoming =
                other.heading.dot(own.heading) < 0.0 && other.velocity.dot(own.wait.stream) > 0.0;
            (own.wait.is_on() && is_oncoming).then(|| Self::for_stream(own.wait.stream))
        };
        *self = wait.filter(|wait| wait.seconds > self.seconds).unwrap_or(*self);
    }
}
