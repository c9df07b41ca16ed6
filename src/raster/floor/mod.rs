//! One floor's tiles, and the questions about its points that need no search.
//!
//! Free space is the same as the mesh's: the centres of free tiles, the steps between them, and the *cells* that
//! such steps enclose. Each costs as the dearest tile at its corners.
//!
//! ```text
//!   ·───·───·───·      · a free centre      # a wall
//!   │   │   │   │      A wall takes away the four cells and the four steps round it.
//!   ·───·───·───·      With hexagons each cell is two triangles. Where corners may be
//!   │       │   │      cut, a cell with one wall keeps the half that lies away from it.
//!   ·   #   ·───·
//! ```

mod lines;
mod nearby;
mod parts;
mod staircase;
mod tiles;

pub(super) use parts::Part;
pub(crate) use tiles::TileFloor;
