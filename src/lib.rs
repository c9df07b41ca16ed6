//! Exact shortest path maps among polygonal obstacles, as a Bevy plugin.

mod domain;
mod error;
mod geometry;
#[cfg(feature = "inspector")]
pub mod inspector;
pub mod level;
pub mod limits;
mod map;
mod metric;
#[cfg(feature = "plugin")]
pub mod plugin;

pub use error::{BuildError, NavError, ShapeError};
pub use geometry::{Bounds, Clearance, NavPolygon, Obstacle, ObstacleShape, TileGrid, UnionCache};
pub use glam;
pub use metric::Metric;
pub use domain::{Bay, Canal, Corridor, CorridorStructure, Domain, DomainBuilder, DomainStats, Hourglass};
pub use map::{Border, Cell, Facet, MapStats, NavPath, PathStyle, Root, RootId, ShortestPathMap, Site, SiteId, Subdivision};

/// The names that most games need.
pub mod prelude {
    #[cfg(feature = "plugin")]
    pub use crate::plugin::prelude::*;
    pub use crate::{
        Bounds, Clearance, Domain, Metric, NavError, NavPath, NavPolygon, Obstacle, PathStyle,
        ShortestPathMap, Site, TileGrid,
    };
}
