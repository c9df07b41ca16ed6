//! How a route through the triangles becomes a path, and the search for one path between two points.
//!
//! ```text
//! route ─taut──────→ corners ─straighten→ path without detours ─oriented→ staircase
//!       ─crossings─→ corners ─steps─────→ path among terrain costs
//! ```

mod a_star;
mod cheapest;
pub(super) mod crossings;
mod hex_walk;
mod oriented;
mod pinches;
mod rims;
mod sight;
mod stairs;
pub(super) mod steps;
pub(super) mod straighten;
pub(super) mod taut;
