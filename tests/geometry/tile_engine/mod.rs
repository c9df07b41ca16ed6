//! The tile engine, through `nav`: against Dijkstra, against the mesh, and against itself after edits.

mod bad_input;
mod by_hand;
mod dijkstra;
mod edits;
mod lengths;
mod mesh;
mod widths;
pub mod world;
