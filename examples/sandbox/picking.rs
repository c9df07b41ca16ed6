//! What the pointer is over.

use bevy::prelude::*;
use bevy_l1_path::{
    Floor,
    level::{Level, LevelAgent, LevelObstacle},
    prelude::*,
};

use crate::shapes::{self, VertexId};

/// Pixels within which the pointer takes hold of a handle.
const REACH: f32 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Selection {
    Obstacle(usize),
    Vertex(usize, VertexId),
    Site {
        goal: usize,
        site: usize,
    },
    Agent(usize),
    /// A link, held by its first or its second end.
    Link {
        link: usize,
        end: usize,
    },
}

/// The pointer, in the world.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pointer {
    pub at: Vec2,
    /// The size of a pixel.
    pub pixel: f32,
    pub shift: bool,
}

impl Pointer {
    /// Rounds to a power of two of a few pixels, so that edges meet and files stay readable.
    pub fn snap(self, point: Vec2) -> Vec2 {
        let step = (2.0 * self.pixel).log2().ceil().exp2();
        (point / step).round() * step
    }

    pub fn snapped(self) -> Vec2 {
        self.snap(self.at)
    }

    pub fn reaches(self, point: Vec2) -> bool {
        self.at.distance(point) <= REACH * self.pixel
    }
}

/// What can be dragged on a selected obstacle.
pub struct Handles {
    pub vertices: Vec<(VertexId, Vec2)>,
    pub midpoints: Vec<(VertexId, Vec2)>,
    /// The top of the obstacle, from which the knob sticks up.
    pub stem: Vec2,
    pub knob: Vec2,
}

impl Handles {
    pub fn of(obstacle: &Obstacle, pixel: f32) -> Self {
        let top = |bounds: Bounds| bounds.center().with_y(bounds.max().y);
        let stem = obstacle.bounds().map_or(Vec2::ZERO, top);
        Self {
            vertices: shapes::vertices(obstacle),
            midpoints: shapes::midpoints(obstacle, 5.0 * REACH * pixel),
            stem,
            knob: stem + Vec2::Y * 3.0 * REACH * pixel,
        }
    }
}

/// The topmost grid under a point, by its place among the obstacles, and the tile there.
pub fn tile_under(level: &Level, floor: Floor, point: Vec2) -> Option<(usize, UVec2)> {
    let mut obstacles = level.obstacles.iter().enumerate().rev().filter(|it| it.1.floor == floor);
    obstacles.find_map(|(index, entry)| Some((index, shapes::tile_at(&entry.obstacle, point)?)))
}

/// The mean of the vertices, which turning about it leaves in place. For a grid, its middle.
pub fn pivot(obstacle: &Obstacle) -> Vec2 {
    let middle = obstacle.bounds().map_or(Vec2::ZERO, Bounds::center);
    let vertices = shapes::vertices(obstacle);
    let offsets: Vec2 = vertices.iter().map(|&(_, point)| point - middle).sum();
    middle + offsets / vertices.len().max(1) as f32
}

pub fn pick(level: &Level, floor: Floor, pointer: Pointer) -> Option<Selection> {
    let site = level.goals.iter().enumerate().find_map(|(goal, entry)| {
        let site = entry
            .sites
            .iter()
            .position(|site| site.floor() == floor && pointer.reaches(site.position()))?;
        Some(Selection::Site { goal, site })
    });
    let link = level.links.iter().enumerate().find_map(|(link, entry)| {
        let end = entry
            .link
            .ends()
            .iter()
            .position(|end| end.floor == floor && pointer.reaches(end.position))?;
        Some(Selection::Link { link, end })
    });
    let is_held = |agent: &LevelAgent| agent.floor == floor && pointer.reaches(agent.position);
    let agent = || level.agents.iter().rposition(is_held);
    let hit = |entry: &LevelObstacle| {
        entry.floor == floor && shapes::hits(&entry.obstacle, pointer.at, 3.0 * pointer.pixel)
    };
    // An obstacle lies on top of all zones, and a bridge on top of its river.
    let height = |(_, it): &(usize, &LevelObstacle)| {
        (it.obstacle.ground().is_none(), it.obstacle.priority())
    };
    let shape = || level.obstacles.iter().enumerate().filter(|it| hit(it.1)).max_by_key(height);
    site.or(link)
        .or_else(|| agent().map(Selection::Agent))
        .or_else(|| Some(Selection::Obstacle(shape()?.0)))
}
