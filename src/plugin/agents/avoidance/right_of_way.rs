//! Moves a body out of the way of the bodies that outrank it.
//!
//! Of two walkers, the one with less far to go has the right of way. In a queue that is the one in
//! front. In a doorway, the one that backs out has ever farther to go, so the two never swap roles.

use bevy::prelude::*;

use super::{
    body::{BodyId, BodyRole, notice},
    contact::Contact,
    crowd::Crowd,
    rank::Rank,
    tuning::{BACKING, RANK_FADE_RADII, SLIGHT},
};
use crate::plugin::agents::state::Agent;

/// A body's answer to those that have the right of way over it.
pub struct GivingWay {
    /// The highest in rank of those bodies, called the leader.
    pub to: BodyId,
    /// The rank that the leader lends this body, so that those behind give way in turn.
    pub passed_on: Option<Rank>,
    /// The direction away from the leader.
    pub away: Vec2,
    /// How far the step should go in that direction.
    pub needed: f32,
}

impl Crowd {
    /// Whether `a` has the right of way over `b`. Of two different bodies, exactly one has it.
    pub(super) fn outranks(&self, a: BodyId, b: BodyId) -> bool {
        let rank = |id| {
            Some(self.body(id))
                .filter(|body| body.role != BodyRole::Fixed)
                .map_or(Rank::FIXED, |body| body.rank)
        };
        rank(a).cmp(&rank(b)).then_with(|| self.place(a).cmp(&self.place(b))).is_gt()
    }

    /// Changes a step so that it clears the ground which bodies of higher rank have asked for.
    pub(super) fn give_way(
        &self,
        id: BodyId,
        contacts: &[Contact],
        stride: f32,
        step: &mut Vec2,
    ) -> Option<GivingWay> {
        let own = self.body(id);
        // A push covers several ticks, so each tick clears only its share of it.
        let share = own.seconds / notice(own.seconds);
        let mut answer: Option<GivingWay> = None;
        for contact in contacts {
            let other = self.body(contact.id);
            let away = -contact.toward;
            let pressure = other.push.dot(away);
            let needed = ((pressure - contact.gap.max(0.0)) * share).min(stride);
            if pressure <= 0.0
                || needed <= step.dot(away)
                || own.role == BodyRole::Fixed
                || !self.outranks(contact.id, id)
                || own.stands_firm_for(other)
            {
                continue;
            }
            // The other body sweeps a strip along its push. A body outside that strip is not in its way.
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
                let passed_on = other.rank.passed_on(own.radius * RANK_FADE_RADII);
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
        // The body follows the wall in the direction that leads away from the leader. If neither does, it keeps the
        // direction that it slid in.
        let along = into_wall.normalize().perp();
        let gain = along.dot(self.away);
        let along =
            if gain.abs() > SLIGHT { along * gain.signum() } else { slid.normalize_or(along) };
        along * (self.needed / gain.abs().max(SLIGHT)).clamp(-stride, stride)
    }
}
