//! A finished wavefront, and how a point picks its label.
//!
//! A point in a corridor or a dead end sends a label of its own up to the one or two junctions, and
//! meets the labels there and on the way. That is the paper's extension into a bay or a canal.

use std::{any::Any, fmt::Debug, sync::Arc};

use glam::DVec2;

use super::{
    profiles::{
        beams::Beams,
        descent::{Source, descend},
        rise::{Risen, rise},
    },
    refraction::kinks::{Kink, Row},
    search::{
        bundles::{Bundles, Member},
        label_tree::CROWDED,
        labels::{Arrival, LabelId, Labels, Record},
        network::{Network, NodeId, Opened, Port},
        wavefront::{Everywhere, Seed, State, tie_margin},
        workspace::{Nodes, Workspace},
    },
    shared_labels::{Reach, SharedLabels},
};
use crate::{
    Domain, NavError,
    mesh::{
        domain::{core::Label, cores::Cores, hierarchy::Stretch, lanes::breaks_ties},
        ids::{EdgeId, TriangleId},
        locate::space::Place,
    },
};

/// Past about this many, expanding label by label is slower than by profiles.
const LABELS_A_TRIANGLE: usize = 4;

/// With fewer junctions than this, routes stay side by side too briefly for bundles to pay.
const JUNCTIONS_FOR_BUNDLES: usize = 32;

/// The shortest route to a point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    /// In steps, with the seed's cost.
    pub(super) length: f64,
    pub(super) site: u32,
    /// For a member of a bundle, this is the label at its site.
    pub(super) label: LabelId,
    pub(super) member: Option<Member>,
    /// The side of the label's triangle that faces the point, unless the point is in that triangle.
    pub(super) gate: Option<EdgeId>,
}

impl Choice {
    pub(super) const NONE: Self =
        Self { length: f64::INFINITY, site: 0, label: LabelId::NONE, member: None, gate: None };
}

/// A wavefront with its lane count hidden.
pub(super) trait Front: Any + Debug + Send + Sync {
    fn choose(&self, domain: &Domain, place: &Place) -> Option<Choice>;
    /// Adds the shortest route to each of a triangle's points, or none if they are best asked one by one.
    fn reach_all(&self, _: &Domain, _: TriangleId, _: &[DVec2], _: &mut Vec<Reach>) {}
    /// The wavefront of the same seeds with every triangle open.
    fn expand(&self, domain: &Domain, seeds: &[Seed]) -> Result<Box<dyn Front>, NavError>;
    fn beams(&self) -> &Beams;
    /// Whether every triangle is open, and has just the settled labels that arrived at it.
    fn has_own_labels(&self) -> bool {
        false
    }
    /// How many bundles it stores. If there are any, some routes have no labels.
    fn bundle_count(&self) -> usize {
        0
    }
    /// A member's route from its junction to its site.
    fn route_of(&self, _: &Domain, _: Member) -> Vec<Stretch> {
        Vec::new()
    }
    fn arrival(&self, label: LabelId) -> Arrival;
    /// Each label's parent and its stretch from there, packed so that following them stays in the cache.
    fn lineage(&self) -> Vec<(LabelId, Stretch)> {
        let arrivals = (0..self.states().len() as u32).map(|id| self.arrival(LabelId(id)));
        arrivals.map(|arrival| (arrival.parent, arrival.stretch)).collect()
    }
    fn states(&self) -> &[State];
    fn labels_at(&self, node: NodeId) -> Vec<LabelId>;
    /// An open triangle's label, if all of it is known to have that one.
    fn sole_label(&self, _: TriangleId) -> Option<LabelId> {
        None
    }
    fn site(&self, label: LabelId) -> u32;
    /// What a label costs before its kinks are added, and those.
    fn cost_and_kinks(&self, label: LabelId) -> (f64, Vec<Kink>);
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
    /// At the junctions. A map and its expansion share them.
    bundles: Option<Arc<Bundles<P>>>,
    has_own_labels: bool,
}

impl<const P: usize> Wavefront<P> {
    /// The wavefront over the junctions, and the few triangles that the seeds open.
    pub(super) fn over_junctions(
        domain: &Domain,
        cores: &Arc<Cores<P>>,
        seeds: &[Seed],
        may_bundle: bool,
    ) -> Result<Box<dyn Front>, NavError> {
        let may_bundle = may_bundle && domain.stats().junctions >= JUNCTIONS_FOR_BUNDLES;
        let nodes = if seeds.len() > CROWDED { Nodes::Junctions } else { Nodes::Pairs };
        Workspace::borrow(domain, nodes, |space| {
            let risen = if seeds.len() > CROWDED {
                let (risen, starts) = rise(space, domain, cores, seeds, may_bundle)?;
                space.run_from(domain, cores, &starts, &Everywhere)?;
                risen
            } else {
                space.run(domain, cores, seeds, &Everywhere)?;
                Risen::default()
            };
            Ok(Self::taken(cores, space, risen))
        })
    }

