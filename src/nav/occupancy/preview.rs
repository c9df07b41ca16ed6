//! Where a unit could go, given where all others stand.

use super::{
    board::Board,
    planning::{Avoid, ending_of, request_for},
    search::TileSearch,
    tile::Tile,
    unit::{Order, UnitId},
    way::rounding,
};
use crate::NavError;

impl Board {
    /// Whether a unit could end its move on a tile without taking another's place.
    fn is_vacant(&self, id: UnitId, tile: Tile) -> bool {
        let is_held = |tile| self.claims.holders(tile).iter().any(|&it| it != id);
        self.may_rest(id, tile) && !tile.covered(self[id].manner.size).any(is_held)
    }

    /// The vacant tiles that a unit can reach at a cost of at most `most`, each with its cost, the nearest first.
    pub fn range(&self, id: UnitId, most: f32) -> Vec<(Tile, f32)> {
        let graph = self.graph_of(id);
        let start = self[id].at;
        let mut tiles = Vec::new();
        let mut search = TileSearch::from((most >= 0.0).then_some(start));
        while let Some((tile, cost)) = search.settle() {
            tiles.extend(self.is_vacant(id, tile).then_some((tile, cost as f32)));
            if tile != start && self.is_in_a_zone(id, tile) {
                continue;
            }
            for taken in graph.moves_from(tile) {
                let cost = cost + f64::from(taken.cost);
                let is_open = || {
                    cost as f32 <= most + rounding(most)
                        && self.firm_at(id, taken.to).next().is_none()
                };
                search.offer(tile, taken.to, cost, || is_open().then_some(0.0));
            }
        }
        tiles
    }

    /// The tiles that a unit would walk if it were sent to a vacant one now, from its own on.
    pub fn preview(&self, id: UnitId, to: Tile) -> Result<Vec<Tile>, NavError> {
        let graph = self.graph_of(id);
        let order = Order { is_strict: true, ..Order::new(request_for(graph, to)) };
        let (ending, _) = ending_of(graph, &order, self[id].at)?;
        let planned = self
            .is_vacant(id, to)
            .then(|| self.plan_route(id, &ending, Avoid::Firm))
            .transpose()?;
        let mut tiles = planned.filter(|it| it.is_clear).ok_or(NavError::Unreachable)?.route;
        tiles.push(self[id].at);
        tiles.reverse();
        Ok(tiles)
    }
}
