//! Queries that spread out from one triangle to its neighbours: lines of sight, the nearest free point, and sliding.

use std::{cell::Cell, cmp::Reverse, collections::BinaryHeap, ops::ControlFlow};

use glam::{DVec2, Vec2};
use rustc_hash::FxHashSet;

use super::{
    Lookup,
    line::Sight,
    space::{FreeSpace, Place},
};
use crate::{
    NavError,
    base::predicates::{gap_squared, nearest_on, segments_meet},
    mesh::{
        ids::{ComponentId, EdgeId, TriangleId},
        triangulation::mesh::Mesh,
    },
};

/// Clearing a set costs its capacity, so buffers larger than this are not kept.
const KEPT_CAPACITY: usize = 2048;

/// How deep a line of sight may cut a corner.
#[derive(Clone, Copy)]
pub(crate) enum Leeway {
    /// Under the tolerance, so that a point rounded off a clear line still counts as free.
    Usual,
    /// Less than usual, so that the line still passes with the usual leeway after `f32` has rounded its ends.
    Small,
}

#[derive(Default)]
struct SpreadBuffers {
    seen: FxHashSet<TriangleId>,
    /// The rank, a running number and the side to enter by. Equal ranks go in the order in which they came, and not
    /// by id, because ids depend on past edits.
    pending: BinaryHeap<Reverse<(u64, u32, EdgeId)>>,
}

thread_local!(static BUFFERS: Cell<SpreadBuffers> = Cell::default());

impl FreeSpace {
    /// Visits triangles outward from `start`, always crossing the edge of the lowest rank next.
    ///
    /// `rank` gives an exit a number that is not negative, or `None` if it is not to be crossed. `enter` gets the
    /// side by which a triangle is entered, and its rank. It ends the search with `Break`, or tells with `Continue`
    /// whether to go on from that triangle.
    pub(crate) fn spread<T>(
        &self,
        start: TriangleId,
        mut rank: impl FnMut(EdgeId) -> Option<f64>,
        mut enter: impl FnMut(EdgeId, f64) -> ControlFlow<T, bool>,
    ) -> Option<T> {
        let SpreadBuffers { mut seen, mut pending } = BUFFERS.take();
        seen.insert(start);
        let mut current = Some(start);
        let mut count = 0;
        let found = loop {
            for exit in current.take().into_iter().flat_map(TriangleId::edges) {
                let entry = self.mesh.twin(exit);
                if entry != EdgeId::NONE
                    && !seen.contains(&entry.triangle())
                    && let Some(rank) = rank(exit)
                {
                    // The bits of floats that are not negative sort as the floats do.
                    pending.push(Reverse((rank.to_bits(), count, entry)));
                    count += 1;
                }
            }
            let Some(Reverse((rank, _, entry))) = pending.pop() else { break None };
            if seen.contains(&entry.triangle()) {
                continue;
            }
            match enter(entry, f64::from_bits(rank)) {
                ControlFlow::Break(found) => break Some(found),
                ControlFlow::Continue(true) => {
                    seen.insert(entry.triangle());
                    current = Some(entry.triangle());
                }
                ControlFlow::Continue(false) => {}
            }
        };
        if seen.capacity() <= KEPT_CAPACITY {
            seen.clear();
            pending.clear();
            BUFFERS.set(SpreadBuffers { seen, pending });
        }
        found
    }

    /// Whether the segment between two places stays in free space, or within rounding of it.
    pub(crate) fn sees(&self, from: Place, to: Place) -> bool {
        self.sees_with(from, to, Leeway::Usual)
    }

    #[inline]
    pub(crate) fn sees_with(&self, from: Place, to: Place, leeway: Leeway) -> bool {
        match self.follow_line(&from, to.nudged) {
            Sight::Free(_) => true,
            Sight::Blocked => false,
            Sight::Unsure => self.sees_past_corners(from, to, self.depth(leeway)),
        }
    }

    /// How deep a leeway lets a line cut, in steps.
    pub(crate) fn depth(&self, leeway: Leeway) -> f64 {
        match leeway {
            Leeway::Usual => 0.75 * self.tolerance,
            Leeway::Small => 0.5 * self.tolerance,
        }
    }

