//! What a game describes its world with, in world units.

mod bounds;
mod clearance;
pub(crate) mod ground;
pub(crate) mod obstacle;
pub(crate) mod polygon;
mod tile_grounds;
pub(crate) mod tiles;

pub use bounds::Bounds;
pub use clearance::Clearance;
pub use ground::{Ground, Prices};
pub use obstacle::{Obstacle, ObstacleShape};
pub use polygon::NavPolygon;
pub use tiles::TileGrid;
