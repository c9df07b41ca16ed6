//! What a level is made of.

use glam::Vec2;

use crate::{Bounds, Clearance, Metric, NavPolygon, Obstacle, Site};

/// The layer mask of areas and obstacles that name none.
pub const ALL_LAYERS: u32 = u32::MAX;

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
        }
    }
}

/// An obstacle and the areas it counts in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelObstacle {
    /// The shape and its transform.
    pub obstacle: Obstacle,
    /// It counts in each area whose mask shares a bit with this one.
    pub layers: u32,
}

impl LevelObstacle {
    /// An obstacle on every layer.
    pub fn new(obstacle: impl Into<Obstacle>) -> Self {
        Self { obstacle: obstacle.into(), layers: ALL_LAYERS }
    }
}

/// One or more sites, of which agents seek the nearest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelGoal {
    /// The sites, with their starting costs.
    pub sites: Vec<Site>,
    /// The area's place in [`Level::areas`](super::Level::areas).
    pub area: usize,
}

impl LevelGoal {
    /// A goal in the main area.
    pub fn new(sites: impl IntoIterator<Item = impl Into<Site>>) -> Self {
        Self { sites: sites.into_iter().map(Into::into).collect(), area: 0 }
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
    /// The area's place in [`Level::areas`](super::Level::areas).
    pub area: usize,
}

impl LevelAgent {
    /// An agent in the main area, without a goal.
    pub fn new(position: Vec2, speed: f32) -> Self {
        Self { position, speed, goal: None, area: 0 }
    }
}
