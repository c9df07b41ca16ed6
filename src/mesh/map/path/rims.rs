//! Paths that start or end on the rim of a free tile.
//!
//! With tile moves, free space ends at the centres of the tiles beside a wall. The *rim* is the part of such a tile
//! that lies outside. A point there counts as its *footing*, a free point nearby. `mesh::locate::footing` has the
//! rule.

use glam::Vec2;

use crate::{Domain, NavError, NavPath};

impl NavPath {
    pub(super) fn ends(&self) -> [Vec2; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    /// Adds a point at an index, unless one of its new neighbours is the same point. The new step has the cost of
    /// the step beside it, and the path's length stays.
    fn insert(&mut self, index: usize, point: Vec2) {
        let mut beside = self.points[index.saturating_sub(1)..].iter().take(1 + index.min(1));
        if beside.any(|&other| other == point) {
            return;
        }
        self.points.insert(index, point);
        if let Some(last) = self.costs.len().checked_sub(1) {
            let step = index.saturating_sub(1).min(last);
            self.costs.insert(step, self.costs[step]);
        }
    }

    /// Leaves out the steps of no length. A path keeps at least one step.
    fn drop_empty_steps(&mut self) {
        while self.points.len() > 2
            && let Some(step) = self.points.windows(2).position(|ends| ends[0] == ends[1])
        {
            self.points.remove(step);
            if !self.costs.is_empty() {
                self.costs.remove(step);
            }
        }
    }

    /// Moves the path's ends to `start` and `end` where those are given, redraws that path, and joins the old ends
    /// to the result.
    fn redrawn_between(
        &self,
        [start, end]: [Option<Vec2>; 2],
        redraw: impl Fn(&Self) -> Result<Self, NavError>,
    ) -> Result<Self, NavError> {
        let [from, to] = self.ends();
        if start.or(end).is_none() {
            return redraw(self);
        }
        let mut inner = self.clone();
        inner.points[0] = start.unwrap_or(from);
        inner.points[self.points.len() - 1] = end.unwrap_or(to);
        inner.drop_empty_steps();
        let mut redrawn = redraw(&inner)?;
        redrawn.insert(0, from);
        redrawn.insert(redrawn.points.len(), to);
        redrawn.drop_empty_steps();
        Ok(redrawn)
    }
}

impl Domain {
    /// Leads a path through the footing of each end that is so far out on a rim that a straight line from it might
    /// cross a blocked tile.
    #[inline]
    pub(in crate::mesh::map) fn by_far_footings(&self, mut path: NavPath) -> NavPath {
        if self.space().lattice.tiles.is_some() {
            let [start, end] = path.ends().map(|end| self.space().far_footing(end));
            start.into_iter().for_each(|footing| path.insert(1, footing));
            end.into_iter().for_each(|footing| path.insert(path.points.len() - 1, footing));
        }
        path
    }

    /// Redraws the part of a path between the footings of its ends, and joins the ends to that.
    pub(super) fn redraw_between_footings(
        &self,
        path: &NavPath,
        redraw: impl Fn(&NavPath) -> Result<NavPath, NavError>,
    ) -> Result<NavPath, NavError> {
        let space = self.space();
        let footings = path.ends().map(|end| space.footing_in_world(end));
        let redrawn = path.redrawn_between(footings, &redraw);
        if !matches!(redrawn, Err(NavError::NoStaircase)) {
            return redrawn;
        }
        // An end a hair beside a passage or a road of no width counts as on it, but no staircase reaches it.
        let closer = [0, 1].map(|i| footings[i].or_else(|| space.close_footing(path.ends()[i])));
        if closer == footings { redrawn } else { path.redrawn_between(closer, &redraw) }
    }
}

#[cfg(test)]
mod tests {
    use glam::vec2;

    use super::*;

    #[test]
    fn an_inserted_point_copies_the_cost_beside_it_and_is_never_a_repeat() {
        let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|x| vec2(x, 0.0));
        let mut path = NavPath::new(vec![b, c, d], 7.0, None).with_costs(vec![2.0, 5.0]);
        path.insert(0, b);
        path.insert(3, d);
        path.insert(0, a);
        assert_eq!(path.points, [a, b, c, d]);
        assert_eq!(path.costs, [2.0, 2.0, 5.0]);
    }
}