    /// The slow test of sight: whether the two triangles are joined across edges that all come within `reach` of
    /// the line.
    fn sees_past_corners(&self, from: Place, to: Place, reach: f64) -> bool {
        let line = [from.nudged, to.nudged].map(DVec2::from);
        let rank = |exit: EdgeId| {
            self.mesh.open_twin(exit)?;
            let door = self.mesh.segment(exit);
            segments_meet(door, line, reach).then(|| gap_squared(door, line[1]))
        };
        let enter = |entry: EdgeId, _| {
            if entry.triangle() == to.triangle {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(true)
            }
        };
        from.triangle == to.triangle || self.spread(from.triangle, rank, enter).is_some()
    }

    /// The point nearest to `point` in any of the accepted components.
    pub(crate) fn nearest(
        &self,
        point: Vec2,
        accept: impl Fn(ComponentId) -> bool,
    ) -> Result<Vec2, NavError> {
        let mesh = &self.mesh;
        let is_accepted = |triangle| mesh.is_free(triangle) && accept(mesh.component(triangle));
        let holds =
            |point| self.place_strictly(point).is_ok_and(|place| is_accepted(place.triangle));
        if holds(point) {
            return Ok(point);
        }
        // A point very far away is brought closer, because rounding would otherwise hide which wall is the nearest.
        let exact = self.to_steps(point)?.clamp_length_max(2f64.powi(46));
        let rank = |exit| Some(gap_squared(mesh.segment(exit), exact));
        let enter = |wall: EdgeId, _| {
            if !is_accepted(wall.triangle()) {
                return ControlFlow::Continue(true);
            }
            // Rounding to `f32` may carry a point on the wall into a neighbouring component. So try points ever
            // deeper in the triangle until one is accepted. With tile moves, the centre of the tile is tried first.
            let on_wall = nearest_on(mesh.segment(wall), exact);
            let inward = mesh.centroid(wall.triangle()) - on_wall;
            let depths =
                [0.0, 1.0, 4.0, 16.0].map(|depth| inward.clamp_length_max(depth * self.tolerance));
            let near = self.lattice.tile_center(on_wall).into_iter();
            let near = near.chain(depths.map(|step| on_wall + step));
            let found = near.map(|it| self.lattice.to_world(it)).find(|&p| holds(p));
            found.map_or(ControlFlow::Continue(true), ControlFlow::Break)
        };
        self.spread(self.triangle_at(exact, Lookup::Walk).0, rank, enter)
            .ok_or(NavError::Unreachable)
    }

    /// Visits the walls that can be reached from a triangle without leaving a disc.
    pub(crate) fn walls_in_disc(
        &self,
        start: TriangleId,
        centre: DVec2,
        radius: f64,
        mut visit: impl FnMut(EdgeId),
    ) {
        let rank = |exit| {
            let gap = Some(gap_squared(self.mesh.segment(exit), centre))
                .filter(|&gap| gap <= radius * radius)?;
            if self.mesh.open_twin(exit).is_none() {
                visit(exit);
                return None;
            }
            Some(gap)
        };
        self.spread(start, rank, |_, _| ControlFlow::<(), _>::Continue(true));
    }

    /// Where a step ends if it runs along the first wall it meets. `None` if it meets none.
    pub(crate) fn slide(&self, from: Place, to: DVec2) -> Option<DVec2> {
        let mut wall = self.first_wall(from, to)?;
        let mut best = nearest_on(self.mesh.segment(wall), to);
        // Follow the wall round for as long as that leads closer.
        for step in [Mesh::next_wall, Mesh::previous_wall] {
            loop {
                let other = step(&self.mesh, wall);
                let [a, b] = self.mesh.segment(other);
                let nearest = nearest_on([a, b], to);
                // The step only slides on to the next wall if it has reached the corner that the two share.
                if best != a && best != b
                    || nearest.distance_squared(to) >= best.distance_squared(to)
                {
                    break;
                }
                wall = other;
                best = nearest;
            }
        }
        Some(best)
    }

    /// The first wall that the line from a place to a point meets.
    fn first_wall(&self, from: Place, to: DVec2) -> Option<EdgeId> {
        let start = from.nudged;
        let mut triangle = from.triangle;
        // Cut the line short at the frame, so that its coordinates stay small enough for exact tests. No wall is
        // lost, because the frame lies behind the outermost walls.
        let [min, max] = self.lattice.frame().map(|corner| (corner - start).as_dvec2());
        let step = to - start.as_dvec2();
        let share = (min / step).max(max / step).min_element().min(1.0);
        let end = start + (step * share).as_ivec2();
        loop {
            let exit = self.mesh.exit_toward(triangle, start, end)?;
            match self.mesh.open_twin(exit) {
                Some(entry) => triangle = entry.triangle(),
                None => return Some(exit),
            }
        }
    }
}
