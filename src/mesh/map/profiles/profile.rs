//! A door's *profile* tells which label is the shortest at each place on the door. It is a list of *windows*,
//! which are parts of the door that each belong to one label.
//!
//! Shortest paths do not cross, so windows keep their order from one door to the next. That lets one
//! pass with a stack carry a whole profile, as in section 5 of the paper. Merging the profiles that
//! meet on a door finds where they divide, as in section 6.

use smallvec::{SmallVec, smallvec};

use crate::mesh::{
    domain::{
        core::Label,
        lanes::{Basis, TieLanes, breaks_ties},
    },
    map::search::{
        door::{Door, zero_between},
        labels::{LabelId, Record},
        wavefront::tie_margin,
    },
};

/// A part of a door on which one label is the shortest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub(crate) span: [f64; 2],
    pub(crate) label: LabelId,
}

/// Windows from a door's start to its end, perhaps with gaps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Profile(SmallVec<[Window; 3]>);

impl Profile {
    pub(crate) fn whole(label: LabelId) -> Self {
        Self(smallvec![Window { span: [0.0, 1.0], label }])
    }

    pub(crate) fn windows(&self) -> &[Window] {
        &self.0
    }

    pub(crate) fn labels(&self) -> impl Iterator<Item = LabelId> {
        self.0.iter().map(|window| window.label)
    }

    pub(crate) fn relabel(&mut self, mut new: impl FnMut(LabelId) -> LabelId) {
        self.0.iter_mut().for_each(|window| window.label = new(window.label));
    }

    pub(crate) fn label_at(&self, along: f64) -> Option<LabelId> {
        self.within([along; 2]).first().map(|window| window.label)
    }

    /// The windows that reach in between two places.
    pub(crate) fn within(&self, [from, to]: [f64; 2]) -> &[Window] {
        let rest = &self.0[self.0.partition_point(|window| window.span[1] < from)..];
        &rest[..rest.partition_point(|window| window.span[0] <= to)]
    }

    /// Leaves a gap between two places.
    pub(crate) fn clear(&mut self, [from, to]: [f64; 2]) {
        let first = self.0.partition_point(|window| window.span[1] <= from);
        let after = self.0.partition_point(|window| window.span[0] < to);
        if first < after {
            let low = self.0[first];
            let high = self.0[after - 1];
            // The first and the last window that reach into the gap keep their parts outside it.
            let stubs = [
                Window { span: [low.span[0], from], ..low },
                Window { span: [to, high.span[1]], ..high },
            ];
            self.0.drain(first..after);
            self.0.insert_many(first, stubs.into_iter().filter(|stub| stub.span[0] < stub.span[1]));
        }
    }

    /// Adds a window at the end. An empty one is left out, and one that continues the last window joins it.
    #[inline]
    fn push(&mut self, span: [f64; 2], label: LabelId) {
        debug_assert!(
            span[0] >= span[1] || self.0.last().is_none_or(|last| last.span[1] <= span[0]),
            "windows must come in order"
        );
        match self.0.last_mut() {
            _ if span[0] >= span[1] => {}
            Some(last) if last.label == label && last.span[1] == span[0] => last.span[1] = span[1],
            _ => self.0.push(Window { span, label }),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + if self.0.spilled() { size_of_val(self.windows()) } else { 0 }
    }
}

/// Which of two labels gets a part of a door where they are equally short.
#[derive(Clone, Copy)]
pub(crate) enum Tie {
    First,
    /// The one that is shorter to this point in the lanes that break ties.
    Toward(TieLanes),
}

/// Makes profiles on one door.
#[derive(Clone, Copy)]
pub(crate) struct ProfileBuilder<'a, const P: usize> {
    pub(crate) basis: &'a Basis<P>,
    pub(crate) records: &'a [Record<P>],
    pub(crate) door: &'a Door<P>,
}

