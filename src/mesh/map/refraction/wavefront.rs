//! Dijkstra's algorithm over labels with kinks, for a map or, with a target, as A*.
//!
//! Invariant: at the end, the cheapest of a junction's labels to any point of its triangle is that
//! point's true cost, and so for every node if all triangles are open. A label is dropped only if others
//! at its node are as cheap all along the door that it came in by.

use glam::DVec2;
use wide::f64x2;

use super::{
    crowds::{Crowds, Entry},
    dominance::Profile,
    kinks::{self, Kinks, Row},
    labels::{CostLabel, CostLabels},
    refract::{Scratch, refract},
};
use crate::{
    Domain, NavError,
    base::predicates::turn,
    mesh::{
        cost::Cost,
        domain::{
            core::{Core, Label},
            cores::Cores,
            lanes::{breaks_ties, distance},
        },
        map::search::{
            door::Door,
            estimate::Estimate,
            labels::{Arrival, Head, LabelId},
            network::{Network, NodeId, Port},
            queue::{Heap, Queue},
            wavefront::{HASTE, Seed, State, tie_margin},
        },
        triangulation::mesh::Mesh,
    },
};

/// A label here takes about as much memory as this many plain ones.
const SIZE: usize = 2;

/// A node whose list grows longer than this becomes [crowded](super::crowds). Making the envelopes pays only
/// if many more labels follow. That is likely in a mesh with added vertices, so there it happens sooner.
const LONGEST_LIST: usize = 64;
const LONGEST_LIST_WITH_ADDED: usize = 20;

/// The buffers of one search, which the next reuses.
pub(crate) struct CostWorkspace<const P: usize> {
    pub(crate) network: Network,
    /// The ground of each node that is always open. One that is opened lies within one cost.
    grounds: Vec<Cost>,
    cheapest: Cost,
    pub(crate) labels: CostLabels<P>,
}

/// What a search holds besides its workspace.
#[derive(Default)]
pub(crate) struct Buffers<const P: usize> {
    queue: Heap,
    crowds: Crowds,
    profile: Profile,
    scratch: Scratch,
    rows: Vec<Row<P>>,
}

/// What orders a search.
#[derive(Clone, Copy)]
pub(crate) enum Heading<'a, const P: usize> {
    Everywhere,
    To(&'a Target<P>),
    /// To a target that links may lead to. Whoever runs the search ends it.
    By(&'a Estimate<P>),
}

/// A point of the floor that a search heads for.
pub(crate) struct Target<const P: usize> {
    pub(crate) label: Label<P>,
    pub(crate) node: NodeId,
}

impl<const P: usize> CostWorkspace<P> {
    fn new(network: Network, grounds: Vec<Cost>) -> Self {
        let cheapest = grounds.iter().copied().min().unwrap_or(Cost::ONE);
        Self { network, grounds, cheapest, labels: CostLabels::default() }
    }

    pub(crate) fn of_all_triangles(mesh: &Mesh) -> Self {
        // A vacant slot's cost is left over from an edit, and must not count as the cheapest.
        let mut grounds = vec![Cost::BLOCKED; mesh.free_slots()];
        mesh.free_triangles().for_each(|id| grounds[id.index()] = mesh.cost(id));
        Self::new(Network::of_all_triangles(mesh), grounds)
    }

    /// Lends `work` an empty workspace of the domain's junctions.
    pub(crate) fn borrow<T>(domain: &Domain, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut this = Self::take(domain);
        let result = work(&mut this);
        this.give_back(domain);
        result
    }

    pub(crate) fn take(domain: &Domain) -> Box<Self> {
        domain.take_workspace(|| {
            let grounds =
                domain.hierarchy().junctions().iter().map(|&id| domain.space().mesh.cost(id));
            let mut network = Network::of_junctions(domain);
            // Most corridors here are one diagonal, whose core is quicker to compute than to fetch.
            for hop in network.nodes.iter_mut().flat_map(|node| &mut node.hops) {
                if hop.to != Port::NONE {
                    hop.stretch =
                        domain.hierarchy().as_diagonal(hop.stretch).unwrap_or(hop.stretch);
                }
            }
            Self::new(network, grounds.collect())
        })
    }

    pub(crate) fn give_back(mut self: Box<Self>, domain: &Domain) {
        self.labels.clear();
        self.network.close();
        domain.return_workspace(self);
    }

    fn entry<'a>(&'a self, port: Port, door: &'a Door<P>, margin: f64) -> Entry<'a, P> {
        Entry { port, door, margin, network: &self.network, labels: &self.labels }
    }

    /// The least cost, with its estimate, of any label that is waiting.
    pub(crate) fn least_waiting(&self, buffers: &Buffers<P>) -> f64 {
        buffers.queue.least() * self.cheapest.to_f64()
    }

    /// A search that goes on with the labels that wait in `buffers`.
    pub(crate) fn resume<'a>(
        &'a mut self,
        domain: &'a Domain,
        cores: &'a Cores<P>,
        heading: Heading<'a, P>,
        buffers: Buffers<P>,
    ) -> Search<'a, P> {
        self.labels.heads.resize(self.network.nodes.len(), Head::EMPTY);
        let Buffers { queue, crowds, profile, scratch, rows } = buffers;
        let limit = domain.label_limit() / SIZE;
        let mesh = &domain.space().mesh;
        Search {
            space: self,
            mesh,
            cores,
            heading,
            limit,
            queue,
            crowds,
            profile,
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
        let mut search = self.resume(domain, cores, heading, Buffers::default());
        for (site, (seed, node)) in (0..).zip(seeds.iter().zip(nodes)) {
            search.start(seed, site, node);
        }
        search.advance(usize::MAX, |_, _| {})?;
        Ok(search.best)
    }
}

