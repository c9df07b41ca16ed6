//! Takes the labels of many sites from their triangles to the junctions, a [profile](super::profile) at a time.
//! This is called *rising*, because shortcuts lead up the hierarchy of triangles, with the junctions on top.
//!
//! Each open triangle sends on what has reached it from below. A site's label passes O(log n) of
//! them, however many triangles its routes cross.

use std::collections::{BTreeMap, hash_map::Entry};

use rustc_hash::FxHashMap;

use super::{
    carrier::ProfileCarrier,
    profile::{Profile, Window},
};
use crate::{
    Domain, NavError,
    mesh::{
        domain::{
            core::Label,
            cores::Cores,
            hierarchy::{Hierarchy, Shortcut},
        },
        ids::{EdgeId, TriangleId},
        map::search::{
            bundles::{BundleStep, Bundles},
            bundling::LABELS_A_BUNDLE,
            labels::{Arrival, Head, LabelId},
            network::{Network, NodeId, Port},
            wavefront::Seed,
            workspace::Workspace,
        },
    },
};

/// A profile that leaves a junction with this many windows goes on as a bundle, where allowed.
const WORTH_A_BUNDLE: usize = 2 * LABELS_A_BUNDLE;

/// Junctions exchange profiles only if they have this many sites each on average. Scattered sites
/// make no bundles, and the search spreads them with fewer labels.
const SITES_TO_JOIN: usize = 3;

/// Joining costs a label for each window at each junction, so a profile of this many goes on alone.
const TOO_MANY_TO_JOIN: usize = 128;

/// What came into each node from below.
#[derive(Debug, Default)]
pub(crate) struct Risen {
    /// By side.
    profiles: FxHashMap<NodeId, [Profile; 3]>,
    /// How many labels rose. They are the map's first.
    labels: usize,
}

impl Risen {
    pub(crate) fn profile(&self, node: NodeId, side: usize) -> Profile {
        self.profiles.get(&node).map(|sides| sides[side].clone()).unwrap_or_default()
    }

    pub(crate) fn includes(&self, label: LabelId) -> bool {
        label.index() < self.labels
    }

    pub(crate) fn bytes(&self) -> usize {
        self.profiles.values().flatten().map(Profile::bytes).sum()
    }
}

/// The labels that the junctions then send to each other.
type Starts<const P: usize> = Vec<(Label<P>, Arrival)>;

/// Opens the seeds' triangles in an empty workspace, and settles the labels that rise from them.
/// With `may_bundle`, the workspace gets bundles in place of some of the starts.
pub(crate) fn rise<const P: usize>(
    space: &mut Workspace<P>,
    domain: &Domain,
    cores: &Cores<P>,
    seeds: &[Seed],
    may_bundle: bool,
) -> Result<(Risen, Starts<P>), NavError> {
    let Workspace { network, labels, states, bundles, .. } = space;
    debug_assert!(labels.records.is_empty(), "a site's first label must have the site's index");
    let mut carrier = ProfileCarrier::new(domain, cores, labels);
    let mut waiting = Waiting::new();
    for (site, seed) in (0..).zip(seeds) {
        let node = network.open(domain, seed.place.triangle);
        let (label, arrival) = seed.start(&cores.basis, site, node);
        let (_, sites) = waiting.entry(node).or_insert((seed.place.triangle, Vec::new()));
        sites.push(carrier.add(label, arrival));
    }
    carrier.labels.heads.resize(network.nodes.len(), Head::EMPTY);
    let hierarchy = domain.hierarchy();
    let risen = Risen::default();
    let starts = Vec::new();
    let mut this = Rise { hierarchy, network, carrier, risen, starts, may_bundle, bundles };
    this.reach_junctions(&mut waiting)?;
    let may_join = may_bundle && seeds.len() >= SITES_TO_JOIN * waiting.len();
    this.leave_junctions(&waiting, may_join)?;

    let Rise { carrier, mut risen, starts, .. } = this;
    states.extend(carrier.into_states());
    risen.labels = states.len();
    bundles.keep_arrivals(&labels.records);
    Ok((risen, starts))
}

/// The nodes still to do, each with its triangle and the labels of the sites in it.
type Waiting = BTreeMap<NodeId, (TriangleId, Vec<LabelId>)>;

/// How the labels that leave by one side go on.
#[derive(Clone, Copy)]
enum Handover {
    /// They merge into the profile that enters the next node.
    Profile,
    /// They merge into the profile of the next junction, unless they are enough for a large bundle.
    Join,
    /// The search takes them, one by one or as a bundle.
    Search,
}

struct Rise<'a, const P: usize> {
    hierarchy: &'a Hierarchy,
    network: &'a Network,
    carrier: ProfileCarrier<'a, P>,
    risen: Risen,
    starts: Starts<P>,
    may_bundle: bool,
    bundles: &'a mut Bundles<P>,
}

