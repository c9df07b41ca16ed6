//! When an agent keeps its way, and how it gets a new one.

use bevy::prelude::*;

use super::{
    journey::{Ending, Way, is_worth_a_change, ties},
    step::Step,
};
use crate::{
    NavError, PathStyle,
    plugin::{
        build::Tick,
        query::{Chart, Request, Terrain},
    },
};

/// An agent that is found this many strides from where it was left has been teleported, and its
/// route is searched anew. A shorter way off is its controller's or the crowd's doing.
const STRIDES_OF_A_JUMP: f64 = 4.0;

impl Step<'_> {
    pub(super) fn review_plan(
        &mut self,
        terrain: &Terrain,
        request: &Request,
        displaced_from: Option<Vec2>,
    ) {
        let was_pushed = displaced_from.is_some_and(|from| from != self.at());
        let mut is_on_last_leg = false;
        match self.journey.way {
            Way::Rest { end, radius } => {
                if self.may_rest(terrain, request, end, radius) {
                    self.course.planned = self.now;
                    return;
                }
                self.forget_way();
                is_on_last_leg = true;
            }
            Way::Route(ref route) => {
                is_on_last_leg = route.len() == 1;
                if let Some(from) = displaced_from {
                    self.rejoin(terrain, from);
                }
            }
            Way::Map(_) if displaced_from.is_some() => self.course.planned = Tick::NEVER,
            Way::Blocked(_) if was_pushed => self.course.planned = Tick::NEVER,
            _ => {}
        }

        let is_urgent = self.course.planned == Tick::NEVER || self.journey.waiting.is_some();
        let has_turn = self.is_stale() && self.course.has_turn(self.destination.pulse, self.now);
        if !(is_urgent || has_turn || matches!(self.journey.way, Way::Unplanned)) {
            return;
        }
        match self.destination.chart() {
            Some(chart) => self.read_map(chart),
            None if self.destination.is_mapped => {}
            None if is_on_last_leg && self.head_straight(terrain, request) => {}
            None => self.wants_search = true,
        }
    }

    fn may_rest(&self, terrain: &Terrain, request: &Request, end: Vec2, radius: f32) -> bool {
        let (at, is_stale) = (self.at(), self.is_stale());
        if !is_stale {
            return at == self.course.position()
                || at.distance(end) <= radius && terrain.sees(at, end);
        }
        let is_in_sight = |site| terrain.sees(at, site);
        match self.journey.ending.shortfall {
            None => request.near(at, radius).any(is_in_sight),
            Some(_) => false,
        }
    }

    /// Fits a route to an agent that is not where the route left it.
    fn rejoin(&mut self, terrain: &Terrain, from: Vec2) {
        let (at, stride) = (self.at(), self.stride);
        let is_taut = self.journey.terms.style == PathStyle::Taut;
        let Way::Route(route) = &mut self.journey.way else { return };
        while let [.., after, next] = route[..] {
            let has_passed = (at - next).dot(next - from) >= 0.0 && at != from;
            if !((is_taut || has_passed) && terrain.sees(at, after)) {
                break;
            }
            route.pop();
        }
        let has_jumped = f64::from(at.distance(from)) > STRIDES_OF_A_JUMP * stride && at != from;
        let sees_next = route.last().is_some_and(|&next| terrain.sees(at, next));
        if has_jumped && !sees_next {
            self.forget_way();
        } else if has_jumped || !sees_next {
            // It walks on with care until the new plan is there.
            self.course.planned = Tick::NEVER;
        }
    }

    /// Spares a chaser the search while its quarry is in plain sight.
    fn head_straight(&mut self, terrain: &Terrain, request: &Request) -> bool {
        let is_taut = self.journey.terms.style == PathStyle::Taut;
        let site = request.nearest(self.at());
        let Some(site) = site.filter(|&site| is_taut && terrain.sees(self.at(), site)) else {
            return false;
        };
        self.journey.way = Way::Route(vec![site]);
        self.journey.ending = Ending { site, shortfall: None };
        self.course.planned = self.now;
        true
    }

    fn read_map(&mut self, chart: &Chart) {
        let may_search = !self.journey.terms.strict && !chart.sites.is_empty();
        match self.way_by(chart) {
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
            Err(NavError::Unreachable) if let [site] = chart.sites[..] => {
                self.journey.way = Way::Blocked(site.shortfall.unwrap_or(NavError::Unreachable));
            }
            Err(cause) => self.journey.way = Way::Blocked(cause),
            Ok(()) => {}
        }
        self.course.planned = self.now;
    }

    fn way_by(&mut self, chart: &Chart) -> Result<(), NavError> {
        let (at, terms) = (self.at(), self.journey.terms);
        let is_taut = terms.style == PathStyle::Taut;
        // An agent that follows the map learns which site it was when it gets there.
        let ending: Ending =
            if is_taut && !chart.falls_short { default() } else { chart.nearest_site(at)?.into() };
        match ending.shortfall {
            Some(cause) if terms.strict => return Err(cause),
            _ if is_taut => self.head_for(chart, chart.next_waypoint(at)?),
            _ => self.journey.way.follow(&chart.terrain, chart.path(at)?, terms.style),
        }
        self.journey.ending = ending;
        Ok(())
    }

    /// Takes the map's waypoint, unless the present one begins another route that is as good.
    fn head_for(&mut self, chart: &Chart, next: Vec2) {
        let (at, terrain) = (self.at(), &*chart.terrain);
        let is_as_good = |old: Vec2| -> Result<bool, NavError> {
            let through_old = terrain.length(at, old) + f64::from(chart.distance(old)?);
            Ok(ties(terrain, through_old, chart.distance(at)?.into())
                && chart.next_waypoint(old)? != next
                && terrain.sees(at, old)
                && !is_worth_a_change(
                    at.distance(old) + chart.path(old)?.euclidean_length(),
                    chart.path(at)?.euclidean_length(),
                ))
        };
        if !matches!(self.journey.way, Way::Map(old) if old == next || is_as_good(old) == Ok(true))
        {
            self.journey.way = Way::Map(next);
        }
    }
}
