//! Paths, and how a route through the triangles becomes one.
//!
//! ```text
//! route ─taut, roots→ corners ─straighten→ taut path ─oriented→ staircase
//!       ─roots→       corners ─sightlines→ waypoint
//!       ─crossings→   corners ─steps→      (among costs)
//! ```

mod a_star;
mod cheapest;
pub(super) mod crossings;
mod hex_walk;
mod oriented;
mod pinches;
mod rims;
pub(super) mod roots;
mod routes;
mod sight;
pub(super) mod sightlines;
mod stairs;
pub(super) mod steps;
pub(super) mod straighten;
pub(super) mod taut;
