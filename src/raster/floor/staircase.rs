//! Redraws a taut path as steps from centre to centre, with few turns.
//!
//! The centres nearest to a leg are corners of the cells that it crosses, so the steps between them cost no more
//! than the leg does. Runs of those steps are then replaced by two straight moves, wherever these fit.

use glam::{DVec2, Vec2};

use super::TileFloor;
use crate::{
    NavError, NavPath,
    base::path::last_accepted,
    raster::scale::{WALL, Weight},
};

impl TileFloor {
    /// The same path with every step along one of the moves.
    pub(crate) fn orient(&self, path: &NavPath) -> Result<NavPath, NavError> {
        if path.links().len() > 0 {
            return Err(NavError::PathHasLinks);
        }
        let mut points = vec![path.points()[0]];
        let mut costs = Vec::new();
        let mut heading = DVec2::ZERO;
        for (leg, cost) in path.points().windows(2).zip(path.step_costs()) {
            let [from, to] = [self.place(leg[0])?, self.place(leg[1])?];
            let turns = self.turns_between(from, to, &mut heading)?;
            let is_off = |end: Vec2, place: DVec2| self.frame().place(end) != Ok(place);
            let start = is_off(leg[0], from).then_some(from);
            let end = is_off(leg[1], to).then_some(to);
            let inner =
                start.into_iter().chain(turns).chain(end).map(|it| self.frame().to_world(it));
            // A path that an agent made of bare points knows no costs.
            let under = || self.scale().cost(self.dearest_between(from, to));
            let cost = if path.costs.is_empty() && self.has_costs() { under() } else { cost };
            for point in inner.chain([leg[1]]) {
                self.add_point(&mut points, &mut costs, point, cost);
            }
        }
        if costs.is_empty() {
            points.push(points[0]);
            costs.extend(path.step_costs().next());
        }
        costs.retain(|_| self.has_costs());
        Ok(NavPath::new(points, path.length(), path.site()).with_costs(costs).on_floor(path.floor))
    }

    /// Adds a step, or makes the last one longer if both go the same way at the same cost.
    fn add_point(&self, points: &mut Vec<Vec2>, costs: &mut Vec<f32>, point: Vec2, cost: f32) {
        if points.last() == Some(&point) {
            return;
        }
        let place = |point| self.frame().place(point).unwrap_or_default();
        if let [.., before, last] = points[..]
            && let [first, second] = [place(last) - place(before), place(point) - place(last)]
            && first.perp_dot(second) == 0.0
            && first.dot(second) > 0.0
            && costs.pop_if(|it| *it == cost).is_some()
        {
            points.pop();
        }
        points.push(point);
        costs.push(cost);
    }

    /// The places strictly between two at which the staircase turns. It keeps its `heading` if it can.
    fn turns_between(
        &self,
        from: DVec2,
        to: DVec2,
        heading: &mut DVec2,
    ) -> Result<Vec<DVec2>, NavError> {
        let [first, second] = self.two_moves(to - from);
        if first == DVec2::ZERO || second == DVec2::ZERO {
            *heading = to - from;
            return Ok(Vec::new());
        }
        let ground = self.dearest_between(from, to).min(WALL - 1);
        let stops = self.stops_along(from, to);
        let mut turns = Vec::new();
        let mut here = 0;
        while here + 1 < stops.len() {
            let elbow = |index: usize| self.elbow(stops[here], stops[index], ground, *heading);
            let next = last_accepted(here, |index| index < stops.len() && elbow(index).is_some());
            let elbow = elbow(next).filter(|_| next > here).ok_or(NavError::NoStaircase)?;
            turns.extend([elbow, stops[next]]);
            *heading = stops[next] - elbow;
            here = next;
        }
        turns.pop();
        Ok(turns)
    }

    /// Places from one to another that a staircase may pass, each within a step of the last.
    fn stops_along(&self, from: DVec2, to: DVec2) -> Vec<DVec2> {
        if from.fract() != DVec2::ZERO || to.fract() != DVec2::ZERO {
            // No centre need lie on a shortest way from a point between centres.
            return [from].into_iter().chain(self.pieces(from, to).map(|[_, end]| end)).collect();
        }
        let offset = to - from;
        let count = offset.abs().max_element().max(match self.frame().rule.moves {
            crate::TileMoves::Six => offset.element_sum().abs(),
            _ => 0.0,
        });
        // The hair settles a tie between two centres in the same way all along.
        let center = |index: u32| {
            self.tile_at(from + offset * (f64::from(index) / count) + DVec2::new(1e-6, 2e-6))
        };
        (0..=count as u32).map(|index| center(index).as_dvec2()).collect()
    }

    /// An offset as the sum of two moves along neighbouring steps. Either may be zero.
    fn two_moves(&self, offset: DVec2) -> [DVec2; 2] {
        let size = offset.abs();
        let diagonal = offset.signum() * size.min_element();
        let moves = match self.frame().rule.moves {
            crate::TileMoves::Eight => [diagonal, offset - diagonal],
            crate::TileMoves::Six if offset.x * offset.y < 0.0 => [diagonal, offset - diagonal],
            _ => [offset * DVec2::X, offset * DVec2::Y],
        };
        moves.map(
            |it| if it.abs().max_element() <= self.frame().tolerance { DVec2::ZERO } else { it },
        )
    }

    /// Where a way of two moves turns, if one fits on ground that weighs at most `ground`.
    fn elbow(&self, from: DVec2, to: DVec2, ground: Weight, heading: DVec2) -> Option<DVec2> {
        let mut moves = self.two_moves(to - from);
        if moves[1].perp_dot(heading) == 0.0 && moves[1] != DVec2::ZERO || moves[0] == DVec2::ZERO {
            moves.reverse();
        }
        let fits = |&elbow: &DVec2| {
            self.sees_within(from, elbow, ground) && self.sees_within(elbow, to, ground)
        };
        if moves[1] == DVec2::ZERO {
            return self.sees_within(from, to, ground).then_some(from);
        }
        moves.map(|first| from + first).into_iter().find(fits)
    }
}
