//! How fast an agent goes on this tick.

use bevy::prelude::*;

use crate::plugin::agents::state::Agent;

/// A controller that has overshot its end is led back at a speed that would cover the distance left
/// this many times a second. Its braking distance is not known, so it must shrink as it nears.
const CAUTION: f64 = 3.0;

/// That speed is at least this share of the full one, or the agent would never get there.
const CREEP: f64 = 0.15;

/// The stride that acceleration and braking allow. `stop_within` gives the way's end and how far the
/// agent has to go, if that is no more than the distance that it is given.
pub fn paced_stride(
    agent: &Agent,
    toward: Vec2,
    stop_within: impl Fn(f64) -> Option<(Vec2, f64)>,
) -> f64 {
    let (motion, seconds) = (&*agent.motion, agent.seconds);
    let mut speed = f64::from(agent.speed());
    if seconds == 0.0 {
        return 0.0;
    }
    if let Some(overshot) = motion.overshot
        && let Some((end, left)) = stop_within(speed / CAUTION)
        && end.distance(overshot) <= agent.settings.arrival_distance + agent.built.tolerance_at(end)
    {
        speed = speed.min((CAUTION * left).max(CREEP * speed));
    }
    if let Some(acceleration) = agent.settings.acceleration.filter(|a| a.is_finite()).map(f64::from)
    {
        // An agent that is sent back the way it came starts from rest.
        let is_reversing =
            motion.heading.dot(toward - agent.at()) < 0.0 && motion.step.stretch.is_some();
        let gain = acceleration * seconds;
        speed = speed.min(if is_reversing { gain } else { f64::from(motion.pace) + gain });
        if let Some((_, left)) = stop_within(speed * (speed + gain) / (2.0 * acceleration)) {
            // The speed from which losing `gain` on each tick stops it after `left`.
            let ticks = ((0.25 + 2.0 * left / (gain * seconds)).sqrt() - 0.5).floor();
            speed = speed.min(left / (seconds * (ticks + 1.0)) + gain * ticks / 2.0);
        }
    }
    speed * seconds
}

/// Notes when a controller carries its agent on and away from the end that it was told to stop at.
pub fn note_overshoot(agent: &mut Agent, end: Vec2) {
    let (at, before) = (agent.at(), agent.motion.before);
    let is_near = f64::from(at.distance(end)) * CAUTION < f64::from(agent.settings.speed);
    if agent.has_controller() && is_near && (at - before).dot(end - at) < 0.0 {
        agent.motion.overshot = Some(end);
    }
}
