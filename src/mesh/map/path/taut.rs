//! Pulls a route through the triangles taut, like a string, into the corners of a path.
//!
//! This is the funnel algorithm. It works on *nudged* vertices, which lie a hair off their true places so that walls
//! that only touch are sealed. Corners are reported at their true, *exact* places.

use std::cell::Cell;

use glam::{DVec2, IVec2};

use crate::{
    Domain,
    base::{
        lattice::{GRAIN, unnudged},
        predicates::turn,
    },
    mesh::{
        domain::{funnel::Funnel, hierarchy::Stretch, release::Release},
        locate::space::Place,
        map::search::{
            hourglasses::Hourglasses,
            labels::{Arrival, LabelId},
        },
    },
};

/// A point of a path, in steps: a vertex of a wall, or one of the path's ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PathPoint {
    pub(crate) exact: DVec2,
    pub(crate) nudged: IVec2,
}

impl From<IVec2> for PathPoint {
    #[inline]
    fn from(nudged: IVec2) -> Self {
        Self { exact: unnudged(nudged).as_dvec2(), nudged }
    }
}

impl From<&Place> for PathPoint {
    #[inline]
    fn from(place: &Place) -> Self {
        Self { exact: place.exact, nudged: place.nudged }
    }
}

/// Whether `b` lies on the way from `a` to `c`, to within rounding, so that a path has no need of it.
#[inline]
pub(crate) fn is_straight(a: DVec2, b: DVec2, c: DVec2) -> bool {
    turn(a, b, c).abs() <= f64::from(GRAIN) * (c - a).abs().max_element()
        && (b - a).dot(c - b) >= 0.0
}

/// Takes the points of a path and passes on only its true corners: not the one stood on, no repeats, and none that
/// the path goes straight past.
pub(crate) struct CornerFilter<F> {
    last: DVec2,
    /// The point after the last corner, until a later one shows whether the path turns there.
    undecided: Option<PathPoint>,
    /// Points this near along each axis are the same.
    reach: f64,
    /// Takes each corner, and returns whether to go on.
    accept: F,
}

impl<F: FnMut(PathPoint) -> bool> CornerFilter<F> {
    #[inline]
    pub(crate) fn new(domain: &Domain, start: DVec2, accept: F) -> Self {
        Self { last: start, undecided: None, reach: domain.space().lattice.footprint(), accept }
    }

    /// Takes the next point, which shows whether the one before is a corner. Returns false once
    /// `accept` wants no more.
    #[inline]
    pub(crate) fn add(&mut self, point: PathPoint) -> bool {
        let latest = self.undecided.map_or(self.last, |corner| corner.exact);
        if point.exact.abs_diff_eq(latest, self.reach) {
            return true;
        }
        match self.undecided.replace(point) {
            Some(corner) if !is_straight(self.last, corner.exact, point.exact) => {
                self.last = corner.exact;
                (self.accept)(corner)
            }
            _ => true,
        }
    }
}

/// The route from a label's triangle back to its site. `arrival` tells how a label came to its triangle.
#[inline]
pub(crate) fn stretches_to_site(
    mut label: LabelId,
    arrival: impl Fn(LabelId) -> Arrival,
) -> impl Iterator<Item = Stretch> {
    std::iter::from_fn(move || {
        let arrival = arrival(label);
        label = arrival.parent;
        // The label at the site came in by no side, which ends the route.
        arrival.port.side().map(|_| arrival.stretch.reversed())
    })
}

// Each thread keeps one funnel for its buffers, so that pulling a route taut need not allocate.
thread_local!(static FUNNEL: Cell<Funnel<IVec2>> = Cell::default());

/// Calls `accept` with each corner strictly between two places along a route, until `accept` returns false. With
/// `hourglasses`, a run of triangles that was crossed before is crossed in fewer steps.
pub(crate) fn pull_taut(
    domain: &Domain,
    [from, to]: [&Place; 2],
    mut route: impl Iterator<Item = Stretch>,
    mut hourglasses: Option<&mut Hourglasses>,
    accept: impl FnMut(PathPoint) -> bool,
) {
    let space = domain.space();
    let mut corners = CornerFilter::new(domain, from.exact, accept);
    let corner = &mut |vertex: IVec2| corners.add(vertex.into());
    // The funnel may turn at a vertex that the mesh added in open ground. `release` frees the path from those.
    let mut release = Release::if_needed(space, from.nudged);
    let settle = &mut |vertex| match &mut release {
        Some(release) => release.add(vertex, corner),
        None => corner(vertex),
    };
    let mut funnel = FUNNEL.take();
    funnel.reset(from.nudged);
    if route.all(|stretch| match &mut hourglasses {
        Some(hourglasses) => hourglasses.cross(domain, stretch, &mut funnel, settle),
        None => domain.hierarchy().cross(&space.mesh, stretch, |it| funnel.cross(it, settle)),
    }) && funnel.finish(to.nudged, settle)
        && release.is_none_or(|release| release.finish(to.nudged, corner))
    {
        // The end is no corner, but it shows whether the point before it is one.
        corners.add(to.into());
    }
    FUNNEL.set(funnel);
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    #[test]
    fn repeats_and_points_in_line_are_no_corners() {
        let mut kept = Vec::new();
        let accept = |corner: PathPoint| {
            kept.push(corner.exact);
            true
        };
        let mut filter = CornerFilter { last: DVec2::ZERO, undecided: None, reach: 8.0, accept };
        for [x, y] in [[4, 4], [400, 0], [800, 0], [804, 4], [800, 400], [800, 800], [0, 800]] {
            filter.add(IVec2::new(x, y).into());
        }
        assert_eq!(kept, [dvec2(800.0, 0.0), dvec2(800.0, 800.0)]);
    }
}
