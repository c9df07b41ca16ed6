//! The counts and times that a domain reports, and the stopwatch that takes the times.

use std::time::Duration;

/// The size of a [`Domain`](crate::Domain), and how long its build or its edit took.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DomainStats {
    /// Obstacles given to the builder.
    pub obstacles: usize,
    /// Obstacles that this build or edit united with another. Each segment of a wall counts as one,
    /// and so does each chunk of a grid. Zero in a domain with costs.
    pub united_obstacles: usize,
    /// Vertices of free space.
    pub vertices: usize,
    /// Triangles of free space, as searches see it. Open ground beside many obstacles is divided
    /// further than [`Domain::triangles`](crate::Domain::triangles) shows, which also adds junctions and corridors.
    pub triangles: usize,
    /// Triangles where corridors meet, or that lie at a border between costs. A goal's time and memory follow this
    /// count.
    pub junctions: usize,
    /// Chains of triangles between junctions.
    pub corridors: usize,
    /// Parts of free space that no path joins.
    pub components: usize,
    /// Memory held, without the buffers that searches reuse.
    pub bytes: usize,
    /// Time to grow and unite the obstacles.
    pub union_time: Duration,
    /// Time to triangulate.
    pub triangulation_time: Duration,
    /// Time to prepare point location.
    pub location_time: Duration,
    /// Time to find junctions, corridors and cores.
    pub corridor_time: Duration,
}

impl DomainStats {
    /// The time of all stages together.
    pub fn total_time(&self) -> Duration {
        self.union_time + self.triangulation_time + self.location_time + self.corridor_time
    }
}

/// Times one stage after another.
pub(super) struct Stopwatch {
    clock: fn() -> Duration,
    last: Duration,
}

impl Stopwatch {
    pub(super) fn start(clock: fn() -> Duration) -> Self {
        Self { clock, last: clock() }
    }

    /// The time since the last lap, or since the start.
    pub(super) fn lap(&mut self) -> Duration {
        let now = (self.clock)();
        now.saturating_sub(std::mem::replace(&mut self.last, now))
    }
}

pub(super) fn system_clock() -> Duration {
    use std::{sync::LazyLock, time::Instant};

    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    // On the web, asking the standard library for the time panics.
    if cfg!(target_family = "wasm") { Duration::ZERO } else { START.elapsed() }
}
