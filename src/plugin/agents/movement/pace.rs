//! Works out how fast an agent goes on this tick, as it accelerates, brakes for its end, or is led back after
//! overshooting it.

use bevy::prelude::*;

use crate::plugin::agents::state::{Agent, Overshoot, Step, Way};

/// A controller that has overshot its end is led back at a speed that would cover the distance left
/// this many times a second. Its braking distance is not known, so it must shrink as it nears.
const CAUTION: f64 = 3.0;

/// That speed is at least this share of the full one, or the agent would never get there. The share halves with
/// each further overshoot, so that even the heaviest controller comes to rest.
const CREEP: f64 = 0.15;

/// Ticks differ in length, so an agent that brakes for its end may be this many strides late and still stop there.
const LATE_STRIDES: f64 = 2.0;

fn acceleration(agent: &Agent) -> Option<f64> {
    agent.settings.acceleration.filter(|it| it.is_finite()).map(f64::from)
}

/// How far the agent goes before it can stand still.
pub fn braking_distance(agent: &Agent) -> f32 {
    acceleration(agent).map_or(0.0, |it| agent.motion.pace.powi(2) / (2.0 * it as f32))
}

/// The stride that acceleration and braking allow. `stop_within` gives the way's end and how far the
/// agent has to go, if that is no more than the distance that it is given.
///
/// `None` if the agent is too fast to take its way at all: that leads back, or ends too soon. It must [`skid`].
pub fn paced_stride(
    agent: &Agent,
    toward: Vec2,
    stop_within: impl Fn(f64) -> Option<(Vec2, f64)>,
) -> Option<f64> {
    let motion = &*agent.motion;
    let seconds = agent.seconds;
    let mut speed = f64::from(agent.speed());
    if seconds == 0.0 {
        return Some(0.0);
    }
    if let Some(overshoot) = motion.overshoot
        && let Some((end, left)) = stop_within(speed / CAUTION)
        && is_same_end(agent, overshoot, end)
    {
        let creep = CREEP * speed / f64::from(1u32 << overshoot.repeats);
        speed = speed.min((CAUTION * left).max(creep));
    }
    let Some(acceleration) = acceleration(agent) else { return Some(speed * seconds) };
    let gain = acceleration * seconds;
    let pace = f64::from(motion.pace);
    // At a corner of its way an agent keeps its speed, however sharp that is.
    let is_turning_a_corner = motion.step.is_at_a_corner;
    let is_behind = |direction: Vec2| direction.dot(toward - agent.at()) < 0.0;
    let course = motion.step.rest_of_leg.map_or(motion.velocity, |rest_of_leg| rest_of_leg.heading);
    // The way leads back against the agent's motion, so it must brake before it can turn round.
    if is_behind(course) && is_behind(motion.velocity) && !is_turning_a_corner && pace > 0.0 {
        return None;
    }
    speed = speed.min(pace + gain);
    // The distance asked about is what the agent covers while it brakes from `speed`, tick by tick.
    if let Some((_, left)) = stop_within(speed * (speed + gain) / (2.0 * acceleration)) {
        if f64::from(braking_distance(agent)) > left + LATE_STRIDES * pace * seconds {
            return None;
        }
        // This finds the speed from which losing `gain` on each tick stops the agent after exactly `left`. With ticks
        // of 1 s, a gain of 2 and 12 left, it goes at 6, then 4, then 2.
        let ticks = ((0.25 + 2.0 * left / (gain * seconds)).sqrt() - 0.5).floor();
        speed = speed.min(left / (seconds * (ticks + 1.0)) + gain * ticks / 2.0);
    }
    Some(speed * seconds)
}

/// The step of an agent that brakes as hard as it may and goes straight on, and its stride. Without an
/// acceleration it stands at once.
pub fn skid(agent: &Agent) -> (Step, f64) {
    let at = agent.motion.at;
    let has_arrived = matches!(agent.plan.way, Way::Rest(_));
    let loss = acceleration(agent).map_or(f64::INFINITY, |it| it * agent.seconds);
    let speed = f64::from(agent.motion.pace.min(agent.motion.velocity.length())) - loss;
    if speed <= 0.0 || has_arrived {
        return (Step::stay(at), 0.0);
    }
    let stride = speed * agent.seconds;
    let to = at + agent.motion.velocity.normalize().as_dvec2() * agent.motion.rest_of(stride);
    (Step { to, is_deflected: true, ..default() }, stride)
}

/// Notes when a controller carries its agent on and away from the end that it was told to stop at.
pub fn note_overshoot(agent: &mut Agent, end: Vec2) {
    let at = agent.at();
    let is_near = f64::from(at.distance(end)) * CAUTION < f64::from(agent.settings.speed);
    if !agent.has_controller() || !is_near {
        return;
    }
    let is_receding = agent.motion.own_move.dot(end - at) < 0.0;
    let earlier = agent.motion.overshoot.filter(|&it| is_same_end(agent, it, end));
    agent.motion.overshoot = match earlier {
        None if is_receding => Some(Overshoot { end, repeats: 0, is_receding }),
        None => agent.motion.overshoot,
        Some(earlier) => {
            // Moving away because it was told to, as when it gives way, is no overshoot.
            let is_new = is_receding && !earlier.is_receding && !agent.motion.step.is_avoiding;
            let repeats = (earlier.repeats + u8::from(is_new)).min(Overshoot::MOST_REPEATS);
            Some(Overshoot { end, repeats, is_receding })
        }
    };
}

/// Whether an overshoot was noted for this end, which may have drifted a little since.
fn is_same_end(agent: &Agent, overshoot: Overshoot, end: Vec2) -> bool {
    end.distance(overshoot.end) <= agent.settings.arrival_distance + agent.space.tolerance_at(end)
}
