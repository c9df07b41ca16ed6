//! An expanded map as polygons: facets, cells, Voronoi regions and ranges.

mod borders;
mod cells;
mod facets;
mod subdivision;

pub use borders::Border;
pub use cells::{Cell, Root, RootId};
pub use subdivision::{Facet, Subdivision};
