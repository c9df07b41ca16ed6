//! One floor's part of a [`Field`](super::Field), and the waypoints that agents take from it.

use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicBool, Ordering},
};

use glam::Vec2;

use super::FieldSite;
use crate::{
    NavError, NavPath, ShortestPathMap, Subdivision,
    mesh::locate::{Lookup, space::Place},
    nav::{
        FieldRequest, SpaceFloor,
        engines::{ByEngine, FloorMap, on_either},
    },
};

/// A free point that remembers where it lies, for any field of the same space. Finding that is half the cost of
/// a distance.
#[derive(Clone, Copy)]
pub struct Located(ByEngine<Place, Vec2>);

/// Its distances are the true ones, and its paths end at their first link.
#[derive(Debug)]
pub struct FieldFloor {
    pub space: Arc<SpaceFloor>,
    pub request: Arc<FieldRequest>,
    map: Result<FloorMap, NavError>,
    /// `map` as it was before any expansion, which may choose otherwise among equally short paths. Whole
    /// paths come from this one, so that the moment when an expansion lands does not change them.
    unexpanded: Result<FloorMap, NavError>,
    /// For each of the map's sites, what it stands for.
    pub sites: Vec<FieldSite>,
    /// Whether no site has a shortfall or is the entrance of a link.
    pub is_plain: bool,
    /// See [`Self::is_short_lived`]. All floors share it, and so does the map to the sides.
    short_lived: Arc<AtomicBool>,
    subdivision: OnceLock<Result<Subdivision, NavError>>,
}

/// A site this many times as far beyond a corner as the agent is before it lies in much the same direction
/// from both. An agent that came to see such a site would gain little by heading straight for it.
const LEGS_TO_A_FAR_SITE: f32 = 2.0;

impl FieldFloor {
    pub(super) fn new(
        space: Arc<SpaceFloor>,
        request: Arc<FieldRequest>,
        map: Result<FloorMap, NavError>,
        sites: Vec<FieldSite>,
        short_lived: Arc<AtomicBool>,
    ) -> Self {
        Self {
            is_plain: sites.iter().all(|site| site.shortfall.is_none() && site.entrance.is_none()),
            subdivision: OnceLock::new(),
            space,
            request,
            unexpanded: map.clone(),
            map,
            sites,
            short_lived,
        }
    }

    /// The same floor of an expansion of the map.
    pub(super) fn with_map(&self, map: Result<FloorMap, NavError>) -> Self {
        let space = self.space.clone();
        let request = self.request.clone();
        let sites = self.sites.clone();
        Self {
            subdivision: self.subdivision.clone(),
            unexpanded: self.unexpanded.clone(),
            ..Self::new(space, request, map, sites, self.short_lived.clone())
        }
    }

    /// Whether it follows hard on another, and so will likely be replaced as soon. Working out whole
    /// walks on such a map would cost far more than the few steps that agents take on it.
    pub fn is_short_lived(&self) -> bool {
        self.short_lived.load(Ordering::Relaxed)
    }

    pub(super) fn map(&self) -> Result<&FloorMap, NavError> {
        self.map.as_ref().map_err(|&cause| cause)
    }

    /// Whether it has been [expanded](super::Field::expanded), and so may break ties otherwise than before.
    pub fn is_expanded(&self) -> Result<bool, NavError> {
        Ok(self.map()?.mesh().is_some_and(ShortestPathMap::is_expanded))
    }

    /// The map on which ways from outside automatic bounds end. Only the mesh has such bounds.
    fn mesh(&self) -> Result<&ShortestPathMap, NavError> {
        self.map()?.mesh().ok_or(NavError::OutOfBounds)
    }

    pub(super) fn subdivision(&self) -> Result<&Subdivision, NavError> {
        let map = self.map()?;
        let build = || match map {
            FloorMap::Mesh(map) => map.subdivision(),
            FloorMap::Tiles(field) => {
                self.space.mesh()?.map_of(field.sites().iter().copied())?.subdivision()
            }
        };
        self.subdivision.get_or_init(build).as_ref().map_err(|&cause| cause)
    }

    pub fn distance(&self, point: Vec2) -> Result<f32, NavError> {
        match self.space.outside(point) {
            None => on_either!(self.map()?, it => it.distance(point)),
            Some(open) => open.distance(&self.space, self.mesh()?, point),
        }
    }

    pub fn next_waypoint(&self, point: Vec2) -> Result<Vec2, NavError> {
        match self.space.outside(point) {
            None => on_either!(self.map()?, it => it.next_waypoint(point)),
            Some(_) => Ok(self.path(point)?.points()[1]),
        }
    }

    /// The neighbour of a tile's centre that its way goes on to. `None` where a way ends, and on the mesh.
    pub fn next_tile(&self, center: Vec2) -> Option<Vec2> {
        self.map().ok()?.tiles()?.next_tile(center)
    }

