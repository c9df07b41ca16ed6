//! The labels of a finished search without terrain costs: how the search is run and expanded, and how a point
//! picks its label. [`choice`](crate::mesh::map::choice) describes how a point climbs to the labels and meets them.

use std::sync::Arc;

use super::triangle_labels::TriangleLabels;
use crate::{
    Domain, NavError,
    mesh::{
        domain::{core::Label, cores::Cores, hierarchy::Stretch, lanes::breaks_ties},
        ids::{EdgeId, TriangleId},
        locate::space::Place,
        map::{
            choice::{BestChoice, Choice, OpenGate, doubles_back},
            profiles::{
                beams::Beams,
                descent::{Source, descend},
                rise::{Risen, rise},
            },
            search::{
                bundles::{Bundles, Member},
                label_tree::CROWDED,
                labels::{LabelId, Labels, Record},
                network::{Network, NodeId, Opened, Port},
                wavefront::{Everywhere, Seed, State, tie_margin},
                workspace::{Nodes, Workspace},
            },
        },
    },
};

/// With more labels than about this many for each triangle, expanding label by label is slower than by profiles.
const LABELS_A_TRIANGLE: usize = 4;

/// With fewer junctions than this, routes stay side by side too briefly for bundles to pay.
const JUNCTIONS_FOR_BUNDLES: usize = 32;

/// The labels of a finished search, for a metric with `P` pairs of lanes.
pub(crate) struct Wavefront<const P: usize> {
    cores: Arc<Cores<P>>,
    opened: Opened,
    pub(super) labels: Labels<P>,
    /// By label.
    pub(super) states: Vec<State>,
    /// The profiles that carried many sites up to the junctions. Expanding starts from them.
    risen: Risen,
    /// Only a map that was expanded by profiles has any.
    pub(super) beams: Beams,
    /// Routes that run side by side, stored together at the junctions. A map and its expansion share them.
    bundles: Option<Arc<Bundles<P>>>,
    /// Whether every triangle is open, and has just the settled labels that arrived at it.
    pub(super) has_own_labels: bool,
}

