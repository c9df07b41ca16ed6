//! A k-d tree that finds the points near another point, or near a segment.

use glam::IVec2;

use crate::base::{
    extent::Extent,
    lattice::rectangle,
    predicates::{gap_squared, orient},
};

/// The tree is stored in one list. The middle point of a range splits the rest of that range, by x and
/// by y in turn. Each point carries a value.
pub(super) struct PointTree<T> {
    points: Vec<(IVec2, T)>,
    extent: [IVec2; 2],
}

impl<T: Copy> PointTree<T> {
    pub(super) fn new(mut points: Vec<(IVec2, T)>) -> Self {
        fn part<T>(points: &mut [(IVec2, T)], axis: usize) {
            if points.len() > 1 {
                let (low, _, high) =
                    points.select_nth_unstable_by_key(points.len() / 2, |(at, _)| at[axis]);
                part(low, 1 - axis);
                part(high, 1 - axis);
            }
        }
        part(&mut points, 0);
        let Extent { min, max } = Extent::around(points.iter().map(|&(at, _)| at));
        Self { points, extent: [min, max] }
    }

    /// Visits the points within `reach` of a segment in no set order, while `visit` returns true.
    /// Returns false if it was stopped.
    pub(super) fn near(
        &self,
        segment: [IVec2; 2],
        reach: f64,
        visit: &mut impl FnMut(IVec2, T) -> bool,
    ) -> bool {
        search(&self.points, 0, self.extent, segment, reach, visit)
    }
}

fn search<T: Copy>(
    points: &[(IVec2, T)],
    axis: usize,
    [min, max]: [IVec2; 2],
    segment @ [a, b]: [IVec2; 2],
    reach: f64,
    visit: &mut impl FnMut(IVec2, T) -> bool,
) -> bool {
    let middle = points.len() / 2;
    let Some(&(point, value)) = points.get(middle) else { return true };
    // Skip a region that is too far from the segment's box.
    if f64::from((min - a.max(b)).max(a.min(b) - max).max_element()) > reach {
        return true;
    }
    // A long slanted segment has a large box, so the region is tested against its line too.
    let sides = rectangle([min, max]).map(|at| orient(a, b, at) as f64);
    let margin = reach * (b - a).as_dvec2().abs().element_sum();
    if sides.iter().all(|&side| side > margin) || sides.iter().all(|&side| side < -margin) {
        return true;
    }
    let is_near = gap_squared([a.into(), b.into()], point.into()) <= reach * reach;
    let mut low = [min, max];
    let mut high = [min, max];
    low[1][axis] = point[axis];
    high[0][axis] = point[axis];
    (!is_near || visit(point, value))
        && search(&points[..middle], 1 - axis, low, segment, reach, visit)
        && search(&points[middle + 1..], 1 - axis, high, segment, reach, visit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tree_finds_the_same_points_as_testing_every_point() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random = || IVec2::new(rng.i32(0..100), rng.i32(0..100));
        let points: Vec<(IVec2, usize)> = (0..200).map(|index| (random(), index)).collect();
        let tree = PointTree::new(points.clone());
        for _ in 0..30 {
            let segment = [random(), random()];
            let mut found = Vec::new();
            tree.near(segment, 5.0, &mut |_, index| {
                found.push(index);
                true
            });
            found.sort_unstable();
            let is_near = |&index: &usize| {
                gap_squared(segment.map(Into::into), points[index].0.into()) <= 25.0
            };
            assert_eq!(found, (0..points.len()).filter(is_near).collect::<Vec<_>>());
        }
    }
}
