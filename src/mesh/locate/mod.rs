//! Finds the triangle that holds a point, and what lies near it.

mod footing;
mod grid;
mod ground;
pub(crate) mod line;
pub(crate) mod nearby;
mod quarters;
mod slabs;
pub(crate) mod space;
mod sweep;

pub(crate) use grid::Lookup;
