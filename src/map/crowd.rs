//! The labels of a node that has too many to scan: a forest of k-d trees over their lanes.
//!
//! Trees double in size and merge like the digits of a binary counter, so adding a label costs
//! O(log² m) amortised, and finding the shortest to a point about as much.

use super::labels::{LabelId, Record};
use crate::domain::lanes::{Lanes, Packed, sum};
use wide::f64x2;

/// A node with more labels than this keeps them in a [`Crowd`].
pub(super) const CROWDED: usize = 32;

/// Labels in a leaf.
const LEAF: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Crowd<const P: usize> {
    /// The members of each tree in turn, then fewer than a leaf's worth that are in none.
    members: Vec<LabelId>,
    /// Largest first. Each is a complete tree in heap order, with its root at index 0.
    trees: Vec<Vec<Extent<P>>>,
}

/// A box around some labels, and the least of their costs.
#[derive(Clone, Copy, Debug)]
struct Extent<const P: usize> {
    low: Lanes<P>,
    high: Lanes<P>,
    cost: f64,
}

impl<const P: usize> Extent<P> {
    const EMPTY: Self =
        Self { low: [f64x2::INFINITY; P], high: [f64x2::NEG_INFINITY; P], cost: f64::INFINITY };

    fn around(members: &[LabelId], records: &[Record<P>]) -> Self {
        members.iter().map(|id| &records[id.index()].label).fold(Self::EMPTY, |extent, label| {
            extent.with(&Self { low: label.at, high: label.at, cost: label.cost })
        })
    }

    #[inline]
    fn with(mut self, other: &Self) -> Self {
        self.cost = self.cost.min(other.cost);
        for i in 0..P {
            self.low[i] = self.low[i].lesser(other.low[i]);
            self.high[i] = self.high[i].greater(other.high[i]);
        }
        self
    }

    /// No label in the box reaches the point in less.
    fn least_length(&self, point: &Lanes<P>) -> f64 {
        let gap = |i: usize| {
            (self.low[i] - point[i]).greater(point[i] - self.high[i]).greater(f64x2::ZERO)
        };
        self.cost + sum::<f64x2, P>(gap)
    }
}

impl<const P: usize> Crowd<P> {
    /// Labels that came through doors must be in their order along them. That makes good trees as it
    /// is, in linear time.
    pub(super) fn new(mut members: Vec<LabelId>, records: &[Record<P>]) -> Self {
        let is_site = |id: &&LabelId| records[id.index()].arrival.parent == LabelId::NONE;
        let is_scattered = members.iter().filter(is_site).count() > LEAF;
        let (mut trees, mut rest) = (Vec::new(), &mut members[..]);
        while rest.len() >= LEAF {
            let first;
            (first, rest) = rest.split_at_mut(1 << rest.len().ilog2());
            if is_scattered {
                arrange(first, records);
            }
            trees.push(tree(first, records));
        }
        Self { members, trees }
    }

    pub(super) fn members(&self) -> &[LabelId] {
        &self.members
    }

    pub(super) fn add(&mut self, id: LabelId, records: &[Record<P>]) {
        self.members.push(id);
        let count = self.members.len();
        if !count.is_multiple_of(LEAF) {
            return;
        }
        let merged = (count / LEAF).trailing_zeros();
        self.trees.truncate(self.trees.len() - merged as usize);
        let newest = &mut self.members[count - (LEAF << merged)..];
        arrange(newest, records);
        self.trees.push(tree(newest, records));
    }

    /// The shortest label to a point of those that `admits` lets in, if it is shorter than `limit`.
    pub(super) fn shortest(
        &self,
        records: &[Record<P>],
        point: &Lanes<P>,
        limit: f64,
        admits: impl Fn(&Record<P>) -> bool,
    ) -> LabelId {
        let mut search = Search { records, point, admits, best: (limit, LabelId::NONE) };
        let mut rest = &self.members[..];
        for tree in &self.trees {
            let members;
            (members, rest) = rest.split_at(tree.len().div_ceil(2) * LEAF);
            search.descend(tree, 0, members, tree[0].least_length(point));
        }
        search.scan(rest);
        search.best.1
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.members[..])
            + self.trees.iter().map(|tree| size_of_val(&tree[..])).sum::<usize>()
    }
}

/// The extents of a power of two of labels, as they lie.
fn tree<const P: usize>(members: &[LabelId], records: &[Record<P>]) -> Vec<Extent<P>> {
    let forks = members.len() / LEAF - 1;
    let leaves = members.chunks(LEAF).map(|leaf| Extent::around(leaf, records));
    let mut tree: Vec<_> = std::iter::repeat_n(Extent::EMPTY, forks).chain(leaves).collect();
    for index in (0..forks).rev() {
        tree[index] = tree[2 * index + 1].with(&tree[2 * index + 2]);
    }
    tree
}

/// Halves some labels in their widest lane, and so on down to the leaves.
fn arrange<const P: usize>(members: &mut [LabelId], records: &[Record<P>]) {
    if members.len() == LEAF {
        return;
    }
    let extent = Extent::around(members, records);
    let lane = |lanes: &Lanes<P>, j: usize| lanes[j / 2].to_array()[j % 2];
    let width = |&j: &usize| lane(&extent.high, j) - lane(&extent.low, j);
    let widest = (0..2 * P).max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
    let value = |id: &LabelId| lane(&records[id.index()].label.at, widest);
    let half = members.len() / 2;
    members.select_nth_unstable_by(half, |a, b| value(a).total_cmp(&value(b)).then(a.cmp(b)));
    let (low, high) = members.split_at_mut(half);
    arrange(low, records);
    arrange(high, records);
}

struct Search<'a, const P: usize, F> {
    admits: F,
    records: &'a [Record<P>],
    point: &'a Lanes<P>,
    best: (f64, LabelId),
}

impl<const P: usize, F: Fn(&Record<P>) -> bool> Search<'_, P, F> {
    fn scan(&mut self, members: &[LabelId]) {
        for &id in members {
            let candidate = (self.records[id.index()].label.length_to(self.point), id);
            if candidate < self.best && (self.admits)(&self.records[id.index()]) {
                self.best = candidate;
            }
        }
    }

    fn descend(&mut self, tree: &[Extent<P>], index: usize, members: &[LabelId], least: f64) {
        if least >= self.best.0 {
            return;
        }
        if members.len() == LEAF {
            return self.scan(members);
        }
        let (low, high) = members.split_at(members.len() / 2);
        let child = |index: usize, members| (index, members, tree[index].least_length(self.point));
        let mut children = [child(2 * index + 1, low), child(2 * index + 2, high)];
        if children[1].2 < children[0].2 {
            children.reverse();
        }
        for (index, members, least) in children {
            self.descend(tree, index, members, least);
        }
    }
}
