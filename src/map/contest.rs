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

/// `shortest` gives the best rival at a point, with its length there.
pub(super) fn wins_on_door<'a, const P: usize>(
    label: &Label<P>,
    ends: &[Lanes<P>; 2],
    margin: f64,
    shortest: impl Fn(&Lanes<P>) -> Option<(f64, &'a Label<P>)>,
) -> bool {
    let rival_at = |point: &Lanes<P>| {
        shortest(point)
            .filter(|&(length, _)| length <= label.length_to(point) + margin)
            .map(|(_, rival)| rival)
    };
    let Some(mut rival) = rival_at(&ends[0]).filter(|_| rival_at(&ends[1]).is_some()) else {
        return true;
    };
    let door = Door { start: ends[0], span: std::array::from_fn(|i| ends[1][i] - ends[0][i]) };
    let mut probe = 0.0;
    for _ in 0..MAX_LEAPS {
        // Twice the margin, so that rounding cannot bring the same rival back.
        let Some(next) = door.first_lead(label, rival, probe, 2.0 * margin) else { return false };
        let Some(next_rival) = rival_at(&door.point(next)) else { return true };
        (probe, rival) = (next, next_rival);
    }
    true
}

struct Door<const P: usize> {
    start: Lanes<P>,
    span: Lanes<P>,
}

impl<const P: usize> Door<P> {
    #[inline]
    fn point(&self, along: f64) -> Lanes<P> {
        std::array::from_fn(|i| self.start[i] + self.span[i] * f64x2::splat(along))
    }

    /// The first place after `from` where `label` is shorter than `rival` by `lead`.
    fn first_lead(&self, label: &Label<P>, rival: &Label<P>, from: f64, lead: f64) -> Option<f64> {
        /// Lanes clamped to the door's far end land this near it by rounding.
        const END: f64 = 1.0 - 1e-13;
        let mut kinks = SmallVec::<[f64; 16]>::new();
        for at in [&label.at, &rival.at] {
            for (i, &at) in at.iter().enumerate() {
                let along = ((at - self.start[i]) / self.span[i]).to_array();
                kinks.extend(
                    along.into_iter().filter(|&along| along > from + (1.0 - END) && along < END),
                );
            }
        }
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
