//! Grows and unites detail that is far finer than the agent's clearance, such as a finely traced coast.
//!
//! A grown edge crosses every other edge within the clearance. So ten times the detail makes a hundred
//! times the crossings, and nearly all of those end up hidden inside the obstacle. This file unites
//! neighbouring edges first, and then neighbouring results, which drops each hidden edge after it has
//! met only a few others.

use glam::IVec2;

use super::{
    crossings::check_ring_crossings,
    grow::Brush,
    overlay::{Ring, subtract},
};
use crate::{
    BuildError,
    base::{extent::Extent, lattice::NUDGE, predicates::orient},
};

/// A dense ring is grown in runs of about this many edges.
const RUN: usize = 16;

/// Parts are united in one go when they have at most this many vertices together.
const FEW_VERTICES: usize = 128;

/// Rings that together wind round one region of a union, and nowhere negatively.
type RingSet = Vec<Ring>;

/// The grown area, whose rings have it on their left.
pub(super) fn grow(brush: &Brush, area: Vec<Ring>) -> Result<RingSet, BuildError> {
    let (dense, plain): (Vec<Ring>, _) = area.into_iter().partition(|ring| is_dense(brush, ring));
    let mut grown = Vec::new();
    brush.grow(&plain, &mut grown);
    if !dense.is_empty() {
        let mut parts: Vec<RingSet> = dense.iter().flat_map(|ring| runs(brush, ring)).collect();
        grown.extend(unite(&mut parts)?);
        // The area itself reaches a little under its runs, or rounding would leave cracks between.
        Brush::Square { half_width: NUDGE }.grow(&dense, &mut grown);
    }
    Ok(grown)
}

/// Grows a ring into the buffer `grown` and returns the result. `None` if the ring is dense, so that
/// [`grow`] has to grow it in runs.
pub(super) fn grow_if_sparse<'a>(
    brush: &Brush,
    ring: Ring,
    grown: &'a mut Vec<Ring>,
) -> Option<&'a Ring> {
    grown.clear();
    if !is_dense(brush, &ring) {
        brush.grow(&[ring], grown);
    }
    grown.first()
}

/// Whether some run of a ring fits in the agent's box and is not convex.
fn is_dense(brush: &Brush, ring: &[IVec2]) -> bool {
    ring.len() > 2 * RUN
        && ring.chunks_exact(RUN).any(|run| {
            let Extent { min, max } = Extent::around(run.iter().copied());
            (max - min).max_element() < 2 * brush.inset()
                && run.windows(3).any(|at| orient(at[0], at[1], at[2]) < 0)
        })
}

/// What the brush covers on the outer side of a ring, run by run.
fn runs(brush: &Brush, ring: &[IVec2]) -> Vec<RingSet> {
    let vertex = |index: usize| ring[index % ring.len()];
    let part = |start: usize| {
        // Each run overlaps the next by far more than rounding, so that no crack opens between them.
        let end = (start + RUN).min(ring.len());
        let is_clear = |&index: &usize| vertex(index).chebyshev_distance(vertex(end)) > 16;
        let last = (end + 1..end + RUN).find(is_clear).unwrap_or(end + RUN);
        let run: Ring = (start..=last).map(vertex).collect();
        // In a hollow of the ring, the grown edges fan out like the teeth of a comb. The filler covers
        // the gaps between the teeth, which would otherwise add many vertices to this run's outline.
        vec![brush.grow_run(&run), brush.filler(run[run.len() / 2])]
    };
    (0..ring.len()).step_by(RUN).map(part).collect()
}

/// Unites each half of the parts, and then the two halves.
pub(super) fn unite(parts: &mut [RingSet]) -> Result<Vec<Ring>, BuildError> {
    let vertices: usize = parts.iter().flatten().map(Vec::len).sum();
    let mut rings = Vec::new();
    if parts.len() == 1 || vertices <= FEW_VERTICES {
        rings.extend(parts.iter_mut().flat_map(std::mem::take));
    } else {
        // Halve along the longer axis, so that the parts in each half lie close together.
        let place = |part: &RingSet| part.iter().flatten().next().copied().unwrap_or_default();
        let Extent { min, max } = Extent::around(parts.iter().map(place));
        let axis = (max - min).max_position();
        // A stable sort, so that equal places give the same halves on every platform.
        parts.sort_by_key(|part| place(part)[axis]);
        let (low, high) = parts.split_at_mut(parts.len() / 2);
        rings.extend(unite(low)?.into_iter().chain(unite(high)?));
    }
    check_ring_crossings(&rings)?;
    Ok(subtract(&rings, &[]))
}
