//! Finds the corners that a taut path catches on when it is let go at one point, as a string would.
//!
//! ```text
//!           released
//!              ╱╲
//!            ╱    ╲
//!          ╱  ●──●  ╲        ● the corners that it catches on
//!        ╱  ╱ ████ ╲  ╲
//!     from    ████     to
//! ```

use std::{cell::Cell, ops::ControlFlow};

use glam::IVec2;

use super::{Lookup, space::FreeSpace};
use crate::{
    base::predicates::orient,
    mesh::{cost::Cost, ids::EdgeId},
};

impl FreeSpace {
    /// Whether the line between two nudged points keeps to one ground and passes through no other vertex. One
    /// walk tells, which is far quicker than [`Self::first_catch`].
    pub(crate) fn is_plainly_in_sight(&self, from: IVec2, to: IVec2, ground: Cost) -> bool {
        let mesh = &self.mesh;
        let side = |edge: EdgeId| orient(from, to, mesh.point(mesh.origin(edge)));
        let is_exit = |&edge: &EdgeId| side(edge) < 0 && side(edge.next()) > 0;
        let start = self.triangle_at(from.into(), Lookup::Walk).0;
        let exit = match mesh.side_from(start, from) {
            // From a vertex, the line may leave through any of the triangles around it.
            Some(first) => mesh.fan(first).map(EdgeId::next).find(is_exit),
            None => start.edges().into_iter().find(is_exit),
        };
        let is_on_ground = |edge: &EdgeId| {
            mesh.is_free(edge.triangle())
                && (!mesh.has_costs() || mesh.cost(edge.triangle()) == ground)
        };
        let Some(mut exit) = exit.filter(is_on_ground) else {
            return false;
        };
        loop {
            let [left, right] = mesh.portal_points(exit);
            if orient(right, left, to) >= 0 {
                return true;
            }
            let Some(entry) = Some(mesh.twin(exit)).filter(is_on_ground) else { return false };
            // The line leaves on the other side of the third corner. If it hits that corner, it is only plain if it
            // ends there.
            exit = match side(entry.previous()) {
                0 => return mesh.point(mesh.origin(entry.previous())) == to,
                1.. => entry.next(),
                _ => entry.previous(),
            };
        }
    }

    /// The first corner of the shortest way from `from` to `to` that passes every wall on the same
    /// side as the way by `released` does. Both steps of that way must keep to one ground, whose borders
    /// count as walls.
    ///
    /// It visits only triangles that the string sweeps over.
    pub(crate) fn first_catch(&self, [from, released, to]: [IVec2; 3]) -> Option<IVec2> {
        let mesh = &self.mesh;
        let turn = orient(from, released, to).signum();
        if turn == 0 {
            return None;
        }
        // Positive on the side of a line that the string moves to.
        let inward = |[a, b]: [IVec2; 2], point| turn * orient(a, b, point);
        let sides = [[from, released], [released, to]];
        let caught = Cell::new(to);
        // A corner that only touches the string holds it if its wall goes on inward from there.
        let holds = |corner: IVec2, other_end: IVec2| {
            ![from, released, to].contains(&corner)
                && inward([to, from], corner) > 0
                && sides
                    .iter()
                    .all(|&side| (inward(side, corner), inward(side, other_end)) > (0, 0))
        };
        // The string meets a corner before the best so far if the corner lies beyond the line to that one. Of
        // corners in line, the farthest counts, because the path does not turn at the others.
        let comes_first = |corner: IVec2| {
            let reach = |point: IVec2| point.chebyshev_distance(from);
            match inward([caught.get(), from], corner) {
                0 => reach(corner) > reach(caught.get()),
                side => side > 0,
            }
        };
        let inspect = |edge: EdgeId| {
            if mesh.ends_a_ground(edge) {
                let [a, b] = mesh.portal_points(edge);
                for (corner, other_end) in [(a, b), (b, a)] {
                    if holds(corner, other_end) && comes_first(corner) {
                        caught.set(corner);
                    }
                }
            }
        };
        // Whether an edge lies wholly outside the area that the string has yet to sweep, so that it need not be
        // crossed.
        let is_apart = |ends: [IVec2; 2]| {
            let is_outside = |side| ends.iter().all(|&end| inward(side, end) < 0);
            let beside = |corner| orient(ends[0], ends[1], corner).signum();
            sides.into_iter().chain([[caught.get(), from]]).any(is_outside)
                || (beside(from) + beside(released) + beside(to)).abs() == 3
        };
        // How far the string has turned about `from` when it reaches a point, from 0 to 1. Taking
        // edges in this order finds the corner before the search runs along the walls behind it.
        let turned = |point: IVec2| {
            let [past, short] =
                [sides[0], [to, from]].map(|side| inward(side, point).max(0) as f64);
            past / (past + short).max(1.0)
        };
        let rank = |exit: EdgeId| {
            let ends = mesh.portal_points(exit);
            (!is_apart(ends)).then(|| turned(ends[0]).min(turned(ends[1])))
        };
        let start = self.triangle_at(released.into(), Lookup::Walk).0;
        start.edges().into_iter().for_each(inspect);
        self.spread(start, rank, |entry, _| {
            let is_swept = !is_apart(mesh.portal_points(entry));
            if is_swept {
                inspect(entry.next());
                inspect(entry.previous());
            }
            ControlFlow::<(), _>::Continue(is_swept)
        });
        Some(caught.get()).filter(|&corner| corner != to)
    }
}
