//! One build of one floor of an area. Where the game set no bounds, its answers hold for the whole plane.

use std::sync::{Arc, OnceLock};

use bevy::{math::DVec2, prelude::*};

use super::segments::foot;
use crate::{
    Bounds, Clearance, Domain, NavError, NavPath,
    base::{limits::MAX_COORDINATE, metric::length_in_lanes},
    plugin::components::NavArea,
};

/// How often a step along a wall is shortened, before the agent stays where it is.
const SLIDE_TRIES: usize = 4;

/// Automatic bounds grow for an agent up to this many times the size of the obstacles and goals
/// away. One that strays farther is served from outside, as its distance would cost all others
/// their precision.
const AGENT_REACH: f32 = 16.0;

/// Automatic bounds this many times wider than the obstacles and goals need are rebuilt. Fresh ones
/// stay well under it, agents included.
const TOO_WIDE: f32 = 256.0;

/// An agent this many tolerances from a leg walks along it.
const ON_LEG: f32 = 16.0;

#[derive(Debug)]
pub struct BuiltArea {
    pub domain: Domain,
    pub area: NavArea,
    pub(super) open: Option<OpenGround>,
    /// How far a unit of length reaches in the world at most. That is 1, unless lengths count tiles.
    pub reach_of_a_unit: f32,
    lanes: Vec<DVec2>,
}

/// What stands in for the endless plane of an area without bounds.
#[derive(Debug)]
pub(super) struct OpenGround {
    /// Holds all obstacles and sites. Its edge, and everything outside, is free.
    pub inner: Bounds,
    /// How far `inner` would grow for an agent.
    reach: Bounds,
    obstacles: Option<Bounds>,
    /// The vertices at which a path may bend, listed on first use.
    pub corners: OnceLock<Vec<Vec2>>,
}

impl OpenGround {
    /// Bounds on a coarse power-of-two grid, so that they seldom change as things move: a change costs
    /// a full build. Agents count only within reach of the obstacles and sites.
    pub(super) fn around(
        obstacles: Option<Bounds>,
        sites: Option<Bounds>,
        agents: &[Vec2],
        clearance: f32,
    ) -> (Bounds, Self) {
        let padding = 2.0 * clearance;
        let obstacles = obstacles.map(|bounds| bounds.grown(padding));
        let core = obstacles.into_iter().chain(sites).reduce(Bounds::union);
        let core = core.unwrap_or(Bounds::new(Vec2::ZERO, Vec2::ZERO));
        let reach = core.grown(AGENT_REACH * extent(core));
        let agents = agents.iter().copied().filter(|&point| reach.contains(point));
        let held = Bounds::around(agents).map_or(core, |agents| core.union(agents));

        let cell = libm::exp2f(libm::log2f(extent(held)).ceil()) / 4.0;
        let (min, max) = ((held.min() / cell).floor(), (held.max() / cell).ceil());
        let inner = Bounds::new(min * cell, max * cell).grown(cell);
        let outer = inner.grown(cell + padding);
        let limit = Vec2::splat(MAX_COORDINATE);
        let outer = Bounds::new(outer.min().max(-limit), outer.max().min(limit));
        (outer, Self { inner, reach, obstacles, corners: OnceLock::new() })
    }
}

/// The longer side, or more where an `f32` could not tell a fraction of that from the corners.
fn extent(bounds: Bounds) -> f32 {
    let magnitude = bounds.min().abs().max(bounds.max().abs()).max_element();
    let side = bounds.size().max_element();
    (if side > 0.0 { side } else { 1.0 }).max(magnitude * 1e-4)
}

/// Whether both are the same build, or both are missing.
pub fn same<T>(a: Option<&Arc<T>>, b: Option<&Arc<T>>) -> bool {
    a.map(Arc::as_ptr) == b.map(Arc::as_ptr)
}

impl BuiltArea {
    pub(super) fn new(domain: Domain, area: NavArea, open: Option<OpenGround>) -> Self {
        let (lanes, reach_of_a_unit) =
            (area.metric.world_normals(), area.reach_of_a_tile().unwrap_or(1.0));
        Self { domain, area, open, reach_of_a_unit, lanes }
    }

    /// The ground that the point is outside of, if it is a finite point outside automatic bounds.
    pub(super) fn outside(&self, point: Vec2) -> Option<&OpenGround> {
        self.open.as_ref().filter(|open| !open.inner.contains(point) && point.is_finite())
    }

    /// Whether a map can be built for sites in this rectangle without growing the bounds.
    pub fn holds(&self, sites: Option<Bounds>) -> bool {
        sites.is_none_or(|sites| self.outside(sites.min()).or(self.outside(sites.max())).is_none())
    }

    /// Whether a rebuild would grow the bounds for an agent here.
    pub fn would_grow_for(&self, point: Vec2) -> bool {
        self.outside(point).is_some_and(|open| open.reach.contains(point))
    }

