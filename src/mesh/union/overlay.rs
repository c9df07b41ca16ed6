//! Rings of lattice points, and the boolean operations on them that the `i_overlay` crate provides.
//!
//! These operations prepare single obstacles and zones. The union of a whole domain is made by
//! `boundary` instead, because an edit must be able to redo one place of it and get the same points.
//!
//! A ring *winds round* a point as many times as it circles the point counter-clockwise. The operations
//! count a point as inside if that winding number, summed over all rings, is not zero.

use glam::IVec2;
use i_overlay::{
    core::{
        fill_rule::FillRule,
        overlay::{Overlay, ShapeType},
        overlay_rule::OverlayRule,
        solver::Solver,
    },
    i_float::int::point::IntPoint,
};

use crate::base::{lattice::snap, shapes::polygon::ring_edges};

/// A closed loop of points. The last point joins the first.
pub(crate) type Ring = Vec<IVec2>;

/// Each vertex of a ring, between the one before it and the one after it. The first vertex comes first.
#[inline]
pub(super) fn ring_corners(ring: &[IVec2]) -> impl Iterator<Item = [IVec2; 3]> {
    let following = ring.iter().cycle().skip(1);
    ring_edges(ring).zip(following).map(|((before, at), &after)| [before, at, after])
}

/// Drops each vertex that equals the one before it, also where the ring closes.
pub(crate) fn without_repeats(mut ring: Ring) -> Ring {
    ring.dedup();
    if ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
    ring
}

/// Rounds all vertices to multiples of the lattice's grain. The crossings that a union makes can have
/// any low bits, and those would later be mistaken for the record of a nudge.
pub(super) fn on_grain(rings: Vec<Ring>) -> Vec<Ring> {
    let snapped = |ring: Ring| without_repeats(ring.iter().map(|p| snap(p.as_dvec2())).collect());
    rings.into_iter().map(snapped).collect()
}

/// What `kept` winds around and `removed` does not, as polygons: an outer ring, then its holes.
pub(crate) fn subtract_polygons(kept: &[Ring], removed: &[Ring]) -> Vec<Vec<Ring>> {
    /// Past this many edges, the solver that `i_overlay` would pick is quadratic on a saw-toothed wall.
    const MANY_EDGES: usize = 4000;
    let edges = kept.iter().chain(removed).map(Vec::len).sum();
    let mut overlay = Overlay::<i32>::new(edges);
    if edges > MANY_EDGES {
        overlay.solver = Solver::FRAG;
    }
    for (rings, role) in [(kept, ShapeType::Subject), (removed, ShapeType::Clip)] {
        for ring in rings {
            overlay.add_path_iter(ring.iter().map(|p| IntPoint::new(p.x, p.y)), role);
        }
    }
    let ring = |ring: Vec<IntPoint<i32>>| ring.into_iter().map(|p| IVec2::new(p.x, p.y)).collect();
    let polygons = overlay.overlay(OverlayRule::Difference, FillRule::NonZero);
    polygons.into_iter().map(|rings| rings.into_iter().map(ring).collect()).collect()
}

/// [`subtract_polygons`] as bare rings, with the result on their left.
pub(crate) fn subtract(kept: &[Ring], removed: &[Ring]) -> Vec<Ring> {
    subtract_polygons(kept, removed).into_iter().flatten().collect()
}
