//! The two halves of one agent's full step: `choose_step` plans and picks a step, and `make_step` moves the agent and
//! reports what came of it.

use bevy::{ecs::system::SystemParam, prelude::*};

use crate::{
    nav::WantedSite,
    plugin::{
        agents::{
            avoidance,
            crossing::{self, Entries},
            movement::{self, Carriers, Frame},
            planning::{self, PathOrder, Searches},
            reports::{self, News, Reports},
            state::{Agent, NextTick, State, Step, StepperItem, Told, Way, scatter},
        },
        build::{Aim, Area, Areas, Destination, Destinations},
        components::{NavAvoidance, NavStatus, NavVelocity},
        messages::Rejection,
        sync::Tick,
    },
};

/// What every agent reads, or adds to from any thread.
#[derive(SystemParam)]
pub struct StepResources<'w> {
    pub(super) now: Res<'w, Tick>,
    pub(super) time: Res<'w, Time>,
    pub(super) areas: Res<'w, Areas>,
    pub(super) destinations: Res<'w, Destinations>,
    pub(super) carriers: Res<'w, Carriers>,
    pub(super) searches: Res<'w, Searches>,
    pub(super) entries: Res<'w, Entries>,
    pub(super) reports: Res<'w, Reports>,
}

/// The parts of a [`StepperItem`] that an [`Agent`] does not hold.
struct Outputs<'a, 'w> {
    told: &'a mut Told,
    frame: Frame<'a>,
    transform: &'a mut Mut<'w, Transform>,
    velocity: &'a mut Mut<'w, NavVelocity>,
}

