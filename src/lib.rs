//! Exact shortest path maps among polygonal obstacles, as a Bevy plugin.

mod error;
mod geometry;
#[cfg(feature = "inspector")]
pub mod inspector;
pub mod level;
mod metric;
#[cfg(feature = "plugin")]
pub mod plugin;
mod surface;

pub use error::{BuildError, NavError, ShapeError};
pub use geometry::{Bounds, Clearance, NavPolygon, Obstacle, ObstacleShape, TileGrid};
pub use glam;
pub use metric::Metric;
pub use surface::*;
pub mod limits;

/// The names that most games need.
pub mod prelude {
    #[cfg(feature = "plugin")]
    pub use crate::plugin::prelude::*;
    pub use crate::{
        Bounds, Clearance, Domain, Metric, NavError, NavPath, NavPolygon, Obstacle, PathStyle,
        ShortestPathMap, Site, TileGrid,
    };
}
