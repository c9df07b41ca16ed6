//! Answers many points triangle by triangle.
//!
//! A lone query spends most of its time on branches that the processor guesses wrong, and on memory that
//! is not in its cache. So all points are located together, and then sorted by their triangles. The answers are
//! those of single queries, to the last bit.

use glam::Vec2;

use super::input::MapInput;
use crate::{
    NavError,
    mesh::{ids::TriangleId, locate::space::Place},
};

/// Sorting pays from this many points on, if there is also one for every few triangles.
const LEAST_POINTS: usize = 512;
const TRIANGLES_A_POINT: usize = 4;

/// Points are sorted this many at a time, which bounds the memory that sorting takes.
const MOST_POINTS: usize = 1 << 17;

#[derive(Clone, Copy)]
pub(super) struct BatchPoint {
    pub(super) point: Vec2,
    /// Where its answer goes.
    pub(super) index: u32,
}

/// Replaces the contents of `out` with each point's answer. `group` answers all points of one free triangle.
/// `single` answers a point in no free triangle, and every point if there are too few to sort.
#[inline]
pub(super) fn answer_by_triangle<T: Copy>(
    input: &MapInput,
    points: &[Vec2],
    out: &mut Vec<Result<T, NavError>>,
    single: impl Fn(Vec2) -> Result<T, NavError>,
    mut group: impl FnMut(TriangleId, &[BatchPoint], &mut [Result<T, NavError>]),
) {
    out.clear();
    let space = input.domain.space();
    let slots = space.mesh.free_slots();
    if points.len().min(MOST_POINTS) < LEAST_POINTS.max(slots / TRIANGLES_A_POINT) {
        return out.extend(points.iter().map(|&point| single(point)));
    }
    out.resize(points.len(), Err(NavError::Unreachable));
    for (points, out) in points.chunks(MOST_POINTS).zip(out.chunks_mut(MOST_POINTS)) {
        let (sorted, ends) =
            sort_by_triangle(points, &space.triangles_at(points, input.lookup), slots);
        let mut start = 0;
        for (triangle, &end) in (0..).map(TriangleId).zip(&ends[..slots]) {
            if end as usize > start {
                group(triangle, &sorted[start..end as usize], out);
                start = end as usize;
            }
        }
        // The rest are in no free triangle. A single query finds the cause, or forgives a point just inside a wall.
        for &BatchPoint { point, index } in &sorted[start..] {
            out[index as usize] = single(point);
        }
    }
}

/// [`answer_by_triangle`] where the points of a triangle share no work. `at_place` answers each of them.
#[inline]
pub(super) fn answer_by_place<T: Copy>(
    input: &MapInput,
    points: &[Vec2],
    out: &mut Vec<Result<T, NavError>>,
    single: impl Fn(Vec2) -> Result<T, NavError>,
    at_place: impl Fn(&Place) -> Result<T, NavError>,
) {
    answer_by_triangle(input, points, out, single, |triangle, points, out| {
        for &BatchPoint { point, index } in points {
            out[index as usize] = at_place(&input.domain.space().place_in(triangle, point));
        }
    });
}

/// The points in the order of their triangles, and by triangle the index where its points end. Free triangles
/// have ids under `slots`, and all others count as one last triangle.
fn sort_by_triangle(
    points: &[Vec2],
    triangles: &[TriangleId],
    slots: usize,
) -> (Vec<BatchPoint>, Vec<u32>) {
    let mut ends = vec![0u32; slots + 1];
    triangles.iter().for_each(|triangle| ends[triangle.index().min(slots)] += 1);
    // Counts such as 2, 0, 3 become the starts 0, 2, 2. Placing the points then moves those on to the ends 2, 2, 5.
    ends.iter_mut().fold(0, |sum, count| sum + std::mem::replace(count, sum));
    let mut sorted = vec![BatchPoint { point: Vec2::ZERO, index: 0 }; points.len()];
    for ((&point, index), triangle) in points.iter().zip(0..).zip(triangles) {
        let end = &mut ends[triangle.index().min(slots)];
        sorted[*end as usize] = BatchPoint { point, index };
        *end += 1;
    }
    (sorted, ends)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorting_groups_points_by_triangle_and_puts_the_blocked_ones_last() {
        let triangles = [2, 9, 0, 2, 3, 0].map(TriangleId);
        let (sorted, ends) = sort_by_triangle(&[Vec2::ZERO; 6], &triangles, 3);
        assert_eq!(sorted.iter().map(|it| it.index).collect::<Vec<_>>(), [2, 5, 0, 3, 1, 4]);
        assert_eq!(ends, [2, 2, 4, 6]);
    }
}
