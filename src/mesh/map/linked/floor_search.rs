//! One floor's search, in a form that can pause while other floors catch up. [`FloorSearch`] hides whether the
//! floor has costs, and how many lanes the metric has.

use std::{any::Any, sync::Arc};

use glam::Vec2;

use super::{ends::EndId, lower_bound::LowerBound, watches::Watches};
use crate::{
    Domain, NavError,
    mesh::{
        domain::{
            core::Label,
            cores::{Cores, with_cores},
        },
        ids::TriangleId,
        locate::space::Place,
        map::{
            cost_front::CostFront,
            front::Front,
            plain::wavefront::Wavefront,
            profiles::rise::Risen,
            refraction::wavefront::{CostBuffers, CostWorkspace, Heading},
            search::{
                estimate::Estimate,
                network::{Network, NodeId, Port},
                queue::Queue,
                reuse::Reusable,
                wavefront::{Everywhere, Guide, Seed},
                workspace::{Nodes, Workspace},
            },
        },
    },
};

/// A route from a watched point to a site. The length is in steps, with the seed's cost.
pub(super) struct ReachedEnd {
    pub(super) end: EndId,
    pub(super) length: f64,
    pub(super) site: u32,
}

/// A floor's [`Watches`], with their lane count hidden.
pub(super) struct AnyWatches(Box<dyn Any + Send + Sync>);

impl AnyWatches {
    pub(super) fn new(domain: &Domain, points: impl Iterator<Item = (EndId, Place)>) -> Self {
        Self(with_cores!(domain.cores(), cores => Box::new(Watches::new(domain, cores, points))))
    }
}

/// What steers a search for one path on this floor. Costs are in world units.
pub(super) struct FloorAim<'a> {
    pub(super) points: &'a [(Vec2, f64)],
    pub(super) bound: &'a LowerBound,
    /// The path's start, if it is on this floor, and the id that it is reported by.
    pub(super) target: Option<(EndId, Place)>,
}

/// All lengths are in the floor's steps.
pub(super) trait FloorSearch {
    fn start(&mut self, seed: &Seed, site: u32);
    /// The least cost, with its estimate, of any route that it has yet to find.
    fn least_waiting(&self) -> f64;
    /// Takes up to `count` labels, and adds the watched points that it reached.
    fn advance(&mut self, count: usize, reached: &mut Vec<ReachedEnd>) -> Result<(), NavError>;
    /// Ends the search, and returns its labels if they are wanted.
    fn finish(self: Box<Self>, keeps_labels: bool) -> Option<Front>;
}

/// A search of one floor that has no sites yet. With an aim it is A*, and without one it makes a map.
pub(super) fn begin<'a>(
    domain: &'a Domain,
    ends: &'a AnyWatches,
    aim: Option<FloorAim>,
) -> Box<dyn FloorSearch + 'a> {
    with_cores!(domain.cores(), cores => begin_in_lanes(domain, cores, ends, aim))
}

fn begin_in_lanes<'a, const P: usize>(
    domain: &'a Domain,
    cores: &'a Arc<Cores<P>>,
    ends: &'a AnyWatches,
    aim: Option<FloorAim>,
) -> Box<dyn FloorSearch + 'a> {
    let lattice = domain.space().lattice;
    let target = aim.as_ref().and_then(|aim| aim.target);
    let watcher = Watcher {
        domain,
        cores,
        ends: ends.0.downcast_ref().expect("the watches were made for this domain"),
        target: target.map(|target| Watches::new(domain, cores, std::iter::once(target))),
        opened: Vec::new(),
    };
    let point = |&(point, cost): &(Vec2, f64)| Label {
        cost: lattice.steps(cost),
        ..Label::start(&cores.basis, lattice.to_steps(point.as_dvec2()))
    };
    let estimate = aim.map(|aim| Estimate {
        points: aim.points.iter().map(point).collect(),
        limit: lattice.steps(aim.bound.limit),
        target: point(&(aim.bound.start, 0.0)),
        rate: aim.bound.rate,
    });
    if domain.has_costs() {
        let space = CostWorkspace::take(domain);
        let buffers = CostBuffers::default();
        return Box::new(AmongCosts { watcher, space, estimate, buffers });
    }
    let space = Workspace::take(domain, Nodes::Junctions);
    match estimate {
        Some(guide) => Box::new(WithoutCosts { watcher, space, guide, queue: None }),
        None => Box::new(WithoutCosts { watcher, space, guide: Everywhere, queue: None }),
    }
}

/// Tells the [watches](super::watches) of a floor about the labels that settle.
struct Watcher<'a, const P: usize> {
    domain: &'a Domain,
    cores: &'a Arc<Cores<P>>,
    ends: &'a Watches<P>,
    target: Option<Watches<P>>,
    /// The triangles of the nodes after the junctions.
    opened: Vec<TriangleId>,
}

