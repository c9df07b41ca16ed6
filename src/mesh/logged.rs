//! Lists and maps that log which entries an edit writes, so that an older copy can catch up by copying just those.
//!
//! A domain never changes while anyone holds it, and copying a whole one for each edit would be slow. So an edit
//! takes an older domain that nobody holds any more, brings it up to date from the logs of the newer ones, and
//! changes that. Queries read plain slices, and pay nothing for this.

use std::{hash::Hash, ops::Deref};

use rustc_hash::FxHashMap;

/// A part of a domain that edits change in place.
pub(crate) trait Editable {
    /// Clears the log of the last edit, and logs all writes from now on.
    fn begin_edit(&mut self);
    /// Becomes equal to a copy that is one edit ahead.
    fn catch_up(&mut self, newer: &Self);
}

/// Implements [`Editable`] for a struct. Fields before the semicolon are editable, and those after it are copied.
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

/// A list that reads as a slice, and logs the indices that are written.
#[derive(Clone, Debug)]
pub(crate) struct Logged<T> {
    items: Vec<T>,
    /// The indices written since the edit began. `None` in a full build, which needs no log.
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
    /// An item to change, which is logged as written.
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
        // Log the index, because the last item is about to move there.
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
        // Match the length first. Items past the old end are copied whether or not they were logged.
        self.items.truncate(newer.len());
        self.make_room(newer.len() - self.len());
        self.items.extend_from_slice(&newer[self.items.len()..]);
        let written = newer.written.as_ref().expect("only an edit makes a newer copy");
        for index in written.iter().map(|&index| index as usize).filter(|&at| at < newer.len()) {
            self.items[index] = newer[index].clone();
        }
        // These writes are part of what this copy changes, for any still older copy that catches up with it.
        self.written.iter_mut().for_each(|own| own.extend(written));
    }
}

/// A hash map that logs the keys that are written.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_old_list_catches_up_through_two_edits() {
        let mut old = Logged::from(vec![1, 2, 3, 4]);
        let mut first = old.clone();
        first.begin_edit();
        first.swap_remove(0);
        let mut second = first.clone();
        second.begin_edit();
        *second.at(1) = 8;
        second.grow(2, 9);

        old.catch_up(&first);
        assert_eq!(*old, [4, 2, 3]);
        old.catch_up(&second);
        assert_eq!(*old, [4, 8, 3, 9, 9]);
    }
}
