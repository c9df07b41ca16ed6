//! Finds every tile's distance, a block of 16 by 16 tiles at a time.
//!
//! To *visit* a block is to sweep it until nothing changes. One sweep runs along the rows, both ways at once:
//! each row becomes the least of itself and the row before plus the steps between them. The block is then
//! transposed, so that the next sweep runs along its columns. A visit wakes each neighbour that would gain, and
//! the waking block with the least distance is visited next.
//!
//! A search first tries the fewest bits that may hold its distances, and starts again with more if they do not.
//!
//! Invariant: a distance is always that of a real way, and only ever falls. So all end at the least, whatever
//! the order of the visits and the width of the vectors.

mod distances;
mod repair;
mod row;
mod spread;
mod steps;
mod table;
mod transpose;
mod visit;

pub(super) use distances::Distances;
pub(super) use spread::{Hop, Hops, Network, Node, Seed};
pub(super) use table::UNREACHED;
