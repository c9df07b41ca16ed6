//! Looks round a body once a tick, for the neighbours that it touches and those that it must swerve for.

use bevy::prelude::*;
use smallvec::SmallVec;

use super::{
    body::{Body, BodyId, BodyRole},
    contact::Contact,
    crowd::Crowd,
    grid::GridProbe,
    lanes::NearbyWalkers,
    steering::Steering,
    tuning::{
        BERTH, CLOSE_SHARE, COINCIDENT, IN_SIGHT, KEEP_RIGHT, LEAST_SIGHT_RADII, MOST_CONTACTS,
        MOST_DODGE_RADII, SIGHT_GROWTH, SIGHT_SHRINKAGE, TURN_TICKS,
    },
    waiting,
};
use crate::{base::metric::direction, plugin::agents::state::Agent};

/// What one look round has found.
#[derive(Default)]
pub struct Neighbourhood {
    pub contacts: SmallVec<[Contact; 12]>,
    /// The sideways velocity that would clear all those ahead.
    pub swerve: Vec2,
    /// How many of the bodies on its course stand still, and are ones to go round.
    pub standing_ahead: u32,
    pub walkers: NearbyWalkers,
}

/// Finds the neighbours of a body that wants to take a step. Also updates its wait and how far it looks.
pub fn look_around(
    crowd: &Crowd,
    id: BodyId,
    agent: &mut Agent,
    steering: &mut Steering,
    wanted: Vec2,
) -> Neighbourhood {
    let own = crowd.body(id);
    let seconds = own.seconds;
    let velocity = wanted / seconds;
    let stride = wanted.length();
    // What lies past the end of its way is no danger.
    let left = own.goal.map_or(f32::MAX, |goal| goal.distance - goal.near);
    let horizon = agent.avoidance.map_or(0.0, |settings| settings.horizon).max(seconds);
    let is_walking = own.role != BodyRole::Resting && stride > 0.0;
    let horizon = if is_walking { horizon.min(left * seconds / stride) } else { 0.0 };
    // An oncoming body of the same speed closes the distance twice as fast as this one walks.
    let farthest = own.radius + 2.0 * stride * horizon / seconds;
    let sight = steering.sight.max(LEAST_SIGHT_RADII * own.radius).min(farthest);

    steering.wait = steering.wait.after(seconds);
    let mut found = Neighbourhood::default();
    let mut in_sight = 0;
    let most_stride = stride.max((agent.stride() as f32).min(MOST_DODGE_RADII * own.radius));
    for grid in crowd.grids_for(own) {
        // Close bodies are those whose push or step can reach this one, and those that it may touch.
        let reach = grid
            .longest_push
            .max(2.0 * most_stride)
            .max(CLOSE_SHARE * (own.radius + grid.largest_radius));
        let probe = GridProbe {
            position: own.position.as_vec2(),
            close: own.radius + reach,
            sight,
            radius: BERTH * own.radius + (BERTH - 1.0) * grid.largest_radius,
            velocity,
            horizon,
        };
        in_sight += grid.scan(&probe, |hit| {
            if hit.id == id {
                return true;
            }
            let other = crowd.body(hit.id);
            let offset = (other.position - own.position).as_vec2();
            let distance = offset.length();
            let spacing = own.spacing(other);
            if hit.is_close {
                let toward = if distance > spacing * COINCIDENT {
                    offset / distance
                } else {
                    steering.coincident = steering.coincident.wrapping_add(1);
                    parting(crowd.place(id) + u32::from(steering.coincident / TURN_TICKS))
                };
                found.contacts.push(Contact {
                    id: hit.id,
                    toward,
                    spacing,
                    gap: distance - spacing,
                });
            }
            if is_walking && other.role == BodyRole::Walking {
                found.walkers.see(own, other, offset, distance, stride / seconds);
            }
            if hit.would_meet && is_walking && heeds(crowd, agent, own, other, distance - spacing) {
                if waiting::is_near_a_wall(own, agent) {
                    steering.wait.meet(own, other, seconds);
                }
                found.swerve += swerve(velocity, other, offset, BERTH * spacing, horizon);
                found.standing_ahead += u32::from(own.goes_round(other));
            }
            found.contacts.len() < MOST_CONTACTS
        });
    }
    found.swerve = found.swerve.clamp_length_max(stride / seconds);
    // The sight adapts from tick to tick, until it takes in about a dozen bodies.
    let change = match in_sight {
        count if count < *IN_SIGHT.start() => SIGHT_GROWTH,
        count if count > *IN_SIGHT.end() => SIGHT_SHRINKAGE,
        _ => 1.0,
    };
    steering.sight = sight * change;
    agent.motion.has_company = in_sight > 1 || !found.contacts.is_empty();
    found
}

