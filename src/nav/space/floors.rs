//! A whole area: each floor, and the links between them.

use std::{sync::Arc, time::Duration};

use glam::Vec2;
use rustc_hash::FxHashMap;

use super::SpaceFloor;
use crate::{
    BuildError, Floor, FloorPoint, Link, LinkError, LinkStep, LinkedDomain, NavError, NavPath,
    nav::{FieldRequest, Tag},
};

/// An area's links in world space, in an order that does not depend on how they were spawned. Those that
/// are switched off have an infinite cost.
pub type TaggedLinks = Arc<[(Tag, Link)]>;

/// A link, and the direction in which an agent means to cross it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entrance {
    pub link: Tag,
    /// Whether that is from its second end to its first.
    pub is_backward: bool,
}

#[derive(Debug)]
pub struct Space {
    /// By rising number. The ground floor is always among them.
    pub floors: Vec<(Floor, Arc<SpaceFloor>)>,
    /// As the game placed them.
    pub links: TaggedLinks,
    /// Its links have their ends moved out of the walls' clearance.
    pub(in crate::nav) linked: LinkedDomain,
    /// The places in the list of the links that have such an end.
    moved_links: FxHashMap<Tag, usize>,
}

impl Space {
    pub fn new(
        floors: Vec<(Floor, Arc<SpaceFloor>)>,
        links: TaggedLinks,
    ) -> Result<Self, BuildError> {
        let domains = floors.iter().map(|(floor, space)| (*floor, space.domain.clone()));
        let foothold = |end: FloorPoint| {
            let space = &floors[floors.binary_search_by_key(&end.floor, |it| it.0).ok()?].1;
            space.foothold(end.position)
        };
        let linked =
            LinkedDomain::new(domains, links.iter().map(|it| it.1.on_footholds(foothold)))?;
        let pairs = links.iter().zip(linked.links()).enumerate();
        let moved = pairs.filter(|(_, (placed, space))| placed.1 != **space);
        let moved_links = moved.map(|(index, (placed, _))| (placed.0, index)).collect();
        Ok(Self { floors, links, linked, moved_links })
    }

    /// The ends of a link as it is now, each shifted as far as this build has shifted it.
    pub fn moved_ends(&self, tag: Tag, link: Link) -> [FloorPoint; 2] {
        let Some(&index) = self.moved_links.get(&tag) else { return link.ends() };
        let placed = self.links[index].1.ends();
        let space = self.linked.links()[index].ends();
        [0, 1].map(|side| {
            let now = link.ends()[side];
            now.floor.at(now.position - placed[side].position + space[side].position)
        })
    }

    #[inline]
    pub fn floor(&self, floor: Floor) -> Result<&Arc<SpaceFloor>, NavError> {
        let index = self.floors.binary_search_by_key(&floor, |it| it.0);
        index.map(|index| &self.floors[index].1).or(Err(NavError::UnknownFloor))
    }

    pub fn all(&self) -> impl Iterator<Item = &Arc<SpaceFloor>> {
        self.floors.iter().map(|(_, space)| space)
    }

    /// Whether its maps are worth expanding. Among costs that would hardly speed a waypoint up, and could
    /// change it for another of an equally cheap way.
    pub fn gains_by_expansion(&self) -> bool {
        !self.all().any(|space| space.has_terrain)
    }

    /// Whether a map can be built for these sites without a new floor or wider bounds.
    pub fn holds(&self, request: &FieldRequest) -> bool {
        request.floors().all(|floor| self.floor(floor).is_ok())
            && self.all().all(|space| space.holds(request.bounds()))
    }

    /// The mesh engine's own type, which the released `AreaState::linked_domain` hands out.
    pub fn mesh(&self) -> &LinkedDomain {
        &self.linked
    }

    /// The links that are switched on and have an end on which nobody can stand. One that is switched off may
    /// well stand in a wall, as behind a shut door.
    pub fn broken_links(&self) -> impl Iterator<Item = (Tag, LinkError)> {
        let broken = self.linked.broken_links().iter();
        broken.filter_map(|&(link, cause)| {
            let (tag, link) = self.links[link.index()];
            link.cost().is_finite().then_some((tag, cause))
        })
    }

