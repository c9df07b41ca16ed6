//! Reads ways out of distances: a goal's field over all floors, and single searches between two points.

mod descent;
mod floor;
mod floors;
mod search;

pub(crate) use floor::FloorField;
pub(crate) use floors::TileField;
