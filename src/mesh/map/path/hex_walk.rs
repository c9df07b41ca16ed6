//! Turns a path between hexagons' centres into steps from centre to centre, at the same cost.
//!
//! Give a point three coordinates, one along each of three steps 120° apart, and let each straight part of the
//! path change only the two that it lies between. Round all three at one threshold. The rounded point is then a
//! corner of the triangle that the path is in, and takes a step whenever a coordinate passes the threshold.
//! Each such step lies on ground no dearer than the path there, and on average over all thresholds there are as
//! many as the path is long. Since no walk is cheaper than the path, every threshold gives one as cheap.

use glam::{DVec2, DVec3, IVec2, Vec2, ivec2};

use crate::{Domain, NavError, NavPath};

/// Three steps between neighbouring centres, 120° apart, in axial coordinates. They add up to zero.
const STEPS: [IVec2; 3] = [IVec2::X, ivec2(-1, 1), IVec2::NEG_Y];

impl Domain {
    /// The path by way of every centre. `None` unless it joins two centres in a domain for six-way moves.
    pub(super) fn hex_walk(&self, path: &NavPath) -> Option<Result<NavPath, NavError>> {
        let lattice = self.space().lattice;
        let tiles = lattice.tiles.filter(|tiles| tiles.is_hex())?;
        let axial = |point: &Vec2| tiles.from_world.transform_point2(point.as_dvec2()) - 0.5;
        let points: Vec<DVec2> = path.points.iter().map(axial).collect();
        let near = 2.0 * lattice.units(lattice.tolerance());
        let ends = [points[0], points[points.len() - 1]];
        if !ends.iter().all(|end| end.abs_diff_eq(end.round(), near)) {
            return None;
        }
        let world = |center: DVec2| tiles.to_world.transform_point2(center + 0.5).as_vec2();
        let walk = || {
            path.points.iter().try_for_each(|&point| self.check(point))?;
            let mut corners = vec![path.points[0]];
            let mut costs = Vec::new();
            let mut last = None;
            for step in centers_along(&points).windows(2) {
                let middle = world((step[0] + step[1]).as_dvec2() / 2.0);
                let cost = self.has_costs().then(|| self.cost_at(middle)).transpose()?;
                // A step like the last one lengthens its leg.
                if last.replace((step[1] - step[0], cost)) == last {
                    corners.pop();
                } else {
                    costs.extend(cost);
                }
                corners.push(world(step[1].as_dvec2()));
            }
            // The path's own end replaces the last centre, which may be rounded differently.
            corners.truncate((corners.len() - 1).max(1));
            corners.push(path.points[path.points.len() - 1]);
            Ok(NavPath::new(corners, path.length, path.site).with_costs(costs))
        };
        Some(walk())
    }
}

/// Every centre along a path, in axial coordinates. The path's ends must be whole numbers.
fn centers_along(points: &[DVec2]) -> Vec<IVec2> {
    let mut lifted = vec![DVec3::ZERO];
    for part in points.windows(2) {
        let DVec2 { x, y } = part[1] - part[0];
        let change = DVec3::new(x + y, y, 0.0);
        // The three steps add up to zero, so taking the same amount off all three coordinates moves nothing. Taking
        // off the median leaves only two that change: (3, 1, 0) becomes (2, 0, -1).
        let median = change.element_sum() - change.min_element() - change.max_element();
        lifted.push(lifted[lifted.len() - 1] + change - median);
    }
    let threshold = farthest_from(lifted.iter().flat_map(|point| point.to_array()));
    let mut centers = vec![points[0].round().as_ivec2()];
    let mut passes = Vec::new();
    for part in lifted.windows(2) {
        for (axis, step) in STEPS.into_iter().enumerate() {
            let from = part[0][axis] - threshold;
            let to = part[1][axis] - threshold;
            let wholes = from.min(to).ceil() as i32..=from.max(to).floor() as i32;
            let step = if to > from { step } else { -step };
            passes.extend(wholes.map(|whole| ((f64::from(whole) - from) / (to - from), step)));
        }
        // The steps are taken in the order in which this part of the path passes their thresholds.
        passes.sort_by(|a, b| a.0.total_cmp(&b.0));
        passes.drain(..).for_each(|(_, step)| centers.push(centers[centers.len() - 1] + step));
    }
    centers
}

/// The fraction that is farthest from those of some numbers, so that their rounding errors pass no threshold.
fn farthest_from(numbers: impl Iterator<Item = f64>) -> f64 {
    let mut fractions: Vec<f64> = numbers.map(|number| number - number.floor()).collect();
    fractions.sort_unstable_by(f64::total_cmp);
    // Fractions lie on a circle, so the gap from the last round to the first counts too.
    fractions.push(fractions[0] + 1.0);
    let widest = fractions.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    widest.map_or(0.5, |gap| gap[0].midpoint(gap[1]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straight_line_takes_as_many_steps_as_the_hexagons_are_apart() {
        for end in (-4..=4).flat_map(|x| (-4..=4).map(move |y| ivec2(x, y))) {
            let centers = centers_along(&[DVec2::ZERO, end.as_dvec2()]);
            let apart = (end.x.abs() + end.y.abs() + (end.x + end.y).abs()) / 2;
            assert_eq!(centers.len() as i32 - 1, apart, "{end}");
            assert_eq!(centers.last(), Some(&end));
        }
    }

    #[test]
    fn the_threshold_lies_in_the_middle_of_the_widest_gap() {
        assert_eq!(farthest_from([0.0, 3.25, -0.125].into_iter()), 0.5625);
        assert_eq!(farthest_from([0.25, 1.5].into_iter()), 0.875);
    }
}
