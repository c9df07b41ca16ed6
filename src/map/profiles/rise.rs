//! Takes many sites up to the junctions, a profile at a time.
//!
//! Each open triangle sends on what has reached it from below. A site's label passes O(log n) of
//! them, however many triangles its routes cross.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{carrier::Relay, profile::Profile};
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
    let mut relay = Relay::new(mesh, cores, labels);
    // The nodes still to do, with their sites.
    let mut waiting = BTreeMap::<NodeId, (TriangleId, Vec<LabelId>)>::new();
    for (site, seed) in (0..).zip(seeds) {
        let node = network.open(domain, seed.place.triangle);
        let (label, arrival) = seed.start(&cores.basis, site, node);
        let (_, sites) = waiting.entry(node).or_insert((seed.place.triangle, Vec::new()));
        sites.push(relay.add(label, arrival));
    }
    relay.labels.heads.resize(network.nodes.len(), Head::EMPTY);
    let (mut risen, mut starts) = (Risen::default(), Vec::new());
    // A node is opened after those that it links to.
    while let Some((node, (triangle, sites))) = waiting.pop_last() {
        let entering = risen.profiles.remove(&node).unwrap_or_default();
        let inflow = relay.inflow(triangle, &entering, &sites);
        for (exit, link) in hierarchy.exits(triangle) {
            let (side, port) = (exit.side(), network.nodes[node.index()].hops[exit.side()].to);
            let (leaving, door) = (relay.outflow(&inflow, side), relay.door(link.to));
            let mut sent =
                relay.send(leaving.windows().iter(), [&inflow.doors[side], &door], link.way);
            if hierarchy.junction_index(triangle).is_some() {
                starts.extend(sent.labels().map(|parent| {
                    let label = cores.apply(mesh, link.way, *relay.labels.label(parent));
                    (label, Arrival { parent, way: link.way, port })
                }));
            } else if !sent.windows().is_empty() {
                relay.receive(&mut sent, link.way, port);
                let there = &mut risen.profiles.entry(port.node()).or_default()[link.to.side()];
                *there = relay.sill(&door).merge(std::mem::take(there), sent, inflow.tie);
                waiting.entry(port.node()).or_insert((link.to.triangle(), Vec::new()));
            }
        }
        relay.list(node, entering.iter().flat_map(Profile::labels).chain(sites));
        relay.check_limit()?;
        if entering.iter().any(|profile| !profile.windows().is_empty()) {
            risen.profiles.insert(node, entering);
        }
    }
    states.extend(relay.into_states());
    risen.labels = states.len();
    Ok((risen, starts))
}
