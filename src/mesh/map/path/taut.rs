//! Pulls a route through the triangles taut, into the corners of a path.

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
pub(crate) struct Corner {
    pub(crate) exact: DVec2,
    pub(crate) nudged: IVec2,
}

impl From<IVec2> for Corner {
    #[inline]
    fn from(nudged: IVec2) -> Self {
        Self { exact: unnudged(nudged).as_dvec2(), nudged }
    }
}

impl From<&Place> for Corner {
    #[inline]
    fn from(place: &Place) -> Self {
        Self { exact: place.exact, nudged: place.nudged }
    }
}

/// Whether a path from `a` to `c` has no need of `b`.
#[inline]
pub(crate) fn is_straight(a: DVec2, b: DVec2, c: DVec2) -> bool {
    turn(a, b, c).abs() <= f64::from(GRAIN) * (c - a).abs().max_element()
        && (b - a).dot(c - b) >= 0.0
}

/// Passes on a path's true corners: not the one stood on, no repeats, and none that is only grazed.
pub(crate) struct Corners<F> {
    last: DVec2,
    /// The point after the last corner, until a later one shows whether the path turns there.
    undecided: Option<Corner>,
    /// Points this near along each axis are the same.
    reach: f64,
    /// Takes each corner, and returns whether it wants more.
    accept: F,
}

impl<F: FnMut(Corner) -> bool> Corners<F> {
    #[inline]
    pub(crate) fn new(domain: &Domain, start: DVec2, accept: F) -> Self {
        Self { last: start, undecided: None, reach: domain.space().lattice.footprint(), accept }
    }

    /// Takes the next point, which shows whether the one before is a corner. Returns false once
    /// `accept` wants no more.
    #[inline]
    pub(crate) fn add(&mut self, point: Corner) -> bool {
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

/// Gives `accept` the corners strictly between two places along a route, until it wants no more.
pub(crate) fn pull_taut(
    domain: &Domain,
    [from, to]: [&Place; 2],
    mut route: impl Iterator<Item = Stretch>,
    mut hourglasses: Option<&mut Hourglasses>,
    accept: impl FnMut(Corner) -> bool,
) {
    let space = domain.space();
    let mut corners = Corners::new(domain, from.exact, accept);
    let corner = &mut |vertex: IVec2| corners.add(vertex.into());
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
        corners.add(to.into());
    }
    FUNNEL.set(funnel);
}
