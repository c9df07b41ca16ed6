//! Grids of every shape, and moves from tile to tile, against Dijkstra on the tiles.

mod bridges;
mod by_hand;
mod random;
mod rims;
mod search;
mod walks;
