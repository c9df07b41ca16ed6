//! Follows the route that a place has chosen, corner by corner, and makes a path of it.
//!
//! An expanded map reads the corners from its tree of roots. Any other route is pulled taut through its triangles.

use glam::{IVec2, Vec2};

use super::{
    front::PlainFront,
    roots::{BranchId, Fork, Roots},
};
use crate::{
    Domain, NavError, NavPath,
    base::{predicates::orient, site::SiteId},
    mesh::{
        domain::release::Release,
        locate::space::Place,
        map::{
            choice::Choice,
            input::MapInput,
            path::{
                straighten::Stops,
                taut::{CornerFilter, PathPoint, pull_taut, stretches_to_site},
            },
        },
    },
};

impl PlainFront {
    #[inline]
    pub(crate) fn path(&self, input: &MapInput, point: Vec2) -> Result<NavPath, NavError> {
        let place = input.place(point)?;
        let choice = self.choose(input, &place)?;
        let mut stops = Stops::new(&input.domain, &place);
        self.follow(input, &place, choice, |corner| {
            stops.push(corner);
            true
        });
        stops.push(input.site_place(choice).into());
        let points = stops.straightened([point, input.site_position(choice)]);
        Ok(NavPath::new(points, input.distance(choice), Some(SiteId(choice.site))))
    }

    /// [`Self::follow`] for a place's shortest route. Returns the index of its site, which means
    /// nothing if `accept` stopped early.
    #[inline]
    pub(super) fn trace(
        &self,
        input: &MapInput,
        place: &Place,
        accept: impl FnMut(PathPoint) -> bool,
    ) -> Result<usize, NavError> {
        // Most triangles of an expanded map have only one route, so there is nothing to choose.
        if let Some(roots) = &self.roots
            && let Some(fork) = roots.sole_fork(place.triangle)
        {
            return Ok(roots.trace(&input.domain, fork, place, accept).index());
        }
        let choice = self.choose(input, place)?;
        self.follow(input, place, choice, accept);
        Ok(choice.site as usize)
    }

    /// Calls `accept` with each corner between a place and its site, until `accept` returns false.
    fn follow(
        &self,
        input: &MapInput,
        place: &Place,
        choice: Choice,
        accept: impl FnMut(PathPoint) -> bool,
    ) {
        let domain = &input.domain;
        if let Some(roots) = &self.roots
            && choice.member.is_none()
            && let Some(fork) = roots.fork(choice.label)
        {
            roots.trace(domain, fork, place, accept);
            return;
        }
        // The route has two parts: up the shortcuts from the place to the label's triangle, and from
        // there along the label's parents to the site. A bundle knows that second part for its members.
        let mut to_gate = choice.stretches_to_gate(domain, place);
        if let Some(member) = choice.member {
            to_gate.extend(self.wavefront.member_route(domain, member));
        }
        let to_site = stretches_to_site(choice.label, |label| self.wavefront.arrival(label));
        let ends = [place, input.site_place(choice)];
        pull_taut(domain, ends, to_gate.into_iter().chain(to_site), None, accept);
    }
}

impl Roots {
    /// Calls `accept` with each corner from a place behind a funnel's door, until `accept` returns false.
    /// Returns the last root looked at, which is the site if `accept` took every corner.
    #[inline]
    pub(super) fn trace(
        &self,
        domain: &Domain,
        fork: Fork,
        place: &Place,
        accept: impl FnMut(PathPoint) -> bool,
    ) -> BranchId {
        let mut id = self.root(fork, |from, to| orient(from, to, place.nudged));
        let mut corners = CornerFilter::new(domain, place.exact, accept);
        if self.passes_added(id) {
            return self.trace_released(domain, id, place, &mut |corner| corners.add(corner));
        }
        while corners.add(self.corner(id)) && !self.is_site(id) {
            id = self.branch(id).onward;
        }
        id
    }

    /// [`Self::trace`] from a root whose path bends at a vertex that the mesh added in open ground. No path may turn
    /// there, so the path is *released*: pulled taut against the walls alone. This visits every parent, even those
    /// in line, since releasing needs steps that are free between the nudged vertices.
    #[cold]
    fn trace_released(
        &self,
        domain: &Domain,
        mut id: BranchId,
        place: &Place,
        add: &mut dyn FnMut(PathPoint) -> bool,
    ) -> BranchId {
        let Some(mut release) = Release::if_needed(domain.space(), place.nudged) else { return id };
        let corner = &mut |vertex: IVec2| add(vertex.into());
        while !self.is_site(id) {
            if !release.add(self.branch(id).nudged, corner) {
                return id;
            }
            id = self.branch(id).parent;
        }
        if release.finish(self.branch(id).nudged, corner) {
            add(self.corner(id));
        }
        id
    }
}
