//! Grids as areas with tile moves, on the engine that the product chooses, against the grid peers.

mod area;
mod changes;
mod course;
mod queries;
mod sizes;

pub use changes::whole_layer;
pub use course::Course;
pub use sizes::{past_the_limit, sixteenfold};

use crate::{measure::Timer, table::Rows};

type Measure = fn(&Course, Timer) -> Rows;

/// What is measured on each grid: its name, and whether grids without costs are measured too.
pub const GROUPS: [(&str, Measure, bool); 5] = [
    ("map", queries::maps, true),
    ("choice", queries::both_engines, true),
    ("one-path", queries::path, false),
    ("repair", changes::one_tile, false),
    ("first-build", sizes::first_build, true),
];
