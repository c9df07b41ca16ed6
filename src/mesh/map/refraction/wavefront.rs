//! The main loop of a search among costs: Dijkstra's algorithm over labels with [kinks](super::kinks) for a
//! map, and A* for one path.
//!
//! Invariant: at the end, the cheapest of a junction's labels to any point of its triangle is that
//! point's true cost, and so for every node if all triangles are open. A label is dropped only if others
//! at its node are as cheap all along the door that it came in by.

use glam::DVec2;

use super::{
    crowds::Crowds,
    dominance::BendCosts,
    kinks::{self, Kinks, Row},
    labels::CostLabel,
    refract::{Scratch, refract},
    settling::CostSearch,
};
pub(crate) use super::{
    settling::{Heading, Target},
    workspace::CostWorkspace,
};
use crate::{
    Domain, NavError,
    base::predicates::turn,
    mesh::{
        cost::Cost,
        domain::{
            core::{Core, Label},
            cores::Cores,
        },
        map::search::{
            door::Door,
            labels::{Arrival, Head, LabelId},
            network::{NodeId, Port},
            queue::{Heap, Queue},
            wavefront::{Seed, State},
        },
    },
};

/// A label with kinks takes about as much memory as this many plain labels.
const PLAIN_LABELS_A_LABEL: usize = 2;

/// What a paused search holds besides its workspace.
#[derive(Default)]
pub(crate) struct CostBuffers<const P: usize> {
    queue: Heap,
    crowds: Crowds,
    bend_costs: BendCosts,
    scratch: Scratch,
    rows: Vec<Row<P>>,
}

impl<const P: usize> CostWorkspace<P> {
    /// The least cost, with its estimate, of any label that is waiting.
    pub(crate) fn least_waiting(&self, buffers: &CostBuffers<P>) -> f64 {
        buffers.queue.least() * self.cheapest.to_f64()
    }

    /// A search that goes on with the labels that wait in `buffers`.
    pub(crate) fn resume<'a>(
        &'a mut self,
        domain: &'a Domain,
        cores: &'a Cores<P>,
        heading: Heading<'a, P>,
        buffers: CostBuffers<P>,
    ) -> CostSearch<'a, P> {
        self.labels.heads.resize(self.network.nodes.len(), Head::EMPTY);
        let CostBuffers { queue, crowds, bend_costs, scratch, rows } = buffers;
        let limit = domain.label_limit() / PLAIN_LABELS_A_LABEL;
        let mesh = &domain.space().mesh;
        CostSearch {
            space: self,
            mesh,
            cores,
            heading,
            limit,
            queue,
            crowds,
            bend_costs,
            scratch,
            rows,
            best: None,
        }
    }

    /// Spreads from the seeds. With a target it stops early, and returns the best label and its cost.
    pub(crate) fn run(
        &mut self,
        domain: &Domain,
        cores: &Cores<P>,
        seeds: &[Seed],
        target: Option<&Target<P>>,
    ) -> Result<Option<(LabelId, f64)>, NavError> {
        let nodes: Vec<_> =
            seeds.iter().map(|seed| self.network.open(domain, seed.place.triangle)).collect();
        let heading = target.map_or(Heading::Everywhere, Heading::To);
        let mut search = self.resume(domain, cores, heading, CostBuffers::default());
        for (site, (seed, node)) in (0..).zip(seeds.iter().zip(nodes)) {
            search.start(seed, site, node);
        }
        search.advance(usize::MAX, |_, _| {})?;
        Ok(search.best)
    }
}

