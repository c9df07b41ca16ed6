//! Grows obstacles by the clearance and unites them into the walls of free space.
//!
//! ```text
//! Obstacle ─solid→ snapped rings ─grow, piece→ edges ─snap→ fragments ─boundary→ walls
//! ```
//!
//! `walls` runs that for a whole domain, and `pieces` for the place of an edit. `wall_graph` keeps the
//! walls between edits. `weld` and `hairline` prepare holes and walls without thickness. `thick_lines`, `near_pairs`,
//! `piece_tree` and `dense` keep long solids and fine detail from making the union quadratic.
//! Where ground has costs, `borders` takes the place of `walls` and `wall_graph`. For tile moves,
//! `whole_tiles` rounds each solid before it grows.

mod border_graph;
pub(crate) mod borders;
mod boundary;
mod crossings;
mod dense;
pub(crate) mod groups;
pub(crate) mod grow;
mod hairline;
pub(crate) mod merge;
mod near_pairs;
mod overlay;
mod piece;
mod piece_tree;
pub(crate) mod pieces;
mod point_tree;
pub(crate) mod rings;
mod simple;
mod snap;
pub(crate) mod solid;
mod thick_lines;
mod uncover;
pub(crate) mod wall_graph;
mod wall_links;
pub(crate) mod walls;
mod weld;
mod whole_tiles;
pub(crate) mod zones;
