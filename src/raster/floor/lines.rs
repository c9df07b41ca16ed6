//! Follows straight lines across the cells: sight, the cost of a step, and sliding along a wall.

use glam::{DVec2, Vec2, dvec2};

use super::TileFloor;
use crate::{
    NavError, TileMoves,
    base::lattice::DRIFT_TOLERANCES,
    raster::{
        block::Charge,
        scale::{WALL, Weight},
    },
};

/// Free space has its edges where one of these measures of a place is whole. Squares need the first two, hexagons
/// three, and cut corners all.
const MEASURES: [DVec2; 4] = [DVec2::X, DVec2::Y, DVec2::ONE, dvec2(1.0, -1.0)];

/// The parts of a line that each stay in one cell, as shares of the line from 0 to 1.
struct Pieces {
    /// For each measure, the share at which it is next whole, and the share from there to the next.
    next: [f64; 4],
    spacing: [f64; 4],
    done: f64,
}

impl Iterator for Pieces {
    type Item = [f64; 2];

    #[inline]
    fn next(&mut self) -> Option<[f64; 2]> {
        let start = Some(self.done).filter(|&done| done < 1.0)?;
        self.done = self.next.iter().fold(1.0, |least, &it| if it < least { it } else { least });
        for (next, spacing) in self.next.iter_mut().zip(self.spacing) {
            *next += if *next <= self.done { spacing } else { 0.0 };
        }
        Some([start, self.done])
    }
}

impl TileFloor {
    /// The ends of each part of a line that stays in one cell. The line must start in the frame.
    #[inline]
    pub(super) fn pieces(
        &self,
        from: DVec2,
        to: DVec2,
    ) -> impl Iterator<Item = [DVec2; 2]> + use<> {
        let rule = self.frame().rule;
        let count =
            if rule.cuts_corners { 4 } else { 2 + usize::from(rule.moves == TileMoves::Six) };
        let mut pieces = Pieces { next: [f64::MAX; 4], spacing: [0.0; 4], done: 0.0 };
        for (index, measure) in MEASURES[..count].iter().enumerate() {
            let change = measure.dot(to - from);
            if change != 0.0 {
                let start = measure.dot(from) * change.signum();
                // The offset makes the cast round down.
                let whole = (start + 1e6) as i64 - 999_999;
                pieces.spacing[index] = change.abs().recip();
                pieces.next[index] = (whole as f64 - start) * pieces.spacing[index];
            }
        }
        pieces.map(move |shares| shares.map(|share| from + (to - from) * share))
    }

    /// Whether a line meets no wall, and no ground that weighs more than `most`.
    #[inline]
    pub(in crate::raster) fn sees_within(&self, from: DVec2, to: DVec2, most: Weight) -> bool {
        let depth = self.frame().tolerance;
        self.pieces(from, to).all(|[a, b]| self.ground_between(a, b, depth) <= most)
    }

    /// The weight of the dearest ground under a line between places of the frame.
    pub(in crate::raster) fn dearest_between(&self, from: DVec2, to: DVec2) -> Weight {
        let depth = self.frame().tolerance;
        self.pieces(from, to).map(|[a, b]| self.ground_between(a, b, depth)).max().unwrap_or(WALL)
    }

    pub(crate) fn line_of_sight(&self, from: Vec2, to: Vec2) -> Result<bool, NavError> {
        Ok(self.sees_within(self.free_place(from)?, self.free_place(to)?, WALL - 1))
    }

