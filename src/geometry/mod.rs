//! From shapes to a triangulation of free space.
//!
//! ```text
//! Obstacle ─solid→ snapped rings ─groups→ overlapping sets ─grow, walls→ rings of walls
//!          ─delaunay, constrain→ Mesh ─locate→ FreeSpace
//! ```

mod bounds;
mod clearance;
mod constrain;
mod delaunay;
mod groups;
mod grow;
mod hilbert;
pub(crate) mod lattice;
mod locate;
pub(crate) mod merge;
pub(crate) mod mesh;
mod nearby;
mod obstacle;
pub(crate) mod polygon;
pub(crate) mod predicates;
mod sides;
mod slabs;
pub(crate) mod solid;
pub(crate) mod space;
mod tiles;
pub(crate) mod walls;

pub use bounds::Bounds;
pub use clearance::Clearance;
pub(crate) use locate::Lookup;
pub use obstacle::{Obstacle, ObstacleShape};
pub use polygon::NavPolygon;
pub use tiles::TileGrid;
pub use walls::UnionCache;
