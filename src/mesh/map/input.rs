//! What a map was built from: its domain and its sites. Both kinds of front answer queries with the help of this.

use glam::Vec2;

use super::{choice::Choice, search::wavefront::Seed};
use crate::{
    Domain, NavError,
    base::site::Site,
    mesh::locate::{Lookup, space::Place},
};

#[derive(Clone)]
pub(super) struct MapInput {
    pub(super) domain: Domain,
    pub(super) sites: Vec<Site>,
    /// One for each site, in the same order.
    pub(super) seeds: Vec<Seed>,
    /// How a query finds its triangle. An expanded map promises O(log n), so it needs the bounded lookup.
    pub(super) lookup: Lookup,
}

impl MapInput {
    pub(super) fn new(domain: &Domain, mut sites: Vec<Site>, seeds: Vec<Seed>) -> Self {
        // With tile moves, a site may be on a free tile but outside free space. Paths end at the free point that
        // the site counts as, which is called its footing.
        for site in &mut sites {
            if let Some(footing) = domain.space().footing_in_world(site.position()) {
                *site = Site::new(footing).with_cost(site.cost()).on_floor(site.floor());
            }
        }
        Self { domain: domain.clone(), sites, seeds, lookup: Lookup::Walk }
    }

    #[inline]
    pub(super) fn place(&self, point: Vec2) -> Result<Place, NavError> {
        self.domain.space().place(point, self.lookup)
    }

    /// [`Self::place`] for a walker, who may have drifted a little into a wall.
    #[inline]
    pub(super) fn place_walker(&self, point: Vec2) -> Result<Place, NavError> {
        self.domain.space().place_walker(point, self.lookup)
    }

    /// The position of the site that a chosen route ends at.
    #[inline]
    pub(super) fn site_position(&self, choice: Choice) -> Vec2 {
        self.sites[choice.site as usize].position()
    }

    /// The place of the site that a chosen route ends at.
    #[inline]
    pub(super) fn site_place(&self, choice: Choice) -> &Place {
        &self.seeds[choice.site as usize].place
    }

    /// A chosen route's length as queries report it.
    #[inline]
    pub(super) fn distance(&self, choice: Choice) -> f32 {
        self.in_units(choice.length, choice.site) as f32
    }

    /// A label's length as a distance in the world, with the site's own starting cost.
    #[inline]
    pub(super) fn in_units(&self, length: f64, site: u32) -> f64 {
        // A seed's cost only ranks it among the other seeds, so the site's true cost takes its place.
        let travelled = (length - self.seeds[site as usize].cost).max(0.0);
        self.domain.space().lattice.units(travelled) + f64::from(self.sites[site as usize].cost())
    }

    /// Finds the place of a walker, and asks `waypoint_at` where to go from there.
    #[inline]
    pub(super) fn next_waypoint(
        &self,
        point: Vec2,
        waypoint_at: impl Fn(&Place) -> Result<Vec2, NavError>,
    ) -> Result<Vec2, NavError> {
        match self.place_walker(point) {
            Ok(place) => waypoint_at(&place),
            Err(cause) => self.waypoint_from_rim(point, waypoint_at).unwrap_or(Err(cause)),
        }
    }

    /// The waypoint of a point outside free space. `None` unless the point is on a free tile.
    #[cold]
    fn waypoint_from_rim(
        &self,
        point: Vec2,
        waypoint_at: impl Fn(&Place) -> Result<Vec2, NavError>,
    ) -> Option<Result<Vec2, NavError>> {
        let space = self.domain.space();
        let footing = space.footing(space.to_steps(point).ok()?, self.lookup)?;
        // From far off its footing a straight line might cross a blocked tile, so the walker goes there first.
        Some(waypoint_at(&footing).map(|next| space.far_footing(point).unwrap_or(next)))
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.sites[..]) + size_of_val(&self.seeds[..])
    }
}
