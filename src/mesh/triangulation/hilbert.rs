//! Sorts lattice points along a Hilbert curve, so that neighbours in the list are neighbours in the
//! plane.
//!
//! Inserting vertices in that order keeps each search short and the memory that it touches in the
//! cache.

use glam::IVec2;

use crate::mesh::{ids::VertexId, threads::Threads};

/// A sort key has the point's index in this many low bits.
const INDEX_BITS: u32 = 24;

/// The most points that can be sorted.
pub(super) const MAX_POINTS: usize = 1 << INDEX_BITS;

/// A table that follows the curve through four bits of x and y at once. The index holds how the curve
/// is turned (two bits), then x, then y. An entry holds how the curve is turned next, then eight bits
/// of position.
const STEPS: [u16; 1024] = {
    let mut table = [0; 1024];
    let mut entry = 0;
    while entry < table.len() {
        let mut swapped = entry >> 8 & 1;
        let mut mirrored = entry >> 9;
        let mut position = 0;
        let mut bit = 4;
        while bit > 0 {
            bit -= 1;
            let x = (entry >> (4 + bit) & 1) ^ mirrored;
            let y = (entry >> bit & 1) ^ mirrored;
            let (x, y) = if swapped == 1 { (y, x) } else { (x, y) };
            position = position << 2 | ((3 * x) ^ y);
            if y == 0 {
                swapped ^= 1;
                mirrored ^= x;
            }
        }
        table[entry] = (mirrored << 9 | swapped << 8 | position) as u16;
        entry += 1;
    }
    table
};

/// The place along a Hilbert curve of a point with coordinates under 2²⁰.
fn position(point: IVec2) -> u64 {
    let mut position = 0;
    let mut step = 0;
    for shift in [16_u32, 12, 8, 4, 0] {
        let bits: IVec2 = (point >> shift) & 15_i32;
        step = STEPS[usize::from(step & 0x300_u16) | (bits.x << 4 | bits.y) as usize];
        position = position << 8 | u64::from(step & 0xff);
    }
    position
}

/// The distinct points in curve order, whatever order they came in, and where each input went.
pub(super) fn sort(
    points: &[IVec2],
    origin: IVec2,
    threads: Threads,
) -> (Vec<IVec2>, Vec<VertexId>) {
    const { assert!(crate::base::limits::MAX_VERTICES < MAX_POINTS - (1 << 19)) };
    debug_assert!(points.len() <= MAX_POINTS);
    let index = |key: u64| (key & ((1 << INDEX_BITS) - 1)) as usize;
    let key =
        |(i, &point): (usize, &IVec2)| position((point - origin) >> 10) << INDEX_BITS | i as u64;
    let mut keys: Vec<u64> = points.iter().enumerate().map(key).collect();
    // With the median in place, each thread can sort one half.
    let middle = if threads == Threads::Two { keys.len() / 2 } else { 0 };
    if middle > 0 {
        keys.select_nth_unstable(middle);
    }
    let (low, high) = keys.split_at_mut(middle);
    threads.both(|| low.sort_unstable(), || high.sort_unstable());
    let mut sorted = Vec::with_capacity(points.len() + 4);
    let mut places = vec![VertexId(0); points.len()];
    for run in keys.chunk_by_mut(|a, b| a >> INDEX_BITS == b >> INDEX_BITS) {
        // The curve ignores the lowest ten bits, so close points may share a position. Sorting those by
        // their coordinates brings equal points together, and makes the order independent of the
        // input's.
        if run.len() > 1 {
            run.sort_unstable_by_key(|&key| points[index(key)].to_array());
        }
        for &key in &*run {
            if sorted.last() != Some(&points[index(key)]) {
                sorted.push(points[index(key)]);
            }
            places[index(key)] = VertexId(sorted.len() as u32 - 1);
        }
    }
    (sorted, places)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_step_of_the_curve_goes_to_a_neighbour() {
        let mut points: Vec<IVec2> = (0..64 * 64).map(|i| IVec2::new(i % 64, i / 64)).collect();
        points.sort_by_key(|&point| position(point));
        assert!(points.windows(2).all(|pair| pair[0].manhattan_distance(pair[1]) == 1));
    }
}
