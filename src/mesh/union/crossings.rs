//! Refuses input whose edges cross so often that uniting it would exhaust time and memory.
//!
//! Counting all crossings would take as long as the union itself, so the count is estimated from a
//! sample of pairs of edges.

use super::overlay::Ring;
use crate::{
    BuildError,
    base::{
        extent::Segment,
        limits::{MAX_BORDER_VERTICES, MAX_CROSSINGS},
        predicates::orient,
        shapes::polygon::ring_edges,
    },
};

/// The first sample is large enough to expect this many crossings at the limit.
const EXPECTED_HITS: f64 = 32.0;

/// A count near the limit is estimated again from this many pairs, so that chance hardly decides.
const CLOSE_LOOK: usize = 1 << 20;

/// Whether so many edges could exceed a limit at all: n edges cross fewer than n² / 2 times.
fn may_exceed(edges: usize, limit: usize) -> bool {
    edges.saturating_mul(edges) >= 2 * limit
}

/// [`check_crossings`] for the edges of rings.
pub(super) fn check_ring_crossings(rings: &[Ring]) -> Result<(), BuildError> {
    check_rings(rings.iter(), MAX_CROSSINGS)
}

/// Refuses zones whose crossings would be too many vertices, before any zone is cut by another.
pub(super) fn check_zone_crossings<'a>(
    rings: impl Iterator<Item = &'a Ring> + Clone,
) -> Result<(), BuildError> {
    check_rings(rings, MAX_BORDER_VERTICES)
}

/// Refuses edges that cross so often that their union would exhaust time and memory.
pub(super) fn check_crossings(edges: &[Segment]) -> Result<(), BuildError> {
    BuildError::check_limit("edge crossings", estimate(edges, MAX_CROSSINGS), MAX_CROSSINGS)
}

fn check_rings<'a>(
    rings: impl Iterator<Item = &'a Ring> + Clone,
    limit: usize,
) -> Result<(), BuildError> {
    if !may_exceed(rings.clone().map(Vec::len).sum(), limit) {
        return Ok(());
    }
    let edges: Vec<_> = rings.flat_map(|ring| ring_edges(ring)).map(Segment::from).collect();
    BuildError::check_limit("edge crossings", estimate(&edges, limit), limit)
}

/// About how often edges cross, as precisely as it takes to compare that with a limit.
fn estimate(edges: &[Segment], limit: usize) -> usize {
    if !may_exceed(edges.len(), limit) {
        return 0;
    }
    let pairs = (edges.len() as f64).powi(2) / 2.0;
    let from_sample = |samples: usize| match sampled_crossings(edges, samples) {
        // A handful of hits is too few to refuse on.
        0..8 => 0,
        hits => (hits as f64 * pairs / samples as f64) as usize,
    };
    let samples = ((EXPECTED_HITS * pairs / limit as f64) as usize).min(4 * edges.len());
    let rough = from_sample(samples);
    if (limit / 2..2 * limit).contains(&rough) {
        from_sample(samples.max(CLOSE_LOOK))
    } else {
        rough
    }
}

/// How many of some pairs of edges cross.
fn sampled_crossings(edges: &[Segment], samples: usize) -> usize {
    // Two edges cross if the line through each has the ends of the other on opposite sides.
    let separates =
        |[a, b]: Segment, [c, d]: Segment| orient(a, b, c).signum() * orient(a, b, d).signum() < 0;
    // A fixed sequence of samples, so that a level is refused on every machine or on none.
    let mut state = 0u64;
    let mut pick = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        edges[(((state >> 32) * edges.len() as u64) >> 32) as usize]
    };
    (0..samples)
        .map(|_| (pick(), pick()))
        .filter(|&(a, b)| separates(a, b) && separates(b, a))
        .count()
}
