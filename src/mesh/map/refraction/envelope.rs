//! A door's *envelope* tells which label is the cheapest at each place on it. It serves a node that has too
//! many labels to compare each with all the others.
//!
//! The door is cut into *windows*, each owned by the label that is cheapest there. A new label is compared
//! only with the owners at a few places, because one owner is as cheap far beyond its own window.
//!
//! ```text
//!   cost  ╲   ╲       ╱   ╱
//!          ╲   ╲_new_╱   ╱          the owner under the new label covers the whole door,
//!           ╲_╱ ╲___╱ ╲_╱           so the label is dropped after one comparison
//!   door  ├──a──┼──b──┼──c──┤
//! ```
//!
//! Invariant: every owner's cost is that of a real route. So a window that has the wrong owner can keep a
//! needless label, but can never drop one that is needed.

use std::{collections::BTreeMap, ops::Bound};

use wide::f64x2;

use super::{
    kinks::{Kinks, NOISE, Places},
    labels::CostLabels,
};
use crate::mesh::map::search::{door::Door, labels::LabelId};

/// Shares of the margin for ties. A rival covers a label until the label leads by the whole margin. The
/// label wins with a little less and claims with less again, so rounding cannot make the three disagree.
const WINNING_LEAD: f64 = 0.75;
const CLAIMING_LEAD: f64 = 0.5;

/// Each window's owner, by the bits of the place where the window starts. Those sort as the places do.
#[derive(Default)]
pub(super) struct Envelope(BTreeMap<u64, LabelId>);

/// A label's cost along a door.
pub(super) struct Curve<'a, const P: usize> {
    kinks: Kinks<'a, P>,
    door: &'a Door<P>,
    /// The places where the cost bends, in no order, and then the door's ends.
    bends: Places<f64>,
}

impl<'a, const P: usize> Curve<'a, P> {
    pub(super) fn new(kinks: Kinks<'a, P>, door: &'a Door<P>) -> Self {
        let mut bends = Places::new();
        add_bends(kinks, door, [0.0, 1.0], &mut bends);
        bends.push(0.0);
        bends.push(1.0);
        Self { kinks, door, bends }
    }

    /// A place where the label is cheaper than all of its rivals, if it has one. `rivals` gives those
    /// that may be the cheapest at a place.
    pub(super) fn winning_place<'b, R: Iterator<Item = Kinks<'b, P>>>(
        &self,
        rivals: impl Fn(f64) -> R,
        margin: f64,
    ) -> Option<f64> {
        // The rival that beats the label at a place, and by how much.
        let beater = |along: f64| {
            let point = self.door.point(along);
            let cost = self.kinks.cost_to(&point);
            let gaps = rivals(along).map(|rival| (rival, cost - rival.cost_to(&point)));
            gaps.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|it| it.1 >= -WINNING_LEAD * margin)
        };
        // A label nearly always wins at a bend, or right beside the bend where it loses by least.
        let mut least_gap = f64::INFINITY;
        let mut closest_place = 0.0;
        let mut closest_rival = self.kinks;
        for &along in &self.bends {
            let Some((rival, gap)) = beater(along) else { return Some(along) };
            if gap < least_gap {
                least_gap = gap;
                closest_place = along;
                closest_rival = rival;
            }
        }
        // The rival is convex, so it covers the whole door if it covers every bend.
        let covers = |&along: &f64| {
            let point = self.door.point(along);
            closest_rival.cost_to(&point) <= self.kinks.cost_to(&point) + margin
        };
        if self.bends.iter().all(covers) {
            return None;
        }
        // Walk from that bend toward each end of the door. Leap to where the current rival stops covering the
        // label, and go on with the rival that beats the label there, until none does.
        [0.0, 1.0].into_iter().find_map(|end| {
            let mut along = closest_place;
            let mut rival = closest_rival;
            loop {
                let reach = first_above(rival, self.kinks, self.door, margin, [along, end])?;
                match beater(reach) {
                    Some((next, _)) if reach != along => rival = next,
                    _ => return Some(reach),
                }
                along = reach;
            }
        })
    }
}

/// Adds the places between two others where a label's cost bends, in no order and each once.
#[inline(always)]
fn add_bends<const P: usize>(
    kinks: Kinks<P>,
    door: &Door<P>,
    between: [f64; 2],
    bends: &mut Places<f64>,
) {
    for row in kinks.rows {
        row.for_each_crossing(door, between, |along, is_bend| {
            if is_bend && bends.iter().all(|other| (other - along).abs() > NOISE) {
                bends.push(along);
            }
        });
    }
}

