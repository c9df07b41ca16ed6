//! Sorts boxes into groups such that boxes of different groups never meet.
//!
//! Each group is then united alone, so a lone obstacle needs no union, and a change to one group
//! leaves the others' unions as they were.

use glam::{DVec2, IVec2};

/// A cell with more boxes joins them all untested. Too large a group only costs a larger union.
const CROWDED_CELL: usize = 48;

/// For each box, the lowest index in its group. The groups do not depend on the boxes' order.
pub(super) fn group(boxes: &[[IVec2; 2]]) -> Vec<usize> {
    let Some(cells) = Cells::over(boxes) else { return Vec::new() };
    let mut sets = Sets::new(boxes.len());
    // A counting sort lists the boxes cell by cell.
    let mut ends = vec![0u32; cells.count() + 1];
    boxes.iter().flat_map(|&extent| cells.under(extent)).for_each(|cell| ends[cell + 1] += 1);
    for cell in 1..ends.len() {
        ends[cell] += ends[cell - 1];
    }
    let mut members = vec![0u32; ends[cells.count()] as usize];
    for (index, &extent) in boxes.iter().enumerate() {
        for cell in cells.under(extent) {
            members[ends[cell] as usize] = index as u32;
            ends[cell] += 1;
        }
    }
    let mut start = 0;
    for &end in &ends[..cells.count()] {
        let cell = &members[start..end as usize];
        start = end as usize;
        for (position, &a) in cell.iter().enumerate() {
            let crowded = cell.len() > CROWDED_CELL;
            for &b in &cell[..if crowded { 1 } else { position }] {
                let ([a_min, a_max], [b_min, b_max]) = (boxes[a as usize], boxes[b as usize]);
                if crowded || a_min.cmple(b_max).all() && b_min.cmple(a_max).all() {
                    sets.join(a as usize, b as usize);
                }
            }
        }
    }
    (0..boxes.len()).map(|index| sets.leader(index)).collect()
}

/// Disjoint sets of indices. Each is led by its lowest, whatever the order of the joins.
pub(super) struct Sets(Vec<usize>);

impl Sets {
    pub(super) fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub(super) fn leader(&mut self, mut index: usize) -> usize {
        while self.0[index] != index {
            self.0[index] = self.0[self.0[index]];
            index = self.0[index];
        }
        index
    }

    pub(super) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.0[a.max(b)] = a.min(b);
    }
}

/// A grid just coarse enough that the boxes cover a few cells each on average.
struct Cells {
    origin: IVec2,
    /// A power of two, so that a small move seldom changes the grid.
    side_log2: u32,
    size: IVec2,
}

impl Cells {
    fn over(boxes: &[[IVec2; 2]]) -> Option<Self> {
        let [origin, max] =
            boxes.iter().copied().reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        let sizes =
            || boxes.iter().copied().chain([[origin, max]]).map(|[a, b]| (b - a).as_i64vec2());
        let area: i128 = sizes().map(|size| i128::from(size.element_product())).sum();
        let length: i64 = sizes().map(|size| size.max_element()).sum();
        let means = DVec2::new(area as f64, length as f64) / boxes.len() as f64;
        let side_log2 = (means.x.sqrt().max(means.y) as u32).max(1).ilog2().min(30);
        Some(Self { origin, side_log2, size: ((max - origin) >> side_log2) + 1 })
    }

    fn count(&self) -> usize {
        self.size.element_product() as usize
    }

    fn under(&self, extent: [IVec2; 2]) -> impl Iterator<Item = usize> {
        let [min, max] = extent.map(|corner| (corner - self.origin) >> self.side_log2);
        (min.y..=max.y)
            .flat_map(move |y| (min.x..=max.x).map(move |x| (y * self.size.x + x) as usize))
    }
}
