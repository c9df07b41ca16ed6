//! Makes a domain from the previous one, in time that depends on the size of the change and not of the world.
//!
//! ```text
//!  obstacles ─editor→ solids ─┬ pieces ─ wall graph ─ added plan ─ mesh ─┬ hierarchy ─ cores
//!                             └─────────── `local`, for each place ──────┼ components
//!                                                                        └ corners
//! ```
//!
//! `editor` tracks which obstacles have changed, and asks `effort` whether an edit beats a full build. `versions`
//! finds a domain to write into, and `local` takes each changed place through the stages above.
//!
//! Invariant: an edited domain answers exactly as a full build would. That holds because each stage's result
//! depends on its input alone, and no answer depends on an id.

mod cache;
mod components;
mod editor;
mod effort;
mod local;
mod versions;

pub use cache::UnionCache;
pub use editor::{DomainEditor, ObstacleId};
