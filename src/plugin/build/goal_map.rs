//! One floor's part of a goal's map, and the waypoints that agents take from it.

use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicBool, Ordering},
};

use bevy::prelude::*;

use super::{BuiltArea, Entrance, Outline};
use crate::{
    NavError, NavPath, ShortestPathMap, Subdivision,
    plugin::sync::{Request, WantedSite},
};

/// Its distances are the true ones, and its paths end at their first link.
#[derive(Debug)]
pub struct GoalMap {
    pub built: Arc<BuiltArea>,
    pub request: Arc<Request>,
    map: Result<ShortestPathMap, NavError>,
    /// For each of the map's sites, what it stands for.
    pub sites: Vec<MappedSite>,
    /// Whether no site has a shortfall or is the entrance of a link.
    pub is_plain: bool,
    /// See [`Self::is_short_lived`]. All floors share it, and so does the map to the sides.
    short_lived: Arc<AtomicBool>,
    subdivision: OnceLock<Result<Subdivision, NavError>>,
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
            memo: OnceLock::new(),
            built,
            request,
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
