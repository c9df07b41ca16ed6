//! Triangulates the frame so that every wall is an edge.
//!
//! ```text
//! Walls ─hilbert→ ordered vertices ─delaunay→ triangles ─constrain→ Mesh
//! ```
//!
//! Before that, `long_walls` and `open_ground` add vertices where `busy` finds many obstacles close
//! together.

pub(crate) mod added;
mod busy;
mod constrain;
mod delaunay;
mod hilbert;
mod long_walls;
pub(crate) mod mesh;
mod open_ground;
