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
    /// For each of the linked map's sites, what it stands for.
    pub sites: Vec<MappedSite>,
    /// In the order of the build's floors.
    floors: Vec<(Floor, GoalMap)>,
    /// Whether any site has a shortfall.
    falls_short: bool,
    pub build_time: Duration,
    pub expansion_time: Option<Duration>,
    short_lived: Arc<AtomicBool>,
    /// The map to the sides of buildings, if any site is one. See [`Self::for_agents`].
    to_sides: OnceLock<Option<Arc<Self>>>,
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
            to_sides: OnceLock::new(),
            outward: OnceLock::new(),
            built,
            request,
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
        self.linked()?.completed(from.floor, self.floor(from.floor)?.path(from.position)?)
    }

    /// The map that agents follow. The game's questions count a site in a building from the nearest
    /// free point, while agents go to any side of its [`Outline`]. It is built on first use.
    #[inline]
    pub fn for_agents(&self) -> &Self {
        if !self.falls_short {
            return self;
        }
        let with_sides = || {
            Self::with_sides(&self.built, &self.request, &self.sites, self.short_lived.clone())
                .map(Arc::new)
        };
        self.to_sides.get_or_init(with_sides).as_deref().unwrap_or(self)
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
        Self::with_sides(
            built,
            &Arc::new(Request::new(vec![wanted], false)),
            &[site],
            Arc::default(),
        )
    }

    /// A map of the sites, with each one in a building spread round its outline. `None` if none is.
    fn with_sides(
        built: &Arc<BuiltFloors>,
        request: &Arc<Request>,
        singles: &[MappedSite],
        short_lived: Arc<AtomicBool>,
    ) -> Option<Self> {
        let mut sites = Vec::new();
        for site in singles {
            let floor = built.floor(site.wanted.floor).ok()?;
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
        let map = (sites.len() > singles.len()).then(|| map_of(&built.linked, &sites).ok())??;
        Some(Self::new(built.clone(), request.clone(), Ok(map), sites, short_lived))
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
            sites: self.sites.clone(),
            expansion_time: Some(clock().saturating_sub(start)),
            short_lived: self.short_lived.clone(),
            to_sides: self.to_sides.clone(),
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