    /// The mean cost along a straight step between free points, and whether that is the same all along. It is
    /// infinite through a wall.
    pub(crate) fn mean_cost(&self, from: Vec2, to: Vec2) -> Option<(f64, bool)> {
        let frame = self.frame();
        // A walker may have drifted a little into a wall.
        let drift = (DRIFT_TOLERANCES * frame.tolerance).min(0.01);
        let place = |point| {
            frame.place(point).ok().filter(|&it| self.ground_between(it, it, drift) != WALL)
        };
        let (from, to) = place(from).zip(place(to))?;
        let whole = from.distance(to);
        let mut sum = 0.0;
        let mut range = [WALL, 0];
        for [a, b] in self.pieces(from, to) {
            let ground = match self.ground_between(a, b, frame.tolerance) {
                WALL => self.ground_between(a, b, drift),
                ground => ground,
            };
            if ground == WALL {
                return Some((f64::INFINITY, false));
            }
            // Under the rule of the entered tile, the two halves of a step lie on different tiles.
            let halves = [0.25, 0.75].map(|share| self.charged_at(a.lerp(b, share), ground));
            let length = a.distance(b);
            sum += f64::from(halves[0]).midpoint(halves[1].into())
                * if whole > 0.0 { length / whole } else { 1.0 };
            // A scrap at a corner is only the rounding of a line through that corner.
            if length > 4.0 * frame.tolerance {
                range = [range[0].min(halves[1]), range[1].max(halves[1])];
            }
        }
        let is_even = range[0] >= range[1];
        let is_exact = range[0] == range[1] && frame.rule.charge == Charge::Dearest;
        let cost = if is_exact {
            self.scale().cost(range[0]).into()
        } else {
            sum / self.scale().per_unit()
        };
        Some((cost, is_even))
    }

    /// The last place of a line that is free, or `None` if all of it is.
    fn stop(&self, from: DVec2, to: DVec2, depth: f64) -> Option<DVec2> {
        let blocked =
            self.pieces(from, to).find(|&[a, b]| self.ground_between(a, b, depth) == WALL);
        blocked.map(|[start, _]| start)
    }

    /// Where a step ends if it slides along the first wall that it meets. One that starts in a wall goes nowhere.
    pub(crate) fn slide_exactly(&self, from: DVec2, to: DVec2) -> DVec2 {
        let frame = self.frame();
        let [start, end] = [from, to].map(|point| frame.exact_place(point));
        // Rounding may leave `from` a hair deeper in a wall than the `f32` that was found free.
        if self.ground_between(start, start, 2.0 * frame.tolerance) == WALL || !end.is_finite() {
            return from;
        }
        // A step may end only half as deep in a wall as still counts as free, which leaves room for rounding.
        let depth = frame.tolerance / 2.0;
        let start = if self.ground_between(start, start, depth) == WALL {
            self.onto_edges(start)
        } else {
            start
        };
        let Some(hit) = self.stop(start, end, depth) else { return to };
        let hit = self.onto_edges(hit);
        let along_wall = |step: DVec2| {
            let ahead = (end - hit).project_onto(step);
            let is_open = ahead.dot(step) > 0.0 && self.runs_along_a_wall(hit, step);
            is_open.then(|| self.stop(hit, hit + ahead, depth).unwrap_or(hit + ahead))
        };
        let slid = frame.rule.moves.steps().iter().filter_map(|step| along_wall(step.as_dvec2()));
        let nearest = slid
            .chain([hit])
            .min_by(|a, b| a.distance_squared(end).total_cmp(&b.distance_squared(end)));
        from + frame.offset_to_world(nearest.unwrap_or(hit) - frame.exact_place(from))
    }

    /// Whether a place lies on a line of steps in this direction. Only such a line can be a wall.
    fn runs_along_a_wall(&self, place: DVec2, step: DVec2) -> bool {
        let rule = self.frame().rule;
        let has_walls = step.x * step.y == 0.0 || rule.cuts_corners || rule.moves == TileMoves::Six;
        let across = step.perp_dot(place);
        has_walls && (across - across.round()).abs() <= self.frame().tolerance
    }

    /// The place moved onto each line of steps that it is within two tolerances of.
    fn onto_edges(&self, place: DVec2) -> DVec2 {
        let frame = self.frame();
        let is_near = (place - place.round()).abs().cmple(DVec2::splat(2.0 * frame.tolerance));
        if is_near.any() {
            return DVec2::select(is_near, place.round(), place);
        }
        let diagonals = &MEASURES[2..if frame.rule.cuts_corners {
            4
        } else {
            2 + usize::from(frame.rule.moves == TileMoves::Six)
        }];
        let onto = |&measure: &DVec2| {
            let gap = measure.dot(place) - measure.dot(place).round();
            (gap.abs() <= 4.0 * frame.tolerance).then(|| place - measure * gap / 2.0)
        };
        diagonals.iter().find_map(onto).unwrap_or(place)
    }
}