pub(crate) struct Search<'a, const P: usize> {
    space: &'a mut CostWorkspace<P>,
    mesh: &'a Mesh,
    cores: &'a Cores<P>,
    heading: Heading<'a, P>,
    limit: usize,
    queue: Heap,
    crowds: Crowds,
    profile: Profile,
    scratch: Scratch,
    /// The kinks of the label that is being offered.
    rows: Vec<Row<P>>,
    /// The cheapest label at the target so far. A cheaper one may yet come by way of a road.
    best: Option<(LabelId, f64)>,
}

impl<const P: usize> Search<'_, P> {
    pub(crate) fn into_buffers(self) -> Buffers<P> {
        let Self { queue, crowds, profile, scratch, rows, .. } = self;
        Buffers { queue, crowds, profile, scratch, rows }
    }

    /// Offers a site's first label to its node, which must be open.
    pub(crate) fn start(&mut self, seed: &Seed, site: u32, node: NodeId) {
        let (start, arrival) = seed.start(&self.cores.basis, site, node);
        let ground = self.mesh.cost(seed.place.triangle);
        self.rows.clear();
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

    /// Whole steps on the cheapest ground.
    #[inline]
    fn key(&self, cost: f64) -> u64 {
        (cost / self.space.cheapest.to_f64() + Heap::ROUNDING) as i64 as u64
    }

    #[inline]
    fn door(&self, [a, b]: [DVec2; 2]) -> Door<P> {
        Door::new(&[self.cores.basis.lanes(a), self.cores.basis.lanes(b)])
    }

    #[inline]
    fn margin(&self, label: &CostLabel) -> f64 {
        tie_margin(&self.cores.basis, label.base.abs())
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

    /// Queues a label unless its rivals are as cheap all along its door.
    #[inline(always)]
    fn offer(&mut self, mut label: CostLabel, door: &Door<P>) {
        let node = label.arrival.port.node();
        let labels = &self.space.labels;
        let margin = self.margin(&label);
        let least = self.profile.measure(Kinks { base: label.base, rows: &self.rows }, door);
        // No step makes a route cheaper, except by rounding in a knot of slivers. It would circle there.
        if least < label.least {
            label.base += label.least - least;
            self.profile.raise(label.least - least);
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
            let [least, most] = self.profile.meet(labels.kinks(rival), door);
            if most <= margin {
                if least < -margin || !self.may_replace(&label, id, door, margin) {
                    return;
                }
                replaced = Some(id);
                break;
            }
        }
        let rivals = || labels.list(node).map(|it| labels.kinks(it.1));
        if replaced.is_none() && !self.profile.may_win(door, rivals(), margin) {
            return;
        }
        let labels = &mut self.space.labels;
        replaced.into_iter().for_each(|id| labels.drop_waiting(id));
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
            let mut profile = Profile::default();
            profile.measure(labels.kinks(rival), &door);
            profile.meet(Kinks { base: label.base, rows: &self.rows }, &door)[1] <= margin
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
        let rows = [self.space.cheapest.to_f64(), 0.0].map(|mass| Row::at_point(target.at, mass));
        let own = Kinks { base: label.base, rows: &self.rows };
        let to_go = Kinks { base: 0.0, rows: &rows };
        let mut least = self.profile.least_with(to_go, door);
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
    fn survives(&mut self, id: LabelId) -> bool {
        let CostWorkspace { network, labels, .. } = &*self.space;
        let label = labels.get(id);
        let node = label.arrival.port.node();
        if let Some(crowd) = labels.crowd(node) {
            return self.survives_in_crowd(id, crowd);
        }
        let Some(ends) = network
            .door(label.arrival.port)
            .filter(|_| labels.heads[node.index()] != Head::list(id))
        else {
            return true;
        };
        let door = self.door(ends);
        let margin = self.margin(label);
        let rivals = || labels.list(node).filter(|it| it.0 != id).map(|it| labels.kinks(it.1));
        self.profile.measure(labels.kinks(label), &door);
        let wins = rivals().all(|rival| self.profile.meet(rival, &door)[1] > margin)
            && self.profile.may_win(&door, rivals(), margin);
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
        if !self.crowds.owns_a_window(id) && self.best.is_none_or(|(best, _)| best != id) {
            labels.release(id);
        }
        false
    }
}

/// A toll in steps for entering a sliver that its true corners turn inside out. Kinks undercut the true
/// cost behind their border, so a route could otherwise gain by crossing such a sliver again and again.
#[inline]
fn overhang([a, b]: [DVec2; 2], apex: DVec2) -> f64 {
    match turn(a, b, apex) {
        area @ ..0.0 => 4.0 * (-area / a.distance(b)).min(a.distance(b)),
        _ => 0.0,
    }
}
