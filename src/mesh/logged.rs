//! Lists and maps that note what an edit writes, so that an older copy can catch up in as little time.
//!
//! A domain never changes while anyone holds it. So an edit takes an older one that nobody holds any
//! more, brings it up to date from these notes, and changes that. Queries read plain slices.

use std::{hash::Hash, ops::Deref};

use rustc_hash::FxHashMap;

/// A part of a domain that edits change in place.
pub(crate) trait Editable {
    /// Forgets the notes of the last edit, and takes notes from now on.
    fn begin_edit(&mut self);
    /// Becomes equal to a copy that is one edit ahead.
    fn catch_up(&mut self, newer: &Self);
}

/// Implements [`Editable`] for a struct, from its editable fields and those that are copied whole.
macro_rules! editable {
    ($name:ty: $($field:ident),+ $(; $($copied:ident),+)?) => {
        impl $crate::mesh::logged::Editable for $name {
            fn begin_edit(&mut self) {
                $(self.$field.begin_edit();)+
            }

            fn catch_up(&mut self, newer: &Self) {
                $(self.$field.catch_up(&newer.$field);)+
                $($(self.$copied = newer.$copied;)+)?
            }
        }
    };
}
pub(crate) use editable;

#[derive(Clone, Debug)]
pub(crate) struct Logged<T> {
    items: Vec<T>,
    /// `None` in a full build, which writes everything.
    written: Option<Vec<u32>>,
}

impl<T> Default for Logged<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T> From<Vec<T>> for Logged<T> {
    fn from(items: Vec<T>) -> Self {
        Self { items, written: None }
    }
}

impl<T> Deref for Logged<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T: Clone> Logged<T> {
    #[inline]
    pub(crate) fn at(&mut self, index: usize) -> &mut T {
        if let Some(written) = &mut self.written {
            written.push(index as u32);
        }
        &mut self.items[index]
    }

    /// Sets an item that exists, or the one after the last.
    #[inline]
    pub(crate) fn put(&mut self, index: usize, item: T) {
        if let Some(written) = &mut self.written {
            written.push(index as u32);
        }
        if index == self.len() {
            self.make_room(1);
            self.items.push(item);
        } else {
            self.items[index] = item;
        }
    }

    /// Returns the item's index.
    #[inline]
    pub(crate) fn push(&mut self, item: T) -> usize {
        self.put(self.len(), item);
        self.len() - 1
    }

    /// Adds copies of an item, and returns the index of the first.
    #[inline]
    pub(crate) fn grow(&mut self, count: usize, item: T) -> usize {
        self.make_room(count);
        self.items.resize(self.len() + count, item);
        self.len() - count
    }

    pub(crate) fn swap_remove(&mut self, index: usize) -> T {
        self.at(index);
        self.items.swap_remove(index)
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.items.shrink_to_fit();
    }

    /// Grows by an eighth, because a list that edits lengthen is large and grows slowly.
    #[inline]
    fn make_room(&mut self, more: usize) {
        if self.len() + more > self.items.capacity() {
            self.items.reserve_exact(more.max(self.len() / 8 + 16));
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.items[..])
    }
}

impl<T: Clone> Editable for Logged<T> {
    fn begin_edit(&mut self) {
        self.written.get_or_insert_default().clear();
    }

    fn catch_up(&mut self, newer: &Self) {
        self.items.truncate(newer.len());
        self.make_room(newer.len() - self.len());
        self.items.extend_from_slice(&newer[self.items.len()..]);
        let written = newer.written.as_ref().expect("only an edit makes a newer copy");
        for index in written.iter().map(|&index| index as usize).filter(|&at| at < newer.len()) {
            self.items[index] = newer[index].clone();
        }
        self.written.iter_mut().for_each(|own| own.extend(written));
    }
}

#[derive(Clone, Debug)]
pub(crate) struct LoggedMap<K, V> {
    items: FxHashMap<K, V>,
    written: Option<Vec<K>>,
}

impl<K, V> From<FxHashMap<K, V>> for LoggedMap<K, V> {
    fn from(items: FxHashMap<K, V>) -> Self {
        Self { items, written: None }
    }
}

impl<K, V> Deref for LoggedMap<K, V> {
    type Target = FxHashMap<K, V>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.items
    }
}

impl<K: Copy + Eq + Hash, V: Copy> LoggedMap<K, V> {
    /// Inserts or removes a value, and returns the one before.
    pub(crate) fn set(&mut self, key: K, value: Option<V>) -> Option<V> {
        self.written.iter_mut().for_each(|written| written.push(key));
        match value {
            Some(value) => self.items.insert(key, value),
            None => self.items.remove(&key),
        }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> Editable for LoggedMap<K, V> {
    fn begin_edit(&mut self) {
        self.written.get_or_insert_default().clear();
    }

    fn catch_up(&mut self, newer: &Self) {
        for &key in newer.written.as_ref().expect("only an edit makes a newer copy") {
            self.set(key, newer.get(&key).copied());
        }
    }
}
