//! An expanded map as polygons: facets, cells, Voronoi regions and ranges.

mod borders;
mod cells;
mod facets;
mod subdivision;

pub use cells::{Cell, Root, RootId};
pub use subdivision::{Border, Facet, Subdivision};