    /// The waypoint that an agent at this point walks to: the last corner in sight, however far on.
    /// On a short-lived map it looks only as far as `next_waypoint` does.
    pub fn walking_waypoint(&self, point: Vec2) -> Result<Vec2, NavError> {
        match (self.space.outside(point), self.map()?) {
            (None, FloorMap::Mesh(map)) if !self.is_short_lived() => map.walking_waypoint(point),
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
        let is_asked = self.is_short_lived() && self.space.outside(from).is_none();
        let (Ok(map), Some((beyond, site))) = (self.map(), is_asked.then(beyond).flatten()) else {
            return false;
        };
        let through = self.space.leg_cost(from, corner) + beyond;
        let ties = || self.distance(from).is_ok_and(|least| self.space.ties(through, least.into()));
        let is_far = corner.distance(site) >= LEGS_TO_A_FAR_SITE * from.distance(corner);
        (self.is_straight(from, through) || ties()) && (is_far || map.has_a_corner(from, site))
    }

    /// Whether the way through an old waypoint is as good as the field's way through `new`. It is not if it only leads
    /// on to `new`, or if the field's way is less than `worth_a_change` times as long by Euclid.
    pub fn is_as_good_a_waypoint(
        &self,
        at: Vec2,
        [old, new]: [Vec2; 2],
        worth_a_change: f32,
    ) -> Result<bool, NavError> {
        let space = &*self.space;
        let through_old = space.leg_cost(at, old) + f64::from(self.distance(old)?);
        let is_as_short = || -> Result<bool, NavError> {
            let old_length = at.distance(old) + self.path(old)?.euclidean_length();
            Ok(self.path(at)?.euclidean_length() >= worth_a_change * old_length)
        };
        // Among tiles a whole path takes a step for each tile, which is too dear for every agent after every edit.
        Ok(space.ties(through_old, self.distance(at)?.into())
            && self.walking_waypoint(old)? != new
            && space.sees(at, old)
            && (space.engine.tiles().is_some() || is_as_short()?))
    }

    /// Whether a way of this length is as short as the straight line to a lone site, so that none is
    /// shorter. Under L1 most ways among small obstacles are.
    pub fn is_straight(&self, from: Vec2, length: f64) -> bool {
        let Ok([site]) = self.map().map(FloorMap::sites) else { return false };
        let straight = self.space.length(from, site.position()) + f64::from(site.cost());
        self.space.terrain().is_none() && self.space.ties(length, straight)
    }

    /// A point's distance, and where its nearest site is.
    pub fn distance_and_site(&self, Located(place): &Located) -> Option<(f64, Vec2)> {
        let (distance, site) = match (self.map().ok()?, place) {
            (ByEngine::Mesh(map), ByEngine::Mesh(place)) => map.distance_and_site(place).ok()?,
            (ByEngine::Tiles(field), &ByEngine::Tiles(point)) => {
                field.distance_and_site(point).ok()?
            }
            _ => return None,
        };
        Some((distance, self.sites[site].position))
    }

    /// `None` unless the point is free, and within what was built.
    pub fn locate(&self, point: Vec2) -> Option<Located> {
        let place = || match &self.space.engine {
            ByEngine::Mesh(domain) => {
                domain.space().place_walker(point, Lookup::Bounded).ok().map(ByEngine::Mesh)
            }
            ByEngine::Tiles(tiles) => tiles.check(point).ok().map(|()| ByEngine::Tiles(point)),
        };
        self.space.outside(point).is_none().then(place)?.map(Located)
    }

    pub fn path(&self, point: Vec2) -> Result<NavPath, NavError> {
        let map = self.unexpanded.as_ref().map_err(|&cause| cause)?;
        match self.space.outside(point) {
            None => on_either!(map, it => it.path(point)),
            Some(open) => open.path(&self.space, map.mesh().ok_or(NavError::OutOfBounds)?, point),
        }
    }

    /// About how long the way from a point to its site is in the world, given what it costs. Among costs it is
    /// taken to run over the site's own ground, which is right near the site, where bodies gather by it.
    pub fn length_to(&self, site: &FieldSite, from: Vec2, cost: f32) -> Option<f32> {
        let length = (cost - site.wanted.cost) * self.space.reach_of_a_unit;
        let Some(terrain) = self.space.terrain() else { return Some(length) };
        Some((length / terrain.cost_at(site.position)?).max(from.distance(site.position)))
    }

    pub fn nearest_site(&self, point: Vec2) -> Result<&FieldSite, NavError> {
        Ok(&self.sites[self.nearest_site_index(point)?])
    }

    pub fn nearest_site_index(&self, point: Vec2) -> Result<usize, NavError> {
        let site = match self.space.outside(point) {
            None => on_either!(self.map()?, it => it.nearest_site(point))?,
            Some(_) => self.path(point)?.site().ok_or(NavError::Unreachable)?,
        };
        Ok(site.index())
    }
}
