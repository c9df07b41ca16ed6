//! Reads and writes level files. A [`Level`] holds areas, obstacles, links, goals and agents as plain data.
//!
//! There are two formats. A `.nav.ron` file can hold all of a level, and can be loaded and saved. A `.map` file,
//! the format of the Moving AI benchmarks, holds one grid of tiles and can only be loaded.
//!
//! ```
//! use bevy_l1_path::{glam::Vec2, level::Level};
//!
//! let text = "(
//!     version: 1,
//!     bounds: (min: (0, 0), max: (10, 10)),
//!     obstacles: [Polygon(outer: [(4, 0), (6, 0), (6, 8), (4, 8)])],
//! )";
//! let level = Level::from_bytes(text.as_bytes(), "wall.nav.ron")?;
//! let domain = level.builder().build()?;
//! assert_eq!(domain.distance(Vec2::new(1.0, 1.0), Vec2::new(9.0, 1.0))?.round(), 22.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod agents;
mod cost_layers;
mod disk;
mod domains;
mod error;
mod fields;
mod files;
mod legend;
mod limits;
mod links;
mod moving_ai;
mod parts;
mod read;
mod rows;
mod shapes;
mod text;
mod tile_rules;
mod values;
mod version;
mod warnings;
mod write;

pub use error::LevelError;
pub use legend::Legend;
pub use limits::{MAX_BRACKETS, MAX_FILE_BYTES, MAX_NESTING};
pub use parts::{
    ALL_LAYERS, Level, LevelAgent, LevelArea, LevelGoal, LevelLink, LevelLinkMotion, LevelObstacle,
    LevelPlane,
};
pub use version::VERSION;
pub use warnings::LevelWarning;
