//! The next waypoint: the last corner of a place's path that it sees.
//!
//! An expanded map mostly reads the waypoint from its [sightlines](super::sightlines). Those leave out places at a
//! vertex, and lines that graze a corner. Such queries are answered as on a map that is not expanded: by following
//! lines of sight through the triangles.

use glam::{DVec2, IVec2, Vec2};

use super::{
    front::PlainFront,
    roots::{BranchId, Fork, Roots},
    wedges::Wedge,
};
use crate::{
    Domain, NavError,
    base::{
        lattice::GRAZE,
        predicates::{orient, turn},
    },
    mesh::{
        locate::space::Place,
        map::{
            input::MapInput,
            path::{
                straighten::{Stops, WAYPOINT_CORNERS, WAYPOINT_TRIANGLES, exceeds_line},
                taut::is_straight,
            },
        },
    },
};

/// A point this far from a line, in steps, is on the same side of it with or without nudges and grazing.
const CLEAR: f64 = 16.0 * GRAZE;

impl PlainFront {
    #[inline]
    pub(crate) fn next_waypoint(&self, input: &MapInput, point: Vec2) -> Result<Vec2, NavError> {
        input.next_waypoint(point, |place| self.waypoint_at(input, place))
    }

    #[inline]
    pub(super) fn waypoint_at(&self, input: &MapInput, place: &Place) -> Result<Vec2, NavError> {
        if let Some(roots) = &self.roots
            && let Some(fork) = roots.sole_fork(place.triangle).or_else(|| {
                let choice =
                    self.choose(input, place).ok().filter(|choice| choice.member.is_none())?;
                roots.fork(choice.label)
            })
        {
            return self.waypoint_in_funnel(input, roots, fork, place);
        }
        self.waypoint_by_looking(input, place, None)
    }

    /// The waypoint of a place whose route has this funnel.
    #[inline(always)]
    pub(super) fn waypoint_in_funnel(
        &self,
        input: &MapInput,
        roots: &Roots,
        fork: Fork,
        place: &Place,
    ) -> Result<Vec2, NavError> {
        match self.root_in_sight(&input.domain, roots, fork, place) {
            Some(root) => Ok(root_in_world(input, roots, root)),
            None => self.waypoint_by_looking(input, place, Some((roots, fork))),
        }
    }

    /// The last root in sight, if that can be told without following a line.
    #[inline(always)]
    fn root_in_sight(
        &self,
        domain: &Domain,
        roots: &Roots,
        fork: Fork,
        place: &Place,
    ) -> Option<BranchId> {
        let point = place.exact;
        let corners = domain.space().mesh.corner_points(place.triangle);
        let sightlines = self.sightlines.as_ref().filter(|_| is_in_the_open(corners, place));
        let wedges = sightlines.map(|sightlines| sightlines.wedges(place.triangle));
        let mut first = roots.root(fork, |from, to| orient(from, to, place.nudged));
        let reach = domain.space().lattice.footprint();
        // The tree bends at vertices that the mesh added in open ground, but the true path does not.
        if roots.passes_added(first) {
            return None;
        }
        // Skip the roots that the point stands on or passes in a straight line, up to the first true corner. If
        // rounding could decide whether a root is one, give up.
        let (at, after) = loop {
            if roots.is_site(first) {
                return Some(first);
            }
            let onward = roots.branch(first).onward;
            let at = roots.exact(first);
            let after = roots.exact(onward);
            if clearly_turns([point, at, after], reach) {
                break (at, after);
            }
            let is_passed = at.abs_diff_eq(point, reach)
                || is_straight(point, at, after) && !at.abs_diff_eq(after, reach);
            first = is_passed.then_some(onward)?;
        };
        match wedges {
            Some(wedges) => last_in_a_wedge(roots, wedges, first, point, reach),
            // Without sightlines, the corner is the answer only if the path round it is longer than the line past
            // it.
            None => exceeds_line(domain, [point, at, after]).then_some(first),
        }
    }

    /// Finds the waypoint by following lines of sight through the triangles. `funnel` is the funnel of the place's
    /// route, if the caller knows it.
    #[inline(never)]
    fn waypoint_by_looking(
        &self,
        input: &MapInput,
        place: &Place,
        funnel: Option<(&Roots, Fork)>,
    ) -> Result<Vec2, NavError> {
        let mut stops = Stops::new(&input.domain, place);
        let mut goes_on = true;
        // A later corner can be in sight only while the path to it is as short as the straight line.
        let accept = |corner| {
            goes_on = stops.push_if_tied(corner) && stops.count() <= WAYPOINT_CORNERS;
            goes_on
        };
        let site = match funnel {
            Some((roots, fork)) => roots.trace(&input.domain, fork, place, accept).index(),
            None => self.trace(input, place, accept)?,
        };
        let has_site = goes_on && stops.push_if_tied((&input.seeds[site].place).into());
        Ok(match stops.last_in_sight_if_taut(WAYPOINT_TRIANGLES) {
            last if has_site && last == stops.count() => input.sites[site].position(),
            index => input.domain.space().lattice.to_world(stops.corner(index).exact),
        })
    }
}

/// A root's position in the world. That of a site is the very one that was given, with no rounding.
#[inline]
pub(super) fn root_in_world(input: &MapInput, roots: &Roots, root: BranchId) -> Vec2 {
    let corner = || input.domain.space().lattice.to_world(roots.exact(root));
    input.sites.get(root.index()).map_or_else(corner, |site| site.position())
}

/// The last root in sight of a point whose path turns at `first`, unless a wedge leaves that in doubt.
#[inline(always)]
pub(super) fn last_in_a_wedge(
    roots: &Roots,
    wedges: &[Wedge],
    first: BranchId,
    point: DVec2,
    reach: f64,
) -> Option<BranchId> {
    // Wedges of roots nearer to the site come first, so the first match is the last root in sight.
    for wedge in wedges.iter().filter(|wedge| wedge.may_hold(point) & (wedge.root < first)) {
        // Ancestors have lower ids, so the path has missed the wedge's root once it is past that.
        let mut before = first;
        let mut id = first;
        let mut corners = 0;
        while id > wedge.root && !roots.is_site(id) {
            before = id;
            id = roots.branch(id).onward;
            corners += 1;
            if corners > WAYPOINT_CORNERS {
                return None;
            }
        }
        if id == wedge.root {
            let bend =
                || [roots.exact(before), roots.exact(id), roots.exact(roots.branch(id).onward)];
            // A root that the path passes in a straight line is no waypoint.
            let is_stop = roots.is_site(id) || clearly_turns(bend(), reach);
            return (is_stop && wedge.surely_holds(point)).then_some(id);
        }
    }
    Some(first)
}

/// Whether a path has a corner at the second point, however its neighbours are rounded. Points within
/// `reach` of each other are one.
#[inline(always)]
pub(super) fn clearly_turns([before, at, after]: [DVec2; 3], reach: f64) -> bool {
    // A point within reach of either end is at most this far from the line between them.
    let least = CLEAR + 2.0 * reach;
    turn(before, at, after).abs() > least * (after - before).abs().element_sum()
}

/// Whether a place is behind no wall, and [clear](CLEAR) of its triangle's corners. Sightlines hold only for such
/// places, because a line to a vertex need not enter each triangle round that vertex.
#[inline(always)]
pub(super) fn is_in_the_open([a, b, c]: [IVec2; 3], place: &Place) -> bool {
    let clears = |corner: IVec2| corner.chebyshev_distance(place.nudged) > CLEAR as u32;
    clears(a) & clears(b) & clears(c) & place.exact.abs_diff_eq(place.nudged.into(), 1.0)
}