    /// Whether the bounds grew for a far site that has gone since.
    pub fn is_too_wide(&self, sites: Option<Bounds>) -> bool {
        let Some(OpenGround { inner, obstacles: Some(obstacles), .. }) = self.open else {
            return false;
        };
        extent(inner) > TOO_WIDE * extent(sites.map_or(obstacles, |sites| sites.union(obstacles)))
    }

    /// How near two points about here must be to count as one.
    pub fn tolerance_at(&self, point: Vec2) -> f32 {
        self.domain.tolerance().max(4.0 * f32::EPSILON * point.abs().max_element())
    }

    /// The point moved by a hair, so that no two walls are equally near to it. A target in the middle
    /// of a wall or a room could otherwise be led to by another side after each rebuild.
    pub fn off_center(&self, point: Vec2) -> Vec2 {
        point + vec2(0.9, 0.4) * self.tolerance_at(point)
    }

    /// The metric's length of a straight step.
    pub fn length(&self, from: Vec2, to: Vec2) -> f64 {
        length_in_lanes(&self.lanes, to.as_dvec2() - from.as_dvec2())
    }

    /// What a unit of length costs an agent at a free point.
    pub fn cost_at(&self, point: Vec2) -> Result<f32, NavError> {
        self.outside(point)
            .map_or_else(|| self.domain.cost_at(point), |_| Ok(self.area.prices.plain()))
    }

    /// What a straight step costs if no wall bars it, and whether it keeps to ground of one cost.
    pub fn price(&self, from: Vec2, to: Vec2) -> (f64, bool) {
        let (length, plain) = (self.length(from, to), f64::from(self.area.prices.plain()));
        if !self.domain.has_costs() {
            return (length, true);
        }
        let open = self.outside(from).or(self.outside(to));
        let Some([a, b]) = open.map_or(Some([from, to]), |open| open.clip(from, to)) else {
            return (plain * length, true);
        };
        let (mean, is_even) = self.domain.mean_cost(a, b).unwrap_or((f64::INFINITY, false));
        let outside = open.map_or(0.0, |_| plain * (length - self.length(a, b)));
        (mean * self.length(a, b) + outside, is_even)
    }

    /// The mean cost of the ground under a straight step between free points, or at one point.
    pub fn mean_ground(&self, from: Vec2, to: Vec2) -> Option<f32> {
        if !self.domain.has_costs() {
            return Some(1.0);
        }
        if from.distance(to) <= self.tolerance_at(from) {
            return self.cost_at(from).ok();
        }
        Some((self.price(from, to).0 / self.length(from, to)) as f32).filter(|it| it.is_finite())
    }

    /// What a step of a planned way costs. Each such step keeps to one ground, so that agents change their
    /// speed only at waypoints. One that no longer does is of infinite cost.
    pub fn leg_cost(&self, from: Vec2, to: Vec2) -> f64 {
        let (cost, is_even) = self.price(from, to);
        if is_even { cost } else { f64::INFINITY }
    }

    /// Whether the step from the first of some points to the last is free, and can be a leg that costs no
    /// more than the way by the others.
    pub fn is_a_shortcut(&self, points: &[Vec2], to: Vec2) -> bool {
        let by_points = || {
            let ends = points[1..].iter().chain([&to]);
            points.iter().zip(ends).map(|(&from, &to)| self.price(from, to).0).sum::<f64>()
        };
        self.sees(points[0], to)
            && (!self.domain.has_costs() || self.ties(self.leg_cost(points[0], to), by_points()))
    }

    /// Whether one cost is no more than another, but for rounding.
    pub fn ties(&self, cost: f64, other: f64) -> bool {
        cost.is_finite()
            && cost
                <= other
                    + other.abs() * f64::from(4.0 * f32::EPSILON)
                    + self.domain.length_tolerance()
    }

    /// A point of the domain with the same connections.
    pub(super) fn brought_in(&self, point: Vec2) -> Vec2 {
        self.outside(point).map_or(point, |open| point.clamp(open.inner.min(), open.inner.max()))
    }

    pub fn check(&self, point: Vec2) -> Result<(), NavError> {
        self.outside(point).map_or_else(|| self.domain.check(point), |_| Ok(()))
    }

    pub fn nearest_free(&self, point: Vec2) -> Result<Vec2, NavError> {
        self.outside(point).map_or_else(|| self.domain.nearest_free(point), |_| Ok(point))
    }

    /// Whether a point lies beyond the bounds or the outline, as on a chunk of tiles that is not loaded.
    pub fn is_off_the_ground(&self, point: Vec2) -> bool {
        self.area.bounds.is_some_and(|bounds| !bounds.contains(point))
            || self.area.outline.as_ref().is_some_and(|outline| !outline.contains(point))
    }

    /// Whether a point is inside a wall itself, rather than free, just beside a wall or off the ground.
    pub fn is_buried(&self, point: Vec2) -> bool {
        self.check(point).is_err()
            && !self.is_off_the_ground(point)
            && self.domain.foothold(point, self.area.outline.as_ref()).is_none()
    }