    /// The labels of a finished search over the junctions.
    pub(super) fn taken(
        cores: &Arc<Cores<P>>,
        space: &mut Workspace<P>,
        risen: Risen,
    ) -> Box<dyn Front> {
        let has_bundles = space.bundles.labels_saved() > 0;
        Box::new(Self {
            cores: Arc::clone(cores),
            opened: space.network.opened.clone(),
            labels: space.take_labels(),
            states: space.states.clone(),
            risen,
            beams: Beams::default(),
            bundles: has_bundles.then(|| Arc::new(std::mem::take(&mut space.bundles))),
            has_own_labels: false,
        })
    }

    /// Where few routes run side by side, it is quickest to spread them again, one by one. This
    /// gives up if that is not so.
    fn spread_over_triangles(
        &self,
        domain: &Domain,
        seeds: &[Seed],
    ) -> Result<(Labels<P>, Vec<State>), NavError> {
        let mut space =
            Workspace::new(Network::of_all_triangles(&domain.space().mesh), domain.label_limit());
        let triangles = domain.stats().triangles;
        space.limit = space.limit.min(LABELS_A_TRIANGLE * triangles + 2 * self.states.len());
        space.labels.records.reserve(space.limit.min(2 * triangles));
        space.run(domain, &self.cores, seeds, &Everywhere)?;
        Ok((space.labels, space.states))
    }

    /// Replaces `best` if the route where two labels meet is shorter, or as short and straighter.
    #[inline(always)]
    fn consider(
        &self,
        [from_point, label]: [&Label<P>; 2],
        (id, member): (LabelId, Option<Member>),
        gate: Option<EdgeId>,
        best: &mut (Choice, f32),
    ) {
        let length = from_point.cost + label.length_to(&from_point.at);
        let margin = tie_margin(&self.cores.basis, length);
        if length <= best.0.length + margin {
            let tie_length = if breaks_ties(P) {
                from_point.tie_cost + label.tie_length_to(&from_point.tie_at)
            } else {
                0.0
            };
            if length < best.0.length - margin || tie_length < best.1 {
                *best = (Choice { length, site: label.site, label: id, member, gate }, tie_length);
            }
        }
    }

    /// Improves on `best` with the bundles at the one or two junctions that enclose a place.
    #[inline(never)]
    fn meet_bundles(
        &self,
        domain: &Domain,
        bundles: &Bundles<P>,
        place: &Place,
        best: &mut (Choice, f32),
    ) {
        let hierarchy = domain.hierarchy();
        let basis = &self.cores.basis;
        let mut meet = |triangle, from_point: &Label<P>, gate: Option<EdgeId>| {
            let Some(index) = hierarchy.junction_index(triangle) else { return false };
            let node = NodeId::new(index as usize);
            let back = gate.map_or(Port::NONE, |gate| node.port(gate.side()));
            // A label that is as short wins, because it may have a funnel ready.
            let limit = best.0.length - basis.tie_margin;
            for (member, label) in bundles.shortest_of_each(node, back, *from_point, limit) {
                // The sites' labels come first, in the sites' order.
                let route = (LabelId(label.site), Some(member));
                self.consider([from_point, &label], route, gate, best);
            }
            true
        };
        let start = Label::start(basis, place.exact);
        if !meet(place.triangle, &start, None) {
            let extend = |label, stretch| self.cores.apply(&domain.space().mesh, stretch, label);
            hierarchy.climb(place.triangle, start, extend, |gate, label| {
                !meet(gate.triangle(), label, Some(gate))
            });
        }
    }

