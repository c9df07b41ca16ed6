//! Union-find: sorts indices into sets, given which pairs belong together.

/// A set's *leader* is its lowest index, whatever the order of the joins.
pub(crate) struct Sets {
    /// For each index, a lower one in the same set, or the index itself for a leader.
    parents: Vec<usize>,
}

impl Sets {
    pub(crate) fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    pub(crate) fn leader(&mut self, mut index: usize) -> usize {
        while self.parents[index] != index {
            // Skipping every other parent on the way halves the path for the next call.
            self.parents[index] = self.parents[self.parents[index]];
            index = self.parents[index];
        }
        index
    }

    pub(crate) fn join(&mut self, a: usize, b: usize) {
        let a = self.leader(a);
        let b = self.leader(b);
        self.parents[a.max(b)] = a.min(b);
    }
}
