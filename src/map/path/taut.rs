//! Pulls a route through the triangles taut, into the corners of a path.

use std::cell::Cell;

use glam::{DVec2, IVec2, Vec2};

use crate::{
    Domain,
    domain::{funnel::Funnel, hierarchy::Stretch, release::Release},
    geometry::{
        lattice::{GRAIN, unnudged},
        locate::space::Place,
        predicates::turn,
    },
};

/// Whether a path from `a` to `c` has no need of `b`.
#[inline]
pub(crate) fn is_straight(a: DVec2, b: DVec2, c: DVec2) -> bool {
    turn(a, b, c).abs() <= f64::from(GRAIN) * (c - a).abs().max_element()
        && (b - a).dot(c - b) >= 0.0
}

/// Passes on a path's true corners: not the one stood on, no repeats, and none that is only grazed.
pub(crate) struct Corners<F> {
    last: DVec2,
    undecided: Option<DVec2>,
    /// Points this near along each axis are the same.
    reach: f64,
    /// Takes each corner, and returns whether it wants more.
    accept: F,
}

impl<F: FnMut(DVec2) -> bool> Corners<F> {
    #[inline]
    pub(crate) fn new(domain: &Domain, start: DVec2, accept: F) -> Self {
        Self { last: start, undecided: None, reach: domain.space().lattice.footprint(), accept }
    }

    #[inline]
    pub(crate) fn add(&mut self, point: DVec2) -> bool {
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
pub(crate) fn pull_taut(
    domain: &Domain,
    [from, to]: [&Place; 2],
    mut route: impl Iterator<Item = Stretch>,
    accept: impl FnMut(DVec2) -> bool,
) {
    let space = domain.space();
    let mut corners = Corners::new(domain, from.exact, accept);
    let corner = &mut |vertex| corners.add(unnudged(vertex).as_dvec2());
    let mut release = Release::if_needed(space, from.nudged);
    let settle = &mut |vertex| match &mut release {
        Some(release) => release.add(vertex, corner),
        None => corner(vertex),
    };
    let mut funnel = FUNNEL.take();
    funnel.reset(from.nudged);
    if route.all(|stretch| {
        domain.hierarchy().cross(&space.mesh, stretch, |portal| funnel.cross(portal, settle))
    }) && funnel.finish(to.nudged, settle)
        && release.is_none_or(|release| release.finish(to.nudged, corner))
    {
        corners.add(to.exact);
    }
    FUNNEL.set(funnel);
}

/// A path's points: its ends as given, and between them the corners that `trace` gives its argument.
pub(crate) fn collect_points(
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
