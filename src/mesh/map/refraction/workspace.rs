//! The nodes and labels of a search among costs, which a domain keeps for the next search.

use super::{crowds::LabelEntry, labels::CostLabels};
use crate::{
    Domain,
    mesh::{
        cost::Cost,
        map::search::{
            door::Door,
            network::{Network, Port},
            reuse::Reusable,
        },
        triangulation::mesh::Mesh,
    },
};

/// The buffers of one search, which the next reuses.
pub(crate) struct CostWorkspace<const P: usize> {
    pub(crate) network: Network,
    /// The cost of the ground at each node that is always open.
    pub(super) grounds: Vec<Cost>,
    pub(super) cheapest: Cost,
    pub(crate) labels: CostLabels<P>,
}

impl<const P: usize> CostWorkspace<P> {
    fn new(network: Network, grounds: Vec<Cost>) -> Self {
        let cheapest = grounds.iter().copied().min().unwrap_or(Cost::ONE);
        Self { network, grounds, cheapest, labels: CostLabels::default() }
    }

    pub(crate) fn of_all_triangles(mesh: &Mesh) -> Self {
        // A vacant slot's cost is left over from an edit, and must not count as the cheapest.
        let mut grounds = vec![Cost::BLOCKED; mesh.free_slots()];
        mesh.free_triangles().for_each(|id| grounds[id.index()] = mesh.cost(id));
        Self::new(Network::of_all_triangles(mesh), grounds)
    }

    /// Lends `work` an empty workspace of the domain's junctions.
    pub(crate) fn borrow<T>(domain: &Domain, work: impl FnOnce(&mut Self) -> T) -> T {
        Self::take(domain).lend(domain, work)
    }

    pub(crate) fn take(domain: &Domain) -> Box<Self> {
        domain.take_workspace(|| {
            let grounds =
                domain.hierarchy().junctions().iter().map(|&id| domain.space().mesh.cost(id));
            let mut network = Network::of_junctions(domain);
            // Most corridors here are one diagonal, whose core is quicker to compute than to fetch.
            for hop in network.nodes.iter_mut().flat_map(|node| &mut node.hops) {
                if hop.to != Port::NONE {
                    hop.stretch =
                        domain.hierarchy().as_diagonal(hop.stretch).unwrap_or(hop.stretch);
                }
            }
            Self::new(network, grounds.collect())
        })
    }

    pub(super) fn entry<'a>(
        &'a self,
        port: Port,
        door: &'a Door<P>,
        margin: f64,
    ) -> LabelEntry<'a, P> {
        LabelEntry { port, door, margin, network: &self.network, labels: &self.labels }
    }
}

impl<const P: usize> Reusable for CostWorkspace<P> {
    fn clear(&mut self) {
        self.labels.clear();
        self.network.close();
    }
}
