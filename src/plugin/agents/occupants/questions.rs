//! [`Occupants`], by which a game asks who holds a tile and where a unit could go.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::areas::TileBoard;
use crate::{
    Floor, FloorPoint, NavError,
    nav::occupancy::{Tile, TileGraph, UnitId},
    plugin::query::Pathfinder,
};

/// A system parameter that answers questions about [`NavOccupant`](crate::plugin::NavOccupant)s, as of the last tick.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::prelude::*;
///
/// fn preview(occupants: &Occupants, unit: Entity, tiles: Entity, pointer: Vec2) -> Result<(), NavError> {
///     if let Some(holder) = occupants.holder(pointer) {
///         info!("{holder} stands there");
///     }
///     let range = occupants.tile_range(unit, 5.0, tiles)?;
///     let way = occupants.tile_path(unit, pointer, tiles)?;
///     Ok(())
/// }
/// ```
#[derive(SystemParam)]
pub struct Occupants<'w> {
    board: Res<'w, TileBoard>,
    pathfinder: Res<'w, Pathfinder>,
}

impl Occupants<'_> {
    /// The unit that stands on the tile under a point or steps onto it, or else the one that is stepping off it.
    pub fn holder(&self, point: impl Into<FloorPoint>) -> Option<Entity> {
        let board = &self.board.board;
        self.tiles_under(point.into())
            .find_map(|tile| board.holder(tile))
            .map(|id| board[id].tag.into())
    }

    /// The unit that a [`NavReservation`](crate::plugin::NavReservation) keeps the tile under a point for.
    pub fn reserved_for(&self, point: impl Into<FloorPoint>) -> Option<Entity> {
        self.tiles_under(point.into())
            .find_map(|tile| self.board.board.reserved_for(tile))
            .map(Into::into)
    }

    /// The unit that kept this one from its last try at a step. `None` once it gets on again.
    pub fn blocker(&self, unit: Entity) -> Option<Entity> {
        let board = &self.board.board;
        Some(board.get(board[board.find(unit.into())?].blocker?)?.tag.into())
    }

    /// Whether a [`NavTurn`](crate::plugin::NavTurn) has yet to begin, or any of its steps to end.
    pub fn is_in_a_turn(&self) -> bool {
        self.board.turns > 0 || self.board.board.is_in_a_turn()
    }

    /// The tiles on which a unit could end a move that costs at most `distance`, each with its cost, the nearest first.
    ///
    /// The way there may lead past units that give way, but through no enemy and no zone of control. A tile that is held
    /// or reserved is left out. `tiles` counts them, as in [`Pathfinder::tile_path`].
    ///
    /// # Errors
    /// [`NavError::UnknownAgent`] unless the entity holds a tile, and [`NavError::NotFinite`] for a distance that is NaN.
    pub fn tile_range(
        &self,
        unit: Entity,
        distance: f32,
        tiles: Entity,
    ) -> Result<Vec<(Floor, UVec2, f32)>, NavError> {
        let (id, graph) = self.unit(unit)?;
        if distance.is_nan() {
            return Err(NavError::NotFinite);
        }
        let view = self.pathfinder.for_agent(unit);
        view.tile_center(tiles, UVec2::ZERO)?;
        let counted = |(tile, cost): (Tile, f32)| {
            Some((tile.floor(), view.tile_at(tiles, graph.center(tile)).ok()?, cost))
        };
        Ok(self.board.board.range(id, distance).into_iter().filter_map(counted).collect())
    }

    /// The tiles that a unit would walk if it were sent to a point now, from its own on. It walks just these unless
    /// another unit moves into its way.
    ///
    /// # Errors
    /// [`NavError::Unreachable`] if the point is in no [range](Self::tile_range) of the unit, and as that otherwise.
    pub fn tile_path(
        &self,
        unit: Entity,
        to: impl Into<FloorPoint>,
        tiles: Entity,
    ) -> Result<Vec<(Floor, UVec2)>, NavError> {
        let (id, graph) = self.unit(unit)?;
        let to = Some(to.into()).filter(|it| it.position.is_finite()).ok_or(NavError::NotFinite)?;
        let view = self.pathfinder.for_agent(unit);
        let way = self.board.board.preview(id, graph.tile_at(to, graph.size))?;
        way.into_iter()
            .map(|tile| Ok((tile.floor(), view.tile_at(tiles, graph.center(tile))?)))
            .collect()
    }

    #[cfg(feature = "inspector")]
    pub(crate) fn board(&self) -> &crate::nav::occupancy::Board {
        &self.board.board
    }

    fn unit(&self, entity: Entity) -> Result<(UnitId, &TileGraph), NavError> {
        let board = &self.board.board;
        let id = board.find(entity.into()).ok_or(NavError::UnknownAgent)?;
        Ok((id, board.graph(board[id].graph).ok_or(NavError::NotBuilt)?))
    }

    /// The tile under a point in each grid that has units.
    fn tiles_under(&self, point: FloorPoint) -> impl Iterator<Item = Tile> {
        self.board
            .graphs()
            .filter(move |_| point.position.is_finite())
            .map(move |graph| graph.tile_at(point, 1))
    }
}
