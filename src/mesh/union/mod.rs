//! Grows obstacles by the agent's clearance, and unites them into the walls of free space.
//!
//! After that the agent can be treated as a point. All coordinates here are whole *steps* of the
//! lattice. `base::lattice` explains those, and the *nudge*, a tiny offset that decides whether
//! obstacles that just touch leave a gap.
//!
//! ```text
//! Obstacle ─solid→ snapped rings ─grow, piece→ edges ─snap→ fragments ─boundary→ walls
//! ```
//!
//! A *solid* is an obstacle on the lattice, and a *piece* is a solid that has grown. The edges of
//! pieces are cut into *fragments* where they cross. A *wall* is a straight run of fragments with free
//! space on its left and a piece on its right.
//!
//! `walls` runs those steps for a whole domain, and `pieces` runs them again round an edit. Between
//! edits, `wall_graph` keeps the walls and `rings` keeps the closed loops that they form. Where ground
//! has costs, `borders` takes the place of `walls` and `wall_graph`.
//!
//! `weld` and `hairline` prepare holes and walls without thickness. For tile moves, `whole_tiles`
//! rounds each solid before it grows. `thick_lines`, `near_pairs`, `piece_tree` and `dense` keep long
//! solids and fine detail from making the union take quadratic time.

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