impl<'w> StepperItem<'w, '_> {
    /// Gathers all that the agent's step reads. If the agent cannot take a step at all, gives its status instead.
    fn agent<'a>(
        &'a mut self,
        resources: &'a StepResources,
    ) -> Result<(Agent<'a>, Outputs<'a, 'w>), NavStatus> {
        let destination: &Destination =
            resources.destinations.get(self.leg.slot).ok_or(NavStatus::Pending)?;
        let frame = resources.carriers.frame(self.parent, destination.plane);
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
        let area: Option<&Area> = resources.areas.get(destination.key.area);
        let Some((area, space)) = area.zip(destination.space_on(self.leg.floor)) else {
            return Err(match &destination.request {
                _ if self.settings.paused => NavStatus::Paused,
                Err(cause) => NavStatus::NoPath(*cause),
                Ok(_) if destination.key.aim == Aim::Nowhere => NavStatus::Idle,
                Ok(_) => NavStatus::Pending,
            });
        };
        // An agent inside its own obstacle would otherwise try to escape from it.
        if let Some(&status) = area.parked.get(&self.entity) {
            return Err(status);
        }
        let State { plan, motion, told, .. } = &mut *self.state;
        let seconds = resources.time.delta_secs_f64() * (1.0 + f64::from(motion.more_ticks));
        let agent = Agent {
            settings: self.settings,
            avoidance: self.avoidance,
            pending: area.pending_walls(self.leg.floor),
            leg: &mut self.leg,
            now: *resources.now,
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

    /// Brings the plan up to date and leaves the step that it asks for in `motion.step`. Then calls `then`, unless the
    /// agent cannot step at all.
    pub(super) fn choose_step(
        &mut self,
        resources: &StepResources,
        is_in_a_large_crowd: bool,
        then: impl FnOnce(&mut Agent, &Told),
    ) {
        self.state.motion.more_ticks = 0;
        let entity = self.entity;
        let Ok((mut agent, outputs)) = self.agent(resources) else { return };
        let position = outputs.frame.position(outputs.transform.translation);
        if agent.leg.end.is_nan() {
            // Agents take turns at rare work. The turn is drawn from the position, since the entity would depend on
            // the spawn order.
            agent.leg.start_counting(scatter(position), agent.now);
        }
        // The fast step may have turned corners since the last full step, so the plan catches up with the leg.
        if let (Way::Field(waypoint), Some(next)) =
            (&mut agent.plan.way, agent.leg.field_waypoint())
        {
            *waypoint = next;
        }
        agent.leg.plane = agent.destination.plane;
        agent.leg.follows_field = false;

        let frame = outputs.frame;
        // A parent that was at the origin did not count as a carrier. When it starts to move, an agent whose own
        // translation is unchanged has been carried, not pushed.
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
        // A paused agent plans too, because only this tick knows which ground was free before a new wall.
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
            agent.seconds *= f64::from(ticks);
        }
        crossing::join_queue(entity, &mut agent, &resources.entries);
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
    pub(super) fn make_step(
        &mut self,
        resources: &StepResources,
        avoid: impl FnOnce(&mut Agent) -> Option<avoidance::EarlyStop>,
    ) {
        let entity = self.entity;
        let status = match self.agent(resources) {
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
                    let status = crossing::status_while_waiting(
                        entity,
                        &mut agent,
                        &resources.entries,
                        status,
                    );
                    reports::note_status(&agent, told, status, |news| {
                        resources.reports.add(entity, at, news)
                    });
                    ask_for_work(entity, &agent, resources);
                    // The fast step may check a new field by itself only if the full step would have nothing to
                    // report.
                    if let NextTick::Walk { is_routine } = &mut agent.leg.next_tick {
                        *is_routine = agent.leg.follows_field
                            && status == NavStatus::Moving
                            && agent.plan.ending.entrance.is_none()
                            && told.arrival.is_none();
                    }
                    status
                }
            }
            Err(status) => self.halt(status, resources),
        };
        // The game hears when an agent becomes malformed, and the rejection is cleared when it is mended.
        let was_invalid = *self.status == NavStatus::Invalid;
        if self.status.set_if_neq(status) && (was_invalid || status == NavStatus::Invalid) {
            let news = if was_invalid { News::ValidAgain } else { News::Invalid(Rejection::Agent) };
            resources.reports.add(entity, self.leg.position(), news);
        }
    }

    /// The tick of an agent that is malformed, on a link or parked in its own shape, or whose floor has no build.
    fn halt(&mut self, status: NavStatus, resources: &StepResources) -> NavStatus {
        self.state.motion.is_carried = false;
        self.leg.next_tick = NextTick::FullStep;
        self.velocity.set_if_neq(NavVelocity(Vec2::ZERO));
        self.state.plan = default();
        self.leg.follows_field = false;
        // The area is built but lacks the agent's floor, so it is asked to add that floor.
        if let Some(destination) =
            resources.destinations.get(self.leg.slot).filter(|it| it.space.is_some())
            && destination.space_on(self.leg.floor).is_none()
        {
            resources.reports.add(
                self.entity,
                Vec2::ZERO,
                News::NeedsFloor(destination.key.area, self.leg.floor),
            );
        }
        if let NavStatus::NoPath(cause) = status
            && self.state.told.status != status
        {
            resources.reports.add(
                self.entity,
                self.transform.translation.xy(),
                News::PathLost(cause),
            );
        }
        self.state.told.status = status;
        status
    }
}

/// Orders what an agent cannot do on its own thread: a search, its entry into a link, and wider automatic bounds.
fn ask_for_work(entity: Entity, agent: &Agent, resources: &StepResources) {
    let from = agent.at();
    let search = needed_search(agent);
    if let Some((since, to)) = search {
        let order =
            PathOrder { entity, since, order: agent.order(), from: agent.leg.floor.at(from), to };
        resources.searches.paths.borrow_local_mut().push(order);
    }
    crossing::ask_to_enter(entity, agent, &resources.entries);
    let is_outside = |point| agent.space.would_grow_for(point);
    if is_outside(from)
        || search.is_some_and(|(_, to)| to.floor == agent.leg.floor && is_outside(to.position))
    {
        resources.reports.add(entity, from, News::Outgrew(agent.area.id));
    }
}

/// Since when an agent has needed a search, and to which site. `None` also if it needs a new way that its field
/// can give: it then reads the field again on the next tick.
fn needed_search(agent: &Agent) -> Option<(Tick, WantedSite)> {
    let since = agent.plan.needs_way_since?;
    // A search knows only the site that is nearest in a straight line, so a field has the better answer.
    if agent.field().is_some_and(|field| field.distance(agent.at()).is_ok()) {
        return None;
    }
    let request = agent.destination.request.as_ref().ok()?;
    Some((since, request.nearest(agent.leg.floor, agent.at())?))
}
