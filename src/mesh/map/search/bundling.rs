//! How a search spreads [bundles](super::bundles), and turns small ones back into labels.

use super::{
    bundles::{BundleId, Member, Step},
    dominance::{wins_at_a_kink, wins_on_door},
    labels::{Arrival, LabelId, Record},
    network::Port,
    queue::Queue,
    wavefront::{Guide, Search, State, tie_margin},
    workspace::Workspace,
};
use crate::mesh::domain::core::Label;

/// A bundle costs about as much time and memory as this many labels, so no smaller one is kept.
pub(crate) const LABELS_A_BUNDLE: usize = 4;

/// A query tries every bundle at its node, so further ones there turn into labels, which have a tree.
const MOST_AT_A_NODE: usize = 64;

impl<const P: usize, G: Guide<P>> Search<'_, P, G> {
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
            self.wins_among_bundles(&bundles.label(&bundle, index), port, LabelId::NONE)
        };
        let mut members = bundle.range[0]..=bundle.range[1];
        let Some(first) = members.find(wins) else { return };
        let last = members.rfind(wins).unwrap_or(first);
        let node = port.node();
        if (last - first) < LABELS_A_BUNDLE as u32 || bundles.count_at(node) >= MOST_AT_A_NODE {
            return (first..=last)
                .for_each(|index| self.offer_member(Member { bundle: id, index }));
        }
        self.space.bundles.settle(id, [first, last]);
        for side in self.space.network.nodes[node.index()].onward_sides(port) {
            let hop = self.space.network.nodes[node.index()].hops[side];
            if let Some(entry) = hop.to.side() {
                let entry = self.hierarchy.junctions()[hop.to.node().index()].edge(entry);
                let step = Step { stretch: hop.stretch, port: hop.to, entry };
                let bundles = &mut self.space.bundles;
                let core = self.cores.core(self.mesh, hop.stretch);
                let child = bundles.add(bundles.get(id).child(id, &core, step));
                self.offer_bundle(child);
            }
        }
    }

    /// Whether a label beats all labels but `except`, and all bundles, somewhere on its door.
    #[inline(never)]
    pub(super) fn wins_among_bundles(&self, label: &Label<P>, port: Port, except: LabelId) -> bool {
        let Workspace { network, labels, bundles, .. } = &*self.space;
        let node = port.node();
        let basis = &self.cores.basis;
        let ends =
            network.door(port).map_or([label.at; 2], |door| door.map(|end| basis.lanes(end)));
        let margin = tie_margin(basis, label.cost);
        let rival_at = |point: &_| {
            let limit = label.length_to(point) + margin;
            let single = labels.records.get(labels.shortest(node, point, limit, except).index());
            let single = single.map(|record| record.label);
            let limit = single.map_or(limit, |rival| rival.length_to(point));
            bundles.rival(node, Label { at: *point, cost: 0.0, ..*label }, limit).or(single)
        };
        labels.tree(node).is_some() && wins_at_a_kink(label, &ends, rival_at)
            || wins_on_door(label, &ends, margin, rival_at)
    }

    /// Offers one member as a label of its own. Its route needs a label at each junction that the
    /// bundle has passed, back to where it has a shortcut. Those labels are in no list, and are
    /// shared with the member's later offers.
    fn offer_member(&mut self, member: Member) {
        let Workspace { labels, states, bundles, unbundled, .. } = &mut *self.space;
        let mut store = |label, arrival| {
            labels.records.push(Record { label, arrival, next: LabelId::NONE });
            states.push(State::Dropped);
            LabelId(states.len() as u32 - 1)
        };
        let at =
            |bundle| (bundles.label(bundles.get(bundle), member.index), bundles.get(bundle).step);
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
                let (label, Step { port, .. }) = at(bundle);
                for stretch in doors {
                    parent = store(label, Arrival { parent, stretch, port });
                }
                unbundled.insert(earlier, parent);
                break;
            }
            missing.push(bundle);
            next = bundles.get(bundle).parent;
        }
        for bundle in missing.into_iter().rev() {
            let (label, Step { stretch, port, .. }) = at(bundle);
            parent = store(label, Arrival { parent, stretch, port });
            unbundled.insert(Member { bundle, ..member }, parent);
        }
        let (label, Step { stretch, port, .. }) = at(member.bundle);
        self.offer(&label, Arrival { parent, stretch, port });
    }
}
