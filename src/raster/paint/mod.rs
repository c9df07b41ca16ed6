//! Turns obstacles into tiles' weights, one block at a time, so that an edit paints only the blocks that it touches.
//!
//! The rules are the mesh's. A shape takes the tiles whose centres it covers or touches. Of the zones on a tile
//! the one with the highest priority counts, and of those the dearest. A solid also bars each step that it crosses.

mod canvas;
mod editor;
mod grids;
mod rings;
mod shapes;

pub(crate) use editor::TileEditor;
