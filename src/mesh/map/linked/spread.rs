//! Runs the searches of all floors together, by rising cost. When a search reaches the exit of a link, the
//! link's entrance becomes a site of its own floor. A *true site* is one that the caller gave.
//!
//! Invariant: an entrance becomes a site only if the link with its toll beats every other way from there.
//! So following links from any point gets strictly nearer to a true site, even where they cost nothing.

use std::{cmp::Reverse, collections::BinaryHeap};

use super::{
    ends::{EndId, FloorIndex, FloorPlace, Floors, LinkEnds},
    floor_search::{self, AnyWatches, FloorAim, FloorSearch, ReachedEnd},
    lower_bound::{Entrances, LowerBound},
};
use crate::{
    Domain, NavError, ShortestPathMap, Site,
    base::site::SiteId,
    mesh::{
        locate::space::Place,
        map::search::{
            seeds::{handicap, rank},
            wavefront::Seed,
        },
    },
};

/// Each link counts as dearer by a *toll* of this share of the tolerance, so that fewer links win a tie. That
/// is some sixty steps, which is more than any search rounds by. Lengths that are given out leave the toll out.
const TOLL: f64 = 1.0 / 16.0;

/// How many labels a floor takes in one turn. It may so run ahead of a link that was about to open, which
/// wastes those labels and harms nothing else. Long turns keep a floor in the cache.
const TURN: std::ops::RangeInclusive<usize> = 16..=1024;

/// A floor with more true sites than this gets ordinary maps, which share routes through crowded gates: one of
/// those sites before the search, and one with the entrances too after it.
const MANY_SITES: usize = 64;

/// What a site of one floor's map stands for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    /// The true site that it is, or leads to.
    pub(super) site: SiteId,
    /// The entrance that it is, and the site of the far floor that the way from the exit leads to.
    pub(super) link: Option<(EndId, u32)>,
    /// Its true starting cost.
    pub(super) cost: f64,
    /// The starting cost that searches use. It includes tolls, and counts from the cheapest true site.
    ranked: f64,
}

/// What searches need of each floor, made once for all of them.
pub(super) struct Prepared {
    watches: Vec<AnyWatches>,
    entrances: Vec<Entrances>,
    /// How many labels each floor takes in one turn of a map. A floor with many ends of links takes short
    /// turns.
    turns: Vec<usize>,
    toll: f64,
}

impl Prepared {
    pub(super) fn new(floors: &Floors, ends: &LinkEnds) -> Self {
        let indices = (0..floors.0.len()).map(FloorIndex);
        let watches = |floor| {
            let places = ends.on(floor).iter().map(|&id| (id, ends.get(id).spot.place));
            AnyWatches::new(floors.domain(floor), places)
        };
        let turn = |floor| {
            (floors.domain(floor).stats().junctions / (1 + ends.on(floor).len()))
                .clamp(*TURN.start(), *TURN.end())
        };
        let tolerance = floors.0.iter().map(|it| it.1.tolerance()).fold(0.0, f32::max);
        Self {
            watches: indices.clone().map(watches).collect(),
            turns: indices.clone().map(turn).collect(),
            entrances: indices.map(|floor| Entrances::new(floors, ends, floor)).collect(),
            toll: TOLL * f64::from(tolerance),
        }
    }
}

#[derive(Default)]
struct FloorState<'a> {
    /// Begun at its first site, since a search for one path may never need the floor.
    search: Option<Box<dyn FloorSearch + 'a>>,
    seeds: Vec<Seed>,
    sites: Vec<Site>,
    origins: Vec<Origin>,
    /// Whether the floor has over [`MANY_SITES`] true sites, which then stay out of the search.
    is_crowded: bool,
}

impl FloorState<'_> {
    fn add_seed(&mut self, domain: &Domain, place: Place, origin: Origin) -> (Seed, u32) {
        let site = self.seeds.len();
        let cost =
            domain.space().lattice.steps(origin.ranked) + handicap(domain) * rank(site) as f64;
        self.seeds.push(Seed { place, cost });
        self.origins.push(origin);
        (self.seeds[site], site as u32)
    }

    fn into_map(self, domain: &Domain) -> Result<(ShortestPathMap, Vec<Origin>), NavError> {
        let map = match self.search.and_then(|search| search.finish(!self.is_crowded)) {
            Some(front) => ShortestPathMap::from_front(domain, self.sites, self.seeds, front),
            None if self.seeds.is_empty() => domain.map_of(self.sites)?,
            None => ShortestPathMap::from_seeds(domain, self.sites, self.seeds, true)?,
        };
        Ok((map, self.origins))
    }
}

/// The best route so far from the end of a link to a site of the same floor.
#[derive(Clone, Copy)]
struct BestRoute {
    /// In steps, with the cost of the seed.
    length: f64,
    /// The index among the seeds of the end's floor.
    site: u32,
}

