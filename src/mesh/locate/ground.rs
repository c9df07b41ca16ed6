//! The terrain cost at a point and along a straight line.
//!
//! An agent that only touches dear ground does not pay for it. So within the tolerance of a border, the cheaper
//! side counts.

use std::ops::ControlFlow;

use glam::DVec2;

use super::space::{FreeSpace, Place};
use crate::{
    base::{
        lattice::NUDGE,
        predicates::{gap_squared, segments_meet, turn},
    },
    mesh::{
        cost::Cost,
        ids::{EdgeId, TriangleId},
    },
};

impl FreeSpace {
    /// How far from a nudged border a point on the true one may be, once `f32` has rounded it.
    pub(crate) fn border_reach(&self) -> f64 {
        (0.75 * self.tolerance).max(2.0 * f64::from(NUDGE))
    }

    /// The least cost within the tolerance of a place.
    pub(crate) fn cost_at(&self, place: &Place) -> Cost {
        let mesh = &self.mesh;
        let reach = self.border_reach();
        let mut least = mesh.cost(place.triangle);
        let rank = |exit: EdgeId| {
            mesh.open_twin(exit)?;
            Some(gap_squared(mesh.segment(exit), place.exact)).filter(|&gap| gap <= reach * reach)
        };
        // Most points are far from every side of their triangle, and need no search.
        if mesh.has_costs() && place.triangle.edges().into_iter().any(|exit| rank(exit).is_some()) {
            self.spread(place.triangle, rank, |entry, _| {
                least = least.min(mesh.cost(entry.triangle()));
                ControlFlow::<(), _>::Continue(true)
            });
        }
        least
    }

    /// The mean cost of the ground under the segment between two places, and whether all of it has that
    /// cost. Walls count as the ground before them, since a free line may graze one.
    pub(crate) fn mean_cost(&self, from: Place, to: Place) -> (f64, bool) {
        // Find the usual cost of the line from two samples. With tile moves, the centre of a cheap tile can be
        // cheaper than the steps on both sides of it. So the samples are at irrational shares, which do not fall on
        // centres.
        let cost_at_share = |share: f64| {
            let place = self.place_within(
                from.exact.lerp(to.exact, share),
                self.tolerance,
                super::Lookup::Walk,
            );
            self.cost_at(&place.unwrap_or(from))
        };
        let usual = cost_at_share(0.381_966).max(cost_at_share(std::f64::consts::FRAC_1_SQRT_2));
        let line = [from.nudged, to.nudged].map(DVec2::from);
        let length = from.exact.distance(to.exact);
        // A line along a border may be walked on its dearer side below. If the line can keep to the usual cost, cap
        // all costs at that.
        let most = if self.sees_within(from, to.exact, usual) { usual } else { Cost::BLOCKED };
        // Walk along the line. `done` is the share of it behind, and `uneven` the length on ground of another cost
        // than usual.
        let mut triangle = from.triangle;
        let mut cost = usual;
        let mut done = 0.0;
        let mut total = 0.0;
        let mut uneven = 0.0;
        loop {
            let exit = self.mesh.exit_toward(triangle, from.nudged, to.nudged);
            let share = exit.map_or(1.0, |exit| {
                let [a, b] = self.mesh.segment(exit);
                turn(a, b, line[0]) / (turn(a, b, line[0]) - turn(a, b, line[1]))
            });
            let part = share.clamp(done, 1.0) - done;
            let own = match self.mesh.cost(triangle).min(most) {
                // A line that squeezes between a wall and dear ground at one point is not capped above. So ask
                // again at the middle of this part, where the cheaper side of a border counts.
                own if own > usual => {
                    let exact = from.exact.lerp(to.exact, done + part / 2.0);
                    self.cost_at(&Place { triangle, exact, ..from })
                }
                own => own,
            };
            cost = if own == Cost::BLOCKED { cost } else { own };
            done += part;
            total += part * cost.to_f64();
            uneven += if cost == usual { 0.0 } else { part * length };
            match exit.map(|exit| self.mesh.twin(exit)).filter(|&entry| entry != EdgeId::NONE) {
                Some(entry) => triangle = entry.triangle(),
                None => return (total, uneven <= 8.0 * self.border_reach()),
            }
        }
    }

    /// Whether the segment from a place to a point keeps to ground that costs at most `most`.
    pub(crate) fn sees_within(&self, from: Place, to: DVec2, most: Cost) -> bool {
        let mesh = &self.mesh;
        let reach = self.border_reach();
        let line = [from.exact, to];
        let is_near = |edge, point| gap_squared(mesh.segment(edge), point) <= reach * reach;
        let is_last = |triangle: TriangleId| {
            let is_inside = |edge: EdgeId| {
                let [a, b] = mesh.segment(edge);
                turn(a, b, to) >= 0.0
            };
            let edges = triangle.edges();
            mesh.cost(triangle) <= most
                && (edges.into_iter().all(is_inside) || edges.iter().any(|&it| is_near(it, to)))
        };
        let rank = |exit: EdgeId| {
            let entry = mesh.open_twin(exit)?;
            let dearer = mesh.cost(exit.triangle()).max(mesh.cost(entry.triangle()));
            // The start may lie a hair inside dearer ground, or where cheap ground meets at a point.
            let is_open = match dearer <= most {
                true => segments_meet(mesh.segment(exit), line, reach),
                false => is_near(exit, from.exact),
            };
            is_open.then(|| gap_squared(mesh.segment(exit), to))
        };
        let enter = |entry: EdgeId, _| match is_last(entry.triangle()) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(true),
        };
        is_last(from.triangle) || self.spread(from.triangle, rank, enter).is_some()
    }
}
