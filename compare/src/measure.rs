//! Time and memory.

use std::{
    alloc::System,
    hint::black_box,
    time::{Duration, Instant},
};

use anyhow::Result;
use peakmem_alloc::{PeakMemAlloc, PeakMemAllocTrait};

/// It passes `realloc` and `alloc_zeroed` on to the system, so it hardly changes anyone's time.
#[global_allocator]
static ALLOCATOR: PeakMemAlloc<System> = PeakMemAlloc::system();

/// Enough for a median to shed two disturbed rounds.
const LEAST_ROUNDS: usize = 5;

/// A round that takes longer is measured once, so that a very slow row still ends.
const LONGEST_REPEATED_SECONDS: f64 = 15.0;

/// One side of a race. Given a round's number, which picks its input, it returns its seconds.
pub type Runner<'a> = &'a mut dyn FnMut(u64) -> Result<f64>;

#[derive(Clone, Copy)]
pub struct Timer {
    budget: Duration,
}

impl Timer {
    pub fn new(budget: Duration) -> Self {
        Self { budget }
    }

    /// Each runner's median. They take turns, so that other load on the machine falls on all
    /// alike, and round 0 only warms them up.
    pub fn race<const N: usize>(self, mut runners: [Runner; N]) -> Result<[f64; N]> {
        let times = self.columns(|round| runners.iter_mut().map(|run| run(round)).collect())?;
        Ok(std::array::from_fn(|index| times[index]))
    }

    /// The median of each figure that `round` returns.
    pub fn medians<const N: usize>(
        self,
        mut round: impl FnMut(u64) -> Result<[f64; N]>,
    ) -> Result<[f64; N]> {
        let figures = self.columns(|number| Ok(round(number)?.to_vec()))?;
        Ok(std::array::from_fn(|index| figures[index]))
    }

    /// As [`medians`](Self::medians), for a number of figures that is known only at run time.
    pub fn columns(self, mut round: impl FnMut(u64) -> Result<Vec<f64>>) -> Result<Vec<f64>> {
        let (first, seconds) = timed(|| round(0));
        if seconds > LONGEST_REPEATED_SECONDS {
            return first;
        }
        let count = first?.len();
        let start = Instant::now();
        let mut rounds = Vec::new();
        while rounds.len() < LEAST_ROUNDS || start.elapsed() < self.budget {
            rounds.push(round(rounds.len() as u64 + 1)?);
        }
        Ok((0..count).map(|index| median(rounds.iter().map(|row| row[index]).collect())).collect())
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

/// The result and the seconds it took, without the time to drop it.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    let result = black_box(work());
    (result, start.elapsed().as_secs_f64())
}

/// The seconds that fallible work took.
pub fn seconds<T, E>(work: impl FnOnce() -> Result<T, E>) -> Result<f64>
where
    anyhow::Error: From<E>,
{
    let (result, seconds) = timed(work);
    result?;
    Ok(seconds)
}

/// Mean seconds for one input. A failure stops it, because failing is often fast.
pub fn per_input<I: Copy, T, E>(
    inputs: &[I],
    mut work: impl FnMut(I) -> Result<T, E>,
) -> Result<f64>
where
    anyhow::Error: From<E>,
{
    let all = || inputs.iter().try_for_each(|&input| work(input).map(|out| drop(black_box(out))));
    Ok(seconds(all)? / inputs.len() as f64)
}

/// Heap bytes beyond those in use before some work.
#[derive(Clone, Copy)]
pub struct Memory {
    /// The most at any moment.
    pub peak: usize,
    /// Those that its result holds.
    pub kept: usize,
}

pub fn memory<T>(work: impl FnOnce() -> T) -> (T, Memory) {
    ALLOCATOR.reset_peak_memory();
    let result = black_box(work());
    let peak = ALLOCATOR.get_peak_memory();
    // The allocator tells only the peak. An untouched block of that size lifts it by what is kept.
    drop(black_box(Vec::<u8>::with_capacity(peak)));
    (result, Memory { peak, kept: ALLOCATOR.get_peak_memory() - peak })
}

/// As [`memory`], on a new thread, so that the peak includes buffers that threads keep for reuse.
pub fn cold_memory<T: Send>(work: impl FnOnce() -> T + Send) -> (T, Memory) {
    memory(|| {
        let outcome = std::thread::scope(|scope| scope.spawn(work).join());
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
