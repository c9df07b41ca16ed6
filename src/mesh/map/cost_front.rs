//! A finished wavefront among terrain costs, and how it answers queries.
//!
//! No corridor crosses a border between costs. So a point climbs to the junctions with a plain label, as
//! [`choice`](super::choice) describes, and the length of that climb is multiplied by the cost of the point's ground.

use std::sync::Arc;

use glam::Vec2;

use super::{
    batch::answer_by_place,
    choice::{BestChoice, Choice, OpenGate, doubles_back},
    formula::LengthFormula,
    input::MapInput,
    path::{
        crossings::{CostRoute, trace},
        steps::Steps,
    },
    refraction::{
        labels::{CostLabel, CostLabels},
        wavefront::CostWorkspace,
    },
    search::{
        label_tree::CROWDED,
        labels::LabelId,
        network::{NodeId, Opened},
        wavefront::{Seed, tie_margin},
    },
};
use crate::{
    Domain, NavError, NavPath,
    base::site::SiteId,
    mesh::{
        domain::{core::Label, cores::Cores},
        locate::space::Place,
    },
};

pub(super) struct CostFront {
    wavefront: Box<dyn AnyCostWavefront>,
    label_count: usize,
}

impl CostFront {
    /// Runs the wavefront over the junctions, and the few triangles that the seeds open.
    pub(super) fn over_junctions<const P: usize>(
        domain: &Domain,
        cores: &Arc<Cores<P>>,
        seeds: &[Seed],
    ) -> Result<Self, NavError> {
        CostWorkspace::borrow(domain, |space| {
            space.run(domain, cores, seeds, None)?;
            Ok(Self::new(cores, space.network.opened.clone(), space.labels.taken()))
        })
    }

    /// Copies the labels of a finished search over the junctions.
    pub(super) fn copied<const P: usize>(cores: &Arc<Cores<P>>, space: &CostWorkspace<P>) -> Self {
        Self::new(cores, space.network.opened.clone(), space.labels.clone())
    }

    fn new<const P: usize>(cores: &Arc<Cores<P>>, opened: Opened, labels: CostLabels<P>) -> Self {
        let label_count = labels.states.len();
        let wavefront = Box::new(CostWavefront { cores: Arc::clone(cores), opened, labels });
        Self { wavefront, label_count }
    }

    pub(super) fn expand(&self, input: &MapInput) -> Result<Self, NavError> {
        self.wavefront.expand(&input.domain, &input.seeds)
    }

    #[inline]
    pub(super) fn choose(&self, input: &MapInput, place: &Place) -> Result<Choice, NavError> {
        self.wavefront.choose(&input.domain, place).ok_or(NavError::Unreachable)
    }

    pub(super) fn path(&self, input: &MapInput, point: Vec2) -> Result<NavPath, NavError> {
        let place = input.place(point)?;
        let choice = self.choose(input, &place)?;
        let mut steps = Steps::new(&input.domain, &place);
        self.follow(input, &place, choice, &mut steps);
        let ends = [point, input.site_position(choice)];
        Ok(steps.into_path(ends, input.distance(choice), Some(SiteId(choice.site))))
    }

    pub(super) fn next_waypoint(&self, input: &MapInput, point: Vec2) -> Result<Vec2, NavError> {
        input.next_waypoint(point, |place| self.waypoint_at(input, place))
    }

    /// A walker's waypoint, or `None` if that is the site.
    pub(super) fn first_corner(
        &self,
        input: &MapInput,
        point: Vec2,
    ) -> Result<Option<Vec2>, NavError> {
        let next = self.next_waypoint(input, point)?;
        let site = input.site_position(self.choose(input, &input.place_walker(point)?)?);
        Ok((next != site).then_some(next))
    }

    pub(super) fn distances(
        &self,
        input: &MapInput,
        points: &[Vec2],
        out: &mut Vec<Result<f32, NavError>>,
    ) {
        let at_place = |place: &Place| Ok(input.distance(self.choose(input, place)?));
        answer_by_place(input, points, out, |point| at_place(&input.place(point)?), at_place);
    }

    pub(super) fn next_waypoints(
        &self,
        input: &MapInput,
        points: &[Vec2],
        out: &mut Vec<Result<Vec2, NavError>>,
    ) {
        let single = |point| self.next_waypoint(input, point);
        answer_by_place(input, points, out, single, |place| self.waypoint_at(input, place));
    }

    fn waypoint_at(&self, input: &MapInput, place: &Place) -> Result<Vec2, NavError> {
        let choice = self.choose(input, place)?;
        let mut steps = Steps::for_waypoint(&input.domain, place);
        self.follow(input, place, choice, &mut steps);
        Ok(steps.waypoint().unwrap_or(input.site_position(choice)))
    }

