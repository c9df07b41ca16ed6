//! The private components into which `integrations` turns other crates' colliders and maps.

use bevy::{math::Affine2, prelude::*};

use super::Tracked;
use crate::{Obstacle, TileGrid};

/// Obstacles that stand for another crate's component, such as a collider.
#[derive(Component, PartialEq)]
#[component(clone_behavior = Ignore)]
#[require(Transform, Tracked)]
pub struct ImportedShapes {
    pub shapes: Vec<Obstacle>,
    /// Where the other crate has the shapes in the XY plane. With `None`, the entity's transform places them.
    pub pose: Option<Affine2>,
    /// Whether the other crate spawned the entity. It then takes its layers and its floor from its nearest
    /// ancestors that have them, since the game has no good moment to give it its own.
    pub inherits: bool,
}

#[cfg(feature = "tilemap")]
impl ImportedShapes {
    pub fn of_map(shapes: Vec<Obstacle>) -> Self {
        Self { shapes, pose: None, inherits: true }
    }
}

/// The tiles that another crate's map gives a [`NavTileArea`](super::NavTileArea). Only the grid's size and shape
/// count.
#[derive(Component, Clone, PartialEq)]
#[component(clone_behavior = Ignore)]
#[require(Tracked)]
pub struct ImportedTiles {
    pub grid: TileGrid,
    /// Takes the grid into the entity's own space.
    pub transform: Affine2,
}

#[cfg(any(feature = "ldtk", feature = "tiled"))]
impl ImportedTiles {
    /// The grid in the entity's own space.
    pub fn to_obstacle(&self) -> Obstacle {
        Obstacle::from(self.grid.clone()).transformed(self.transform)
    }
}
