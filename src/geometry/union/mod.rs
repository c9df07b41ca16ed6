//! Grows obstacles by the clearance and unites them into the walls of free space.
//!
//! ```text
//! Obstacle ─solid→ snapped rings ─groups→ overlapping sets ─grow, walls→ rings of walls
//! ```

mod groups;
mod grow;
pub(crate) mod merge;
mod sides;
pub(crate) mod solid;
pub(crate) mod walls;
