use std::{
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use bevy::prelude::*;

use super::{BuiltArea, Outline};
use crate::{
    NavError, NavPath, ShortestPathMap, Site, Subdivision,
    plugin::sync::{Request, WantedSite},
};

/// One build of a map: a [`Request`] on a [`BuiltArea`].
#[derive(Debug)]
pub struct GoalMap {
    pub built: Arc<BuiltArea>,
    pub request: Arc<Request>,
    pub map: Result<ShortestPathMap, NavError>,
    /// For each of the map's sites, what it stands for.
    pub sites: Vec<MappedSite>,
    /// Whether any site has a shortfall.
    pub falls_short: bool,
    pub build_time: Duration,
    pub expansion_time: Option<Duration>,
    /// See [`Self::is_short_lived`]. The map to the sides shares it.
    short_lived: Arc<AtomicBool>,
    subdivision: OnceLock<Result<Subdivision, NavError>>,
    /// The map to the sides of buildings, if any site is one. See [`Self::for_agents`].
    to_sides: OnceLock<Option<Arc<GoalMap>>>,
    /// A hash table of corners and the waypoints after them, filled as a crowd turns them.
    memo: OnceLock<Box<[OnceLock<[Vec2; 2]>]>>,
}

/// The most corners that a memo holds, which keeps it near the size of a core's cache.
const MAX_MEMO: usize = 1 << 16;

/// How many places a corner may take in a memo. One that finds them all taken is not remembered.
const MEMO_PROBES: usize = 4;

#[derive(Clone, Debug)]
pub struct MappedSite {
    pub wanted: WantedSite,
    /// Where the map has it.
    pub position: Vec2,
    /// Why the site was moved to the nearest free point, if it was.
    pub shortfall: Option<NavError>,
    /// The building that it is one point of, in a map for agents.
    pub outline: Option<Arc<Outline>>,
}

impl GoalMap {
    pub fn build(built: Arc<BuiltArea>, request: Arc<Request>, clock: fn() -> Duration) -> Self {
        let start = clock();
        let domain = &built.domain;
        let (mut sites, mut placed, mut refusal) = (Vec::new(), Vec::new(), None);
        for &wanted in request.sites() {
            let shortfall = domain.check(wanted.position).err();
            let position = match shortfall {
                None => Ok(wanted.position),
                Some(cause) if request.strict => Err(cause),
                Some(cause) => {
                    domain.nearest_free(built.off_center(wanted.position)).or(Err(cause))
                }
            };
            match position {
                Ok(position) => {
                    sites.push(MappedSite { wanted, position, shortfall, outline: None });
                    placed.push(Site::new(position).with_cost(wanted.cost));
                }
                Err(cause) => refusal = refusal.or(Some(cause)),
            }
        }
        let map = refusal.filter(|_| placed.is_empty()).map_or_else(|| domain.map_of(placed), Err);
        let build_time = clock().saturating_sub(start);
        Self { build_time, ..Self::new(built, request, map, sites) }
    }

    fn new(
        built: Arc<BuiltArea>,
        request: Arc<Request>,
        map: Result<ShortestPathMap, NavError>,
        sites: Vec<MappedSite>,
    ) -> Self {
        Self {
            falls_short: sites.iter().any(|site| site.shortfall.is_some()),
            build_time: Duration::ZERO,
            expansion_time: None,
            short_lived: Arc::default(),
            subdivision: OnceLock::new(),
            to_sides: OnceLock::new(),
            memo: OnceLock::new(),
            built,
            request,
            map,
            sites,
        }
    }

    /// The map that agents follow. The game's questions count a site in a building from the nearest
    /// free point, while agents go to any side of its [`Outline`]. It is built on first use.
    pub fn for_agents(&self) -> &Self {
        if !self.falls_short {
            return self;
        }
        let with_sides = || {
            let map = Self::with_sides(&self.built, &self.request, &self.sites)?;
            Some(Arc::new(Self { short_lived: self.short_lived.clone(), ..map }))
        };
        let to_sides = self.to_sides.get_or_init(with_sides);
        to_sides.as_deref().unwrap_or(self)
    }

    /// A map for agents to one blocked site, if that stands for a building.
    pub fn to_building(built: &Arc<BuiltArea>, wanted: WantedSite) -> Option<Self> {
        let shortfall = Some(built.check(wanted.position).err()?);
        let position = built.domain.nearest_free(wanted.position).ok()?;
        let request = Arc::new(Request::new(vec![wanted], false));
        Self::with_sides(
            built,
            &request,
            &[MappedSite { wanted, position, shortfall, outline: None }],
        )
    }

    /// A map of the sites, with each one in a building spread round its outline. `None` if none is.
    fn with_sides(
        built: &Arc<BuiltArea>,
        request: &Arc<Request>,
        singles: &[MappedSite],
    ) -> Option<Self> {
        let mut sites = Vec::new();
        for site in singles {
            let outline =
                site.shortfall.and_then(|_| Outline::around(built, &site.wanted)).map(Arc::new);
            let sides = outline.iter().flat_map(|outline| outline.sites());
            let sides = sides.filter(|&side| built.domain.check(side).is_ok());
            let positions = [site.position].into_iter().chain(sides);
            sites.extend(positions.map(|position| MappedSite {
                position,
                outline: outline.clone(),
                ..*site
            }));
        }
        let placed = sites.iter().map(|site| Site::new(site.position).with_cost(site.wanted.cost));
        let map = (sites.len() > singles.len()).then(|| built.domain.map_of(placed).ok())??;
        Some(Self::new(built.clone(), request.clone(), Ok(map), sites))
    }

    pub fn expanded(&self, clock: fn() -> Duration) -> Self {
        let start = clock();
        let map = self.map().map(ShortestPathMap::expand);
        Self {
            built: self.built.clone(),
            request: self.request.clone(),
            map,
            sites: self.sites.clone(),
            expansion_time: Some(clock().saturating_sub(start)),
            short_lived: self.short_lived.clone(),
            subdivision: self.subdivision.clone(),
            to_sides: self.to_sides.clone(),
            memo: OnceLock::new(),
            ..*self
        }
    }

    /// Whether it follows hard on another, and so will likely be replaced as soon. Working out whole
    /// walks on such a map would cost far more than the few steps that agents take on it.
    pub fn is_short_lived(&self) -> bool {
        self.short_lived.load(Ordering::Relaxed)
    }

    /// Only between the agents' steps, so that all of one tick see the same.
    pub(super) fn set_short_lived(&self, is_short_lived: bool) {
        self.short_lived.store(is_short_lived, Ordering::Relaxed);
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

    /// The same as `walking_waypoint`, for a corner that many ask about.
    pub fn waypoint_after(&self, corner: Vec2) -> Option<Vec2> {
        let memo = self.memo.get_or_init(|| {
            let size = (2 * self.built.domain.stats().vertices).next_power_of_two();
            vec![OnceLock::new(); size.min(MAX_MEMO)].into()
        });
        let first = usize::from(scatter(corner));
        let mut places = (0..MEMO_PROBES).map(|probe| &memo[(first + probe) & (memo.len() - 1)]);
        let place = places.find(|place| place.get().is_none_or(|&[known, _]| known == corner));
        if let Some(&[known, next]) = place.and_then(OnceLock::get)
            && known == corner
        {
            return Some(next);
        }
        let next = self.walking_waypoint(corner).ok()?;
        if let Some(place) = place {
            place.get_or_init(|| [corner, next]);
        }
        Some(next)
    }

    pub fn path(&self, point: Vec2) -> Result<NavPath, NavError> {
        match self.built.outside(point) {
            None => self.map()?.path(point),
            Some(open) => open.path(&self.built, self.map()?, point),
        }
    }

    pub fn nearest_site(&self, point: Vec2) -> Result<&MappedSite, NavError> {
        let site = match self.built.outside(point) {
            None => self.map()?.nearest_site(point)?,
            Some(_) => self.path(point)?.site().ok_or(NavError::Unreachable)?,
        };
        Ok(&self.sites[site.index()])
    }
}

/// A hash of a point that is the same on every run.
pub fn scatter(position: Vec2) -> u16 {
    let bits = u64::from(position.x.to_bits()) << 32 | u64::from(position.y.to_bits());
    let mix = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mix(mix(bits)) >> 48) as u16
}
