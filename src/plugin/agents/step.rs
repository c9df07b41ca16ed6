//! One tick of one agent whose leg is not enough: out of any wall, onto a plan, then along it.

use bevy::{math::DVec2, prelude::*};

use super::{Course, Journey, journey::Way};
use crate::plugin::{build::BuiltArea, sync::Tick};
use crate::{
    NavError,
    limits::MAX_ORIENTED_STEPS,
    plugin::{
        NavStatus,
        build::{Aim, Destination},
    },
};

/// The most corners that one agent turns in one tick: as many as the longest oriented path has.
const MAX_CORNERS: usize = MAX_ORIENTED_STEPS;

/// The rest of a straight stretch, which needs no further thought.
#[derive(Clone, Copy)]
pub struct Leg {
    pub anchor: Vec2,
    pub heading: Vec2,
    pub left: f64,
}

pub struct Step<'a> {
    pub(super) destination: &'a Destination,
    pub(super) course: &'a mut Course,
    pub(super) journey: &'a mut Journey,
    pub(super) now: Tick,
    /// How far the agent goes in this tick, and how much of that is left.
    pub(super) stride: f64,
    budget: f64,
    pub leg: Option<Leg>,
    pub wants_search: bool,
}

impl<'a> Step<'a> {
    pub fn new(
        destination: &'a Destination,
        course: &'a mut Course,
        journey: &'a mut Journey,
        now: Tick,
        stride: f64,
    ) -> Self {
        let (budget, leg, wants_search) = (stride, None, false);
        Self { destination, course, journey, now, stride, budget, leg, wants_search }
    }

    pub(super) fn at(&self) -> Vec2 {
        self.journey.at.as_vec2()
    }

    pub(super) fn is_stale(&self) -> bool {
        self.course.planned < self.destination.ticks.changed
    }

    pub(super) fn forget_way(&mut self) {
        (self.journey.way, self.course.planned) = (Way::Unplanned, Tick::NEVER);
    }

    /// Moves `journey.at`. `displaced_from` is where the agent was left, if it is elsewhere now. A
    /// steered agent is moved by something else, which may not do as it is told.
    pub fn take(&mut self, displaced_from: Option<Vec2>, is_steered: bool) -> NavStatus {
        let destination = self.destination;
        let Some(built) = destination.built.as_deref() else {
            self.forget_way();
            return destination.request.as_ref().map_or_else(no_path, |_| NavStatus::Pending);
        };
        let was_free = built.check(self.at());
        if let Err(cause) = was_free
            && let Some(status) = self.escape(built, cause)
        {
            self.forget_way();
            return status;
        }
        let request = match &destination.request {
            Ok(request) if destination.key.aim != Aim::Nowhere => request,
            other => {
                (self.journey.way, self.course.planned) = (Way::Unplanned, self.now);
                return other.as_ref().map_or_else(no_path, |_| NavStatus::Idle);
            }
        };
        self.review_plan(built, request, displaced_from.or(was_free.err().map(|_| self.at())));
        if let Some(barred) = self.advance(built, is_steered) {
            // A new wall is in the way, so it cannot wait for its turn.
            self.forget_way();
            self.review_plan(built, request, None);
            if self.journey.way.waypoint().is_some() {
                self.advance(built, is_steered);
            } else if let (true, Ok(end)) = (self.wants_search, built.slide(self.at(), barred)) {
                // A search is a tick old when it is walked. Standing still for each would never get
                // it round a corner that keeps moving.
                self.journey.at = end.as_dvec2();
            }
        }
        self.status()
    }

    /// Heads for the nearest free point. Gives a status unless it gets there.
    fn escape(&mut self, built: &BuiltArea, cause: NavError) -> Option<NavStatus> {
        let Ok(exit) = built.nearest_free(self.at()) else {
            return Some(NavStatus::NoPath(cause));
        };
        let offset = exit.as_dvec2() - self.journey.at;
        let distance = offset.length();
        if distance > self.budget + f64::from(built.tolerance_at(exit)) {
            self.journey.at += offset * (self.budget / distance);
            return Some(NavStatus::Escaping);
        }
        (self.journey.at, self.budget) = (exit.as_dvec2(), (self.budget - distance).max(0.0));
        None
    }

    fn status(&self) -> NavStatus {
        let is_exact = self.journey.ending.shortfall.is_none();
        match (&self.journey.way, self.journey.status) {
            (Way::Map(_) | Way::Route(_), _) if is_exact => NavStatus::Moving,
            (Way::Map(_) | Way::Route(_), _) => NavStatus::MovingNear,
            (Way::Rest { .. }, _) if is_exact => NavStatus::Arrived,
            (Way::Rest { .. }, _) => NavStatus::ArrivedNear,
            (Way::Blocked(cause), _) => no_path(cause),
            // Most often the search that it waits for confirms these.
            (Way::Unplanned, last @ (NavStatus::ArrivedNear | NavStatus::NoPath(_))) => last,
            (Way::Unplanned, _) => NavStatus::Pending,
        }
    }

