//! What one floor is built with, besides its obstacles.

use glam::Vec2;

use crate::{Bounds, Clearance, Domain, DomainBuilder, Metric, NavPolygon, Prices, TileRules};

/// All in world space.
#[derive(Clone, Debug, PartialEq)]
pub struct FloorSettings {
    /// `None` leaves the floor endless. Its build then covers the obstacles and sites, and grows with them.
    pub bounds: Option<Bounds>,
    pub outline: Option<NavPolygon>,
    pub metric: Metric,
    pub clearance: Clearance,
    pub prices: Prices,
    pub rules: TileRules,
}

impl FloorSettings {
    /// A floor without an outline or a clearance, at the default prices and rules.
    pub fn new(bounds: Bounds, metric: Metric) -> Self {
        Self {
            bounds: Some(bounds),
            outline: None,
            metric,
            clearance: Clearance::default(),
            prices: Prices::default(),
            rules: TileRules::DEFAULT,
        }
    }

    /// A builder for the mesh with these settings, and no obstacles.
    pub(super) fn builder(&self, bounds: Bounds) -> DomainBuilder {
        let builder = Domain::builder(bounds)
            .metric(self.metric.clone())
            .clearance(self.clearance)
            .prices(self.prices.clone());
        match &self.outline {
            Some(outline) => builder.outline(outline.clone()),
            None => builder,
        }
    }

    /// How far beyond a shape its walls may lie: the clearance, or with tile moves the cells round it.
    pub fn wall_reach(&self) -> f32 {
        self.reach_of_a_tile()
            .map_or(self.clearance.size(), |reach| (1 + self.rules.agent_size()) as f32 * reach)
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
