//! Who gives way to whom, and how.
//!
//! Of two walkers, the one with less far to go has the right of way. In a queue that is the one in
//! front. In a doorway, the one that backs out has ever farther to go, so the two never swap roles.

use bevy::prelude::*;

use super::{
    BodyId, Crowd,
    body::{Role, notice},
    neighbours::Contact,
};
use crate::plugin::agents::state::Agent;

/// Backing off takes at most this share of a stride, which leaves some to step out of the lane with.
const BACKING: f32 = 0.9;

/// A rank that is passed on counts as this share of a radius farther from its end.
const FADING: f32 = 0.1;

/// A wall that turns a step by less than this share, or leads away by less, makes no difference.
const SLIGHT: f32 = 0.03;

/// The longest chain of bodies that a rank is passed along. Without an end, a ring of bodies would
/// keep passing round the rank of one that has long gone.
const MOST_PASSES: u8 = 40;

/// Compared field by field: the greater has the right of way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    pub priority: i16,
    level: u16,
    /// Falls as the distance still to go rises.
    nearness: u32,
    /// How many more times it can be passed on.
    passes: u8,
}

impl Rank {
    pub const RESTING: u16 = 0;
    /// Letting an oncoming stream through a narrow place.
    pub const WAITING: u16 = 1;
    /// On its way back to where it had arrived.
    pub const RETURNING: u16 = 2;
    pub const WALKING: u16 = 3;
    pub const FIXED: Self =
        Self { priority: i16::MAX, level: u16::MAX, nearness: !0, passes: MOST_PASSES };

    pub fn new(priority: i16, level: u16, distance: f32) -> Self {
        Self { priority, level, nearness: !distance.abs().to_bits(), passes: MOST_PASSES }
    }

    /// The level that a body must claim to outrank this one, unless none would.
    pub fn level_above(self) -> Option<u16> {
        (self.level < u16::MAX - 1).then(|| self.level.max(Self::WALKING) + 1)
    }

    /// The rank that a body passes on to one that gives way to it: as if that were a little behind.
    /// So it never outranks its source, and fades along a chain.
    fn passed_on(self, by: f32) -> Option<Self> {
        let distance = f32::from_bits(!self.nearness) * 1.001 + by;
        Some(Self {
            passes: self.passes.checked_sub(1)?,
            ..Self::new(self.priority, self.level, distance)
        })
    }
}

/// A body's answer to those that have the right of way over it.
pub struct GivingWay {
    /// The highest of them.
    pub to: BodyId,
    pub passed_on: Option<Rank>,
    /// The direction away from that one, and how far the step should go that way.
    pub away: Vec2,
    pub needed: f32,
}

impl Crowd {
    pub(super) fn outranks(&self, a: BodyId, b: BodyId) -> bool {
        let rank = |id| {
            Some(self.body(id))
                .filter(|body| body.role != Role::Fixed)
                .map_or(Rank::FIXED, |body| body.rank)
        };
        rank(a).cmp(&rank(b)).then_with(|| self.place(a).cmp(&self.place(b))).is_gt()
    }

    /// Changes a step so that it clears the lanes of the bodies that have the right of way.
    pub(super) fn give_way(
        &self,
        id: BodyId,
        contacts: &[Contact],
        stride: f32,
        step: &mut Vec2,
    ) -> Option<GivingWay> {
        let own = self.body(id);
        let share = own.seconds / notice(own.seconds);
        let mut answer: Option<GivingWay> = None;
        for contact in contacts {
            let other = self.body(contact.id);
            let away = -contact.toward;
            let pressure = other.push.dot(away);
            let needed = ((pressure - contact.gap.max(0.0)) * share).min(stride);
            if pressure <= 0.0
                || needed <= step.dot(away)
                || own.role == Role::Fixed
                || !self.outranks(contact.id, id)
                || own.stands_firm_for(other)
            {
                continue;
            }
            let beside = other.push.normalize().perp();
            let off_center = beside.dot(away) * (contact.gap + contact.spacing);
            if off_center.abs() >= contact.spacing || self.will_stop_at(other, own, contact.gap) {
                continue;
            }
            // Dead ahead it steps to the other's left, which is its own right if they are head-on.
            let aside = if off_center < 0.0 { -beside } else { beside };
            let lack = needed - step.dot(away);
            let sideways = step.dot(away.perp()) + aside.dot(away.perp()) * lack;
            // Backing off comes first, and the sidestep gets what is left of the stride.
            let back = needed.clamp(-stride, BACKING * stride);
            let most = (stride * stride - back * back).sqrt();
            *step = away * back + away.perp() * sideways.clamp(-most, most);
            if answer.as_ref().is_none_or(|answer| self.outranks(contact.id, answer.to)) {
                let passed_on = other.rank.passed_on(own.radius * FADING);
                answer = Some(GivingWay { to: contact.id, passed_on, away, needed });
            }
        }
        answer
    }
}

impl GivingWay {
    /// Where a wall bars the sidestep, all of the stride goes into backing off along that wall.
    pub fn beside_walls(&self, agent: &Agent, step: Vec2, stride: f32) -> Vec2 {
        let at = agent.motion.at;
        let slid = (agent.slide(at, at + step.as_dvec2()) - at).as_vec2();
        let into_wall = step - slid;
        if into_wall.length() <= SLIGHT * stride || slid.dot(self.away) >= self.needed {
            return step;
        }
        let along = into_wall.normalize().perp();
        let gain = along.dot(self.away);
        let along =
            if gain.abs() > SLIGHT { along * gain.signum() } else { slid.normalize_or(along) };
        along * (self.needed / gain.abs().max(SLIGHT)).clamp(-stride, stride)
    }
}
