//! Whether a label is the shortest anywhere on its door. A label that is not can be dropped, because every path
//! that goes on from it crosses that door.
//!
//! Along a door every label's length is piecewise linear. A probe moves from one end to the other.
//! Wherever it stands it meets the best rival, and leaps to where that rival first loses.

use std::borrow::Borrow;

use smallvec::SmallVec;

use super::door::{Door, zero_between};
use crate::mesh::domain::{
    core::Label,
    lanes::{Basis, Lanes},
};

/// Rounding in a sum grows with the sum, so the margin for a tie does too.
const RELATIVE_MARGIN: f64 = 1.0 / (1u64 << 46) as f64;

/// Two lengths of about this size count as equal if they differ by less than the result.
#[inline]
pub(crate) fn tie_margin<const P: usize>(basis: &Basis<P>, length: f64) -> f64 {
    basis.tie_margin + length * RELATIVE_MARGIN
}

/// Each leap passes a rival for good, and usually half of the rivals that are left. After this many leaps the
/// label is kept, which costs time but never correctness.
const MAX_LEAPS: usize = 64;

/// Whether a label beats all rivals by `margin` somewhere between `ends`. `rival_at` gives the best rival at a
/// point, or `None` if the label beats them all there.
#[inline]
pub(super) fn wins_on_door<const P: usize, R: Borrow<Label<P>>>(
    label: &Label<P>,
    ends: &[Lanes<P>; 2],
    margin: f64,
    rival_at: impl Fn(&Lanes<P>) -> Option<R>,
) -> bool {
    // A label that wins at either end of the door needs no probe.
    let Some(mut rival) = rival_at(&ends[0]).filter(|_| rival_at(&ends[1]).is_some()) else {
        return true;
    };
    let door = Door::new(ends);
    let mut probe = 0.0;
    for _ in 0..MAX_LEAPS {
        // Twice the margin, so that rounding cannot bring the same rival back.
        let Some(next) = first_lead(&door, [label, rival.borrow()], probe, 2.0 * margin) else {
            return false;
        };
        let Some(next_rival) = rival_at(&door.point(next)) else { return true };
        probe = next;
        rival = next_rival;
    }
    true
}

/// A quick test for a crowded node, where a label that wins at all mostly wins at a *kink*: a place where its
/// length along the door bends. `false` proves nothing.
pub(super) fn wins_at_a_kink<const P: usize, R>(
    label: &Label<P>,
    ends: &[Lanes<P>; 2],
    rival_at: impl Fn(&Lanes<P>) -> Option<R>,
) -> bool {
    let door = Door::new(ends);
    door.kinks(label, [0.0, 1.0]).any(|along| rival_at(&door.point(along)).is_none())
}

/// The first place after `from` where `label` is shorter than `rival` by `lead`.
fn first_lead<const P: usize>(
    door: &Door<P>,
    [label, rival]: [&Label<P>; 2],
    from: f64,
    lead: f64,
) -> Option<f64> {
    let mut kinks = SmallVec::<[f64; 16]>::new();
    let rest = [from, 1.0];
    door.kinks(label, rest).chain(door.kinks(rival, rest)).for_each(|along| kinks.push(along));
    kinks.sort_unstable_by(f64::total_cmp);
    // Both lengths are linear between two kinks, so the lead is reached between the last kink that lacks some
    // of it and the first that does not.
    let lack = |along: f64| lead - door.lead(label, rival, along);
    let mut last = from;
    for &along in kinks.iter().chain(&[1.0]) {
        let here = lack(along);
        if here < 0.0 {
            return Some(zero_between([(last, lack(last).max(0.0)), (along, here)]));
        }
        last = along;
    }
    None
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;
    use crate::Metric;

    /// Under L1 a label at (x, y) has the length `cost + |x - p.x| + |y - p.y|` to a point p.
    fn label(x: f64, y: f64, cost: f64) -> Label<1> {
        Label { cost, ..Label::start(&Basis::new(&Metric::L1), DVec2::new(x, y)) }
    }

    #[test]
    fn a_label_that_loses_at_both_ends_of_a_door_may_win_between_two_rivals() {
        // The door runs from x = 0 to x = 10 with a rival on each end, so the best rival takes 5 to its middle.
        let rivals = [label(0.0, 0.0, 0.0), label(10.0, 0.0, 0.0)];
        let wins = |own: Label<1>| {
            let rival_at = |point: &Lanes<1>| {
                rivals.iter().find(|rival| rival.length_to(point) < own.length_to(point) + 1e-6)
            };
            wins_on_door(&own, &rivals.map(|rival| rival.at), 1e-6, rival_at)
        };
        assert!(wins(label(5.0, 0.0, 4.9)));
        assert!(!wins(label(5.0, 0.0, 5.0)));
        assert!(wins(label(3.0, 1.0, 1.9)));
        assert!(!wins(label(3.0, 1.0, 2.1)));
    }
}
