//! Follows the distances of one floor downhill, and pulls that way straight.
//!
//! A field stores no directions. The next tile is any neighbour whose distance and step add up to the tile's own.
//! A *leg* then goes from a point to the last of those tiles that it sees over ground of one cost. No line over
//! such ground is longer than the steps that it replaces, and none can be shorter.

use glam::{DVec2, IVec2, Vec2, ivec2};
use smallvec::SmallVec;

use crate::{
    NavPath, SiteId, TileMoves,
    base::path::last_accepted,
    raster::{
        TileFloor,
        block::{Charge, StepRule, within_block},
        frame::{cell_of, rounded},
        scale::{WALL, Weight},
        sweep::{Distances, UNREACHED},
    },
};

/// From this near its footing, in tiles, a straight line to a waypoint enters no blocked tile.
const SAFE_GAP: f64 = 0.25;

#[derive(Clone, Copy)]
pub struct Descent<'a> {
    pub floor: &'a TileFloor,
    /// The floor's place among those of the distances.
    pub index: usize,
    pub distances: &'a Distances,
    pub rule: StepRule,
}

/// A straight part of a way: where it ends, and the weight of its ground.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub to: DVec2,
    pub ground: Weight,
}

/// How a way gets from a place between centres to the first centre that it passes.
#[derive(Clone, Copy, Debug)]
pub struct Departure {
    /// A leg onto a cheaper step beside the place, if the way starts with one.
    pub onto_step: Option<Leg>,
    pub leg: Leg,
    /// What both legs weigh.
    pub weight: f64,
}

/// The tiles downhill from one, each with the ground of the step to it. They are found as they are needed.
struct Route<'a> {
    descent: Descent<'a>,
    tiles: SmallVec<[(IVec2, Weight); 64]>,
}

impl<'a> Route<'a> {
    fn new(descent: Descent<'a>, first: IVec2, ground: Weight) -> Self {
        Self { descent, tiles: SmallVec::from_slice(&[(first, ground)]) }
    }

    fn get(&mut self, index: usize) -> Option<(IVec2, Weight)> {
        while self.tiles.len() <= index {
            self.tiles.push(self.descent.next(self.tiles[self.tiles.len() - 1].0)?);
        }
        Some(self.tiles[index])
    }

    /// The index of the last tile that a straight leg from a place leads to. One leads to the tile at `first`.
    fn last_in_sight(&mut self, from: DVec2, first: usize) -> usize {
        let (first_tile, ground) = self.tiles[first];
        let heading = first_tile.as_dvec2() - from;
        let mut straight = first;
        while let Some((tile, own)) = self.get(straight + 1)
            && own == ground
            && heading.perp_dot(tile.as_dvec2() - from) == 0.0
            && heading.dot(tile.as_dvec2() - first_tile.as_dvec2()) > 0.0
        {
            straight += 1;
        }
        let mut on_one_ground = straight;
        last_accepted(straight, |index| {
            while on_one_ground < index
                && self.get(on_one_ground + 1).is_some_and(|it| it.1 == ground)
            {
                on_one_ground += 1;
            }
            index <= on_one_ground
                && self.descent.floor.sees_within(from, self.tiles[index].0.as_dvec2(), ground)
        })
    }
}

