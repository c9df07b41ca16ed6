//! Makes a domain from the last one, in time that follows what has changed.
//!
//! ```text
//!  obstacles ─editor→ solids ─┬ pieces ─ wall graph ─ added plan ─ mesh ─┬ hierarchy ─ cores
//!                             └─────────── `local`, for each place ──────┼ components
//!                                                                        └ corners
//! ```
//!
//! Invariant: an edited domain answers exactly as a full build would. Each stage's result depends on
//! its input alone, and no answer depends on an id. `versions` finds the memory to write into.

mod cache;
mod components;
mod editor;
mod effort;
mod local;
mod versions;

pub use cache::UnionCache;
pub use editor::{DomainEditor, ObstacleId};
