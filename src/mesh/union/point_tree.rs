//! Finds the vertices that lie near a point or an edge.

use glam::IVec2;

use crate::base::{
    extent::Extent,
    lattice::rectangle,
    predicates::{gap_squared, orient},
};

/// A k-d tree in one list: a range's middle point parts the rest, along x and y in turn.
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
