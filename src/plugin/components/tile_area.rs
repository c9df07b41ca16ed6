//! [`NavTileArea`], which makes an area follow its tiles.

use bevy::prelude::*;

use super::NavArea;
use crate::{TileMoves, TileRules};

/// Fits the entity's [`NavArea`] to the tiles on that entity and below it, and keeps it so.
///
/// Put it on [`NavTiles`](super::NavTiles), a tilemap, a Tiled map or an LDtk world, or on a parent of several.
/// It sets the area's bounds and outline, and with [`new`](Self::new) its metric. The rest of the area is the
/// game's. Until there are tiles the area stays as it is. A [floor](super::NavFloor) that has grids ends where
/// they do, and any other has the whole area.
///
/// With tile moves, lengths count steps as [`Metric::tiles`](crate::Metric::tiles) tells, and each goal, target
/// and end of a link stands on the centre of its tile. Agents whose style is
/// [`Oriented`](crate::PathStyle::Oriented) walk from centre to centre. Of several grids, the one with the
/// smallest tiles gives the steps.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::prelude::*;
///
/// fn setup(mut commands: Commands) -> Result {
///     let tiles = NavTiles::new(20, 12)?.with_shape(TileShape::HexRowOdd).with_tile_size(vec2(28.0, 32.0));
///     commands.spawn((tiles, NavTileArea::new(TileMoves::Six)));
///     Ok(())
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(NavArea)]
pub struct NavTileArea {
    moves: Option<TileMoves>,
    #[reflect(default)]
    rules: TileRules,
}

impl NavTileArea {
    /// Agents stay on the tiles, and move by the area's own metric and clearance. This is the default.
    pub const FREE: Self = Self { moves: None, rules: TileRules::DEFAULT };

    /// Agents move from tile to tile.
    pub const fn new(moves: TileMoves) -> Self {
        Self { moves: Some(moves), rules: TileRules::DEFAULT }
    }

    /// The area with other rules, which replace any [size](Self::with_agent_size) that it had.
    #[must_use]
    pub const fn with_rules(self, rules: TileRules) -> Self {
        Self { rules, ..self }
    }

    /// The area for agents that cover `size` by `size` tiles. See [`TileRules::with_agent_size`].
    #[must_use]
    pub const fn with_agent_size(self, size: u32) -> Self {
        self.with_rules(self.rules.with_agent_size(size))
    }

    /// The engine, what a step costs, and the agents' size.
    pub const fn rules(self) -> TileRules {
        self.rules
    }

    /// `None` for [`FREE`](Self::FREE).
    pub const fn moves(self) -> Option<TileMoves> {
        self.moves
    }
}
