//! Finds where many separate obstacles lie close together, at every scale.
//!
//! The frame is cut into square cells of every size that is a power of two. A cell is *busy* if many
//! obstacles end in it. `open_ground` and `long_walls` add vertices only beside busy cells, one cell
//! apart. So whether such a vertex exists depends only on its coordinates and on the walls within a
//! few of its cells, and never on the order of the obstacles.

use glam::{I64Vec2, IVec2, Vec2Swizzles};

use crate::geometry::{
    lattice::{GRAIN, Lattice, NUDGE},
    union::walls::Walls,
};

/// A cell is busy with this many ends of obstacles, of which each has two. Fewer make a fan so small
/// that its labels cost less than new vertices would.
const BUSY: usize = 32;

/// The smallest cells are 2¹² steps wide, which keeps new vertices well clear of a wall's nudge.
const FINEST: u32 = 12;
const _: () = assert!(1 << FINEST > 16 * NUDGE);

/// Cells start this far before the frame. It is no round number, so that new vertices seldom line up
/// with tiles or sites, where routes would tie.
const OFFSET: IVec2 = IVec2::new(1_234_567 * GRAIN, 765_433 * GRAIN);

/// The busy cells of one size.
pub(super) struct BusyCells {
    /// The low corner of cell (0, 0).
    pub(super) origin: I64Vec2,
    /// Cells are 2 to this power steps wide.
    pub(super) shift: u32,
    pub(super) cells: Vec<IVec2>,
}

impl BusyCells {
    #[inline]
    pub(super) fn cell_of(&self, point: IVec2) -> IVec2 {
        ((I64Vec2::from(point) - self.origin) >> self.shift).as_ivec2()
    }
}

/// The busy cells of each size that has any, from large to small. Each size is half the one before.
pub(super) fn busy_cells(walls: &Walls, lattice: Lattice) -> Vec<BusyCells> {
    if 2 * walls.ends.len() < BUSY {
        return Vec::new();
    }
    let origin = lattice.frame()[0] - OFFSET;
    let mut ends: Vec<u64> = obstacle_ends(walls).map(|end| z_order(end - origin)).collect();
    ends.sort_unstable();
    let mut busy = vec![(IVec2::ZERO, &ends[..])];
    let halve = |shift| {
        busy = busy.iter().flat_map(|&(cell, ends)| busy_quarters(cell, ends, shift)).collect();
        let cells: Vec<_> = busy.iter().map(|&(cell, _)| cell).collect();
        (!cells.is_empty()).then(|| BusyCells { origin: origin.into(), shift, cells })
    };
    (FINEST..31).rev().map_while(halve).collect()
}

/// For each ring of walls, its two extreme vertices along the axis on which it is longer. Counting
/// these counts obstacles, which make junctions, and not vertices, which corridors absorb.
fn obstacle_ends(walls: &Walls) -> impl Iterator<Item = IVec2> {
    walls.rings().filter(|ring| !ring.is_empty()).flat_map(|ring| {
        // A point as one number that sorts by its first coordinate, and then by its second.
        let key = |first: i32, second: i32| (i64::from(first) << 32) + i64::from(second);
        let point = |key: i64| IVec2::new(((key + (1 << 31)) >> 32) as i32, key as i32);
        let [mut by_x, mut by_y] = [[i64::MAX, i64::MIN]; 2];
        for &IVec2 { x, y } in ring {
            by_x = [by_x[0].min(key(x, y)), by_x[1].max(key(x, y))];
            by_y = [by_y[0].min(key(y, x)), by_y[1].max(key(y, x))];
        }
        if by_x[1] - by_x[0] >= by_y[1] - by_y[0] {
            by_x.map(point)
        } else {
            by_y.map(|key| point(key).yx())
        }
    })
}

/// A point's bits interleaved, y above x. Sorted by this, the points of any cell lie together.
pub(super) fn z_order(point: IVec2) -> u64 {
    debug_assert!(point.min_element() >= 0);
    let spread = |value: i32| {
        [16, 8, 4, 2, 1].into_iter().fold(value as u64, |bits, shift| {
            (bits | bits << shift) & (u64::MAX / ((1 << shift) + 1))
        })
    };
    spread(point.x) | spread(point.y) << 1
}

/// The busy quarters of a cell, each 2^`shift` steps wide, with the ends that they hold.
fn busy_quarters(
    cell: IVec2,
    mut ends: &[u64],
    shift: u32,
) -> impl Iterator<Item = (IVec2, &[u64])> {
    (0..4).filter_map(move |quarter| {
        let within;
        (within, ends) =
            ends.split_at(ends.partition_point(|end| (end >> (2 * shift) & 3) as i32 <= quarter));
        (within.len() >= BUSY).then_some((2 * cell + IVec2::new(quarter & 1, quarter >> 1), within))
    })
}

#[cfg(test)]
mod tests {
    use glam::{Vec2, vec2};

    use super::*;
    use crate::{Bounds, Domain};

    #[test]
    fn z_order_interleaves_all_bits() {
        assert_eq!(z_order(IVec2::new(0b101, 0b011)), 0b01_10_11);
        assert_eq!(z_order(IVec2::new(0, i32::MAX)), 0x2aaa_aaaa_aaaa_aaaa);
    }

    #[test]
    fn an_edit_changes_few_added_vertices_and_order_changes_none() {
        let added = |posts: &[Vec2]| {
            let domain = Domain::builder(Bounds::new(Vec2::ZERO, Vec2::splat(12_002.0)))
                .obstacles(posts.iter().map(|&corner| Bounds::new(corner, corner + 1.0)))
                .obstacle(Bounds::new(vec2(1.0, 5980.0), vec2(12_001.0, 5990.0)))
                .build()
                .unwrap();
            domain.space().mesh.added().points().collect::<rustc_hash::FxHashSet<_>>()
        };
        let mut rng = fastrand::Rng::with_seed(1);
        let mut posts: Vec<_> = (0..4000u16).map(|i| vec2(f32::from(3 * i + 2), 6000.0)).collect();
        let before = added(&posts);
        assert!(before.len() > 400, "{}", before.len());
        for _ in 0..8 {
            rng.shuffle(&mut posts);
            assert_eq!(added(&posts), before);
            let mut moved = posts.clone();
            moved[0] += vec2(0.0, 300.0 * rng.f32());
            assert!(added(&moved).symmetric_difference(&before).count() <= 16);
        }
    }
}
