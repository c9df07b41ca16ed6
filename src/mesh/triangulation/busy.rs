//! Finds where many separate obstacles lie close together, at every scale.
//!
//! The frame is cut into square cells of every size that is a power of two. Each obstacle has two
//! *ends*, its outermost vertices along its longer axis, and a cell is *busy* if it holds many ends.
//! `open_ground` and `long_walls` add vertices only in and beside busy cells, one cell apart. So
//! whether such a vertex exists depends only on the walls within a few cells of it, and never on the
//! order of the obstacles.

use std::collections::BTreeMap;

use glam::{I64Vec2, IVec2};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    base::{
        extent::Extent,
        lattice::{GRAIN, Lattice, NUDGE},
    },
    mesh::{
        edit::Edit,
        union::{rings::extremes, walls::Walls},
    },
};

/// A cell is busy if it holds this many ends. With fewer, the fan of long triangles beside them is so
/// small that it costs a map less than new vertices would.
const BUSY: usize = 32;

/// The smallest cells are 2¹² steps wide, which keeps new vertices well clear of a wall's nudge.
const FINEST: u32 = 12;
const COARSEST: u32 = 30;
const _: () = assert!(1 << FINEST > 16 * NUDGE);

/// Cells start this far before the frame. It is no round number, so that new vertices seldom line up
/// with tiles or sites, where routes would tie.
const OFFSET: IVec2 = IVec2::new(1_234_567 * GRAIN, 765_433 * GRAIN);

/// A cell of any size.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct CellId {
    /// The cell is 2 to this power steps wide.
    pub(super) shift: u32,
    /// Its column and its row among the cells of that size.
    pub(super) place: IVec2,
}

/// The cells of one size.
pub(super) struct CellLevel {
    /// The low corner of cell (0, 0).
    pub(super) origin: I64Vec2,
    /// Cells are 2 to this power steps wide.
    pub(super) shift: u32,
    busy: FxHashSet<IVec2>,
    /// The *near* cells, which are busy or have a busy neighbour, and how many of those nine are.
    /// The cell of twice the size round a near cell is near too.
    near: FxHashMap<IVec2, u8>,
}

impl CellLevel {
    #[inline]
    pub(super) fn cell_of(&self, point: IVec2) -> IVec2 {
        ((I64Vec2::from(point) - self.origin) >> self.shift).as_ivec2()
    }

    pub(super) fn width(&self) -> i64 {
        1 << self.shift
    }

    /// A cell's low corner.
    #[inline]
    pub(super) fn corner(&self, cell: IVec2) -> I64Vec2 {
        self.origin + cell.as_i64vec2() * self.width()
    }

    /// As much of a cell as coordinates can hold.
    pub(super) fn extent(&self, cell: IVec2) -> Extent {
        let fit = |at: I64Vec2| at.clamp(IVec2::MIN.into(), IVec2::MAX.into()).as_ivec2();
        Extent { min: fit(self.corner(cell)), max: fit(self.corner(cell + 1)) }
    }

    #[inline]
    pub(super) fn is_busy(&self, cell: IVec2) -> bool {
        self.busy.contains(&cell)
    }

    #[inline]
    pub(super) fn is_near(&self, cell: IVec2) -> bool {
        self.near.contains_key(&cell)
    }

    pub(super) fn near_cells(&self) -> impl Iterator<Item = IVec2> {
        self.near.keys().copied()
    }

    /// Gives `flipped` each cell that becomes near, or stops being so.
    fn set_busy(&mut self, cell: IVec2, is_busy: bool, mut flipped: impl FnMut(IVec2)) {
        let changes = if is_busy { self.busy.insert(cell) } else { self.busy.remove(&cell) };
        for cell in (0..9).filter(|_| changes).map(|i| cell + IVec2::new(i % 3 - 1, i / 3 - 1)) {
            let count = self.near.entry(cell).or_default();
            *count = if is_busy { *count + 1 } else { *count - 1 };
            // The count has just risen to 1, or fallen to 0.
            if *count == u8::from(is_busy) {
                flipped(cell);
            }
            if *count == 0 {
                self.near.remove(&cell);
            }
        }
    }
}

/// The cells of each size, from large to small. Each size is half the one before.
pub(super) struct Busy {
    origin: IVec2,
    all: Vec<CellLevel>,
}

/// The ends of all obstacles in z-order, with how many lie at each place.
pub(super) type EndCounts = BTreeMap<u64, usize>;

impl Busy {
    pub(super) fn none(lattice: Lattice) -> Self {
        Self::starting_at(lattice.frame()[0] - OFFSET)
    }

    fn starting_at(origin: IVec2) -> Self {
        let level = |shift| CellLevel {
            origin: origin.into(),
            shift,
            busy: FxHashSet::default(),
            near: FxHashMap::default(),
        };
        Self { origin, all: (FINEST..=COARSEST).rev().map(level).collect() }
    }

