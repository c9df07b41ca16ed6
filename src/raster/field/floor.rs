//! One floor's part of a goal's field. Its distances are the true ones, and its ways end at their first link.

use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicU32, Ordering},
};

use glam::{DVec2, IVec2, Vec2};
use rustc_hash::FxHashMap;

use super::descent::{Departure, Descent, Leg};
use crate::{
    LinkStep, NavError, NavPath, Site, SiteId,
    raster::{
        TileFloor,
        block::{SIDE, StepRule, within_block},
        frame::rounded,
        sweep::{Distances, UNREACHED},
    },
};

/// For each tile of a block, one more than the index of the site that its way ends at, or 0 until that is known.
type SiteBlock = [[AtomicU32; SIDE]; SIDE];

/// What one of a floor's sites stands for: a true site, or the entrance of a link on the way to one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub site: SiteId,
    pub link: Option<LinkStep>,
    /// The distance at which the search starts here, and the true cost that this stands for.
    pub distance: u64,
    pub cost: f64,
}

#[derive(Debug)]
pub(crate) struct FloorField {
    floor: TileFloor,
    index: usize,
    distances: Arc<Distances>,
    rule: StepRule,
    /// The true sites on this floor, then the entrances that are worth taking, and what each stands for.
    sites: Vec<Site>,
    pub(super) origins: Vec<Origin>,
    /// The index of the site at each tile on which a way can end.
    ends: FxHashMap<IVec2, u32>,
    /// Whether one site's cost says exactly what any distance means, so that no query need find its own site.
    has_one_measure: bool,
    /// With several sites, each way that has been followed once is noted here, tile by tile.
    known_sites: OnceLock<Box<[OnceLock<Box<SiteBlock>>]>>,
}

impl FloorField {
    pub(super) fn new(
        floor: TileFloor,
        index: usize,
        distances: Arc<Distances>,
        rule: StepRule,
    ) -> Self {
        Self {
            floor,
            index,
            distances,
            rule,
            sites: Vec::new(),
            origins: Vec::new(),
            ends: FxHashMap::default(),
            has_one_measure: true,
            known_sites: OnceLock::new(),
        }
    }

    /// Of several sites on one tile, the first with the tile's distance counts.
    pub(super) fn add_site(&mut self, site: Site, tile: IVec2, origin: Origin) {
        if self.descent().distance(tile) == origin.distance {
            self.ends.entry(tile).or_insert(self.sites.len() as u32);
        }
        let first = self.origins.first().unwrap_or(&origin);
        self.has_one_measure &= self.cost_by(first, origin.distance as f64) == origin.cost;
        self.sites.push(site);
        self.origins.push(origin);
    }

    pub(super) fn has_site_at(&self, tile: IVec2) -> bool {
        self.ends.contains_key(&tile)
    }

    /// What a tile's way leads to, and the true cost of that way. All sites nearer than the tile must be known.
    pub(super) fn origin_of(&self, tile: IVec2) -> Option<Origin> {
        let origin = self.origins[self.follow_to_site(tile)?];
        let distance = self.descent().distance(tile);
        Some(Origin { distance, cost: self.cost_by(&origin, distance as f64), ..origin })
    }

