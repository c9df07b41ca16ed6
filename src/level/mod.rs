//! Level files: `.nav.ron`, which holds everything, and Moving AI `.map` grids, which only load.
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

mod disk;
mod error;
mod fields;
mod legend;
mod links;
mod moving_ai;
mod parts;
mod read;
mod rows;
mod shapes;
mod text;
mod values;
mod warnings;
mod write;

use std::{collections::BTreeSet, path::Path};

pub use error::LevelError;
pub use legend::Legend;
pub use parts::{
    ALL_LAYERS, LevelAgent, LevelArea, LevelGoal, LevelLink, LevelLinkMotion, LevelObstacle,
    LevelPlane,
};
pub use warnings::LevelWarning;

use crate::{
    Bounds, BuildError, Domain, DomainBuilder, Floor, Link, LinkedDomain, Prices, TileShape,
};
use error::Fault;

/// The newest version of `.nav.ron`. A level is saved in the oldest that holds it.
pub const VERSION: u32 = 2;

/// Bytes in one level file: room for about ten million vertices, or for the largest grid as UTF-16.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// Opening brackets in one `.nav.ron` file. Every point, list and record has one, so this bounds
/// the memory that a file can claim, while leaving room for eight million vertices in triangles.
pub const MAX_BRACKETS: usize = 16_000_000;

/// How deep the reader follows nested values in a `.nav.ron` file, so that none exhausts the
/// stack. No valid level is this deep.
pub const MAX_NESTING: usize = 32;

/// Areas, obstacles, zones, links, goals and agents, as plain data.
///
/// - Read: [`load`](Self::load), [`from_bytes`](Self::from_bytes).
/// - Write: [`save`](Self::save), [`to_ron`](Self::to_ron).
/// - Navigate: [`builder`](Self::builder), [`builder_for`](Self::builder_for), and with links and
///   floors [`linked_domain`](Self::linked_domain).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// The main area, number 0.
    pub area: LevelArea,
    /// Further areas, numbered from 1.
    pub more_areas: Vec<LevelArea>,
    /// The obstacles of all areas.
    pub obstacles: Vec<LevelObstacle>,
    /// The zones of all areas: obstacles [with ground](crate::Obstacle::with_ground).
    pub zones: Vec<LevelObstacle>,
    /// The links of all areas, numbered from 0.
    pub links: Vec<LevelLink>,
    /// The goals, numbered from 0.
    pub goals: Vec<LevelGoal>,
    /// The agents.
    pub agents: Vec<LevelAgent>,
}

impl Level {
    /// An empty level under L1, without clearance.
    pub fn new(bounds: Bounds) -> Self {
        Self {
            area: LevelArea::new(bounds),
            more_areas: Vec::new(),
            obstacles: Vec::new(),
            zones: Vec::new(),
            links: Vec::new(),
            goals: Vec::new(),
            agents: Vec::new(),
        }
    }

