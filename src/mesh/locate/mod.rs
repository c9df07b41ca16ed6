//! Finds the triangle that holds a point, and answers questions about what lies near it.
//!
//! `space` has [`FreeSpace`](space::FreeSpace), which the rest of the engine asks. It finds triangles with `grid`
//! and `walk`, helped by `quarters` and `slabs` where edges are crowded. The other files add queries to it.

mod footing;
mod grid;
mod ground;
pub(crate) mod line;
pub(crate) mod nearby;
mod quarters;
mod slabs;
pub(crate) mod space;
mod sweep;
mod walk;

pub(crate) use grid::Lookup;