impl<const P: usize> ProfileBuilder<'_, P> {
    #[inline]
    fn label(&self, id: LabelId) -> &Label<P> {
        &self.records[id.index()].label
    }

    /// The profile that the windows of the door `source` make on this door. The two doors run in opposite
    /// directions. `travel` takes a label from that door to this one.
    pub(crate) fn carry<'w>(
        &self,
        source: &Door<P>,
        windows: impl DoubleEndedIterator<Item = &'w Window>,
        travel: impl Fn(Label<P>) -> Label<P>,
    ) -> Profile {
        let mut windows = windows.rev().peekable();
        // The labels that have a window so far: where it starts, the label's id, and the label on this door.
        let mut stack = SmallVec::<[(f64, LabelId, Label<P>); 4]>::new();
        'windows: while let Some(window) = windows.next() {
            if stack.is_empty() && windows.peek().is_none() {
                return Profile::whole(window.label);
            }
            // Routes that keep to their windows cannot cross. So this label's lead over an earlier label only
            // grows from this door's start to its end, and it overtakes that label at most once.
            let label = travel(source.narrow(self.label(window.label), window.span));
            let margin = tie_margin(self.basis, label.cost);
            let mut start = 0.0;
            while let Some((from, _, top)) = stack.last() {
                let leads = [*from, 1.0].map(|along| (along, self.door.lead(&label, top, along)));
                // The label does not lead even at the door's end, so it gets no window.
                if leads[1].1 <= margin {
                    continue 'windows;
                }
                // The top label still leads where its window starts, so the two divide that window.
                if leads[0].1 < -margin {
                    start = self.overtaking(&label, top, leads);
                    break;
                }
                // The new label is as short all over the top label's window, and takes it.
                stack.pop();
            }
            stack.push((start, window.label, label));
        }
        let mut profile = Profile(SmallVec::with_capacity(stack.len()));
        for (index, &(from, label, _)) in stack.iter().enumerate() {
            profile.push([from, stack.get(index + 1).map_or(1.0, |next| next.0)], label);
        }
        profile
    }

    /// The place where a label overtakes a rival. `around` has a place before it and a place after it, each
    /// with the label's lead there.
    #[inline]
    fn overtaking(&self, label: &Label<P>, rival: &Label<P>, mut around: [(f64, f64); 2]) -> f64 {
        // The lead is linear only between the kinks of both labels, so narrow `around` down to two neighbouring
        // kinks.
        for one in [label, rival] {
            for along in self.door.crossings(one) {
                if around[0].0 < along && along < around[1].0 {
                    let lead = self.door.lead(label, rival, along);
                    around[usize::from(lead > 0.0)] = (along, lead);
                }
            }
        }
        zero_between(around)
    }

    /// The profile of any labels, in O(m log m).
    pub(crate) fn of(&self, labels: &[LabelId], tie: Tie) -> Profile {
        if labels.is_empty() {
            return Profile::default();
        }
        // Any order gives the same lengths. Sorted along the door, the windows of two halves seldom
        // interleave, so merging them is quick.
        let place = |&id: &LabelId| (self.door.facing(self.label(id)), id);
        let mut placed: SmallVec<[_; 4]> = labels.iter().map(place).collect();
        placed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.of_placed(&placed, tie)
    }

    fn of_placed(&self, labels: &[(f64, LabelId)], tie: Tie) -> Profile {
        if let &[(_, label)] = labels {
            return Profile::whole(label);
        }
        let (first, second) = labels.split_at(labels.len() / 2);
        self.merge(self.of_placed(first, tie), self.of_placed(second, tie), tie)
    }

    /// The shorter of two profiles everywhere. Both must have the same gaps, or one be empty.
    pub(crate) fn merge(&self, first: Profile, second: Profile, tie: Tie) -> Profile {
        if first.0.is_empty() || second.0.is_empty() {
            return if first.0.is_empty() { second } else { first };
        }
        let mut merged = Profile(SmallVec::with_capacity(first.0.len().max(second.0.len())));
        let mut first = first.windows();
        let mut second = second.windows();
        while let ([a, after_a @ ..], [b, after_b @ ..]) = (first, second) {
            let span = [a.span[0].max(b.span[0]), a.span[1].min(b.span[1])];
            if span[0] < span[1] {
                self.share(span, [a.label, b.label], tie, &mut merged);
            }
            if a.span[1] <= b.span[1] { first = after_a } else { second = after_b }
        }
        merged
    }

    /// Gives each part of a span to the shorter of two labels.
    #[inline]
    fn share(&self, span: [f64; 2], ids: [LabelId; 2], tie: Tie, merged: &mut Profile) {
        let [first, second] = [self.label(ids[0]), self.label(ids[1])];
        let margin = tie_margin(self.basis, first.cost);
        let sample = |along| (along, self.door.lead(second, first, along));
        let ends = [sample(span[0]), sample(span[1])];
        // Over the span each label's length changes by at most the span's own length. So a lead
        // greater than that holds all along it, which settles most spans without finding kinks.
        let mean = ends[0].1.midpoint(ends[1].1);
        if mean.abs() > self.door.length() * (span[1] - span[0]) + margin {
            return merged.push(span, ids[usize::from(mean > 0.0)]);
        }
        let mut leads = SmallVec::<[(f64, f64); 10]>::from_slice(&ends);
        for label in [first, second] {
            for along in self.door.kinks(label, span) {
                leads.push(sample(along));
            }
        }
        let favours_second = matches!(tie, Tie::Toward(point)
            if breaks_ties(P) && second.tie_length_to(&point) < first.tie_length_to(&point));
        let first_wins = leads.iter().any(|&(_, lead)| lead < -margin);
        let second_wins = leads.iter().any(|&(_, lead)| lead > margin);
        // Unless each label wins somewhere, the span stays in one piece.
        if !(first_wins && second_wins) {
            return merged
                .push(span, ids[usize::from(second_wins || !first_wins && favours_second)]);
        }
        leads.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        // The lead is linear between two samples. So there the labels tie, or cross once, or one is shorter
        // throughout.
        for pair in leads.windows(2) {
            let [(from, before), (to, after)] = [pair[0], pair[1]];
            if before.abs().max(after.abs()) <= margin {
                merged.push([from, to], ids[usize::from(favours_second)]);
            } else if before.min(after) < -margin && before.max(after) > margin {
                let zero = zero_between([pair[0], pair[1]]);
                merged.push([from, zero], ids[usize::from(before > 0.0)]);
                merged.push([zero, to], ids[usize::from(after > 0.0)]);
            } else {
                merged.push([from, to], ids[usize::from(before + after > 0.0)]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Metric,
        mesh::map::search::examples::{label, record},
    };

    fn door(from: [f64; 2], to: [f64; 2]) -> Door<1> {
        Door::new(&[from, to].map(|[x, y]| label(x, y, 0.0).at))
    }

    fn windows(profile: &Profile) -> Vec<([f64; 2], u32)> {
        profile.windows().iter().map(|window| (window.span, window.label.0)).collect()
    }

    #[test]
    fn labels_divide_a_door_where_they_are_equally_long_and_keep_their_order_on_the_next() {
        // On y = 0, label 0 takes x and label 1 takes 4 + (8 - x), so they tie at x = 6. Label 2 never wins.
        let records =
            [label(0.0, 0.0, 0.0), label(8.0, 0.0, 4.0), label(4.0, 0.0, 5.0)].map(record);
        let basis = &Basis::new(&Metric::L1);
        let near = door([0.0, 0.0], [8.0, 0.0]);
        let builder = |door| ProfileBuilder { basis, records: &records, door };
        let profile = builder(&near).of(&[0, 1, 2].map(LabelId), Tie::First);
        assert_eq!(windows(&profile), [([0.0, 0.75], 0), ([0.75, 1.0], 1)]);

        let wide = door([8.0, 3.0], [0.0, 3.0]);
        let narrow = door([4.0, 3.0], [0.0, 3.0]);
        let carried = |far| builder(far).carry(&near, profile.windows().iter(), |label| label);
        assert_eq!(windows(&carried(&wide)), [([0.0, 0.25], 1), ([0.25, 1.0], 0)]);
        assert_eq!(windows(&carried(&narrow)), [([0.0, 1.0], 0)]);
    }

    #[test]
    fn a_gap_cuts_the_windows_at_its_ends_and_removes_those_between() {
        let mut profile = Profile::default();
        for (id, span) in (0..).zip([[0.0, 0.3], [0.3, 0.6], [0.6, 1.0]]) {
            profile.push(span, LabelId(id));
        }
        profile.clear([0.2, 0.7]);
        assert_eq!(windows(&profile), [([0.0, 0.2], 0), ([0.7, 1.0], 2)]);
        assert_eq!(profile.label_at(0.5), None);
        assert_eq!(profile.label_at(0.8), Some(LabelId(2)));
    }
}
