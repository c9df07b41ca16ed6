//! [`LinkedMap`]: the shortest ways to a goal from all floors. It holds an ordinary map for each floor, and
//! knows which sites of those maps are the entrances of links.

use std::{fmt, sync::Arc};

use glam::Vec2;

use super::{domain::LinkedDomain, ends::FloorIndex, spread::Origin};
use crate::{
    Floor, FloorPoint, LinkStep, NavError, NavPath, NavPolygon, ShortestPathMap, Site, SiteId,
};

/// The shortest way from every point of every floor to the nearest of some sites.
///
/// It is immutable, `Send` and `Sync`, and clones share it. Its queries take as long as those of a
/// [`ShortestPathMap`], and fail as they do. Of equally near sites, one that takes fewer links wins.
#[derive(Clone)]
pub struct LinkedMap {
    shared: Arc<MapSites>,
    /// In the order of the floors.
    maps: Arc<[ShortestPathMap]>,
}

/// What stays the same when a [`LinkedMap`] is expanded.
struct MapSites {
    domain: LinkedDomain,
    sites: Vec<Site>,
    /// For each floor, what the sites of its map stand for.
    origins: Vec<Vec<Origin>>,
}

impl LinkedDomain {
    /// The map that leads to one point.
    ///
    /// # Errors
    /// If the point is not in free space.
    pub fn map(&self, site: impl Into<FloorPoint>) -> Result<LinkedMap, NavError> {
        self.map_of([site.into()])
    }

    /// The map that leads to the nearest of several sites, each on [its floor](Site::on_floor).
    ///
    /// # Errors
    /// As for [`Domain::map_of`](crate::Domain::map_of).
    pub fn map_of(
        &self,
        sites: impl IntoIterator<Item = impl Into<Site>>,
    ) -> Result<LinkedMap, NavError> {
        let sites: Vec<Site> = sites.into_iter().map(Into::into).collect();
        let (maps, origins): (Vec<_>, _) = self.spread().maps(&sites)?.into_iter().unzip();
        Ok(LinkedMap {
            shared: Arc::new(MapSites { domain: self.clone(), sites, origins }),
            maps: maps.into(),
        })
    }

    /// Everywhere that can be reached from a point at a cost of at most `distance`: a unit's movement
    /// range. Floors that it does not reach are left out.
    ///
    /// # Errors
    /// If the point is not free, or the distance is not finite.
    pub fn range_from(
        &self,
        from: impl Into<FloorPoint>,
        distance: f32,
    ) -> Result<Vec<(Floor, Vec<NavPolygon>)>, NavError> {
        // A map tells the cost to its site. With one-way links turned round, that is the cost from the point.
        let outward = self.reversed().map(from)?;
        let mut ranges = Vec::new();
        for ((floor, _), map) in self.floors().zip(&*outward.maps) {
            // A distance that is not finite goes on to `range`, which reports it.
            if !distance.is_finite() || map.sites().iter().any(|site| site.cost() <= distance) {
                ranges.push((floor, map.subdivision()?.range(distance)?));
            }
        }
        Ok(ranges)
    }
}

impl LinkedMap {
    /// The domain that it was built on.
    pub fn domain(&self) -> &LinkedDomain {
        &self.shared.domain
    }

    /// The sites, as they were given.
    pub fn sites(&self) -> &[Site] {
        &self.shared.sites
    }

    /// One floor's part of it, for batch queries, facets and ranges. That map's sites are those on the
    /// floor, and then the entrances of the links that are worth taking, each with the cost from there on.
    /// So its distances are the true ones, and its paths end at their first link.
    ///
    /// # Errors
    /// [`NavError::UnknownFloor`] if there is no such floor.
    pub fn floor(&self, floor: Floor) -> Result<&ShortestPathMap, NavError> {
        Ok(&self.maps[self.index(floor)?.0])
    }

    /// The length of the shortest path to the nearest site, plus that site's starting cost.
    pub fn distance(&self, point: impl Into<FloorPoint>) -> Result<f32, NavError> {
        let point = point.into();
        self.floor(point.floor)?.distance(point.position)
    }

    /// The site with the least distance.
    pub fn nearest_site(&self, point: impl Into<FloorPoint>) -> Result<SiteId, NavError> {
        Ok(self.ahead(point.into())?.0)
    }

