//! Expanding a map: the wavefront again with every triangle open, and a funnel for each label.

use super::{
    Shared,
    front::{Front, Wavefront},
    network::Network,
    roots::Roots,
};
use crate::{NavError, domain::cores::with_cores};

/// An expansion may take this many labels for each triangle and each label of the map. Real levels
/// need under four. More means that many routes cross many triangles side by side.
const LABELS_EACH: usize = 8;

/// The expansion in time and memory linear in the triangles and the map's labels. If carrying every
/// label through every triangle would take more, the regions behind crowded gates stay closed.
pub(super) fn within_budget(map: &Shared) -> Result<(Box<dyn Front>, Roots), NavError> {
    let (mesh, hierarchy) = (&map.domain.space().mesh, map.domain.hierarchy());
    let budget = LABELS_EACH * (mesh.free_count() + map.front.id_count());
    carry(map, Network::of_all_triangles(mesh), budget, 0).or_else(|_| {
        let node = |triangle| map.front.opened().node(hierarchy, triangle);
        let mut network = Network::of_junctions(hierarchy);
        for triangle in mesh.free_triangles().filter(|&triangle| node(triangle).is_none()) {
            let gates =
                hierarchy.climb(triangle, |triangle| node(triangle).is_some(), (), |(), _| ());
            let mut gates =
                gates.into_iter().flatten().filter_map(|(gate, ())| node(gate.triangle()));
            if !gates.any(|gate| map.front.is_crowded(gate)) {
                network.open(hierarchy, triangle);
            }
        }
        carry(map, network, usize::MAX, budget)
    })
}

/// The expansion with every triangle open, whatever it takes.
pub(super) fn in_full(map: &Shared) -> Result<(Box<dyn Front>, Roots), NavError> {
    carry(map, Network::of_all_triangles(&map.domain.space().mesh), usize::MAX, 0)
}

fn carry(
    map: &Shared,
    network: Network,
    max_labels: usize,
    max_diagonals: usize,
) -> Result<(Box<dyn Front>, Roots), NavError> {
    let Shared { domain, seeds, .. } = map;
    let front = with_cores!(domain.cores(), cores => Wavefront::over(network, domain, cores, seeds, max_labels))?;
    let roots = Roots::new(domain, &*front, seeds, max_diagonals);
    Ok((front, roots))
}
