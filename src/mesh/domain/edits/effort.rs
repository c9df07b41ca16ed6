//! Estimates, before any work is done, whether an edit would take longer than a full build.
//!
//! The unit of time is what a full build spends on one vertex. So a full build of 50,000 vertices costs 50,000, and
//! moving one box costs about 800: two places, and eight changed vertices.

use glam::{DVec2, UVec2};

use crate::{
    Clearance, Domain, Obstacle, TileGrid,
    base::{extent::Extent, lattice::Lattice, shapes::tiles::CHUNK},
    mesh::union::groups::around_groups,
};

/// What an edit takes for each place that it touches, and for each vertex that it changes.
const PLACE_COST: usize = 400;
const VERTEX_COST: usize = 2;

/// Changes that touch each other form one place, and the edit finds all walls in the box round them twice: as they
/// were, and as they are. The estimate includes that from this many changed shapes on.
const MANY_SHAPES: usize = 16;
const BOX_COST: f64 = 2.0;

/// The estimate includes the same work for the changed chunks of a grid, from this many chunks on.
const MANY_CHUNKS: usize = 5;

/// A round clearance turns each vertex into about this many.
const ROUNDING: usize = 4;

/// An edit that costs no more than this is always small, however small the domain is.
const SMALL_COST: usize = 4096;

/// An edit is also small if a full build costs at least this many times as much.
const SMALL_SHARE: usize = 8;

/// How an edit compares with a full build.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    Small,
    /// The edit is quicker than a full build, but not if the editor first has to build its index.
    Large,
    TooLarge,
}

impl Effort {
    /// Each change is an obstacle as the domain has it, and as it is now.
    pub(super) fn of<'a>(
        domain: &Domain,
        changes: impl Iterator<Item = [Option<&'a Obstacle>; 2]>,
    ) -> Self {
        let rounding = if matches!(domain.clearance(), Clearance::Round(_)) { ROUNDING } else { 1 };
        let full = domain.stats().vertices;
        let mut cost = 0;
        let mut shapes = Vec::new();
        for change @ [old, new] in changes {
            cost += VERTEX_COST * rounding * Obstacle::changed_vertices(change);
            match old.zip(new).and_then(|(old, new)| old.grids_in_one_place(new)) {
                Some(grids) => cost += cost_of_chunks(grids, full),
                None => shapes.extend(change.into_iter().flatten()),
            }
        }
        let (places, share) = places(&shapes, domain);
        cost += PLACE_COST * places;
        if shapes.len() >= MANY_SHAPES {
            cost += (BOX_COST * share * full as f64) as usize;
        }
        match cost {
            _ if cost <= SMALL_COST.max(full / SMALL_SHARE) => Self::Small,
            _ if cost <= full => Self::Large,
            _ => Self::TooLarge,
        }
    }
}

/// What it takes to turn one grid into another of the same size, in a domain of `full` vertices.
fn cost_of_chunks(grids: [&TileGrid; 2], full: usize) -> usize {
    let count = changed_chunks(grids);
    let all = grids[0].size().map(|side| side.div_ceil(CHUNK)).element_product();
    let share = if count >= MANY_CHUNKS { count as f64 / f64::from(all) } else { 0.0 };
    (PLACE_COST * count).max((BOX_COST * share * full as f64) as usize)
}

/// In how many chunks two grids of one size differ, in their walls or their ground.
fn changed_chunks([old, new]: [&TileGrid; 2]) -> usize {
    let mut chunks: Vec<UVec2> = old.chunks_unlike(new).collect();
    for (_, tiles) in old.layers_beside(new) {
        match tiles {
            [Some(old), Some(new)] => chunks.extend(old.chunks_unlike(new)),
            _ => chunks.extend(tiles.into_iter().flatten().flat_map(TileGrid::blocked_chunks)),
        }
    }
    chunks.sort_unstable_by_key(UVec2::to_array);
    chunks.dedup();
    chunks.len()
}

/// In how many separate places some shapes lie, and what share of the bounds the boxes round those cover.
fn places(shapes: &[&Obstacle], domain: &Domain) -> (usize, f64) {
    // So few shapes are not worth grouping. One moved obstacle is two: where it was, and where it is.
    if shapes.len() <= 2 {
        return (shapes.len(), 0.0);
    }
    let lattice @ Lattice { min, max, .. } = domain.space().lattice;
    let in_steps = |shape: &&Obstacle| {
        let corners = shape.bounds()?.grown(domain.clearance().size()).corners();
        Some(Extent::around(
            corners.map(|it| lattice.to_steps(it.into()).as_ivec2().clamp(min, max)),
        ))
    };
    let places = around_groups(shapes.iter().filter_map(in_steps).collect());
    let area = |it: &Extent| DVec2::from(it.max - it.min).element_product();
    (places.len(), places.iter().map(area).sum::<f64>() / area(&Extent { min, max }))
}
