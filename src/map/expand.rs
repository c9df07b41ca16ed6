//! Expanding a map: the wavefront again with the triangles open, and a funnel for each label.

use rustc_hash::FxHashMap;

use super::{
    Shared,
    front::{Front, Wavefront},
    network::Network,
    roots::Roots,
};
use crate::{
    NavError,
    domain::cores::with_cores,
    geometry::mesh::{EdgeId, TriangleId},
};

/// A region behind a crowded gate is opened only if it has at most this many triangles. All others
/// have few labels at their gates, so the work is linear in the triangles and the map's labels.
const SMALL_REGION: usize = 8;

/// Funnels are carried through closed regions for this many diagonals for each triangle.
const DIAGONALS_EACH: usize = 2;

pub(super) type Expansion = Result<(Box<dyn Front>, Roots), NavError>;

/// The expansion in linear time and memory, which leaves large regions behind crowded gates closed.
pub(super) fn in_linear_time(map: &Shared) -> Expansion {
    if !map.front.has_crowds() {
        return in_full(map);
    }
    let mesh = &map.domain.space().mesh;
    let mut known = vec![None; mesh.free_count()];
    let gates: Vec<_> =
        mesh.free_triangles().map(|triangle| crowded_gate(map, triangle, &mut known)).collect();
    let mut sizes = FxHashMap::<EdgeId, usize>::default();
    gates.iter().flatten().for_each(|&gate| *sizes.entry(gate).or_default() += 1);
    if sizes.values().all(|&size| size <= SMALL_REGION) {
        return in_full(map);
    }
    // Queries in closed regions leap with these, and must not be the ones to build them.
    map.domain.hulls();
    let mut network = Network::of_junctions(&map.domain);
    for (triangle, gate) in mesh.free_triangles().zip(gates) {
        if gate.is_none_or(|gate| sizes[&gate] <= SMALL_REGION) {
            network.open(&map.domain, triangle);
        }
    }
    carry(map, network)
}

/// A crowded gate of the closed region that a triangle is in, if there is one. `known` has the
/// answers so far.
fn crowded_gate(
    map: &Shared,
    triangle: TriangleId,
    known: &mut [Option<Option<EdgeId>>],
) -> Option<EdgeId> {
    if let Some(gate) = known[triangle.index()] {
        return gate;
    }
    let hierarchy = map.domain.hierarchy();
    let node = |triangle| map.front.opened().node(hierarchy, triangle);
    let is_crowded =
        |gate: &EdgeId| node(gate.triangle()).is_some_and(|node| map.front.is_crowded(node));
    let ends = || hierarchy.exits(triangle).map(|(_, link)| link.to);
    let gate = match ends().find(|end| node(end.triangle()).is_none()) {
        _ if node(triangle).is_some() => None,
        Some(closed) => crowded_gate(map, closed.triangle(), known),
        None => ends().filter(is_crowded).min(),
    };
    *known[triangle.index()].insert(gate)
}

/// The expansion with every triangle open, whatever it takes.
pub(super) fn in_full(map: &Shared) -> Expansion {
    carry(map, Network::of_all_triangles(&map.domain.space().mesh))
}

fn carry(map: &Shared, network: Network) -> Expansion {
    let Shared { domain, seeds, .. } = map;
    let front =
        with_cores!(domain.cores(), cores => Wavefront::over(network, domain, cores, seeds))?;
    let roots =
        Roots::new(domain, &*front, seeds, DIAGONALS_EACH * domain.space().mesh.free_count());
    Ok((front, roots))
}
