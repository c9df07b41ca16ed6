//! Cuts the frame, a rectangle a little outside the bounds, into triangles: the *mesh*.
//!
//! Every wall and every border between costs is an edge of the mesh. Apart from those *constraints* the
//! mesh is a Delaunay triangulation: no triangle's circumcircle holds a vertex that the triangle can
//! see.
//!
//! ```text
//! Walls ─hilbert→ ordered vertices ─insertion→ triangles ─constrain→ Mesh
//! ```
//!
//! Long thin triangles make maps slow. So where `busy` finds many obstacles close together,
//! `long_walls` and `open_ground` first add vertices, and `added_borders` does the same in a mesh with
//! costs. An edit redoes only a part of the mesh:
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
