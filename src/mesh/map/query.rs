//! A goal's map, and the public queries that it answers. The map's [`Front`] does the work of each query.

use std::{fmt, sync::Arc};

use glam::Vec2;

use super::{
    choice::Choice,
    front::Front,
    input::MapInput,
    plain::front::PlainFront,
    search::{seeds, wavefront::Seed},
};
use crate::{
    Domain, NavError, NavPath,
    base::site::{Site, SiteId},
    mesh::locate::{Lookup, space::Place},
};

/// The shortest way from every point to the nearest of some sites.
///
/// It is immutable, `Send` and `Sync`, and clones share it. Its size follows the domain's
/// junctions, not its vertices. Where several sites are equally near, the first wins.
///
/// - One point: [`distance`](Self::distance), [`nearest_site`](Self::nearest_site),
///   [`next_waypoint`](Self::next_waypoint), [`path`](Self::path),
///   [`nearest_reachable`](Self::nearest_reachable)
/// - Many points: [`distances`](Self::distances), [`next_waypoints`](Self::next_waypoints)
/// - Faster waypoints: [`expand`](Self::expand)
/// - Cells, Voronoi regions and ranges: [`subdivision`](Self::subdivision)
///
/// A query fails with [`NavError::Unreachable`] if no path leads to a site, and with the cause if
/// the point is not free.
///
/// ```
/// use bevy_l1_path::{Bounds, Domain, glam::vec2};
///
/// let domain = Domain::builder(Bounds::new(vec2(0.0, 0.0), vec2(10.0, 10.0)))
///     .obstacle(Bounds::new(vec2(4.0, 0.0), vec2(6.0, 8.0)))
///     .build()?;
/// let exits = domain.map_of([vec2(9.0, 1.0), vec2(9.0, 9.0)])?;
/// let here = vec2(1.0, 1.0);
/// assert_eq!(exits.nearest_site(here)?.index(), 1);
/// assert_eq!(exits.distance(here)?, 16.0);
/// assert_eq!(exits.next_waypoint(here)?, vec2(4.0, 8.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct ShortestPathMap(Arc<MapData>);

struct MapData {
    input: MapInput,
    front: Front,
    is_expanded: bool,
}

/// The size of a [`ShortestPathMap`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MapStats {
    /// Routes that the wavefront stored. Those that it stored together count as one.
    pub labels: usize,
    /// Entries in the tree of roots: none before expanding.
    pub roots: usize,
    /// Memory held, without the domain's.
    pub bytes: usize,
}

impl Domain {
    /// The shortest path map of one site.
    ///
    /// # Errors
    /// If the site is not in free space.
    pub fn map(&self, site: Vec2) -> Result<ShortestPathMap, NavError> {
        self.map_of([site])
    }

    /// The map that leads to the nearest of several sites: their geodesic Voronoi diagram. Without
    /// sites, every point is unreachable.
    ///
    /// # Errors
    /// If a site is not in free space or its cost is not finite, or the map needs too many labels.
    pub fn map_of(
        &self,
        sites: impl IntoIterator<Item = impl Into<Site>>,
    ) -> Result<ShortestPathMap, NavError> {
        ShortestPathMap::new(self, sites.into_iter().map(Into::into).collect(), true)
    }
}

impl ShortestPathMap {
    fn new(domain: &Domain, sites: Vec<Site>, may_bundle: bool) -> Result<Self, NavError> {
        let seeds = seeds::seeds(domain, &sites)?;
        Self::from_seeds(domain, sites, seeds, may_bundle)
    }

    /// Runs a wavefront from seeds, of which each site has one. Without `may_bundle`, every route gets labels of its
    /// own.
    pub(super) fn from_seeds(
        domain: &Domain,
        sites: Vec<Site>,
        seeds: Vec<Seed>,
        may_bundle: bool,
    ) -> Result<Self, NavError> {
        let front = Front::over_junctions(domain, &seeds, may_bundle)?;
        Ok(Self::from_front(domain, sites, seeds, front))
    }

    /// The map of a wavefront that has already run from these seeds.
    pub(super) fn from_front(
        domain: &Domain,
        sites: Vec<Site>,
        seeds: Vec<Seed>,
        front: Front,
    ) -> Self {
        let input = MapInput::new(domain, sites, seeds);
        Self(Arc::new(MapData { input, front, is_expanded: false }))
    }

    /// The domain that it was built on.
    pub fn domain(&self) -> &Domain {
        &self.input().domain
    }

    /// The sites, as they were given. With [tile moves](Domain::on_tiles), one on a free tile but outside free
    /// space is moved to the point that it counts as.
    pub fn sites(&self) -> &[Site] {
        &self.input().sites
    }

    /// Counts and memory.
    pub fn stats(&self) -> MapStats {
        let roots = self.front().as_plain().and_then(PlainFront::roots);
        MapStats {
            labels: self.front().route_count(),
            roots: roots.map_or(0, |roots| roots.len()),
            bytes: size_of::<MapData>() + self.input().bytes() + self.front().bytes(),
        }
    }

    /// Whether both are clones of one build.
    pub fn ptr_eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The length of the shortest path to the nearest site, plus that site's starting cost.
    pub fn distance(&self, point: Vec2) -> Result<f32, NavError> {
        let choice = self.choose(&self.input().place(point)?)?;
        Ok(self.input().distance(choice))
    }

    /// The site with the least distance.
    pub fn nearest_site(&self, point: Vec2) -> Result<SiteId, NavError> {
        Ok(SiteId(self.choose(&self.input().place(point)?)?.site))
    }

