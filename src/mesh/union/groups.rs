//! Sorts boxes into groups, so that boxes of different groups never meet.
//!
//! Each group of obstacles can then be united on its own, and an obstacle that stands alone needs no
//! union at all. Edits that lie apart are grouped in the same way.

use glam::{DVec2, IVec2};

use crate::base::{extent::Extent, sets::Sets};

/// If a grid cell holds more boxes than this, they all join one group without being tested in pairs. A
/// group that is too large is still correct, and only makes a larger union.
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
    // Filling has moved each cell's entry in `ends` from the start of its members to their end.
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
        // The box round all boxes counts too, which keeps the number of cells near the number of boxes.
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

    /// The indices of the cells that a box overlaps.
    fn under(&self, extent: Extent) -> impl Iterator<Item = usize> {
        let [min, max] =
            [extent.min, extent.max].map(|corner| (corner - self.origin) >> self.side_log2);
        (min.y..=max.y)
            .flat_map(move |y| (min.x..=max.x).map(move |x| (y * self.size.x + x) as usize))
    }
}

#[cfg(test)]
mod tests {
    use glam::ivec2;

    use super::*;

    #[test]
    fn boxes_share_a_group_if_a_chain_of_touching_boxes_joins_them() {
        let square = |x, y| Extent { min: ivec2(x, y), max: ivec2(x + 10, y + 10) };
        // The last square touches the first and the third. The fourth misses the third by one step.
        let boxes = [square(0, 0), square(500, 0), square(20, 20), square(31, 20), square(10, 10)];
        assert_eq!(group(&boxes), [0, 1, 0, 3, 0]);
    }
}
