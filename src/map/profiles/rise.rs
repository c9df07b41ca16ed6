//! Takes many sites up to the junctions, a profile at a time.
//!
//! Each open triangle sends on what has reached it from below. A site's label passes O(log n) of
//! them, however many triangles its routes cross.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{carrier::ProfileCarrier, profile::Profile};
use crate::{
    Domain, NavError,
    domain::{core::Label, cores::Cores},
    geometry::ids::TriangleId,
    map::search::{
        labels::{Arrival, Head, LabelId},
        network::NodeId,
        wavefront::{Seed, Workspace},
    },
};

/// What came into each node from below.
#[derive(Debug, Default)]
pub(crate) struct Risen {
    /// By side.
    profiles: FxHashMap<NodeId, [Profile; 3]>,
    /// They are the map's first labels.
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
pub(crate) fn rise<const P: usize>(
    space: &mut Workspace<P>,
    domain: &Domain,
    cores: &Cores<P>,
    seeds: &[Seed],
) -> Result<(Risen, Starts<P>), NavError> {
    let (mesh, hierarchy) = (&domain.space().mesh, domain.hierarchy());
    let Workspace { network, labels, states, .. } = space;
    let mut carrier = ProfileCarrier::new(mesh, cores, labels);
    // The nodes still to do, with their sites.
    let mut waiting = BTreeMap::<NodeId, (TriangleId, Vec<LabelId>)>::new();
    for (site, seed) in (0..).zip(seeds) {
        let node = network.open(domain, seed.place.triangle);
        let (label, arrival) = seed.start(&cores.basis, site, node);
        let (_, sites) = waiting.entry(node).or_insert((seed.place.triangle, Vec::new()));
        sites.push(carrier.add(label, arrival));
    }
    carrier.labels.heads.resize(network.nodes.len(), Head::EMPTY);
    let (mut risen, mut starts) = (Risen::default(), Vec::new());
    // A node is opened after those that its shortcuts lead to.
    while let Some((node, (triangle, sites))) = waiting.pop_last() {
        let entering = risen.profiles.remove(&node).unwrap_or_default();
        let inflow = carrier.inflow(triangle, &entering, &sites);
        for (exit, shortcut) in hierarchy.exits(triangle) {
            let (side, port) = (exit.side(), network.nodes[node.index()].hops[exit.side()].to);
            let (leaving, door) = (carrier.outflow(&inflow, side), carrier.door(shortcut.to));
            let mut sent = carrier.send(
                leaving.windows().iter(),
                [&inflow.doors[side], &door],
                shortcut.stretch,
            );
            if hierarchy.junction_index(triangle).is_some() {
                starts.extend(sent.labels().map(|parent| {
                    let label = cores.apply(mesh, shortcut.stretch, *carrier.labels.label(parent));
                    (label, Arrival { parent, stretch: shortcut.stretch, port })
                }));
            } else if !sent.windows().is_empty() {
                carrier.receive(&mut sent, shortcut.stretch, port);
                let there = &mut risen.profiles.entry(port.node()).or_default()[shortcut.to.side()];
                *there = carrier.builder(&door).merge(std::mem::take(there), sent, inflow.tie);
                waiting.entry(port.node()).or_insert((shortcut.to.triangle(), Vec::new()));
            }
        }
        carrier.list(node, entering.iter().flat_map(Profile::labels).chain(sites));
        carrier.check_limit()?;
        if entering.iter().any(|profile| !profile.windows().is_empty()) {
            risen.profiles.insert(node, entering);
        }
    }
    states.extend(carrier.into_states());
    risen.labels = states.len();
    Ok((risen, starts))
}
