//! Dijkstra's algorithm over labels, for a map or, with a target to steer by, as A*.
//!
//! Invariant: at the end, the shortest of a junction's labels to any point of its triangle is that
//! point's true distance, and so for every node if all triangles are open. A label is dropped only if
//! others at its node are as short all along the door that it came in by.

use glam::DVec2;
use smallvec::SmallVec;

use super::{
    dominance::{wins_at_a_kink, wins_on_door},
    label_tree::CROWDED,
    labels::{Arrival, Head, LabelId, Labels, Record},
    network::{Network, Node, NodeId, Port},
    queue::{Queue, Tournament},
};
use crate::{
    Domain, NavError,
    domain::{
        core::Label,
        cores::Cores,
        hierarchy::Stretch,
        lanes::{Basis, TieLanes, breaks_ties, distance},
    },
    geometry::{locate::space::Place, triangulation::mesh::Mesh},
    limits::MAX_LABEL_LANES,
};

/// Rounding in a sum grows with the sum, so the margin for a tie does too.
const RELATIVE_MARGIN: f64 = 1.0 / (1u64 << 46) as f64;

#[inline]
pub(crate) fn tie_margin<const P: usize>(basis: &Basis<P>, length: f64) -> f64 {
    basis.tie_margin + length * RELATIVE_MARGIN
}

/// What orders a search and ends it.
pub(crate) trait Guide<const P: usize> {
    type Queue: Queue;
    fn key(&self, label: &Label<P>) -> <Self::Queue as Queue>::Key;
    fn is_goal(&self, node: NodeId) -> bool;
    /// The point toward which equally short routes into a triangle are compared.
    fn tie_point(&self, basis: &Basis<P>, node: &Node) -> TieLanes;
}

/// Spreads by rising cost until nothing is left.
pub(crate) struct Everywhere;

impl<const P: usize> Guide<P> for Everywhere {
    type Queue = Tournament;

    #[inline]
    fn key(&self, label: &Label<P>) -> f64 {
        label.cost
    }

    #[inline]
    fn is_goal(&self, _: NodeId) -> bool {
        false
    }

    #[inline]
    fn tie_point(&self, basis: &Basis<P>, node: &Node) -> TieLanes {
        basis.tie_lanes(node.corners.into_iter().map(DVec2::from).sum::<DVec2>() / 3.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Waiting,
    Settled,
    Dropped,
}

/// A site in free space, with its starting cost in steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed {
    pub(crate) place: Place,
    pub(crate) cost: f64,
}

impl Seed {
    /// Its first label, in the node of its triangle.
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

/// The buffers of one search, which the next reuses.
#[derive(Debug)]
pub(crate) struct Workspace<const P: usize> {
    pub(crate) network: Network,
    pub(crate) labels: Labels<P>,
    pub(crate) states: Vec<State>,
    /// A search fails past this many labels.
    pub(crate) limit: usize,
}

impl<const P: usize> Workspace<P> {
    pub(crate) const MAX_LABELS: usize = MAX_LABEL_LANES / (2 * P);

    pub(crate) fn new(network: Network) -> Self {
        Self { network, labels: Labels::default(), states: Vec::new(), limit: Self::MAX_LABELS }
    }

    /// Lends `work` an empty workspace of the domain's junctions.
    pub(crate) fn borrow<T>(domain: &Domain, work: impl FnOnce(&mut Self) -> T) -> T {
        let new = || Self::new(Network::of_junctions(domain));
        domain.with_workspace(new, |this| {
            let result = work(this);
            let Labels { records, heads, trees } = &mut this.labels;
            for record in records.drain(..) {
                heads[record.arrival.port.node().index()] = Head::EMPTY;
            }
            trees.clear();
            this.states.clear();
            this.network.close(domain.hierarchy());
            result
        })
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

    /// Spreads from labels whose nodes are open.
    pub(crate) fn run_from<G: Guide<P>>(
        &mut self,
        domain: &Domain,
        cores: &Cores<P>,
        starts: &[(Label<P>, Arrival)],
        guide: &G,
    ) -> Result<Option<LabelId>, NavError> {
        self.labels.heads.resize(self.network.nodes.len(), Head::EMPTY);
        let mesh = &domain.space().mesh;
        let mut search = Search { space: self, mesh, cores, guide, queue: G::Queue::default() };
        starts.iter().for_each(|(label, arrival)| search.offer(label, *arrival));
        search.spread()
    }
}

struct Search<'a, const P: usize, G: Guide<P>> {
    space: &'a mut Workspace<P>,
    mesh: &'a Mesh,
    cores: &'a Cores<P>,
    guide: &'a G,
    queue: G::Queue,
}

impl<const P: usize, G: Guide<P>> Search<'_, P, G> {
    fn spread(&mut self) -> Result<Option<LabelId>, NavError> {
        while let Some(id) = self.queue.pop() {
            if self.space.states[id.index()] == State::Dropped {
                continue;
            }
            let Record { label, arrival: Arrival { port, .. }, next } =
                self.space.labels.records[id.index()];
            if self.guide.is_goal(port.node()) {
                return Ok(Some(id));
            }
            let alone = next == LabelId::NONE
                && self.space.labels.heads[port.node().index()] == Head::list(id);
            if !alone && !self.survives(id) {
                continue;
            }
            self.space.states[id.index()] = State::Settled;
            for side in port.onward_sides() {
                let hop = self.space.network.nodes[port.node().index()].hops[side];
                if hop.to != Port::NONE {
                    let onward = self.cores.apply(self.mesh, hop.stretch, label);
                    self.offer(&onward, Arrival { parent: id, stretch: hop.stretch, port: hop.to });
                }
            }
            if self.space.states.len() > self.space.limit {
                return Err(NavError::TooManyLabels);
            }
        }
        Ok(None)
    }