    /// Improves on `best` with the labels of a node, which `from_point` has reached.
    #[inline(always)]
    fn meet(
        &self,
        node: NodeId,
        from_point: &Label<P>,
        gate: Option<(EdgeId, Port)>,
        best: &mut (Choice, f32),
    ) {
        // A route that came in by the point's own gate doubles back, and is met earlier on its way.
        let goes_on = |record: &Record<P>| gate.is_none_or(|(_, port)| record.arrival.port != port);
        let gate = gate.map(|(edge, _)| edge);
        let limit = best.0.length + tie_margin(&self.cores.basis, best.0.length) - from_point.cost;
        let mut consider = |id: LabelId, label: &Label<P>| {
            self.consider([from_point, label], (id, None), gate, best);
        };
        if let Some(tree) = self.labels.tree(node) {
            let records = &self.labels.records[..];
            let admits = |id: LabelId| goes_on(&records[id.index()]);
            let margin = |length| tie_margin(&self.cores.basis, length);
            let id = tree.shortest_unless_elsewhere(records, &from_point.at, limit, admits, margin);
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
        let mut best = (Choice::NONE, 0.0);
        let hierarchy = domain.hierarchy();
        if let Some(node) = self.beams.node_at(place).or_else(|| self.node(domain, place.triangle))
        {
            self.meet(node, &start, None, &mut best);
        }
        if matches!(self.opened, Opened::Some(..))
            && hierarchy.junction_index(place.triangle).is_none()
        {
            let extend = |label, stretch| self.cores.apply(&domain.space().mesh, stretch, label);
            hierarchy.climb(place.triangle, start, extend, |gate, label| {
                let may_win = label.cost <= best.0.length + self.cores.basis.tie_margin;
                if may_win && let Some(port) = self.opened.port(hierarchy, gate) {
                    self.meet(port.node(), label, Some((gate, port)), &mut best);
                }
                may_win
            });
        }
        if let Some(bundles) = &self.bundles {
            self.meet_bundles(domain, bundles, place, &mut best);
        }
        Some(best.0).filter(|choice| choice.label != LabelId::NONE)
    }

    fn reach_all(
        &self,
        domain: &Domain,
        triangle: TriangleId,
        points: &[DVec2],
        out: &mut Vec<Reach>,
    ) {
        if self.bundles.is_none()
            && self.beams.cover_of(triangle).is_none()
            && let Some(shared) =
                SharedLabels::gather(domain, &self.cores, (&self.opened, &self.labels), triangle)
        {
            shared.reach_all(points, out);
        }
    }

    fn expand(&self, domain: &Domain, seeds: &[Seed]) -> Result<Box<dyn Front>, NavError> {
        let Self { opened, labels, risen, bundles, .. } = self;
        // Where it can be afforded, each member gets labels, so that it also gets beams and funnels.
        let affordable = self.states.len() + domain.stats().triangles;
        if bundles.as_ref().is_some_and(|bundles| bundles.labels_saved() <= affordable) {
            return Self::over_junctions(domain, &self.cores, seeds, false)?.expand(domain, seeds);
        }
        let is_sparse = labels.trees.is_empty() && bundles.is_none();
        let spread = is_sparse.then(|| self.spread_over_triangles(domain, seeds));
        let has_own_labels = matches!(spread, Some(Ok(_)));
        let (mut labels, states, beams) = match spread {
            Some(Ok((labels, states))) => (labels, states, Beams::default()),
            // Profiles start from each junction's own labels.
            _ if opened.has_pairs() => Workspace::borrow(domain, Nodes::Junctions, |space| {
                space.run(domain, &self.cores, seeds, &Everywhere)?;
                let opened = &space.network.opened;
                let labels = &space.labels;
                descend(domain, &self.cores, Source { opened, labels, risen, seeds })
            })?,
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
            bundles: bundles.clone(),
            has_own_labels,
        }))
    }

    fn beams(&self) -> &Beams {
        &self.beams
    }

    fn has_own_labels(&self) -> bool {
        self.has_own_labels
    }

    fn bundle_count(&self) -> usize {
        self.bundles.as_ref().map_or(0, |bundles| bundles.len())
    }

    fn route_of(&self, domain: &Domain, member: Member) -> Vec<Stretch> {
        let route =
            |bundles: &Bundles<P>| bundles.route(&domain.space().mesh, &self.cores.basis, member);
        self.bundles.as_deref().map(route).unwrap_or_default()
    }

    fn arrival(&self, label: LabelId) -> Arrival {
        self.labels.arrival(label)
    }

    fn states(&self) -> &[State] {
        &self.states
    }

    fn labels_at(&self, node: NodeId) -> Vec<LabelId> {
        self.labels.at(node).collect()
    }

    fn sole_label(&self, triangle: TriangleId) -> Option<LabelId> {
        let (id, record) = self.labels.list(NodeId::of(triangle)).next()?;
        let has_others = self.beams.cover_of(triangle).is_some() || self.bundles.is_some();
        (record.next == LabelId::NONE && !has_others).then_some(id)
    }

    fn site(&self, label: LabelId) -> u32 {
        self.labels.label(label).site
    }

    fn cost_and_kinks(&self, label: LabelId) -> (f64, Vec<Kink>) {
        let label = self.labels.label(label);
        (label.cost, Row::at_point(label.at, 1.0).kinks().collect())
    }

    fn bytes(&self) -> usize {
        let own = self.labels.bytes() + self.opened.bytes() + self.states.len();
        let bundles = self.bundles.as_ref().map_or(0, |bundles| bundles.bytes());
        own + self.risen.bytes() + self.beams.bytes() + bundles
    }
}
