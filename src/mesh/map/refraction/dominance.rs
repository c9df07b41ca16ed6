//! Whether a label with [kinks](super::kinks) is the cheapest anywhere on its door. A label that is not can be
//! dropped. A *bend* is a place on the door where the slope of the label's cost changes.
//!
//! Between two of its own bends a label's cost is linear, and every rival's is convex. So a rival that is
//! as cheap at all its bends is as cheap all along the door. That settles most labels, with few branches.

use wide::f64x2;

use super::kinks::{Kinks, Places};
use crate::mesh::{domain::lanes::Packed, map::search::door::Door};

/// A piece that several rivals share is halved at most this often. Past that the label is kept, which
/// costs time but never correctness.
const MAX_HALVINGS: u32 = 4;

/// A label's cost at the ends of a door, and wherever it bends between them.
#[derive(Default)]
pub(super) struct BendCosts {
    /// In no order, and some more than once. Only the first `count` pairs are in use.
    places: Vec<f64>,
    pairs: Vec<Pair>,
    count: usize,
}

/// Two places, which fill a vector register.
#[derive(Clone, Copy, Default)]
struct Pair {
    along: f64x2,
    cost: f64x2,
    /// The least of any rival so far.
    rival_cost: f64x2,
}

fn least(pair: f64x2) -> f64 {
    let [a, b] = pair.to_array();
    if a < b { a } else { b }
}

impl BendCosts {
    /// Starts on a label, and returns its lowest cost.
    #[inline(always)]
    pub(super) fn measure<const P: usize>(&mut self, label: Kinks<P>, door: &Door<P>) -> f64 {
        let room = 2 * P * label.rows.len() + 4;
        if self.places.len() < room {
            self.places = vec![0.0; room];
            self.pairs = vec![Pair::default(); room / 2];
        }
        let places = &mut self.places[..room];
        let mut count = 2;
        // The door's ends come first. The fourth place pads the second pair if the label has no bend.
        places[0] = 0.0;
        places[1] = 1.0;
        places[3] = 0.0;
        for row in label.rows.as_chunks::<2>().0.as_flattened() {
            row.for_each_crossing(door, [0.0, 1.0], |along, is_bend| {
                // Every crossing is written, and the next overwrites it unless it is a bend. That needs no
                // branch.
                places[count] = along;
                count += usize::from(is_bend);
            });
        }
        // The door's start pads the last pair. There are always two pairs or more, so that the loops over them
        // nearly always run twice, which the processor predicts.
        places[count] = 0.0;
        places[count + 1] = 0.0;
        self.count = count.div_ceil(2).max(2);
        let mut lowest = f64x2::splat(f64::MAX);
        for (pair, &along) in self.pairs[..self.count].iter_mut().zip(places.as_chunks().0) {
            let along = f64x2::from_array(along);
            *pair = Pair {
                along,
                cost: label.costs_on(door, along),
                rival_cost: f64x2::splat(f64::MAX),
            };
            lowest = lowest.lesser(pair.cost);
        }
        least(lowest)
    }

    /// Makes the label dearer everywhere.
    pub(super) fn raise(&mut self, by: f64) {
        self.pairs[..self.count].iter_mut().for_each(|pair| pair.cost += by);
    }

    /// Compares the label with a rival. Returns the least and the greatest amount by which the label is cheaper
    /// at its own bends.
    #[inline(always)]
    pub(super) fn meet<const P: usize>(&mut self, rival: Kinks<P>, door: &Door<P>) -> [f64; 2] {
        let mut low = f64x2::splat(f64::MAX);
        let mut high = f64x2::splat(f64::MIN);
        for pair in &mut self.pairs[..self.count] {
            let cost = rival.costs_on(door, pair.along);
            pair.rival_cost = pair.rival_cost.lesser(cost);
            low = low.lesser(cost - pair.cost);
            high = high.greater(cost - pair.cost);
        }
        [least(low), -least(-high)]
    }

