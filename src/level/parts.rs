//! A [`Level`] and its parts, as plain data. Other files load it, save it and build domains from it.

use std::collections::BTreeSet;

use glam::Vec2;

use crate::{
    Bounds, Clearance, CostLayer, Floor, Link, Metric, NavPolygon, Obstacle, PathStyle, Prices,
    Site, TileRules,
};

/// The layer mask of areas and obstacles that name none.
pub const ALL_LAYERS: u32 = u32::MAX;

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

    /// Every area in the order of its number: the main one, then the others.
    pub fn areas(&self) -> impl Iterator<Item = &LevelArea> {
        std::iter::once(&self.area).chain(&self.more_areas)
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

    /// The cost layers of all grids.
    pub(super) fn cost_layers(&self) -> impl Iterator<Item = &CostLayer> {
        let shapes = self.obstacles.iter().chain(&self.zones);
        shapes.filter_map(|entry| entry.obstacle.grid()).flat_map(|grid| grid.cost_layers())
    }
}

/// The plane of a 3D world in which an area lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LevelPlane {
    /// A level's x and y are the world's x and y.
    #[default]
    Xy,
    /// A level's x and y are the world's x and z.
    Xz,
}

/// Where agents of one size and metric may walk.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelArea {
    /// Free space stays inside this rectangle.
    pub bounds: Bounds,
    /// Free space stays inside this polygon too.
    pub outline: Option<NavPolygon>,
    /// How length is measured.
    pub metric: Metric,
    /// The agents' shape.
    pub clearance: Clearance,
    /// An obstacle counts in this area if its layer mask shares a bit with this mask.
    pub layers: u32,
    /// Whether, in a Bevy world, the bounds grow to hold everything. `bounds` is then their latest size.
    pub grows: bool,
    /// Where the area lies in a Bevy world.
    pub plane: LevelPlane,
    /// What its agents pay for named and for plain ground, and how they weigh cost layers.
    pub prices: Prices,
    /// With tile moves: the engine, what a step costs, and the agents' size.
    pub tile_rules: TileRules,
}

impl LevelArea {
    /// An area under L1, without clearance, in which every obstacle counts.
    pub fn new(bounds: Bounds) -> Self {
        Self {
            bounds,
            outline: None,
            metric: Metric::L1,
            clearance: Clearance::None,
            layers: ALL_LAYERS,
            grows: false,
            plane: LevelPlane::Xy,
            prices: Prices::default(),
            tile_rules: TileRules::DEFAULT,
        }
    }
}

/// An obstacle or a zone, and the areas it counts in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelObstacle {
    /// The shape and its transform.
    pub obstacle: Obstacle,
    /// The obstacle counts in each area whose layer mask shares a bit with this mask.
    pub layers: u32,
    /// The floor that the obstacle is on.
    pub floor: Floor,
}

impl LevelObstacle {
    /// An obstacle of the ground floor, on every layer.
    pub fn new(obstacle: impl Into<Obstacle>) -> Self {
        Self { obstacle: obstacle.into(), layers: ALL_LAYERS, floor: Floor::GROUND }
    }
}

/// How agents in a Bevy world get across a link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LevelLinkMotion {
    /// In a straight line, at their own speed.
    #[default]
    Glide,
    /// At once.
    Instant,
    /// The game takes them across.
    Manual,
}

/// A link, the areas it counts in, and how agents cross it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelLink {
    /// Its ends, cost and direction.
    pub link: Link,
    /// The link counts in each area whose layer mask shares a bit with this mask.
    pub layers: u32,
    /// No path takes the link while this is false.
    pub enabled: bool,
    /// How agents get across.
    pub motion: LevelLinkMotion,
    /// How much higher its second end is than its first, off the area's plane.
    pub rise: f32,
    /// How many agents may be on the link at once. `None` allows any number.
    pub capacity: Option<u32>,
}

impl LevelLink {
    /// A link without a rise, on every layer, across which any number of agents glide.
    pub fn new(link: Link) -> Self {
        Self {
            link,
            layers: ALL_LAYERS,
            enabled: true,
            motion: LevelLinkMotion::Glide,
            rise: 0.0,
            capacity: None,
        }
    }
}

/// A set of places, called sites. An agent that seeks the goal walks to the nearest of them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelGoal {
    /// The sites, with their starting costs and floors.
    pub sites: Vec<Site>,
    /// The area's place in [`Level::areas`].
    pub area: usize,
    /// Whether a blocked site is an error. Otherwise the site moves to the nearest free point.
    pub strict: bool,
    /// Whether the plugin expands the goal's map, for faster queries, once the goal holds still.
    pub expand: bool,
}

impl LevelGoal {
    /// A goal in the main area.
    pub fn new(sites: impl IntoIterator<Item = impl Into<Site>>) -> Self {
        let sites = sites.into_iter().map(Into::into).collect();
        Self { sites, area: 0, strict: false, expand: true }
    }
}

/// An agent at its starting place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelAgent {
    /// Where it stands.
    pub position: Vec2,
    /// Its speed, in units per second.
    pub speed: f32,
    /// Its goal's place in [`Level::goals`].
    pub goal: Option<usize>,
    /// A point to walk to, for an agent without a goal.
    pub point: Option<Vec2>,
    /// The area's place in [`Level::areas`].
    pub area: usize,
    /// Its coordinate off the area's plane.
    pub height: f32,
    /// How near its target it stops.
    pub arrival_distance: f32,
    /// The shape of the paths it walks.
    pub style: PathStyle,
    /// Whether the agent stops if it cannot reach its target. Otherwise it walks as near as it can get.
    pub strict: bool,
    /// Whether the agent stands still for now.
    pub paused: bool,
    /// Whether the agent only reports a velocity, and the game moves it.
    pub velocity_only: bool,
    /// Its radius and how many seconds it looks ahead, if it avoids other agents.
    pub avoidance: Option<(f32, f32)>,
    /// Whether its speed is divided by the cost of the ground that it is on.
    pub speed_by_ground: bool,
    /// How many tiles it holds each way, if it is an occupant.
    pub occupant_size: Option<u32>,
    /// The floor that it stands on.
    pub floor: Floor,
    /// The floor of its `point`, if that is not its own.
    pub point_floor: Option<Floor>,
}

impl LevelAgent {
    /// An agent in the main area, without a goal.
    pub fn new(position: Vec2, speed: f32) -> Self {
        Self {
            position,
            speed,
            goal: None,
            point: None,
            area: 0,
            height: 0.0,
            arrival_distance: 0.0,
            style: PathStyle::Taut,
            strict: false,
            paused: false,
            velocity_only: false,
            avoidance: None,
            speed_by_ground: false,
            occupant_size: None,
            floor: Floor::GROUND,
            point_floor: None,
        }
    }
}
