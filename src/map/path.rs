//! Paths, and how a route becomes one.

use std::cell::Cell;

use glam::{DVec2, IVec2, Vec2};

use super::SiteId;
use crate::{
    Domain,
    domain::{funnel::Funnel, hierarchy::Way},
    geometry::{
        lattice::{GRAIN, unnudged},
        predicates::turn,
        space::Place,
    },
};

/// How a path runs between its corners. Both styles have the same length in the metric.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PathStyle {
    /// Straight from corner to corner, like a string pulled tight.
    #[default]
    Taut,
    /// Only along the metric's orientations: see [`Domain::orient`].
    Oriented,
}

/// A shortest path.
#[derive(Clone, Debug, PartialEq)]
pub struct NavPath {
    pub(super) points: Vec<Vec2>,
    pub(super) length: f32,
    pub(super) site: Option<SiteId>,
}

impl NavPath {
    pub(crate) fn new(points: Vec<Vec2>, length: f32, site: Option<SiteId>) -> Self {
        Self { points, length, site }
    }

    /// The start, each corner and the end: always at least two points.
    pub fn points(&self) -> &[Vec2] {
        &self.points
    }

    /// The points, without a copy.
    pub fn into_points(self) -> Vec<Vec2> {
        self.points
    }

    /// The length in the domain's metric, plus the starting cost of the site that it ends at.
    pub fn length(&self) -> f32 {
        self.length
    }

    /// The distance that a walker covers.
    pub fn euclidean_length(&self) -> f32 {
        let steps =
            self.points.windows(2).map(|step| step[0].as_dvec2().distance(step[1].as_dvec2()));
        steps.sum::<f64>() as f32
    }

    /// The site that it ends at, if it comes from a map.
    pub fn site(&self) -> Option<SiteId> {
        self.site
    }
}

/// Whether a path from `a` to `c` has no need of `b`.
#[inline]
pub(super) fn is_straight(a: DVec2, b: DVec2, c: DVec2) -> bool {
    turn(a, b, c).abs() <= f64::from(GRAIN) * (c - a).abs().max_element()
        && (b - a).dot(c - b) >= 0.0
}

/// Passes on a path's true corners: not the one stood on, no repeats, and none that is only grazed.
pub(super) struct Corners<F> {
    last: DVec2,
    undecided: Option<DVec2>,
    /// Points this near along each axis are the same.
    reach: f64,
    /// Takes each corner, and returns whether it wants more.
    accept: F,
}

impl<F: FnMut(DVec2) -> bool> Corners<F> {
    #[inline]
    pub(super) fn new(domain: &Domain, start: DVec2, accept: F) -> Self {
        Self { last: start, undecided: None, reach: domain.space().lattice.footprint(), accept }
    }

    #[inline]
    pub(super) fn add(&mut self, point: DVec2) -> bool {
        if point.abs_diff_eq(self.undecided.unwrap_or(self.last), self.reach) {
            return true;
        }
        match self.undecided.replace(point) {
            Some(corner) if !is_straight(self.last, corner, point) => {
                self.last = corner;
                (self.accept)(corner)
            }
            _ => true,
        }
    }
}

thread_local!(static FUNNEL: Cell<Funnel<IVec2>> = Cell::default());

/// Gives `accept` the corners strictly between two places along a route, until it wants no more.
pub(super) fn pull_taut(
    domain: &Domain,
    [from, to]: [&Place; 2],
    mut route: impl Iterator<Item = Way>,
    accept: impl FnMut(DVec2) -> bool,
) {
    let space = domain.space();
    let mut corners = Corners::new(domain, from.exact, accept);
    let settle = &mut |vertex| corners.add(unnudged(vertex).as_dvec2());
    let mut funnel = FUNNEL.take();
    funnel.reset(from.nudged);
    if route.all(|way| {
        domain.hierarchy().cross(&space.mesh, way, |portal| funnel.cross(portal, settle))
    }) && funnel.finish(to.nudged, settle)
    {
        corners.add(to.exact);
    }
    FUNNEL.set(funnel);
}

/// A path's points: its ends as given, and between them the corners that `trace` gives its argument.
pub(super) fn collect_points(
    domain: &Domain,
    [from, to]: [Vec2; 2],
    trace: impl FnOnce(&mut dyn FnMut(DVec2) -> bool),
) -> Vec<Vec2> {
    let mut points = Vec::with_capacity(32);
    points.push(from);
    trace(&mut |corner| {
        points.push(domain.space().lattice.to_world(corner));
        true
    });
    points.push(to);
    points
}