    /// Whether the label may beat all of its rivals somewhere. They must all have been met.
    #[inline(always)]
    pub(super) fn may_win<'a, const P: usize>(
        &self,
        door: &Door<P>,
        rivals: impl Iterator<Item = Kinks<'a, P>> + Clone,
        margin: f64,
    ) -> bool {
        let losses = self.pairs[..self.count].iter().map(|pair| pair.cost - pair.rival_cost);
        least(losses.fold(f64x2::splat(f64::MAX), Packed::lesser)) < -margin
            || !self.is_shared_out(door, &rivals, margin)
    }

    /// Whether several rivals together are as cheap on each piece between two bends.
    #[inline(never)]
    fn is_shared_out<'a, const P: usize>(
        &self,
        door: &Door<P>,
        rivals: &(impl Iterator<Item = Kinks<'a, P>> + Clone),
        margin: f64,
    ) -> bool {
        let bend = |pair: &Pair| {
            [0, 1].map(|i| (pair.along.as_array()[i], pair.cost.as_array()[i] + margin))
        };
        let mut bends: Places<_> = self.pairs[..self.count].iter().flat_map(bend).collect();
        bends.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut pieces = bends.array_windows().filter(|[from, to]| from.0 < to.0);
        pieces.all(|&piece| is_shared(piece, door, rivals, MAX_HALVINGS))
    }

    /// The least sum of the label and another at the label's bends.
    #[inline(always)]
    pub(super) fn least_with<const P: usize>(&self, other: Kinks<P>, door: &Door<P>) -> f64 {
        let sums =
            self.pairs[..self.count].iter().map(|it| it.cost + other.costs_on(door, it.along));
        least(sums.fold(f64x2::splat(f64::MAX), Packed::lesser))
    }
}

/// Whether at every place between `from` and `to` some rival is as cheap as the label. Each of the two is a
/// place with the label's cost there, and that cost is linear between them.
fn is_shared<'a, const P: usize>(
    [from, to]: [(f64, f64); 2],
    door: &Door<P>,
    rivals: &(impl Iterator<Item = Kinks<'a, P>> + Clone),
    halvings: u32,
) -> bool {
    // A rival's cost is convex, so it is nowhere above its chord. A rival that is cheaper at one end therefore
    // stays cheaper at least until its chord crosses the label's line. `reach` has the farthest such crossing
    // from each end, as a share of the piece.
    let ends = f64x2::from_array([from.0, to.0]);
    let mut reach = [f64::MIN, f64::MAX];
    for rival in rivals.clone() {
        let above = (rival.costs_on(door, ends) - f64x2::from_array([from.1, to.1])).to_array();
        let share = above[0] / (above[0] - above[1]);
        match above.map(|above| above <= 0.0) {
            [true, true] => return true,
            [true, false] => reach[0] = reach[0].max(share),
            [false, true] => reach[1] = reach[1].min(share),
            [false, false] => {}
        }
    }
    if reach[0] >= reach[1] {
        return true;
    }
    // The chords leave a gap. Split the piece in the middle of the gap, where shorter chords fit better.
    let share = reach[0].midpoint(reach[1]);
    let middle = (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share);
    let are_ends_matched = reach[0] >= 0.0 && reach[1] <= 1.0;
    are_ends_matched
        && halvings > 0
        && is_shared([from, middle], door, rivals, halvings - 1)
        && is_shared([middle, to], door, rivals, halvings - 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::map::refraction::kinks::examples::{door, rows};

    #[test]
    fn two_rivals_together_beat_a_label_that_neither_beats_alone() {
        // The rivals cost 2x and 2(8 - x), so the better one costs 8 in the middle. The label costs base + x.
        let door = door();
        let rivals = [rows(0.0, 2.0), rows(8.0, 2.0)];
        let rivals = rivals.iter().map(|rows| Kinks { base: 0.0, rows });
        let may_win = |base| {
            let mut costs = BendCosts::default();
            assert_eq!(costs.measure(Kinks { base, rows: &rows(0.0, 1.0) }, &door), base);
            let leads: Vec<_> = rivals.clone().map(|rival| costs.meet(rival, &door)).collect();
            assert_eq!(leads, [[-base, 8.0 - base], [-8.0 - base, 16.0 - base]]);
            costs.may_win(&door, rivals.clone(), 1e-6)
        };
        assert!(may_win(3.5));
        assert!(!may_win(4.5));
    }
}
