//! Grids of every shape, and moves from tile to tile, against Dijkstra on the tiles.

mod bridges;
mod by_hand;
pub mod random;
mod rims;
pub mod search;
mod walks;
