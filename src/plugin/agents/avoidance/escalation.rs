//! What a body tries, one thing after another, while its remaining cost does not fall.
//!
//! The clock is `motion.stalled`, which `state/stalling.rs` sets. The part of it in which the body had the
//! right of way, and did not win back lost ground either, is the time that it has *tried*.
//!
//! | after | a body that | then |
//! | --- | --- | --- |
//! | [`HELD_UP`] | stands before a resting or fixed one | searches for a detour |
//! | a little more | is driven back beside a wall | waits for the oncoming stream, in `waiting.rs` |
//! | [`CORNERED`] | must give way, and has no room to | claims the right of way |
//! | [`SWERVED`] | has tried, and touches nobody | stops swerving |
//! | [`WAITED`] | has let a stream pass all that time | claims it too |
//! | [`BLOCKED`] | has tried beside a wall | squeezes past |
//! | [`DEADLOCKED`] | has tried beside a wall | takes no more detours |
//! | [`DEADLOCKED`] | has tried, and may not squeeze | lets the other side try |
//! | [`GRIDLOCKED`] | has tried anywhere (less long after [`WAITED`]) | squeezes straight on, or among solid bodies takes any ground |
//! | `stuck_after` | has that setting | announces `NavStuck`, in `reports.rs` |

use bevy::prelude::*;

use super::{
    body::{Body, BodyId, BodyRole},
    contact::Contact,
    crowd::Crowd,
    limits::step_past,
    tuning::{
        BLOCKED, CLAIM_SECONDS, CORNERED, DEADLOCKED, GRIDLOCKED, GROWING, HELD_UP, HEMMED_IN,
        IGNORED, OPEN_RADII, OPPOSED, PASSING_SPEED, SHRINKING, SIDESTEP_RADII, SPACING_SHARE,
        SWERVED, TRIED_DECAY, WAITED,
    },
};
use crate::plugin::agents::state::{Agent, SIMILAR_GROUND, SLOW};

/// How far a body has gone down the table.
#[derive(Debug, Default)]
pub struct Escalation {
    tried: f32,
    /// One tick without room is not being cornered, so such ticks add up here and free ones count down.
    cornered: f32,
    /// The level of rank that the body has claimed, which holds for `claim_seconds` more.
    claimed_level: u16,
    claim_seconds: f32,
    squeeze: f32,
    is_gridlocked: bool,
    is_barred: bool,
    is_held_by_the_game: bool,
}

/// Whether a body that was asked to give way had the room to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Retreat {
    Free,
    HemmedIn,
    WalledIn,
}

/// What a body wanted on one tick, and what it got.
pub struct Attempt<'a> {
    pub wanted: Vec2,
    pub taken: Vec2,
    /// The velocity that it was given on the tick before.
    pub last_velocity: Vec2,
    /// The body that it gives way to.
    pub leader: Option<&'a Body>,
    pub retreat: Retreat,
    /// Whether it has long failed to get back to its spot among resting bodies.
    pub is_shut_out: bool,
}

/// What a body does next, besides claiming and squeezing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Remedy {
    Detour,
    LetOthersTry,
}

impl Attempt<'_> {
    fn is_slow(&self, step: Vec2) -> bool {
        step.dot(self.wanted) < SLOW * self.wanted.length_squared()
    }
}

/// The highest cost of ground that avoidance may move a body onto, if its own way's ground costs `own_ground`. `None`
/// once the body has tried for so long that any ground will do.
pub fn dearest_ground(own_ground: f32, tried: f32, speed: f32, radius: f32) -> Option<f32> {
    (tried < GRIDLOCKED).then(|| tolerated_ground(own_ground, tried, speed, radius))
}

/// The highest cost of ground that is worth a step aside and back, for a body that has already lost `seconds`. The
/// limit grows with the time lost, so that no body waits longer than the step would take.
pub fn tolerated_ground(own_ground: f32, seconds: f32, speed: f32, radius: f32) -> f32 {
    own_ground * (SIMILAR_GROUND + seconds * speed / (SIDESTEP_RADII * radius))
}

impl Escalation {
    /// The level that it has claimed, if it has.
    pub fn claimed_level(&self) -> Option<u16> {
        (self.claim_seconds > 0.0).then_some(self.claimed_level)
    }

    pub fn tried(&self) -> f32 {
        self.tried
    }

    pub fn squeeze(&self) -> f32 {
        self.squeeze
    }