/// One search over all floors, for a map or for one path.
pub(super) struct Spread<'a> {
    floors: &'a Floors,
    ends: &'a LinkEnds,
    prepared: &'a Prepared,
    /// The start of the one path that is sought. Its best route comes after those of the ends.
    target: Option<(FloorPlace, LowerBound)>,
    states: Vec<FloorState<'a>>,
    /// By floor, [`FloorSearch::least_waiting`] in world units.
    fronts: Vec<f64>,
    /// By end, and then one more for the start of the path.
    best: Vec<BestRoute>,
    /// Entrances, by the bits of their cost and estimate. Neither is negative.
    waiting: BinaryHeap<Reverse<(u64, EndId)>>,
}

impl<'a> Spread<'a> {
    pub(super) fn new(floors: &'a Floors, ends: &'a LinkEnds, prepared: &'a Prepared) -> Self {
        Self {
            floors,
            ends,
            prepared,
            target: None,
            states: floors.0.iter().map(|_| FloorState::default()).collect(),
            fronts: vec![f64::INFINITY; floors.0.len()],
            best: vec![BestRoute { length: f64::INFINITY, site: 0 }; ends.len() + 1],
            waiting: BinaryHeap::new(),
        }
    }

    /// The cheapest way between two points, as its cost and the entrances that it takes.
    pub(super) fn route(
        mut self,
        from: FloorPlace,
        from_position: glam::Vec2,
        to: FloorPlace,
    ) -> Result<(f64, Vec<EndId>), NavError> {
        let bound = LowerBound::new(self.ends, &self.prepared.entrances, from.floor, from_position);
        self.target = Some((from, bound));
        // The search spreads from the path's end, as a map does from its site, and heads for the path's start.
        self.start(to, Origin { site: SiteId(0), link: None, cost: 0.0, ranked: 0.0 });
        self.run()?;
        let first = self.beyond(from.floor, self.target_id()).ok_or(NavError::Unreachable)?;
        let mut entrances = Vec::new();
        let mut origin =
            self.states[from.floor.0].origins[self.best[self.target_id().index()].site as usize];
        // Each site on the way is an entrance that names the next site, until the path's end is reached.
        while let Some((entrance, next)) = origin.link {
            entrances.push(entrance);
            origin =
                self.states[self.ends.get(entrance.other()).spot.floor.0].origins[next as usize];
        }
        Ok((first.cost, entrances))
    }

    /// Each floor's map, and what its sites stand for.
    pub(super) fn maps(
        mut self,
        sites: &[Site],
    ) -> Result<Vec<(ShortestPathMap, Vec<Origin>)>, NavError> {
        let least = sites.iter().map(|it| f64::from(it.cost())).fold(f64::INFINITY, f64::min);
        let mut placed = Vec::new();
        for (id, &site) in (0..).map(SiteId).zip(sites) {
            let floor = self.floors.find(site.floor())?;
            let cost = f64::from(site.cost());
            let origin = Origin { site: id, link: None, cost, ranked: cost - least };
            self.states[floor.0].sites.push(site);
            if self.ends.on(floor).is_empty() {
                // No link comes to this floor, so its map is an ordinary one.
                self.states[floor.0].origins.push(origin);
                continue;
            }
            let place = self.floors.domain(floor).place(site.position())?;
            if !least.is_finite() || !cost.is_finite() {
                return Err(NavError::NotFinite);
            }
            placed.push((FloorPlace { floor, place }, origin));
        }
        self.states.iter_mut().for_each(|state| state.is_crowded = state.sites.len() > MANY_SITES);
        for (spot, origin) in placed {
            match &mut self.states[spot.floor.0] {
                state if state.is_crowded => {
                    _ = state.add_seed(self.floors.domain(spot.floor), spot.place, origin)
                }
                _ => self.start(spot, origin),
            }
        }
        (0..self.states.len())
            .try_for_each(|floor| self.measure_crowded_floor(FloorIndex(floor)))?;
        self.run()?;
        let states = std::mem::take(&mut self.states).into_iter();
        states.zip(&self.floors.0).map(|(state, (_, domain))| state.into_map(domain)).collect()
    }

    /// Gives each end on a floor with [`MANY_SITES`] its walk to the nearest of them.
    fn measure_crowded_floor(&mut self, floor: FloorIndex) -> Result<(), NavError> {
        let state = &self.states[floor.0];
        let ends = self.ends;
        if !state.is_crowded || ends.on(floor).is_empty() {
            return Ok(());
        }
        let map = ShortestPathMap::from_seeds(
            self.floors.domain(floor),
            state.sites.clone(),
            state.seeds.clone(),
            true,
        )?;
        for &end in ends.on(floor) {
            if let Ok(choice) = map.choose(&ends.get(end).spot.place) {
                self.best[end.index()] = BestRoute { length: choice.length, site: choice.site };
                self.queue(end.other());
            }
        }
        Ok(())
    }

    /// The start of the path is watched as if it were one more end of a link.
    fn target_id(&self) -> EndId {
        EndId(self.ends.len() as u32)
    }

