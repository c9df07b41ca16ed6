//! What a game describes its world with, in world units.

mod bounds;
mod clearance;
pub(crate) mod ground;
pub(crate) mod obstacle;
pub(crate) mod polygon;
mod tile_grounds;
mod tile_places;
pub(crate) mod tile_shape;
mod tile_steps;
pub(crate) mod tiles;

pub use bounds::Bounds;
pub use clearance::Clearance;
pub use ground::{Ground, Prices};
pub use obstacle::{Obstacle, ObstacleShape};
pub use polygon::NavPolygon;
pub use tile_shape::TileShape;
pub use tile_steps::TileMoves;
pub(crate) use tile_steps::TileSteps;
pub use tiles::TileGrid;
