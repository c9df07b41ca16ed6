//! Steps that last several ticks, which make a large crowd about three times as cheap.
//!
//! A body in open ground decides twenty times a second, on ticks that differ from body to body, and
//! walks straight on in between. Its neighbours see what it is committed to, and leave room for that.

use bevy::prelude::*;

use crate::{
    nav::PendingWalls,
    plugin::{
        agents::{
            avoidance::Body,
            state::{Agent, Leg, NextTick, Way},
        },
        build::Areas,
    },
};

/// A long step lasts at most this long, and covers at most this share of the body's radius.
const MOST_SECONDS: f64 = 0.051;
const MOST_RADII: f64 = 0.6;

/// Positions between the ends of a step are `f32`s, so a stride must be this many tolerances.
const LEAST_TOLERANCES: f64 = 8.0;

/// How many ticks the step of a body in a large crowd should last.
pub fn ticks_for_step(agent: &Agent) -> u8 {
    let at = agent.at();
    let stride = agent.stride();
    let radius = agent.radius();
    // At 60 ticks a second, three ticks fit into the longest step.
    let most = (MOST_SECONDS / agent.seconds).min(MOST_RADII * f64::from(radius) / stride) as u8;
    let reach = 2.0 * f32::from(most) * stride as f32;
    let is_far_from_a_turn = match agent.plan.way.waypoint() {
        Some(next) => {
            let margin = reach + radius + agent.arrival_distance();
            agent.plan.detour.is_empty() && at.distance(next) > margin
        }
        None => matches!(agent.plan.way, Way::Rest(_) | Way::Idle),
    };
    let is_simple = most > 1
        && is_far_from_a_turn
        && stride > LEAST_TOLERANCES * f64::from(agent.space.tolerance_at(at))
        && !agent.has_controller()
        && agent.settings.acceleration.is_none()
        && agent.plan.needs_way_since.is_none()
        && agent.room() > reach
        && agent.pending.is_none_or(|walls| !walls.are_near(at, reach));
    if !is_simple {
        return 1;
    }
    // The step ends on the agent's own turn, so that a crowd's decisions spread evenly over the ticks.
    most - (agent.leg.own_tick(agent.now) % u16::from(most)) as u8
}

/// What may cut long steps short on one tick.
pub struct LongSteps<'a> {
    seconds: f32,
    have_walls_changed: bool,
    pending: Vec<&'a PendingWalls>,
}

impl<'a> LongSteps<'a> {
    pub fn new(areas: &'a Areas, seconds: f32) -> Self {
        let have_walls_changed = areas.list.iter().any(|area| area.replaced.is_some());
        let pending = areas
            .list
            .iter()
            .flat_map(|area| area.all_pending_walls())
            .map(|(_, walls)| walls)
            .collect();
        Self { seconds, have_walls_changed, pending }
    }

    /// Moves a body on along its long step, and publishes that. Returns `false` if it must decide anew.
    pub fn go_on(&self, leg: &mut Leg, transform: &mut Mut<Transform>, body: &mut Body) -> bool {
        let NextTick::LongStep(ticks) = leg.next_tick else { return false };
        let at = leg.position();
        if self.have_walls_changed
            || self.seconds <= 0.0
            || leg.plane.project(transform.translation) != at
            || self.pending.iter().any(|walls| walls.are_near(at, leg.left as f32))
        {
            return false;
        }
        // The rest of the body stays as it was published when the step began.
        body.position = at.into();
        body.velocity = leg.heading * leg.speed;
        body.committed = f32::from(ticks) * self.seconds;
        // Ticks differ in length, so the last one takes whatever is left.
        if ticks == 1 {
            leg.left = 0.0;
            leg.next_tick = NextTick::FullStep;
        } else {
            leg.left = (leg.left - f64::from(leg.speed * self.seconds)).max(0.0);
            leg.next_tick = NextTick::LongStep(ticks - 1);
        }
        if leg.position() != at {
            leg.plane.place(&mut transform.translation, leg.position());
        }
        true
    }
}
