//! Runs all the stages of avoidance for one body: from the step that its way asks for to the step that it may take.
//!
//! The step has three names on the way. It is `wanted` by the agent's way, `meant` once the body has swerved and given
//! way, and `taken` once the limits and the walls have had their say.

use bevy::prelude::*;

use super::{
    body::{Body, BodyId, BodyRole},
    contact::Contact,
    crowd::Crowd,
    escalation::{Attempt, Remedy, Retreat, dearest_ground, tolerated_ground},
    gathering::EarlyStop,
    lane_pattern::LanePattern,
    lanes,
    limits::{Limits, step_past},
    neighbours::look_around,
    rank::Rank,
    right_of_way::GivingWay,
    spot,
    steering::Steering,
    tuning::{
        CORNER_STEP, DEEP_OVERLAP, HELD_BACK, HELD_UP, MOST_DODGE_RADII, ON_A_BORDER, OVERLAP,
        SHARING_SECONDS, SHUFFLE, STILL, SWERVE_SECONDS,
    },
    wait::Wait,
};
use crate::{
    nav::Terrain,
    plugin::agents::state::{Agent, SLOW, Step, Way},
};

/// What the rest of the full step must do for a body: end its way, or search for a detour.
#[derive(Default)]
pub struct SteerOutcome {
    pub stop: Option<EarlyStop>,
    pub wants_detour: bool,
}

/// Turns `agent.motion.step` aside as far as the neighbours require.
pub fn steer(
    crowd: &Crowd,
    id: BodyId,
    agent: &mut Agent,
    steering: &mut Steering,
) -> SteerOutcome {
    let own = crowd.body(id);
    let seconds = own.seconds;
    // A body that was published as fixed keeps its step as it is.
    if own.rank == Rank::FIXED {
        return SteerOutcome::default();
    }
    let wanted = (agent.motion.step.to - agent.motion.at).as_vec2();
    let neighbours = look_around(crowd, id, agent, steering, wanted);
    let contacts = &neighbours.contacts[..];
    let stride = (agent.stride() as f32).min(wanted.length().max(MOST_DODGE_RADII * own.radius));

    // A swerve would turn each short step up to a corner aside, so that the body never got round the corner.
    let is_at_a_corner = agent.motion.step.is_at_a_corner && wanted.length() < CORNER_STEP * stride;
    let mut called_for = neighbours.swerve;
    let escalation = &steering.escalation;
    if is_at_a_corner || escalation.is_gridlocked() || escalation.swerves_in_vain(contacts) {
        steering.swerve = Vec2::ZERO;
        called_for = Vec2::ZERO;
    }
    let mut meant = swerved(own, &mut steering.swerve, called_for, wanted, seconds);
    meant += own.wait.retreat(contacts, stride);
    steering.lanes = LanePattern::NONE;
    if lanes::are_for(own, agent) {
        let walkers = &neighbours.walkers;
        let stride = wanted.length();
        steering.lanes = walkers.lanes_for(own, crowd.place(id), stride / seconds, crowd.clock);
        meant = walkers.keep_lane(own, meant, stride, crowd.clock);
    }
    let giving_way = crowd.give_way(id, contacts, stride, &mut meant);
    let leader = giving_way.as_ref().map(|given| crowd.body(given.to));
    if let Some(terrain) = agent.space.terrain()
        && (meant != wanted || !contacts.is_empty())
    {
        let tried = own.tried.max(leader.map_or(0.0, |leader| leader.tried));
        let is_firm = |body: &Body| body.is_solid || body.is_barred;
        let can_squeeze = !is_firm(own) && !contacts.iter().any(|it| is_firm(crowd.body(it.id)));
        keep_to_cheap_ground(agent, terrain, tried, can_squeeze);
    }
    if let Some(given) = &giving_way {
        meant = given.beside_walls(agent, meant, stride);
    }
    let may_shuffle = wanted != Vec2::ZERO || giving_way.is_some();
    let taken = take_step(crowd, own, contacts, agent, meant, stride, may_shuffle);

    // The step is settled. What follows notes what the next tick and the neighbours need to know of it.
    let last_velocity = std::mem::replace(&mut steering.velocity, taken / seconds);
    steering.passed_on = giving_way.as_ref().and_then(|given| given.passed_on);
    let is_held_back = taken.length_squared() < HELD_BACK * HELD_BACK * meant.length_squared();
    let pressing = is_held_back.then(|| pressing(crowd, id, agent, contacts, meant)).flatten();
    steering.pressing = pressing.or(giving_way.as_ref().map(|_| meant)).map(|step| step / seconds);

    let retreat = giving_way
        .as_ref()
        .map_or(Retreat::Free, |given| retreat(crowd, agent, contacts, given, meant, taken));
    let is_shut_out = steering.unrest.note(crowd, own, contacts, wanted, taken);
    let attempt = Attempt { wanted, taken, last_velocity, leader, retreat, is_shut_out };
    let remedy = steering.escalation.note(crowd, id, agent, contacts, &attempt);
    if remedy == Some(Remedy::LetOthersTry) {
        steering.wait = Wait::for_stream(-own.heading);
    } else if let Some(leader) = leader {
        steering.wait.give_way(own, leader, agent);
    }
    if own.role == BodyRole::Resting {
        spot::hold(crowd, own, agent, contacts, steering.unrest, leader);
        return SteerOutcome::default();
    }

    agent.motion.post = None;
    agent.motion.is_spot_taken = false;
    // A stream that a body waits for carries it far from where its detour began.
    if steering.escalation.is_gridlocked() || steering.wait.is_on() {
        agent.plan.detour.clear();
    }
    let is_blocked = remedy == Some(Remedy::Detour);
    let sees_a_group = neighbours.standing_ahead > 1 && agent.plan.detour.is_empty();
    // Other bodies take the free places in a range while this one is on its way, so it looks again when it is held up.
    let seeks_a_place = own.has_range() && agent.motion.stalled > HELD_UP && !contacts.is_empty();
    steering.detour_wait = (steering.detour_wait - seconds).max(0.0);
    let may_search = steering.detour_wait == 0.0 && !steering.escalation.is_gridlocked();
    SteerOutcome {
        stop: crowd.stop(agent, own, contacts, steering, taken.length() < STILL * stride),
        wants_detour: may_search && (sees_a_group || is_blocked || seeks_a_place),
    }
}