impl<const P: usize> Wavefront<P> {
    /// Runs the wavefront over the junctions, and the few triangles that the seeds open.
    pub(crate) fn over_junctions(
        domain: &Domain,
        cores: &Arc<Cores<P>>,
        seeds: &[Seed],
        may_bundle: bool,
    ) -> Result<Self, NavError> {
        let may_bundle = may_bundle && domain.stats().junctions >= JUNCTIONS_FOR_BUNDLES;
        // A few sites spread label by label, which is quicker with the junctions in pairs. Many sites first rise to
        // the junctions together as profiles, and those need each junction alone.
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

    /// Takes the labels out of a finished search over the junctions.
    pub(crate) fn taken(cores: &Arc<Cores<P>>, space: &mut Workspace<P>, risen: Risen) -> Self {
        let has_bundles = space.bundles.labels_saved() > 0;
        Self {
            cores: Arc::clone(cores),
            opened: space.network.opened.clone(),
            labels: space.take_labels(),
            states: space.states.clone(),
            risen,
            beams: Beams::default(),
            bundles: has_bundles.then(|| Arc::new(std::mem::take(&mut space.bundles))),
            has_own_labels: false,
        }
    }

    /// The wavefront of the same seeds with every triangle open.
    pub(super) fn over_triangles(&self, domain: &Domain, seeds: &[Seed]) -> Result<Self, NavError> {
        let Self { opened, labels, risen, bundles, .. } = self;
        // A route in a bundle has no funnel, so its waypoints are slow. If labels for all such routes take no more
        // room than the expanded map needs anyway, the search is repeated without bundles.
        let affordable = self.states.len() + domain.stats().triangles;
        if bundles.as_ref().is_some_and(|bundles| bundles.labels_saved() <= affordable) {
            return Self::over_junctions(domain, &self.cores, seeds, false)?
                .over_triangles(domain, seeds);
        }
        // A node keeps its labels in a tree only if it has very many.
        let is_sparse = labels.trees.is_empty() && bundles.is_none();
        let spread = is_sparse.then(|| self.spread_over_triangles(domain, seeds));
        let has_own_labels = matches!(spread, Some(Ok(_)));
        let (mut labels, states, beams) = match spread {
            Some(Ok((labels, states))) => (labels, states, Beams::default()),
            // Profiles start from each junction's own labels, so a search that ran on pairs is repeated without.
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
        Ok(Self {
            cores,
            opened: Opened::All,
            labels,
            states,
            risen: Risen::default(),
            beams,
            bundles: bundles.clone(),
            has_own_labels,
        })
    }

    /// Runs the search again over all triangles, label by label. That is the quickest way to expand where few routes
    /// run side by side, and it fails early where many do.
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

    /// Offers `best` the route that joins the point's own label with a label from a site.
    #[inline(always)]
    fn consider(
        &self,
        [from_point, label]: [&Label<P>; 2],
        id: LabelId,
        member: Option<Member>,
        gate: Option<EdgeId>,
        best: &mut BestChoice,
    ) {
        let length = from_point.cost + label.length_to(&from_point.at);
        let choice = Choice { length, site: label.site, label: id, member, gate };
        let tie_length = || match breaks_ties(P) {
            true => from_point.tie_cost + label.tie_length_to(&from_point.tie_at),
            false => 0.0,
        };
        best.offer(choice, tie_margin(&self.cores.basis, length), tie_length);
    }

    /// Offers `best` the bundles at the one or two junctions that enclose a place.
    #[inline(never)]
    fn meet_bundles(
        &self,
        domain: &Domain,
        bundles: &Bundles<P>,
        place: &Place,
        best: &mut BestChoice,
    ) {
        let hierarchy = domain.hierarchy();
        let basis = &self.cores.basis;
        // This returns whether the triangle is a junction, where the climb ends.
        let mut meet = |triangle, from_point: &Label<P>, gate: Option<EdgeId>| {
            let Some(index) = hierarchy.junction_index(triangle) else { return false };
            let node = NodeId::new(index as usize);
            let back = gate.map_or(Port::NONE, |gate| node.port(gate.side()));
            // A member must be strictly shorter than the best label, because a label may have a funnel ready.
            let limit = best.length() - basis.tie_margin;
            for (member, label) in bundles.shortest_of_each(node, back, *from_point, limit) {
                // The sites' labels come first, in the sites' order.
                let at_site = LabelId(label.site);
                self.consider([from_point, &label], at_site, Some(member), gate, best);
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

    /// Offers `best` the labels of a node. `from_point` is the point's own label, carried to that node.
    #[inline(always)]
    fn meet(
        &self,
        node: NodeId,
        from_point: &Label<P>,
        gate: Option<OpenGate>,
        best: &mut BestChoice,
    ) {
        let goes_on = |record: &Record<P>| !doubles_back(&record.arrival, gate);
        let gate = gate.map(|gate| gate.edge);
        let limit = best.length() + tie_margin(&self.cores.basis, best.length()) - from_point.cost;
        let mut consider = |id: LabelId, label: &Label<P>| {
            self.consider([from_point, label], id, None, gate, best);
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

    /// The shortest route to a place, if there is any.
    #[inline]
    pub(super) fn choose(&self, domain: &Domain, place: &Place) -> Option<Choice> {
        let start = Label::start(&self.cores.basis, place.exact);
        let mut best = BestChoice::NONE;
        let hierarchy = domain.hierarchy();
        // Where a beam covers the place, the beam's labels take the place of the triangle's.
        if let Some(node) =
            self.beams.node_at(place).or_else(|| self.opened.node(hierarchy, place.triangle))
        {
            self.meet(node, &start, None, &mut best);
        }
        // A junction has all its routes, and so has each triangle of an expanded map. Any other point must climb.
        if matches!(self.opened, Opened::Some(..))
            && hierarchy.junction_index(place.triangle).is_none()
        {
            let extend = |label, stretch| self.cores.apply(&domain.space().mesh, stretch, label);
            hierarchy.climb(place.triangle, start, extend, |edge, label| {
                // Once the climb alone is longer than the best route, nothing farther up can win.
                let may_win = label.cost <= best.length() + self.cores.basis.tie_margin;
                if may_win && let Some(gate) = OpenGate::at(edge, &self.opened, hierarchy) {
                    self.meet(gate.port.node(), label, Some(gate), &mut best);
                }
                may_win
            });
        }
        if let Some(bundles) = &self.bundles {
            self.meet_bundles(domain, bundles, place, &mut best);
        }
        best.finish()
    }

    /// The labels that can win in a triangle. `None` if its points are best asked one by one.
    #[inline]
    pub(super) fn labels_for(
        &self,
        domain: &Domain,
        triangle: TriangleId,
    ) -> Option<TriangleLabels<'_, P>> {
        if self.may_store_routes_elsewhere(triangle) {
            return None;
        }
        TriangleLabels::gather(domain, &self.cores, &self.opened, &self.labels, triangle)
    }

    /// The label of a triangle in an expanded map, if all of the triangle is known to have that one.
    pub(super) fn sole_label(&self, triangle: TriangleId) -> Option<LabelId> {
        let (id, record) = self.labels.list(NodeId::of(triangle)).next()?;
        (record.next == LabelId::NONE && !self.may_store_routes_elsewhere(triangle)).then_some(id)
    }

    /// Whether a beam or a bundle may hold routes that pass a triangle.
    #[inline]
    fn may_store_routes_elsewhere(&self, triangle: TriangleId) -> bool {
        self.bundles.is_some() || self.beams.cover_of(triangle).is_some()
    }

    pub(super) fn bundle_count(&self) -> usize {
        self.bundles.as_ref().map_or(0, |bundles| bundles.len())
    }

    /// The route of a bundle's member, from its junction to its site.
    pub(super) fn member_route(&self, domain: &Domain, member: Member) -> Vec<Stretch> {
        let route =
            |bundles: &Bundles<P>| bundles.route(&domain.space().mesh, &self.cores.basis, member);
        self.bundles.as_deref().map(route).unwrap_or_default()
    }

    pub(super) fn bytes(&self) -> usize {
        let own = self.labels.bytes() + self.opened.bytes() + self.states.len();
        let bundles = self.bundles.as_ref().map_or(0, |bundles| bundles.bytes());
        own + self.risen.bytes() + self.beams.bytes() + bundles
    }
}
