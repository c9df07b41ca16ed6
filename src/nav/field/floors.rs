//! A goal's field over all floors, and the questions about it.

use std::{
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use super::{
    FieldFloor, FieldSite,
    sites::{bare, map_of, placed, with_sides, worth_walking_to},
};
use crate::{
    Floor, FloorPoint, LinkedMap, NavError, NavPath, SiteId,
    nav::{
        FieldRequest, Space, Tag, WantedSite,
        engines::{FloorMap, WholeMap, on_either},
    },
};

/// The shortest way from everywhere in a space to the nearest of some sites.
#[derive(Debug)]
pub struct Field {
    pub space: Arc<Space>,
    pub request: Arc<FieldRequest>,
    linked: Result<WholeMap, NavError>,
    /// For each of the linked map's sites, what it stands for.
    pub sites: Vec<FieldSite>,
    /// In the order of the build's floors.
    floors: Vec<(Floor, FieldFloor)>,
    /// Whether any site has a shortfall.
    falls_short: bool,
    pub build_time: Duration,
    pub expansion_time: Option<Duration>,
    short_lived: Arc<AtomicBool>,
    /// See [`Self::for_agents`]. `None` if that is this map itself.
    walked: OnceLock<Option<Arc<Self>>>,
    /// See [`Self::of_exact_sites`].
    exact: OnceLock<Option<Arc<Self>>>,
    /// See [`Self::mesh`].
    late_mesh: OnceLock<Result<LinkedMap, NavError>>,
    /// See [`Self::outward`].
    outward: OnceLock<Arc<Self>>,
}

impl Field {
    /// On the tile engine, the `earlier` field of the same goal is repaired rather than all built again.
    pub fn build(
        space: Arc<Space>,
        request: Arc<FieldRequest>,
        earlier: Option<&Self>,
        clock: fn() -> Duration,
    ) -> Self {
        let start = clock();
        let mut sites = Vec::new();
        let mut refusal = None;
        for &wanted in request.sites() {
            match placed(&space, wanted, request.strict) {
                Ok(site) => sites.push(site),
                Err(cause) => refusal = refusal.or(Some(cause)),
            }
        }
        let linked = match refusal.filter(|_| sites.is_empty()) {
            Some(cause) => Err(cause),
            None => {
                space.engine.map_of(&bare(&sites), earlier.and_then(|it| it.linked.as_ref().ok()))
            }
        };
        let build_time = clock().saturating_sub(start);
        Self { build_time, ..Self::new(space, request, linked, sites, Arc::default()) }
    }

    fn new(
        space: Arc<Space>,
        request: Arc<FieldRequest>,
        linked: Result<WholeMap, NavError>,
        sites: Vec<FieldSite>,
        short_lived: Arc<AtomicBool>,
    ) -> Self {
        let floors = space.floors.iter().map(|&(floor, ref area)| {
            let map = part(&linked, floor);
            let meanings = linked.iter().flat_map(|linked| linked.floor_sites(floor));
            let own =
                meanings.zip(map.iter().flat_map(|map| map.sites())).map(|((site, link), own)| {
                    let beyond = &sites[site.index()];
                    let Some(link) = link else { return FieldSite { id: site, ..beyond.clone() } };
                    let position = own.position();
                    let cost = own.cost();
                    let entrance = Some(space.entrance(link));
                    let wanted = WantedSite { position, floor, cost, ..beyond.wanted };
                    FieldSite {
                        wanted,
                        position,
                        shortfall: beyond.shortfall,
                        outline: None,
                        entrance,
                        id: site,
                        step: Some(link),
                    }
                });
            let own = own.collect();
            (floor, FieldFloor::new(area.clone(), request.clone(), map, own, short_lived.clone()))
        });
        Self {
            floors: floors.collect(),
            falls_short: sites.iter().any(|site| site.shortfall.is_some()),
            build_time: Duration::ZERO,
            expansion_time: None,
            walked: OnceLock::new(),
            exact: OnceLock::new(),
            outward: OnceLock::new(),
            late_mesh: OnceLock::new(),
            space,
            request,

            linked,
            sites,
            short_lived,
        }
    }

    #[inline]
    pub fn floor(&self, floor: Floor) -> Result<&FieldFloor, NavError> {
        let index = self.floors.binary_search_by_key(&floor, |it| it.0);
        index.map(|index| &self.floors[index].1).or(Err(NavError::UnknownFloor))
    }

    /// Fails with the reason why no point has a way, such as that a strict goal's site is blocked.
    pub fn check(&self) -> Result<(), NavError> {
        self.whole().map(drop)
    }

    fn whole(&self) -> Result<&WholeMap, NavError> {
        self.linked.as_ref().map_err(|&cause| cause)
    }

    /// The bytes that it holds. `None` on the mesh, whose maps have their own counts.
    pub fn bytes(&self) -> Option<usize> {
        Some(self.whole().ok()?.tiles()?.bytes())
    }

    /// The mesh engine's own type, which the released `GoalState::linked_map` hands out. On the tile engine it is
    /// built on first use.
    pub fn mesh(&self) -> Result<&LinkedMap, NavError> {
        let build = || self.space.mesh()?.map_of(bare(&self.sites));
        self.whole()?
            .mesh()
            .map_or_else(|| self.late_mesh.get_or_init(build).as_ref().map_err(|&cause| cause), Ok)
    }

    /// The cost of a shortest way from a point, with the starting cost of its site.
    #[inline]
    pub fn distance(&self, from: FloorPoint) -> Result<f32, NavError> {
        self.floor(from.floor)?.distance(from.position)
    }

    /// The next corner of that way. On the entrance of a link it is the far end.
    #[inline]
    pub fn next_waypoint(&self, from: FloorPoint) -> Result<FloorPoint, NavError> {
        let floor = self.floor(from.floor)?;
        let next = floor.next_waypoint(from.position)?;
        // A floor's map leads no further once the point is on one of its sites, which may be an entrance.
        let link = if next == from.position { floor.nearest_site(next)?.step } else { None };
        Ok(link.map_or(from.floor.at(next), |link| link.to))
    }

    /// The site that the way ends at, beyond any links.
    pub fn nearest_site(&self, from: FloorPoint) -> Result<Option<Tag>, NavError> {
        Ok(self.floor(from.floor)?.nearest_site(from.position)?.wanted.tag)
    }

    /// The site that the way ends at, beyond any links, as this field has it.
    pub(in crate::nav) fn last_site(&self, from: FloorPoint) -> Result<&FieldSite, NavError> {
        Ok(&self.sites[self.floor(from.floor)?.nearest_site(from.position)?.id.index()])
    }

    /// The whole way as the [staircase](Space::staircase) that an oriented agent walks.
    pub fn staircase(&self, from: FloorPoint) -> Result<NavPath, NavError> {
        self.space.staircase(&self.path(from)?)
    }

    /// Builds now what the first agent to follow it would otherwise build in the middle of a tick.
    pub fn prepare_for_agents(&self) {
        self.for_agents();
        self.space
            .all()
            .filter_map(|floor| floor.engine.mesh())
            .for_each(|domain| domain.prepare_for_paths());
    }

    /// The whole path, by whatever links.
    pub fn path(&self, from: FloorPoint) -> Result<NavPath, NavError> {
        self.check()?;
        let leg_from = |from: FloorPoint| self.floor(from.floor)?.path(from.position);
        let stands_for = |floor, site: SiteId| {
            let site = self.floor(floor)?.sites.get(site.index()).ok_or(NavError::Unreachable)?;
            Ok((site.id, site.step))
        };
        leg_from(from)?.completed(from.floor, self.space.built_links(), leg_from, stands_for)
    }

    /// The map that agents follow. The game's questions count a blocked site from the nearest free point.
    /// Agents go to any side of its [`Outline`](crate::nav::Outline) instead, and pass over a site that a wall has buried if they
    /// can get to another. It is built on first use.
    #[inline]
    pub fn for_agents(&self) -> &Self {
        if !self.falls_short {
            return self;
        }
        let build = || self.with_sites(worth_walking_to(&self.space, &self.sites));
        self.walked.get_or_init(build).as_deref().unwrap_or(self)
    }

    /// The map of the sites that are not blocked, for a strict agent whose nearest one is. It is built on first
    /// use. `None` unless the goal has sites of both sorts.
    pub fn of_exact_sites(&self) -> Option<&Self> {
        let exact = || self.sites.iter().filter(|site| site.shortfall.is_none()).cloned().collect();
        self.exact.get_or_init(|| self.with_sites(exact())).as_deref()
    }

    /// `None` if there are no sites, or the same ones.
    fn with_sites(&self, sites: Vec<FieldSite>) -> Option<Arc<Self>> {
        let place = |site: &FieldSite| (site.wanted.floor, site.position, site.outline.is_some());
        if sites.is_empty() || sites.iter().map(place).eq(self.sites.iter().map(place)) {
            return None;
        }
        let map = map_of(&self.space, &sites).ok()?;
        let short_lived = self.short_lived.clone();
        Some(Arc::new(Self::new(
            self.space.clone(),
            self.request.clone(),
            Ok(map),
            sites,
            short_lived,
        )))
    }

    /// The map of the costs from the sites rather than to them, which differ across one-way links, or where a step
    /// pays for the tile that it enters. It is
    /// built on first use.
    pub fn outward(&self) -> &Self {
        if self.linked.is_err() || !self.space.engine.has_direction() {
            return self;
        }
        self.outward.get_or_init(|| {
            let linked = self.space.engine.map_from(&bare(&self.sites));
            Arc::new(Self::new(
                self.space.clone(),
                self.request.clone(),
                linked,
                self.sites.clone(),
                Arc::default(),
            ))
        })
    }

    /// A map for agents to one blocked site, if that stands for a building.
    pub fn to_building(space: &Arc<Space>, wanted: WantedSite) -> Option<Self> {
        let floor = space.floor(wanted.floor).ok()?;
        let shortfall = Some(floor.check(wanted.position).err()?);
        let position = on_either!(&floor.engine, it => it.nearest_free(wanted.position)).ok()?;
        let site = FieldSite::new(wanted, position, shortfall);
        let sites = with_sides(space, &[site]);
        let map = (sites.len() > 1).then(|| map_of(space, &sites).ok())??;
        let request = Arc::new(FieldRequest::new(vec![wanted], false));
        Some(Self::new(space.clone(), request, Ok(map), sites, Arc::default()))
    }

    /// Only the game's own questions read `sightlines`, so a map that a crowd is waiting for goes without.
    pub fn expanded(&self, sightlines: bool, clock: fn() -> Duration) -> Self {
        let start = clock();
        let linked = self.whole().map(|whole| {
            whole
                .mesh()
                .map_or_else(|| whole.clone(), |map| WholeMap::Mesh(map.expand_with(sightlines)))
        });
        Self {
            space: self.space.clone(),
            request: self.request.clone(),
            floors: self
                .floors
                .iter()
                .map(|(floor, map)| (*floor, map.with_map(part(&linked, *floor))))
                .collect(),
            linked,

            sites: self.sites.clone(),
            expansion_time: Some(clock().saturating_sub(start)),
            short_lived: self.short_lived.clone(),
            walked: self.walked.clone(),
            exact: self.exact.clone(),
            outward: self.outward.clone(),
            late_mesh: self.late_mesh.clone(),
            ..*self
        }
    }

    /// Sets [`FieldFloor::is_short_lived`]. Only between the agents' steps, so that all of one tick see the same.
    pub fn set_short_lived(&self, is_short_lived: bool) {
        self.short_lived.store(is_short_lived, Ordering::Relaxed);
    }
}

fn part(linked: &Result<WholeMap, NavError>, floor: Floor) -> Result<FloorMap, NavError> {
    linked.as_ref().map_err(|&cause| cause)?.floor(floor)
}
