//! Work on Bevy's task pools. A job *lands* on the tick on which its result may be taken, as the [`RebuildMode`]
//! says.

use std::sync::Arc;

use bevy::{
    prelude::*,
    tasks::{
        AsyncComputeTaskPool, ComputeTaskPool, Task, TaskPool, block_on, futures::check_ready,
    },
};

use crate::plugin::{settings::RebuildMode, sync::Tick};

pub struct Job<T> {
    task: Option<Task<T>>,
    result: Option<T>,
    /// The tick on which the job lands. With `None` it lands whenever it is done.
    due: Option<Tick>,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(mode: RebuildMode, now: Tick, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let due = match mode {
            RebuildMode::Background => None,
            RebuildMode::AfterTicks(ticks) => Some(now.after(ticks)),
        };
        // Work that is due at once needs no task. Nor does any work with a due tick on the web, where the main thread
        // cannot wait for a task.
        if due == Some(now) || due.is_some() && cfg!(target_family = "wasm") {
            return Self { task: None, result: Some(work()), due };
        }
        Self { task: Some(background().spawn(async move { work() })), result: None, due }
    }

    /// One job for each piece of work. Jobs that are due at once share the compute threads.
    pub fn start_all<W>(mode: RebuildMode, now: Tick, work: Vec<W>) -> Vec<Self>
    where
        W: FnOnce() -> T + Send + 'static,
    {
        if mode == RebuildMode::BLOCKING {
            return in_parallel(work, |work| Self::start(mode, now, work));
        }
        work.into_iter().map(|work| Self::start(mode, now, work)).collect()
    }

    /// Whether the job has landed. From its due tick on, this waits for the task if it has to.
    pub fn is_ready(&mut self, now: Tick) -> bool {
        if self.due.is_some_and(|due| now < due) {
            return false;
        }
        if let Some(task) = &mut self.task {
            self.result = if self.due.is_some() { Some(block_on(task)) } else { check_ready(task) };
            self.task.take_if(|_| self.result.is_some());
        }
        self.result.is_some()
    }

    /// The result, once. The job is then spent.
    pub fn poll(&mut self, now: Tick) -> Option<T> {
        self.is_ready(now).then(|| self.result.take())?
    }
}

fn background() -> &'static TaskPool {
    AsyncComputeTaskPool::get_or_init(TaskPool::default)
}

/// Frees a large value off the main thread.
pub fn discard(value: impl Send + 'static) {
    background().spawn(async move { drop(value) }).detach();
}

/// Maps the items on the compute threads and this one, keeping their order. The other threads
/// start on the first items while this one still produces the rest.
pub fn in_parallel<I: Send, T: Send + 'static>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    let mut items = items.into_iter().peekable();
    let Some(first) = items.next() else { return Vec::new() };
    let is_alone = items.peek().is_none();
    let items = [first].into_iter().chain(items);
    let work = &work;
    // Handing a single item to another thread would only add a wait.
    if is_alone || !bevy::tasks::cfg::multi_threaded!() {
        return items.map(work).collect();
    }
    ComputeTaskPool::get_or_init(TaskPool::default).scope(|scope| {
        for item in items {
            scope.spawn(async move { work(item) });
        }
    })
}

/// Whether both point to the very same value, or both are missing. The contents are not compared.
pub fn same<T>(a: Option<&Arc<T>>, b: Option<&Arc<T>>) -> bool {
    a.map(Arc::as_ptr) == b.map(Arc::as_ptr)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_lands_on_its_due_tick_and_only_once() {
        let mut job = Job::start(RebuildMode::AfterTicks(2), Tick(5), || "built");
        let polls = [5, 6, 7, 8].map(|tick| job.poll(Tick(tick)));
        assert_eq!(polls, [None, None, Some("built"), None]);
    }
}