    /// The next corner on the way, never the one stood on, or the site once it is in sight. Among
    /// costs it may also be the place where the way enters other ground.
    ///
    /// It is the second point of [`path`](Self::path), unless a shortcut lies more than 16 corners or
    /// 512 triangles ahead. It is then an earlier corner of an equally short path.
    ///
    /// A walker who adds up `f32` steps along a slanted wall can drift into it. This query alone
    /// forgives that, up to a ten-thousandth of the scene's size.
    pub fn next_waypoint(&self, point: Vec2) -> Result<Vec2, NavError> {
        self.front().next_waypoint(self.input(), point)
    }

    /// [`next_waypoint`](Self::next_waypoint) without its limit on looking ahead. A walk that asks
    /// again at each answer has no detour.
    ///
    /// On a corner that any walker has headed for, it is one look-up. The first walker along a route
    /// pays a waypoint query and a look ahead for each of its corners.
    pub(crate) fn walking_waypoint(&self, point: Vec2) -> Result<Vec2, NavError> {
        self.front().walking_waypoint(self.input(), point)
    }

    /// The first corner on a walker's route, with no test for a detour. `None` if the route goes straight to
    /// the site.
    pub(crate) fn first_corner(&self, point: Vec2) -> Result<Option<Vec2>, NavError> {
        self.front().first_corner(self.input(), point)
    }

    /// A place's distance, and the index of its nearest site, for the price of one query.
    pub(crate) fn distance_and_site(&self, place: &Place) -> Result<(f64, usize), NavError> {
        let choice = self.choose(place)?;
        Ok((self.input().in_units(choice.length, choice.site), choice.site as usize))
    }

    /// The shortest path from the point to its nearest site. No corner of it sees a later one, except
    /// along the path itself.
    pub fn path(&self, point: Vec2) -> Result<NavPath, NavError> {
        Ok(self.domain().by_far_footings(self.front().path(self.input(), point)?))
    }

    /// Replaces the contents of `out` with each point's [`distance`](Self::distance). From a few thousand
    /// points on that is faster than single calls, and it allocates.
    pub fn distances(&self, points: &[Vec2], out: &mut Vec<Result<f32, NavError>>) {
        self.front().distances(self.input(), points, out);
    }

    /// Replaces the contents of `out` with each point's [`next_waypoint`](Self::next_waypoint). From a few
    /// thousand points on that is faster than single calls, and it allocates.
    pub fn next_waypoints(&self, points: &[Vec2], out: &mut Vec<Result<Vec2, NavError>>) {
        self.front().next_waypoints(self.input(), points, out);
    }

    /// The point nearest to `point` by Euclid from which a site can be reached.
    pub fn nearest_reachable(&self, point: Vec2) -> Result<Vec2, NavError> {
        let space = self.domain().space();
        // A component is a part of free space that no path leaves, so only those with a site will do.
        let homes: rustc_hash::FxHashSet<_> = self
            .input()
            .seeds
            .iter()
            .map(|seed| space.mesh.component(seed.place.triangle))
            .collect();
        space.nearest(point, |component| homes.contains(&component))
    }

    /// The full shortest path map, with the same lengths. It finds a waypoint in O(log n), and a
    /// path of k corners in O(log n + k) plus its test for detours. Its time and memory follow the
    /// domain's vertices.
    ///
    /// Routes that run side by side through a bay or a canal are stored together, so m of them among
    /// n vertices cost about n + m log n. Among costs, expanding only spares a query its climb to the
    /// junctions.
    #[must_use]
    pub fn expand(&self) -> Self {
        self.expand_with(true)
    }

    /// [`Self::expand`], with or without sightlines. Those take much of its time, and only waypoint queries read
    /// them.
    pub(crate) fn expand_with(&self, sightlines: bool) -> Self {
        self.try_expand(sightlines).unwrap_or_else(|_| self.clone())
    }

    /// Whether this map is the full one that [`expand`](Self::expand) builds. If that would have passed the [limit
    /// on labels](crate::base::limits::MAX_LABELS), `expand` returns a map that is not expanded, which gives the
    /// same answers more slowly.
    pub fn is_expanded(&self) -> bool {
        self.0.is_expanded
    }

    /// The expanded map of the same sites in which every route has labels, as facets need it.
    /// `domain` is this map's own, or another with the same free space.
    pub(super) fn try_expand_unbundled(&self, domain: &Domain) -> Result<Self, NavError> {
        let has_bundles = self.front().as_plain().is_some_and(PlainFront::has_bundles);
        if domain.ptr_eq(self.domain()) && !has_bundles {
            return self.try_expand(false);
        }
        Self::new(domain, self.sites().to_vec(), false)?.try_expand(false)
    }

    fn try_expand(&self, sightlines: bool) -> Result<Self, NavError> {
        if self.is_expanded() {
            return Ok(self.clone());
        }
        let front = self.front().expand(self.input(), sightlines)?;
        // A domain builds these two tables on first use. Building them now spares the first waypoint query.
        self.domain().space().bound_lookups();
        self.domain().prepare_for_paths();
        let input = MapInput { lookup: Lookup::Bounded, ..self.input().clone() };
        Ok(Self(Arc::new(MapData { input, front, is_expanded: true })))
    }

    #[inline]
    pub(super) fn input(&self) -> &MapInput {
        &self.0.input
    }

    #[inline]
    pub(super) fn front(&self) -> &Front {
        &self.0.front
    }

    /// The shortest route to a place.
    #[inline]
    pub(super) fn choose(&self, place: &Place) -> Result<Choice, NavError> {
        self.front().choose(self.input(), place)
    }
}

impl fmt::Debug for ShortestPathMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShortestPathMap")
            .field("sites", &self.sites().len())
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