/// Whether a walker swerves for a body on its course.
fn heeds(crowd: &Crowd, agent: &Agent, own: &Body, other: &Body, gap: f32) -> bool {
    // A body that swerved for the traffic behind it would never get onto a road.
    let lets_it_in = agent.motion.is_merging && other.rank < own.rank;
    let must_dodge_itself =
        other.role == BodyRole::Walking && (other.rank.priority < own.rank.priority || lets_it_in);
    let is_in_sight = || {
        // The other's centre may be within this area's clearance of a wall.
        let edge = other.position.as_vec2().move_towards(agent.at(), other.radius);
        agent.sees(edge) || agent.space.sees(agent.at(), other.position.as_vec2())
    };
    !must_dodge_itself
        && (other.role == BodyRole::Walking || !crowd.will_stop_at(own, other, gap))
        && (gap + own.radius + other.radius < agent.room() || is_in_sight())
}

/// The sideways velocity that clears one body by `berth`, fading out toward the horizon.
fn swerve(velocity: Vec2, other: &Body, offset: Vec2, berth: f32, horizon: f32) -> Vec2 {
    // Seen from the other body, this one moves along `course`.
    let closing = velocity - other.velocity;
    let speed = closing.length();
    let course = closing / speed;
    let ahead = offset.dot(course);
    let to_the_left = course.perp_dot(offset);
    let is_oncoming = velocity.dot(other.velocity) < 0.0;
    let goes_right = to_the_left >= if is_oncoming { -KEEP_RIGHT * berth } else { 0.0 };
    let side = if goes_right { -1.0 } else { 1.0 };
    // `needed` is the sideways distance that is still missing. It is spread over the time until the two meet, which is
    // `ahead / speed`.
    let needed = (berth + side * to_the_left).max(0.0);
    let urgency = (1.0 - (ahead - berth) / (speed * horizon)).clamp(0.0, 1.0);
    let swerve = course.perp() * (side * urgency * needed * speed / ahead.max(berth / 2.0));
    // Two bodies with the same velocity have no course toward each other.
    if swerve.is_finite() { swerve } else { Vec2::ZERO }
}

/// A direction for a body to leave in, when it stands on the very point of another. Steps of the golden angle give
/// each `number` a direction far from those of the numbers near it.
fn parting(number: u32) -> Vec2 {
    const GOLDEN_ANGLE: f64 = 137.507_764;
    direction(GOLDEN_ANGLE * f64::from(number)).as_vec2()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walker_keeps_right_of_an_oncoming_body_and_takes_the_nearer_side_of_a_standing_one() {
        // The other body is 4 ahead and a little to the right.
        let offset = vec2(4.0, -0.125);
        let aside =
            |velocity| swerve(Vec2::X, &Body { velocity, ..Body::ABSENT }, offset, 1.0, 6.0);
        // 1.125 are missing and 2 seconds are left, at an urgency of 3/4.
        assert_eq!(aside(Vec2::NEG_X), vec2(0.0, -0.75 * 1.125 / 2.0));
        // 0.875 are missing and 4 seconds are left, at an urgency of 1/2.
        assert_eq!(aside(Vec2::ZERO), vec2(0.0, 0.5 * 0.875 / 4.0));
    }
}
