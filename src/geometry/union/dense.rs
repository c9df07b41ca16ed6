//! Grows and unites detail that is far finer than the clearance.
//!
//! A grown edge crosses every other within the clearance, so ten times the detail makes a hundred
//! times the crossings, nearly all of them hidden. Uniting neighbours first, then neighbouring
//! results, drops each hidden edge after it has met only a few others.

use glam::IVec2;

use super::{
    crossings::check_crossings,
    grow::Brush,
    solid::{Ring, extent, subtract},
};
use crate::{
    BuildError,
    geometry::{lattice::NUDGE, predicates::orient},
};

/// A dense ring is grown in runs of about this many edges.
const RUN: usize = 16;

/// Pieces are united in one go when they have at most this many vertices together.
const FEW_VERTICES: usize = 128;

/// Solids are dense when the agent's box covers this many of them on average.
const DENSE_SOLIDS: f64 = 16.0;

/// Rings that together wind round one part of a union, and nowhere negatively.
pub(super) type Piece = Vec<Ring>;

/// The grown area, whose rings have it on their left.
pub(super) fn grow(brush: &Brush, area: Vec<Ring>) -> Result<Piece, BuildError> {
    let (dense, plain): (Vec<Ring>, _) = area.into_iter().partition(|ring| is_dense(brush, ring));
    let mut grown = Vec::new();
    brush.grow(&plain, &mut grown);
    if !dense.is_empty() {
        let mut pieces: Vec<Piece> = dense.iter().flat_map(|ring| runs(brush, ring)).collect();
        grown.extend(unite(&mut pieces)?);
        // The area itself reaches a little under its runs, or rounding would leave cracks between.
        Brush::Square { half_width: NUDGE }.grow(&dense, &mut grown);
    }
    Ok(grown)
}

/// The rings of grown solids, already united if they lie deep over one another.
pub(super) fn flatten(brush: &Brush, mut pieces: Vec<Piece>) -> Result<Vec<Ring>, BuildError> {
    let [min, max] = extent(pieces.iter().flatten().flatten().copied());
    let covered = pieces.len() as f64 * (2.0 * f64::from(brush.inset())).powi(2);
    if covered > DENSE_SOLIDS * (max.as_dvec2() - min.as_dvec2()).element_product() {
        return unite(&mut pieces);
    }
    Ok(pieces.into_iter().flatten().collect())
}

/// Whether some run of a ring fits in the agent's box and is not convex.
fn is_dense(brush: &Brush, ring: &[IVec2]) -> bool {
    ring.len() > 2 * RUN
        && ring.chunks_exact(RUN).any(|run| {
            let [min, max] = extent(run.iter().copied());
            (max - min).max_element() < 2 * brush.inset()
                && run.windows(3).any(|at| orient(at[0], at[1], at[2]) < 0)
        })
}

/// What the brush covers on the outer side of a ring, run by run.
fn runs(brush: &Brush, ring: &[IVec2]) -> Vec<Piece> {
    let vertex = |index: usize| ring[index % ring.len()];
    let piece = |start: usize| {
        // Each run overlaps the next by far more than rounding, so that no crack opens between them.
        let end = (start + RUN).min(ring.len());
        let is_clear = |&index: &usize| vertex(index).chebyshev_distance(vertex(end)) > 16;
        let last = (end + 1..end + RUN).find(is_clear).unwrap_or(end + RUN);
        let run: Ring = (start..=last).map(vertex).collect();
        // The edges of a hollow fan out like a comb. The filler hides the gaps between its teeth.
        vec![brush.grow_run(&run), brush.filler(run[run.len() / 2])]
    };
    (0..ring.len()).step_by(RUN).map(piece).collect()
}

/// Unites each half of the pieces, and then the two halves.
fn unite(pieces: &mut [Piece]) -> Result<Vec<Ring>, BuildError> {
    let vertices: usize = pieces.iter().flatten().map(Vec::len).sum();
    let mut rings = Vec::new();
    if pieces.len() == 1 || vertices <= FEW_VERTICES {
        rings.extend(pieces.iter_mut().flat_map(std::mem::take));
    } else {
        let place = |piece: &Piece| piece.iter().flatten().next().copied().unwrap_or_default();
        let [min, max] = extent(pieces.iter().map(place));
        let axis = (max - min).max_position();
        // A stable sort, so that equal places give the same halves on every platform.
        pieces.sort_by_key(|piece| place(piece)[axis]);
        let (low, high) = pieces.split_at_mut(pieces.len() / 2);
        rings.extend(unite(low)?.into_iter().chain(unite(high)?));
    }
    check_crossings(rings.iter())?;
    Ok(subtract(&rings, &[]))
}
