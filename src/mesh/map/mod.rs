//! What one goal owns: its wavefront, and the queries, paths, cells and regions that follow from it.
//!
//! Each part imports only those before it.
//!
//! ```text
//! search ─→ profiles, refraction, shared_labels ─→ front ─→ path ─→ cost_front
//!                   ─→ query with follow, waypoint and batch ─→ walks, tile_range, regions, foothold ─→ linked
//! ```

mod batch;
mod cost_front;
mod follow;
mod foothold;
mod front;
#[cfg(test)]
mod limit_tests;
mod linked;
mod path;
mod profiles;
mod query;
mod refraction;
mod regions;
mod search;
mod shared_labels;
mod shared_roots;
mod tile_range;
mod walks;
mod waypoint;

pub use linked::{LinkedDomain, LinkedMap};
pub use query::{MapStats, ShortestPathMap};
pub use regions::{Border, Cell, Facet, Root, RootId, Subdivision};