/// The first place on the way from one to another where `upper` costs over `slack` more than `lower`.
fn first_above<const P: usize>(
    upper: Kinks<P>,
    lower: Kinks<P>,
    door: &Door<P>,
    slack: f64,
    [from, to]: [f64; 2],
) -> Option<f64> {
    let excess =
        |along| (upper.costs_on(door, along) - lower.costs_on(door, along) - slack).to_array();
    let [first, last] = excess(f64x2::from_array([from, to]));
    if first > 0.0 {
        return Some(from);
    }
    let mut bends = Places::new();
    for kinks in [lower, upper] {
        add_bends(kinks, door, [from.min(to), from.max(to)], &mut bends);
    }
    // The excess is linear from the first bend that is above back to the bend before it.
    let is_before = |a: f64, b: f64| (b - a) * (to - from) > 0.0;
    // The bends are in no order. Find the first one that is above, and then the last one before it.
    let mut above = (to, last);
    let mut others = Places::new();
    for pair in bends.chunks(2).map(|pair| [pair[0], pair[pair.len() - 1]]) {
        for found in pair.into_iter().zip(excess(f64x2::from_array(pair))) {
            if found.1 <= 0.0 {
                others.push(found);
            } else if is_before(found.0, above.0) {
                above = found;
            }
        }
    }
    if above.1 <= 0.0 {
        return None;
    }
    let mut below = (from, first);
    for found in others {
        if is_before(below.0, found.0) && is_before(found.0, above.0) {
            below = found;
        }
    }
    let place = below.0 + (above.0 - below.0) * below.1 / (below.1 - above.1);
    Some(place.clamp(from.min(to), from.max(to)))
}

impl Envelope {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(super) fn owner(&self, along: f64) -> Option<LabelId> {
        self.0.range(..=along.to_bits()).next_back().map(|(_, &owner)| owner)
    }

    /// Gives a label the stretch round `place` on which it is cheaper than the owners. `windows` counts
    /// each label's windows, by its id.
    pub(super) fn claim<const P: usize>(
        &mut self,
        id: LabelId,
        place: f64,
        door: &Door<P>,
        labels: &CostLabels<P>,
        margin: f64,
        windows: &mut [u32],
    ) {
        let kinks = |id| labels.kinks(labels.get(id));
        let end_of_lead =
            |owner, way| first_above(kinks(id), kinks(owner), door, -CLAIMING_LEAD * margin, way);
        let window = |(&start, &owner): (&u64, &LabelId)| (f64::from_bits(start), owner);
        // Go through the windows toward the door's start, and then toward its end, until the label's lead ends.
        // `None` means that the lead lasts to that end of the door.
        let mut from = place;
        let low = self.0.range(..=place.to_bits()).rev().map(window).find_map(|(start, owner)| {
            end_of_lead(owner, [std::mem::replace(&mut from, start), start])
        });
        let high = self.owner(place).and_then(|owner| {
            let mut current = (place, owner);
            let later = self.0.range((Bound::Excluded(place.to_bits()), Bound::Unbounded));
            later.map(window).chain([(1.0, LabelId::NONE)]).find_map(|next| {
                let (start, owner) = std::mem::replace(&mut current, next);
                end_of_lead(owner, [start, next.0])
            })
        });
        let low = low.unwrap_or(0.0);
        if high == Some(low) {
            return;
        }
        // The windows that start within the claim go. The owner at the claim's end keeps what lies beyond it.
        let rest = high.and_then(|high| Some((high, self.owner(high)?)));
        let taken = low.to_bits()..=high.unwrap_or(1.0).to_bits();
        self.0.extract_if(taken, |_, _| true).for_each(|(_, owner)| windows[owner.index()] -= 1);
        for (start, owner) in [(low, id)].into_iter().chain(rest) {
            self.0.insert(start.to_bits(), owner);
            windows[owner.index()] += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::map::refraction::kinks::examples::{door, rows};

    #[test]
    fn one_cost_first_passes_another_where_their_lines_cross_from_either_side() {
        // 3|x - 4| is below the constant 6 from x = 2 to x = 6.
        let steep = Kinks { base: 0.0, rows: &rows(4.0, 3.0) };
        let flat = Kinks { base: 6.0, rows: &rows(0.0, 0.0) };
        assert_eq!(first_above(flat, steep, &door(), 0.0, [0.0, 1.0]), Some(0.25));
        assert_eq!(first_above(flat, steep, &door(), 0.0, [1.0, 0.0]), Some(0.75));
        assert_eq!(first_above(flat, steep, &door(), 3.0, [0.0, 1.0]), Some(0.375));
        assert_eq!(first_above(flat, steep, &door(), 7.0, [0.0, 1.0]), None);
    }
}
