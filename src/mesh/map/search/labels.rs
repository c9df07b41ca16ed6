//! Stores the labels of a search on ground without costs. Each node has a linked list of its labels, or a
//! [tree](super::label_tree) once it is *crowded* with too many for a list.

use smallvec::SmallVec;

pub(crate) use super::record::{Arrival, LabelId, Record};
use super::{
    label_tree::{CROWDED, LabelTree},
    ports::NodeId,
};
use crate::mesh::domain::{core::Label, hierarchy::Stretch, lanes::Lanes};

/// Where a node's labels are: the id of the first label in its list, or with the top bit set the index of its
/// tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Head(u32);

impl Head {
    pub(crate) const EMPTY: Self = Self(u32::MAX);
    const FIRST_TREE: u32 = 1 << 31;

    #[inline]
    pub(crate) fn list(first: LabelId) -> Self {
        Self(first.0)
    }

    pub(crate) fn of_tree(index: usize) -> Self {
        Self(Self::FIRST_TREE + index as u32)
    }

    #[inline]
    pub(crate) fn tree(self) -> Option<usize> {
        (Self::FIRST_TREE..u32::MAX).contains(&self.0).then(|| (self.0 - Self::FIRST_TREE) as usize)
    }

    /// The start of the node's list. For an empty or crowded node this is an id that no label has.
    #[inline]
    pub(crate) fn first(self) -> LabelId {
        LabelId(self.0)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Labels<const P: usize> {
    /// Dropped labels stay here, in no list.
    pub(crate) records: Vec<Record<P>>,
    /// By node.
    pub(crate) heads: Vec<Head>,
    pub(crate) trees: Vec<LabelTree<P>>,
}

impl<const P: usize> Labels<P> {
    #[inline]
    pub(crate) fn label(&self, id: LabelId) -> &Label<P> {
        &self.records[id.index()].label
    }

    #[inline]
    pub(crate) fn arrival(&self, id: LabelId) -> Arrival {
        self.records[id.index()].arrival
    }

    /// Gives a label another parent or stretch along the same route.
    #[inline]
    pub(crate) fn reroute(&mut self, id: LabelId, parent: LabelId, stretch: Stretch) {
        let arrival = &mut self.records[id.index()].arrival;
        arrival.parent = parent;
        arrival.stretch = stretch;
    }

    /// A node's list. Empty for a crowded node.
    #[inline]
    pub(crate) fn list(&self, node: NodeId) -> impl Iterator<Item = (LabelId, &Record<P>)> {
        let mut next = self.heads[node.index()].first();
        std::iter::from_fn(move || {
            let record = self.records.get(next.index())?;
            Some((std::mem::replace(&mut next, record.next), record))
        })
    }

    #[inline]
    pub(crate) fn tree(&self, node: NodeId) -> Option<&LabelTree<P>> {
        self.heads[node.index()].tree().map(|index| &self.trees[index])
    }

    /// All of a node's labels.
    pub(crate) fn at(&self, node: NodeId) -> impl Iterator<Item = LabelId> {
        let tree = self.tree(node).map_or(&[][..], LabelTree::members);
        tree.iter().copied().chain(self.list(node).map(|(id, _)| id))
    }

    /// Gives an empty node its labels.
    pub(crate) fn set(&mut self, node: NodeId, members: SmallVec<[LabelId; CROWDED]>) {
        debug_assert_eq!(self.heads[node.index()], Head::EMPTY);
        if members.len() > CROWDED {
            return self.set_tree(node, members.into_vec());
        }
        self.heads[node.index()] =
            Head::list(members.into_iter().fold(LabelId::NONE, |next, id| {
                self.records[id.index()].next = next;
                id
            }));
    }

    /// Replaces a node's list with a label tree. A label can be in only one list, but in any number
    /// of trees.
    pub(crate) fn set_tree(&mut self, node: NodeId, members: Vec<LabelId>) {
        self.heads[node.index()] = Head::of_tree(self.trees.len());
        self.trees.push(LabelTree::new(members, &self.records));
    }

    /// A node's shortest label to a point, other than `except`, if it is shorter than `limit`.
    #[inline]
    pub(crate) fn shortest(
        &self,
        node: NodeId,
        point: &Lanes<P>,
        limit: f64,
        except: LabelId,
    ) -> LabelId {
        if let Some(tree) = self.tree(node) {
            // `except` is a waiting label, and a tree holds only settled ones.
            return tree.shortest(&self.records[..], point, limit, |_| true);
        }
        let mut best = (limit, LabelId::NONE);
        for (id, record) in self.list(node) {
            let length = record.label.length_to(point);
            // Which label is shortest is hard to predict, so this chooses without a branch.
            best = std::hint::select_unpredictable(
                (length < best.0) & (id != except),
                (length, id),
                best,
            );
        }
        best.1
    }

    /// Takes a label out of its node's list, given the one before it.
    #[inline]
    pub(crate) fn unlink(&mut self, node: NodeId, before: LabelId, id: LabelId) {
        let next = self.records[id.index()].next;
        match self.records.get_mut(before.index()) {
            Some(before) => before.next = next,
            None => self.heads[node.index()] = Head::list(next),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        let trees: usize = self.trees.iter().map(LabelTree::bytes).sum();
        size_of_val(&self.records[..]) + size_of_val(&self.heads[..]) + trees
    }
}