impl Descent<'_> {
    #[inline]
    pub fn distance(&self, tile: IVec2) -> u64 {
        self.distances.at(self.index, self.floor, tile)
    }

    /// The next tile downhill and the ground of the step there. `None` where a way ends: on a site or a link.
    #[inline]
    pub fn next(&self, tile: IVec2) -> Option<(IVec2, Weight)> {
        let own = self.distance(tile);
        let block = self.floor.block_at(tile);
        let at = within_block(tile);
        // Ties go to a diagonal, or else to the two axes in turn. A way then keeps near the straight line.
        let steps = self.rule.moves.steps();
        let is_turned = self.rule.moves == TileMoves::Four && (tile.x + tile.y) & 1 == 1;
        let step = |index: usize| steps[if is_turned { index ^ 2 } else { index }];
        let supports = |&step: &IVec2| {
            let theirs = self.distance(tile + step);
            theirs < own && {
                let weight = block.step(at + step, at, self.rule);
                weight != WALL && theirs + u64::from(weight) <= own
            }
        };
        let step = (0..steps.len()).map(step).find(supports)?;
        Some((tile + step, block.ground_of_step(at + step, at, self.rule)))
    }

    /// The tile at which the way from one ends.
    pub fn end(&self, tile: IVec2) -> IVec2 {
        std::iter::successors(Some(tile), |&tile| Some(self.next(tile)?.0)).last().unwrap_or(tile)
    }

    /// The end of the first leg from a centre. `None` if the way ends there.
    pub fn waypoint(&self, tile: IVec2) -> Option<IVec2> {
        let mut route = Route::new(*self, tile, 0);
        route.get(1)?;
        let index = route.last_in_sight(tile.as_dvec2(), 1);
        Some(route.tiles[index].0)
    }

    /// Adds the legs from a centre to the end of its way.
    pub fn add_legs(&self, tile: IVec2, legs: &mut Vec<Leg>) {
        let mut route = Route::new(*self, tile, 0);
        let mut here = 0;
        while route.get(here + 1).is_some() {
            here = route.last_in_sight(route.tiles[here].0.as_dvec2(), here + 1);
            legs.push(Leg { to: route.tiles[here].0.as_dvec2(), ground: route.tiles[here].1 });
        }
    }

    /// The best way to set out from a free place that is no centre. `None` if none leads anywhere.
    pub fn departure(&self, place: DVec2) -> Option<Departure> {
        let total = |it: &Departure| it.weight + self.distance(rounded(it.leg.to)) as f64;
        let mut all = self.floor.departures(place, self.rule);
        all.retain(|it| self.distance(rounded(it.leg.to)) != UNREACHED);
        all.sort_by(|a, b| total(a).total_cmp(&total(b)));
        // Under four moves a centre of the place's own cell is on a shortest way. Under others a line to a later
        // tile may be shorter, from any of them, but never shorter than a plane through their distances.
        let least = self.plane_at(place).filter(|_| self.rule.moves != TileMoves::Four);
        let slack = self.floor.frame().tolerance * f64::from(all.first()?.leg.ground);
        let mut best: Option<Departure> = None;
        for departure in all {
            let straightened = self.straightened(place, departure);
            if best.is_none_or(|best| total(&straightened) < total(&best) - slack) {
                best = Some(straightened);
            }
            let is_least = |least| best.is_some_and(|best| total(&best) <= least + slack);
            if self.rule.moves == TileMoves::Four || least.is_some_and(is_least) {
                break;
            }
        }
        best
    }

    /// A departure whose last leg goes on to the last tile in sight.
    fn straightened(&self, place: DVec2, departure: Departure) -> Departure {
        let from = departure.onto_step.map_or(place, |leg| leg.to);
        let Leg { to, ground } = departure.leg;
        let mut route = Route::new(*self, rounded(to), ground);
        let index = route.last_in_sight(from, 0);
        let end = route.tiles[index].0.as_dvec2();
        let length = |to: DVec2| self.floor.frame().length(to - from);
        let weight = departure.weight + f64::from(ground) * (length(end) - length(to));
        Departure { leg: Leg { to: end, ground }, weight, ..departure }
    }

    /// The distance at a place, if those at the corners of its cell lie in one plane.
    fn plane_at(&self, place: DVec2) -> Option<f64> {
        let cell = cell_of(place);
        let [a, b, c, d] =
            [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|it| self.distance(cell + it));
        let is_flat = a.max(b).max(c).max(d) != UNREACHED && a + d == b + c;
        let offset = place - cell.as_dvec2();
        is_flat.then_some(
            a as f64 + offset.x * (b as f64 - a as f64) + offset.y * (c as f64 - a as f64),
        )
    }
}