    pub fn line_of_sight(&self, from: Vec2, to: Vec2) -> Result<bool, NavError> {
        let Some(open) = self.outside(from).or(self.outside(to)) else {
            return self.domain.line_of_sight(from, to);
        };
        self.check(from).and(self.check(to))?;
        open.clip(from, to).map_or(Ok(true), |[from, to]| self.domain.line_of_sight(from, to))
    }

    /// Whether both points are free and the way between them is.
    pub fn sees(&self, from: Vec2, to: Vec2) -> bool {
        self.line_of_sight(from, to) == Ok(true)
    }

    /// Where a short step from a free point ends, once walls have turned it aside.
    pub fn slide(&self, from: DVec2, to: DVec2) -> DVec2 {
        let (start, end) = (from.as_vec2(), to.as_vec2());
        if self.outside(start).or(self.outside(end)).is_none() {
            // Over tiles that are not square, a step along a wall can come out longer than it was.
            let most = from.distance(to) + 2.0 * f64::from(self.tolerance_at(start));
            let mut aim = to;
            for _ in 0..SLIDE_TRIES {
                let slid = self.domain.slide_exactly(from, aim);
                // From a corner, a step along one of its walls can seem to enter the other.
                if slid.distance(from) < slid.distance(to) && self.sees(start, end) {
                    return to;
                } else if slid == to || from.distance(slid) <= most {
                    return slid;
                }
                aim = from.lerp(aim, 0.99 * from.distance(to) / from.distance(slid));
            }
            from
        } else if self.sees(start, end) {
            to
        } else {
            from
        }
    }

    /// Where a short step ends if it must keep to ground that costs at most `most`, which its start does.
    pub fn keep_to_ground(&self, from: DVec2, to: DVec2, most: f32) -> DVec2 {
        let Some(border) = self.domain.nearest_cheaper(to, most) else { return to };
        let slid = self.slide(from, border);
        let is_kept = slid.distance(from) <= to.distance(from) && slid == border;
        if is_kept { slid } else { from }
    }

    /// A distance from a free point within which there is no wall, and with `similar` no ground whose cost
    /// differs from the point's by more than that factor.
    pub fn room_around(&self, point: Vec2, similar: Option<f32>) -> f32 {
        match self.outside(point) {
            None => self.domain.distance_to_wall(point, similar) - self.tolerance_at(point),
            Some(_) => point.distance(self.brought_in(point)),
        }
    }

    pub fn path(&self, from: Vec2, to: Vec2) -> Result<NavPath, NavError> {
        match self.outside(from).or(self.outside(to)) {
            None => self.domain.path(from, to),
            Some(open) => open.path_between(self, from, to),
        }
    }

    /// A staircase for an agent. With tile moves, one between two centres goes by that of the tile that it is
    /// on, unless it is on its way to the next already. One that `is_steered` would be sent back to that centre
    /// after every push, so it takes the shortest way to the corner after.
    pub fn staircase_for(&self, taut: &NavPath, is_steered: bool) -> Result<Vec<Vec2>, NavError> {
        let (from, to) = (taut.points()[0], taut.points()[taut.points().len() - 1]);
        let (center, near) = (self.area.metric.tile_center(from), self.tolerance_at(from));
        if center.distance(from) <= near && !self.has_tile_paths() {
            return self.orient(taut).map(NavPath::into_points);
        }
        let mut points = self.staircase_between(center, to)?.into_points();
        if foot([center, points[1]], from).distance(from) <= ON_LEG * near {
            points[0] = from;
        } else if is_steered {
            let first_leg = self.path(from, points[1])?.into_points();
            points.splice(..2, first_leg);
        } else {
            points.dedup();
            points.insert(0, from);
        }
        Ok(points)
    }

    /// Whether paths can run from tile to tile here: with tile moves, or for square agents.
    fn has_tile_paths(&self) -> bool {
        self.area.metric.tile_steps().is_some()
            || matches!(self.area.clearance, Clearance::Square(_))
    }

    /// A shortest path as a staircase. Among tiles it is the one that an agent walks, in either direction.
    pub fn staircase(&self, taut: &NavPath) -> Result<NavPath, NavError> {
        let points = taut.points();
        let between = self
            .has_tile_paths()
            .then(|| self.staircase_between(points[0], points[points.len() - 1]));
        match between {
            Some(Ok(stairs)) => Ok(stairs.with_result(taut.length(), taut.site())),
            _ => self.orient(taut),
        }
    }

    /// Many staircases are equally short. A game previews one from the pointer to the unit, and the unit walks the
    /// other way, by a map or a search of its own. So the choice depends on the two ends alone, not on their order.
    fn staircase_between(&self, from: Vec2, to: Vec2) -> Result<NavPath, NavError> {
        match from.to_array() <= to.to_array() {
            true => self.orient(&self.path(from, to)?),
            false => Ok(self.orient(&self.path(to, from)?)?.reversed()),
        }
    }

    pub fn orient(&self, path: &NavPath) -> Result<NavPath, NavError> {
        match path.points().iter().find_map(|&point| self.outside(point)) {
            None => self.domain.orient(path),
            Some(open) => open.orient(self, path),
        }
    }
}
