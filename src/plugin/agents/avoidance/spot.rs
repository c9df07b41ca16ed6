//! Decides which point a resting body returns to after it was pushed, and when it gives that point up.
//!
//! The body that reached its way's end owns that spot. Any other, such as an idle one or one in a
//! crowd, has a *post*: where it stood when it was first asked to give way.

use bevy::prelude::*;

use super::{
    body::Body,
    contact::Contact,
    crowd::Crowd,
    tuning::{
        CONTROLLER_SLACK, CROWD_REACH_RADII, MOVE_UP_RADII, POST_SECONDS, SHOVE_SECONDS,
        SPOT_SECONDS, SQUEEZE_SECONDS, UNREST_DECAY,
    },
};
use crate::plugin::agents::state::{Agent, SLOW, StoppedBy, Way};

/// For how many seconds a body that has arrived has pushed other resting bodies about, to get back to its spot. The
/// clock `stalled` cannot tell this, since two bodies may each get back, and push the other off, for ever.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unrest {
    seconds: f32,
    /// How much longer the last shove counts for.
    lingering: f32,
}

impl Unrest {
    pub fn should_stop_returning(self) -> bool {
        self.seconds > SPOT_SECONDS
    }

    /// Counts one tick. Returns whether the body should squeeze to get back.
    pub fn note(
        &mut self,
        crowd: &Crowd,
        own: &Body,
        contacts: &[Contact],
        wanted: Vec2,
        taken: Vec2,
    ) -> bool {
        if !own.has_arrived {
            *self = default();
            return false;
        }
        // A body that passing traffic shoves about has not failed to get back to its spot.
        let is_traffic = |contact: &Contact| {
            let other = crowd.body(contact.id);
            !other.has_arrived && other.stalled < SPOT_SECONDS
        };
        if self.seconds > 0.0 && contacts.iter().any(is_traffic) {
            self.seconds = (self.seconds - UNREST_DECAY * own.seconds).max(0.0);
        }
        let disturbs = |it: &Contact| it.is_in_the_way(wanted) && crowd.body(it.id).has_arrived;
        let is_restless = wanted != Vec2::ZERO && contacts.iter().any(disturbs);
        self.lingering = if is_restless { SHOVE_SECONDS } else { self.lingering - own.seconds };
        if self.lingering > 0.0 {
            self.seconds += own.seconds;
        } else if wanted == Vec2::ZERO && taken == Vec2::ZERO {
            self.seconds = (self.seconds - SLOW * own.seconds).max(0.0);
        }
        is_restless && self.seconds > SQUEEZE_SECONDS
    }
}

/// Updates where a resting body belongs. `leader` is the body that it gives way to on this tick.
pub fn hold(
    crowd: &Crowd,
    own: &Body,
    agent: &mut Agent,
    contacts: &[Contact],
    unrest: Unrest,
    leader: Option<&Body>,
) {
    let at = agent.at();
    // A body that has fought for its spot for too long becomes one of the crowd, where it stands.
    if let Way::Rest(rest) = &mut agent.plan.way
        && rest.owns_end
        && unrest.should_stop_returning()
    {
        rest.reach = rest.reach.max(rest.end.distance(at) + CROWD_REACH_RADII * own.radius);
        rest.owns_end = false;
        rest.stopped_by = Some(StoppedBy::Others);
    }
    if let Way::Rest(rest) = agent.plan.way
        && agent.is_kept_out_of_range()
    {
        // A body that was pushed out of its range looks for another place. A body in the second row moves up once the
        // one in front has gone.
        let has_lost_its_place = rest.stopped_by.is_none() && own.has_range();
        let is_in_front = |it: &Contact| {
            it.toward.dot(rest.end - at) > 0.0 && it.gap < MOVE_UP_RADII * own.radius
        };
        let is_clear = !contacts.iter().any(is_in_front);
        if has_lost_its_place || is_clear && unrest.seconds == 0.0 {
            agent.plan.way = Way::Unplanned;
        }
    }
    let is_done_with = |post| {
        let slack = match agent.has_controller() {
            true => CONTROLLER_SLACK * own.radius,
            false => agent.space.tolerance_at(at),
        };
        at.distance(post) <= slack || unrest.seconds > POST_SECONDS || !agent.sees(post)
    };
    agent.motion.post = match leader {
        // A body that shuffles along for a latecomer to its own crowd belongs wherever that leaves it.
        Some(leader) if leader.shares_site_with(own) => None,
        Some(_) => agent.motion.post.or(Some(at)).filter(|_| unrest.seconds <= POST_SECONDS),
        None => agent.motion.post.filter(|&post| !is_done_with(post)),
    };
    agent.motion.is_spot_taken =
        agent.spot_to_return_to().is_some_and(|spot| crowd.is_taken(own, spot));
}
