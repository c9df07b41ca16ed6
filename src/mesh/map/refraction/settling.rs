//! Which labels a search among costs keeps, and in what order they wait.
//!
//! A label is tested against its *rivals*, the other labels of its node, when it is offered to the node. If
//! more rivals come while it waits, it is tested again when it leaves the queue.

use glam::DVec2;
use wide::f64x2;

use super::{
    crowds::Crowds,
    dominance::BendCosts,
    kinks::{Kinks, Row},
    labels::CostLabel,
    refract::Scratch,
    workspace::CostWorkspace,
};
use crate::mesh::{
    cost::Cost,
    domain::{
        core::Label,
        cores::Cores,
        lanes::{breaks_ties, distance},
    },
    map::search::{
        door::Door,
        estimate::Estimate,
        labels::{Head, LabelId},
        network::NodeId,
        queue::{Heap, Queue},
        wavefront::{HASTE, State, tie_margin},
    },
    triangulation::mesh::Mesh,
};

/// A node whose list grows longer than this becomes [crowded](super::crowds). Making its envelopes pays only if
/// many more labels follow. That is likely in a mesh with added vertices, so the limit is lower there.
const LONGEST_LIST: usize = 64;
const LONGEST_LIST_WITH_ADDED: usize = 20;

/// What orders a search.
#[derive(Clone, Copy)]
pub(crate) enum Heading<'a, const P: usize> {
    /// By rising cost, for a map.
    Everywhere,
    /// Toward a point of this floor.
    To(&'a Target<P>),
    /// Toward a target that links may lead to. The caller decides when the search ends.
    By(&'a Estimate<P>),
}

/// A point of the floor that a search heads for.
pub(crate) struct Target<const P: usize> {
    pub(crate) label: Label<P>,
    pub(crate) node: NodeId,
}

/// A running search among costs.
pub(crate) struct CostSearch<'a, const P: usize> {
    pub(super) space: &'a mut CostWorkspace<P>,
    pub(super) mesh: &'a Mesh,
    pub(super) cores: &'a Cores<P>,
    pub(super) heading: Heading<'a, P>,
    pub(super) limit: usize,
    pub(super) queue: Heap,
    pub(super) crowds: Crowds,
    pub(super) bend_costs: BendCosts,
    pub(super) scratch: Scratch,
    /// The kinks of the label that is being offered.
    pub(super) rows: Vec<Row<P>>,
    /// The cheapest label at the target so far. A cheaper one may yet come by way of a road.
    pub(super) best: Option<(LabelId, f64)>,
}

