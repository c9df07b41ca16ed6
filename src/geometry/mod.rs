//! From shapes to a triangulation of free space.

mod bounds;
mod clearance;
mod obstacle;
mod polygon;
mod tiles;

pub use bounds::Bounds;
pub use clearance::Clearance;
pub use obstacle::{Obstacle, ObstacleShape};
pub use polygon::NavPolygon;
pub use tiles::TileGrid;