impl<const P: usize> CostSearch<'_, P> {
    pub(crate) fn into_buffers(self) -> CostBuffers<P> {
        let Self { queue, crowds, bend_costs, scratch, rows, .. } = self;
        CostBuffers { queue, crowds, bend_costs, scratch, rows }
    }

    /// Offers a site's first label to its node, which must be open.
    pub(crate) fn start(&mut self, seed: &Seed, site: u32, node: NodeId) {
        let (start, arrival) = seed.start(&self.cores.basis, site, node);
        let ground = self.mesh.cost(seed.place.triangle);
        self.rows.clear();
        // Rows come in pairs, so the site's one row is followed by a row without mass.
        self.rows.extend([ground.to_f64(), 0.0].map(|mass| Row::at_point(start.at, mass)));
        let Label { cost: base, tie_at, tie_cost, .. } = start;
        let rows = [0; 2];
        let next = LabelId::NONE;
        let label =
            CostLabel { base, least: base, tie_at, tie_cost, rows, ground, site, arrival, next };
        self.offer(label, &Door::new(&[start.at; 2]));
    }

    /// Takes up to `count` labels from the queue, and shows `report` those that settle.
    #[inline]
    pub(crate) fn advance(
        &mut self,
        count: usize,
        mut report: impl FnMut(&CostLabel, Kinks<P>),
    ) -> Result<(), NavError> {
        for _ in 0..count {
            let Some((key, id)) = self.queue.pop_with_key() else { break };
            // No label that is still waiting can beat the best route to the target.
            if self.best.is_some_and(|(_, best)| key >= self.key(best)) {
                break;
            }
            if self.space.labels.states[id.index()] == State::Dropped || !self.survives(id) {
                continue;
            }
            self.space.labels.states[id.index()] = State::Settled;
            let label = *self.space.labels.get(id);
            report(&label, self.space.labels.kinks(&label));
            let port = label.arrival.port;
            for side in 0..3 {
                let to = self.space.network.nodes[port.node().index()].hops[side].to;
                // An opened node is not in `grounds`. It lies within a corridor, and no corridor crosses a
                // border.
                let ground = *self.space.grounds.get(to.node().index()).unwrap_or(&label.ground);
                // A route from dearer ground may ride along the border, and go back in farther on.
                if to != Port::NONE && (port.side() != Some(side) || ground > label.ground) {
                    self.pass_on(id, label, side, ground);
                }
            }
            if self.space.labels.size() > self.limit {
                return Err(NavError::TooManyLabels);
            }
        }
        Ok(())
    }

    /// Offers a label to the node behind one side of its own.
    #[inline]
    fn pass_on(&mut self, parent: LabelId, mut label: CostLabel, side: usize, ground: Cost) {
        let CostWorkspace { network, labels, .. } = &*self.space;
        let hop = network.nodes[label.arrival.port.node().index()].hops[side];
        let (Some(ends), Some(entry)) = (network.door(hop.to), hop.to.side()) else { return };
        let core = match hop.stretch.is_run() {
            true => self.cores.core(self.mesh, hop.stretch),
            false => Core::diagonal(&self.cores.basis, ends),
        };
        let door = self.door(ends);
        let old = labels.kinks(&label);
        // On the same ground the kinks only move through the corridor. At a border they refract.
        if ground == label.ground {
            label.base +=
                ground.to_f64() * core.cost() + kinks::carry(&core, old.rows, &mut self.rows);
        } else {
            let apex = network.nodes[hop.to.node().index()].corners[(entry + 2) % 3];
            label.base = refract(old, &door, ground.to_f64(), &mut self.rows, &mut self.scratch)
                + ground.to_f64() * overhang(ends, apex.into());
        }
        label.tie_cost += core.carry_ties(&mut label.tie_at);
        let arrival = Arrival { parent, stretch: hop.stretch, port: hop.to };
        self.offer(CostLabel { ground, arrival, ..label }, &door);
    }
}

/// An extra cost, in steps, for entering a triangle so thin that its true corners turn it inside out. Kinks
/// undercut the true cost behind their border, so a route could otherwise gain by crossing such a triangle
/// again and again.
#[inline]
fn overhang([a, b]: [DVec2; 2], apex: DVec2) -> f64 {
    match turn(a, b, apex) {
        area @ ..0.0 => 4.0 * (-area / a.distance(b)).min(a.distance(b)),
        _ => 0.0,
    }
}