impl TileFloor {
    /// Each way from a free place to a centre round it. `rule` says which way costs are counted.
    pub(super) fn departures(&self, place: DVec2, rule: StepRule) -> SmallVec<[Departure; 8]> {
        let frame = self.frame();
        let mut all = SmallVec::new();
        if place.fract() == DVec2::ZERO {
            let leg = Leg { to: place, ground: self.weight(rounded(place)) };
            all.push(Departure { onto_step: None, leg, weight: 0.0 });
            return all;
        }
        let weigh = |from: DVec2, leg: Leg| f64::from(leg.ground) * frame.length(leg.to - from);
        // From a step, a diagonal may lead through the cell on either side.
        let cell = cell_of(place);
        let is_on_step = IVec2::from(place.cmpeq(cell.as_dvec2()));
        let min = cell - if rule.moves == TileMoves::Four { IVec2::ZERO } else { is_on_step };
        for tile in
            (min.y..=cell.y + 1).flat_map(|y| (min.x..=cell.x + 1).map(move |x| ivec2(x, y)))
        {
            let to = tile.as_dvec2();
            let dearest = self.dearest_between(place, to);
            if dearest != WALL {
                let ground = match rule.charge {
                    Charge::Dearest => dearest,
                    Charge::From => self.weight(tile),
                    Charge::To => self.charged_at(place, dearest),
                };
                let leg = Leg { to, ground };
                all.push(Departure { onto_step: None, leg, weight: weigh(place, leg) });
            }
        }
        // A body that was pushed a hair off a road gets straight back on, and does not wade to the next centre.
        // From a step, the road may run along the cell on either side.
        let own = self.ground_at(place);
        let cells =
            [cell, cell - is_on_step].into_iter().take(1 + is_on_step.max_element() as usize);
        let cheaper = cells.flat_map(|cell| self.steps_near(cell.as_dvec2(), 0, own - 1));
        let cheaper = cheaper.filter(|[from, to]| from != to);
        for ends @ [from, to] in
            cheaper.take_while(|_| rule.charge == Charge::Dearest && self.has_costs())
        {
            let ground = self.dearest_between(from, to);
            for heading in rule.moves.steps().iter().map(|step| step.as_dvec2()) {
                let run = (from - place).perp_dot(to - from) / heading.perp_dot(to - from);
                let onto = Leg { to: place + heading * run, ground: own };
                let is_on_it = (onto.to - from).dot(onto.to - to) < 0.0;
                if run > 0.0 && is_on_it && self.sees_within(place, onto.to, own) {
                    all.extend(ends.map(|to| {
                        let leg = Leg { to, ground };
                        Departure {
                            onto_step: Some(onto),
                            leg,
                            weight: weigh(place, onto) + weigh(onto.to, leg),
                        }
                    }));
                }
            }
        }
        all
    }

    /// A point's footing, if it is so far from that that a line to a waypoint could cross a blocked tile.
    pub(super) fn far_footing(&self, point: Vec2, place: DVec2) -> Option<Vec2> {
        let frame = self.frame();
        let gap = frame.exact_place(point.into()) - place;
        frame
            .lattice
            .tiles
            .filter(|tiles| tiles.moves.dot(gap, gap) > SAFE_GAP * SAFE_GAP)
            .map(|_| frame.to_world(place))
    }

    /// The path along some legs, between the very points that were asked about. `places` are theirs.
    pub(super) fn path_along(
        &self,
        legs: &[Leg],
        ends: [Vec2; 2],
        places: [DVec2; 2],
        length: f32,
        site: Option<SiteId>,
    ) -> NavPath {
        let stay =
            [Leg { to: places[1], ground: self.charged_at(places[1], self.ground_at(places[1])) }];
        let legs = if legs.is_empty() { &stay } else { legs };
        let (last, inner) = (legs[legs.len() - 1], &legs[..legs.len() - 1]);
        let start = self.far_footing(ends[0], places[0]).map(|it| (it, legs[0].ground));
        let end = self.far_footing(ends[1], places[1]).map(|it| (it, last.ground));
        let corners = inner.iter().map(|leg| (self.frame().to_world(leg.to), leg.ground));
        let mut steps: Vec<_> =
            start.into_iter().chain(corners).chain(end).chain([(ends[1], last.ground)]).collect();
        steps.dedup_by_key(|step| step.0);
        let points = [ends[0]].into_iter().chain(steps.iter().map(|step| step.0)).collect();
        let costs =
            steps.iter().take_while(|_| self.has_costs()).map(|step| self.scale().cost(step.1));
        NavPath::new(points, length, site).with_costs(costs.collect())
    }
}
