//! What an edit takes away and what it brings, as each stage hands it to the next.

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

    /// Drops the items that both go and come, as often as they do both, and sorts the rest.
    pub(crate) fn cancelled_by(mut self, order: impl Fn(&T, &T) -> Ordering) -> Self {
        self.removed.sort_unstable_by(&order);
        self.added.sort_unstable_by(&order);
        let mut rest = std::mem::take(&mut self.added).into_iter().peekable();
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

    /// Whether a segment goes. The edit must have been cancelled, which sorts it.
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
