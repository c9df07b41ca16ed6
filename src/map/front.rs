//! A finished wavefront, and how a point picks its label.
//!
//! A point in a closed region sends a label of its own out to the region's one or two gates, and
//! meets the labels there. That is the paper's extension into a bay or a canal.

use std::{fmt::Debug, sync::Arc};

use super::{
    labels::{Arrival, LabelId, Labels},
    network::{Network, NodeId, Opened},
    wavefront::{Everywhere, Seed, State, Workspace, tie_margin},
};
use crate::{
    Domain, NavError,
    domain::{core::Label, cores::Cores, lanes::breaks_ties},
    geometry::{
        mesh::{EdgeId, TriangleId},
        space::Place,
    },
};

/// The shortest route to a point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    /// In steps, with the seed's cost.
    pub(super) length: f64,
    pub(super) site: u32,
    pub(super) label: LabelId,
    /// The side of the label's triangle that faces the point, unless the point is in that triangle.
    pub(super) gate: Option<EdgeId>,
}

/// A wavefront with its lane count hidden.
pub(super) trait Front: Debug + Send + Sync {
    fn choose(&self, domain: &Domain, place: &Place) -> Option<Choice>;
    fn opened(&self) -> &Opened;
    fn arrival(&self, label: LabelId) -> Arrival;
    /// The labels that survived, parents first.
    fn settled(&self) -> Box<dyn Iterator<Item = (LabelId, Arrival)> + '_>;
    /// One more than the highest label id.
    fn id_count(&self) -> usize;
    fn labels_at(&self, node: NodeId) -> Vec<LabelId>;
    /// A node's label, if it has exactly one.
    fn sole_label(&self, node: NodeId) -> Option<LabelId>;
    fn is_crowded(&self, node: NodeId) -> bool;
    fn has_crowds(&self) -> bool;
    fn site(&self, label: LabelId) -> u32;
    /// A label's cost, and its value in each lane.
    fn cost_and_lanes(&self, label: LabelId) -> (f64, Vec<f64>);
    fn bytes(&self) -> usize;
}

#[derive(Debug)]
pub(super) struct Wavefront<const P: usize> {
    cores: Arc<Cores<P>>,
    opened: Opened,
    labels: Labels<P>,
    states: Vec<State>,
}

impl<const P: usize> Wavefront<P> {
    /// The wavefront over the junctions, and the few triangles that the seeds open.
    pub(super) fn over_junctions(
        domain: &Domain,
        cores: &Arc<Cores<P>>,
        seeds: &[Seed],
    ) -> Result<Box<dyn Front>, NavError> {
        Workspace::borrow(domain, |space| {
            space.run(domain, cores, seeds, &Everywhere)?;
            let Labels { records, heads, crowds } = &mut space.labels;
            let labels = Labels {
                records: records.clone(),
                heads: heads.clone(),
                crowds: std::mem::take(crowds),
            };
            Ok(Self::boxed(cores, space.network.opened.clone(), labels, space.states.clone()))
        })
    }

    /// The wavefront over any network.
    pub(super) fn over(
        network: Network,
        domain: &Domain,
        cores: &Arc<Cores<P>>,
        seeds: &[Seed],
    ) -> Result<Box<dyn Front>, NavError> {
        let mut space = Workspace::new(network);
        space
            .labels
            .records
            .reserve((2 * space.network.nodes.len()).min(Workspace::<P>::MAX_LABELS));
        space.run(domain, cores, seeds, &Everywhere)?;
        space.labels.records.shrink_to_fit();
        Ok(Self::boxed(cores, space.network.opened, space.labels, space.states))
    }

    fn boxed(
        cores: &Arc<Cores<P>>,
        opened: Opened,
        labels: Labels<P>,
        states: Vec<State>,
    ) -> Box<dyn Front> {
        Box::new(Self { cores: Arc::clone(cores), opened, labels, states })
    }

