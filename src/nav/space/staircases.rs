//! Paths along the metric's orientations, chosen so that a game's preview is the way that its agent walks.

use glam::Vec2;

use super::SpaceFloor;
use crate::{
    Clearance, NavError, NavPath, StepCost, base::segments::foot, nav::engines::on_either,
};

/// An agent this many tolerances from a leg walks along it.
const ON_LEG: f32 = 16.0;

impl SpaceFloor {
    /// A staircase for an agent. With tile moves, one between two centres goes by that of the tile that it is
    /// on, unless it is on its way to the next already. One that `is_steered` would be sent back to that centre
    /// after every push, so it takes the shortest way to the corner after.
    pub fn staircase_for(&self, taut: &NavPath, is_steered: bool) -> Result<Vec<Vec2>, NavError> {
        let from = taut.points()[0];
        let to = taut.points()[taut.points().len() - 1];
        let center = self.tile_center(from);
        let near = self.tolerance_at(from);
        if center.distance(from) <= near && !self.has_tile_paths() {
            return self.orient(taut).map(NavPath::into_points);
        }
        let mut points = self.staircase_between(center, to)?.into_points();
        if foot([center, points[1]], from).distance(from) <= ON_LEG * near {
            points[0] = from;
        } else if is_steered {
            let first_leg = self.path(from, points[1])?.into_points();
            points.splice(..2, first_leg);
        } else {
            points.dedup();
            points.insert(0, from);
        }
        Ok(points)
    }

    /// Whether paths can run from tile to tile here: with tile moves, or for square agents.
    fn has_tile_paths(&self) -> bool {
        self.settings.metric.tile_steps().is_some()
            || matches!(self.settings.clearance, Clearance::Square(_))
    }

    /// A shortest path as a staircase. Among tiles it is the one that an agent walks, in either direction.
    pub fn staircase(&self, taut: &NavPath) -> Result<NavPath, NavError> {
        let points = taut.points();
        let between = self
            .has_tile_paths()
            .then(|| self.staircase_between(points[0], points[points.len() - 1]));
        match between {
            Some(Ok(stairs)) => Ok(stairs.with_result(taut.length(), taut.site())),
            _ => self.orient(taut),
        }
    }

    /// Many staircases are equally short. A game previews one from the pointer to the unit, and the unit walks the
    /// other way, by a map or a search of its own. So the choice depends on the two ends alone, not on their order.
    pub(in crate::nav) fn staircase_between(
        &self,
        from: Vec2,
        to: Vec2,
    ) -> Result<NavPath, NavError> {
        // Where a step pays for the tile that it enters, the best way back may be a dearer way there.
        let has_direction = self.settings.rules.step_cost() != StepCost::Dearest;
        match has_direction || from.to_array() <= to.to_array() {
            true => self.orient(&self.path(from, to)?),
            false => Ok(self.orient(&self.path(to, from)?)?.reversed()),
        }
    }

    /// A path of the same length whose steps follow the metric's orientations.
    pub fn orient(&self, path: &NavPath) -> Result<NavPath, NavError> {
        match path.points().iter().find_map(|&point| self.outside(point)) {
            None => on_either!(&self.engine, it => it.orient(path)),
            Some(open) => open.orient(self, path),
        }
    }
}
