//! Turns a map's sites into *seeds*, which a search starts from: each site's triangle, and its starting cost in
//! steps of the lattice.

use rustc_hash::FxHashMap;

use super::{
    ports::NodeId,
    record::{Arrival, LabelId},
};
use crate::{
    Domain, NavError,
    base::site::Site,
    mesh::{
        domain::{core::Label, cores::with_cores, hierarchy::Stretch, lanes::Basis},
        locate::space::Place,
    },
};

/// A site in free space, with its starting cost in steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed {
    pub(crate) place: Place,
    pub(crate) cost: f64,
}

impl Seed {
    /// The site's first label, and its arrival in `node`, which holds the site.
    #[inline]
    pub(crate) fn start<const P: usize>(
        &self,
        basis: &Basis<P>,
        site: u32,
        node: NodeId,
    ) -> (Label<P>, Arrival) {
        let label = Label { cost: self.cost, site, ..Label::start(basis, self.place.exact) };
        let stretch = Stretch::diagonal(self.place.triangle.edge(0));
        (label, Arrival { parent: LabelId::NONE, stretch, port: node.within() })
    }
}

/// Each site starts this many tie margins behind the site before it. That *handicap* gives ties to the first
/// site in every kind of query.
const HANDICAP: f64 = 4.0;

/// The sites that each have a handicap of their own.
const RANKED_SITES: usize = 1 << 14;

/// Later sites take turns at this many handicaps, which keeps them under the lattice's tolerances.
const SHARED_RANKS: usize = 1 << 10;

/// How many handicaps a site starts behind the first. It is never more than the site's index.
pub(crate) fn rank(site: usize) -> usize {
    if site < RANKED_SITES { site } else { RANKED_SITES + site % SHARED_RANKS }
}

/// One handicap, in steps.
pub(crate) fn handicap(domain: &Domain) -> f64 {
    HANDICAP * with_cores!(domain.cores(), cores => cores.basis.tie_margin)
}

/// The seeds of some sites. Starting costs count from the least one in each connected part of free space, so
/// that a huge cost takes no precision from lengths.
pub(crate) fn seeds(domain: &Domain, sites: &[Site]) -> Result<Vec<Seed>, NavError> {
    let seed = |site: &Site| {
        let place = domain.place(site.position())?;
        if site.cost().is_finite() {
            Ok(Seed { place, cost: site.cost().into() })
        } else {
            Err(NavError::NotFinite)
        }
    };
    let mut seeds = sites.iter().map(seed).collect::<Result<Vec<_>, _>>()?;
    let component = |seed: &Seed| domain.space().mesh.component(seed.place.triangle);
    let mut least = FxHashMap::default();
    // Most maps have no starting costs, and need no table.
    if sites.iter().any(|site| site.cost() != 0.0) {
        for seed in &seeds {
            least
                .entry(component(seed))
                .and_modify(|least| *least = seed.cost.min(*least))
                .or_insert(seed.cost);
        }
    }
    let handicap = handicap(domain);
    for (index, seed) in seeds.iter_mut().enumerate() {
        let own = seed.cost - least.get(&component(seed)).unwrap_or(&0.0);
        seed.cost = domain.space().lattice.steps(own) + handicap * rank(index) as f64;
    }
    Ok(seeds)
}
