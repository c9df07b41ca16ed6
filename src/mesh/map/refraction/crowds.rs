//! Tests the labels of a *crowded* node, which has too many to compare each with all the others. Each door of
//! such a node keeps an [`Envelope`] of the cheapest labels along it.
//!
//! A label is compared with those that came in by its own door, and with those that went out by it.

use super::{
    envelope::{Curve, Envelope},
    kinks::Kinks,
    labels::CostLabels,
};
use crate::mesh::map::search::{
    door::Door,
    labels::LabelId,
    network::{Network, Port},
};

/// A label's door, and what else is needed to find its rivals there.
pub(super) struct LabelEntry<'a, const P: usize> {
    pub(super) port: Port,
    pub(super) door: &'a Door<P>,
    /// Costs this near each other tie.
    pub(super) margin: f64,
    pub(super) network: &'a Network,
    pub(super) labels: &'a CostLabels<P>,
}

#[derive(Default)]
pub(super) struct Crowds {
    /// For each crowded node, by [`CostLabels::crowd`], the labels that came in by each side.
    envelopes: Vec<[Envelope; 3]>,
    /// How many windows each label owns.
    windows: Vec<u32>,
}

impl Crowds {
    pub(super) fn add_node(&mut self) {
        self.envelopes.push(Default::default());
    }

    /// A place on its door where a new label is the cheapest, if it has one.
    pub(super) fn winning_place<const P: usize>(
        &self,
        label: Kinks<P>,
        entry: &LabelEntry<P>,
    ) -> Option<f64> {
        // A site has no door. If it is of no use, the next nodes drop its labels.
        let Some(incoming) = self.envelope(entry.port, entry.labels) else { return Some(0.0) };
        winning_place(label, entry, [Some(incoming), self.outgoing(entry)])
    }

    /// Enters a stored label in its door's envelope, at a place where it wins.
    pub(super) fn claim<const P: usize>(&mut self, id: LabelId, place: f64, entry: &LabelEntry<P>) {
        self.windows.resize(entry.labels.states.len(), 0);
        let crowd = entry.labels.crowd(entry.port.node());
        if let Some((crowd, side)) = crowd.zip(entry.port.side()) {
            let LabelEntry { door, labels, margin, .. } = *entry;
            self.envelopes[crowd][side].claim(id, place, door, labels, margin, &mut self.windows);
        }
    }

    /// Whether a label that has waited still wins somewhere.
    pub(super) fn survives<const P: usize>(&mut self, id: LabelId, entry: &LabelEntry<P>) -> bool {
        let label = entry.labels.kinks(entry.labels.get(id));
        if self.owns_a_window(id) {
            // Other labels may have been dropped because of an owner, so the labels that came in by this door
            // cannot be the reason to drop it. Only those that went out can, since they have settled here.
            let outgoing = self.outgoing(entry);
            return outgoing.is_none() || winning_place(label, entry, [None, outgoing]).is_some();
        }
        // The label has lost the window that it claimed, but may still win elsewhere on the door.
        self.winning_place(label, entry).inspect(|&place| self.claim(id, place, entry)).is_some()
    }

    pub(super) fn owns_a_window(&self, id: LabelId) -> bool {
        self.windows.get(id.index()).is_some_and(|&count| count > 0)
    }

    fn envelope<const P: usize>(&self, port: Port, labels: &CostLabels<P>) -> Option<&Envelope> {
        Some(&self.envelopes[labels.crowd(port.node())?][port.side()?])
    }

    /// The envelope of the labels that left by a door, if the door leads straight into a crowded node on the
    /// same ground. Only then does a label cost the same on the door after leaving as before.
    fn outgoing<const P: usize>(&self, entry: &LabelEntry<P>) -> Option<&Envelope> {
        let hop = |port: Port| Some(entry.network.nodes[port.node().index()].hops[port.side()?]);
        let out = hop(entry.port).filter(|it| it.to != Port::NONE && !it.stretch.is_run())?;
        let envelope = self.envelope(out.to, entry.labels).filter(|it| !it.is_empty())?;
        let is_alike = entry.labels.crowd_ground(out.to.node())
            == entry.labels.crowd_ground(entry.port.node());
        (is_alike && hop(out.to)?.to == entry.port).then_some(envelope)
    }
}

fn winning_place<const P: usize>(
    label: Kinks<P>,
    entry: &LabelEntry<P>,
    [incoming, outgoing]: [Option<&Envelope>; 2],
) -> Option<f64> {
    let rivals = |along: f64| {
        // The node behind the door sees it the other way round.
        let owners = [
            incoming.and_then(|it| it.owner(along)),
            outgoing.and_then(|it| it.owner(1.0 - along)),
        ];
        owners.into_iter().flatten().map(|id| entry.labels.kinks(entry.labels.get(id)))
    };
    Curve::new(label, entry.door).winning_place(rivals, entry.margin)
}
