//! A finished wavefront, and how a point picks its label.
//!
//! A point in a corridor or a dead end sends a label of its own up to the one or two junctions, and
//! meets the labels there and on the way. That is the paper's extension into a bay or a canal.

use std::{fmt::Debug, sync::Arc};

use super::{
    profiles::{
        beams::Beams,
        descent::{Source, descend},
        rise::{Risen, rise},
    },
    search::{
        label_tree::CROWDED,
        labels::{Arrival, LabelId, Labels, Record},
        network::{Network, NodeId, Opened},
        wavefront::{Everywhere, Seed, State, Workspace, tie_margin},
    },
};
use crate::{
    Domain, NavError,
    domain::{core::Label, cores::Cores, hierarchy::Stretch, lanes::breaks_ties},
    geometry::{
        ids::{EdgeId, TriangleId},
        locate::space::Place,
    },
};

/// Past about this many, expanding label by label is slower than by profiles.
const LABELS_A_TRIANGLE: usize = 4;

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
    /// The wavefront of the same seeds with every triangle open.
    fn expand(&self, domain: &Domain, seeds: &[Seed]) -> Result<Box<dyn Front>, NavError>;
    fn beams(&self) -> &Beams;
    fn arrival(&self, label: LabelId) -> Arrival;
    /// Each label's parent and its stretch from there, packed so that following them stays in the cache.
    fn lineage(&self) -> Vec<(LabelId, Stretch)>;
    fn states(&self) -> &[State];
    fn labels_at(&self, node: NodeId) -> Vec<LabelId>;
    /// An open triangle's label, if all of it has that one.
    fn sole_label(&self, triangle: TriangleId) -> Option<LabelId>;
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
    /// What rose from many sites, for the expansion to start from.
    risen: Risen,
    beams: Beams,
}

impl<const P: usize> Wavefront<P> {
    /// The wavefront over the junctions, and the few triangles that the seeds open.
    pub(super) fn over_junctions(
        domain: &Domain,
        cores: &Arc<Cores<P>>,
        seeds: &[Seed],
    ) -> Result<Box<dyn Front>, NavError> {
        Workspace::borrow(domain, |space| {
            let risen = if seeds.len() > CROWDED {
                let (risen, starts) = rise(space, domain, cores, seeds)?;
                space.run_from(domain, cores, &starts, &Everywhere)?;
                risen
            } else {
                space.run(domain, cores, seeds, &Everywhere)?;
                Risen::default()
            };
            let Labels { records, heads, trees } = &mut space.labels;
            let labels = Labels {
                records: records.clone(),
                heads: heads.clone(),
                trees: std::mem::take(trees),
            };
            let (opened, states) = (space.network.opened.clone(), space.states.clone());
            let (cores, beams) = (Arc::clone(cores), Beams::default());
            Ok(Box::new(Self { cores, opened, labels, states, risen, beams }) as Box<dyn Front>)
        })
    }

    /// Where few routes run side by side, it is quickest to spread them again, one by one. This
    /// gives up if that is not so.
    fn spread_over_triangles(
        &self,
        domain: &Domain,
        seeds: &[Seed],
    ) -> Result<(Labels<P>, Vec<State>), NavError> {
        let mut space = Workspace::new(Network::of_all_triangles(&domain.space().mesh));
        let triangles = space.network.nodes.len();
        space.limit = space.limit.min(LABELS_A_TRIANGLE * triangles + 2 * self.states.len());
        space.labels.records.reserve(space.limit.min(2 * triangles));
        space.run(domain, &self.cores, seeds, &Everywhere)?;
        Ok((space.labels, space.states))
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
        // A route that came in by the point's own gate doubles back, and is met earlier on its way.
        let goes_on = |record: &Record<P>| {
            gate.is_none_or(|gate| record.arrival.port != node.port(gate.side()))
        };
        let limit = best.0.length + tie_margin(&self.cores.basis, best.0.length) - from_point.cost;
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
        if let Some(tree) = self.labels.tree(node) {
            let (records, point) = (&self.labels.records, &from_point.at);
            let mut id = tree.shortest(records, point, limit, |_| true);
            if let Some(back) = records.get(id.index()).filter(|record| !goes_on(record)) {
                // Its length keeps the search for one that ties with it short.
                let length = back.label.length_to(point);
                id = tree.shortest(
                    records,
                    point,
                    length + tie_margin(&self.cores.basis, length),
                    goes_on,
                );
            }
            records.get(id.index()).into_iter().for_each(|record| consider(id, &record.label));
        } else {
            let list = self.labels.list(node).filter(|(_, record)| goes_on(record));
            list.for_each(|(id, record)| consider(id, &record.label));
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
        let hierarchy = domain.hierarchy();
        if let Some(node) = self.beams.node_at(place).or_else(|| self.node(domain, place.triangle))
        {
            self.meet(node, &start, None, &mut best);
        }
        if matches!(self.opened, Opened::Some(_))
            && hierarchy.junction_index(place.triangle).is_none()
        {
            let extend = |label, stretch| self.cores.apply(&domain.space().mesh, stretch, label);
            hierarchy.climb(place.triangle, start, extend, |gate, label| {
                let may_win = label.cost <= best.0.length + self.cores.basis.tie_margin;
                if may_win && let Some(node) = self.node(domain, gate.triangle()) {
                    self.meet(node, label, Some(gate), &mut best);
                }
                may_win
            });
        }
        Some(best.0).filter(|choice| choice.label != LabelId::NONE)
    }

    fn expand(&self, domain: &Domain, seeds: &[Seed]) -> Result<Box<dyn Front>, NavError> {
        let Self { opened, labels, risen, .. } = self;
        let spread = labels.trees.is_empty().then(|| self.spread_over_triangles(domain, seeds));
        let (mut labels, states, beams) = match spread {
            Some(Ok((labels, states))) => (labels, states, Beams::default()),
            _ => descend(domain, &self.cores, Source { opened, labels, risen, seeds })?,
        };
        labels.records.shrink_to_fit();
        let cores = Arc::clone(&self.cores);
        Ok(Box::new(Self {
            cores,
            opened: Opened::All,
            labels,
            states,
            risen: Risen::default(),
            beams,
        }))
    }

    fn beams(&self) -> &Beams {
        &self.beams
    }

    fn arrival(&self, label: LabelId) -> Arrival {
        self.labels.arrival(label)
    }

    fn lineage(&self) -> Vec<(LabelId, Stretch)> {
        let records = self.labels.records.iter();
        records.map(|record| (record.arrival.parent, record.arrival.stretch)).collect()
    }

    fn states(&self) -> &[State] {
        &self.states
    }

    fn labels_at(&self, node: NodeId) -> Vec<LabelId> {
        self.labels.at(node).collect()
    }

    fn sole_label(&self, triangle: TriangleId) -> Option<LabelId> {
        let (id, record) = self.labels.list(NodeId::of(triangle)).next()?;
        (record.next == LabelId::NONE && self.beams.cover_of(triangle).is_none()).then_some(id)
    }

    fn site(&self, label: LabelId) -> u32 {
        self.labels.label(label).site
    }

    fn cost_and_lanes(&self, label: LabelId) -> (f64, Vec<f64>) {
        let label = self.labels.label(label);
        (label.cost, label.at.iter().flat_map(|pair| pair.to_array()).collect())
    }

    fn bytes(&self) -> usize {
        let own = self.labels.bytes() + self.opened.bytes() + self.states.len();
        own + self.risen.bytes() + self.beams.bytes()
    }
}
