//! The systems that run the full step, which an agent takes whenever walking straight on will not do.
//!
//! The step has two halves, both in `halves.rs`: an agent plans and chooses a step, and then makes it.
//!
//! A plain agent takes both halves at once. Bodies all take the first before any takes the second,
//! since each must see what its neighbours want.

mod halves;

use std::hint::black_box;

use bevy::prelude::*;

use super::{
    avoidance::{self, Body, BodyId, Crowd, Steering},
    movement::{LongSteps, NeedFullStep},
    planning::{self, DetourOrder},
    reports::News,
    state::{State, Stepper, StepperItem},
};
use crate::plugin::{
    build::in_parallel,
    components::{InNavArea, NavAgent, NavAvoidance, NavFloor, NavOccupant},
    messages::Rejection,
    sync::Placements,
};
use halves::StepResources;

/// Agents for each task. Fewer are done sooner than another thread could wake.
const BATCH: usize = 256;

/// Steps the agents without a body that the fast step has left over.
pub fn step_plain_agents(
    needed: Res<NeedFullStep>,
    mut agents: Query<Stepper>,
    resources: StepResources,
) {
    // Bevy's `par_iter_many_unique_mut` takes quadratic time to check the entities.
    in_parallel(batches(agents.iter_many_unique_mut(&needed.0)), |batch| {
        for mut item in batch {
            item.choose_step(&resources, false, |_, _| {});
            item.make_step(&resources, |_| None);
        }
    });
}

type OtherBody = (
    Entity,
    &'static NavAvoidance,
    Option<&'static InNavArea>,
    Option<&'static NavFloor>,
    &'static mut Steering,
);

type Steered = (With<NavAvoidance>, Without<NavOccupant>);
type NeverSteered = Or<(Without<NavAgent>, With<NavOccupant>)>;

/// Reads where the bodies that are no agents, or are occupants, stand, while agents' transforms are not being written.
pub fn read_other_bodies(
    mut bodies: Query<OtherBody, NeverSteered>,
    placements: Placements,
    resources: StepResources,
    mut crowd: ResMut<Crowd>,
) {
    crowd.others.clear();
    for (entity, settings, named_area, floor, mut steering) in &mut bodies {
        let Some(area) =
            resources.areas.get(resources.areas.resolve(named_area.map(|area| area.0)))
        else {
            continue;
        };
        let in_world = placements.position(entity);
        let position = area.settings.plane.project(in_world);
        let is_valid = position.is_finite() && settings.is_valid();
        if steering.set_validity(is_valid) {
            let news = if is_valid { News::ValidAgain } else { News::Invalid(Rejection::Body) };
            resources.reports.add(entity, position, news);
        }
        if is_valid {
            // Agents move relative to their ship, so a body that stands on that ship must count as standing still.
            let deck = placements.ancestors(entity).find(|&it| resources.carriers.carries(it));
            let frame = resources.carriers.frame(deck.map(ChildOf).as_ref(), area.settings.plane);
            let on_deck =
                if deck.is_some() { placements.position_within(entity, deck) } else { in_world };
            steering.watch(deck, on_deck, |it| frame.position(it), resources.time.delta_secs());
            crowd.others.push(Body::fixed(
                entity,
                settings,
                area,
                NavFloor::of(floor),
                position.into(),
                steering.velocity,
            ));
        }
    }
}

/// Steps all agents that have a body.
pub fn step_bodies(
    mut agents: Query<(Stepper, &mut Steering), Steered>,
    resources: StepResources,
    mut crowd: ResMut<Crowd>,
) {
    let count = agents.iter().len();
    let seconds = resources.time.delta_secs();
    let long_steps = LongSteps::new(&resources.areas, seconds);
    let mut batches: Vec<Vec<_>> = (0..count.div_ceil(BATCH)).map(|_| Vec::new()).collect();
    let is_large = crowd.begin(agents.iter().map(|(item, _)| item.entity), resources.time.delta());
    let mut agents = agents.iter_mut();
    // This thread moves the bodies that are in a long step and puts the others into batches. The iterator is lazy, so
    // other threads start on the first batches meanwhile.
    let sorted = batches.iter_mut().zip(crowd.agents_mut().chunks_mut(BATCH));
    let sorted = sorted.map(|(batch, bodies)| {
        for ((row, body), (mut item, steering)) in bodies.iter_mut().enumerate().zip(&mut agents) {
            let leg = item.leg.bypass_change_detection();
            if body.entity != item.entity || !long_steps.go_on(leg, &mut item.transform, body) {
                // A batch allocates only once it gets its first agent.
                batch.reserve(if batch.is_empty() { BATCH / 2 } else { 0 });
                batch.push((item, steering, row));
            }
        }
        (batch, bodies)
    });
    // The first half: each agent chooses its step and publishes its body.
    in_parallel(sorted, |(batch, bodies)| {
        load_into_cache(batch, &resources);
        for (item, steering, row) in batch {
            let entity = item.entity;
            let body = &mut bodies[*row];
            // An agent that cannot step at all, such as one on a link, stays unseen.
            *body = Body::ABSENT;
            item.choose_step(&resources, is_large, |agent, told| {
                *body = Body::of_agent(entity, agent, told.arrival.is_some(), steering);
            });
        }
    });
    crowd.index();
    let crowd = &*crowd;
    // The second half: each agent reads what all have published, and moves.
    in_parallel(batches.iter_mut().enumerate(), |(index, batch)| {
        load_into_cache(batch, &resources);
        for (item, steering, row) in batch {
            let id = BodyId((index * BATCH + *row) as u32);
            item.make_step(&resources, |agent| {
                let outcome = avoidance::steer(crowd, id, agent, steering);
                if outcome.wants_detour {
                    let order = DetourOrder { body: id, stalled: agent.motion.stalled };
                    resources.searches.detours.borrow_local_mut().push(order);
                }
                planning::seek_free_side(agent, crowd, id, outcome.stop)
            });
        }
    });
}

/// Reads a little of everything that a batch's full steps will read. In this short loop the processor waits for many
/// cache misses at once, where in the steps it would wait for one after the other.
fn load_into_cache(batch: &[(StepperItem, Mut<Steering>, usize)], resources: &StepResources) {
    for (item, steering, _) in batch {
        let State { key, plan, motion, told } = &*item.state;
        let leg = &*item.leg;
        let destination = resources.destinations.get(leg.slot);
        black_box((
            destination.map(|entry| (entry.key, entry.ticks, entry.space.is_some(), entry.plane)),
            (*key, plan.made_for, plan.ending.site, plan.way.waypoint(), told.status),
            (motion.start, motion.step.to, motion.room.radius, motion.heading, motion.post),
            (item.settings.speed, item.transform.translation.x, steering.sample()),
        ));
    }
}

fn batches<T>(mut items: impl Iterator<Item = T>) -> impl Iterator<Item = Vec<T>> {
    let batches = std::iter::repeat_with(move || {
        let mut batch = Vec::with_capacity(BATCH.min(items.size_hint().1.unwrap_or(BATCH)));
        batch.extend(items.by_ref().take(BATCH));
        batch
    });
    batches.take_while(|batch| !batch.is_empty())
}
