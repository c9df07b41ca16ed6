//! One floor's part of a goal's map, and the waypoints that agents take from it.

use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicBool, Ordering},
};

use bevy::prelude::*;

use super::{BuiltArea, Entrance, Outline};
use crate::{
    NavError, NavPath, ShortestPathMap, Subdivision,
    mesh::locate::{Lookup, space::Place},
    plugin::sync::{Request, WantedSite},
};

/// Its distances are the true ones, and its paths end at their first link.
#[derive(Debug)]
pub struct GoalMap {
    pub built: Arc<BuiltArea>,
    pub request: Arc<Request>,
    map: Result<ShortestPathMap, NavError>,
    /// `map` as it was before any expansion, which may choose otherwise among equally short paths. Whole
    /// paths come from this one, so that the moment when an expansion lands does not change them.
    unexpanded: Result<ShortestPathMap, NavError>,
    /// For each of the map's sites, what it stands for.
    pub sites: Vec<MappedSite>,
    /// Whether no site has a shortfall or is the entrance of a link.
    pub is_plain: bool,
    /// See [`Self::is_short_lived`]. All floors share it, and so does the map to the sides.
    short_lived: Arc<AtomicBool>,
    subdivision: OnceLock<Result<Subdivision, NavError>>,
}

/// A site this many times as far beyond a corner as the agent is before it lies in much the same direction
/// from both. An agent that came to see such a site would gain little by heading straight for it.
const LEGS_TO_A_FAR_SITE: f32 = 2.0;

#[derive(Clone, Debug)]
pub struct MappedSite {
    pub wanted: WantedSite,
    /// Where the map has it.
    pub position: Vec2,
    /// Why the site was moved to the nearest free point, if it was.
    pub shortfall: Option<NavError>,
    /// The building that it is one point of, in a map for agents.
    pub outline: Option<Arc<Outline>>,
    /// The link that it is the entrance of. The entity and the shortfall are then those of the site beyond.
    pub entrance: Option<Entrance>,
}

impl GoalMap {
    pub(super) fn new(
        built: Arc<BuiltArea>,
        request: Arc<Request>,
        map: Result<ShortestPathMap, NavError>,
        sites: Vec<MappedSite>,
        short_lived: Arc<AtomicBool>,
    ) -> Self {
        Self {
            is_plain: sites.iter().all(|site| site.shortfall.is_none() && site.entrance.is_none()),
            subdivision: OnceLock::new(),
            built,
            request,
            unexpanded: map.clone(),
            map,
            sites,
            short_lived,
        }
    }

    /// The same floor of an expansion of the map.
    pub(super) fn with_map(&self, map: Result<ShortestPathMap, NavError>) -> Self {
        let (built, request, sites) =
            (self.built.clone(), self.request.clone(), self.sites.clone());
        Self {
            subdivision: self.subdivision.clone(),
            unexpanded: self.unexpanded.clone(),
            ..Self::new(built, request, map, sites, self.short_lived.clone())
        }
    }

    /// Whether it follows hard on another, and so will likely be replaced as soon. Working out whole
    /// walks on such a map would cost far more than the few steps that agents take on it.
    pub fn is_short_lived(&self) -> bool {
        self.short_lived.load(Ordering::Relaxed)
    }

    pub fn map(&self) -> Result<&ShortestPathMap, NavError> {
        self.map.as_ref().map_err(|&cause| cause)
    }

    pub fn subdivision(&self) -> Result<&Subdivision, NavError> {
        let map = self.map()?;
        self.subdivision.get_or_init(|| map.subdivision()).as_ref().map_err(|&cause| cause)
    }

    pub fn distance(&self, point: Vec2) -> Result<f32, NavError> {
        match self.built.outside(point) {
            None => self.map()?.distance(point),
            Some(open) => open.distance(&self.built, self.map()?, point),
        }
    }

