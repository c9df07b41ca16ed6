//! Chooses *open vertices*: points on no wall, in the open ground beside many separate obstacles.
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
//! A corner of a busy cell or of its eight neighbours becomes a vertex if the four cells around it
//! hold no vertex of a wall, and no wall comes within half a cell of it along both axes.

use glam::{DVec2, IVec2};

use super::busy::{BusyCells, z_order};
use crate::geometry::{
    lattice::Lattice, predicates::touches_box, shapes::polygon::ring_edges, union::walls::Walls,
};

/// The open vertices, each once. Some lie inside large obstacles, where no route meets them.
pub(super) fn open_vertices(walls: &Walls, busy: &[BusyCells], lattice: Lattice) -> Vec<IVec2> {
    let Some(finest) = busy.last() else { return Vec::new() };
    let occupied = occupied_cells(walls, finest);
    let (mut found, mut long_walls) = (Vec::new(), None);
    for size in busy {
        let holds_vertex = |cell: IVec2| {
            // Sorted in z-order, the finest cells within this one lie together.
            let (key, shift) = (z_order(cell), 2 * (size.shift - finest.shift));
            let first = occupied.partition_point(|&finer| finer >> shift < key);
            occupied.get(first).is_some_and(|&finer| finer >> shift == key)
        };
        let width = 1i64 << size.shift;
        let (min, max) = (lattice.min.as_i64vec2() + width, lattice.max.as_i64vec2() - width);
        let place = |corner: IVec2| {
            let point = size.origin + corner.as_i64vec2() * width;
            let mut around = (0..4).map(|i| corner - IVec2::new(i % 2, i / 2));
            let is_inside = point.cmpge(min).all() && point.cmple(max).all();
            (is_inside && !around.any(holds_vertex)).then(|| point.as_ivec2())
        };
        let points: Vec<IVec2> = corners_around(&size.cells).filter_map(place).collect();
        if points.is_empty() {
            continue;
        }
        // A wall that comes near a point, but has no end in the cells around it, spans a whole cell.
        let spans =
            |shift: u32, &(from, to): &(IVec2, IVec2)| from.chebyshev_distance(to) >> shift > 0;
        let long_walls: &Vec<_> = long_walls.get_or_insert_with(|| {
            walls.rings().flat_map(ring_edges).filter(|wall| spans(finest.shift, wall)).collect()
        });
        let long_walls = long_walls.iter().filter(|wall| spans(size.shift, wall));
        let long_walls: Vec<_> = long_walls.map(|&(from, to)| [from.into(), to.into()]).collect();
        keep_clear(&points, &long_walls, (width / 2) as f64, &mut found);
    }
    found.sort_unstable_by_key(IVec2::to_array);
    found.dedup();
    found
}

/// The cells of one size that hold a vertex, sorted in z-order.
fn occupied_cells(walls: &Walls, size: &BusyCells) -> Vec<u64> {
    let mut cells: Vec<IVec2> = walls.points.iter().map(|&point| size.cell_of(point)).collect();
    cells.dedup();
    let mut keys: Vec<u64> = cells.into_iter().map(z_order).collect();
    keys.sort_unstable();
    keys.dedup();
    keys
}

/// The corners of some cells and of their neighbours, each once, and mostly near the one before.
fn corners_around(cells: &[IVec2]) -> impl Iterator<Item = IVec2> + use<> {
    let around = |&cell: &IVec2| (0..16).map(move |i| cell + IVec2::new(i % 4, i / 4));
    let mut corners: Vec<_> =
        cells.iter().flat_map(around).map(|at| (z_order(at), at - 1)).collect();
    corners.sort_unstable_by_key(|&(order, _)| order);
    corners.dedup();
    corners.into_iter().map(|(_, corner)| corner)
}

/// Gives `clear` those points that no wall comes within `reach` of along both axes. It halves the
/// points, and tests each half against only the walls that come near it.
fn keep_clear(points: &[IVec2], walls: &[[DVec2; 2]], reach: f64, clear: &mut Vec<IVec2>) {
    let widen = |[min, max]: [IVec2; 2], &point: &IVec2| [min.min(point), max.max(point)];
    let [min, max] = points.iter().fold([IVec2::MAX, IVec2::MIN], widen).map(DVec2::from);
    let mut near =
        walls.iter().copied().filter(|&wall| touches_box(wall, [min - reach, max + reach]));
    let Some(first) = near.next() else { return clear.extend(points) };
    if points.len() > 1 {
        let near: Vec<_> = std::iter::once(first).chain(near).collect();
        let (low, high) = points.split_at(points.len() / 2);
        keep_clear(low, &near, reach, clear);
        keep_clear(high, &near, reach, clear);
    }
}
