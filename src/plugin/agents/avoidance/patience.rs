//! What a body does when the right of way is not enough.
//!
//! | a body that | after | then |
//! | --- | --- | --- |
//! | is asked to give way, and has no room to | [`CORNERED_SECONDS`] | claims the right of way |
//! | keeps giving way to oncoming bodies | [`WAITING_SECONDS`] | claims it too |
//! | has the right of way, and gets nowhere beside a wall | [`BLOCKED_SECONDS`] | squeezes past |
//! | gets nowhere in open ground | [`GRIDLOCK_SECONDS`] | squeezes past too |
//! | may not squeeze | [`DEADLOCK_SECONDS`] | lets the other side try |
//! | cannot get back to its spot among resting bodies | [`RESTLESS_SECONDS`] | squeezes, then rests where it is |

use bevy::prelude::*;

use super::{
    BodyId, Crowd,
    body::{Body, Role, SOLID},
    neighbours::Contact,
    right_of_way::Rank,
};

const CORNERED_SECONDS: f32 = 0.7;
const WAITING_SECONDS: f32 = 15.0;
const BLOCKED_SECONDS: f32 = 3.0;
const DEADLOCK_SECONDS: f32 = 4.5;
const GRIDLOCK_SECONDS: f32 = 12.0;
const RESTLESS_SECONDS: [f32; 2] = [5.0, 8.0];

/// Being cornered by other bodies counts for this share of the time, since those give way in turn.
const HEMMED_IN: f32 = 0.2;

/// A claim lapses once the body has met no oncoming one for this long.
const CLAIM_SECONDS: f32 = 1.5;

/// A controller that ignores its velocity for this long is held by something that only the game
/// knows of, and others go round it.
const HELD_SECONDS: f32 = 1.0;

/// How fast a squeezing body shrinks, and grows again, in shares of its size a second.
const SHRINKING: f32 = 1.0;
const GROWING: f32 = 0.4;

/// A step is slow if it covers less than this share of what was wanted.
pub const SLOW: f32 = 0.25;

/// How long things have gone badly for a body, in seconds.
#[derive(Debug, Default)]
pub struct Patience {
    cornered: f32,
    waiting: f32,
    blocked: f32,
    restless: f32,
    held: f32,
    /// The level of rank that it has claimed, and for how many more seconds.
    claim: (u16, f32),
    squeeze: f32,
}

/// Whether a body that was asked to give way had the room to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Retreat {
    Free,
    HemmedIn,
    WalledIn,
}

/// What one tick came to.
pub struct Attempt<'a> {
    pub wanted: Vec2,
    pub taken: Vec2,
    /// The body that it gives way to.
    pub leader: Option<&'a Body>,
    pub retreat: Retreat,
    /// The seconds since it last made progress.
    pub stalled: f32,
    pub has_controller: bool,
    /// Whether no wall is near, so that there is a way round whatever blocks it.
    pub is_in_the_open: bool,
}

impl Attempt<'_> {
    pub fn is_slow(&self) -> bool {
        self.taken.dot(self.wanted) < SLOW * self.wanted.length_squared()
    }

    /// Whether a neighbour touches the body from the front or the side.
    pub fn is_up_against(&self, contact: &Contact) -> bool {
        let stride = self.wanted.length();
        contact.gap < contact.spacing / 4.0 + stride
            && contact.toward.dot(self.wanted) > -0.3 * stride
    }
}

impl Patience {
    /// The level that it has claimed, if it has.
    pub fn claimed_level(&self) -> Option<u16> {
        (self.claim.1 > 0.0).then_some(self.claim.0)
    }

    pub fn squeeze(&self) -> f32 {
        self.squeeze
    }

    pub fn restless(&self) -> f32 {
        self.restless
    }

    /// For a body that has a new order, and so no spot to return to.
    pub fn forget_restlessness(&mut self) {
        self.restless = 0.0;
    }

    pub fn should_stop_returning(&self) -> bool {
        self.restless > RESTLESS_SECONDS[1]
    }

    pub fn is_held_by_the_game(&self) -> bool {
        self.held > HELD_SECONDS
    }

