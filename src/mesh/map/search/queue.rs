//! The priority queues in which labels wait: a heap for A*, and a tournament tree for maps.

use std::{cmp::Reverse, collections::BinaryHeap};

use super::record::LabelId;

pub(crate) trait Queue: Default {
    type Key: PartialOrd;
    fn push(&mut self, key: Self::Key, label: LabelId);
    fn pop(&mut self) -> Option<LabelId>;
    /// A lower bound on the length that any key in the queue stands for. Infinite if the queue is empty.
    fn least(&self) -> f64;
}

/// For a search that stops early: most labels are never taken out, and a heap adds one in O(1).
#[derive(Default)]
pub(crate) struct Heap {
    /// The least key that came since the last label left. A* often goes on with that very label, which
    /// then never enters the heap.
    newest: Option<u128>,
    rest: BinaryHeap<Reverse<u128>>,
}

impl Heap {
    /// Keys are whole steps, so that rounding noise does not hide a tie. Lengths are often whole, so this
    /// is added before their fraction is cut off.
    pub(crate) const ROUNDING: f64 = 0.3;

    /// The next label, and the first part of its key.
    #[inline(always)]
    pub(crate) fn pop_with_key(&mut self) -> Option<(u64, LabelId)> {
        // If the heap has a lesser key than `newest`, the two swap, which sifts once and not twice.
        let key = match self.newest.take() {
            Some(newest) => match self.rest.peek_mut() {
                Some(mut least) if least.0 < newest => std::mem::replace(&mut least.0, newest),
                _ => newest,
            },
            None => self.rest.pop()?.0,
        };
        Some(((key >> 64) as u64, LabelId(key as u32)))
    }
}

impl Queue for Heap {
    type Key = (u64, u32);

    #[inline(always)]
    fn push(&mut self, (first, second): (u64, u32), label: LabelId) {
        // One integer holds both parts of the key and the label, so one comparison orders them.
        let key = u128::from(first) << 64 | u128::from(second) << 32 | u128::from(label.0);
        let Some(other) = self.newest.replace(key) else { return };
        self.newest = Some(key.min(other));
        if self.rest.capacity() == 0 {
            self.rest.reserve(128);
        }
        self.rest.push(Reverse(key.max(other)));
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<LabelId> {
        self.pop_with_key().map(|(_, label)| label)
    }

    fn least(&self) -> f64 {
        let least = self.rest.peek().map(|key| key.0).into_iter().chain(self.newest).min();
        least.map_or(f64::INFINITY, |key| (key >> 64) as u64 as f64 - Self::ROUNDING)
    }
}

/// For a search that takes every label out. Each label has a *slot*, which is a leaf of a binary tree, and each
/// fork holds the lesser key of its two children. A change *replays* the forks from one leaf to the root. Their
/// addresses are known in advance, and no branch depends on a key.
pub(crate) struct Tournament {
    /// The winner at index 1, and the slots in the second half. A key's low bits name its slot.
    tree: Vec<u64>,
    /// For a slot in use its label, and for a free one the next free slot.
    slots: Vec<u32>,
    free: u32,
    /// The label that was pushed last, with its key. It has no slot yet: it takes the slot of the next label to
    /// leave, so that one replay serves both.
    newest: Option<(u64, LabelId)>,
}

impl Default for Tournament {
    fn default() -> Self {
        const SLOTS: u32 = 32;
        Self {
            tree: vec![Self::VACANT; 2 * SLOTS as usize],
            slots: (1..=SLOTS).collect(),
            free: 0,
            newest: None,
        }
    }
}

impl Queue for Tournament {
    /// Not negative. Only its leading 26 binary digits count.
    type Key = f64;

    #[inline(always)]
    fn push(&mut self, key: f64, label: LabelId) {
        debug_assert!(key.is_sign_positive(), "keys are compared by their bits");
        let Some((key, label)) = self.newest.replace((key.to_bits() & !Self::SLOT_MASK, label))
        else {
            return;
        };
        if self.free as usize == self.slots.len() {
            self.grow();
        }
        let slot = self.free;
        self.free = std::mem::replace(&mut self.slots[slot as usize], label.0);
        self.replay(slot, key | u64::from(slot));
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<LabelId> {
        let least = self.tree[1];
        let slot = (least & Self::SLOT_MASK) as u32;
        let (key, content) = match self.newest.take() {
            // The newest label is the least of all, so it never enters the tree.
            Some((key, label)) if key < least & !Self::SLOT_MASK => return Some(label),
            Some((key, label)) => (key | u64::from(slot), label.0),
            None if least == Self::VACANT => return None,
            // No label takes the slot over, so the slot joins the list of free ones.
            None => (Self::VACANT, std::mem::replace(&mut self.free, slot)),
        };
        let label = std::mem::replace(&mut self.slots[slot as usize], content);
        self.replay(slot, key);
        Some(LabelId(label))
    }

    fn least(&self) -> f64 {
        match self.newest.map_or(Self::VACANT, |(key, _)| key).min(self.tree[1]) {
            Self::VACANT => f64::INFINITY,
            key => f64::from_bits(key & !Self::SLOT_MASK),
        }
    }
}

impl Tournament {
    const VACANT: u64 = u64::MAX;
    /// Twice as many slots as a map may have labels.
    const SLOT_MASK: u64 = (1 << 26) - 1;

    #[inline(always)]
    fn replay(&mut self, slot: u32, mut key: u64) {
        let (pairs, _) = self.tree.as_chunks_mut::<2>();
        let mut index = pairs.len() + slot as usize;
        while index > 1 {
            let pair = &mut pairs[index / 2];
            pair[index % 2] = key;
            let other = pair[1 - index % 2];
            key = std::hint::select_unpredictable(other < key, other, key);
            index /= 2;
        }
        pairs[0][1] = key;
    }

    #[cold]
    fn grow(&mut self) {
        let count = self.slots.len();
        let mut tree = vec![Self::VACANT; 4 * count];
        // The old leaves become the first half of the new ones, and all forks are computed again.
        tree[2 * count..3 * count].copy_from_slice(&self.tree[count..]);
        for index in (1..2 * count).rev() {
            tree[index] = tree[2 * index].min(tree[2 * index + 1]);
        }
        self.tree = tree;
        self.slots.extend(count as u32 + 1..=2 * count as u32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Pushes twice as often as it pops, so that the queue grows, and compares each pop with a plain list.
    fn assert_pops_in_order<Q: Queue>(key: impl Fn(u32) -> Q::Key) {
        let rng = &mut fastrand::Rng::with_seed(1);
        let mut ids: Vec<u32> = (0..300).collect();
        rng.shuffle(&mut ids);
        let mut queue = Q::default();
        let mut waiting = Vec::new();
        while !ids.is_empty() || !waiting.is_empty() {
            if let Some(id) = ids.pop_if(|_| rng.u8(..3) > 0) {
                queue.push(key(id), LabelId(id));
                waiting.push(id);
            } else {
                waiting.sort_by_key(|&id| Reverse(id));
                assert_eq!(queue.pop(), waiting.pop().map(LabelId));
            }
        }
        assert_eq!(queue.least(), f64::INFINITY);
    }

    #[test]
    fn both_queues_give_out_the_least_key_first() {
        assert_pops_in_order::<Tournament>(f64::from);
        assert_pops_in_order::<Heap>(|id| (u64::from(id / 10), id % 10));
    }
}
