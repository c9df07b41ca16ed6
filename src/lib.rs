//! Exact shortest paths among polygons and tiles, as a Bevy plugin or on their own.
//!
//! A [`Domain`] is free space prepared for one [`Metric`] and one [`Clearance`]. A
//! [`ShortestPathMap`] on it knows the way from everywhere to one goal. The plugin keeps both in
//! step with a game's entities, and walks agents along them.
#![cfg_attr(feature = "plugin", doc = include_str!("plugin_tutorial.md"))]
//!
//! # Without Bevy
//!
//! With default features off the crate is the engine alone. Its types are immutable, `Send` and
//! `Sync`, and cheap to clone.
//!
//! ```
//! use bevy_l1_path::{glam::vec2, prelude::*};
//!
//! let domain = Domain::builder(Bounds::new(vec2(0.0, 0.0), vec2(100.0, 60.0)))
//!     .metric(Metric::OCTILE)
//!     .clearance(Clearance::Square(1.0))
//!     .obstacle(Obstacle::wall([vec2(50.0, 0.0), vec2(50.0, 40.0)], 2.0))
//!     .build()?;
//!
//! // One path needs no map.
//! let path = domain.path(vec2(10.0, 10.0), vec2(90.0, 10.0))?;
//! assert_eq!(path.points()[1..3], [vec2(48.0, 42.0), vec2(52.0, 42.0)]);
//!
//! // Many paths to one goal share one.
//! let map = domain.map(vec2(90.0, 10.0))?;
//! assert_eq!(map.next_waypoint(vec2(20.0, 30.0))?, vec2(48.0, 42.0));
//! assert_eq!(map.distance(vec2(50.0, 20.0)), Err(NavError::InsideObstacle));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Zones and tiles can make [`Ground`] cheap or dear, and every length is then a cost.
//! A [`LinkedDomain`] joins domains as floors, by [`Link`]s such as stairs and teleports.
//! A [`DomainEditor`] makes one domain after another while obstacles change, each at the cost of the
//! change. [`level`] reads and writes level files, and [`limits`] lists the sizes that are refused.

mod base;
#[cfg(feature = "inspector")]
pub mod inspector;
pub mod level;
mod mesh;
// Public only for this crate's command line, tests and benchmarks. It may change in any release.
#[doc(hidden)]
pub mod nav;
#[cfg(feature = "plugin")]
pub mod plugin;
mod raster;

pub use base::{
    error::{BuildError, LinkError, NavError, ShapeError},
    floor::{Floor, FloorPoint},
    limits,
    link::{Link, LinkId, LinkStep},
    metric::Metric,
    path::{NavPath, PathStyle},
    shapes::{
        Bounds, Clearance, CostLayer, Ground, NavPolygon, Obstacle, ObstacleShape, Prices, TileGrid,
    },
    site::{Site, SiteId},
    tile_rules::{NavEngine, StepCost, TileRules},
    tile_shape::{TileMoves, TileShape},
};
pub use glam;
pub use mesh::{
    domain::{
        Bay, Canal, Corridor, CorridorStructure, Domain, DomainBuilder, DomainEditor, DomainStats,
        Hourglass, ObstacleId, UnionCache,
    },
    map::{
        Border, Cell, Facet, LinkedDomain, LinkedMap, MapStats, Root, RootId, ShortestPathMap,
        Subdivision,
    },
};

/// The names that most games need.
pub mod prelude {
    #[cfg(feature = "plugin")]
    pub use crate::plugin::prelude::*;
    pub use crate::{
        Bounds, Clearance, Domain, Metric, NavError, NavPath, NavPolygon, Obstacle, PathStyle,
        ShortestPathMap, Site, StepCost, TileGrid, TileMoves, TileRules, TileShape,
    };
}

/// Compiles the examples in the README and the manual.
#[cfg(doctest)]
mod manual {
    #[cfg(feature = "plugin")]
    #[doc = include_str!("../README.md")]
    struct Readme;

    #[cfg(feature = "plugin")]
    #[doc = include_str!("../docs/guide.md")]
    struct Guide;

    #[cfg(feature = "plugin")]
    #[doc = include_str!("../docs/moving.md")]
    struct Moving;

    #[cfg(feature = "plugin")]
    #[doc = include_str!("../docs/grids.md")]
    struct Grids;

    #[cfg(feature = "plugin")]
    #[doc = include_str!("../docs/occupants.md")]
    struct Occupants;

    #[cfg(all(feature = "ldtk", feature = "rapier2d", feature = "tiled"))]
    #[doc = include_str!("../docs/integrations.md")]
    struct Integrations;

    #[cfg(feature = "plugin")]
    #[doc = include_str!("../docs/saving.md")]
    struct Saving;

    #[cfg(feature = "inspector")]
    #[doc = include_str!("../docs/inspector.md")]
    struct Inspector;

    #[cfg(feature = "plugin")]
    #[doc = include_str!("../docs/costs.md")]
    struct Costs;

    #[cfg(feature = "plugin")]
    #[doc = include_str!("../docs/links.md")]
    struct Links;

    #[doc = include_str!("../docs/edits.md")]
    struct Edits;

    #[doc = include_str!("../docs/level-format.md")]
    struct LevelFormat;
}
