//! What one goal owns: its wavefront, and the queries, paths, cells and regions that follow from it.
//!
//! Each part imports only those before it.
//!
//! ```text
//! floor, link, site ─→ search ─→ profiles, refraction ─→ front ─→ path ─→ cost_front
//!                   ─→ query ─→ walks, tile_range, regions ─→ linked
//! ```

mod cost_front;
mod floor;
mod front;
#[cfg(test)]
mod limit_tests;
mod link;
mod linked;
mod path;
mod profiles;
mod query;
mod refraction;
mod regions;
mod search;
mod site;
mod tile_range;
mod walks;

pub use floor::{Floor, FloorPoint};
pub use link::{Link, LinkId, LinkStep};
pub use linked::{LinkedDomain, LinkedMap};
pub use path::{NavPath, PathStyle};
pub use query::{MapStats, ShortestPathMap};
pub use regions::{Border, Cell, Facet, Root, RootId, Subdivision};
pub use site::{Site, SiteId};