    /// Counts one tick. Returns whether the body should now let the oncoming ones try.
    pub fn note(
        &mut self,
        crowd: &Crowd,
        id: BodyId,
        contacts: &[Contact],
        attempt: &Attempt,
    ) -> bool {
        let (own, seconds) = (crowd.body(id), crowd.body(id).seconds);
        let overlaps = |contact: &Contact| {
            contact.gap + contact.spacing < SOLID * (own.radius + crowd.body(contact.id).radius)
        };
        let stays_small = self.squeeze > 0.0 && contacts.iter().any(overlaps);
        let grown = if stays_small { (self.squeeze - GROWING * seconds).max(0.0) } else { 0.0 };
        // A body that passing traffic shoves about has not failed to get back to its spot.
        if self.restless > 0.0 && contacts.iter().any(|c| !crowd.body(c.id).has_arrived) {
            self.restless = (self.restless - 2.0 * seconds).max(0.0);
        }
        if attempt.wanted == Vec2::ZERO {
            // Resting between shoves must not hide a cycle of them, so only real rest calms a body.
            let calm = if attempt.taken == Vec2::ZERO { SLOW * seconds } else { 0.0 };
            *self = Self { restless: (self.restless - calm).max(0.0), squeeze: grown, ..default() };
            return false;
        }

        let is_oncoming = |other: &Body| other.push.dot(attempt.wanted) < 0.0;
        let (mut is_pressing, mut meets_oncoming, mut disturbs_rest) = (false, false, false);
        let mut is_queuing = attempt.leader.is_some() || own.wait.is_on();
        let is_held_up = is_queuing;
        for contact in contacts.iter().filter(|contact| attempt.is_up_against(contact)) {
            let other = crowd.body(contact.id);
            is_pressing = true;
            is_queuing |= other.role == Role::Walking && crowd.outranks(contact.id, id);
            meets_oncoming |= is_oncoming(other);
            disturbs_rest |= other.has_arrived;
        }
        let rival = attempt.leader.filter(|other| is_oncoming(other) && other.is_pushing_ahead());
        let is_restless =
            own.has_arrived && disturbs_rest && rival.is_none_or(|rival| rival.has_arrived);
        let is_blocked = attempt.is_slow() && is_pressing && !is_queuing;

        if attempt.stalled == 0.0 {
            (self.waiting, self.held) = (0.0, 0.0);
            self.blocked = if self.squeeze == 0.0 { 0.0 } else { self.blocked };
        }
        let is_held = attempt.has_controller
            && !attempt.is_slow()
            && attempt.stalled > HELD_SECONDS
            && self.waiting + self.blocked == 0.0;
        let count = |timer: &mut f32, rate: f32| *timer = (*timer + rate * seconds).max(0.0);
        count(&mut self.blocked, is_blocked.into());
        count(&mut self.restless, is_restless.into());
        count(&mut self.held, is_held.into());
        count(&mut self.waiting, if is_held_up { 1.0 } else { -1.0 });
        let cornering = match attempt.retreat {
            Retreat::Free => -1.0,
            Retreat::HemmedIn => HEMMED_IN,
            Retreat::WalledIn => 1.0,
        };
        count(&mut self.cornered, cornering);

        let keeps_claim = meets_oncoming && self.claim.1 > 0.0;
        self.claim.1 = if keeps_claim { CLAIM_SECONDS } else { (self.claim.1 - seconds).max(0.0) };
        // Claiming a turn from a stream that is stuck itself would only undo what it has cleared.
        let is_passing = |rival: &Body| {
            2.0 * rival.velocity.dot(rival.heading) * rival.seconds > attempt.wanted.length()
        };
        let has_waited = self.waiting > WAITING_SECONDS && rival.is_some_and(is_passing);
        if (self.cornered > CORNERED_SECONDS || has_waited)
            && let Some(level) = attempt.leader.and_then(|leader| leader.rank.level_above())
        {
            (self.claim, self.cornered, self.waiting) = ((level, CLAIM_SECONDS), 0.0, 0.0);
        }

        let is_gridlocked =
            own.lanes.are_on() && meets_oncoming && attempt.stalled > GRIDLOCK_SECONDS;
        let must_squeeze = is_gridlocked
            || is_blocked
                && self.blocked
                    > if attempt.is_in_the_open { GRIDLOCK_SECONDS } else { BLOCKED_SECONDS }
            || is_restless && self.restless > RESTLESS_SECONDS[0];
        let shrunk = (self.squeeze + SHRINKING * seconds).min(1.0);
        self.squeeze = if must_squeeze && !own.is_solid { shrunk } else { grown };
        let gives_up =
            is_blocked && meets_oncoming && self.blocked > DEADLOCK_SECONDS && !stays_small;
        if gives_up {
            (self.claim, self.blocked) = ((Rank::RESTING, 0.0), 0.0);
        }
        gives_up
    }
}
