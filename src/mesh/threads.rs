//! Lets a large build share its work with a second thread. No result depends on whether it does.

use std::{
    panic::resume_unwind,
    sync::{LazyLock, Mutex},
    thread,
};

/// With fewer vertices than this, starting a thread costs about what it saves.
pub(crate) const MANY_VERTICES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Threads {
    One,
    Two,
}

impl Threads {
    /// Falls back on one thread if the machine has one core, or the work has too few vertices to be worth a second.
    pub(crate) fn for_size(self, vertices: usize) -> Self {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
        if self == Self::Two && vertices >= MANY_VERTICES && *CORES > 1 { self } else { Self::One }
    }

    /// Runs both, at the same time if it can.
    pub(crate) fn both<A, B: Send>(
        self,
        first: impl FnOnce() -> A,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self == Self::One {
            return (first(), second());
        }
        // Whichever thread is free first takes the second job. So it still gets done if the new thread is slow to
        // start, or cannot start at all.
        let second = Mutex::new(Some(second));
        let take_second = || second.lock().ok().and_then(|mut work| work.take()).map(|work| work());
        thread::scope(|scope| {
            let helper = thread::Builder::new().spawn_scoped(scope, take_second);
            let a = first();
            let b = take_second();
            let join = || helper.ok()?.join().unwrap_or_else(|panic| resume_unwind(panic));
            (a, b.or_else(join).expect("one of the threads took the work"))
        })
    }
}