    #[inline]
    pub(super) fn descent(&self) -> Descent<'_> {
        Descent {
            floor: &self.floor,
            index: self.index,
            distances: &self.distances,
            rule: self.rule,
        }
    }

    /// Starting costs and tolls are rounded for the search. Answers count from the site's true cost instead.
    #[inline]
    fn cost_by(&self, origin: &Origin, distance: f64) -> f64 {
        origin.cost + (distance - origin.distance as f64) / self.floor.scale().per_unit()
    }

    pub(crate) fn sites(&self) -> &[Site] {
        &self.sites
    }

    /// The first centre on the way from a place, its distance with the way there, and that way unless the place
    /// is the centre.
    #[inline]
    fn start(&self, place: DVec2) -> Result<(IVec2, f64, Option<Departure>), NavError> {
        let tile = rounded(place);
        if tile.as_dvec2() == place {
            let distance = Some(self.descent().distance(tile)).filter(|&it| it != UNREACHED);
            return Ok((tile, distance.ok_or(NavError::Unreachable)? as f64, None));
        }
        let departure = self.descent().departure(place).ok_or(NavError::Unreachable)?;
        let tile = rounded(departure.leg.to);
        Ok((tile, departure.weight + self.descent().distance(tile) as f64, Some(departure)))
    }

    fn site_of(&self, tile: IVec2) -> Result<usize, NavError> {
        if self.sites.len() == 1 {
            Ok(0)
        } else {
            self.follow_to_site(tile).ok_or(NavError::Unreachable)
        }
    }

    fn follow_to_site(&self, tile: IVec2) -> Option<usize> {
        let frame = self.floor.frame();
        let blocks = self
            .known_sites
            .get_or_init(|| (0..frame.block_count()).map(|_| OnceLock::new()).collect());
        let note = |tile: IVec2| {
            let at = within_block(tile);
            &blocks[frame.block_of(tile)].get_or_init(Box::default)[at.y as usize][at.x as usize]
        };
        // Threads that follow one way at once write the same numbers, so they need no order.
        let mut way = Vec::new();
        let mut here = tile;
        let number = loop {
            if let known @ 1.. = note(here).load(Ordering::Relaxed) {
                break known;
            }
            way.push(here);
            match self.descent().next(here) {
                Some((next, _)) => here = next,
                None => break self.ends.get(&here)? + 1,
            }
        };
        way.into_iter().for_each(|tile| note(tile).store(number, Ordering::Relaxed));
        Some(number as usize - 1)
    }

    #[inline]
    pub(crate) fn distance(&self, point: Vec2) -> Result<f32, NavError> {
        let (tile, distance, _) = self.start(self.floor.place(point)?)?;
        let site = if self.has_one_measure { 0 } else { self.site_of(tile)? };
        Ok(self.cost_by(&self.origins[site], distance) as f32)
    }

    /// A point's distance, and the index of its site.
    pub(crate) fn distance_and_site(&self, point: Vec2) -> Result<(f64, usize), NavError> {
        let (tile, distance, _) = self.start(self.floor.place(point)?)?;
        let site = self.site_of(tile)?;
        Ok((self.cost_by(&self.origins[site], distance), site))
    }

    pub(crate) fn nearest_site(&self, point: Vec2) -> Result<SiteId, NavError> {
        Ok(SiteId(self.distance_and_site(point)?.1 as u32))
    }

    /// The neighbour of a free centre that its way goes on to. `None` where a way ends, or there is none.
    pub(crate) fn next_tile(&self, center: Vec2) -> Option<Vec2> {
        let (tile, ..) = self.start(self.floor.place(center).ok()?).ok()?;
        Some(self.floor.frame().to_world(self.descent().next(tile)?.0.as_dvec2()))
    }

    /// The second point of [`Self::path`].
    pub(crate) fn next_waypoint(&self, point: Vec2) -> Result<Vec2, NavError> {
        let place = self.floor.place(point)?;
        let (tile, _, departure) = self.start(place)?;
        if let Some(footing) = self.floor.far_footing(point, place) {
            return Ok(footing);
        }
        let next = match departure {
            Some(Departure { onto_step: Some(leg), .. }) => {
                return Ok(self.floor.frame().to_world(leg.to));
            }
            Some(_) => tile,
            None => self.descent().waypoint(tile).unwrap_or(tile),
        };
        // A site is given out with the very bits that it was given with.
        let site = self.ends.get(&next).map(|&index| self.sites[index as usize].position());
        Ok(site.unwrap_or_else(|| self.floor.frame().to_world(next.as_dvec2())))
    }

    pub(crate) fn path(&self, point: Vec2) -> Result<NavPath, NavError> {
        let place = self.floor.place(point)?;
        let (tile, distance, departure) = self.start(place)?;
        let mut legs: Vec<Leg> =
            departure.iter().flat_map(|it| it.onto_step.into_iter().chain([it.leg])).collect();
        self.descent().add_legs(tile, &mut legs);
        let end = legs.last().map_or(place, |leg| leg.to);
        let site = *self.ends.get(&rounded(end)).ok_or(NavError::Unreachable)?;
        let length = self.cost_by(&self.origins[site as usize], distance) as f32;
        let ends = [point, self.sites[site as usize].position()];
        Ok(self.floor.path_along(&legs, ends, [place, end], length, Some(SiteId(site))))
    }
}
