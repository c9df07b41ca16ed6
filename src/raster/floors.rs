//! Floors of tiles joined by links, and the questions about them that need no field.

use std::sync::{Arc, OnceLock};

use glam::Vec2;
use rustc_hash::FxHashSet;

use super::{
    TileFloor,
    floor::Part,
    sweep::{Hop, Hops, Network, Node},
};
use crate::{
    BuildError, Floor, FloorPoint, Link, LinkError, LinkId, LinkStep, NavError,
    base::link::{self, Reach},
};

/// Immutable, and clones share it. All floors must have the same moves.
#[derive(Clone, Debug)]
pub(crate) struct TileFloors(Arc<Joined>);

#[derive(Debug)]
struct Joined {
    /// By rising number, and the floors in the same order.
    numbers: Vec<Floor>,
    floors: Vec<TileFloor>,
    links: Vec<Link>,
    broken: Vec<(LinkId, LinkError)>,
    /// Each direction in which an agent can take a link, and the hop by which a search from its goal does.
    steps: Vec<LinkStep>,
    toward_sites: Hops,
    outward: OnceLock<Hops>,
    reach: OnceLock<Reach<(usize, Part)>>,
}

/// Which way the costs of a search are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    TowardSites,
    FromSites,
}

impl TileFloors {
    /// `floors` must come by rising number.
    pub(crate) fn new(
        floors: impl Iterator<Item = (Floor, TileFloor)>,
        links: Vec<Link>,
    ) -> Result<Self, BuildError> {
        link::validate_all(&links)?;
        let (numbers, floors) = floors.unzip();
        let mut joined = Joined {
            numbers,
            floors,
            links,
            broken: Vec::new(),
            steps: Vec::new(),
            toward_sites: Hops::default(),
            outward: OnceLock::new(),
            reach: OnceLock::new(),
        };
        let mut hops = Vec::new();
        for (id, link) in (0..).map(LinkId).zip(&joined.links) {
            let ends = link.ends();
            let nodes = match ends.map(|end| joined.node(end)) {
                [Ok(from), Ok(to)] => [from, to],
                [Err(cause), _] => {
                    joined.broken.push((id, LinkError::FromBlocked(cause)));
                    continue;
                }
                [_, Err(cause)] => {
                    joined.broken.push((id, LinkError::ToBlocked(cause)));
                    continue;
                }
            };
            // The added 1 is a toll: of two equally cheap ways, the one with fewer links wins.
            let per_unit = joined.floors[0].scale().per_unit();
            let weight = (f64::from(link.cost()) * per_unit).round() as u64;
            let entrances = if link.is_one_way() { 0..1 } else { 0..2 };
            for side in entrances.filter(|_| link.cost().is_finite()) {
                joined.steps.push(LinkStep { link: id, from: ends[side], to: ends[1 - side] });
                hops.push(Hop { from: nodes[1 - side], to: nodes[side], weight: weight + 1 });
            }
        }
        joined.toward_sites = Hops::new(hops);
        Ok(Self(Arc::new(joined)))
    }

    pub(crate) fn links(&self) -> &[Link] {
        &self.0.links
    }

    pub(crate) fn broken_links(&self) -> &[(LinkId, LinkError)] {
        &self.0.broken
    }

    pub(super) fn floors(&self) -> &[TileFloor] {
        &self.0.floors
    }

    pub(super) fn index(&self, floor: Floor) -> Result<usize, NavError> {
        self.0.index(floor)
    }

    pub(super) fn node(&self, point: FloorPoint) -> Result<Node, NavError> {
        self.0.node(point)
    }

    pub(super) fn network(&self, direction: Direction) -> Network<'_> {
        let Joined { floors, toward_sites, outward, .. } = &*self.0;
        let rule = floors[0].frame().rule;
        let turned = |hop: &Hop| Hop { from: hop.to, to: hop.from, ..*hop };
        match direction {
            Direction::TowardSites => Network { floors, hops: toward_sites, rule },
            Direction::FromSites => {
                let hops = outward
                    .get_or_init(|| Hops::new(toward_sites.all.iter().map(turned).collect()));
                Network { floors, hops, rule: rule.reversed() }
            }
        }
    }

    /// The crossing by which a way leads back along a hop of [`Self::network`].
    pub(super) fn step(&self, hop: usize, direction: Direction) -> LinkStep {
        let step = self.0.steps[hop];
        match direction {
            Direction::TowardSites => step,
            Direction::FromSites => LinkStep { from: step.to, to: step.from, ..step },
        }
    }

    /// Whether a field from the sites differs from one toward them.
    pub(crate) fn has_direction(&self) -> bool {
        let rule = self.floors()[0].frame().rule;
        rule != rule.reversed() || self.links().iter().any(Link::is_one_way)
    }

    fn part(&self, point: FloorPoint) -> Result<(usize, Part), NavError> {
        let Node { floor, tile } = self.node(point)?;
        Ok((floor, self.floors()[floor].part_of(tile)))
    }

    fn reach(&self) -> &Reach<(usize, Part)> {
        let part = |node: Node| (node.floor, self.floors()[node.floor].part_of(node.tile));
        self.0.reach.get_or_init(|| {
            let mut reach = Reach::default();
            self.0.toward_sites.all.iter().for_each(|hop| reach.add(part(hop.to), part(hop.from)));
            reach
        })
    }

    pub(crate) fn can_reach(&self, from: FloorPoint, to: FloorPoint) -> Result<bool, NavError> {
        let [from, to] = [self.part(from)?, self.part(to)?];
        Ok(from == to || self.reach().from(from).contains(&to))
    }

    /// The point of `point`'s floor that is nearest to it, among those to which a path leads from `from`.
    pub(crate) fn nearest_reachable(
        &self,
        from: FloorPoint,
        point: FloorPoint,
    ) -> Result<Vec2, NavError> {
        self.nearest_in(&self.reach().from(self.part(from)?), point)
    }

    /// The same among the points from which a path also leads back.
    pub(crate) fn nearest_with_a_way_back(
        &self,
        from: FloorPoint,
        point: FloorPoint,
    ) -> Result<Vec2, NavError> {
        self.nearest_in(&self.reach().there_and_back(self.part(from)?), point)
    }

    fn nearest_in(
        &self,
        parts: &FxHashSet<(usize, Part)>,
        point: FloorPoint,
    ) -> Result<Vec2, NavError> {
        let floor = self.index(point.floor)?;
        if !parts.iter().any(|part| part.0 == floor) && point.position.is_finite() {
            return Err(NavError::Unreachable);
        }
        self.floors()[floor].nearest(point.position, Some(|part| parts.contains(&(floor, part))))
    }
}

impl Joined {
    fn index(&self, floor: Floor) -> Result<usize, NavError> {
        self.numbers.binary_search(&floor).or(Err(NavError::UnknownFloor))
    }

    /// Sites and the ends of links stand on the centres of their tiles.
    fn node(&self, point: FloorPoint) -> Result<Node, NavError> {
        let floor = self.index(point.floor)?;
        let place = self.floors[floor].place(point.position)?;
        Ok(Node { floor, tile: self.floors[floor].tile_by(place) })
    }
}