    /// Whether solid bodies stop it, so that squeezing would only push it into its own companions.
    pub fn is_barred(&self) -> bool {
        self.is_barred
    }

    /// Whether going round others has got it nowhere, although none of them touches it.
    pub fn swerves_in_vain(&self, contacts: &[Contact]) -> bool {
        self.tried > SWERVED && !contacts.iter().any(Contact::touches)
    }

    /// Whether all else has failed, so that it squeezes along its own way without swerves or detours.
    pub fn is_gridlocked(&self) -> bool {
        self.is_gridlocked
    }

    /// Whether the body's controller does not move it as told. Something that only the game knows of holds it, so
    /// others go round it.
    pub fn is_held_by_the_game(&self) -> bool {
        self.is_held_by_the_game
    }

    /// Counts one tick, updates the claim and the squeeze, and returns what else the body should do.
    pub fn note(
        &mut self,
        crowd: &Crowd,
        id: BodyId,
        agent: &Agent,
        contacts: &[Contact],
        attempt: &Attempt,
    ) -> Option<Remedy> {
        let own = crowd.body(id);
        let overlaps = |contact: &Contact| {
            contact.gap + contact.spacing
                < SPACING_SHARE * (own.radius + crowd.body(contact.id).radius)
        };
        // A squeezed body regains its size slowly while it overlaps another, and at once when it is clear.
        let stays_small = self.squeeze > 0.0 && contacts.iter().any(overlaps);
        let grown = if stays_small { (self.squeeze - GROWING * own.seconds).max(0.0) } else { 0.0 };
        if attempt.wanted == Vec2::ZERO {
            // A walker that brakes to turn round has not got over what holds it up.
            let tried = if agent.motion.stalled > 0.0 { self.tried } else { 0.0 };
            *self = Self { tried, squeeze: grown, ..default() };
            return None;
        }

        // First the bodies in the way are sorted. An oncoming one pushes against this body's step, and an opposed one
        // is a walker whose own way leads against this body's.
        let mut is_pressing = false;
        let mut meets_oncoming = false;
        let mut meets_opposed = false;
        let mut meets_standing = false;
        let mut meets_resting_superior = false;
        // A resting body that pushes of its own accord, as out of a dead end, will still be there afterwards.
        let will_pass = |leader: &Body| !(leader.role == BodyRole::Resting && leader.has_own_rank);
        let mut is_queuing = attempt.leader.is_some_and(will_pass) || own.wait.is_on();
        for contact in contacts.iter().filter(|contact| contact.is_in_the_way(attempt.wanted)) {
            let other = crowd.body(contact.id);
            is_pressing = true;
            // One that waits for a link will not move on for a body that is bound elsewhere.
            let will_move_on = !other.waits_for_a_link || own.shares_site_with(other);
            is_queuing |=
                other.role == BodyRole::Walking && will_move_on && crowd.outranks(contact.id, id);
            meets_oncoming |= other.push.dot(attempt.wanted) < 0.0;
            meets_opposed |=
                other.role == BodyRole::Walking && other.heading.dot(own.heading) < 0.0;
            meets_standing |= own.goes_round(other);
            meets_resting_superior |= other.role == BodyRole::Resting
                && other.rank.priority > own.rank.priority
                && own.goes_round(other);
        }
        // A resting body of a higher priority never gives way, so no queue before it moves up.
        is_queuing &= !meets_resting_superior;
        let stalled = agent.motion.stalled;
        let is_slow = attempt.is_slow(attempt.taken);
        // Only time in which the body had the right of way, and gained nothing, counts as tried.
        if stalled == 0.0 && self.squeeze == 0.0 {
            self.tried = 0.0;
        } else if stalled > 0.0 && !is_queuing && !agent.motion.progress.is_gaining {
            self.tried += own.seconds;
        } else if is_queuing && !meets_oncoming {
            // In a long queue every body is jostled now and then, which must not add up.
            self.tried = (self.tried - TRIED_DECAY * own.seconds).max(0.0);
        }
        self.claim_if_due(own, stalled, meets_oncoming, attempt);

        // A body that avoidance lets go, and that still does not move as told, is held by the game.
        let told = attempt.last_velocity * own.seconds;
        self.is_held_by_the_game = agent.has_controller()
            && self.tried > IGNORED
            && !is_slow
            && agent.motion.own_move.length() < SLOW * told.length();
        self.is_barred = self.tried + stalled > HELD_UP
            && is_slow
            && is_barred(crowd, own, agent, contacts, attempt);

        // Away from walls there is a way round whatever blocks it.
        let is_in_the_open = agent.room() > OPEN_RADII * own.radius;
        let is_blocked = is_slow && is_pressing && !is_queuing;
        let may_squeeze = !own.is_solid && !self.is_barred;
        let has_tried_all = self.tried > if stalled > WAITED { SWERVED } else { GRIDLOCKED };
        self.is_gridlocked = has_tried_all && may_squeeze;
        // Half-way into a standing body it is slow no more, and must not grow again for that.
        let is_squeezing_in = self.squeeze > 0.0 && meets_standing && stalled > HELD_UP;
        // A body squeezes if it is blocked beside a wall, if all else has failed, if it has long faced opposed
        // walkers, or if resting bodies shut it out of its spot.
        let must_squeeze =
            (is_blocked || is_squeezing_in) && !is_in_the_open && self.tried > BLOCKED
                || self.is_gridlocked && (is_pressing || stalled > HELD_UP)
                || meets_oncoming
                    && meets_opposed
                    && stalled > if own.lanes.are_on() { GRIDLOCKED } else { OPPOSED }
                || attempt.is_shut_out;
        let shrunk = (self.squeeze + SHRINKING * own.seconds).min(1.0);
        self.squeeze = if must_squeeze && may_squeeze { shrunk } else { grown };

        // The right of way has not helped, and the body does not squeeze. So it drops its claim and lets the oncoming
        // side try.
        let has_tried_in_vain = self.tried > if is_blocked { DEADLOCKED } else { GRIDLOCKED };
        if has_tried_in_vain && meets_oncoming && !stays_small && self.squeeze == 0.0 {
            self.claim_seconds = 0.0;
            self.tried = 0.0;
            return Some(Remedy::LetOthersTry);
        }
        // A body that steers to and fro before another is as stuck as one that stands.
        let is_held_up = stalled > HELD_UP && (is_slow || self.tried > CORNERED);
        // Each further detour would take it away from the body that it could squeeze past by now.
        let have_detours_failed = may_squeeze && !is_in_the_open && self.tried > DEADLOCKED;
        (is_held_up && meets_standing && !have_detours_failed).then_some(Remedy::Detour)
    }

