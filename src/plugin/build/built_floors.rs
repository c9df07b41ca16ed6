//! One build of a whole area: each floor, and the links between them.

use std::sync::Arc;

use bevy::prelude::*;

use super::BuiltArea;
use crate::{
    BuildError, Floor, FloorPoint, Link, LinkStep, LinkedDomain, NavError, NavPath,
    plugin::sync::Request,
};

/// An area's links in world space, in an order that does not depend on how they were spawned. Those that
/// are switched off have an infinite cost.
pub type AreaLinks = Arc<[(Entity, Link)]>;

/// A link, and the direction in which an agent means to cross it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entrance {
    pub link: Entity,
    /// Whether that is from its second end to its first.
    pub is_backward: bool,
}

#[derive(Debug)]
pub struct BuiltFloors {
    /// By rising number. The ground floor is always among them.
    pub floors: Vec<(Floor, Arc<BuiltArea>)>,
    pub links: AreaLinks,
    pub linked: LinkedDomain,
}

impl BuiltFloors {
    pub fn new(floors: Vec<(Floor, Arc<BuiltArea>)>, links: AreaLinks) -> Result<Self, BuildError> {
        let domains = floors.iter().map(|(floor, built)| (*floor, built.domain.clone()));
        Ok(Self { linked: LinkedDomain::new(domains, links.iter().map(|it| it.1))?, floors, links })
    }

    #[inline]
    pub fn floor(&self, floor: Floor) -> Result<&Arc<BuiltArea>, NavError> {
        let index = self.floors.binary_search_by_key(&floor, |it| it.0);
        index.map(|index| &self.floors[index].1).or(Err(NavError::UnknownFloor))
    }

    pub fn all(&self) -> impl Iterator<Item = &Arc<BuiltArea>> {
        self.floors.iter().map(|(_, built)| built)
    }

    /// Whether a map can be built for these sites without a new floor or wider bounds.
    pub fn holds(&self, request: &Request) -> bool {
        request.floors().all(|floor| self.floor(floor).is_ok())
            && self.all().all(|built| built.holds(request.bounds()))
    }

    /// Whether it differs from an earlier build in its links alone.
    pub fn has_floors_of(&self, earlier: &Self) -> bool {
        self.all().map(Arc::as_ptr).eq(earlier.all().map(Arc::as_ptr))
    }

    pub fn entrance(&self, step: LinkStep) -> Entrance {
        let (entity, link) = self.links[step.link.index()];
        Entrance { link: entity, is_backward: step.from != link.ends()[0] }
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

    pub fn orient(&self, path: &NavPath) -> Result<NavPath, NavError> {
        path.with_legs_redrawn(|floor, leg| self.floor(floor)?.orient(leg))
    }
}
