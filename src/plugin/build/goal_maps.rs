//! One build of a goal's map over all floors: a [`Request`] on some [`BuiltFloors`].

use std::{
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use super::{BuiltFloors, GoalMap, MappedSite, Outline};
use crate::{
    Floor, FloorPoint, LinkedDomain, LinkedMap, NavError, NavPath, ShortestPathMap, Site,
    plugin::sync::{Request, WantedSite},
};

#[derive(Debug)]
pub struct GoalMaps {
    pub built: Arc<BuiltFloors>,
    pub request: Arc<Request>,
    pub linked: Result<LinkedMap, NavError>,
    /// `linked` as it was before any expansion. Whole paths come from it, as they do in a [`GoalMap`].
    unexpanded: Result<LinkedMap, NavError>,
    /// For each of the linked map's sites, what it stands for.
    pub sites: Vec<MappedSite>,
    /// In the order of the build's floors.
    floors: Vec<(Floor, GoalMap)>,
    /// Whether any site has a shortfall.
    falls_short: bool,
    pub build_time: Duration,
    pub expansion_time: Option<Duration>,
    short_lived: Arc<AtomicBool>,
    /// See [`Self::for_agents`]. `None` if that is this map itself.
    walked: OnceLock<Option<Arc<Self>>>,
    /// See [`Self::of_exact_sites`].
    exact: OnceLock<Option<Arc<Self>>>,
    /// See [`Self::outward`].
    outward: OnceLock<Arc<Self>>,
}

fn map_of(domain: &LinkedDomain, sites: &[MappedSite]) -> Result<LinkedMap, NavError> {
    domain.map_of(
        sites
            .iter()
            .map(|it| Site::new(it.position).with_cost(it.wanted.cost).on_floor(it.wanted.floor)),
    )
}

/// Where a map has a site: at the nearest free point if it is blocked, unless that is refused.
fn placed(
    built: &BuiltFloors,
    wanted: WantedSite,
    is_strict: bool,
) -> Result<MappedSite, NavError> {
    let floor = built.floor(wanted.floor)?;
    let shortfall = floor.domain.check(wanted.position).err();
    let position = match shortfall {
        None => wanted.position,
        Some(cause) if is_strict => return Err(cause),
        Some(cause) => {
            floor.domain.nearest_free(floor.off_center(wanted.position)).or(Err(cause))?
        }
    };
    Ok(MappedSite { wanted, position, shortfall, outline: None, entrance: None })
}

/// The sites, with each one in a building spread round its outline.
fn with_sides(built: &BuiltFloors, singles: &[MappedSite]) -> Vec<MappedSite> {
    let mut sites = Vec::new();
    for site in singles {
        let Ok(floor) = built.floor(site.wanted.floor) else { continue };
        let outline =
            site.shortfall.and_then(|_| Outline::around(floor, &site.wanted)).map(Arc::new);
        let sides = outline.iter().flat_map(|outline| outline.sites());
        let sides = sides.filter(|&side| floor.domain.check(side).is_ok());
        let positions = [site.position].into_iter().chain(sides);
        sites.extend(positions.map(|position| MappedSite {
            position,
            outline: outline.clone(),
            ..*site
        }));
    }
    sites
}

impl GoalMaps {
    pub fn build(built: Arc<BuiltFloors>, request: Arc<Request>, clock: fn() -> Duration) -> Self {
        let (start, mut sites, mut refusal) = (clock(), Vec::new(), None);
        for &wanted in request.sites() {
            match placed(&built, wanted, request.strict) {
                Ok(site) => sites.push(site),
                Err(cause) => refusal = refusal.or(Some(cause)),
            }
        }
        let linked =
            refusal.filter(|_| sites.is_empty()).map_or_else(|| map_of(&built.linked, &sites), Err);
        let build_time = clock().saturating_sub(start);
        Self { build_time, ..Self::new(built, request, linked, sites, Arc::default()) }
    }

    fn new(
        built: Arc<BuiltFloors>,
        request: Arc<Request>,
        linked: Result<LinkedMap, NavError>,
        sites: Vec<MappedSite>,
        short_lived: Arc<AtomicBool>,
    ) -> Self {
        let floors = built.floors.iter().map(|&(floor, ref area)| {
            let map = part(&linked, floor);
            let meanings = linked.iter().flat_map(|linked| linked.floor_sites(floor));
            let own =
                meanings.zip(map.iter().flat_map(|map| map.sites())).map(|((site, link), own)| {
                    let beyond = &sites[site.index()];
                    let Some(link) = link else { return beyond.clone() };
                    let (position, cost, entrance) =
                        (own.position(), own.cost(), Some(built.entrance(link)));
                    let wanted = WantedSite { position, floor, cost, ..beyond.wanted };
                    MappedSite {
                        wanted,
                        position,
                        shortfall: beyond.shortfall,
                        outline: None,
                        entrance,
                    }
                });
            let own = own.collect();
            (floor, GoalMap::new(area.clone(), request.clone(), map, own, short_lived.clone()))
        });
        Self {
            floors: floors.collect(),
            falls_short: sites.iter().any(|site| site.shortfall.is_some()),
            build_time: Duration::ZERO,
            expansion_time: None,
            walked: OnceLock::new(),
            exact: OnceLock::new(),
            outward: OnceLock::new(),
            built,
            request,
            unexpanded: linked.clone(),
            linked,
            sites,
            short_lived,
        }
    }

    #[inline]
    pub fn floor(&self, floor: Floor) -> Result<&GoalMap, NavError> {
        let index = self.floors.binary_search_by_key(&floor, |it| it.0);
        index.map(|index| &self.floors[index].1).or(Err(NavError::UnknownFloor))
    }

    pub fn linked(&self) -> Result<&LinkedMap, NavError> {
        self.linked.as_ref().map_err(|&cause| cause)
    }

    /// The whole path, by whatever links.
    pub fn path(&self, from: FloorPoint) -> Result<NavPath, NavError> {
        let linked = self.unexpanded.as_ref().map_err(|&cause| cause)?;
        linked.completed(from.floor, self.floor(from.floor)?.path(from.position)?)
    }

    /// The map that agents follow. The game's questions count a blocked site from the nearest free point.
    /// Agents go to any side of its [`Outline`] instead, and pass over a site that a wall has buried if they
    /// can get to another. It is built on first use.
    #[inline]
    pub fn for_agents(&self) -> &Self {
        if !self.falls_short {
            return self;
        }
        let build = || self.with_sites(self.sites_worth_walking_to());
        self.walked.get_or_init(build).as_deref().unwrap_or(self)
    }

    /// The map of the sites that are not blocked, for a strict agent whose nearest one is. It is built on first
    /// use. `None` unless the goal has sites of both sorts.
    pub fn of_exact_sites(&self) -> Option<&Self> {
        let exact = || self.sites.iter().filter(|site| site.shortfall.is_none()).cloned().collect();
        self.exact.get_or_init(|| self.with_sites(exact())).as_deref()
    }

    /// `None` if there are no sites, or the same ones.
    fn with_sites(&self, sites: Vec<MappedSite>) -> Option<Arc<Self>> {
        let place = |site: &MappedSite| (site.wanted.floor, site.position, site.outline.is_some());
        if sites.is_empty() || sites.iter().map(place).eq(self.sites.iter().map(place)) {
            return None;
        }
        let map = map_of(&self.built.linked, &sites).ok()?;
        let short_lived = self.short_lived.clone();
        Some(Arc::new(Self::new(
            self.built.clone(),
            self.request.clone(),
            Ok(map),
            sites,
            short_lived,
        )))
    }

    /// The sites with their sides, but for those sides of a buried site from which a path leads to a site that
    /// is not. A site that is an obstacle itself is not buried by its own shape.
    fn sites_worth_walking_to(&self) -> Vec<MappedSite> {
        let is_buried = |site: &MappedSite| {
            let WantedSite { position, floor, extent, .. } = site.wanted;
            !extent.is_some_and(|extent| extent.contains(position))
                && self.built.floor(floor).is_ok_and(|floor| floor.is_buried(position))
        };
        let (buried, others): (Vec<_>, Vec<_>) = self.sites.iter().cloned().partition(is_buried);
        let has_both = !buried.is_empty() && !others.is_empty();
        let Some(Ok(to_others)) = has_both.then(|| map_of(&self.built.linked, &others)) else {
            return with_sides(&self.built, &self.sites);
        };
        let is_alone =
            |it: &MappedSite| to_others.distance(it.wanted.floor.at(it.position)).is_err();
        let mut sites = with_sides(&self.built, &others);
        sites.extend(with_sides(&self.built, &buried).into_iter().filter(is_alone));
        sites
    }

    /// The map of the costs from the sites rather than to them, which differ across one-way links. It is
    /// built on first use.
    pub fn outward(&self) -> &Self {
        if self.linked.is_err() || !self.built.links.iter().any(|it| it.1.is_one_way()) {
            return self;
        }
        self.outward.get_or_init(|| {
            let linked = map_of(self.built.linked.reversed(), &self.sites);
            Arc::new(Self::new(
                self.built.clone(),
                self.request.clone(),
                linked,
                self.sites.clone(),
                Arc::default(),
            ))
        })
    }

    /// A map for agents to one blocked site, if that stands for a building.
    pub fn to_building(built: &Arc<BuiltFloors>, wanted: WantedSite) -> Option<Self> {
        let floor = built.floor(wanted.floor).ok()?;
        let shortfall = Some(floor.check(wanted.position).err()?);
        let position = floor.domain.nearest_free(wanted.position).ok()?;
        let site = MappedSite { wanted, position, shortfall, outline: None, entrance: None };
        let sites = with_sides(built, &[site]);
        let map = (sites.len() > 1).then(|| map_of(&built.linked, &sites).ok())??;
        let request = Arc::new(Request::new(vec![wanted], false));
        Some(Self::new(built.clone(), request, Ok(map), sites, Arc::default()))
    }

    /// Only the game's own questions read `sightlines`, so a map that a crowd is waiting for goes without.
    pub fn expanded(&self, sightlines: bool, clock: fn() -> Duration) -> Self {
        let start = clock();
        let linked = self.linked().map(|map| map.expand_with(sightlines));
        Self {
            built: self.built.clone(),
            request: self.request.clone(),
            floors: self
                .floors
                .iter()
                .map(|(floor, map)| (*floor, map.with_map(part(&linked, *floor))))
                .collect(),
            linked,
            unexpanded: self.unexpanded.clone(),
            sites: self.sites.clone(),
            expansion_time: Some(clock().saturating_sub(start)),
            short_lived: self.short_lived.clone(),
            walked: self.walked.clone(),
            exact: self.exact.clone(),
            outward: self.outward.clone(),
            ..*self
        }
    }

    /// Sets [`GoalMap::is_short_lived`]. Only between the agents' steps, so that all of one tick see the same.
    pub(super) fn set_short_lived(&self, is_short_lived: bool) {
        self.short_lived.store(is_short_lived, Ordering::Relaxed);
    }
}

fn part(linked: &Result<LinkedMap, NavError>, floor: Floor) -> Result<ShortestPathMap, NavError> {
    linked.as_ref().map_err(|&cause| cause)?.floor(floor).cloned()
}
