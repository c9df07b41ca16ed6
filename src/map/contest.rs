//! Whether a label is the shortest anywhere on its door.
//!
//! Along a door every label's length is piecewise linear. A probe moves from one end to the other.
//! Wherever it stands it meets the best rival, and leaps to where that rival first loses.

use smallvec::SmallVec;
use wide::f64x2;

use crate::domain::{core::Label, lanes::Lanes};

/// Each leap passes a rival for good, and usually half of all that are left. Past this many the
/// label is kept, which costs time but never correctness.
const MAX_LEAPS: usize = 64;

/// `rival_at` gives the best rival at a point, unless the label beats it by the margin.
#[inline]
pub(super) fn wins_on_door<'a, const P: usize>(
    label: &Label<P>,
    ends: &[Lanes<P>; 2],
    margin: f64,
    rival_at: impl Fn(&Lanes<P>) -> Option<&'a Label<P>>,
) -> bool {
    let (Some(mut rival), Some(_)) = (rival_at(&ends[0]), rival_at(&ends[1])) else { return true };
    let door = Door::new(ends);
    let mut probe = 0.0;
    for _ in 0..MAX_LEAPS {
        // Twice the margin, so that rounding cannot bring the same rival back.
        let Some(next) = door.first_lead(label, rival, probe, 2.0 * margin) else { return false };
        let Some(next_rival) = rival_at(&door.point(next)) else { return true };
        (probe, rival) = (next, next_rival);
    }
    true
}

/// A quick way to say yes among many rivals, where a label that wins at all mostly wins straight ahead.
pub(super) fn wins_at_a_kink<'a, const P: usize>(
    label: &Label<P>,
    ends: &[Lanes<P>; 2],
    rival_at: impl Fn(&Lanes<P>) -> Option<&'a Label<P>>,
) -> bool {
    let door = Door::new(ends);
    door.kinks(label, 0.0).any(|along| rival_at(&door.point(along)).is_none())
}

struct Door<const P: usize> {
    start: Lanes<P>,
    span: Lanes<P>,
}

impl<const P: usize> Door<P> {
    #[inline]
    fn new(ends: &[Lanes<P>; 2]) -> Self {
        Self { start: ends[0], span: std::array::from_fn(|i| ends[1][i] - ends[0][i]) }
    }

    /// Where a label's length bends, between `from` and the door's end.
    #[inline]
    fn kinks(&self, label: &Label<P>, from: f64) -> impl Iterator<Item = f64> {
        /// Lanes clamped to an end of the door land this near it by rounding.
        const NOISE: f64 = 1e-13;
        let all = (0..P).flat_map(|i| ((label.at[i] - self.start[i]) / self.span[i]).to_array());
        all.filter(move |&along| along > from + NOISE && along < 1.0 - NOISE)
    }

    #[inline]
    fn point(&self, along: f64) -> Lanes<P> {
        std::array::from_fn(|i| self.start[i] + self.span[i] * f64x2::splat(along))
    }

    /// The first place after `from` where `label` is shorter than `rival` by `lead`.
    fn first_lead(&self, label: &Label<P>, rival: &Label<P>, from: f64, lead: f64) -> Option<f64> {
        let mut kinks = SmallVec::<[f64; 16]>::new();
        self.kinks(label, from).chain(self.kinks(rival, from)).for_each(|along| kinks.push(along));
        kinks.sort_unstable_by(f64::total_cmp);
        let lack = |along: f64| {
            let point = self.point(along);
            label.length_to(&point) + lead - rival.length_to(&point)
        };
        let mut last = from;
        for &along in kinks.iter().chain(&[1.0]) {
            let here = lack(along);
            if here < 0.0 {
                let before = lack(last).max(0.0);
                return Some(last + (along - last) * before / (before - here));
            }
            last = along;
        }
        None
    }
}
