//! Dijkstra's algorithm over labels, for a map or, with a target to steer by, as A*.
//!
//! Invariant: at the end, the shortest of a junction's labels to any point of its triangle is that
//! point's true distance, and so for every node if all triangles are open. A label is dropped only if
//! others at its node are as short all along the door that it came in by. The members of bundles
//! count as labels in both.

use super::{
    bundles::BundleId,
    bundling::LABELS_A_BUNDLE,
    dominance::{wins_at_a_kink, wins_on_door},
    label_tree::CROWDED,
    labels::{Arrival, Head, LabelId, Record},
    network::{Node, NodeId, Port},
    queue::{Queue, Tournament},
    workspace::Workspace,
};
use crate::{
    NavError,
    mesh::{
        domain::{
            core::Label,
            cores::Cores,
            hierarchy::{Hierarchy, Stretch},
            lanes::{Basis, TieLanes, breaks_ties, distance},
        },
        locate::space::Place,
        triangulation::mesh::Mesh,
    },
};

/// Rounding in a sum grows with the sum, so the margin for a tie does too.
const RELATIVE_MARGIN: f64 = 1.0 / (1u64 << 46) as f64;

#[inline]
pub(crate) fn tie_margin<const P: usize>(basis: &Basis<P>, length: f64) -> f64 {
    basis.tie_margin + length * RELATIVE_MARGIN
}

/// Under L1 every route across a field of pillars is equally long, and plain A* would visit them all.
/// Among such ties the way still to go counts this many times, which heads straight for the target.
/// That costs a little straightness, and no length.
pub(crate) const HASTE: f32 = 1.5;

/// What orders a search and ends it.
pub(crate) trait Guide<const P: usize> {
    type Queue: Queue;
    /// Whether the search can meet bundles. Others compile without the tests for them.
    const HAS_BUNDLES: bool = false;
    fn key(&self, label: &Label<P>) -> <Self::Queue as Queue>::Key;
    fn is_goal(&self, node: NodeId) -> bool;
    /// The point toward which equally short routes into a triangle are compared.
    fn tie_point(&self, basis: &Basis<P>, node: &Node) -> TieLanes;
}

/// Spreads by rising cost until nothing is left.
pub(crate) struct Everywhere;

impl<const P: usize> Guide<P> for Everywhere {
    type Queue = Tournament;
    const HAS_BUNDLES: bool = true;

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
        basis.tie_lanes(node.middle.into())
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

pub(crate) struct Search<'a, const P: usize, G: Guide<P>> {
    pub(super) space: &'a mut Workspace<P>,
    pub(super) mesh: &'a Mesh,
    pub(super) hierarchy: &'a Hierarchy,
    pub(super) cores: &'a Cores<P>,
    pub(super) guide: &'a G,
    pub(crate) queue: G::Queue,
}

