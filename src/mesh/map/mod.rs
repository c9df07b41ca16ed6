//! The shortest path map of one goal, and the queries, paths, cells and regions that follow from it.
//!
//! - A *site* is a point that a map leads to. A *seed* is a site in the form that a search starts from.
//! - A *route* is a sequence of triangles. The path along it is the string that is pulled taut through them.
//! - A *label* stands for one route from a site, and gives that route's length to any point of its last triangle.
//! - A *wavefront* is the search that spreads labels from the sites. A *front* is what a finished one leaves.
//! - A map is *expanded* if every triangle has labels. Otherwise only the junctions and a few others have any.
//! - Lengths *in steps* are measured on the domain's integer lattice, and not in the world's units.
//!
//! Each part imports only those before it.
//!
//! ```text
//! search ─→ profiles, refraction ─→ path, input, choice, batch ─→ plain, cost_front ─→ front ─→ query
//!        ─→ tile_range, regions, linked
//! ```

mod batch;
mod choice;
mod cost_front;
mod foothold;
mod formula;
mod front;
mod input;
#[cfg(test)]
mod limit_tests;
mod linked;
mod path;
mod plain;
mod profiles;
mod query;
mod refraction;
mod regions;
mod search;
mod tile_range;

pub use linked::{LinkedDomain, LinkedMap};
pub use query::{MapStats, ShortestPathMap};
pub use regions::{Border, Cell, Facet, Root, RootId, Subdivision};