    /// Queues a label unless one rival is as short everywhere, and drops the waiting rivals that it
    /// is as short as everywhere.
    #[inline(always)]
    fn offer(&mut self, label: &Label<P>, arrival: Arrival) {
        let node = arrival.port.node();
        let margin = tie_margin(&self.cores.basis, label.cost);
        let (mut before, mut id, mut rivals) =
            (LabelId::NONE, self.space.labels.heads[node.index()].first(), 0);
        while let Some(Record { label: rival, next, .. }) =
            self.space.labels.records.get(id.index())
        {
            let (gap, lead, next) =
                (distance(&rival.at, &label.at) - margin, rival.cost - label.cost, *next);
            let replaces = gap <= lead && self.space.states[id.index()] == State::Waiting;
            if gap <= -lead && !(replaces && self.is_straighter(label, rival, node)) {
                return;
            }
            if replaces {
                self.space.states[id.index()] = State::Dropped;
                self.space.labels.unlink(node, before, id);
            } else {
                (before, rivals) = (id, rivals + 1);
            }
            id = next;
        }
        if rivals >= CROWDED {
            self.make_tree(node);
        }
        let Workspace { labels, states, .. } = &mut *self.space;
        let (id, head) = (LabelId(states.len() as u32), &mut labels.heads[node.index()]);
        let next = if head.tree().is_some() {
            LabelId::NONE
        } else {
            std::mem::replace(head, Head::list(id)).first()
        };
        labels.records.push(Record { label: *label, arrival, next });
        states.push(State::Waiting);
        self.queue.push(self.guide.key(label), id);
    }

    #[inline]
    fn is_straighter(&self, label: &Label<P>, rival: &Label<P>, node: NodeId) -> bool {
        breaks_ties(P) && {
            let point =
                self.guide.tie_point(&self.cores.basis, &self.space.network.nodes[node.index()]);
            label.tie_length_to(&point) < rival.tie_length_to(&point)
        }
    }

    /// A label tree holds settled labels only. The waiting ones join it as they settle.
    #[cold]
    fn make_tree(&mut self, node: NodeId) {
        let Workspace { labels, states, .. } = &mut *self.space;
        let listed = labels.list(node).map(|(id, _)| id);
        let settled = listed.filter(|id| states[id.index()] == State::Settled).collect();
        labels.set_tree(node, settled);
    }

    /// Tests a label against all its rivals together, and keeps or drops it.
    #[inline(never)]
    fn survives(&mut self, id: LabelId) -> bool {
        let Workspace { network, labels, states, .. } = &mut *self.space;
        let Record { label, arrival: Arrival { port, .. }, .. } = &labels.records[id.index()];
        let (node, basis) = (port.node(), &self.cores.basis);
        let corner = |side: usize| basis.lanes(network.nodes[node.index()].corners[side].into());
        let ends = port.side().map_or([label.at; 2], |side| [corner(side), corner((side + 1) % 3)]);
        let margin = tie_margin(basis, label.cost);
        let rival_at = |point: &_| {
            let rival = labels.shortest(node, point, label.length_to(point) + margin, id);
            Some(&labels.records.get(rival.index())?.label)
        };
        let is_crowded = labels.tree(node).is_some();
        let wins = is_crowded && wins_at_a_kink(label, &ends, rival_at)
            || wins_on_door(label, &ends, margin, rival_at);
        match (wins, labels.heads[node.index()].tree()) {
            (true, Some(tree)) => labels.trees[tree].add(id, &labels.records),
            (false, None) => {
                let before = labels.list(node).find(|(_, record)| record.next == id);
                labels.unlink(node, before.map_or(LabelId::NONE, |(before, _)| before), id);
            }
            _ => {}
        }
        if !wins {
            states[id.index()] = State::Dropped;
        }
        wins
    }
}