    /// Improves on `best` with the labels of a node, which `from_point` has reached.
    #[inline(always)]
    fn meet(
        &self,
        node: NodeId,
        from_point: &Label<P>,
        gate: Option<EdgeId>,
        best: &mut (Choice, f32),
    ) {
        let mut consider = |id: LabelId, label: &Label<P>| {
            let length = from_point.cost + label.length_to(&from_point.at);
            let margin = tie_margin(&self.cores.basis, length);
            if length <= best.0.length + margin {
                let tie_length = if breaks_ties(P) {
                    from_point.tie_cost + label.tie_length_to(&from_point.tie_at)
                } else {
                    0.0
                };
                if length < best.0.length - margin || tie_length < best.1 {
                    *best = (Choice { length, site: label.site, label: id, gate }, tie_length);
                }
            }
        };
        if let Some(crowd) = self.labels.crowd(node) {
            let id = crowd.shortest(&self.labels.records, &from_point.at, f64::INFINITY);
            self.labels
                .records
                .get(id.index())
                .into_iter()
                .for_each(|record| consider(id, &record.label));
        } else {
            self.labels.list(node).for_each(|(id, record)| consider(id, &record.label));
        }
    }

    #[inline]
    fn node(&self, domain: &Domain, triangle: TriangleId) -> Option<NodeId> {
        self.opened.node(domain.hierarchy(), triangle)
    }
}

impl<const P: usize> Front for Wavefront<P> {
    fn choose(&self, domain: &Domain, place: &Place) -> Option<Choice> {
        let start = Label::start(&self.cores.basis, place.exact);
        let mut best =
            (Choice { length: f64::INFINITY, site: 0, label: LabelId::NONE, gate: None }, 0.0);
        if let Some(node) = self.node(domain, place.triangle) {
            self.meet(node, &start, None, &mut best);
            return Some(best.0).filter(|choice| choice.label != LabelId::NONE);
        }
        let is_open = |triangle| self.node(domain, triangle).is_some();
        let extend = |label, way| self.cores.apply(&domain.space().mesh, way, label);
        let gates = domain.hierarchy().climb(place.triangle, is_open, start, extend);
        for (gate, label) in gates.iter().flatten() {
            self.meet(self.node(domain, gate.triangle())?, label, Some(*gate), &mut best);
        }
        let mut choice = best.0;
        // A label that has passed through the point's region can only tie with its parent, which
        // stands at the other gate and does not double back.
        let arrival = self.labels.records.get(choice.label.index())?.arrival;
        if arrival.port.side() == choice.gate.map(EdgeId::side) {
            let other = gates
                .iter()
                .flatten()
                .map(|&(gate, _)| gate)
                .find(|&gate| Some(gate) != choice.gate);
            (choice.label, choice.gate) = (arrival.parent, other);
        }
        Some(choice)
    }

    fn opened(&self) -> &Opened {
        &self.opened
    }

    fn arrival(&self, label: LabelId) -> Arrival {
        self.labels.records[label.index()].arrival
    }

    fn settled(&self) -> Box<dyn Iterator<Item = (LabelId, Arrival)> + '_> {
        let all = (0..).zip(&self.labels.records).zip(&self.states);
        Box::new(
            all.filter(|&(_, &state)| state == State::Settled)
                .map(|((id, record), _)| (LabelId(id), record.arrival)),
        )
    }

    fn id_count(&self) -> usize {
        self.states.len()
    }

    fn labels_at(&self, node: NodeId) -> Vec<LabelId> {
        match self.labels.crowd(node) {
            Some(crowd) => crowd.members().to_vec(),
            None => self.labels.list(node).map(|(id, _)| id).collect(),
        }
    }

    fn sole_label(&self, node: NodeId) -> Option<LabelId> {
        self.labels
            .list(node)
            .next()
            .filter(|(_, record)| record.next == LabelId::NONE)
            .map(|(id, _)| id)
    }

    fn is_crowded(&self, node: NodeId) -> bool {
        self.labels.crowd(node).is_some()
    }

    fn has_crowds(&self) -> bool {
        !self.labels.crowds.is_empty()
    }

    fn site(&self, label: LabelId) -> u32 {
        self.labels.label(label).site
    }

    fn cost_and_lanes(&self, label: LabelId) -> (f64, Vec<f64>) {
        let label = self.labels.label(label);
        (label.cost, label.at.iter().flat_map(|pair| pair.to_array()).collect())
    }

    fn bytes(&self) -> usize {
        self.labels.bytes() + self.opened.bytes() + self.states.len()
    }
}
