//! The main loop of a search on ground without costs: Dijkstra's algorithm over labels for a map, and A* for
//! one path. The labels that have spread so far are the *wavefront*.
//!
//! Invariant: at the end, the shortest of a junction's labels to any point of its triangle is that
//! point's true distance, and so for every node if all triangles are open. A label is dropped only if
//! others at its node are as short all along the door that it came in by. The members of bundles
//! count as labels in both.

use smallvec::SmallVec;

use super::{
    bundles::BundleId,
    bundling::LABELS_A_BUNDLE,
    labels::Head,
    ports::Port,
    queue::Queue,
    record::{Arrival, LabelId, Record},
    settling::LabelSearch,
    workspace::Workspace,
};
pub(crate) use super::{
    dominance::tie_margin,
    guide::{Everywhere, Guide, HASTE},
    record::State,
    seeds::Seed,
};
use crate::{
    Domain, NavError,
    mesh::domain::{core::Label, cores::Cores},
};

impl<const P: usize> Workspace<P> {
    /// A search that goes on with the labels in `queue`.
    #[inline]
    pub(crate) fn resume<'a, G: Guide<P>>(
        &'a mut self,
        domain: &'a Domain,
        cores: &'a Cores<P>,
        guide: &'a G,
        queue: G::Queue,
    ) -> LabelSearch<'a, P, G> {
        self.labels.heads.resize(self.network.nodes.len(), Head::EMPTY);
        let mesh = &domain.space().mesh;
        let hierarchy = domain.hierarchy();
        LabelSearch { space: self, mesh, hierarchy, cores, guide, queue }
    }

    /// Spreads from the seeds, and returns the first label to reach the guide's goal.
    pub(crate) fn run<G: Guide<P>>(
        &mut self,
        domain: &Domain,
        cores: &Cores<P>,
        seeds: &[Seed],
        guide: &G,
    ) -> Result<Option<LabelId>, NavError> {
        let start = |(site, seed): (u32, &Seed)| {
            seed.start(&cores.basis, site, self.network.open(domain, seed.place.triangle))
        };
        let starts: SmallVec<[_; 1]> = (0..).zip(seeds).map(start).collect();
        self.run_from(domain, cores, &starts, guide)
    }

    /// Spreads from labels whose nodes are open, and from the workspace's bundles.
    pub(crate) fn run_from<G: Guide<P>>(
        &mut self,
        domain: &Domain,
        cores: &Cores<P>,
        starts: &[(Label<P>, Arrival)],
        guide: &G,
    ) -> Result<Option<LabelId>, NavError> {
        let mut search = self.resume(domain, cores, guide, G::Queue::default());
        starts.iter().for_each(|(label, arrival)| search.offer(label, *arrival));
        if G::HAS_BUNDLES {
            search.space.bundles.ids().for_each(|id| search.offer_bundle(id));
        }
        search.spread()
    }
}

impl<const P: usize, G: Guide<P>> LabelSearch<'_, P, G> {
    /// Settles labels until the queue is empty, or until a label reaches the guide's goal, which is returned.
    fn spread(&mut self) -> Result<Option<LabelId>, NavError> {
        while let Some(id) = self.queue.pop() {
            if let Some(bundle) = BundleId::from_queued(id).filter(|_| G::HAS_BUNDLES) {
                self.spread_bundle(bundle);
                self.check_limit(LABELS_A_BUNDLE * self.space.bundles.len())?;
                continue;
            }
            // A label stays in the queue when it is dropped, and a reused id can be in the queue twice.
            if self.space.states[id.index()] != State::Waiting {
                continue;
            }
            if self.guide.is_goal(self.space.labels.arrival(id).port.node()) {
                return Ok(Some(id));
            }
            self.settle(id);
            self.check_limit(0)?;
        }
        Ok(None)
    }

    /// Takes up to `count` labels from the queue of a search without bundles, and shows `report` those
    /// that settle.
    #[inline]
    pub(crate) fn advance(
        &mut self,
        count: usize,
        mut report: impl FnMut(&Label<P>, Port),
    ) -> Result<(), NavError> {
        for _ in 0..count {
            let Some(id) = self.queue.pop() else { break };
            if self.space.states[id.index()] == State::Waiting && self.settle(id) {
                let Record { label, arrival, .. } = &self.space.labels.records[id.index()];
                report(label, arrival.port);
            }
        }
        self.check_limit(0)
    }

    /// Fails if the labels pass the limit. `more` counts other memory, in labels.
    #[inline]
    fn check_limit(&self, more: usize) -> Result<(), NavError> {
        let fits = self.space.states.len() + more <= self.space.limit;
        if fits { Ok(()) } else { Err(NavError::TooManyLabels) }
    }
}
