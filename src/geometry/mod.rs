//! From shapes to a triangulation of free space. Each folder imports only those before it.
//!
//! ```text
//! shapes ──→ union ──→ triangulation ──→ locate
//! Obstacle   Walls     Mesh              FreeSpace
//! ```
//!
//! All but `shapes` compute on the `lattice`, with its `predicates`.

pub(crate) mod ids;
pub(crate) mod lattice;
pub(crate) mod locate;
pub(crate) mod predicates;
pub(crate) mod shapes;
pub(crate) mod triangulation;
pub(crate) mod union;

pub use shapes::{Bounds, Clearance, NavPolygon, Obstacle, ObstacleShape, TileGrid};
pub use union::walls::UnionCache;