impl<const P: usize> Watcher<'_, P> {
    fn open(&mut self, network: &mut Network, triangle: TriangleId) -> NodeId {
        network.open_and_tell(self.domain, triangle, &mut |new| self.opened.push(new))
    }

    /// Reports a settled label to the watches at its node. `length` joins it with a watch's route.
    #[inline]
    fn report(
        &self,
        port: Port,
        site: u32,
        length: impl Fn(&Label<P>) -> f64,
        reached: &mut Vec<ReachedEnd>,
    ) {
        let junctions = self.domain.hierarchy().junctions();
        let node = port.node().index();
        let triangle =
            junctions.get(node).copied().unwrap_or_else(|| self.opened[node - junctions.len()]);
        for watches in std::iter::once(self.ends).chain(&self.target) {
            for watch in watches.met(triangle, port.side()) {
                reached.push(ReachedEnd { end: watch.end, length: length(&watch.route), site });
            }
        }
    }
}

/// The search of a floor whose ground all costs the same.
struct WithoutCosts<'a, const P: usize, G: Guide<P>> {
    watcher: Watcher<'a, P>,
    space: Box<Workspace<P>>,
    guide: G,
    /// `None` before the first site, and while the running search holds the queue.
    queue: Option<G::Queue>,
}

impl<const P: usize, G: Guide<P>> FloorSearch for WithoutCosts<'_, P, G> {
    fn start(&mut self, seed: &Seed, site: u32) {
        let node = self.watcher.open(&mut self.space.network, seed.place.triangle);
        let Watcher { domain, cores, .. } = &self.watcher;
        let queue = self.queue.take().unwrap_or_default();
        let (label, arrival) = seed.start(&cores.basis, site, node);
        let mut search = self.space.resume(domain, cores, &self.guide, queue);
        search.offer(&label, arrival);
        self.queue = Some(search.queue);
    }

    fn least_waiting(&self) -> f64 {
        self.queue.as_ref().map_or(f64::INFINITY, Queue::least)
    }

    fn advance(&mut self, count: usize, reached: &mut Vec<ReachedEnd>) -> Result<(), NavError> {
        let watcher = &self.watcher;
        let queue = self.queue.take().unwrap_or_default();
        let mut search = self.space.resume(watcher.domain, watcher.cores, &self.guide, queue);
        let result = search.advance(count, |label, port| {
            watcher.report(
                port,
                label.site,
                |route| route.cost + label.length_to(&route.at),
                reached,
            );
        });
        self.queue = Some(search.queue);
        result
    }

    fn finish(mut self: Box<Self>, keeps_labels: bool) -> Option<Front> {
        let front = keeps_labels.then(|| {
            Front::plain(Wavefront::taken(self.watcher.cores, &mut self.space, Risen::default()))
        });
        self.space.give_back(self.watcher.domain);
        front
    }
}

/// The search of a floor that has ground with costs.
struct AmongCosts<'a, const P: usize> {
    watcher: Watcher<'a, P>,
    space: Box<CostWorkspace<P>>,
    estimate: Option<Estimate<P>>,
    buffers: CostBuffers<P>,
}

impl<const P: usize> FloorSearch for AmongCosts<'_, P> {
    fn start(&mut self, seed: &Seed, site: u32) {
        let node = self.watcher.open(&mut self.space.network, seed.place.triangle);
        let watcher = &self.watcher;
        let buffers = std::mem::take(&mut self.buffers);
        let heading = self.estimate.as_ref().map_or(Heading::Everywhere, Heading::By);
        let mut search = self.space.resume(watcher.domain, watcher.cores, heading, buffers);
        search.start(seed, site, node);
        self.buffers = search.into_buffers();
    }

    fn least_waiting(&self) -> f64 {
        self.space.least_waiting(&self.buffers)
    }

    fn advance(&mut self, count: usize, reached: &mut Vec<ReachedEnd>) -> Result<(), NavError> {
        let watcher = &self.watcher;
        let buffers = std::mem::take(&mut self.buffers);
        let heading = self.estimate.as_ref().map_or(Heading::Everywhere, Heading::By);
        let mut search = self.space.resume(watcher.domain, watcher.cores, heading, buffers);
        let result = search.advance(count, |label, kinks| {
            let length =
                |route: &Label<P>| label.ground.to_f64() * route.cost + kinks.cost_to(&route.at);
            watcher.report(label.arrival.port, label.site, length, reached);
        });
        self.buffers = search.into_buffers();
        result
    }

    fn finish(self: Box<Self>, keeps_labels: bool) -> Option<Front> {
        let front = keeps_labels
            .then(|| Front::AmongCosts(CostFront::copied(self.watcher.cores, &self.space)));
        self.space.give_back(self.watcher.domain);
        front
    }
}