    /// Walks from waypoint to waypoint until the budget or the way ends. If a wall bars a step, it
    /// stops before that, and gives where the step would have led.
    fn advance(&mut self, built: &BuiltArea, is_steered: bool) -> Option<Vec2> {
        let is_doubtful = self.course.planned < self.destination.ticks.walls_changed;
        for _ in 0..MAX_CORNERS {
            let Some(waypoint) = self.journey.way.waypoint() else { break };
            let tolerance = f64::from(built.tolerance_at(waypoint));
            let offset = waypoint.as_dvec2() - self.journey.at;
            let (length, heading) = (offset.length(), offset.normalize_or_zero());
            let arrival = f64::from(self.journey.terms.arrival_distance);
            let may_end = arrival > 0.0 || length <= self.budget + tolerance;
            let end = may_end.then(|| self.end_within(waypoint, arrival)).flatten();
            let run = (length - end.map_or(0.0, |(_, beyond)| arrival - beyond)).max(0.0);
            let stop =
                if run == length { waypoint.as_dvec2() } else { self.journey.at + heading * run };

            let gets_there = run <= self.budget + tolerance;
            let next = if gets_there { stop } else { self.journey.at + heading * self.budget };
            if is_doubtful && !built.sees(self.at(), next.as_vec2()) {
                return Some(next.as_vec2());
            }
            self.journey.at = next;
            if !gets_there {
                let (anchor, heading) = (stop.as_vec2(), heading.as_vec2());
                self.leg = Some(Leg { anchor, heading, left: run - self.budget });
                break;
            }
            self.budget = (self.budget - run).max(0.0);
            if is_steered && run > tolerance {
                if end.is_none() {
                    self.brake_once(built, waypoint, heading);
                }
                break;
            }
            match end {
                Some((end, _)) => self.arrive(built, end),
                None => self.pass(waypoint),
            }
        }
        None
    }

    /// A controller that was told to stop on this corner and has not got there lags. Slowing it
    /// again and again would leave it creeping up to the corner, so it now keeps its speed.
    fn brake_once(&mut self, built: &BuiltArea, corner: Vec2, heading: DVec2) {
        let past = self.journey.at + heading * self.budget;
        if self.journey.braked_for.replace(corner) == Some(corner)
            && built.sees(corner, past.as_vec2())
        {
            self.journey.at = past;
        }
    }

    /// The way's end and how far it is past the waypoint, if that is no more than `reach`.
    fn end_within(&self, waypoint: Vec2, reach: f64) -> Option<(Vec2, f64)> {
        let (mut last, mut length) = (waypoint, 0.0);
        for index in 1..MAX_CORNERS {
            let next = match &self.journey.way {
                Way::Route(route) => route.iter().nth_back(index).copied(),
                _ => Some(self.destination.goal_map()?.next_waypoint(last).ok()?)
                    .filter(|&p| p != last),
            };
            let Some(next) = next else { return Some((last, length)) };
            length += f64::from(last.distance(next));
            if length > reach {
                break;
            }
            last = next;
        }
        None
    }

    fn pass(&mut self, waypoint: Vec2) {
        if let Way::Route(route) = &mut self.journey.way {
            route.pop();
            return;
        }
        match self.destination.goal_map().map(|goal_map| goal_map.next_waypoint(waypoint)) {
            Some(Ok(next)) => self.journey.way = Way::Map(next),
            _ => self.forget_way(),
        }
    }

    /// Comes to rest, unless the site that the way led to has moved off meanwhile.
    fn arrive(&mut self, built: &BuiltArea, end: Vec2) {
        let destination = self.destination;
        if let (Way::Map(_), Some(goal_map)) = (&self.journey.way, destination.goal_map())
            && let Ok(site) = goal_map.nearest_site(end)
        {
            self.journey.ending = site.into();
        }
        let radius = self.journey.terms.arrival_distance + 2.0 * built.tolerance_at(end);
        let slack = radius + (self.stride as f32).min(self.at().distance(self.course.position()));
        let site = self.journey.ending.site;
        let is_there = destination.request.iter().any(|r| r.near(site, slack).next().is_some());
        let is_refused = self.journey.terms.strict && self.journey.ending.shortfall.is_some();
        if is_there && !is_refused {
            self.journey.way = Way::Rest { end, radius };
        } else {
            self.forget_way();
        }
    }
}

fn no_path(cause: &NavError) -> NavStatus {
    NavStatus::NoPath(*cause)
}
