//! A goal's one field over all floors.

use std::sync::Arc;

use super::floor::{FloorField, Origin};
use crate::{
    Floor, LinkStep, NavError, Site, SiteId,
    raster::{
        TileFloor, TileFloors,
        floors::Direction,
        sweep::{Distances, Node, Seed, UNREACHED},
    },
};

/// No site starts farther behind the cheapest, in weight, so that 63 bits hold any way. That is billions of steps.
const LATEST_START: f64 = (1u64 << 61) as f64;

/// Immutable, and clones share it.
#[derive(Clone, Debug)]
pub(crate) struct TileField {
    space: TileFloors,
    seeds: Arc<[Seed]>,
    distances: Arc<Distances>,
    /// In the order of the space's floors.
    floors: Arc<[Arc<FloorField>]>,
}

impl TileFloors {
    /// The field that leads to the nearest of some sites. Given the field of the same sites from before an edit,
    /// it repairs that one, with the same result.
    pub(crate) fn field_of(
        &self,
        sites: &[Site],
        earlier: Option<&TileField>,
    ) -> Result<TileField, NavError> {
        TileField::new(self, sites, Direction::TowardSites, earlier)
    }

    /// The field of the costs from some sites, rather than to them.
    pub(crate) fn field_from(&self, sites: &[Site]) -> Result<TileField, NavError> {
        TileField::new(self, sites, Direction::FromSites, None)
    }
}

impl TileField {
    fn new(
        space: &TileFloors,
        sites: &[Site],
        direction: Direction,
        earlier: Option<&Self>,
    ) -> Result<Self, NavError> {
        let network = space.network(direction);
        let cheapest =
            sites.iter().map(|site| f64::from(site.cost())).fold(f64::INFINITY, f64::min);
        let seed = |site: &Site| {
            let node = space.node(site.floor().at(site.position()))?;
            let behind = (f64::from(site.cost()) - cheapest) * network.floors[0].scale().per_unit();
            let distance = behind.round().min(LATEST_START) as u64;
            behind.is_finite().then_some(Seed { node, distance }).ok_or(NavError::NotFinite)
        };
        let seeds: Arc<[Seed]> = sites.iter().map(seed).collect::<Result<_, _>>()?;
        let distances = Arc::new(
            match earlier.filter(|it| it.seeds == seeds && it.can_be_repaired_for(space)) {
                Some(earlier) => {
                    earlier.distances.after_edit(earlier.space.floors(), network, &seeds)
                }
                None => Distances::new(network, &seeds),
            },
        );

        let floors = network.floors.iter().enumerate();
        let mut floors: Vec<FloorField> = floors
            .map(|(index, it)| FloorField::new(it.clone(), index, distances.clone(), network.rule))
            .collect();
        for ((id, site), seed) in (0..).map(SiteId).zip(sites).zip(&*seeds) {
            let origin =
                Origin { site: id, link: None, distance: seed.distance, cost: site.cost().into() };
            let frame = network.floors[seed.node.floor].frame();
            let center = seed.node.tile.as_dvec2();
            let position = if frame.place(site.position()) == Ok(center) {
                site.position()
            } else {
                frame.to_world(center)
            };
            let site = Site::new(position).with_cost(site.cost()).on_floor(site.floor());
            floors[seed.node.floor].add_site(site, seed.node.tile, origin);
        }
        add_entrances(space, direction, &mut floors);
        Ok(Self {
            space: space.clone(),
            seeds,
            distances,
            floors: floors.into_iter().map(Arc::new).collect(),
        })
    }

    fn can_be_repaired_for(&self, space: &TileFloors) -> bool {
        let is_alike = |(old, new): (&TileFloor, &TileFloor)| {
            old.frame() == new.frame() && old.scale().per_unit() == new.scale().per_unit()
        };
        let [old, new] = [&self.space, space].map(|it| it.network(Direction::TowardSites));
        old.floors.len() == new.floors.len()
            && old.floors.iter().zip(new.floors).all(is_alike)
            && old.hops.all == new.hops.all
    }

    pub(crate) fn floor(&self, floor: Floor) -> Result<&Arc<FloorField>, NavError> {
        Ok(&self.floors[self.space.index(floor)?])
    }

    /// For each site of one floor's field, the true site that it leads to, and the link that it is the entrance of.
    pub(crate) fn floor_sites(
        &self,
        floor: Floor,
    ) -> impl Iterator<Item = (SiteId, Option<LinkStep>)> {
        self.floor(floor)
            .into_iter()
            .flat_map(|it| &it.origins)
            .map(|origin| (origin.site, origin.link))
    }

    /// Memory held, without the notes that queries about sites add.
    pub(crate) fn bytes(&self) -> usize {
        self.distances.bytes()
    }
}

/// Makes a site of each entrance from which the link is the only best way on.
fn add_entrances(space: &TileFloors, direction: Direction, floors: &mut [FloorField]) {
    let distance =
        |floors: &[FloorField], node: Node| floors[node.floor].descent().distance(node.tile);
    let hops = space.network(direction).hops.all.iter().enumerate();
    let mut taken: Vec<_> = hops
        .filter(|(_, hop)| {
            let beyond = distance(floors, hop.from);
            beyond != UNREACHED && beyond + hop.weight == distance(floors, hop.to)
        })
        .collect();
    // The way from a link's far end ends at a nearer site, which must be known first.
    taken.sort_by_key(|(_, hop)| distance(floors, hop.to));
    for (index, hop) in taken {
        let own = &floors[hop.to.floor];
        let is_needed = !own.has_site_at(hop.to.tile) && own.descent().next(hop.to.tile).is_none();
        if is_needed && let Some(beyond) = floors[hop.from.floor].origin_of(hop.from.tile) {
            let step = space.step(index, direction);
            let cost = beyond.cost + f64::from(space.links()[step.link.index()].cost());
            let origin = Origin {
                site: beyond.site,
                link: Some(step),
                distance: beyond.distance + hop.weight,
                cost,
            };
            floors[hop.to.floor].add_site(
                Site::from(step.from).with_cost(cost as f32),
                hop.to.tile,
                origin,
            );
        }
    }
}
