//! Finds the shortest label to a point at a node that has too many labels to try each. The labels are kept in a
//! few k-d trees, which split them by their lane values.
//!
//! Trees double in size and merge like the digits of a binary counter, so adding a label costs
//! O(log² m) amortised. Finding the shortest to a point takes about log m steps.

use smallvec::SmallVec;
use wide::f64x2;

use super::record::{LabelId, Record};
use crate::mesh::domain::lanes::{Lanes, Packed, lane, sum};

/// A node with more labels than this keeps them in a [`LabelTree`].
pub(crate) const CROWDED: usize = 32;

/// Labels in a leaf.
const LEAF: usize = 8;

/// The labels that a tree's ids name.
pub(crate) trait Store<const P: usize> {
    fn length(&self, id: LabelId, point: &Lanes<P>) -> f64;
    /// The cost and the lanes of a plain label that is nowhere longer than this one.
    fn lower_bound(&self, id: LabelId) -> (f64, Lanes<P>);
}

impl<const P: usize> Store<P> for [Record<P>] {
    #[inline(always)]
    fn length(&self, id: LabelId, point: &Lanes<P>) -> f64 {
        self[id.index()].label.length_to(point)
    }

    #[inline(always)]
    fn lower_bound(&self, id: LabelId) -> (f64, Lanes<P>) {
        let label = &self[id.index()].label;
        (label.cost, label.at)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct LabelTree<const P: usize> {
    /// The members of each tree in turn, then fewer than a leaf's worth that are in none.
    members: Vec<LabelId>,
    /// Largest first. Each is a complete tree in heap order, with its root at index 0.
    trees: Vec<Vec<LowestPlanes<P>>>,
}

/// A lower bound on the lengths of some labels.
///
/// Over the plane, a label's length is shaped like an upturned pyramid: it is flat in each of the 2c sectors
/// between the metric's c orientations, and nowhere below any of those planes. The planes of one sector are
/// parallel for all labels, so the lowest is below them all. This holds the lowest plane's height at the
/// origin: first for the sectors of [`slopes`], then for those opposite.
#[derive(Clone, Copy, Debug)]
struct LowestPlanes<const P: usize>([Lanes<P>; 2]);

/// For each sector of a half turn, how far its planes rise from the origin to a point. From one
/// sector to the next, one more lane counts against it.
#[inline]
fn slopes<const P: usize>(point: &Lanes<P>) -> Lanes<P> {
    let mut rise = sum::<f64x2, P>(|i| point[i]);
    std::array::from_fn(|i| {
        let [first, second] = point[i].to_array();
        let before = rise;
        rise -= 2.0 * (first + second);
        f64x2::from_array([before, before - 2.0 * first])
    })
}

impl<const P: usize> LowestPlanes<P> {
    const EMPTY: Self = Self([[f64x2::INFINITY; P]; 2]);

    fn under(members: &[LabelId], store: &(impl Store<P> + ?Sized)) -> Self {
        members.iter().map(|&id| store.lower_bound(id)).fold(Self::EMPTY, |planes, (cost, at)| {
            let cost = f64x2::splat(cost);
            let slopes = slopes(&at);
            planes.with(&Self([slopes.map(|rise| cost - rise), slopes.map(|rise| cost + rise)]))
        })
    }

    #[inline]
    fn with(self, other: &Self) -> Self {
        let lowest =
            |half: usize| std::array::from_fn(|i| self.0[half][i].lesser(other.0[half][i]));
        Self([lowest(0), lowest(1)])
    }

    /// A lower bound on each label's length to the point that has these [`slopes`].
    #[inline]
    fn least_length(&self, slopes: &Lanes<P>) -> f64 {
        let planes = (0..P).map(|i| (self.0[0][i] + slopes[i]).greater(self.0[1][i] - slopes[i]));
        let [a, b] = planes.fold(f64x2::NEG_INFINITY, Packed::greater).to_array();
        a.max(b)
    }
}

impl<const P: usize> LabelTree<P> {
    /// Any order gives right answers. Labels in their order along doors make good trees as they are,
    /// in linear time, so only sites are arranged.
    pub(crate) fn new(members: Vec<LabelId>, records: &[Record<P>]) -> Self {
        let is_site = |id: &&LabelId| records[id.index()].arrival.parent == LabelId::NONE;
        let is_scattered = members.iter().filter(is_site).count() > LEAF;
        Self::of(members, records, is_scattered)
    }

    /// A tree of any store's labels. Unless they are scattered, they stay in their order.
    pub(crate) fn of(
        mut members: Vec<LabelId>,
        store: &(impl Store<P> + ?Sized),
        is_scattered: bool,
    ) -> Self {
        let mut trees = Vec::new();
        let mut rest = &mut members[..];
        while rest.len() >= LEAF {
            // Each tree takes the greatest power of two that is left: 27 labels make trees of 16 and 8, and 3
            // stay outside.
            let first;
            (first, rest) = rest.split_at_mut(1 << rest.len().ilog2());
            if is_scattered {
                arrange(first, store);
            }
            trees.push(tree(first, store));
        }
        Self { members, trees }
    }

    pub(crate) fn members(&self) -> &[LabelId] {
        &self.members
    }

    pub(crate) fn add(&mut self, id: LabelId, records: &[Record<P>]) {
        self.members.push(id);
        let count = self.members.len();
        if !count.is_multiple_of(LEAF) {
            return;
        }
        // As in adding one to a binary number, the new leaf merges with one tree for each carry.
        let merged = (count / LEAF).trailing_zeros();
        self.trees.truncate(self.trees.len() - merged as usize);
        let newest = &mut self.members[count - (LEAF << merged)..];
        arrange(newest, records);
        self.trees.push(tree(newest, records));
    }

    /// The shortest label to a point of those that `admits` lets in, if it is shorter than `limit`.
    pub(crate) fn shortest(
        &self,
        store: &(impl Store<P> + ?Sized),
        point: &Lanes<P>,
        limit: f64,
        admits: impl Fn(LabelId) -> bool,
    ) -> LabelId {
        let may_hold = |members: &[LabelId]| match *members {
            [only] => admits(only),
            _ => true,
        };
        self.search(store, point, limit, may_hold)
    }

    /// [`Self::shortest`] for a caller that meets the routes of the labels that it does not admit at another
    /// node. If such a label is the shortest here, only an admitted label that ties with it is returned.
    /// `margin` tells how near to a length another must be to tie.
    #[inline]
    pub(crate) fn shortest_unless_elsewhere(
        &self,
        store: &(impl Store<P> + ?Sized),
        point: &Lanes<P>,
        limit: f64,
        admits: impl Fn(LabelId) -> bool,
        margin: impl Fn(f64) -> f64,
    ) -> LabelId {
        let id = self.shortest(store, point, limit, |_| true);
        if id == LabelId::NONE || admits(id) {
            return id;
        }
        // Only a label that ties with the shortest is of use. That limit keeps this second search short.
        let length = store.length(id, point);
        self.shortest(store, point, length + margin(length), admits)
    }

    /// [`Self::shortest`] among the labels from one id to another. The members must be in order.
    pub(crate) fn shortest_within(
        &self,
        records: &[Record<P>],
        point: &Lanes<P>,
        limit: f64,
        [first, last]: [LabelId; 2],
    ) -> LabelId {
        let may_hold =
            |members: &[LabelId]| members[0] <= last && first <= members[members.len() - 1];
        self.search(records, point, limit, may_hold)
    }

    /// `may_hold` tells whether a subtree's labels, or a single one, may include the answer.
    fn search(
        &self,
        store: &(impl Store<P> + ?Sized),
        point: &Lanes<P>,
        limit: f64,
        may_hold: impl Fn(&[LabelId]) -> bool,
    ) -> LabelId {
        let slopes = slopes(point);
        let mut search =
            TreeSearch { store, point, slopes, may_hold, best: (limit, LabelId::NONE) };
        let mut rest = &self.members[..];
        let mut trees = SmallVec::<[_; 16]>::new();
        for tree in &self.trees {
            let members;
            (members, rest) = rest.split_at(tree.len().div_ceil(2) * LEAF);
            trees.push((tree[0].least_length(&slopes), tree, members));
        }
        // The tree with the lowest bound mostly holds the answer, which then rules out all other trees.
        trees.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (least, tree, members) in trees {
            search.descend(tree, 0, members, least);
        }
        search.scan(rest);
        search.best.1
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.members[..])
            + self.trees.iter().map(|tree| size_of_val(&tree[..])).sum::<usize>()
    }
}

/// The bounds of a tree over some labels, in heap order. The labels keep their order, and their number must be
/// a power of two.
fn tree<const P: usize>(
    members: &[LabelId],
    store: &(impl Store<P> + ?Sized),
) -> Vec<LowestPlanes<P>> {
    debug_assert!(members.len().is_power_of_two() && members.len() >= LEAF);
    let forks = members.len() / LEAF - 1;
    let leaves = members.chunks(LEAF).map(|leaf| LowestPlanes::under(leaf, store));
    let mut tree: Vec<_> = std::iter::repeat_n(LowestPlanes::EMPTY, forks).chain(leaves).collect();
    for index in (0..forks).rev() {
        tree[index] = tree[2 * index + 1].with(&tree[2 * index + 2]);
    }
    tree
}

/// Halves some labels in their widest lane, and so on down to the leaves.
fn arrange<const P: usize>(members: &mut [LabelId], store: &(impl Store<P> + ?Sized)) {
    if members.len() == LEAF {
        return;
    }
    let mut low = [f64x2::INFINITY; P];
    let mut high = [f64x2::NEG_INFINITY; P];
    for at in members.iter().map(|&id| store.lower_bound(id).1) {
        for i in 0..P {
            low[i] = low[i].lesser(at[i]);
            high[i] = high[i].greater(at[i]);
        }
    }
    let width = |&j: &usize| lane(&high, j) - lane(&low, j);
    let widest = (0..2 * P).max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
    let value = |id: &LabelId| lane(&store.lower_bound(*id).1, widest);
    let half = members.len() / 2;
    members.select_nth_unstable_by(half, |a, b| value(a).total_cmp(&value(b)).then(a.cmp(b)));
    let (low, high) = members.split_at_mut(half);
    arrange(low, store);
    arrange(high, store);
}

struct TreeSearch<'a, const P: usize, S: ?Sized, F> {
    may_hold: F,
    store: &'a S,
    point: &'a Lanes<P>,
    slopes: Lanes<P>,
    /// The shortest length so far and its label. Of equal lengths the lower id wins.
    best: (f64, LabelId),
}