/// Keeps this tick's step off ground that is much dearer than the way's own. Only bodies that cannot squeeze past each
/// other ever need any ground at all.
fn keep_to_cheap_ground(agent: &mut Agent, terrain: Terrain, tried: f32, can_squeeze: bool) {
    let cost_at = |point| terrain.cost_at(point);
    let at = agent.at();
    let to = agent.motion.step.to.as_vec2();
    let own_ground = if agent.plan.way.waypoint().is_some() {
        let planned = [cost_at(at), cost_at(to), terrain.mean_cost(at, to)];
        planned.into_iter().flatten().reduce(f32::max)
    } else {
        // A body that rests on a border goes by the cheaper side, even if rounding has put it on the dearer.
        let hair = ON_A_BORDER * agent.radius();
        let ways = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].into_iter();
        let near = ways.take(if agent.room() < hair { 5 } else { 1 });
        let here = near.filter_map(|way| cost_at(at + way * hair)).reduce(f32::min);
        // The straight step back to its spot was never planned, so its ground does not count.
        here.into_iter().chain(agent.spot_to_return_to().and_then(cost_at)).reduce(f32::max)
    };
    let speed = agent.settings.speed;
    agent.motion.dearest = own_ground.and_then(|ground| match can_squeeze {
        true => Some(tolerated_ground(ground, tried, speed, agent.radius())),
        false => dearest_ground(ground, tried, speed, agent.radius()),
    });
}

/// Moves `swerve` toward the one that the neighbours call for, and turns the wanted step by it.
fn swerved(own: &Body, swerve: &mut Vec2, called_for: Vec2, wanted: Vec2, seconds: f32) -> Vec2 {
    *swerve = swerve.lerp(called_for, (seconds / SWERVE_SECONDS).min(1.0));
    let is_ending = own.goal.is_some_and(|goal| goal.distance - goal.near < own.radius);
    let has_died_down = called_for == Vec2::ZERO
        && (*swerve * seconds).length_squared() <= wanted.length_squared() * SHUFFLE * SHUFFLE;
    if own.role == BodyRole::Resting || is_ending || has_died_down || own.wait.is_on() {
        *swerve = Vec2::ZERO;
        return if own.wait.is_on() { Vec2::ZERO } else { wanted };
    }
    (wanted + *swerve * seconds).clamp_length_max(wanted.length())
}

/// Makes as much of `meant` the agent's step as the limits and the walls allow, and gives that.
fn take_step(
    crowd: &Crowd,
    own: &Body,
    contacts: &[Contact],
    agent: &mut Agent,
    meant: Vec2,
    stride: f32,
    may_shuffle: bool,
) -> Vec2 {
    let at = agent.motion.at;
    let planned = agent.motion.step;
    let wanted = (planned.to - at).as_vec2();
    let mut limits = Limits::default();
    let step = meant + part_and_limit(crowd, own, contacts, &mut limits);
    // Most often nothing is in the way, and the planned step stands with its full precision.
    if step == wanted && planned.is_clear && limits.nearest(step) == step {
        return wanted;
    }
    let mut to = limits.along_walls(agent, step.clamp_length_max(stride));
    let is_as_planned = (to - at).as_vec2() == wanted
        || planned.reaches.is_some()
            && to.distance(planned.to) <= agent.space.tolerance_at(agent.at()).into();
    if is_as_planned || !may_shuffle && to.distance(at) < f64::from(SHUFFLE * stride) {
        to = planned.to;
    }
    // The body was held back before a corner that is already gone from its route. It asks for a new route, or it would
    // cut across the dear ground which that corner led round.
    let is_on_a_route = matches!(agent.plan.way, Way::Route(_));
    if planned.has_turned && to != planned.to && is_on_a_route && agent.space.terrain().is_some() {
        agent.ask_for_new_way();
    }
    let is_deflected = planned.is_deflected || to != planned.to;
    let is_avoiding = planned.is_avoiding || to != planned.to;
    agent.motion.step = Step { to, is_clear: true, is_deflected, is_avoiding, ..planned };
    let taken = (to - at).as_vec2();
    if taken != wanted {
        agent.motion.pace = agent.motion.pace.min(taken.length() / agent.seconds as f32);
    }
    taken
}

