//! Places the ends of links on their floors, and tells which parts of free space the links join. A link that is
//! shut, or has an end in a wall, is left out.

use crate::{
    Domain, Floor, FloorPoint, Link, LinkError, LinkStep, NavError,
    base::link::{LinkId, Reach},
    mesh::{ids::ComponentId, locate::space::Place},
};

/// A floor's place in a list of floors that is sorted by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FloorIndex(pub(super) usize);

/// A free point of some floor.
#[derive(Clone, Copy, Debug)]
pub(super) struct FloorPlace {
    pub(super) floor: FloorIndex,
    pub(super) place: Place,
}

/// A connected part of a floor's free space.
pub(super) type FloorPart = (FloorIndex, ComponentId);

/// Each floor with its domain, sorted by floor.
pub(super) struct Floors(pub(super) Vec<(Floor, Domain)>);

impl Floors {
    pub(super) fn find(&self, floor: Floor) -> Result<FloorIndex, NavError> {
        let index = self.0.binary_search_by_key(&floor, |it| it.0);
        index.map(FloorIndex).or(Err(NavError::UnknownFloor))
    }

    pub(super) fn domain(&self, floor: FloorIndex) -> &Domain {
        &self.0[floor.0].1
    }

    pub(super) fn spot(&self, point: FloorPoint) -> Result<FloorPlace, NavError> {
        let floor = self.find(point.floor)?;
        Ok(FloorPlace { floor, place: self.domain(floor).place(point.position)? })
    }

    pub(super) fn part(&self, spot: &FloorPlace) -> FloorPart {
        (spot.floor, self.domain(spot.floor).space().mesh.component(spot.place.triangle))
    }
}

/// The two ends of a link have numbers that differ only in the last bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct EndId(pub(super) u32);

impl EndId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn other(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Debug)]
pub(super) struct PlacedEnd {
    pub(super) point: FloorPoint,
    pub(super) spot: FloorPlace,
    pub(super) link: LinkId,
    /// What it costs to enter the link here and leave at its other end. Infinite against a one-way link.
    pub(super) cost: f64,
}

impl PlacedEnd {
    /// Whether a route may enter the link at this end.
    pub(super) fn is_entrance(&self) -> bool {
        self.cost.is_finite()
    }
}

#[derive(Debug, Default)]
pub(super) struct LinkEnds {
    ends: Vec<PlacedEnd>,
    by_floor: Vec<Vec<EndId>>,
    /// The links with an end on which nobody can stand, shut ones included.
    pub(super) broken: Vec<(LinkId, LinkError)>,
    pub(super) reach: Reach<FloorPart>,
}

impl LinkEnds {
    pub(super) fn new(floors: &Floors, links: &[Link]) -> Self {
        let mut this = Self { by_floor: vec![Vec::new(); floors.0.len()], ..Self::default() };
        for (id, link) in (0..).map(LinkId).zip(links) {
            match link.ends().map(|end| floors.spot(end)) {
                [Err(cause), _] => this.broken.push((id, LinkError::FromBlocked(cause))),
                [_, Err(cause)] => this.broken.push((id, LinkError::ToBlocked(cause))),
                // An infinite cost shuts a link.
                [Ok(from), Ok(to)] if link.cost().is_finite() => {
                    this.add(floors, id, link, [from, to])
                }
                _ => {}
            }
        }
        this
    }

    fn add(&mut self, floors: &Floors, id: LinkId, link: &Link, spots: [FloorPlace; 2]) {
        for (side, (point, spot)) in link.ends().into_iter().zip(spots).enumerate() {
            let is_entrance = side == 0 || !link.is_one_way();
            let cost = if is_entrance { link.cost().into() } else { f64::INFINITY };
            self.by_floor[spot.floor.0].push(EndId(self.ends.len() as u32));
            self.ends.push(PlacedEnd { point, spot, link: id, cost });
            let [near, far] = [spot, spots[1 - side]].map(|spot| floors.part(&spot));
            if is_entrance {
                self.reach.add(near, far);
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn get(&self, id: EndId) -> &PlacedEnd {
        &self.ends[id.index()]
    }

    pub(super) fn on(&self, floor: FloorIndex) -> &[EndId] {
        &self.by_floor[floor.0]
    }

    pub(super) fn step_from(&self, entrance: EndId) -> LinkStep {
        let near = self.get(entrance);
        let far = self.get(entrance.other());
        LinkStep { link: near.link, from: near.point, to: far.point }
    }
}
