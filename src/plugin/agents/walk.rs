//! The system that takes a [`Step`] for each agent whose leg was not enough.

use bevy::{
    ecs::{query::QueryData, system::SystemParam},
    prelude::*,
};

use super::{
    Course, Journey,
    course::Gait,
    cruise::Thinkers,
    frame::{Carriers, Frame},
    journey::{Terms, Way},
    reports::{News, Report, Reports, SearchOrder},
    step::{Leg, Step},
};
use crate::plugin::{
    NavAgent, NavAvoidance, NavMotion, NavStatus, NavVelocity,
    build::{Aim, Destination, Destinations, in_parallel},
};
use crate::plugin::{build::scatter, sync::Tick};

/// Agents for each task. Fewer are done sooner than another thread could wake.
const BATCH: usize = 256;

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Walker {
    entity: Entity,
    transform: &'static mut Transform,
    course: &'static mut Course,
    journey: &'static mut Journey,
    agent: &'static NavAgent,
    avoidance: Option<&'static NavAvoidance>,
    parent: Option<&'static ChildOf>,
    status: &'static mut NavStatus,
    velocity: &'static mut NavVelocity,
}

#[derive(SystemParam)]
pub struct Surroundings<'w> {
    now: Res<'w, Tick>,
    time: Res<'w, Time>,
    destinations: Res<'w, Destinations>,
    carriers: Res<'w, Carriers>,
    reports: Res<'w, Reports>,
}

pub fn walk(thinkers: Res<Thinkers>, mut walkers: Query<Walker>, surroundings: Surroundings) {
    let think = |walker: WalkerItem| {
        if let Some(destination) = surroundings.destinations.get(walker.course.slot) {
            walker.think(destination, &surroundings);
        }
    };
    // Bevy's `par_iter_many_unique_mut` takes quadratic time to check the entities.
    let mut items = walkers.iter_many_unique_mut(&thinkers.0);
    let batches = std::iter::repeat_with(|| items.by_ref().take(BATCH).collect::<Vec<_>>());
    in_parallel(batches.take_while(|batch| !batch.is_empty()).collect(), |batch| {
        batch.into_iter().for_each(think);
    });
}

impl WalkerItem<'_, '_> {
    fn think(mut self, destination: &Destination, surroundings: &Surroundings) {
        let frame = surroundings.carriers.frame(self.parent, destination.plane);
        let position = frame.position(self.transform.translation);
        let entity = self.entity;
        let report = |news| {
            surroundings.reports.news.borrow_local_mut().push(Report { entity, position, news });
        };
        self.course.plane = destination.plane;
        if let Way::Map(waypoint) = &mut self.journey.way {
            *waypoint = self.course.map_waypoint().unwrap_or(*waypoint);
        }
        self.course.follows_map = false;

        let status = if !(position.is_finite() && frame.is_sound() && self.has_valid_settings()) {
            self.halt(NavStatus::Invalid)
        } else if self.agent.paused {
            self.halt(NavStatus::Paused)
        } else {
            let status = self.travel(position, frame, destination, surroundings);
            self.note_progress(status, &report);
            status
        };
        match (*self.status == NavStatus::Invalid, status == NavStatus::Invalid) {
            (false, true) => report(News::Invalid),
            (true, false) => report(News::ValidAgain),
            _ => {}
        }
        self.status.set_if_neq(status);

        let searched = self.journey.waiting.and(destination.request.as_ref().ok());
        let mut ends = searched.and_then(|request| request.nearest(position)).into_iter();
        if let Some(built) = &destination.built
            && (built.would_grow_for(position) || ends.any(|end| built.would_grow_for(end)))
        {
            report(News::Outgrew(destination.key.area));
        }
    }

    fn has_valid_settings(&self) -> bool {
        let is_size = |size: f32| size >= 0.0 && size.is_finite();
        self.agent.speed >= 0.0
            && self.agent.arrival_distance >= 0.0
            && self.avoidance.is_none_or(|body| is_size(body.radius) && is_size(body.horizon))
    }

    fn halt(&mut self, status: NavStatus) -> NavStatus {
        self.course.gait = Gait::Thinking;
        (self.journey.desired, self.journey.waiting) = (Vec2::ZERO, None);
        self.velocity.set_if_neq(NavVelocity(Vec2::ZERO));
        status
    }