/// Adds each neighbour's limit, and gives the step that parts the body from those it overlaps.
fn part_and_limit(crowd: &Crowd, own: &Body, contacts: &[Contact], limits: &mut Limits) -> Vec2 {
    let mut parting = Vec2::ZERO;
    let mut overlaps = 0.0;
    // An overlap in the middle of a crowd must be passed on, to reach the edge and end there.
    let depth = |contact: &Contact| -contact.gap - OVERLAP * contact.spacing;
    let deepest = contacts.iter().map(depth).fold(0.0, f32::max);
    // Only a solid body passes an overlap on to a solid one, or squeezing would press others into those.
    let is_spared = |other: &Body| other.role == BodyRole::Fixed || other.is_solid && !own.is_solid;
    for contact in contacts {
        let other = crowd.body(contact.id);
        // Each of two bodies may use half of their gap. Toward one that is fixed and still, this body may use it all.
        let share =
            if other.role == BodyRole::Fixed && other.velocity == Vec2::ZERO { 1.0 } else { 0.5 };
        if contact.gap < -OVERLAP * contact.spacing {
            parting += contact.toward * contact.gap * share;
            overlaps += 1.0;
        }
        // A heap of bodies would hold each other fast, so a deep overlap only pushes and sets no limit.
        if contact.gap > -DEEP_OVERLAP * contact.spacing && contact.spacing > 0.0 {
            let give = if is_spared(other) { 0.0 } else { deepest };
            let gap = (contact.gap + give).max(0.0);
            let room =
                match (crowd.is_large || other.committed > 0.0) && other.role != BodyRole::Fixed {
                    true => room_for_a_long_step(own, other, contact.toward, gap),
                    false => gap * share,
                };
            limits.add(contact.toward, room);
        }
    }
    // The full sum of several would overshoot, and a heap that has no room to part would quiver.
    parting / f32::max(1.0, (overlaps + 1.0) / 2.0)
}

/// How much of the gap to a neighbour a body may use in a large crowd. Half would slow a body that must make it last
/// several ticks. So where both move the same way, the one behind gets up to all of the gap. What the neighbour is
/// committed to counts first.
fn room_for_a_long_step(own: &Body, other: &Body, toward: Vec2, gap: f32) -> f32 {
    let gap = (gap + other.velocity.dot(toward) * other.committed.min(own.seconds)).max(0.0);
    let shared = (own.velocity + other.velocity).dot(toward) / 2.0 * SHARING_SECONDS;
    (gap / 2.0 + shared).clamp(0.0, gap)
}

/// The step that a body which is held back asks others to make room for. Wedged between a wall and
/// a neighbour, it needs the ground along that wall rather than the ground that its way leads over.
fn pressing(
    crowd: &Crowd,
    id: BodyId,
    agent: &Agent,
    contacts: &[Contact],
    meant: Vec2,
) -> Option<Vec2> {
    let firm = contacts.iter().filter(|contact| crowd.outranks(contact.id, id));
    let free = step_past(agent, firm, meant);
    (free.length() > STILL * meant.length()).then(|| free.normalize() * meant.length())
}

/// Whether a body that gave way had the room to, and if not, what stopped it.
fn retreat(
    crowd: &Crowd,
    agent: &Agent,
    contacts: &[Contact],
    given: &GivingWay,
    meant: Vec2,
    taken: Vec2,
) -> Retreat {
    if given.needed <= SLOW * agent.stride() as f32 || taken.length() >= SLOW * given.needed {
        return Retreat::Free;
    }
    // If the step is barred even without the bodies that could move aside, the body is walled in.
    let is_firm = |c: &&Contact| c.id == given.to || crowd.body(c.id).role == BodyRole::Fixed;
    let free = step_past(agent, contacts.iter().filter(is_firm), meant);
    if free.length() < SLOW * meant.length() { Retreat::WalledIn } else { Retreat::HemmedIn }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_bodies_in_long_steps_share_exactly_their_gap_and_the_one_behind_gets_more() {
        let body = Body { velocity: vec2(4.0, 0.0), ..Body::ABSENT };
        for gap in [0.1, 1.0, 5.0] {
            let behind = room_for_a_long_step(&body, &body, Vec2::X, gap);
            let ahead = room_for_a_long_step(&body, &body, Vec2::NEG_X, gap);
            assert!(behind > ahead && ahead >= 0.0);
            assert!((behind + ahead - gap).abs() < 1e-6);
        }
    }
}