    /// Also returns the ends of the obstacles, sorted.
    pub(super) fn new(walls: &Walls, lattice: Lattice) -> (Self, Vec<u64>) {
        let ends = walls.rings().flat_map(|ring| ends_of(extremes(ring, AXES)));
        Self::of_ends(ends.map(|end| (end, 1)), lattice, None)
    }

    /// [`Self::new`] for any ends, each of which counts up to three times. With an anchor, cells start a
    /// power of two before that.
    pub(super) fn of_ends(
        ends: impl Iterator<Item = (IVec2, usize)>,
        lattice: Lattice,
        anchor: Option<IVec2>,
    ) -> (Self, Vec<u64>) {
        let mut this = match anchor {
            Some(anchor) => {
                let lead = anchor.chebyshev_distance(lattice.frame()[0]).next_power_of_two();
                Self::starting_at(anchor - lead as i32)
            }
            None => Self::none(lattice),
        };
        // A place in z-order leaves two bits spare for the count, so each end is sorted only once.
        let key = |(end, count): (IVec2, usize)| z_order(end - this.origin) << 2 | count as u64;
        let mut keys: Vec<u64> = ends.map(key).collect();
        keys.sort_unstable();
        let mut ends = Vec::with_capacity(keys.len());
        for key in keys {
            (0..key & 3).for_each(|_| ends.push(key >> 2));
        }
        // Only a quarter of a busy cell can be busy, so each level looks only within the busy cells of
        // the last.
        let mut busy = vec![(IVec2::ZERO, &ends[..])];
        for level in &mut this.all {
            let quarters = |&(cell, ends)| busy_quarters(cell, ends, level.shift);
            busy = busy.iter().flat_map(quarters).collect();
            busy.iter().for_each(|&(cell, _)| level.set_busy(cell, true, drop));
        }
        (this, ends)
    }

    /// The sizes that have a busy cell.
    pub(super) fn levels(&self) -> &[CellLevel] {
        &self.all[..self.all.partition_point(|level| !level.busy.is_empty())]
    }

    pub(super) fn level(&self, shift: u32) -> &CellLevel {
        &self.all[(COARSEST - shift) as usize]
    }

    /// Moves the ends of obstacles. Returns the size and place of each cell that has become near, or
    /// stopped being so.
    pub(super) fn update(&mut self, ends: &mut EndCounts, edit: &Edit<IVec2>) -> Vec<CellId> {
        edit.added
            .iter()
            .for_each(|&end| *ends.entry(z_order(end - self.origin)).or_default() += 1);
        for key in edit.removed.iter().map(|&end| z_order(end - self.origin)) {
            match ends.get_mut(&key) {
                Some(count @ 2..) => *count -= 1,
                _ => _ = ends.remove(&key),
            }
        }
        let mut flipped = Vec::new();
        for &end in edit.all() {
            let has_enough_ends = |level: &CellLevel| {
                // In z-order, the places within one cell form one range of keys.
                let first = z_order(level.cell_of(end)) << (2 * level.shift);
                let mut sum = 0;
                ends.range(first..first + (1 << (2 * level.shift))).any(|(_, count)| {
                    sum += count;
                    sum >= BUSY
                })
            };
            let was_busy = |level: &CellLevel| level.busy.contains(&level.cell_of(end));
            // Only the sizes at which this end's cell was busy, or is busy now, can change.
            let sizes = self.all.iter().rposition(was_busy).map_or(0, |finest| finest + 1);
            let sizes =
                sizes + self.all[sizes..].iter().take_while(|level| has_enough_ends(level)).count();
            // From small to large, since a cell round a busy one is busy without counting.
            let mut is_busy = false;
            for level in self.all[..sizes].iter_mut().rev() {
                is_busy = is_busy || has_enough_ends(level);
                let shift = level.shift;
                level.set_busy(level.cell_of(end), is_busy, |place| {
                    flipped.push(CellId { shift, place })
                });
            }
        }
        flipped
    }
}

/// Which of a ring's extremes are its rightmost, top, leftmost and bottom vertex.
pub(super) const AXES: [usize; 4] = [0, 2, 4, 6];

/// The ends of a ring: of its four extremes, the two along the axis on which it is longer.
///
/// Counting ends counts obstacles and not vertices. That is the right measure, because routes branch at
/// each obstacle, however many vertices it has.
#[inline]
pub(super) fn ends_of([right, top, left, bottom]: [IVec2; 4]) -> [IVec2; 2] {
    if right.x - left.x >= top.y - bottom.y { [left, right] } else { [bottom, top] }
}

/// A point's bits interleaved, y above x. Sorted by this, the points of any cell lie together.
pub(super) fn z_order(point: IVec2) -> u64 {
    debug_assert!(point.min_element() >= 0);
    let spread = |value: i32| {
        // Each round moves groups of bits apart, until a zero lies between any two: 0b111 becomes
        // 0b10101.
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
            domain
                .space()
                .mesh
                .added()
                .iter()
                .map(|(point, _)| point)
                .collect::<rustc_hash::FxHashSet<_>>()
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
