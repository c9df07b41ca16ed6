//! Triangulates the frame so that every wall is an edge.
//!
//! ```text
//! Walls ─hilbert→ ordered vertices ─delaunay→ triangles ─constrain→ Mesh
//! ```

mod constrain;
mod delaunay;
mod hilbert;
pub(crate) mod mesh;
