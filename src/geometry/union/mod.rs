//! Grows obstacles by the clearance and unites them into the walls of free space.
//!
//! ```text
//! Obstacle ─solid→ snapped rings ─groups→ overlapping sets ─grow, walls→ rings of walls
//! ```
//!
//! `weld` and `hairline` prepare holes and walls without thickness. `slanted`, `stitch` and `dense`
//! keep long solids and fine detail from making the union quadratic.

mod crossings;
mod dense;
mod groups;
mod grow;
mod hairline;
pub(crate) mod merge;
mod point_tree;
mod sides;
mod slanted;
pub(crate) mod solid;
mod stitch;
pub(crate) mod walls;
mod weld;