impl<const P: usize, G: Guide<P>> Search<'_, P, G> {
    pub(super) fn spread(&mut self) -> Result<Option<LabelId>, NavError> {
        while let Some(id) = self.queue.pop() {
            if let Some(bundle) = BundleId::from_queued(id).filter(|_| G::HAS_BUNDLES) {
                self.spread_bundle(bundle);
                self.check_limit(LABELS_A_BUNDLE * self.space.bundles.len())?;
                continue;
            }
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

    /// Sends a waiting label on from its node, unless its rivals there beat it.
    #[inline(always)]
    fn settle(&mut self, id: LabelId) -> bool {
        let Record { label, arrival: Arrival { port, .. }, next } =
            self.space.labels.records[id.index()];
        // Most labels have no rival at their node, and need no test.
        let alone = next == LabelId::NONE
            && self.space.labels.heads[port.node().index()] == Head::list(id)
            && !self.has_bundles(port.node());
        if !alone && !self.survives(id) {
            return false;
        }
        debug_assert_eq!(self.space.states[id.index()], State::Waiting, "a label settles once");
        self.space.states[id.index()] = State::Settled;
        for side in self.space.network.nodes[port.node().index()].onward_sides(port) {
            let hop = self.space.network.nodes[port.node().index()].hops[side];
            if hop.to != Port::NONE {
                let onward = self.cores.apply(self.mesh, hop.stretch, label);
                self.offer(&onward, Arrival { parent: id, stretch: hop.stretch, port: hop.to });
            }
        }
        true
    }

    #[inline]
    fn has_bundles(&self, node: NodeId) -> bool {
        G::HAS_BUNDLES && self.space.bundles.count_at(node) > 0
    }

    /// Fails if the labels, and memory as for `more` of them, pass the limit.
    #[inline]
    fn check_limit(&self, more: usize) -> Result<(), NavError> {
        let fits = self.space.states.len() + more <= self.space.limit;
        if fits { Ok(()) } else { Err(NavError::TooManyLabels) }
    }

    /// Queues a label unless one rival is as short everywhere, and drops the waiting rivals that it
    /// is as short as everywhere. It may take the id of one of those, so a parent's id can be above its child's.
    #[inline(always)]
    pub(crate) fn offer(&mut self, label: &Label<P>, arrival: Arrival) {
        let node = arrival.port.node();
        let margin = tie_margin(&self.cores.basis, label.cost);
        let mut before = LabelId::NONE;
        let mut id = self.space.labels.heads[node.index()].first();
        let mut rivals = 0;
        let mut replaced = LabelId::NONE;
        while let Some(Record { label: rival, next, .. }) =
            self.space.labels.records.get(id.index())
        {
            // One label is as short as another everywhere if its cost is lower by at least the length
            // between their lane values. `lead` is how much lower the new label's cost is.
            let gap = distance(&rival.at, &label.at) - margin;
            let lead = rival.cost - label.cost;
            let next = *next;
            let replaces = gap <= lead && self.space.states[id.index()] == State::Waiting;
            if gap <= -lead && !(replaces && self.is_straighter(label, rival, node)) {
                return;
            }
            if replaces {
                self.space.states[id.index()] = State::Dropped;
                self.space.labels.unlink(node, before, id);
                replaced = id;
            } else {
                before = id;
                rivals = rivals + 1;
            }
            id = next;
        }
        if rivals >= CROWDED {
            self.make_tree(node);
        }
        let Workspace { labels, states, .. } = &mut *self.space;
        debug_assert_eq!(labels.records.len(), states.len(), "each label has a state");
        let id = replaced.min(LabelId(states.len() as u32));
        let head = &mut labels.heads[node.index()];
        let next = if head.tree().is_some() {
            LabelId::NONE
        } else {
            std::mem::replace(head, Head::list(id)).first()
        };
        let record = Record { label: *label, arrival, next };
        let key = self.guide.key(label);
        // A waiting label has no children, so the new one can take its id, and its place in the queue.
        if let Some(old) = labels.records.get_mut(id.index()) {
            let is_queued = self.guide.key(&old.label) <= key;
            *old = record;
            states[id.index()] = State::Waiting;
            if is_queued {
                return;
            }
        } else {
            labels.records.push(record);
            states.push(State::Waiting);
        }
        self.queue.push(key, id);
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
        let Record { label, arrival: Arrival { port, .. }, .. } =
            &self.space.labels.records[id.index()];
        let node = port.node();
        let wins = if self.has_bundles(node) {
            self.wins_among_bundles(label, *port, id)
        } else {
            self.wins_among_labels(label, *port, id)
        };
        let Workspace { labels, states, .. } = &mut *self.space;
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

    /// Whether a label beats all others at its node somewhere on its door.
    #[inline]
    fn wins_among_labels(&self, label: &Label<P>, port: Port, id: LabelId) -> bool {
        let Workspace { network, labels, .. } = &*self.space;
        let node = port.node();
        let basis = &self.cores.basis;
        let ends =
            network.door(port).map_or([label.at; 2], |[a, b]| [basis.lanes(a), basis.lanes(b)]);
        let margin = tie_margin(basis, label.cost);
        let rival_at = |point: &_| {
            let rival = labels.shortest(node, point, label.length_to(point) + margin, id);
            Some(&labels.records.get(rival.index())?.label)
        };
        labels.tree(node).is_some() && wins_at_a_kink(label, &ends, rival_at)
            || wins_on_door(label, &ends, margin, rival_at)
    }
}
