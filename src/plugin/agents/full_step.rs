//! The full step, in two halves: an agent plans and chooses a step, and then makes it.
//!
//! A plain agent takes both halves at once. Bodies all take the first before any takes the second,
//! since each must see what its neighbours want.

use std::hint::black_box;

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    avoidance::{self, Body, BodyId, Crowd, Steering},
    crossing::{self, Entries},
    movement::{self, Carriers, Frame, LongSteps, NeedFullStep},
    planning::{self, DetourOrder, PathOrder, Searches},
    reports::{self, News, Reports},
    state::{Agent, NextTick, State, Step, Stepper, StepperItem, Told, Way, scatter},
};
use crate::plugin::{
    build::{Aim, Area, Areas, Destination, Destinations, in_parallel},
    components::{InNavArea, NavAgent, NavAvoidance, NavFloor, NavStatus, NavVelocity},
    messages::Rejection,
    sync::{Placements, Tick},
};

/// Agents for each task. Fewer are done sooner than another thread could wake.
const BATCH: usize = 256;

/// What every agent reads, or adds to from any thread.
#[derive(SystemParam)]
pub struct Shared<'w> {
    now: Res<'w, Tick>,
    time: Res<'w, Time>,
    areas: Res<'w, Areas>,
    destinations: Res<'w, Destinations>,
    carriers: Res<'w, Carriers>,
    searches: Res<'w, Searches>,
    entries: Res<'w, Entries>,
    reports: Res<'w, Reports>,
}

