//! Turns an agent that has chosen its step into the [`Body`] that its neighbours see, with its rank and its push.

use bevy::prelude::*;

use super::{
    body::{Body, BodyGoal, BodyRole, notice},
    kind::BodyKind,
    rank::Rank,
    steering::Steering,
    tuning::{LEAST_RANGED_PUSH_RADII, MOST_PUSH_RADII},
    wait::Wait,
};
use crate::plugin::{
    agents::state::{Agent, Way},
    build::Aim,
};

impl Body {
    /// The body of an agent. `has_arrived` is whether the agent has already arrived once on its present order.
    pub fn of_agent(
        entity: Entity,
        agent: &Agent,
        has_arrived: bool,
        steering: &mut Steering,
    ) -> Self {
        let Some(settings) = agent.avoidance else { return Self::ABSENT };
        let motion = &*agent.motion;
        let seconds = agent.seconds as f32;
        let wanted = (motion.step.to - motion.at).as_vec2();
        let wanted = if seconds > 0.0 { wanted / seconds } else { Vec2::ZERO };
        let is_escaping = matches!(agent.plan.way, Way::Escape(_));
        // An agent that cannot step aside, or has no size, is fixed: it keeps its step and others avoid it.
        if agent.stride() == 0.0 || is_escaping || settings.radius == 0.0 {
            steering.velocity = wanted;
            steering.pressing = None;
            steering.passed_on = None;
            return Self::fixed(entity, settings, agent.area, agent.leg.floor, motion.at, wanted);
        }

        let at = agent.at();
        let near = agent.arrival_distance();
        let waypoint = agent.plan.way.waypoint();
        let spot = agent.spot_to_return_to();
        let goal = goal_of(agent);
        // How far the body still has to go, which decides between bodies of one priority and level.
        let left = match waypoint {
            Some(_) => goal.map_or(f32::MAX, |goal| (goal.distance - near).max(0.0)),
            None => spot.map_or(0.0, |spot| at.distance(spot)),
        };
        let claimed = steering.escalation.claimed_level();
        if waypoint.is_none() || claimed.is_some() {
            steering.wait = Wait::NONE;
        }
        let wanted = if steering.wait.is_on() { Vec2::ZERO } else { wanted };
        let level = match waypoint {
            Some(_) if steering.wait.is_on() || motion.is_queuing => Rank::WAITING,
            Some(_) if !has_arrived => Rank::WALKING,
            _ if wanted != Vec2::ZERO => Rank::RETURNING,
            _ => Rank::RESTING,
        };
        // Only a body that wants to move has a use for its claim.
        let level = claimed.filter(|_| level > Rank::RESTING).unwrap_or(level);
        let own_rank = Rank::new(settings.priority, level, left);
        let rank = steering.passed_on.map_or(own_rank, |passed_on| own_rank.max(passed_on));
        // A body that was held back or gave way on the last tick asks for the ground that it needed then.
        let push = steering.pressing.unwrap_or(wanted) * notice(seconds);
        // A body asks for no more ground than it has left to go. But bodies with a range stand on its very edge, and
        // would only creep out of the way of so slight a push.
        let has_range = goal.is_some_and(|goal| goal.has_range(settings.radius));
        let most = if has_range && left > 0.0 {
            left.max(LEAST_RANGED_PUSH_RADII * settings.radius)
        } else {
            left
        };
        let push = match steering.passed_on {
            // A body that gives way must clear a path for its leader, however near its own end is.
            Some(_) => push,
            None if has_range => {
                (push.normalize_or_zero() * agent.speed() * notice(seconds)).clamp_length_max(most)
            }
            None => push.clamp_length_max(most),
        };
        Self {
            entity,
            position: motion.at,
            radius: settings.radius,
            committed: 0.0,
            seconds,
            goal,
            role: match waypoint {
                Some(_) if steering.escalation.is_held_by_the_game() => BodyRole::Fixed,
                Some(_) => BodyRole::Walking,
                None => BodyRole::Resting,
            },
            kind: BodyKind::new(settings, agent.area, agent.leg.floor),
            velocity: steering.velocity,
            push: push.clamp_length_max(MOST_PUSH_RADII * settings.radius),
            rank,
            spot: spot.unwrap_or(if waypoint.is_some() { motion.start.as_vec2() } else { at }),
            owns_spot: matches!(agent.plan.way, Way::Rest(rest) if rest.owns_end),
            heading: motion.heading,
            lanes: steering.lanes,
            wait: steering.wait,
            waits_for_a_link: motion.is_queuing,
            squeeze: steering.escalation.squeeze(),
            is_barred: steering.escalation.is_barred(),
            has_own_rank: rank == own_rank,
            stalled: motion.stalled,
            tried: steering.escalation.tried(),
            is_solid: settings.solid,
            has_arrived: has_arrived || waypoint.is_none(),
            sight: steering.sight.max(settings.radius),
        }
    }
}

/// Where an agent's way ends, and how far off that is. `None` if it has neither a way nor a place of rest.
fn goal_of(agent: &Agent) -> Option<BodyGoal> {
    let at = agent.at();
    let near = agent.arrival_distance();
    let target = match agent.destination.key.aim {
        Aim::Goal(target) | Aim::Entity(target) => Some(target),
        _ => None,
    };
    let goal = |site, end, distance| BodyGoal {
        site,
        end,
        near,
        distance,
        entity: target,
        is_own: false,
        is_entrance: agent.entrance().is_some(),
    };
    match (&agent.plan.way, agent.plan.way.waypoint()) {
        (Way::Rest(rest), _) => Some(goal(agent.plan.ending.site, rest.end, rest.reach)),
        (_, Some(next)) => agent.motion.progress.ahead.map(|beyond| {
            // The last leg is measured as a straight line and not by the metric, so that a crowd gathers in a disc.
            let leg = if beyond.end == next {
                at.distance(next)
            } else {
                agent.space.length(at, next) as f32 * agent.space.reach_of_a_unit
            };
            BodyGoal {
                is_own: agent.plan.has_own_side,
                ..goal(beyond.site, beyond.end, leg + beyond.length)
            }
        }),
        _ => None,
    }
}
