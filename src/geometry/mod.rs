//! From shapes to a triangulation of free space. Each folder imports only those before it.
//!
//! ```text
//! shapes ──→ union ──→ triangulation ──→ locate
//! Obstacle   Walls     Mesh              FreeSpace
//! ```
//!
//! All but `shapes` compute on the `lattice`, with its `predicates` and `extent`s. Each stage can also
//! redo just the place of an `edit`, and writes that into `logged` lists.

pub(crate) mod box_tree;
pub(crate) mod cost;
pub(crate) mod edit;
pub(crate) mod extent;
pub(crate) mod ids;
pub(crate) mod lattice;
pub(crate) mod locate;
pub(crate) mod logged;
pub(crate) mod predicates;
pub(crate) mod sets;
pub(crate) mod shapes;
pub(crate) mod threads;
pub(crate) mod tile_space;
pub(crate) mod triangulation;
pub(crate) mod union;

pub use shapes::{
    Bounds, Clearance, Ground, NavPolygon, Obstacle, ObstacleShape, Prices, TileGrid, TileMoves,
    TileShape,
};
