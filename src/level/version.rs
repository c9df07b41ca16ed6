//! The versions of `.nav.ron`, and which of them a level needs.
//!
//! Version 2 added terrain costs, links, floors, tile shapes and tile moves. Version 3 added occupants, tile
//! rules, cost layers and their weights. A level is saved in the oldest version that holds it, so that older programs can read it.

use super::{Level, LevelObstacle};
use crate::{Prices, TileRules, TileShape};

/// The newest version of `.nav.ron`. A level is saved in the oldest version that can hold it.
pub const VERSION: u32 = 3;

impl Level {
    /// The oldest version of `.nav.ron` that can hold the level.
    pub(super) fn least_version(&self) -> u32 {
        if self.needs_version_3() {
            return 3;
        }
        let has_new_shapes =
            !self.zones.is_empty() || self.obstacles.iter().any(LevelObstacle::needs_version_2);
        if has_new_shapes || self.has_settings_of_version_2() { 2 } else { 1 }
    }

    /// Whether the level has occupants, tile rules, cost layers or weights for those.
    pub(super) fn needs_version_3(&self) -> bool {
        self.cost_layers().next().is_some()
            || self.agents.iter().any(|agent| agent.occupant_size.is_some())
            || self.areas().any(|area| {
                area.tile_rules != TileRules::DEFAULT || area.prices.layer_weights().len() > 0
            })
    }

    /// Whether the level needs version 2 for anything other than the kinds of its shapes.
    pub(super) fn has_settings_of_version_2(&self) -> bool {
        self.areas()
            .any(|area| area.prices != Prices::default() || area.metric.tile_moves().is_some())
            || self.agents.iter().any(|agent| agent.speed_by_ground || agent.point_floor.is_some())
            || !self.links.is_empty()
            || self.floors().len() > 1
    }
}

impl LevelObstacle {
    /// Whether the shape has a cost, a priority, tiles with costs, or tiles that are not rectangles.
    pub(super) fn needs_version_2(&self) -> bool {
        let has_new_tiles = self
            .obstacle
            .grid()
            .is_some_and(|it| it.shape() != TileShape::Rectangle || it.layers().next().is_some());
        self.obstacle.has_ground() || self.obstacle.priority() != 0 || has_new_tiles
    }
}
