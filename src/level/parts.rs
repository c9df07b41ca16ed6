//! What a level is made of.

use glam::Vec2;

use crate::{
    Bounds, Clearance, Floor, Link, Metric, NavPolygon, Obstacle, PathStyle, Prices, Site,
};

/// The layer mask of areas and obstacles that name none.
pub const ALL_LAYERS: u32 = u32::MAX;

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
    /// An obstacle counts here if its mask shares a bit with this one.
    pub layers: u32,
    /// In a Bevy world the bounds grow to hold everything, and `bounds` is what they last were.
    pub grows: bool,
    /// Where the area lies in a Bevy world.
    pub plane: LevelPlane,
    /// What its agents pay for named and for plain ground.
    pub prices: Prices,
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
        }
    }
}

/// An obstacle or a zone, and the areas it counts in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelObstacle {
    /// The shape and its transform.
    pub obstacle: Obstacle,
    /// It counts in each area whose mask shares a bit with this one.
    pub layers: u32,
    /// The floor that it is on.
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
    /// It counts in each area whose mask shares a bit with this one.
    pub layers: u32,
    /// No path takes it while this is false.
    pub enabled: bool,
    /// How agents get across.
    pub motion: LevelLinkMotion,
    /// How much higher its second end is than its first, off the area's plane.
    pub rise: f32,
    /// How many agents may be on it at once, if not any number.
    pub capacity: Option<u32>,
}

impl LevelLink {
    /// A level link on every layer, across which any number of agents glide.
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

/// Sites, of which agents seek the nearest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelGoal {
    /// The sites, with their starting costs and floors.
    pub sites: Vec<Site>,
    /// The area's place in [`Level::areas`](super::Level::areas).
    pub area: usize,
    /// A blocked site is an error, rather than moved to the nearest free point.
    pub strict: bool,
    /// The plugin expands the goal's map once the goal holds still.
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
    /// Units a second.
    pub speed: f32,
    /// Its goal's place in [`Level::goals`](super::Level::goals).
    pub goal: Option<usize>,
    /// A point to walk to, for an agent without a goal.
    pub point: Option<Vec2>,
    /// The area's place in [`Level::areas`](super::Level::areas).
    pub area: usize,
    /// Its coordinate off the area's plane.
    pub height: f32,
    /// How near its target it stops.
    pub arrival_distance: f32,
    /// The shape of the paths it walks.
    pub style: PathStyle,
    /// A target that it cannot reach stops it, rather than leads to the nearest reachable point.
    pub strict: bool,
    /// It stands still for now.
    pub paused: bool,
    /// It only reports a velocity, and something else moves it.
    pub velocity_only: bool,
    /// Its radius and how many seconds it looks ahead, if it avoids other agents.
    pub avoidance: Option<(f32, f32)>,
    /// Its speed is divided by the cost of the ground that it is on.
    pub speed_by_ground: bool,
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
            floor: Floor::GROUND,
            point_floor: None,
        }
    }
}
