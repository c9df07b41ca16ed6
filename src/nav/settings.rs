//! What one floor is built with, besides its obstacles.

use glam::Vec2;

use crate::{Bounds, Clearance, Metric, NavPolygon, Prices};

/// All in world space.
#[derive(Clone, Debug, PartialEq)]
pub struct FloorSettings {
    /// `None` leaves the floor endless. Its build then covers the obstacles and sites, and grows with them.
    pub bounds: Option<Bounds>,
    pub outline: Option<NavPolygon>,
    pub metric: Metric,
    pub clearance: Clearance,
    pub prices: Prices,
}

impl FloorSettings {
    /// How far beyond a shape its walls may lie: the clearance, or with tile moves the cells round it.
    pub fn wall_reach(&self) -> f32 {
        self.reach_of_a_tile().map_or(self.clearance.size(), |reach| 2.0 * reach)
    }

    /// With tile moves, the most that a length of one tile can be in the world.
    pub(super) fn reach_of_a_tile(&self) -> Option<f32> {
        Some(self.metric.tile_steps()?.stretches()[1] as f32)
    }

    /// Whether a point lies beyond the bounds or the outline, as on a chunk of tiles that is not loaded.
    pub fn is_off_the_ground(&self, point: Vec2) -> bool {
        self.bounds.is_some_and(|bounds| !bounds.contains(point))
            || self.outline.as_ref().is_some_and(|outline| !outline.contains(point))
    }
}
