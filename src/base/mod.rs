//! The types that all other parts share: shapes, metrics, floors, links, paths, errors and limits.
//!
//! The private files `lattice`, `extent`, `predicates`, `segments` and `tile_space` hold the basic geometry beneath
//! them. Nothing here searches, and nothing here knows of Bevy.

pub(crate) mod error;
pub(crate) mod extent;
pub(crate) mod floor;
pub(crate) mod lattice;
pub mod limits;
pub(crate) mod link;
pub(crate) mod metric;
pub(crate) mod path;
pub(crate) mod predicates;
pub(crate) mod segments;
pub(crate) mod sets;
pub(crate) mod shapes;
pub(crate) mod site;
pub(crate) mod tile_rules;
pub(crate) mod tile_shape;
pub(crate) mod tile_space;