    /// Reads a file, as [`from_bytes`](Self::from_bytes) does.
    ///
    /// # Errors
    /// If the file cannot be read, is malformed or passes a limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LevelError> {
        Self::load_with(path, &Legend::default())
    }

    /// [`load`](Self::load), with costs for the letters of its tiles.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn load_with(path: impl AsRef<Path>, legend: &Legend) -> Result<Self, LevelError> {
        let name = path.as_ref().to_string_lossy();
        let bytes = disk::read(path.as_ref()).map_err(|fault| fault.in_file(&name))?;
        Self::from_bytes_with(&bytes, &name, legend)
    }

    /// Reads UTF-8 or UTF-16 text. `name` appears in errors, and its extension, `.ron` or `.map`
    /// in any letter case, picks the format. With any other name the content decides.
    ///
    /// # Errors
    /// If the text is malformed or passes a limit.
    pub fn from_bytes(bytes: &[u8], name: &str) -> Result<Self, LevelError> {
        Self::from_bytes_with(bytes, name, &Legend::default())
    }

    /// [`from_bytes`](Self::from_bytes), with costs for the letters of its tiles.
    ///
    /// # Errors
    /// As for [`from_bytes`](Self::from_bytes).
    pub fn from_bytes_with(bytes: &[u8], name: &str, legend: &Legend) -> Result<Self, LevelError> {
        check_file_size(bytes.len() as u64).map_err(|fault| fault.in_file(name))?;
        let text = decode(bytes).map_err(|fault| fault.in_file(name))?;
        let is_grid = has_extension(name, "map")
            || !has_extension(name, "ron") && moving_ai::has_header(&text);
        let level =
            if is_grid { moving_ai::parse(&text, legend) } else { read::parse(&text, legend) };
        level.map_err(|fault| fault.in_file(name))
    }

    /// The level as `.nav.ron` text, which loads back as an equal level.
    ///
    /// # Errors
    /// If it would not load: a number is not finite, say, or an agent's goal is missing.
    pub fn to_ron(&self) -> Result<String, LevelError> {
        write::checked_text(self).map_err(|fault| fault.in_file("level"))
    }

    /// Writes `.nav.ron` text to a file, which is replaced whole or not at all.
    ///
    /// # Errors
    /// As [`to_ron`](Self::to_ron), if the name ends in `.map`, or if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), LevelError> {
        let name = path.as_ref().to_string_lossy();
        if has_extension(&name, "map") {
            return Err(Fault::new("levels are saved as `.nav.ron`, not as `.map`").in_file(&name));
        }
        write::checked_text(self)
            .and_then(|text| Ok(disk::replace(path.as_ref(), text.as_bytes())?))
            .map_err(|fault| fault.in_file(&name))
    }

    /// Every area in the order of its number: the main one, then the others.
    pub fn areas(&self) -> impl Iterator<Item = &LevelArea> {
        std::iter::once(&self.area).chain(&self.more_areas)
    }

    /// A builder for the main area's ground floor.
    pub fn builder(&self) -> DomainBuilder {
        self.builder_for(&self.area)
    }

    /// A builder with the area's settings, and the obstacles and zones of the ground floor that share a
    /// layer with it.
    pub fn builder_for(&self, area: &LevelArea) -> DomainBuilder {
        self.builder_on(area, Floor::GROUND)
    }

    /// The ground floor, and every other that anything in the level names.
    pub fn floors(&self) -> BTreeSet<Floor> {
        let shapes = self.obstacles.iter().chain(&self.zones).map(|entry| entry.floor);
        let ends = self.links.iter().flat_map(|entry| entry.link.ends()).map(|end| end.floor);
        let sites = self.goals.iter().flat_map(|goal| &goal.sites).map(|site| site.floor());
        let agents =
            self.agents.iter().flat_map(|agent| agent.point_floor.into_iter().chain([agent.floor]));
        shapes.chain(ends).chain(sites).chain(agents).chain([Floor::GROUND]).collect()
    }

    /// Builds every floor of an area, and joins them by the links. A link's id is its place in
    /// [`links`](Self::links). Those that are switched off or share no layer with the area are shut.
    ///
    /// # Errors
    /// If a floor does not build, or a link is malformed.
    pub fn linked_domain(&self, area: &LevelArea) -> Result<LinkedDomain, BuildError> {
        let floors = self.floors();
        BuildError::check_limit("floors", floors.len(), crate::base::limits::MAX_FLOORS)?;
        let build = |floor| Ok((floor, self.builder_on(area, floor).build()?));
        let link = |entry: &LevelLink| -> Link {
            let is_open = entry.enabled && entry.layers & area.layers != 0;
            if is_open { entry.link } else { entry.link.with_cost(f32::INFINITY) }
        };
        let floors = floors.into_iter().map(build).collect::<Result<Vec<_>, BuildError>>()?;
        LinkedDomain::new(floors, self.links.iter().map(link))
    }

    fn builder_on(&self, area: &LevelArea, floor: Floor) -> DomainBuilder {
        let obstacles = self
            .obstacles
            .iter()
            .chain(&self.zones)
            .filter(|entry| entry.layers & area.layers != 0 && entry.floor == floor);
        let builder = Domain::builder(area.bounds)
            .metric(area.metric.clone())
            .clearance(area.clearance)
            .prices(area.prices.clone())
            .obstacles(obstacles.map(|entry| entry.obstacle.clone()));
        match &area.outline {
            Some(outline) => builder.outline(outline.clone()),
            None => builder,
        }
    }

    /// The oldest version of `.nav.ron` that holds it.
    fn least_version(&self) -> u32 {
        let has_new_shapes =
            !self.zones.is_empty() || self.obstacles.iter().any(LevelObstacle::needs_version_2);
        if has_new_shapes || self.has_settings_of_version_2() { 2 } else { 1 }
    }

    fn has_settings_of_version_2(&self) -> bool {
        self.areas()
            .any(|area| area.prices != Prices::default() || area.metric.tile_moves().is_some())
            || self.agents.iter().any(|agent| agent.speed_by_ground || agent.point_floor.is_some())
            || !self.links.is_empty()
            || self.floors().len() > 1
    }
}

impl LevelObstacle {
    fn needs_version_2(&self) -> bool {
        let has_new_tiles = self
            .obstacle
            .grid()
            .is_some_and(|it| it.shape() != TileShape::Rectangle || it.layers().next().is_some());
        self.obstacle.has_ground() || self.obstacle.priority() != 0 || has_new_tiles
    }
}

fn has_extension(name: &str, extension: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, end)| end.eq_ignore_ascii_case(extension))
}

fn check_file_size(bytes: u64) -> Result<(), Fault> {
    if bytes > MAX_FILE_BYTES as u64 {
        return Err(Fault::new(format!("larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(())
}

/// Bytes that are not text become U+FFFD, which is harmless in a comment and an error elsewhere.
fn decode(bytes: &[u8]) -> Result<String, Fault> {
    /// Each grows to three bytes, and no comments hold this many.
    const MOST_STRAY_BYTES: usize = 1 << 20;
    let mut decoder = text::Decoder::default();
    let mut utf8 = Vec::with_capacity(bytes.len());
    decoder.push(bytes, &mut utf8);
    decoder.finish(&mut utf8);
    String::from_utf8(utf8).or_else(|invalid| match invalid.as_bytes() {
        bytes if bytes.utf8_chunks().nth(MOST_STRAY_BYTES).is_some() => {
            Err(Fault::new("not text in UTF-8 or UTF-16"))
        }
        bytes => Ok(String::from_utf8_lossy(bytes).into_owned()),
    })
}