impl<const P: usize> CostSearch<'_, P> {
    /// A cost as a key of the queue, which counts whole steps on the cheapest ground.
    #[inline]
    pub(super) fn key(&self, cost: f64) -> u64 {
        (cost / self.space.cheapest.to_f64() + Heap::ROUNDING) as i64 as u64
    }

    #[inline]
    pub(super) fn door(&self, [a, b]: [DVec2; 2]) -> Door<P> {
        Door::new(&[self.cores.basis.lanes(a), self.cores.basis.lanes(b)])
    }

    #[inline]
    fn margin(&self, label: &CostLabel) -> f64 {
        tie_margin(&self.cores.basis, label.base.abs())
    }

    /// Queues a label unless its rivals are as cheap all along its door.
    #[inline(always)]
    pub(super) fn offer(&mut self, mut label: CostLabel, door: &Door<P>) {
        let node = label.arrival.port.node();
        let labels = &self.space.labels;
        let margin = self.margin(&label);
        let least = self.bend_costs.measure(Kinks { base: label.base, rows: &self.rows }, door);
        // No step makes a route cheaper, except by rounding among very thin triangles. A route would circle
        // there for ever, so the label is raised to its parent's least cost.
        if least < label.least {
            label.base += label.least - least;
            self.bend_costs.raise(label.least - least);
        } else {
            label.least = least;
        }
        if labels.crowd(node).is_some() {
            return self.offer_to_crowd(label, door, margin);
        }
        let mut replaced = None;
        let mut count = 0;
        for (id, rival) in labels.list(node) {
            count += 1;
            let [least, most] = self.bend_costs.meet(labels.kinks(rival), door);
            // This rival is as cheap all along the door. The label stays only if the two tie and it is
            // straighter.
            if most <= margin {
                if least < -margin || !self.may_replace(&label, id, door, margin) {
                    return;
                }
                replaced = Some(id);
                break;
            }
        }
        let rivals = || labels.list(node).map(|(_, rival)| labels.kinks(rival));
        if replaced.is_none() && !self.bend_costs.may_win(door, rivals(), margin) {
            return;
        }
        let labels = &mut self.space.labels;
        if let Some(id) = replaced {
            labels.drop_waiting(id);
        }
        let id = labels.add(label, &self.rows);
        self.enqueue(id, &label, door, margin);
        if count >= LONGEST_LIST_WITH_ADDED
            && (count >= LONGEST_LIST || self.mesh.added().may_bend_a_path())
        {
            self.make_crowded(node, label.ground);
        }
    }

    #[inline(never)]
    fn offer_to_crowd(&mut self, label: CostLabel, door: &Door<P>, margin: f64) {
        let kinks = Kinks { base: label.base, rows: &self.rows };
        let port = label.arrival.port;
        let Some(place) = self.crowds.winning_place(kinks, &self.space.entry(port, door, margin))
        else {
            return;
        };
        let id = self.space.labels.add_unlisted(label, &self.rows);
        self.crowds.claim(id, place, &self.space.entry(port, door, margin));
        self.enqueue(id, &label, door, margin);
    }

    #[cold]
    fn make_crowded(&mut self, node: NodeId, ground: Cost) {
        self.crowds.add_node();
        for id in self.space.labels.make_crowded(node, ground) {
            let label = self.space.labels.get(id);
            let Some(ends) = self.space.network.door(label.arrival.port) else { continue };
            let door = self.door(ends);
            let entry = self.space.entry(label.arrival.port, &door, self.margin(label));
            if let Some(place) = self.crowds.winning_place(self.space.labels.kinks(label), &entry) {
                self.crowds.claim(id, place, &entry);
            }
        }
    }

    /// Queues the label being offered, which has just been stored.
    #[inline(always)]
    fn enqueue(&mut self, id: LabelId, label: &CostLabel, door: &Door<P>, margin: f64) {
        self.queue.push(self.rank(label, door), id);
        let labels = &self.space.labels;
        if let Heading::To(target) = self.heading
            && target.node == label.arrival.port.node()
        {
            let cost = labels.kinks(labels.get(id)).cost_to(&target.label.at);
            let tie = |label: &CostLabel| label.tie_length_to(&target.label.tie_at);
            let beats = |(id, best): (LabelId, f64)| {
                cost < best - margin || cost <= best + margin && tie(label) < tie(labels.get(id))
            };
            // The first label to reach the target need not be the cheapest, so the best so far is kept.
            self.best = self.best.filter(|&best| !beats(best)).or(Some((id, cost)));
        }
    }

    /// Whether the label being offered is straighter than a waiting rival, and as cheap all along the
    /// door by which that came in.
    #[inline(never)]
    fn may_replace(&self, label: &CostLabel, id: LabelId, door: &Door<P>, margin: f64) -> bool {
        let CostWorkspace { network, labels, .. } = &*self.space;
        let rival = labels.get(id);
        let node = &network.nodes[label.arrival.port.node().index()];
        if !breaks_ties(P) || labels.states[id.index()] != State::Waiting {
            return false;
        }
        let point = match self.heading {
            Heading::To(target) => target.label.tie_at,
            _ => self.cores.basis.tie_lanes(node.middle.into()),
        };
        let Some(ends) = network.door(rival.arrival.port) else { return false };
        label.tie_length_to(&point) < rival.tie_length_to(&point) && {
            let door =
                if rival.arrival.port == label.arrival.port { *door } else { self.door(ends) };
            let mut bend_costs = BendCosts::default();
            bend_costs.measure(labels.kinks(rival), &door);
            bend_costs.meet(Kinks { base: label.base, rows: &self.rows }, &door)[1] <= margin
        }
    }

    /// The queue's key for the label being offered: the least that a route through its door can cost.
    #[inline]
    fn rank(&self, label: &CostLabel, door: &Door<P>) -> (u64, u32) {
        let target = match self.heading {
            Heading::Everywhere => return (self.key(label.least), label.tie_cost.to_bits()),
            Heading::To(target) => &target.label,
            Heading::By(estimate) => {
                let ends = [door.point(0.0), door.point(1.0)];
                let to_go = estimate.beyond_door(ends, self.space.cheapest.to_f64());
                return (self.key(label.least + to_go), (to_go as f32).to_bits());
            }
        };
        // The rest of the way costs at least the straight line on the cheapest ground. The sum with the label
        // is convex along the door, so it is least at a bend of the label or at a bend of that line's cost.
        let rows = [self.space.cheapest.to_f64(), 0.0].map(|mass| Row::at_point(target.at, mass));
        let own = Kinks { base: label.base, rows: &self.rows };
        let to_go = Kinks { base: 0.0, rows: &rows };
        let mut least = self.bend_costs.least_with(to_go, door);
        for along in door.crossings_in_lanes(&target.at) {
            // A lane that runs along the door has no crossing, and any place may stand in.
            let along = along.max(f64x2::ZERO).min(f64x2::ONE);
            let [a, b] = (own.costs_on(door, along) + to_go.costs_on(door, along)).to_array();
            least = least.min(a).min(b);
        }
        let tie = label.tie_cost + HASTE * distance(&label.tie_at, &target.tie_at);
        (self.key(least), tie.to_bits())
    }

    /// Tests a label again if rivals have come since it did, and keeps or drops it.
    #[inline]
    pub(super) fn survives(&mut self, id: LabelId) -> bool {
        let CostWorkspace { network, labels, .. } = &*self.space;
        let label = labels.get(id);
        let node = label.arrival.port.node();
        if let Some(crowd) = labels.crowd(node) {
            return self.survives_in_crowd(id, crowd);
        }
        // A site's first label has no door to lose on, and the newest label of a node has met all its rivals.
        let Some(ends) = network
            .door(label.arrival.port)
            .filter(|_| labels.heads[node.index()] != Head::list(id))
        else {
            return true;
        };
        let door = self.door(ends);
        let margin = self.margin(label);
        let rivals = || {
            labels
                .list(node)
                .filter(|&(other, _)| other != id)
                .map(|(_, rival)| labels.kinks(rival))
        };
        self.bend_costs.measure(labels.kinks(label), &door);
        let wins = rivals().all(|rival| self.bend_costs.meet(rival, &door)[1] > margin)
            && self.bend_costs.may_win(&door, rivals(), margin);
        if !wins {
            self.space.labels.drop_waiting(id);
        }
        wins
    }

    #[inline(never)]
    fn survives_in_crowd(&mut self, id: LabelId, crowd: usize) -> bool {
        let label = self.space.labels.get(id);
        let door = self.space.network.door(label.arrival.port).map(|ends| self.door(ends));
        let margin = self.margin(label);
        let wins = door.is_none_or(|door| {
            self.crowds.survives(id, &self.space.entry(label.arrival.port, &door, margin))
        });
        let labels = &mut self.space.labels;
        if wins {
            labels.add_member(crowd, id);
            return true;
        }
        labels.states[id.index()] = State::Dropped;
        // The label's memory can be reused unless an envelope or the best route still names it.
        if !self.crowds.owns_a_window(id) && self.best.is_none_or(|(best, _)| best != id) {
            labels.release(id);
        }
        false
    }
}
