//! Carries out the step that a full step has chosen: moves the agent, or tells its controller how to.

use bevy::{math::DVec2, prelude::*};

use super::Frame;
use crate::plugin::{
    agents::{
        avoidance::HELD_UP,
        state::{Agent, NextTick, Way},
    },
    components::NavVelocity,
};

/// Carries out `motion.step`, and leaves the fast step a leg if the next ticks need no thought.
pub fn make_move(
    agent: &mut Agent,
    frame: Frame,
    transform: &mut Mut<Transform>,
    velocity: &mut Mut<NavVelocity>,
) {
    let step = agent.motion.step;
    let start = agent.motion.start;
    let to = agent.end_of_step();
    let is_plain =
        agent.avoidance.is_none() && agent.plan.needs_way_since.is_none() && !frame.is_carried();
    let keeps_its_speed = agent.settings.acceleration.is_none() && agent.stride() > 0.0;

    // A plain agent at a steady speed hands the rest of its leg to the fast step.
    if let Some(rest_of_leg) =
        step.rest_of_leg.filter(|_| is_plain && keeps_its_speed && !agent.has_controller())
    {
        let speed = agent.speed();
        let near = agent.arrival_distance();
        let leg = &mut *agent.leg;
        leg.end = rest_of_leg.end;
        leg.heading = rest_of_leg.heading;
        leg.left = rest_of_leg.left;
        leg.speed = speed;
        leg.next_tick = NextTick::Walk { is_routine: false };
        leg.follows_field = matches!(agent.plan.way, Way::Field(waypoint) if waypoint == leg.end)
            && near == 0.0
            && agent.motion.ground.is_none();
        velocity.set_if_neq(NavVelocity(leg.heading * leg.speed));
        frame.move_to(transform, leg.position());
        agent.motion.at = to;
        return;
    }
    let mut offset = to - start;
    if agent.has_controller() && agent.motion.stalled > HELD_UP && offset != DVec2::ZERO {
        // Far from the origin, a controller's `f32` position would round a shorter step away on every tick.
        offset = offset.clamp_length_min(agent.space.tolerance_at(agent.at()).into());
    }
    let moved = if agent.seconds > 0.0 { offset / agent.seconds } else { default() };
    velocity.set_if_neq(NavVelocity(moved.as_vec2()));
    // A long step becomes a leg, of which this tick walks the first part. With two more ticks to come, two thirds are
    // left.
    if let ticks @ 1.. = agent.motion.more_ticks {
        let leg = &mut *agent.leg;
        let share = f64::from(ticks) / (f64::from(ticks) + 1.0);
        leg.end = to.as_vec2();
        leg.left = share * start.distance(to);
        (leg.heading, leg.speed) = moved.as_vec2().normalize_and_length();
        leg.next_tick = NextTick::LongStep(ticks);
        frame.move_to(transform, leg.position());
        agent.motion.at = to;
        return;
    }
    if !agent.has_controller() {
        frame.move_to(transform, to.as_vec2());
        agent.motion.at = to;
    }
    // A plain agent that has nothing left to do stands in the fast step until something changes.
    let is_done = matches!(agent.plan.way, Way::Idle | Way::Rest(_) | Way::Blocked(_));
    let stands =
        is_plain && is_done && agent.motion.pace == 0.0 && to == start && agent.seconds > 0.0;
    let next_tick = if stands { NextTick::Stand } else { NextTick::FullStep };
    agent.leg.stand_at(frame.position(transform.translation), next_tick);
}
