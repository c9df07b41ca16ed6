//! The shapes that a game describes its world with, in world units: bounds, obstacles, tile grids and kinds of ground.

mod bounds;
mod clearance;
mod cost_layer;
pub(crate) mod ground;
pub(crate) mod obstacle;
pub(crate) mod polygon;
pub(crate) mod tile_changes;
mod tile_grounds;
mod tile_places;
mod tile_range;
mod tile_steps;
pub(crate) mod tiles;

pub use bounds::Bounds;
pub use clearance::Clearance;
pub use cost_layer::CostLayer;
pub use ground::{Ground, Prices};
pub use obstacle::{Obstacle, ObstacleShape};
pub use polygon::NavPolygon;
pub(crate) use tile_steps::TileSteps;
pub use tiles::TileGrid;
