//! How a search spreads [bundles](super::bundles), and turns small ones back into labels.

use super::{
    bundles::{BundleId, BundleStep, Member},
    guide::Guide,
    queue::Queue,
    record::{Arrival, LabelId, Record, State},
    rivals::wins_among_bundles,
    settling::LabelSearch,
    workspace::Workspace,
};

/// A bundle costs about as much time and memory as this many labels, so no smaller one is kept.
pub(crate) const LABELS_A_BUNDLE: usize = 4;

/// A query tries every bundle at its node, so further ones there turn into labels, which have a tree.
const MOST_AT_A_NODE: usize = 64;

impl<const P: usize, G: Guide<P>> LabelSearch<'_, P, G> {
    /// Trims a new bundle to its door, and queues it by the cheaper of its outer members.
    #[inline(never)]
    pub(super) fn offer_bundle(&mut self, id: BundleId) {
        let Workspace { network, bundles, .. } = &mut *self.space;
        let Some(door) = network.door(bundles.get(id).step.port) else { return };
        bundles.trim(id, &self.cores.basis, door);
        let bundle = bundles.get(id);
        let [a, b] = bundle.range.map(|index| bundles.label(bundle, index));
        self.queue.push(self.guide.key(if a.cost <= b.cost { &a } else { &b }), id.queued());
    }

    /// Drops a bundle's outer members until one wins on each side, and sends the rest on. Losers
    /// between those two stay, since they cost nothing.
    #[inline(never)]
    pub(super) fn spread_bundle(&mut self, id: BundleId) {
        let bundles = &self.space.bundles;
        let bundle = *self.space.bundles.get(id);
        let port = bundle.step.port;
        let wins = |&index: &u32| {
            let label = bundles.label(&bundle, index);
            wins_among_bundles(self.space, &self.cores.basis, &label, port, LabelId::NONE)
        };
        // Only the members at the two ends of the range are tested, until one on each side wins.
        let mut members = bundle.range[0]..=bundle.range[1];
        let Some(first) = members.find(wins) else { return };
        let last = members.rfind(wins).unwrap_or(first);
        let node = port.node();
        // Too few members are left to be worth a bundle, or the node has too many bundles.
        if (last - first) < LABELS_A_BUNDLE as u32 || bundles.count_at(node) >= MOST_AT_A_NODE {
            return (first..=last)
                .for_each(|index| self.offer_member(Member { bundle: id, index }));
        }
        self.space.bundles.settle(id, [first, last]);
        for side in self.space.network.nodes[node.index()].onward_sides(port) {
            let hop = self.space.network.nodes[node.index()].hops[side];
            if let Some(entry) = hop.to.side() {
                let entry = self.hierarchy.junctions()[hop.to.node().index()].edge(entry);
                let step = BundleStep { stretch: hop.stretch, port: hop.to, entry };
                let bundles = &mut self.space.bundles;
                let core = self.cores.core(self.mesh, hop.stretch);
                let child = bundles.add(bundles.get(id).child(id, &core, step));
                self.offer_bundle(child);
            }
        }
    }

    /// Offers one member as a label of its own.
    ///
    /// A path is traced through a label's parents, so the member needs a label at each junction that its bundle
    /// has passed, back to where it has a shortcut. Those labels are in no node's list, and later offers of the
    /// same member share them.
    fn offer_member(&mut self, member: Member) {
        let Workspace { labels, states, bundles, unbundled, .. } = &mut *self.space;
        let mut store = |label, arrival| {
            labels.records.push(Record { label, arrival, next: LabelId::NONE });
            states.push(State::Dropped);
            LabelId(states.len() as u32 - 1)
        };
        let at =
            |bundle| (bundles.label(bundles.get(bundle), member.index), bundles.get(bundle).step);
        // Walk back through the bundle's ancestors until one has a label for this member, or a shortcut.
        let mut parent = bundles.source(bundles.get(member.bundle), member.index);
        let mut missing = Vec::new();
        let mut next = bundles.get(member.bundle).parent;
        while let Some(bundle) = next {
            let earlier = Member { bundle, ..member };
            if let Some(&known) = unbundled.get(&earlier) {
                parent = known;
                break;
            }
            if let Some(doors) = bundles.shortcut(self.mesh, &self.cores.basis, earlier) {
                let (label, BundleStep { port, .. }) = at(bundle);
                for stretch in doors {
                    parent = store(label, Arrival { parent, stretch, port });
                }
                unbundled.insert(earlier, parent);
                break;
            }
            missing.push(bundle);
            next = bundles.get(bundle).parent;
        }
        // Then make the missing labels from the oldest on, so that each has its parent.
        for bundle in missing.into_iter().rev() {
            let (label, BundleStep { stretch, port, .. }) = at(bundle);
            parent = store(label, Arrival { parent, stretch, port });
            unbundled.insert(Member { bundle, ..member }, parent);
        }
        let (label, BundleStep { stretch, port, .. }) = at(member.bundle);
        self.offer(&label, Arrival { parent, stretch, port });
    }
}