    pub fn next_waypoint(&self, point: Vec2) -> Result<Vec2, NavError> {
        match self.built.outside(point) {
            None => self.map()?.next_waypoint(point),
            Some(_) => Ok(self.path(point)?.points()[1]),
        }
    }

    /// The waypoint that an agent at this point walks to: the last corner in sight, however far on.
    /// On a short-lived map it looks only as far as `next_waypoint` does.
    pub fn walking_waypoint(&self, point: Vec2) -> Result<Vec2, NavError> {
        match self.built.outside(point) {
            None if !self.is_short_lived() => self.map()?.walking_waypoint(point),
            _ => self.next_waypoint(point),
        }
    }

    /// Whether an agent that walks from a point to a corner in sight may keep that corner. While one map
    /// follows hard on another it does so if the corner still lies on a shortest way, unless the site
    /// is near and the map leads straight there. It looked for a detour when it chose the corner.
    ///
    /// `beyond` gives [`Self::distance_and_site`] for the corner, which the caller may know a quick way to.
    pub fn keeps(
        &self,
        from: Vec2,
        corner: Vec2,
        beyond: impl FnOnce() -> Option<(f64, Vec2)>,
    ) -> bool {
        let is_asked = self.is_short_lived() && self.built.outside(from).is_none();
        let (Ok(map), Some((beyond, site))) = (self.map(), is_asked.then(beyond).flatten()) else {
            return false;
        };
        let through = self.built.leg_cost(from, corner) + beyond;
        let ties = || map.distance(from).is_ok_and(|least| self.built.ties(through, least.into()));
        let is_far = corner.distance(site) >= LEGS_TO_A_FAR_SITE * from.distance(corner);
        (self.is_straight(from, through) || ties())
            && (is_far || matches!(map.first_corner(from), Ok(Some(_))))
    }

    /// Whether a way of this length is as short as the straight line to a lone site, so that none is
    /// shorter. Under L1 most ways among small obstacles are.
    pub fn is_straight(&self, from: Vec2, length: f64) -> bool {
        let Ok([site]) = self.map().map(ShortestPathMap::sites) else { return false };
        let straight = self.built.length(from, site.position()) + f64::from(site.cost());
        !self.built.domain.has_costs() && self.built.ties(length, straight)
    }

    /// A place's distance, and where its nearest site is.
    pub(crate) fn distance_and_site(&self, place: &Place) -> Option<(f64, Vec2)> {
        let (distance, site) = self.map().ok()?.distance_and_site(place).ok()?;
        Some((distance, self.sites[site].position))
    }

    /// Where a free point within the bounds lies among the triangles, for any map of the same build.
    pub(crate) fn place(&self, point: Vec2) -> Option<Place> {
        let place = || self.built.domain.space().place_walker(point, Lookup::Bounded).ok();
        self.built.outside(point).is_none().then(place)?
    }

    pub fn path(&self, point: Vec2) -> Result<NavPath, NavError> {
        let map = self.unexpanded.as_ref().map_err(|&cause| cause)?;
        match self.built.outside(point) {
            None => map.path(point),
            Some(open) => open.path(&self.built, map, point),
        }
    }

    pub fn nearest_site(&self, point: Vec2) -> Result<&MappedSite, NavError> {
        Ok(&self.sites[self.nearest_site_index(point)?])
    }

    pub fn nearest_site_index(&self, point: Vec2) -> Result<usize, NavError> {
        let site = match self.built.outside(point) {
            None => self.map()?.nearest_site(point)?,
            Some(_) => self.path(point)?.site().ok_or(NavError::Unreachable)?,
        };
        Ok(site.index())
    }
}

/// A hash of a point that is the same on every run.
pub fn scatter(position: Vec2) -> u16 {
    let bits = u64::from(position.x.to_bits()) << 32 | u64::from(position.y.to_bits());
    let mix = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mix(mix(bits)) >> 48) as u16
}
