//! Sorts boxes into groups such that boxes of different groups never meet.
//!
//! Each group is then united alone, so a lone obstacle needs no union. Edits that lie apart are
//! grouped the same way.

use glam::{DVec2, IVec2};

use crate::{base::extent::Extent, mesh::sets::Sets};

/// A cell with more boxes joins them all untested. Too large a group only costs a larger union.
const CROWDED_CELL: usize = 48;

/// For each box, the lowest index in its group. The groups do not depend on the boxes' order.
pub(super) fn group(boxes: &[Extent]) -> Vec<usize> {
    let Some(cells) = BoxGrid::over(boxes) else { return Vec::new() };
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
                if crowded || boxes[a as usize].meets(boxes[b as usize]) {
                    sets.join(a as usize, b as usize);
                }
            }
        }
    }
    (0..boxes.len()).map(|index| sets.leader(index)).collect()
}

/// The box round each group, in the order of the groups' first members.
pub(crate) fn around_groups(mut boxes: Vec<Extent>) -> Vec<Extent> {
    for (index, leader) in group(&boxes).into_iter().enumerate() {
        let own = std::mem::replace(&mut boxes[index], Extent::EMPTY);
        boxes[leader] = boxes[leader].union(own);
    }
    boxes.retain(|extent| !extent.is_empty());
    boxes
}

/// A grid just coarse enough that the boxes cover a few cells each on average.
struct BoxGrid {
    origin: IVec2,
    side_log2: u32,
    size: IVec2,
}

impl BoxGrid {
    fn over(boxes: &[Extent]) -> Option<Self> {
        let all @ Extent { min: origin, max } = boxes.iter().copied().reduce(Extent::union)?;
        let sizes = || boxes.iter().chain([&all]).map(|it| (it.max - it.min).as_i64vec2());
        let area: i128 = sizes().map(|size| i128::from(size.element_product())).sum();
        let length: i64 = sizes().map(|size| size.max_element()).sum();
        let means = DVec2::new(area as f64, length as f64) / boxes.len() as f64;
        let side_log2 = (means.x.sqrt().max(means.y) as u32).max(1).ilog2().min(30);
        Some(Self { origin, side_log2, size: ((max - origin) >> side_log2) + 1 })
    }

    fn count(&self) -> usize {
        self.size.element_product() as usize
    }

    fn under(&self, extent: Extent) -> impl Iterator<Item = usize> {
        let [min, max] =
            [extent.min, extent.max].map(|corner| (corner - self.origin) >> self.side_log2);
        (min.y..=max.y)
            .flat_map(move |y| (min.x..=max.x).map(move |x| (y * self.size.x + x) as usize))
    }
}
