//! When an agent keeps its way, and how it gets a new one.

use bevy::prelude::*;

use super::{
    journey::{Ending, Way, is_worth_a_change, ties},
    step::Step,
};
use crate::plugin::{build::BuiltArea, build::GoalMap, sync::Request, sync::Tick};
use crate::{ NavError, PathStyle};

/// An agent that is found this many strides from where it was left has been teleported, and its
/// route is searched anew. A shorter way off is its controller's or the crowd's doing.
const STRIDES_OF_A_JUMP: f64 = 4.0;

impl Step<'_> {
    pub(super) fn review_plan(
        &mut self,
        built: &BuiltArea,
        request: &Request,
        displaced_from: Option<Vec2>,
    ) {
        let was_pushed = displaced_from.is_some_and(|from| from != self.at());
        let mut is_on_last_leg = false;
        match self.journey.way {
            Way::Rest { end, radius } => {
                if self.may_rest(built, request, end, radius) {
                    self.course.planned = self.now;
                    return;
                }
                self.forget_way();
                is_on_last_leg = true;
            }
            Way::Route(ref route) => {
                is_on_last_leg = route.len() == 1;
                if let Some(from) = displaced_from {
                    self.rejoin(built, from);
                }
            }
            Way::Map(_) if displaced_from.is_some() => self.course.planned = Tick::NEVER,
            Way::Blocked(_) if was_pushed => self.course.planned = Tick::NEVER,
            _ => {}
        }

        let is_urgent = self.course.planned == Tick::NEVER || self.journey.waiting.is_some();
        let has_turn = self.is_stale() && self.course.has_turn(self.destination.ticks, self.now);
        if !(is_urgent || has_turn || matches!(self.journey.way, Way::Unplanned)) {
            return;
        }
        match self.destination.goal_map() {
            Some(goal_map) => self.read_map(goal_map),
            None if self.destination.is_mapped => {}
            None if is_on_last_leg && self.head_straight(built, request) => {}
            None => self.wants_search = true,
        }
    }

    fn may_rest(&self, built: &BuiltArea, request: &Request, end: Vec2, radius: f32) -> bool {
        let (at, is_stale) = (self.at(), self.is_stale());
        if !is_stale {
            return at == self.course.position()
                || at.distance(end) <= radius && built.sees(at, end);
        }
        let is_in_sight = |site| built.sees(at, site);
        match self.journey.ending.shortfall {
            None => request.near(at, radius).any(is_in_sight),
            Some(_) => false,
        }
    }

    /// Fits a route to an agent that is not where the route left it.
    fn rejoin(&mut self, built: &BuiltArea, from: Vec2) {
        let (at, stride) = (self.at(), self.stride);
        let is_taut = self.journey.terms.style == PathStyle::Taut;
        let Way::Route(route) = &mut self.journey.way else { return };
        while let [.., after, next] = route[..] {
            let has_passed = (at - next).dot(next - from) >= 0.0 && at != from;
            if !((is_taut || has_passed) && built.sees(at, after)) {
                break;
            }
            route.pop();
        }
        let has_jumped = f64::from(at.distance(from)) > STRIDES_OF_A_JUMP * stride && at != from;
        let sees_next = route.last().is_some_and(|&next| built.sees(at, next));
        if has_jumped && !sees_next {
            self.forget_way();
        } else if has_jumped || !sees_next {
            // It walks on with care until the new plan is there.
            self.course.planned = Tick::NEVER;
        }
    }

    /// Spares a chaser the search while its quarry is in plain sight.
    fn head_straight(&mut self, built: &BuiltArea, request: &Request) -> bool {
        let is_taut = self.journey.terms.style == PathStyle::Taut;
        let site = request.nearest(self.at());
        let Some(site) = site.filter(|&site| is_taut && built.sees(self.at(), site)) else {
            return false;
        };
        self.journey.way = Way::Route(vec![site]);
        self.journey.ending = Ending { site, shortfall: None };
        self.course.planned = self.now;
        true
    }

    fn read_map(&mut self, goal_map: &GoalMap) {
        let may_search = !self.journey.terms.strict && !goal_map.sites.is_empty();
        match self.way_by(goal_map) {
            Err(NavError::Unreachable) if may_search => {
                if matches!(self.journey.way, Way::Map(_)) {
                    self.forget_way();
                }
                self.wants_search = true;
                return;
            }
            // A map inherited from another point says nothing about this one.
            Err(_) if self.destination.is_inherited() => return self.forget_way(),
            // Where a lone site was moved to says less than why it had to be.
            Err(NavError::Unreachable) if let [site] = goal_map.sites[..] => {
                self.journey.way = Way::Blocked(site.shortfall.unwrap_or(NavError::Unreachable));
            }
            Err(cause) => self.journey.way = Way::Blocked(cause),
            Ok(()) => {}
        }
        self.course.planned = self.now;
    }

    fn way_by(&mut self, goal_map: &GoalMap) -> Result<(), NavError> {
        let (at, terms) = (self.at(), self.journey.terms);
        let is_taut = terms.style == PathStyle::Taut;
        // An agent that follows the map learns which site it was when it gets there.
        let ending: Ending = if is_taut && !goal_map.falls_short {
            default()
        } else {
            goal_map.nearest_site(at)?.into()
        };
        match ending.shortfall {
            Some(cause) if terms.strict => return Err(cause),
            _ if is_taut => self.head_for(goal_map, goal_map.next_waypoint(at)?),
            _ => self.journey.way.follow(&goal_map.built, goal_map.path(at)?, terms.style),
        }
        self.journey.ending = ending;
        Ok(())
    }

    /// Takes the map's waypoint, unless the present one begins another route that is as good.
    fn head_for(&mut self, goal_map: &GoalMap, next: Vec2) {
        let (at, built) = (self.at(), &*goal_map.built);
        let is_as_good = |old: Vec2| -> Result<bool, NavError> {
            let through_old = built.length(at, old) + f64::from(goal_map.distance(old)?);
            Ok(ties(built, through_old, goal_map.distance(at)?.into())
                && goal_map.next_waypoint(old)? != next
                && built.sees(at, old)
                && !is_worth_a_change(
                    at.distance(old) + goal_map.path(old)?.euclidean_length(),
                    goal_map.path(at)?.euclidean_length(),
                ))
        };
        if !matches!(self.journey.way, Way::Map(old) if old == next || is_as_good(old) == Ok(true))
        {
            self.journey.way = Way::Map(next);
        }
    }
}
