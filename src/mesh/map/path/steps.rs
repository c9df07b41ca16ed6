//! Collects the steps of a path among terrain costs. Each step keeps to ground of one cost, and ends at a corner, at
//! a *crossing* of a border between costs, or at the end of the path.
//!
//! The funnel turns at every vertex of the mesh that holds it, also where the way on the other side is
//! just as cheap. So within one ground, the path goes from each point to the last that it sees.

use glam::Vec2;

use super::{
    straighten::WAYPOINT_CORNERS,
    taut::{PathPoint, is_straight},
};
use crate::{
    Domain, NavPath,
    base::{
        lattice::{GRAZE, NUDGE},
        site::SiteId,
    },
    mesh::{
        cost::Cost,
        domain::{cores::with_cores, lanes::distance},
        locate::{Lookup, space::Place},
    },
};

/// A first step of at most this many tolerances may be only the effect of rounding.
const TINY_STEP: f64 = 64.0;

#[derive(Clone, Copy, PartialEq)]
enum StepEnd {
    Corner,
    Crossing,
    End,
}

#[derive(Clone, Copy)]
struct CostStep {
    to: PathPoint,
    ground: Cost,
    kind: StepEnd,
}

pub(crate) struct Steps<'a> {
    domain: &'a Domain,
    start: Place,
    steps: Vec<CostStep>,
    wants_all: bool,
}

impl<'a> Steps<'a> {
    pub(crate) fn new(domain: &'a Domain, start: &Place) -> Self {
        Self { domain, start: *start, steps: Vec::new(), wants_all: true }
    }

    /// Steps that stop once [`Self::waypoint`] is known.
    pub(crate) fn for_waypoint(domain: &'a Domain, start: &Place) -> Self {
        Self { wants_all: false, ..Self::new(domain, start) }
    }

    pub(super) fn start(&self) -> PathPoint {
        (&self.start).into()
    }

    /// Returns whether more steps are wanted.
    pub(super) fn add_corner(&mut self, to: PathPoint, ground: Cost) -> bool {
        self.add(CostStep { to, ground, kind: StepEnd::Corner })
    }

    pub(super) fn add_crossing(&mut self, to: PathPoint, ground: Cost) -> bool {
        self.add(CostStep { to, ground, kind: StepEnd::Crossing })
    }

    pub(super) fn add_end(&mut self, to: PathPoint, ground: Cost) {
        self.add(CostStep { to, ground, kind: StepEnd::End });
    }

    fn add(&mut self, step: CostStep) -> bool {
        // Slivers between borders have no true width, but their nudged crossings lie a little apart.
        let footprint = self.domain.space().lattice.footprint();
        let is_crossing = [Some(&step), self.steps.last()]
            .into_iter()
            .flatten()
            .any(|it| it.kind == StepEnd::Crossing);
        let reach =
            if is_crossing { 2.0 * footprint.max(2.0 * f64::from(NUDGE)) } else { footprint };
        let count = self.steps.len();
        let before = self.point(count.saturating_sub(1)).exact;
        let latest = self.point(count).exact;
        let makes_first_needless = self.makes_first_needless(&step);
        match self.steps.last_mut() {
            Some(first) if makes_first_needless => *first = step,
            // The step has no length. A corner or the end then replaces the last point, and a crossing is dropped.
            Some(last) if step.to.exact.abs_diff_eq(latest, reach) => {
                if step.kind != StepEnd::Crossing {
                    *last = CostStep { ground: last.ground, ..step };
                }
            }
            None if step.to.exact.abs_diff_eq(latest, reach) && step.kind != StepEnd::End => {}
            // The step goes straight on over the same ground, so it lengthens the last one.
            Some(last)
                if last.ground == step.ground && is_straight(before, latest, step.to.exact) =>
            {
                *last = step;
            }
            _ => self.steps.push(step),
        }
        // A waypoint lies on the first ground, so it is known once the path leaves that or has enough corners.
        let is_open = |last: &CostStep| last.ground == self.steps[0].ground;
        self.wants_all || self.steps.last().is_none_or(is_open) && count <= WAYPOINT_CORNERS + 1
    }

    /// Whether the only step so far is a tiny one, and the start sees the end of `next` on that step's ground.
    ///
    /// A walker on a border is often rounded to its dear side. Sent back onto the border, it would be
    /// rounded off it again, and so creep along it or flip between two points for ever.
    fn makes_first_needless(&self, next: &CostStep) -> bool {
        let [first] = self.steps[..] else { return false };
        let space = self.domain.space();
        first.to.exact.abs_diff_eq(self.start.exact, TINY_STEP * space.lattice.tolerance())
            && space.sees_within(self.start, next.to.exact, next.ground)
    }

    /// The start, and then the end of each step.
    fn point(&self, index: usize) -> PathPoint {
        index.checked_sub(1).map_or(self.start(), |index| self.steps[index].to)
    }

    /// The index of the last point that point `here` sees without leaving the ground of its own step.
    fn last_in_sight(&self, here: usize) -> usize {
        let space = self.domain.space();
        let from = self.point(here);
        let ground = self.steps[here].ground;
        let length = |a: PathPoint, b: PathPoint| {
            with_cores!(self.domain.cores(), cores => {
                distance(&cores.basis.lanes(a.exact), &cores.basis.lanes(b.exact))
            })
        };
        // The straight line is never longer, so only a part of the path that ties with the line can be cut short.
        let mut walked = 0.0;
        let is_tied = |&index: &usize| {
            walked += length(self.point(index), self.point(index + 1));
            self.steps[index].ground == ground
                && walked <= length(from, self.point(index + 1)) + 16.0 * GRAZE
        };
        let tied = (here..self.steps.len()).take(WAYPOINT_CORNERS).take_while(is_tied).count();
        let place = match here {
            _ if tied < 2 => None,
            0 => Some(self.start),
            _ => space.place_within(from.nudged.into(), space.tolerance, Lookup::Walk).ok(),
        };
        let sees = |place: Place, index: usize| {
            space.sees_within(Place { exact: from.exact, ..place }, self.point(index).exact, ground)
        };
        place.and_then(|it| (here + 2..=here + tied).rfind(|&at| sees(it, at))).unwrap_or(here + 1)
    }

    /// A point in the world. `None` for the path's end, which the caller knows without rounding.
    fn in_world(&self, index: usize) -> Option<Vec2> {
        let step = Some(&self.steps[index - 1]).filter(|step| step.kind != StepEnd::End)?;
        Some(self.domain.space().lattice.to_world(step.to.exact))
    }

    /// The path's second point, unless that is its end.
    pub(crate) fn waypoint(&self) -> Option<Vec2> {
        self.in_world(self.last_in_sight(0))
    }

    pub(crate) fn into_path(
        self,
        [from, to]: [Vec2; 2],
        cost: f32,
        site: Option<SiteId>,
    ) -> NavPath {
        let mut points = vec![from];
        let mut costs = Vec::new();
        let mut here = 0;
        while here < self.steps.len() {
            costs.push(self.steps[here].ground.to_f32());
            here = self.last_in_sight(here);
            points.push(self.in_world(here).unwrap_or(to));
        }
        NavPath::new(points, cost, site).with_costs(costs)
    }
}