pub fn step_plain_agents(needed: Res<NeedFullStep>, mut agents: Query<Stepper>, shared: Shared) {
    // Bevy's `par_iter_many_unique_mut` takes quadratic time to check the entities.
    in_parallel(batches(agents.iter_many_unique_mut(&needed.0)), |batch| {
        for mut item in batch {
            item.choose_step(&shared, false, |_, _| {});
            item.make_step(&shared, |_| None);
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

/// Reads where the bodies that are no agents stand, while agents' transforms are not being written.
pub fn read_other_bodies(
    mut bodies: Query<OtherBody, Without<NavAgent>>,
    placements: Placements,
    shared: Shared,
    mut crowd: ResMut<Crowd>,
) {
    crowd.others.clear();
    for (entity, settings, named_area, floor, mut steering) in &mut bodies {
        let Some(area) = shared.areas.get(shared.areas.resolve(named_area.map(|area| area.0)))
        else {
            continue;
        };
        let position = area.settings.plane.project(placements.position(entity));
        let is_valid = position.is_finite() && settings.is_valid();
        if steering.set_validity(is_valid) {
            let news = if is_valid { News::ValidAgain } else { News::Invalid(Rejection::Body) };
            shared.reports.add(entity, position, news);
        }
        if is_valid {
            // Agents move relative to their ship, so what stands on that must count as standing.
            let deck = placements.ancestors(entity).find(|&it| shared.carriers.carries(it));
            let frame = shared.carriers.frame(deck.map(ChildOf).as_ref(), area.settings.plane);
            let on_deck = placements.position_within(entity, deck);
            steering.watch((deck, on_deck), |it| frame.position(it), shared.time.delta_secs());
            crowd.others.push(Body::fixed(
                entity,
                settings,
                (area, NavFloor::of(floor)),
                position.into(),
                &steering,
            ));
        }
    }
}

pub fn step_bodies(
    mut agents: Query<(Stepper, &mut Steering), With<NavAvoidance>>,
    shared: Shared,
    mut crowd: ResMut<Crowd>,
) {
    let count = agents.iter().len();
    let seconds = shared.time.delta_secs();
    let long_steps = LongSteps::new(&shared.areas, seconds);
    let mut batches: Vec<Vec<_>> = (0..count.div_ceil(BATCH)).map(|_| Vec::new()).collect();
    let is_large = crowd.begin(agents.iter().map(|(item, _)| item.entity), shared.time.delta());
    let mut agents = agents.iter_mut();
    // This thread moves those that are in a long step, while others start on the rest.
    let sorted = batches.iter_mut().zip(crowd.agents_mut().chunks_mut(BATCH));
    let sorted = sorted.map(|(batch, bodies)| {
        for ((row, body), (mut item, steering)) in bodies.iter_mut().enumerate().zip(&mut agents) {
            let leg = item.leg.bypass_change_detection();
            if body.entity != item.entity || !long_steps.go_on(leg, &mut item.transform, body) {
                batch.reserve(if batch.is_empty() { BATCH / 2 } else { 0 });
                batch.push((item, steering, row));
            }
        }
        (batch, bodies)
    });
    in_parallel(sorted, |(batch, bodies)| {
        load_into_cache(batch, &shared);
        for (item, steering, row) in batch {
            let entity = item.entity;
            let body = &mut bodies[*row];
            *body = Body::ABSENT;
            item.choose_step(&shared, is_large, |agent, told| {
                *body = Body::of_agent(entity, agent, told.arrival.is_some(), steering);
            });
        }
    });
    crowd.index();
    let crowd = &*crowd;
    in_parallel(batches.iter_mut().enumerate(), |(index, batch)| {
        load_into_cache(batch, &shared);
        for (item, steering, row) in batch {
            let id = BodyId((index * BATCH + *row) as u32);
            item.make_step(&shared, |agent| {
                let outcome = avoidance::steer(crowd, id, agent, steering);
                if outcome.wants_detour {
                    let order = DetourOrder { body: id, stalled: agent.motion.stalled };
                    shared.searches.detours.borrow_local_mut().push(order);
                }
                planning::seek_free_side(agent, crowd, id, outcome.stop)
            });
        }
    });
}

/// Reads a little of all that a batch's full steps will. Here the waits for memory overlap, where in
/// the steps each would come after the last.
fn load_into_cache(batch: &[(StepperItem, Mut<Steering>, usize)], shared: &Shared) {
    for (item, steering, _) in batch {
        let State { key, plan, motion, told } = &*item.state;
        let leg = &*item.leg;
        let destination = shared.destinations.get(leg.slot);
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

/// The parts of a [`Stepper`] that an [`Agent`] does not hold.
struct Outputs<'a, 'w> {
    told: &'a mut Told,
    frame: Frame<'a>,
    transform: &'a mut Mut<'w, Transform>,
    velocity: &'a mut Mut<'w, NavVelocity>,
}

impl<'w> StepperItem<'w, '_> {
    /// The agent on its area's build. If it cannot take a step at all, its status instead.
    fn agent<'a>(
        &'a mut self,
        shared: &'a Shared,
    ) -> Result<(Agent<'a>, Outputs<'a, 'w>), NavStatus> {
        let destination: &Destination =
            shared.destinations.get(self.leg.slot).ok_or(NavStatus::Pending)?;
        let frame = shared.carriers.frame(self.parent, destination.plane);
        let is_valid = frame.is_sound()
            && frame.position(self.transform.translation).is_finite()
            && self.settings.is_valid()
            && self.avoidance.is_none_or(NavAvoidance::is_valid);
        if !is_valid {
            return Err(NavStatus::Invalid);
        }
        if let Some(crossing) = self.crossing {
            return Err(crossing::status(crossing, self.settings));
        }
        let area: Option<&Area> = shared.areas.get(destination.key.area);
        let Some((area, space)) = area.zip(destination.space_on(self.leg.floor)) else {
            return Err(match &destination.request {
                _ if self.settings.paused => NavStatus::Paused,
                Err(cause) => NavStatus::NoPath(*cause),
                Ok(_) if destination.key.aim == Aim::Nowhere => NavStatus::Idle,
                Ok(_) => NavStatus::Pending,
            });
        };
        if let Some(&status) = area.parked.get(&self.entity) {
            return Err(status);
        }
        let State { plan, motion, told, .. } = &mut *self.state;
        let seconds = shared.time.delta_secs_f64() * (1.0 + f64::from(motion.more_ticks));
        let agent = Agent {
            settings: self.settings,
            avoidance: self.avoidance,
            pending: area.pending_walls(self.leg.floor),
            leg: &mut self.leg,
            now: *shared.now,
            seconds: if self.settings.paused { 0.0 } else { seconds },
            plan,
            motion,
            destination,
            area,
            space,
        };
        Ok((
            agent,
            Outputs { told, frame, transform: &mut self.transform, velocity: &mut self.velocity },
        ))
    }

    /// Brings the plan up to date and leaves the step that it asks for in `motion.step`.
    fn choose_step(
        &mut self,
        shared: &Shared,
        is_in_a_large_crowd: bool,
        then: impl FnOnce(&mut Agent, &Told),
    ) {
        self.state.motion.more_ticks = 0;
        let entity = self.entity;
        let Ok((mut agent, outputs)) = self.agent(shared) else { return };
        let position = outputs.frame.position(outputs.transform.translation);
        if agent.leg.end.is_nan() {
            // A turn drawn from the entity would depend on the spawn order.
            agent.leg.start_counting(scatter(position), agent.now);
        }
        if let (Way::Map(waypoint), Some(next)) = (&mut agent.plan.way, agent.leg.map_waypoint()) {
            *waypoint = next;
        }
        agent.leg.plane = agent.destination.plane;
        agent.leg.follows_map = false;

        let frame = outputs.frame;
        // A ship that sets sail from the origin has carried nobody so far, and yet it is no push.
        let translation = outputs.transform.translation;
        if frame.is_carried()
            && agent.leg.plane.project(translation) == agent.leg.position()
            && !agent.motion.is_carried
        {
            agent.motion.is_carried = true;
            agent.motion.translation = translation;
        }
        let carried_to = frame.is_carried().then(|| frame.position(agent.motion.translation));
        agent.motion.dearest = None;
        agent.read_position(position, carried_to);
        if let Some(arrival) = &mut outputs.told.arrival {
            // A site that sails with the agent has not moved away.
            arrival.site += agent.motion.carried_by;
        }
        if agent.is_steered() {
            agent.measure_room();
        }
        // A paused agent plans too: only this tick knows which ground was free before a new wall.
        if planning::leave_walls(&mut agent) {
            planning::keep_plan_current(&mut agent);
        }
        movement::choose_halt(&mut agent);
        movement::merge_onto_road(&mut agent);
        let next = agent.plan.detour.last().copied().or(agent.plan.way.waypoint());
        agent.measure_ground(agent.at(), next);
        if is_in_a_large_crowd && !outputs.frame.is_carried() {
            let ticks = movement::ticks_for_step(&agent);
            agent.motion.more_ticks = ticks - 1;
            agent.seconds = agent.seconds * f64::from(ticks);
        }
        crossing::join_queue(entity, &mut agent, &shared.entries);
        agent.motion.step = if agent.settings.paused || agent.motion.is_queuing {
            agent.motion.pace = 0.0;
            Step::stay(agent.motion.start)
        } else {
            movement::wanted_step(&mut agent)
        };
        agent.note_progress();
        let motion = &mut *agent.motion;
        motion.heading = (motion.step.to - motion.at).as_vec2().normalize_or(motion.heading);
        then(&mut agent, outputs.told);
    }

    /// Lets `avoid` change the step, makes it, and reports what came of it.
    fn make_step(
        &mut self,
        shared: &Shared,
        avoid: impl FnOnce(&mut Agent) -> Option<avoidance::Stop>,
    ) {
        let entity = self.entity;
        let status = match self.agent(shared) {
            Ok((mut agent, Outputs { told, frame, transform, velocity })) => {
                let stop = avoid(&mut agent);
                movement::make_move(&mut agent, frame, transform, velocity);
                agent.motion.translation = transform.translation;
                if agent.seconds > 0.0 {
                    agent.motion.velocity = velocity.0;
                }
                if agent.settings.paused {
                    NavStatus::Paused
                } else {
                    movement::arrive(&mut agent, stop);
                    let status = reports::status_of(&agent, told);
                    let at = agent.at();
                    let status =
                        crossing::status_while_waiting(entity, &mut agent, &shared.entries, status);
                    reports::note_status(&agent, told, status, |news| {
                        shared.reports.add(entity, at, news)
                    });
                    ask_for_work(entity, &agent, shared);
                    if let NextTick::Walk { is_routine } = &mut agent.leg.next_tick {
                        *is_routine = agent.leg.follows_map
                            && status == NavStatus::Moving
                            && agent.plan.ending.entrance.is_none()
                            && told.arrival.is_none();
                    }
                    status
                }
            }
            Err(status) => self.halt(status, shared),
        };
        let was_invalid = *self.status == NavStatus::Invalid;
        if self.status.set_if_neq(status) && (was_invalid || status == NavStatus::Invalid) {
            let news = if was_invalid { News::ValidAgain } else { News::Invalid(Rejection::Agent) };
            shared.reports.add(entity, self.leg.position(), news);
        }
    }

    /// The tick of an agent that is malformed, on a link or parked in its own shape, or whose floor has no build.
    fn halt(&mut self, status: NavStatus, shared: &Shared) -> NavStatus {
        self.state.motion.is_carried = false;
        self.leg.next_tick = NextTick::FullStep;
        self.velocity.set_if_neq(NavVelocity(Vec2::ZERO));
        self.state.plan = default();
        self.leg.follows_map = false;
        if let Some(destination) =
            shared.destinations.get(self.leg.slot).filter(|it| it.space.is_some())
            && destination.space_on(self.leg.floor).is_none()
        {
            shared.reports.add(
                self.entity,
                Vec2::ZERO,
                News::NeedsFloor(destination.key.area, self.leg.floor),
            );
        }
        if let NavStatus::NoPath(cause) = status
            && self.state.told.status != status
        {
            shared.reports.add(self.entity, self.transform.translation.xy(), News::PathLost(cause));
        }
        self.state.told.status = status;
        status
    }
}

/// Orders the search that an agent waits for, its entry into a link, and wider automatic bounds if it
/// needs them.
fn ask_for_work(entity: Entity, agent: &Agent, shared: &Shared) {
    let from = agent.at();
    let request = agent.destination.request.as_ref().ok();
    // A search knows only the site that is nearest in a straight line. A map answers better on the next tick.
    let is_on_the_map = || agent.field().is_some_and(|map| map.distance(from).is_ok());
    let search = agent
        .plan
        .waiting
        .filter(|_| !is_on_the_map())
        .and_then(|since| Some((since, request?.nearest(agent.leg.floor, from)?)));
    if let Some((since, to)) = search {
        let order =
            PathOrder { entity, since, order: agent.order(), from: agent.leg.floor.at(from), to };
        shared.searches.paths.borrow_local_mut().push(order);
    }
    crossing::ask_to_enter(entity, agent, &shared.entries);
    let is_outside = |point| agent.space.would_grow_for(point);
    if is_outside(from)
        || search.is_some_and(|(_, to)| to.floor == agent.leg.floor && is_outside(to.position))
    {
        shared.reports.add(entity, from, News::Outgrew(agent.area.id));
    }
}
