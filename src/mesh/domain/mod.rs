//! [`Domain`]: free space, prepared once so that the searches for all goals can share the work.
//!
//! A *diagonal* is an edge between two free triangles, and a *route* is the sequence of diagonals that a path
//! crosses. Most triangles lie in *corridors*, where a route has no choice, and searches only stop at the
//! *junctions* where corridors meet.
//!
//! - The type: `parts` has its data, and `stats` its counts.
//! - Making one: `builder` takes the settings, `full_build` runs the stages, and `edits` redoes a part.
//! - What searches use: `hierarchy` finds the corridors, `lanes`, `core` and `cores` measure routes through them,
//!   and `funnel`, `release` and `corners` turn a route into a path.
//! - Queries without a search: `queries`, `ground`, `steering`, `solid_ground`, `structure` and `rebuilt`.

mod builder;
pub(crate) mod core;
pub(crate) mod cores;
pub(crate) mod corners;
mod edits;
mod full_build;
pub(crate) mod funnel;
mod ground;
pub(crate) mod hierarchy;
pub(crate) mod lanes;
mod parts;
mod queries;
mod rebuilt;
pub(crate) mod release;
mod solid_ground;
mod stats;
mod steering;
mod structure;

pub use builder::DomainBuilder;
pub use edits::{DomainEditor, ObstacleId, UnionCache};
pub use parts::Domain;
pub use stats::DomainStats;
pub use structure::{Bay, Canal, Corridor, CorridorStructure, Hourglass};
