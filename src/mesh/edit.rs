//! [`Edit`], the form in which one stage of a build tells the next what has changed.
//!
//! For instance, the union turns removed and added shapes into removed and added walls.

use std::cmp::Ordering;

use crate::base::{
    extent::{Extent, Segment},
    lattice::pack,
};

#[derive(Debug)]
pub(crate) struct Edit<T> {
    pub(crate) removed: Vec<T>,
    pub(crate) added: Vec<T>,
}

impl<T> Default for Edit<T> {
    fn default() -> Self {
        Self { removed: Vec::new(), added: Vec::new() }
    }
}

impl<T> Edit<T> {
    pub(crate) fn all(&self) -> impl Iterator<Item = &T> + Clone {
        self.removed.iter().chain(&self.added)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.removed.is_empty() && self.added.is_empty()
    }

    /// Drops each pair of equal items of which one is removed and one is added, and sorts the rest. Removing 2, 2
    /// and 5 while adding 2 and 7 becomes removing 2 and 5 while adding 7.
    pub(crate) fn cancelled_by(mut self, order: impl Fn(&T, &T) -> Ordering) -> Self {
        self.removed.sort_unstable_by(&order);
        self.added.sort_unstable_by(&order);
        let mut rest = std::mem::take(&mut self.added).into_iter().peekable();
        // Walk both sorted lists together. Added items before the removed one are kept, and an equal one cancels it.
        self.removed.retain(|own| {
            self.added.extend(std::iter::from_fn(|| rest.next_if(|it| order(it, own).is_lt())));
            rest.next_if(|other| order(other, own).is_eq()).is_none()
        });
        self.added.extend(rest);
        self
    }
}

impl Edit<Segment> {
    pub(crate) fn cancelled(self) -> Self {
        self.cancelled_by(|a, b| key(a).cmp(&key(b)))
    }

    /// Whether the edit removes a segment. It must have been [cancelled](Self::cancelled), which sorts it.
    pub(crate) fn removes(&self, segment: Segment) -> bool {
        self.removed.binary_search_by_key(&key(&segment), key).is_ok()
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent::around(self.all().flatten().copied())
    }
}

fn key(&[a, b]: &Segment) -> (i64, i64) {
    (pack(a), pack(b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_item_cancels_as_often_as_it_is_both_removed_and_added() {
        let edit =
            Edit { removed: vec![5, 2, 2, 7], added: vec![9, 2, 1, 7, 7] }.cancelled_by(i32::cmp);
        assert_eq!(edit.removed, [2, 5]);
        assert_eq!(edit.added, [1, 7, 9]);
    }
}
