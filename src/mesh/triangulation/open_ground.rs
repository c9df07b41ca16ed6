//! Chooses *open vertices*: added vertices that lie on no wall, in the open beside many separate
//! obstacles.
//!
//! Without them, long thin triangles fan out from a row of h posts. The route through each gap in the
//! row crosses the whole fan, and a map stores a label for each crossing, which makes h² labels. With
//! open vertices a route crosses O(log h) triangles, because their spacing doubles as their distance
//! from the row does.
//!
//! ```text
//!   ·               ·               ·
//!
//!   ·       ·       ·       ·       ·        · open vertex
//!   ·   ·   ·   ·   ·   ·   ·   ·   ·
//!   ▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪▪        ▪ post
//! ```
//!
//! A corner of a busy cell (see `busy`), or of one of its eight neighbours, becomes a vertex if the
//! four cells round it hold no vertex of a wall, and no wall comes within half a cell of it along both
//! axes.

use std::cell::LazyCell;

use glam::IVec2;

use super::{
    busy::{CellLevel, z_order},
    outlines::{Divisible, Outlines},
};
use crate::base::{
    extent::{Extent, Segment},
    lattice::Lattice,
};

/// The steps from a cell's low corner to each of its corners.
pub(super) const CORNERS: [IVec2; 4] = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE];

/// A corner of a cell, unless it is less than a cell from the bounds.
pub(super) fn place(level: &CellLevel, corner: IVec2, lattice: Lattice) -> Option<IVec2> {
    let point = level.corner(corner);
    let width = level.width();
    let min = lattice.min.as_i64vec2() + width;
    let max = lattice.max.as_i64vec2() - width;
    (point.cmpge(min).all() && point.cmple(max).all()).then(|| point.as_ivec2())
}

/// Whether one point is among the [`open_vertices`]. An edit asks this for the few points that it may
/// affect.
pub(super) fn is_open(
    point: IVec2,
    walls: &impl Outlines,
    busy: &[CellLevel],
    lattice: Lattice,
) -> bool {
    busy.iter().rev().any(|level| {
        let corner = level.cell_of(point);
        place(level, corner, lattice) == Some(point)
            && CORNERS.into_iter().any(|step| level.is_near(corner - step))
            && {
                let at = Extent::of([point; 2]);
                let width = level.width() as i32;
                let cells = Extent { min: point - width, max: point + (width - 1) };
                let is_close = |wall: Segment| {
                    cells.contains(wall[0]) || at.grown(width / 2).meets_segment(wall)
                };
                !walls.any_near(cells, 0, |wall| is_close(wall.ends()))
            }
    })
}

/// The open vertices, each once. Some lie inside large obstacles, where no route meets them.
/// `points` are the vertices of the walls.
pub(super) fn open_vertices(
    points: &[IVec2],
    walls: impl Iterator<Item = Segment>,
    busy: &[CellLevel],
    lattice: Lattice,
) -> Vec<IVec2> {
    let Some(finest) = busy.last() else { return Vec::new() };
    let occupied = occupied_cells(points, finest);
    // A wall that comes near a point, but has no end in the cells around it, spans a whole cell.
    let spans = |shift: u32, [from, to]: &Segment| from.chebyshev_distance(*to) >> shift > 0;
    let long_walls =
        LazyCell::new(|| walls.filter(|wall| spans(finest.shift, wall)).collect::<Vec<_>>());
    let mut found = Vec::new();
    for level in busy {
        let holds_vertex = |cell: IVec2| {
            if level.is_busy(cell) {
                return true;
            }
            // Sorted in z-order, the finest cells within this one lie together.
            let key = z_order(cell);
            let shift = 2 * (level.shift - finest.shift);
            let first = occupied.partition_point(|&finer| finer >> shift < key);
            occupied.get(first).is_some_and(|&finer| finer >> shift == key)
        };
        let if_empty = |corner: IVec2| {
            let is_empty = |_: &IVec2| !CORNERS.into_iter().any(|step| holds_vertex(corner - step));
            place(level, corner, lattice).filter(is_empty)
        };
        let points: Vec<IVec2> = near_corners(level).filter_map(if_empty).collect();
        if points.is_empty() {
            continue;
        }
        let long_walls: Vec<_> =
            long_walls.iter().copied().filter(|it| spans(level.shift, it)).collect();
        keep_clear(&points, &long_walls, (level.width() / 2) as i32, &mut found);
    }
    found.sort_unstable_by_key(IVec2::to_array);
    found.dedup();
    found
}

/// The cells of one size that hold a vertex, sorted in z-order.
fn occupied_cells(points: &[IVec2], level: &CellLevel) -> Vec<u64> {
    let mut cells: Vec<IVec2> = points.iter().map(|&point| level.cell_of(point)).collect();
    // Neighbouring vertices mostly share a cell, so this leaves far fewer to sort.
    cells.dedup();
    let mut keys: Vec<u64> = cells.into_iter().map(z_order).collect();
    keys.sort_unstable();
    keys.dedup();
    keys
}

/// The corners of the near cells, each once, and mostly close to the one before.
fn near_corners(level: &CellLevel) -> impl Iterator<Item = IVec2> + use<> {
    let corners = level.near_cells().flat_map(|cell| CORNERS.map(|step| cell + step));
    // A neighbour of cell 0 has the coordinate -1, and z-order needs coordinates that are not negative.
    let mut corners: Vec<_> = corners.map(|at| (z_order(at + 1), at)).collect();
    corners.sort_unstable_by_key(|&(order, _)| order);
    corners.dedup();
    corners.into_iter().map(|(_, corner)| corner)
}

/// Gives `clear` those points that no wall comes within `reach` of along both axes. It halves the
/// points, and tests each half against only the walls that come near it.
fn keep_clear(points: &[IVec2], walls: &[Segment], reach: i32, clear: &mut Vec<IVec2>) {
    let around = Extent::around(points.iter().copied()).grown(reach);
    let mut near = walls.iter().copied().filter(|&wall| around.meets_segment(wall));
    let Some(first) = near.next() else { return clear.extend(points) };
    if points.len() > 1 {
        let near: Vec<_> = std::iter::once(first).chain(near).collect();
        let (low, high) = points.split_at(points.len() / 2);
        keep_clear(low, &near, reach, clear);
        keep_clear(high, &near, reach, clear);
    }
}