    /// Adds the path from a place to its site to `steps`, until they have enough.
    fn follow(&self, input: &MapInput, place: &Place, choice: Choice, steps: &mut Steps) {
        let to_gate = &choice.stretches_to_gate(&input.domain, place);
        let route = CostRoute { to_gate, label: choice.label, site: input.site_place(choice) };
        self.wavefront.trace(&input.domain, route, steps);
    }

    pub(super) fn formulas_at(&self, node: NodeId) -> Vec<LengthFormula> {
        self.wavefront.formulas_at(node)
    }

    pub(super) fn route_count(&self) -> usize {
        self.label_count
    }

    pub(super) fn bytes(&self) -> usize {
        self.wavefront.bytes()
    }
}

/// A [`CostWavefront`] with its number of lanes hidden.
trait AnyCostWavefront: Send + Sync {
    /// The cheapest route to a place, if there is any.
    fn choose(&self, domain: &Domain, place: &Place) -> Option<Choice>;
    /// Adds the path along a route to `steps`, until they have enough.
    fn trace(&self, domain: &Domain, route: CostRoute, steps: &mut Steps);
    /// Runs the wavefront again with every triangle open.
    fn expand(&self, domain: &Domain, seeds: &[Seed]) -> Result<CostFront, NavError>;
    fn formulas_at(&self, node: NodeId) -> Vec<LengthFormula>;
    fn bytes(&self) -> usize;
}

/// The labels of a finished search, for a metric with `P` pairs of lanes.
struct CostWavefront<const P: usize> {
    cores: Arc<Cores<P>>,
    opened: Opened,
    labels: CostLabels<P>,
}

impl<const P: usize> CostWavefront<P> {
    /// Offers `best` the labels of a node. `from_point` is the point's own label, carried to that node.
    #[inline]
    fn meet(
        &self,
        node: NodeId,
        from_point: &Label<P>,
        gate: Option<OpenGate>,
        best: &mut BestChoice,
    ) {
        let goes_on = |label: &CostLabel| !doubles_back(&label.arrival, gate);
        let gate = gate.map(|gate| gate.edge);
        let mut consider = |id: LabelId, label: &CostLabel| {
            let length = label.ground.to_f64() * from_point.cost
                + self.labels.kinks(label).cost_to(&from_point.at);
            let choice = Choice { length, site: label.site, label: id, member: None, gate };
            let tie_length = || from_point.tie_cost + label.tie_length_to(&from_point.tie_at);
            best.offer(choice, tie_margin(&self.cores.basis, length), tie_length);
        };
        for (id, label) in self.labels.list(node).filter(|(_, label)| goes_on(label)) {
            consider(id, label);
        }
        if !self.labels.members(node).is_empty() {
            self.meet_crowd(node, from_point, &goes_on, &mut consider);
        }
    }

    /// Calls `consider` with those labels of a crowded node that pass `goes_on` and may be the cheapest.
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
            // The tree of lower bounds finds the cheapest label without measuring them all.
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

impl<const P: usize> AnyCostWavefront for CostWavefront<P> {
    fn choose(&self, domain: &Domain, place: &Place) -> Option<Choice> {
        let hierarchy = domain.hierarchy();
        let start = Label::start(&self.cores.basis, place.exact);
        let mut best = BestChoice::NONE;
        if let Some(node) = self.opened.node(hierarchy, place.triangle) {
            self.meet(node, &start, None, &mut best);
        }
        // A junction has all its routes, and so has each triangle of an expanded map. Any other point must climb.
        if matches!(self.opened, Opened::Some(..))
            && hierarchy.junction_index(place.triangle).is_none()
        {
            let extend = |label, stretch| self.cores.apply(&domain.space().mesh, stretch, label);
            hierarchy.climb(place.triangle, start, extend, |edge, label| {
                if let Some(gate) = OpenGate::at(edge, &self.opened, hierarchy) {
                    self.meet(gate.port.node(), label, Some(gate), &mut best);
                }
                true
            });
        }
        best.finish()
    }

    fn trace(&self, domain: &Domain, route: CostRoute, steps: &mut Steps) {
        trace(domain, &self.cores, &self.labels, route, steps);
    }

    fn expand(&self, domain: &Domain, seeds: &[Seed]) -> Result<CostFront, NavError> {
        let mut space = CostWorkspace::of_all_triangles(&domain.space().mesh);
        space.run(domain, &self.cores, seeds, None)?;
        Ok(CostFront::new(&self.cores, Opened::All, space.labels))
    }

    fn formulas_at(&self, node: NodeId) -> Vec<LengthFormula> {
        let formula = |id| {
            let label = self.labels.get(id);
            let length = self.labels.kinks(label);
            let kinks = length.rows.iter().flat_map(|row| row.kinks()).collect();
            LengthFormula { label: id, site: label.site, cost: length.base, kinks }
        };
        let listed = self.labels.list(node).map(|(id, _)| id);
        listed.chain(self.labels.members(node).iter().copied()).map(formula).collect()
    }

    fn bytes(&self) -> usize {
        self.labels.bytes() + self.opened.bytes()
    }
}
