//! The next waypoint: the last corner of a place's path that it sees.
//!
//! An expanded map mostly reads it from its [sightlines](super::path::sightlines). They leave out places at a vertex and
//! lines that graze a corner, which are answered as on any map: by following lines through the triangles.

use glam::{DVec2, IVec2, Vec2};

use super::{
    ShortestPathMap,
    path::{
        roots::{BranchId, Fork, Roots},
        sightlines::Wedge,
        steps::Steps,
        straighten::{Stops, WAYPOINT_CORNERS, WAYPOINT_TRIANGLES, exceeds_line},
        taut::is_straight,
    },
};
use crate::{
    NavError,
    base::{
        lattice::GRAZE,
        predicates::{orient, turn},
    },
    mesh::locate::space::Place,
};

/// A point this far from a line, in steps, is on the same side of it with or without nudges and grazing.
const CLEAR: f64 = 16.0 * GRAZE;

impl ShortestPathMap {
    #[inline]
    pub(super) fn waypoint_at(&self, place: &Place) -> Result<Vec2, NavError> {
        if let Some(roots) = &self.0.roots
            && let Some(fork) = roots.sole_fork(place.triangle).or_else(|| {
                let choice = self.choose(place).ok().filter(|choice| choice.member.is_none())?;
                roots.fork(choice.label)
            })
        {
            return self.waypoint_in_funnel(roots, fork, place);
        }
        self.waypoint_by_walking(place, None)
    }

    /// The waypoint of a place whose route has this funnel.
    #[inline(always)]
    pub(super) fn waypoint_in_funnel(
        &self,
        roots: &Roots,
        fork: Fork,
        place: &Place,
    ) -> Result<Vec2, NavError> {
        match self.root_in_sight(roots, fork, place) {
            Some(root) => Ok(self.root_in_world(roots, root)),
            None => self.waypoint_by_walking(place, Some((roots, fork))),
        }
    }

    #[inline]
    pub(super) fn root_in_world(&self, roots: &Roots, root: BranchId) -> Vec2 {
        let corner = || self.domain().space().lattice.to_world(roots.exact(root));
        self.0.sites.get(root.index()).map_or_else(corner, |site| site.position())
    }

    /// The last root in sight, if that can be told without following a line.
    #[inline(always)]
    fn root_in_sight(&self, roots: &Roots, fork: Fork, place: &Place) -> Option<BranchId> {
        let domain = self.domain();
        let point = place.exact;
        let corners = domain.space().mesh.corner_points(place.triangle);
        let sightlines = self.0.sightlines.as_ref().filter(|_| is_in_the_open(corners, place));
        let wedges = sightlines.map(|sightlines| sightlines.wedges(place.triangle));
        let mut first = roots.root(fork, |from, to| orient(from, to, place.nudged));
        let reach = domain.space().lattice.footprint();
        if roots.passes_added(first) {
            return None;
        }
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
            None => exceeds_line(domain, [point, at, after]).then_some(first),
        }
    }

    /// `funnel` is that of the place's route, if it is known.
    #[inline(never)]
    fn waypoint_by_walking(
        &self,
        place: &Place,
        funnel: Option<(&Roots, Fork)>,
    ) -> Result<Vec2, NavError> {
        if self.domain().has_costs() {
            let choice = self.choose(place)?;
            let mut steps = Steps::for_waypoint(self.domain(), place);
            self.follow_among_costs(place, choice, &mut steps);
            return Ok(steps.waypoint().unwrap_or(self.0.sites[choice.site as usize].position()));
        }
        let mut stops = Stops::new(self.domain(), place);
        let mut goes_on = true;
        let accept = |corner| {
            goes_on = stops.push_if_tied(corner) && stops.count() <= WAYPOINT_CORNERS;
            goes_on
        };
        let site = match funnel {
            Some((roots, fork)) => roots.trace(self.domain(), fork, place, accept).index(),
            None => self.trace(place, accept)?,
        };
        let has_site = goes_on && stops.push_if_tied((&self.0.seeds[site].place).into());
        Ok(match stops.last_in_sight_if_taut(WAYPOINT_TRIANGLES) {
            last if has_site && last == stops.count() => self.0.sites[site].position(),
            index => self.domain().space().lattice.to_world(stops.corner(index).exact),
        })
    }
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
    for wedge in wedges.iter().filter(|wedge| wedge.may_hold(point) & (wedge.root < first)) {
        // Ancestors have lower ids, so the path has missed the wedge's root once it is past that.
        let mut before = first;
        let mut id = first;
        let mut corners = 0;
        while id > wedge.root && !roots.is_site(id) {
            before = id;
            id = roots.branch(id).onward;
            corners = corners + 1;
            if corners > WAYPOINT_CORNERS {
                return None;
            }
        }
        if id == wedge.root {
            let bend =
                || [roots.exact(before), roots.exact(id), roots.exact(roots.branch(id).onward)];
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

/// Whether a place is behind no wall, and [clear](CLEAR) of its triangle's corners. A line to a corner
/// need not enter each triangle round it.
#[inline(always)]
pub(super) fn is_in_the_open([a, b, c]: [IVec2; 3], place: &Place) -> bool {
    let clears = |corner: IVec2| corner.chebyshev_distance(place.nudged) > CLEAR as u32;
    clears(a) & clears(b) & clears(c) & place.exact.abs_diff_eq(place.nudged.into(), 1.0)
}
