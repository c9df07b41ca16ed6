//! A goal's map, and the queries that it answers.

use std::{fmt, sync::Arc};

use glam::Vec2;

use super::{
    cost_front::CostFront,
    front::{Choice, Front, Wavefront},
    path::{roots::Roots, sightlines::Sightlines, steps::Steps, straighten::Stops},
    search::{seeds, wavefront::Seed},
    walks::Walks,
};
use crate::{
    Domain, NavError, NavPath,
    base::site::{Site, SiteId},
    mesh::{
        domain::cores::with_cores,
        locate::{Lookup, space::Place},
    },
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
pub struct ShortestPathMap(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub(super) domain: Domain,
    pub(super) sites: Vec<Site>,
    pub(super) seeds: Vec<Seed>,
    pub(super) front: Box<dyn Front>,
    is_expanded: bool,
    /// Present once expanded, unless the domain has costs.
    pub(super) roots: Option<Roots>,
    /// Most maps that have roots also have these.
    pub(super) sightlines: Option<Sightlines>,
    pub(super) walks: Walks,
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

    pub(super) fn from_seeds(
        domain: &Domain,
        sites: Vec<Site>,
        seeds: Vec<Seed>,
        may_bundle: bool,
    ) -> Result<Self, NavError> {
        let front = with_cores!(domain.cores(), cores => match domain.has_costs() {
            true => CostFront::over_junctions(domain, cores, &seeds),
            false => Wavefront::over_junctions(domain, cores, &seeds, may_bundle),
        })?;
        Ok(Self::from_front(domain, sites, seeds, front))
    }

    pub(super) fn from_front(
        domain: &Domain,
        mut sites: Vec<Site>,
        seeds: Vec<Seed>,
        front: Box<dyn Front>,
    ) -> Self {
        for site in &mut sites {
            if let Some(footing) = domain.space().footing_in_world(site.position()) {
                *site = Site::new(footing).with_cost(site.cost()).on_floor(site.floor());
            }
        }
        let domain = domain.clone();
        let walks = Walks::default();
        Self(Arc::new(Shared {
            domain,
            sites,
            seeds,
            front,
            is_expanded: false,
            roots: None,
            sightlines: None,
            walks,
        }))
    }

    /// The domain that it was built on.
    pub fn domain(&self) -> &Domain {
        &self.0.domain
    }

    /// The sites, as they were given. With [tile moves](Domain::on_tiles), one on a free tile but outside free
    /// space is moved to the point that it counts as.
    pub fn sites(&self) -> &[Site] {
        &self.0.sites
    }

    /// Counts and memory.
    pub fn stats(&self) -> MapStats {
        let Shared { sites, seeds, front, roots, sightlines, .. } = &*self.0;
        let own = size_of::<Shared>()
            + sightlines.as_ref().map_or(0, Sightlines::bytes)
            + size_of_val(&sites[..])
            + size_of_val(&seeds[..]);
        MapStats {
            labels: front.states().len() + front.bundle_count(),
            roots: roots.as_ref().map_or(0, Roots::len),
            bytes: own + front.bytes() + roots.as_ref().map_or(0, Roots::bytes),
        }
    }

    /// Whether both are clones of one build.
    pub fn ptr_eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The length of the shortest path to the nearest site, plus that site's starting cost.
    pub fn distance(&self, point: Vec2) -> Result<f32, NavError> {
        self.distance_at(&self.place(point)?)
    }

    #[inline]
    pub(super) fn distance_at(&self, place: &Place) -> Result<f32, NavError> {
        let choice = self.choose(place)?;
        Ok(self.in_units(choice.length, choice.site) as f32)
    }

    /// The site with the least distance.
    pub fn nearest_site(&self, point: Vec2) -> Result<SiteId, NavError> {
        Ok(SiteId(self.choose(&self.place(point)?)?.site))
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
        match self.place_walker(point) {
            Ok(place) => self.waypoint_at(&place),
            Err(cause) => self.waypoint_from_rim(point).unwrap_or(Err(cause)),
        }
    }

    /// The waypoint of a point outside free space. `None` unless it is on a free tile.
    #[cold]
    fn waypoint_from_rim(&self, point: Vec2) -> Option<Result<Vec2, NavError>> {
        let space = self.domain().space();
        let footing = space.footing(space.to_steps(point).ok()?, self.lookup())?;
        Some(self.waypoint_at(&footing).map(|next| space.far_footing(point).unwrap_or(next)))
    }

    /// The shortest path from the point to its nearest site. No corner of it sees a later one, except
    /// along the path itself.
    pub fn path(&self, point: Vec2) -> Result<NavPath, NavError> {
        Ok(self.domain().by_far_footings(self.straight_path(point)?))
    }

    /// [`Self::path`], which leaves the rim of a tile straight for its first corner.
    #[inline]
    fn straight_path(&self, point: Vec2) -> Result<NavPath, NavError> {
        let place = self.place(point)?;
        let choice = self.choose(&place)?;
        let ends = [point, self.0.sites[choice.site as usize].position()];
        let length = self.in_units(choice.length, choice.site) as f32;
        let site = SiteId(choice.site);
        if self.domain().has_costs() {
            let mut steps = Steps::new(self.domain(), &place);
            self.follow_among_costs(&place, choice, &mut steps);
            return Ok(steps.into_path(ends, length, Some(site)));
        }
        let mut stops = Stops::new(self.domain(), &place);
        self.follow(&place, choice, |corner| {
            stops.push(corner);
            true
        });
        stops.push((&self.0.seeds[choice.site as usize].place).into());
        Ok(NavPath::new(stops.straightened(ends), length, Some(site)))
    }

    /// Replaces the contents of `out` with each point's [`distance`](Self::distance). From a few thousand
    /// points on that is faster than single calls, and it allocates.
    pub fn distances(&self, points: &[Vec2], out: &mut Vec<Result<f32, NavError>>) {
        self.all_distances(points, out);
    }

    /// Replaces the contents of `out` with each point's [`next_waypoint`](Self::next_waypoint). From a few
    /// thousand points on that is faster than single calls, and it allocates.
    pub fn next_waypoints(&self, points: &[Vec2], out: &mut Vec<Result<Vec2, NavError>>) {
        self.all_waypoints(points, out);
    }

    /// The point nearest to `point` by Euclid from which a site can be reached.
    pub fn nearest_reachable(&self, point: Vec2) -> Result<Vec2, NavError> {
        let space = self.domain().space();
        let homes: rustc_hash::FxHashSet<_> =
            self.0.seeds.iter().map(|seed| space.mesh.component(seed.place.triangle)).collect();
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

    /// [`Self::expand`]. Sightlines take much of its time, and only [`Self::next_waypoint`] reads them.
    pub(crate) fn expand_with(&self, sightlines: bool) -> Self {
        self.try_expand(sightlines).unwrap_or_else(|_| self.clone())
    }

    /// Whether this map came from [`expand`](Self::expand). It did not if that would have passed
    /// the [limit on labels](crate::base::limits::MAX_LABELS), and then gives the same answers more slowly.
    pub fn is_expanded(&self) -> bool {
        self.0.is_expanded
    }

    /// The expanded map of the same sites in which every route has labels, as facets need it.
    /// `domain` is this map's own, or another with the same free space.
    pub(super) fn try_expand_unbundled(&self, domain: &Domain) -> Result<Self, NavError> {
        if domain.ptr_eq(self.domain()) && self.0.front.bundle_count() == 0 {
            return self.try_expand(false);
        }
        Self::new(domain, self.0.sites.clone(), false)?.try_expand(false)
    }

    fn try_expand(&self, sightlines: bool) -> Result<Self, NavError> {
        let Shared { domain, sites, seeds, front, is_expanded: false, .. } = &*self.0 else {
            return Ok(self.clone());
        };
        let front = front.expand(domain, seeds)?;
        // Both are built once for the domain, here so that no waypoint query has to.
        domain.space().bound_lookups();
        domain.prepare_for_paths();
        let roots = (!domain.has_costs()).then(|| Roots::new(domain, &*front, seeds));
        let sightlines = roots
            .as_ref()
            .filter(|_| sightlines)
            .and_then(|it| Sightlines::new(domain, &*front, it, seeds));
        let domain = domain.clone();
        let sites = sites.clone();
        let seeds = seeds.clone();
        let is_expanded = true;
        let walks = Walks::default();
        Ok(Self(Arc::new(Shared {
            domain,
            sites,
            seeds,
            front,
            is_expanded,
            roots,
            sightlines,
            walks,
        })))
    }

    #[inline]
    pub(super) fn lookup(&self) -> Lookup {
        if self.is_expanded() { Lookup::Bounded } else { Lookup::Walk }
    }

    #[inline]
    fn place(&self, point: Vec2) -> Result<Place, NavError> {
        self.domain().space().place(point, self.lookup())
    }

    #[inline]
    pub(super) fn place_walker(&self, point: Vec2) -> Result<Place, NavError> {
        self.domain().space().place_walker(point, self.lookup())
    }

    #[inline]
    pub(super) fn choose(&self, place: &Place) -> Result<Choice, NavError> {
        self.0.front.choose(self.domain(), place).ok_or(NavError::Unreachable)
    }

    /// A label's length as a distance in the world, with the site's own starting cost.
    #[inline]
    pub(super) fn in_units(&self, length: f64, site: u32) -> f64 {
        let travelled = (length - self.0.seeds[site as usize].cost).max(0.0);
        self.domain().space().lattice.units(travelled)
            + f64::from(self.0.sites[site as usize].cost())
    }
}

impl fmt::Debug for ShortestPathMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShortestPathMap")
            .field("sites", &self.0.sites.len())
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
