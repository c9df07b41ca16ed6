//! Paths that start or end on the rim of a free tile, outside free space. `geometry::locate::footing` has the rule.

use glam::Vec2;

use crate::{Domain, NavError, NavPath};

impl NavPath {
    pub(super) fn ends(&self) -> [Vec2; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    /// Adds a point before another, unless a neighbour is that point already. The new step costs as the one
    /// beside it, and the length stays.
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

    /// Leaves out the steps of no length, but for the only one.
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

    /// Redraws the path between other ends, where there are any, and joins its own ends to that.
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
    /// The path by way of the footing of each end from which a straight line might cross a blocked tile.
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