    /// Advances whatever is cheapest, a floor or a waiting entrance, until nothing is left or the path is
    /// found.
    fn run(&mut self) -> Result<(), NavError> {
        let mut reached = Vec::new();
        // The cost of the best route to the path's start. For a map it stays infinite.
        let mut found = f64::INFINITY;
        loop {
            let nearest =
                self.fronts.iter().copied().enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
            let Some((floor, front)) = nearest.map(|(index, front)| (FloorIndex(index), front))
            else {
                return Ok(());
            };
            let next = self
                .waiting
                .peek()
                .map_or(f64::INFINITY, |&Reverse((bits, _))| f64::from_bits(bits));
            // Half a toll covers the rounding of the keys, and hides no difference of one link.
            if front.min(next) >= found - self.prepared.toll / 2.0 {
                return Ok(());
            }
            // No floor has a cheaper label left, so the cost by this entrance is final.
            if next <= front {
                if let Some(Reverse((_, entrance))) = self.waiting.pop() {
                    self.enter(entrance);
                }
                continue;
            }
            let count =
                if self.target.is_some() { *TURN.start() } else { self.prepared.turns[floor.0] };
            if let Some(search) = &mut self.states[floor.0].search {
                search.advance(count, &mut reached)?;
            }
            self.note_front(floor);
            for ReachedEnd { end, length, site } in reached.drain(..) {
                if length < self.best[end.index()].length {
                    self.best[end.index()] = BestRoute { length, site };
                    if end == self.target_id() {
                        found = self.beyond(floor, end).map_or(found, |it| it.ranked);
                    } else {
                        // A shorter route from this end is a shorter route through its link from the other end.
                        self.queue(end.other());
                    }
                }
            }
        }
    }

    fn note_front(&mut self, floor: FloorIndex) {
        let least =
            self.states[floor.0].search.as_ref().map_or(f64::INFINITY, |it| it.least_waiting());
        self.fronts[floor.0] = self.floors.domain(floor).space().lattice.units(least);
    }

    /// The best route from an end so far, as the origin of its site with the walk there added.
    fn beyond(&self, floor: FloorIndex, end: EndId) -> Option<Origin> {
        let BestRoute { length, site } = self.best[end.index()];
        let state = &self.states[floor.0];
        if !length.is_finite() {
            return None;
        }
        let seed = state.seeds[site as usize];
        let origin = state.origins[site as usize];
        let walk = self.floors.domain(floor).space().lattice.units((length - seed.cost).max(0.0));
        Some(Origin { cost: origin.cost + walk, ranked: origin.ranked + walk, ..origin })
    }

    /// What an entrance would be as a site, if its link beats every other way from there so far.
    fn through(&self, entrance: EndId) -> Option<Origin> {
        let near = self.ends.get(entrance);
        let exit = entrance.other();
        let far = self.beyond(self.ends.get(exit).spot.floor, exit)?;
        let ranked = far.ranked + near.cost + self.prepared.toll;
        let to_beat = self.beyond(near.spot.floor, entrance).map_or(f64::INFINITY, |it| it.ranked);
        let link = Some((entrance, self.best[exit.index()].site));
        (ranked < to_beat - self.prepared.toll / 2.0).then_some(Origin {
            site: far.site,
            link,
            cost: far.cost + near.cost,
            ranked,
        })
    }

    /// Lets an entrance wait for its turn to become a site, if its link is worth taking so far.
    fn queue(&mut self, entrance: EndId) {
        let Some(origin) = self.through(entrance) else { return };
        let near = self.ends.get(entrance);
        let to_go = self.target.as_ref().map_or(0.0, |(_, bound)| {
            bound.at(&self.prepared.entrances, near.spot.floor, near.point.position)
        });
        self.waiting.push(Reverse(((origin.ranked + to_go).to_bits(), entrance)));
    }

    /// Makes an entrance a site of its floor, unless a better way from there was found while it waited.
    fn enter(&mut self, entrance: EndId) {
        let Some(origin) = self.through(entrance) else { return };
        let near = self.ends.get(entrance);
        self.start(near.spot, origin);
        let state = &mut self.states[near.spot.floor.0];
        let site = state.seeds.len() - 1;
        self.best[entrance.index()] =
            BestRoute { length: state.seeds[site].cost, site: site as u32 };
        if self.target.is_none() {
            state.sites.push(Site::from(near.point).with_cost(origin.cost as f32));
        }
    }

    fn start(&mut self, FloorPlace { floor, place }: FloorPlace, origin: Origin) {
        let domain = self.floors.domain(floor);
        let state = &mut self.states[floor.0];
        let (seed, site) = state.add_seed(domain, place, origin);
        let search = state.search.get_or_insert_with(|| {
            let aim = self.target.as_ref().map(|(start, bound)| FloorAim {
                points: &bound.points[floor.0],
                bound,
                target: (start.floor == floor)
                    .then_some((EndId(self.ends.len() as u32), start.place)),
            });
            floor_search::begin(domain, &self.prepared.watches[floor.0], aim)
        });
        search.start(&seed, site);
        self.note_front(floor);
    }
}

impl Drop for Spread<'_> {
    /// Hands the floors' buffers back for the next search.
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.states
                .drain(..)
                .filter_map(|state| state.search)
                .for_each(|search| drop(search.finish(false)));
        }
    }
}
