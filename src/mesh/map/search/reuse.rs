//! How a search hands its buffers back to the domain, so that the next search allocates nothing.

use std::any::Any;

use crate::Domain;

/// A workspace that a domain keeps between searches.
pub(crate) trait Reusable: Any + Send + Sized {
    /// Forgets the last search, but keeps its memory.
    fn clear(&mut self);

    /// Empties the workspace, and leaves it with the domain that it was taken from.
    fn give_back(mut self: Box<Self>, domain: &Domain) {
        self.clear();
        domain.return_workspace(self);
    }

    /// Lets `work` use the workspace, and then gives it back.
    #[inline]
    fn lend<T>(mut self: Box<Self>, domain: &Domain, work: impl FnOnce(&mut Self) -> T) -> T {
        let result = work(&mut self);
        self.give_back(domain);
        result
    }
}
