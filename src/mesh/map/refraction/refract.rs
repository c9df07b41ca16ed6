//! Carries kinks across a border onto ground of another cost: Snell's law for a polygonal metric.
//!
//! Along the border the old cost is convex, so each slope has its place there. On the new side each
//! orientation carries one stretch of slopes away from the border. Where a place and an orientation share
//! slopes, the new label gets a kink: in that orientation's lane, at that place.
//!
//! ```text
//!   slope:   −w·|e| ───────────── 0 ───────────── w·|e|      e: the border, w: the new cost
//!   places:    start │  first kink │ second kink │ end
//!   lanes:     ╲            │          │         ╱           from the one that leans toward the start
//! ```

use std::hint::select_unpredictable;

use super::kinks::{Kinks, Row, pair_up};
use crate::mesh::{domain::lanes::lane, map::search::door::Door};

/// A lane that changes by less than this share of the border's length runs along it.
const PARALLEL: f64 = 1e-9;

/// A piece with less than this share of its lane's mass is the rounding of two slopes that are equal.
const LEAST_SHARE: f64 = 1e-11;

/// A buffer that one refraction leaves to the next.
#[derive(Default)]
pub(super) struct Scratch(Vec<(f64, f64)>);

/// Writes the kinks beyond a border into `rows`, and returns their base. The new ground must be on the
/// border's left.
#[inline]
pub(super) fn refract<const P: usize>(
    old: Kinks<P>,
    border: &Door<P>,
    cost: f64,
    rows: &mut Vec<Row<P>>,
    scratch: &mut Scratch,
) -> f64 {
    let length = border.length();
    let crosses = |lane: usize| border.span(lane).abs() > PARALLEL * length;
    // Step 1: list the places where the old cost bends along the border, each with its jump in slope.
    let places = &mut scratch.0;
    places.resize(2 * P * old.rows.len() + 2, (0.0, 0.0));
    let mut count = 1;
    let mut rise = 0.0;
    for row in old.rows {
        let crossings = border.crossings_in_lanes(&row.at);
        for index in 0..2 * P {
            let jump = 2.0 * lane(&row.mass, index) * border.span(index).abs();
            places[count] = (lane(&crossings, index).clamp(0.0, 1.0), jump);
            count += usize::from(crosses(index) & (jump > 0.0));
            rise += jump;
        }
    }
    // The border's ends take all slopes that are steeper than the old cost ever gets.
    places[0] = (0.0, 0.0);
    places[count] = (1.0, f64::INFINITY);
    for index in 2..count {
        // So few are sorted quickest by swaps that need no branch.
        for at in (1..index).rev() {
            let a = places[at];
            let b = places[at + 1];
            (places[at], places[at + 1]) = select_unpredictable(b.0 < a.0, (b, a), (a, b));
        }
    }
    // Step 2: add up the jumps, so that each place has the slope just after it. The old cost is lowest at the
    // first place after which it no longer falls.
    let mut slope = -rise / 2.0;
    let mut falling = 0;
    for place in &mut places[..count] {
        slope += place.1;
        place.1 = slope;
        falling += usize::from(slope < 0.0);
    }
    let lowest = border.point(places[falling].0);

    // Step 3: go through the slopes from the least to the greatest. Each lane takes a stretch of them, and gets
    // a kink at each place that has some of that stretch. A lane that runs along the border keeps its one kink.
    rows.clear();
    rows.push(Row::at_point(lowest, cost));
    let mut slope = -cost * length;
    let mut next = 0;
    for index in leaning_order(2 * P, |lane| crosses(lane).then(|| border.span(lane) > 0.0)) {
        let width = 2.0 * border.span(index).abs();
        let mut count = 0;
        let mut left = cost;
        let mut last = f64::NAN;
        while left > 0.0 {
            let (along, top) = places[next];
            let mut mass = (top - slope) / width;
            // The place runs out of slopes before the lane does, so the lane goes on with the next place.
            if mass < left - LEAST_SHARE * cost {
                next += 1;
                if mass < LEAST_SHARE * cost {
                    continue;
                }
            } else {
                mass = left;
            }
            slope += mass * width;
            left -= mass;
            // Two kinks at one place are one.
            if along == last {
                rows[count - 1].mass[index / 2].as_mut_array()[index % 2] += mass;
                continue;
            }
            if count == rows.len() {
                rows.push(Row::at_point(rows[count - 1].at, 0.0));
            }
            let at = lane(&border.point(along), index);
            // The later rows repeat the value without mass, until the lane gets another kink.
            rows[count..]
                .iter_mut()
                .for_each(|row| row.at[index / 2].as_mut_array()[index % 2] = at);
            rows[count].mass[index / 2].as_mut_array()[index % 2] = mass;
            count += 1;
            last = along;
        }
    }
    pair_up(rows);
    // Both sides agree where the old cost is lowest, because a route can go straight on from there.
    old.cost_to(&lowest) - Kinks { base: 0.0, rows }.cost_to(&lowest)
}

/// The lanes that cross a border, from the one that leans most toward its start. `side` tells to which
/// side of a lane's orientation the border heads, unless it runs along it.
#[inline]
fn leaning_order(
    lanes: usize,
    side: impl Fn(usize) -> Option<bool> + Copy,
) -> impl Iterator<Item = usize> {
    // Lanes come by rising angle, so the side changes where they pass the border's own.
    let first = (0..lanes).find_map(side);
    let pivot = (0..lanes).find(|&lane| side(lane).is_some_and(|it| Some(it) != first));
    let pivot = pivot.unwrap_or(lanes);
    (0..pivot).rev().chain((pivot..lanes).rev()).filter(move |&lane| side(lane).is_some())
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;
    use crate::{Metric, mesh::domain::lanes::Basis};

    #[test]
    fn a_refracted_label_costs_as_much_as_the_best_place_on_the_border() {
        let rng = &mut fastrand::Rng::with_seed(5);
        let uneven = Metric::from_degrees([10.0, 40.0, 125.0]).unwrap();
        for metric in [Metric::L1, Metric::HEX, Metric::OCTILE, uneven].iter().cycle().take(2000) {
            let basis = Basis::<2>::new(metric);
            let [before, after] = [(); 2].map(|()| f64::from(rng.u8(1..8)) / 2.0);
            let mut point = || DVec2::new(rng.i8(-6..=6).into(), rng.i8(-6..=6).into());
            let a = point();
            let b = point();
            let beyond = point();
            let [a, b] = if (b - a).perp_dot(beyond - a) < 0.0 { [b, a] } else { [a, b] };
            let halves = [(); 2].map(|()| Row::at_point(basis.lanes(point()), before / 2.0));
            let old = Kinks { base: 3.0, rows: &halves };
            let border = Door::new(&[basis.lanes(a), basis.lanes(b)]);
            let mut rows = Vec::new();
            let base = refract(old, &border, after, &mut rows, &mut Scratch::default());

            let rest = [Row::at_point(basis.lanes(beyond), after)];
            let by = |along: f64| {
                let place = border.point(along);
                old.cost_to(&place) + Kinks { base: 0.0, rows: &rest }.cost_to(&place)
            };
            let mut low = 0.0;
            let mut high = 1.0;
            for _ in 0..100 {
                let thirds = [(2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0];
                (low, high) = if by(thirds[0]) < by(thirds[1]) {
                    (low, thirds[1])
                } else {
                    (thirds[0], high)
                };
            }
            let found = Kinks { base, rows: &rows }.cost_to(&basis.lanes(beyond));
            assert!((found - by(low)).abs() < 1e-7, "{metric}: {found}, not {}", by(low));
        }
    }
}
