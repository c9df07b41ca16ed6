//! The tile engine: shortest paths in an area with tile moves, by vector sweeps over blocks of tiles.
//!
//! The mesh pays for every corner of a wall or a border, and a ragged patch of tiles is all corners. This engine
//! pays for every tile instead, but for sixteen at a time.
//!
//! ```text
//!  obstacles --paint--> floor --sweep--> distances --field--> waypoints, paths
//!            TileEditor TileFloor        Distances            TileField
//! ```
//!
//! Costs become whole *weights* by a [`Scale`], so sums are exact, and no result depends on the CPU. Tiles are
//! counted along the two steps of the metric, so every shape of grid is a square one here, and hexagons are
//! squares with one diagonal.

mod block;
mod field;
mod floor;
mod floors;
mod frame;
mod paint;
mod scale;
mod sweep;

pub(crate) use field::{FloorField, TileField};
pub(crate) use floor::TileFloor;
pub(crate) use floors::TileFloors;
pub(crate) use frame::Frame;
pub(crate) use paint::TileEditor;
pub(crate) use scale::Scale;