    /// How many corners walkers may turn at.
    pub fn corner_count(&self) -> usize {
        self.all().map(|floor| floor.domain.stats().vertices).sum()
    }

    /// The work of [expanding](crate::nav::Field::expanded) one field, counted in triangles.
    pub fn expansion_work(&self) -> usize {
        self.all().map(|floor| floor.domain.stats().triangles).sum()
    }

    /// The time that it took to build the floors which an earlier space does not share.
    pub fn build_time_since(&self, earlier: Option<&Self>) -> Duration {
        let is_new = |(floor, own): &&(Floor, Arc<SpaceFloor>)| {
            let old = earlier.and_then(|it| it.floor(*floor).ok());
            old.is_none_or(|old| !old.domain.ptr_eq(&own.domain))
        };
        self.floors.iter().filter(is_new).map(|it| it.1.domain.stats().total_time()).sum()
    }

    /// Whether it differs from an earlier build in its links alone.
    pub fn has_floors_of(&self, earlier: &Self) -> bool {
        self.all().map(Arc::as_ptr).eq(earlier.all().map(Arc::as_ptr))
    }

    pub fn entrance(&self, step: LinkStep) -> Entrance {
        let first_end = self.linked.links()[step.link.index()].ends()[0];
        Entrance { link: self.links[step.link.index()].0, is_backward: step.from != first_end }
    }

    /// A point of the floor's domain with the same connections.
    fn brought_in(&self, point: FloorPoint) -> Result<FloorPoint, NavError> {
        Ok(point.floor.at(self.floor(point.floor)?.brought_in(point.position)))
    }

    pub fn can_reach(&self, from: FloorPoint, to: FloorPoint) -> Result<bool, NavError> {
        self.linked.can_reach(self.brought_in(from)?, self.brought_in(to)?)
    }

    pub fn nearest_reachable(&self, from: FloorPoint, point: FloorPoint) -> Result<Vec2, NavError> {
        if self.brought_in(point)? != point && self.can_reach(from, point)? {
            return Ok(point.position);
        }
        self.linked.nearest_reachable(self.brought_in(from)?, point)
    }

    /// Where an agent goes that has no path to a point. That is the nearest free point if it can get there.
    /// If not, a door may yet open, so it takes no one-way link from which it could not come back.
    pub fn nearest_to_wait_at(
        &self,
        from: FloorPoint,
        point: FloorPoint,
    ) -> Result<Vec2, NavError> {
        let beside = self.floor(point.floor)?.nearest_free(point.position)?;
        if self.can_reach(from, point.floor.at(beside))? {
            return Ok(beside);
        }
        self.linked.nearest_with_a_way_back(self.brought_in(from)?, point)
    }

    /// The links of a shortest path. An end outside automatic bounds counts from their edge, which is
    /// exact under L1.
    pub fn links_between(
        &self,
        from: FloorPoint,
        to: FloorPoint,
    ) -> Result<Vec<LinkStep>, NavError> {
        self.linked.links_between([self.brought_in(from)?, self.brought_in(to)?])
    }

    pub fn path(&self, from: FloorPoint, to: FloorPoint) -> Result<NavPath, NavError> {
        let walk = |floor, [from, to]: [Vec2; 2]| self.floor(floor)?.path(from, to);
        let by_links = self.linked.path_by(&self.links_between(from, to)?, [from, to], walk)?;
        // Outside the bounds there may be a way that is shorter than any along their edge.
        let is_outside = self.brought_in(from)? != from || self.brought_in(to)? != to;
        let may_be_shorter = is_outside && from.floor == to.floor && by_links.links().len() > 0;
        let walked =
            may_be_shorter.then(|| self.linked.path_by(&[], [from, to], walk).ok()).flatten();
        Ok(walked.filter(|it| it.length() <= by_links.length()).unwrap_or(by_links))
    }

    /// A shortest path with each leg as the [staircase](SpaceFloor::staircase) that agents walk.
    pub fn staircase(&self, path: &NavPath) -> Result<NavPath, NavError> {
        path.with_legs_redrawn(|floor, leg| self.floor(floor)?.staircase(leg))
    }

    pub fn orient(&self, path: &NavPath) -> Result<NavPath, NavError> {
        path.with_legs_redrawn(|floor, leg| self.floor(floor)?.orient(leg))
    }
}
