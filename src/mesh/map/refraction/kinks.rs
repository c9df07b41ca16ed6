//! What a route costs to any point beyond its last door, on ground with costs. A route that has crossed a
//! border may cross it at different places for different points, so one value in each lane is not enough.
//!
//! A *kink* is a value in one lane with a mass. On ground of cost w, each lane's masses add up to w, and
//!
//! ```text
//! cost to p = base + Σ mass · |lane(p) − value|
//! ```
//!
//! Kinks are stored in rows of one for each lane, so that a row fills vector registers. A lane with fewer
//! kinks than there are rows repeats its last one, without mass. Stored rows come in pairs, and nearly
//! every label has just one pair, so that the processor can predict the loops over them.

use smallvec::SmallVec;
use wide::f64x2;

use crate::mesh::{
    domain::{
        core::Core,
        lanes::{Lanes, distance, lane, sum},
    },
    map::search::door::Door,
};

/// Lanes clamped to an end of a door land this near it by rounding.
pub(super) const NOISE: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row<const P: usize> {
    pub(crate) at: Lanes<P>,
    pub(crate) mass: Lanes<P>,
}

impl<const P: usize> Row<P> {
    /// The kinks of a route that starts at a point, on ground of some cost.
    #[inline]
    pub(crate) fn at_point(at: Lanes<P>, cost: f64) -> Self {
        Self { at, mass: [f64x2::splat(cost); P] }
    }

    /// Shows `visit` each lane's crossing with a door, and whether the cost bends there between `low` and
    /// `high`. All lanes are shown, so that a caller can collect the bends without a branch.
    #[inline(always)]
    pub(super) fn for_each_crossing(
        &self,
        door: &Door<P>,
        [low, high]: [f64; 2],
        mut visit: impl FnMut(f64, bool),
    ) {
        let crossings = door.crossings_in_lanes(&self.at);
        for index in 0..2 * P {
            let along = lane(&crossings, index);
            let is_inside = (along > low + NOISE) & (along < high - NOISE);
            visit(along, is_inside & (lane(&self.mass, index) > 0.0));
        }
    }

    pub(crate) fn kinks(self) -> impl Iterator<Item = Kink> {
        let kink = move |index| Kink {
            lane: index,
            at: lane(&self.at, index),
            mass: lane(&self.mass, index),
        };
        (0..2 * P).map(kink).filter(|kink| kink.mass > 0.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Kink {
    pub(crate) lane: usize,
    pub(crate) at: f64,
    pub(crate) mass: f64,
}

/// Something for each of a few places on a door. A place runs from 0 at its start to 1 at its end.
pub(crate) type Places<T> = SmallVec<[T; 16]>;

#[derive(Clone, Copy)]
pub(crate) struct Kinks<'a, const P: usize> {
    pub(crate) base: f64,
    pub(crate) rows: &'a [Row<P>],
}

impl<const P: usize> Kinks<'_, P> {
    #[inline(always)]
    pub(crate) fn cost_to(self, point: &Lanes<P>) -> f64 {
        let mut total = f64x2::ZERO;
        for row in self.rows {
            for ((&at, &mass), &point) in row.at.iter().zip(&row.mass).zip(point) {
                total += (at - point).abs() * mass;
            }
        }
        self.base + sum::<f64x2, 1>(|_| total)
    }

    /// The costs at two places of a door. The rows must come in pairs.
    #[inline(always)]
    pub(super) fn costs_on(self, door: &Door<P>, along: f64x2) -> f64x2 {
        let mut totals = [f64x2::splat(self.base), f64x2::ZERO];
        for pair in self.rows.as_chunks::<2>().0 {
            for index in 0..2 * P {
                let values = door.lane_at(index, along);
                for (total, row) in totals.iter_mut().zip(pair) {
                    *total += (values - lane(&row.at, index)).abs() * lane(&row.mass, index);
                }
            }
        }
        totals[0] + totals[1]
    }

    /// The ends of a door and the places between where the cost may bend, in order. The cost is linear from
    /// each to the next. Unlike a search, this also lists kinks without mass.
    #[inline]
    pub(crate) fn bends(self, door: &Door<P>, places: &mut Places<f64>) {
        places.clear();
        places.push(0.0);
        for along in self.rows.iter().flat_map(|row| door.crossings_of(&row.at)) {
            if along > NOISE && along < 1.0 - NOISE {
                // Insert the place in order, unless it differs from a listed place by rounding alone.
                let index = places.iter().rposition(|&other| other < along + NOISE).unwrap_or(0);
                if along - places[index] > NOISE {
                    places.insert(index + 1, along);
                }
            }
        }
        places.push(1.0);
    }
}

/// Adds a row without mass if the number of rows is odd.
#[inline]
pub(super) fn pair_up<const P: usize>(rows: &mut Vec<Row<P>>) {
    let count = rows.len();
    rows.push(Row::at_point(rows[count - 1].at, 0.0));
    rows.truncate(count.next_multiple_of(2));
}

/// Moves kinks through a run into `moved`, and returns their travel to reach it.
#[inline(always)]
pub(super) fn carry<const P: usize>(
    core: &Core<P>,
    rows: &[Row<P>],
    moved: &mut Vec<Row<P>>,
) -> f64 {
    let mut travel = 0.0;
    moved.clear();
    for &(mut pair) in rows.as_chunks::<2>().0 {
        pair.iter_mut().for_each(|row| travel += core.carry(&mut row.at, &row.mass));
        moved.extend(pair);
    }
    if moved.len() > 2 {
        merge_rows(moved);
    }
    travel
}

/// Joins the rows that a run has brought together.
fn merge_rows<const P: usize>(rows: &mut Vec<Row<P>>) {
    /// Values this near each other, in steps, differ by rounding alone.
    const SAME: f64 = 1e-5;
    rows.dedup_by(|row, kept| {
        let is_same = distance(&kept.at, &row.at) < SAME;
        (0..P).filter(|_| is_same).for_each(|i| kept.mass[i] += row.mass[i]);
        is_same
    });
    pair_up(rows);
}

/// What the unit tests of several files measure.
#[cfg(test)]
pub(super) mod examples {
    use super::*;

    /// The door along y = 0 from x = 0 to x = 8, with x as the first lane and y as the second.
    pub fn door() -> Door<1> {
        Door::new(&[0.0, 8.0].map(|x| [f64x2::from_array([x, 0.0])]))
    }

    /// The rows of a route that starts on the door, on ground of some cost.
    pub fn rows(x: f64, cost: f64) -> [Row<1>; 2] {
        [cost, 0.0].map(|mass| Row::at_point([f64x2::from_array([x, 0.0])], mass))
    }
}
