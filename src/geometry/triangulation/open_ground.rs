//! Adds *open vertices*: points on no wall, in the open ground beside many separate obstacles.
//!
//! Without them, long thin triangles fan out from a row of h posts. Each gap in the row sends a
//! route across the whole fan, which makes h² labels. With them a route crosses O(log h) triangles,
//! because their spacing doubles as their distance from the row does.
//!
//! ```text
//!   ·               ·               ·
//!
//!   ·       ·       ·       ·       ·        · open vertex
//!   ·   ·   ·   ·   ·   ·   ·   ·   ·
//!   ▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪        ▪ post
//! ```
//!
//! A corner of a busy cell or of its eight neighbours becomes a vertex if no wall is within one
//! cell's width of it.

use glam::{DVec2, IVec2};
use smallvec::SmallVec;

use super::{
    busy::{BusyCells, z_order},
    delaunay::{Cavity, Triangulation},
};
use crate::geometry::{ids::TriangleId, lattice::Lattice, predicates::gap_squared};

/// Inserts the open vertices into a triangulation that has its walls. Some land inside large
/// obstacles, where no route meets them.
pub(super) fn add_open_vertices(mesh: &mut Triangulation, busy: &[BusyCells], lattice: Lattice) {
    let (mut cavity, mut near) = (Cavity::default(), None);
    // Large cells come first, so that each vertex replaces only the triangles of a few cells.
    for &BusyCells { origin, shift, ref cells } in busy {
        let width = 1i64 << shift;
        let (min, max) = (lattice.min.as_i64vec2() + width, lattice.max.as_i64vec2() - width);
        for corner in corners_around(cells) {
            let point = origin + corner.as_i64vec2() * width;
            if point.cmplt(min).any() || point.cmpgt(max).any() {
                continue;
            }
            let point = point.as_ivec2();
            let triangle = *near.insert(mesh.walk_among_walls(near, point));
            if is_clear(mesh, triangle, point.into(), width as f64) {
                mesh.add_vertex(point, triangle, &mut cavity);
            }
        }
    }
}

/// The corners of some cells and of their neighbours, each once, and mostly near the one before.
fn corners_around(cells: &[IVec2]) -> Vec<IVec2> {
    let around = |&cell: &IVec2| (0..16).map(move |i| cell + IVec2::new(i % 4, i / 4));
    let mut corners: Vec<_> =
        cells.iter().flat_map(around).map(|at| (z_order(at), at - 1)).collect();
    corners.sort_unstable_by_key(|&(order, _)| order);
    corners.dedup();
    corners.into_iter().map(|(_, corner)| corner).collect()
}

/// Whether the inside of a disc, whose centre is in the triangle, has no vertex and no wall. Other
/// open vertices are at least on its rim, unless one is at its centre already.
fn is_clear(mesh: &Triangulation, triangle: TriangleId, centre: DVec2, radius: f64) -> bool {
    // The edges that cross a disc without vertices form a tree, so none is reached twice. A disc
    // that is a step smaller keeps rounding from counting an edge that only touches the rim.
    let limit = (radius - 1.0) * (radius - 1.0);
    let mut pending = SmallVec::<[_; 16]>::from_slice(&triangle.edges());
    while let Some(edge) = pending.pop() {
        let ends = [edge, edge.next()].map(|edge| mesh.point(mesh.origin(edge)).as_dvec2());
        if gap_squared(ends, centre) >= limit {
            continue;
        }
        let holds_end = ends.iter().any(|end| end.distance_squared(centre) < limit + radius);
        match mesh.across(edge).open_twin().filter(|_| !holds_end) {
            Some(entry) => pending.extend([entry.next(), entry.previous()]),
            None => return false,
        }
    }
    true
}