    /// Claims a level above the leader's if the body is cornered, or has let a stream pass for too long.
    fn claim_if_due(&mut self, own: &Body, stalled: f32, meets_oncoming: bool, attempt: &Attempt) {
        let cornering = match attempt.retreat {
            Retreat::Free => -1.0,
            Retreat::HemmedIn => HEMMED_IN,
            Retreat::WalledIn => 1.0,
        };
        self.cornered = (self.cornered + cornering * own.seconds).max(0.0);
        let keeps_claim = meets_oncoming && self.claim_seconds > 0.0;
        self.claim_seconds =
            if keeps_claim { CLAIM_SECONDS } else { (self.claim_seconds - own.seconds).max(0.0) };

        let Some(leader) = attempt.leader else { return };
        // Claiming a turn from a stream that is stuck itself would only undo what it has cleared.
        let is_passing = leader.push.dot(attempt.wanted) < 0.0
            && leader.is_pushing_ahead()
            && leader.velocity.dot(leader.heading) / PASSING_SPEED * leader.seconds
                > attempt.wanted.length();
        let has_waited = stalled - self.tried > WAITED && is_passing && leader.stalled < HELD_UP;
        if (self.cornered > CORNERED || has_waited)
            && let Some(level) = leader.rank.level_above()
        {
            self.claimed_level = level;
            self.claim_seconds = CLAIM_SECONDS;
            self.cornered = 0.0;
        }
    }
}

/// Whether a body would get nowhere even if it squeezed through all that it may.
fn is_barred(
    crowd: &Crowd,
    own: &Body,
    agent: &Agent,
    contacts: &[Contact],
    attempt: &Attempt,
) -> bool {
    // A body that solid ones stop is as firm as they are for those behind it.
    let is_firm = |contact: &&Contact| {
        let other = crowd.body(contact.id);
        other.is_solid || other.is_barred && other.heading.dot(own.heading) > 0.0
    };
    let mut firm = contacts.iter().filter(is_firm).peekable();
    !own.is_solid
        && firm.peek().is_some()
        && attempt.is_slow(step_past(agent, firm, attempt.wanted))
}
