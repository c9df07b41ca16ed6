//! The two tests that a label must pass to be kept.
//!
//! When a label is *offered* to a node, a quick test compares it with each *rival*, which is another label of
//! that node. When it leaves the queue, a thorough test compares it with all rivals together. A label that
//! passes both *settles*, and is offered to the neighbouring nodes.

use super::{
    dominance::tie_margin,
    guide::Guide,
    label_tree::CROWDED,
    labels::Head,
    ports::{NodeId, Port},
    queue::Queue,
    record::{Arrival, LabelId, Record, State},
    rivals::{wins_among_bundles, wins_among_labels},
    workspace::Workspace,
};
use crate::mesh::{
    domain::{
        core::Label,
        cores::Cores,
        hierarchy::Hierarchy,
        lanes::{breaks_ties, distance},
    },
    triangulation::mesh::Mesh,
};

/// A running search on ground without costs.
pub(crate) struct LabelSearch<'a, const P: usize, G: Guide<P>> {
    pub(super) space: &'a mut Workspace<P>,
    pub(super) mesh: &'a Mesh,
    pub(super) hierarchy: &'a Hierarchy,
    pub(super) cores: &'a Cores<P>,
    pub(super) guide: &'a G,
    pub(crate) queue: G::Queue,
}

impl<const P: usize, G: Guide<P>> LabelSearch<'_, P, G> {
    /// Sends a waiting label on from its node, unless its rivals there beat it. Returns whether it settled.
    #[inline(always)]
    pub(super) fn settle(&mut self, id: LabelId) -> bool {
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

    /// Queues a label, unless one rival is as short everywhere. Waiting rivals that are nowhere shorter than
    /// the new label are dropped. The new label may take the id of a dropped one, so a parent's id can be above
    /// its child's.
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
            // If each label is as short as the other, the two tie. The new label then wins only if it is
            // straighter and the rival has not been sent on yet.
            if gap <= -lead && !(replaces && self.is_straighter(label, rival, node)) {
                return;
            }
            if replaces {
                self.space.states[id.index()] = State::Dropped;
                self.space.labels.unlink(node, before, id);
                replaced = id;
            } else {
                before = id;
                rivals += 1;
            }
            id = next;
        }
        if rivals >= CROWDED {
            self.make_tree(node);
        }
        let Workspace { labels, states, .. } = &mut *self.space;
        debug_assert_eq!(labels.records.len(), states.len(), "each label has a state");
        // `NONE` is the greatest id, so this is the id of a replaced label if there is one, or else a new id.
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

    /// Whether a label is shorter than an equally long rival in the lanes that break ties.
    #[inline]
    fn is_straighter(&self, label: &Label<P>, rival: &Label<P>, node: NodeId) -> bool {
        breaks_ties(P) && {
            let point =
                self.guide.tie_point(&self.cores.basis, &self.space.network.nodes[node.index()]);
            label.tie_length_to(&point) < rival.tie_length_to(&point)
        }
    }

    /// Gives a crowded node a tree in place of its list. A tree holds settled labels only, so the waiting
    /// labels join it as they settle.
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
            wins_among_bundles(self.space, &self.cores.basis, label, *port, id)
        } else {
            wins_among_labels(self.space, &self.cores.basis, label, *port, id)
        };
        let Workspace { labels, states, .. } = &mut *self.space;
        // A list holds waiting labels and a tree does not. So a winner joins a tree, and a loser leaves a list.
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
