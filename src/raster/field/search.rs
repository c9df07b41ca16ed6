//! One path between two points. The sweep starts at the path's end, and stops once its start is settled.

use glam::{DVec2, Vec2};
use smallvec::SmallVec;

use super::descent::{Departure, Descent, Leg};
use crate::{
    FloorPoint, LinkStep, NavError, NavPath,
    raster::{
        TileFloor, TileFloors,
        block::StepRule,
        floors::Direction,
        frame::rounded,
        sweep::{Distances, Hops, Network, Node, Seed},
    },
};

/// The ways between a place and the centres round it.
struct End {
    floor: usize,
    place: DVec2,
    departures: SmallVec<[Departure; 8]>,
}

impl End {
    fn new(network: Network, floor: usize, point: Vec2, rule: StepRule) -> Result<Self, NavError> {
        let place = network.floors[floor].place(point)?;
        Ok(Self { floor, place, departures: network.floors[floor].departures(place, rule) })
    }

    fn seeds(&self) -> impl Iterator<Item = Seed> {
        self.departures.iter().map(|it| Seed {
            node: Node { floor: self.floor, tile: rounded(it.leg.to) },
            distance: it.weight.round() as u64,
        })
    }
}

/// Searches between two points of the network's floors, and lends `read` the distances and both ends.
fn search<T>(
    network: Network,
    [from, to]: [(usize, Vec2); 2],
    read: impl FnOnce(&Distances, [&End; 2]) -> Option<T>,
) -> Result<T, NavError> {
    let start = End::new(network, from.0, from.1, network.rule)?;
    // The end's departures are walked backward.
    let end = End::new(network, to.0, to.1, network.rule.reversed())?;
    let seeds: SmallVec<[Seed; 8]> = end.seeds().collect();
    let targets: SmallVec<[Node; 8]> = start.seeds().map(|seed| seed.node).collect();
    Distances::toward(network, &seeds, &targets, |distances| read(distances, [&start, &end]))
        .ok_or(NavError::Unreachable)
}

impl TileFloor {
    /// A shortest path that takes no link.
    pub(crate) fn path(&self, from: Vec2, to: Vec2) -> Result<NavPath, NavError> {
        let network = Network {
            floors: std::slice::from_ref(self),
            hops: &Hops::default(),
            rule: self.frame().rule,
        };
        search(network, [(0, from), (0, to)], |distances, [start, end]| {
            let descent = Descent { floor: self, index: 0, distances, rule: network.rule };
            let mut legs = Vec::new();
            let mut tile = rounded(start.place);
            if tile.as_dvec2() != start.place {
                let departure = descent.departure(start.place)?;
                legs.extend(departure.onto_step.into_iter().chain([departure.leg]));
                tile = rounded(departure.leg.to);
            } else if descent.distance(tile) == crate::raster::sweep::UNREACHED {
                return None;
            }
            descent.add_legs(tile, &mut legs);
            self.add_arrival(start.place, end, &mut legs);
            let length = (self.weight_of(start.place, &legs) / self.scale().per_unit()) as f32;
            Some(self.path_along(&legs, [from, to], [start.place, end.place], length, None))
        })
    }

    fn weight_of(&self, start: DVec2, legs: &[Leg]) -> f64 {
        let starts = [start].into_iter().chain(legs.iter().map(|leg| leg.to));
        starts
            .zip(legs)
            .map(|(from, leg)| f64::from(leg.ground) * self.frame().length(leg.to - from))
            .sum()
    }

    /// Adds the way from the last centre to an end that is none.
    fn add_arrival(&self, start: DVec2, end: &End, legs: &mut Vec<Leg>) {
        let last = legs.last().map_or(start, |leg| leg.to);
        let ways = end.departures.iter().filter(|it| it.leg.to == last && last != end.place);
        let Some(way) = ways.min_by(|a, b| a.weight.total_cmp(&b.weight)) else { return };
        let mut arrive = |leg: Leg| {
            // Legs over the same ground are needless if the new end is in sight from before them.
            while let Some(previous) = legs.last()
                && let before = legs.iter().nth_back(1).map_or(start, |it| it.to)
                && previous.ground == leg.ground
                && self.sees_within(before, leg.to, leg.ground)
            {
                legs.pop();
            }
            legs.push(leg);
        };
        arrive(Leg { to: way.onto_step.map_or(end.place, |it| it.to), ..way.leg });
        way.onto_step.into_iter().for_each(|leg| arrive(Leg { to: end.place, ..leg }));
        let direct =
            [Leg { to: end.place, ground: self.ground_at(end.place).max(self.ground_at(start)) }];
        // Two points of one cell are nearer to each other than by any centre.
        if legs.len() <= 4
            && self.sees_within(start, end.place, direct[0].ground)
            && self.dearest_between(start, end.place) == direct[0].ground
            && self.weight_of(start, &direct) < self.weight_of(start, legs)
        {
            *legs = direct.into();
        }
    }
}

impl TileFloors {
    /// The links that a shortest path crosses.
    pub(crate) fn links_between(
        &self,
        [from, to]: [FloorPoint; 2],
    ) -> Result<Vec<LinkStep>, NavError> {
        let network = self.network(Direction::TowardSites);
        let ends = [(self.index(from.floor)?, from.position), (self.index(to.floor)?, to.position)];
        if from.floor == to.floor && network.hops.all.is_empty() {
            return Ok(Vec::new());
        } else if !self.can_reach(from, to)? {
            return Err(NavError::Unreachable);
        }
        search(network, ends, |distances, [start, end]| {
            let on = |index: usize| Descent {
                floor: &network.floors[index],
                index,
                distances,
                rule: network.rule,
            };
            let distance = |node: Node| on(node.floor).distance(node.tile);
            let first = start
                .seeds()
                .min_by_key(|seed| distance(seed.node).saturating_add(seed.distance))?;
            let mut links = Vec::new();
            let mut node = first.node;
            loop {
                node.tile = on(node.floor).end(node.tile);
                if end.seeds().any(|seed| seed == Seed { node, distance: distance(node) }) {
                    return Some(links);
                }
                let mut hops = network.hops.to(node);
                let (index, hop) = hops.find(|(_, hop)| {
                    distance(hop.from).saturating_add(hop.weight) <= distance(node)
                })?;
                links.push(self.step(index, Direction::TowardSites));
                node = hop.from;
            }
        })
    }
}
