//! A finished wavefront among costs, and how a point picks its label.
//!
//! No corridor crosses a border, so a point sends a plain label up to the junctions, as in `front`. Its
//! travel counts by the cost of the point's ground.

use std::{any::Any, sync::Arc};

use super::{
    front::{Choice, Front},
    path::{
        crossings::{Route, trace},
        steps::Steps,
    },
    profiles::beams::Beams,
    refraction::{
        kinks::Kink,
        labels::{CostLabel, CostLabels},
        wavefront::CostWorkspace,
    },
    search::{
        label_tree::CROWDED,
        labels::{Arrival, LabelId},
        network::{NodeId, Opened},
        wavefront::{Seed, State, tie_margin},
    },
};
use crate::{
    Domain, NavError,
    mesh::{
        domain::{
            core::Label,
            cores::{Cores, with_cores},
        },
        ids::EdgeId,
        locate::space::Place,
    },
};

#[derive(Debug)]
pub(super) struct CostFront<const P: usize> {
    cores: Arc<Cores<P>>,
    opened: Opened,
    labels: CostLabels<P>,
    /// Always empty.
    beams: Beams,
}

impl<const P: usize> CostFront<P> {
    /// The wavefront over the junctions, and the few triangles that the seeds open.
    pub(super) fn over_junctions(
        domain: &Domain,
        cores: &Arc<Cores<P>>,
        seeds: &[Seed],
    ) -> Result<Box<dyn Front>, NavError> {
        CostWorkspace::borrow(domain, |space| {
            space.run(domain, cores, seeds, None)?;
            Ok(Self::boxed(cores, space.network.opened.clone(), space.labels.taken()))
        })
    }

    /// The labels of a finished search over the junctions.
    pub(super) fn copied(cores: &Arc<Cores<P>>, space: &CostWorkspace<P>) -> Box<dyn Front> {
        Self::boxed(cores, space.network.opened.clone(), space.labels.clone())
    }

    fn boxed(cores: &Arc<Cores<P>>, opened: Opened, labels: CostLabels<P>) -> Box<dyn Front> {
        Box::new(Self { cores: Arc::clone(cores), opened, labels, beams: Beams::default() })
    }

    /// Improves on `best` with the labels of a node, which `from_point` has reached.
    #[inline]
    fn meet(
        &self,
        node: NodeId,
        from_point: &Label<P>,
        gate: Option<EdgeId>,
        best: &mut (Choice, f32),
    ) {
        // A route that came in by the point's own gate doubles back, and is met earlier on its way.
        let goes_on = |label: &CostLabel| {
            gate.is_none_or(|gate| label.arrival.port != node.port(gate.side()))
        };
        let mut consider = |id: LabelId, label: &CostLabel| {
            let length = label.ground.to_f64() * from_point.cost
                + self.labels.kinks(label).cost_to(&from_point.at);
            let tie_length = from_point.tie_cost + label.tie_length_to(&from_point.tie_at);
            let margin = tie_margin(&self.cores.basis, length);
            if length < best.0.length - margin
                || length <= best.0.length + margin && tie_length < best.1
            {
                *best = (
                    Choice { length, site: label.site, label: id, member: None, gate },
                    tie_length,
                );
            }
        };
        for (id, label) in self.labels.list(node).filter(|it| goes_on(it.1)) {
            consider(id, label);
        }
        if !self.labels.members(node).is_empty() {
            self.meet_crowd(node, from_point, &goes_on, &mut consider);
        }
    }

    /// Shows `consider` the labels of a crowded node that go on and may be the cheapest.
    #[inline(never)]
    fn meet_crowd(
        &self,
        node: NodeId,
        from_point: &Label<P>,
        goes_on: &impl Fn(&CostLabel) -> bool,
        consider: &mut impl FnMut(LabelId, &CostLabel),
    ) {
        let labels = &self.labels;
        let admits = |id| goes_on(labels.get(id));
        let members = labels.members(node);
        if members.len() > CROWDED
            && let Some(tree) = labels.tree(node)
        {
            let margin = |length| tie_margin(&self.cores.basis, length);
            let id =
                tree.shortest_unless_elsewhere(labels, &from_point.at, f64::MAX, admits, margin);
            if id != LabelId::NONE {
                consider(id, labels.get(id));
            }
        } else {
            members.iter().filter(|&&id| admits(id)).for_each(|&id| consider(id, labels.get(id)));
        }
    }
}

/// Gives `steps` the path along a route of a domain's [`CostFront`].
pub(super) fn trace_route(domain: &Domain, front: &dyn Front, route: Route, steps: &mut Steps) {
    fn labels<'a, const P: usize>(front: &'a dyn Any, _: &Cores<P>) -> &'a CostLabels<P> {
        &front
            .downcast_ref::<CostFront<P>>()
            .expect("a map has its domain's lanes and costs")
            .labels
    }
    with_cores!(domain.cores(), cores => trace(domain, cores, labels(front, cores), route, steps));
}

impl<const P: usize> Front for CostFront<P> {
    fn choose(&self, domain: &Domain, place: &Place) -> Option<Choice> {
        let hierarchy = domain.hierarchy();
        let start = Label::start(&self.cores.basis, place.exact);
        let mut best = (Choice::NONE, 0.0);
        if let Some(node) = self.opened.node(hierarchy, place.triangle) {
            self.meet(node, &start, None, &mut best);
        }
        if matches!(self.opened, Opened::Some(..))
            && hierarchy.junction_index(place.triangle).is_none()
        {
            let extend = |label, stretch| self.cores.apply(&domain.space().mesh, stretch, label);
            hierarchy.climb(place.triangle, start, extend, |gate, label| {
                if let Some(node) = self.opened.node(hierarchy, gate.triangle()) {
                    self.meet(node, label, Some(gate), &mut best);
                }
                true
            });
        }
        Some(best.0).filter(|choice| choice.label != LabelId::NONE)
    }

    fn expand(&self, domain: &Domain, seeds: &[Seed]) -> Result<Box<dyn Front>, NavError> {
        let mut space = CostWorkspace::of_all_triangles(&domain.space().mesh);
        space.run(domain, &self.cores, seeds, None)?;
        Ok(Self::boxed(&self.cores, Opened::All, space.labels))
    }

    fn beams(&self) -> &Beams {
        &self.beams
    }

    fn arrival(&self, label: LabelId) -> Arrival {
        self.labels.get(label).arrival
    }

    fn states(&self) -> &[State] {
        &self.labels.states
    }

    fn labels_at(&self, node: NodeId) -> Vec<LabelId> {
        let listed = self.labels.list(node).map(|(id, _)| id);
        listed.chain(self.labels.members(node).iter().copied()).collect()
    }

    fn site(&self, label: LabelId) -> u32 {
        self.labels.get(label).site
    }

    fn cost_and_kinks(&self, label: LabelId) -> (f64, Vec<Kink>) {
        let kinks = self.labels.kinks(self.labels.get(label));
        (kinks.base, kinks.rows.iter().flat_map(|row| row.kinks()).collect())
    }

    fn bytes(&self) -> usize {
        self.labels.bytes() + self.opened.bytes()
    }
}