impl<const P: usize> Rise<'_, P> {
    /// Sends on the labels of all waiting nodes that are not junctions. A node was opened after the nodes that
    /// its shortcuts lead to, so nothing more can enter the waiting node with the highest id.
    fn reach_junctions(&mut self, waiting: &mut Waiting) -> Result<(), NavError> {
        let junctions = self.hierarchy.junctions().len();
        while let Some(last) = waiting.last_entry().filter(|it| it.key().index() >= junctions) {
            let (node, (triangle, sites)) = last.remove_entry();
            self.send(node, triangle, &sites, |_| Some(Handover::Profile))?;
            self.list(node, &sites);
            for (exit, shortcut) in self.hierarchy.exits(triangle) {
                let far = self.port(node, exit).node();
                if self.risen.profiles.contains_key(&far) {
                    waiting.entry(far).or_insert((shortcut.to.triangle(), Vec::new()));
                }
            }
        }
        Ok(())
    }

    /// Hands the search what leaves the waiting junctions.
    ///
    /// A line of sites may lie across dozens of junctions, and each would start a small bundle of its
    /// own. With `may_join`, neighbours first exchange profiles along a spanning tree, inward and
    /// then outward, so that the line leaves them as a few large ones.
    fn leave_junctions(&mut self, waiting: &Waiting, may_join: bool) -> Result<(), NavError> {
        // `order` lists the spanning trees with parents before their children. `upward` has each junction's
        // side toward its parent, which is `NONE` for a root.
        let mut order = Vec::new();
        let mut upward = FxHashMap::default();
        // The order settles ties, so the junctions' numbers must not decide it.
        let mut roots: Vec<NodeId> = waiting.keys().copied().collect();
        roots.sort_by_cached_key(|node| self.carrier.mesh.key(waiting[node].0));
        for root in roots {
            let mut pending = vec![(root, EdgeId::NONE)];
            while let Some((node, side)) = pending.pop() {
                let Some(home @ (triangle, _)) = waiting.get(&node) else { continue };
                let Entry::Vacant(slot) = upward.entry(node) else { continue };
                slot.insert(side);
                order.push((node, home));
                let exits = self.hierarchy.exits(*triangle).filter(|_| may_join);
                pending.extend(
                    exits.map(|(exit, shortcut)| (self.port(node, exit).node(), shortcut.to)),
                );
            }
        }
        // Inward: each junction sends to its parent, after its children have sent to it.
        for &(node, (triangle, sites)) in order.iter().rev() {
            let to_parent = upward[&node];
            if to_parent != EdgeId::NONE {
                let way = |exit| (exit == to_parent).then_some(Handover::Join);
                self.send(node, *triangle, sites, way)?;
            }
        }
        // Outward: each junction sends to its children, and hands what leaves by its other sides to the search.
        let hierarchy = self.hierarchy;
        let network = self.network;
        for (node, (triangle, sites)) in order {
            let way = |exit: EdgeId| {
                let far = network.nodes[node.index()].hops[exit.side()].to.node();
                let is_to_child = upward.get(&far) == Some(&hierarchy.shortcut(exit).to);
                let way = if is_to_child { Handover::Join } else { Handover::Search };
                (exit != upward[&node]).then_some(way)
            };
            self.send(node, *triangle, sites, way)?;
            self.list(node, sites);
        }
        Ok(())
    }

    fn port(&self, node: NodeId, exit: EdgeId) -> Port {
        self.network.nodes[node.index()].hops[exit.side()].to
    }

    /// Sends on what has entered a node so far, by each side that `way` gives a handover for.
    fn send(
        &mut self,
        node: NodeId,
        triangle: TriangleId,
        sites: &[LabelId],
        way: impl Fn(EdgeId) -> Option<Handover>,
    ) -> Result<(), NavError> {
        let mesh = self.carrier.mesh;
        let cores = self.carrier.cores;
        // The node's profiles are taken out of the table while those of its neighbours change, and are put back
        // below.
        let entering = self.risen.profiles.remove(&node).unwrap_or_default();
        let inflow = self.carrier.inflow(triangle, &entering, sites);
        for (exit, Shortcut { to: entry, stretch }) in self.hierarchy.exits(triangle) {
            let Some(way) = way(exit) else { continue };
            let port = self.port(node, exit);
            let near = &inflow.doors[exit.side()];
            let carrier = &mut self.carrier;
            let leaving = carrier.outflow(&inflow, exit.side());
            let far = carrier.door(entry);
            let windows = leaving.windows().iter();
            let is_bundle = match way {
                Handover::Profile => false,
                Handover::Join => windows.len() >= TOO_MANY_TO_JOIN,
                Handover::Search => self.may_bundle && windows.len() >= WORTH_A_BUNDLE,
            };
            if is_bundle {
                let member = |&Window { span, label }: &Window| {
                    (near.narrow(carrier.labels.label(label), span), label)
                };
                let step = BundleStep { stretch, port, entry };
                self.bundles.start(exit, windows.map(member), cores.core(mesh, stretch), step);
                continue;
            }
            let mut sent = carrier.send(windows, [near, &far], stretch);
            match way {
                Handover::Search => self.starts.extend(sent.labels().map(|parent| {
                    let label = cores.apply(mesh, stretch, *carrier.labels.label(parent));
                    (label, Arrival { parent, stretch, port })
                })),
                _ if sent.windows().is_empty() => {}
                Handover::Profile | Handover::Join => {
                    carrier.receive(&mut sent, stretch, port);
                    let there =
                        &mut self.risen.profiles.entry(port.node()).or_default()[entry.side()];
                    *there = carrier.builder(&far).merge(std::mem::take(there), sent, inflow.tie);
                }
            }
        }
        if entering.iter().any(|profile| !profile.windows().is_empty()) {
            self.risen.profiles.insert(node, entering);
        }
        self.carrier.check_limit()
    }

    /// Gives a node its labels, once all have entered.
    fn list(&mut self, node: NodeId, sites: &[LabelId]) {
        let entering = self.risen.profiles.get(&node).into_iter().flatten();
        self.carrier.list(node, entering.flat_map(Profile::labels).chain(sites.iter().copied()));
    }
}
