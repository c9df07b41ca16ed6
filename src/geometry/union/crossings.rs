//! The limit on how often edges may cross.

use super::solid::Ring;
use crate::{
    BuildError,
    geometry::{extent::Segment, predicates::orient, shapes::polygon::ring_edges},
    limits::MAX_CROSSINGS,
};

/// Fewer edges than this cannot pass the limit.
const FEW_EDGES: usize = (2 * MAX_CROSSINGS).isqrt();

/// [`check_crossings`] for the edges of rings.
pub(super) fn check_ring_crossings(rings: &[Ring]) -> Result<(), BuildError> {
    if rings.iter().map(Vec::len).sum::<usize>() < FEW_EDGES {
        return Ok(());
    }
    let edges = rings.iter().flat_map(|ring| ring_edges(ring)).map(Segment::from);
    check_crossings(&edges.collect::<Vec<_>>())
}

/// Refuses edges that cross so often that their union would exhaust time and memory. Tests enough
/// pairs to expect a few dozen crossings at the limit.
pub(super) fn check_crossings(edges: &[Segment]) -> Result<(), BuildError> {
    const EXPECTED_HITS: f64 = 32.0;
    let (count, pairs) = (edges.len(), (edges.len() as f64).powi(2) / 2.0);
    if count < FEW_EDGES {
        return Ok(());
    }
    let samples = ((EXPECTED_HITS * pairs / MAX_CROSSINGS as f64) as usize).min(4 * count);
    let parts =
        |[a, b]: Segment, [c, d]: Segment| orient(a, b, c).signum() * orient(a, b, d).signum() < 0;
    // A fixed sequence of samples, so that a level is refused on every machine or on none.
    let mut state = 0u64;
    let mut pick = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        edges[(((state >> 32) * count as u64) >> 32) as usize]
    };
    let hits =
        (0..samples).map(|_| (pick(), pick())).filter(|&(a, b)| parts(a, b) && parts(b, a)).count();
    // A handful of hits is too few to refuse on.
    let estimate = if hits < 8 { 0.0 } else { hits as f64 * pairs / samples as f64 };
    BuildError::check_limit("edge crossings", estimate as usize, MAX_CROSSINGS)
}