    /// The first link on the way, if there is any.
    pub fn next_link(&self, point: impl Into<FloorPoint>) -> Result<Option<LinkStep>, NavError> {
        Ok(self.ahead(point.into())?.1)
    }

    /// [`ShortestPathMap::next_waypoint`], which on the entrance of a link is its far end.
    pub fn next_waypoint(&self, point: impl Into<FloorPoint>) -> Result<FloorPoint, NavError> {
        let point = point.into();
        let next = point.floor.at(self.floor(point.floor)?.next_waypoint(point.position)?);
        // A floor's map leads no further once the point is on one of its sites, which may be an entrance.
        let link = if next == point { self.next_link(point)? } else { None };
        Ok(link.map_or(next, |link| link.to))
    }

    /// The shortest path from the point to its nearest site.
    pub fn path(&self, point: impl Into<FloorPoint>) -> Result<NavPath, NavError> {
        let point = point.into();
        self.completed(point.floor, self.floor(point.floor)?.path(point.position)?)
    }

    /// A path of one floor's map, with all that follows it.
    pub(crate) fn completed(&self, floor: Floor, first: NavPath) -> Result<NavPath, NavError> {
        let leg_from = |from: FloorPoint| self.floor(from.floor)?.path(from.position);
        first.completed(floor, self.domain().links(), leg_from, |floor, site| {
            self.stands_for(floor, site)
        })
    }

    /// The point of `point`'s floor that is nearest to it by Euclid, among those from which a site can be
    /// reached.
    pub fn nearest_reachable(&self, point: impl Into<FloorPoint>) -> Result<Vec2, NavError> {
        let point = point.into();
        self.floor(point.floor)?.nearest_reachable(point.position)
    }

    /// For each site in order, the points of one floor that it is nearest to, by whatever links.
    ///
    /// # Errors
    /// As for [`ShortestPathMap::subdivision`].
    pub fn regions(&self, floor: Floor) -> Result<Vec<Vec<NavPolygon>>, NavError> {
        let origins = &self.shared.origins[self.index(floor)?.0];
        let subdivision = self.floor(floor)?.subdivision()?;
        Ok(subdivision.regions_of(self.sites().len(), |own| origins[own].site.index()))
    }

    /// The map with every floor [expanded](ShortestPathMap::expand).
    #[must_use]
    pub fn expand(&self) -> Self {
        self.expand_with(true)
    }

    /// [`ShortestPathMap::expand_with`] on every floor.
    pub(crate) fn expand_with(&self, sightlines: bool) -> Self {
        Self {
            shared: self.shared.clone(),
            maps: self.maps.iter().map(|map| map.expand_with(sightlines)).collect(),
        }
    }

    fn index(&self, floor: Floor) -> Result<FloorIndex, NavError> {
        self.domain().0.floors.find(floor)
    }

    fn ahead(&self, point: FloorPoint) -> Result<(SiteId, Option<LinkStep>), NavError> {
        self.stands_for(point.floor, self.floor(point.floor)?.nearest_site(point.position)?)
    }

    /// The true site that a site of one floor's map leads to, and the link that it is the entrance of.
    pub(crate) fn stands_for(
        &self,
        floor: Floor,
        site: SiteId,
    ) -> Result<(SiteId, Option<LinkStep>), NavError> {
        let origin = self.shared.origins[self.index(floor)?.0][site.index()];
        Ok(self.meaning(&origin))
    }

    /// [`Self::stands_for`] for each site of one floor's map.
    pub(crate) fn floor_sites(
        &self,
        floor: Floor,
    ) -> impl Iterator<Item = (SiteId, Option<LinkStep>)> {
        let origins = self.index(floor).map_or(&[][..], |floor| &self.shared.origins[floor.0]);
        origins.iter().map(|origin| self.meaning(origin))
    }

    fn meaning(&self, origin: &Origin) -> (SiteId, Option<LinkStep>) {
        (origin.site, origin.link.map(|(entrance, _)| self.domain().0.ends.step_from(entrance)))
    }
}

impl fmt::Debug for LinkedMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LinkedMap")
            .field("sites", &self.sites().len())
            .field("floors", &self.maps)
            .finish_non_exhaustive()
    }
}
