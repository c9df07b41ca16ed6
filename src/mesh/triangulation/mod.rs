//! Triangulates the frame so that every wall, and every border between costs, is an edge.
//!
//! ```text
//! Walls ─hilbert→ ordered vertices ─insertion→ triangles ─constrain→ Mesh
//! ```
//!
//! Before that, `long_walls` and `open_ground` add vertices where `busy` finds many obstacles close
//! together, and `added_borders` does so among costs. An edit redoes a part:
//!
//! ```text
//! WallChange ─added_plan→ MeshEdit ─cavity, patch→ new triangles ─splice→ Mesh
//! ```

pub(crate) mod added;
pub(crate) mod added_borders;
pub(crate) mod added_plan;
pub(crate) mod build;
mod build_with_costs;
mod busy;
pub(crate) mod cavity;
mod constrain;
mod delaunay;
mod hilbert;
mod insertion;
mod long_walls;
pub(crate) mod mesh;
mod open_ground;
mod outlines;
mod patch;
pub(crate) mod splice;