    /// Plans as needed, and moves the agent or tells its controller how to.
    fn travel(
        &mut self,
        position: Vec2,
        frame: Frame,
        destination: &Destination,
        surroundings: &Surroundings,
    ) -> NavStatus {
        self.adopt_terms();
        let is_steered = self.is_steered();
        let (course, journey) = (&mut *self.course, &mut *self.journey);
        if course.anchor.is_nan() {
            // A turn drawn from the entity would depend on the spawn order.
            course.turn = scatter(position);
        }
        let left_at = course.position();
        let is_displaced = position != left_at || is_steered;
        if is_displaced || course.left != 0.0 {
            journey.at = position.as_dvec2();
        }
        let seconds = surroundings.time.delta_secs_f64();
        let stride = if seconds > 0.0 { f64::from(self.agent.speed) * seconds } else { 0.0 };
        let mut step = Step::new(destination, course, journey, *surroundings.now, stride);
        let status = step.take(is_displaced.then_some(left_at), is_steered);
        let (leg, wants_search) = (step.leg, step.wants_search);

        journey.waiting = wants_search.then(|| journey.waiting.unwrap_or(*surroundings.now));
        let has_stayed = journey.at.as_vec2() == position;
        let is_still = seconds == 0.0 || has_stayed && leg.is_none();
        let offset = journey.at - position.as_dvec2();
        journey.desired = if is_still { Vec2::ZERO } else { (offset / seconds).as_vec2() };
        self.order_search(destination, surroundings);

        let needs_no_thought = !wants_search && !frame.is_carried();
        match leg.filter(|_| needs_no_thought && !is_steered && stride > 0.0) {
            Some(leg) => self.cruise(leg, frame),
            None => {
                let is_done = !matches!(status, NavStatus::Pending | NavStatus::Escaping)
                    && self.journey.way.waypoint().is_none();
                self.stop(frame, needs_no_thought && is_done && has_stayed);
            }
        }
        if destination.key.aim == Aim::Nowhere && status == NavStatus::Pending {
            return NavStatus::Idle;
        }
        status
    }

    /// Whether avoidance or a controller moves it, rather than its way alone.
    fn is_steered(&self) -> bool {
        self.avoidance.is_some() || self.agent.motion == NavMotion::Velocity
    }

    fn adopt_terms(&mut self) {
        let &NavAgent { style, strict, arrival_distance, .. } = self.agent;
        let (terms, journey) = (Terms { style, strict, arrival_distance }, &mut *self.journey);
        if journey.terms != terms {
            if journey.terms.style != style || journey.way.waypoint().is_none() {
                journey.way = Way::Unplanned;
            }
            (journey.terms, self.course.planned) = (terms, Tick::NEVER);
        }
    }

    fn order_search(&self, destination: &Destination, surroundings: &Surroundings) {
        let from = self.journey.at.as_vec2();
        if let Some(since) = self.journey.waiting
            && let Some(to) = destination.request.as_ref().ok().and_then(|r| r.nearest(from))
        {
            let order = SearchOrder { entity: self.entity, since, from, to };
            surroundings.reports.searches.borrow_local_mut().push(order);
        }
    }

    fn cruise(&mut self, Leg { anchor, heading, left }: Leg, frame: Frame) {
        let course = &mut *self.course;
        (course.anchor, course.heading, course.left) = (anchor, heading, left);
        course.follows_map = matches!(self.journey.way, Way::Map(waypoint) if waypoint == anchor)
            && self.agent.arrival_distance == 0.0;
        (course.speed, course.gait) = (self.agent.speed, Gait::Cruising);
        self.velocity.set_if_neq(NavVelocity(heading * course.speed));
        frame.move_to(&mut self.transform, course.position());
    }

    /// Ends the tick without a leg to cruise on.
    fn stop(&mut self, frame: Frame, stands: bool) {
        if self.avoidance.is_none() {
            self.velocity.set_if_neq(NavVelocity(self.journey.desired));
        }
        if !self.is_steered() {
            frame.move_to(&mut self.transform, self.journey.at.as_vec2());
        }
        let gait = if stands { Gait::Standing } else { Gait::Thinking };
        self.course.stand_at(frame.position(self.transform.translation), gait);
    }

    /// Reports an arrival or the loss of a path, each once.
    fn note_progress(&mut self, status: NavStatus, report: &impl Fn(News)) {
        let journey = &mut *self.journey;
        let is_new = status != journey.status;
        journey.status = status;
        let lost = match status {
            NavStatus::Moving | NavStatus::Arrived => {
                journey.had_path = true;
                None
            }
            NavStatus::MovingNear | NavStatus::ArrivedNear => {
                journey.ending.shortfall.filter(|_| journey.had_path)
            }
            NavStatus::NoPath(cause) => Some(cause).filter(|_| is_new),
            _ => None,
        };
        if let Some(cause) = lost {
            journey.had_path = false;
            report(News::PathLost(cause));
        }
        if is_new && status.has_arrived() {
            report(News::Arrived { exact: status == NavStatus::Arrived });
        }
    }
}