impl<const P: usize, S: Store<P> + ?Sized, F: Fn(&[LabelId]) -> bool> TreeSearch<'_, P, S, F> {
    fn scan(&mut self, members: &[LabelId]) {
        for &id in members {
            let candidate = (self.store.length(id, self.point), id);
            if candidate < self.best && (self.may_hold)(&[id]) {
                self.best = candidate;
            }
        }
    }

    fn descend(&mut self, tree: &[LowestPlanes<P>], index: usize, members: &[LabelId], least: f64) {
        if least >= self.best.0 || !(self.may_hold)(members) {
            return;
        }
        if members.len() == LEAF {
            return self.scan(members);
        }
        let (low, high) = members.split_at(members.len() / 2);
        let child =
            |index: usize, members| (index, members, tree[index].least_length(&self.slopes));
        let mut children = [child(2 * index + 1, low), child(2 * index + 2, high)];
        // The child with the lower bound goes first, since its answer may rule the other out.
        let [(.., least_of_low), (.., least_of_high)] = children;
        if least_of_high < least_of_low {
            children.reverse();
        }
        for (index, members, least) in children {
            self.descend(tree, index, members, least);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::map::search::examples::{label, record};

    #[test]
    fn a_growing_tree_finds_as_short_a_label_as_trying_each() {
        let rng = &mut fastrand::Rng::with_seed(2);
        let mut random = || label(rng.i8(..).into(), rng.i8(..).into(), rng.u8(..40).into());
        let mut records = Vec::new();
        let mut tree = LabelTree::new(Vec::new(), &records);
        for id in 0..150 {
            records.push(record(random()));
            tree.add(LabelId(id), &records);
            let point = random().at;
            let least =
                records.iter().map(|it| it.label.length_to(&point)).fold(f64::MAX, f64::min);
            let found = tree.shortest(&records[..], &point, f64::INFINITY, |_| true);
            assert_eq!(records[found.index()].label.length_to(&point), least);
            assert_eq!(tree.shortest(&records[..], &point, least - 0.5, |_| true), LabelId::NONE);
        }
    }
}
