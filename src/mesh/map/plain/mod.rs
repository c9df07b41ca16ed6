//! The front of a map without terrain costs, and how it answers queries.
//!
//! Without costs a path bends only at the corners of walls. So paths merge into a tree of [`roots`], and walkers
//! can share their waypoints. Each part imports only those before it.
//!
//! ```text
//! triangle_labels ─→ wavefront ─→ roots ─→ routes ─→ wedges ─→ sightlines, known_waypoints ─→ front
//!                 ─→ follow, waypoint, walks, triangle_roots, batch
//! ```

mod batch;
mod follow;
pub(super) mod front;
mod known_waypoints;
pub(super) mod roots;
mod routes;
mod sightlines;
mod triangle_labels;
mod triangle_roots;
mod walks;
pub(super) mod wavefront;
mod waypoint;
mod wedges;
