//! What a unit does when a wall lands on it, or on the tile that it steps to.

use std::cmp::Reverse;

use super::{
    board::Board,
    claims::Leaving,
    search::TileSearch,
    tile::Tile,
    unit::{Step, Unit, UnitId},
};
use crate::NavError;

/// Asking another unit to make room counts as this many steps of a way out.
const PUSHING_STEPS: f32 = 0.5;

impl Board {
    /// Sends a unit back if its step is barred now, by the graph or by a wall that `allows` knows of. It goes on if
    /// another unit has followed it onto its old tile.
    pub(super) fn turn_back_if_barred(&mut self, id: UnitId, allows: impl Fn(Tile, Tile) -> bool) {
        let Unit { at, manner, is_buried, .. } = self[id];
        let Some(Step { from, start, end, link: None }) = self[id].step else { return };
        let graph = self.graph_of(id).clone();
        let is_open = graph.step(from, at.minus(from)).is_some() && allows(from, at);
        if is_open || is_buried || !graph.is_free(from) || self.others_at(id, from).next().is_some()
        {
            return;
        }
        self.end_jam_of(id);
        self.clear_step(id);
        self.claims.release(id, at.covered(manner.size));
        self.claims.hold(id, from.covered(manner.size));
        let offset = from.minus(at);
        for tile in at.covered(manner.size).filter(|&it| !from.covers(manner.size, it)) {
            self.claims.leaving.insert(tile, Leaving { unit: id, offset });
        }
        // The way back takes as long as the way there has so far.
        let back_at = self.now + self.now.wrapping_sub(start);
        let start = back_at.wrapping_sub(end.wrapping_sub(start));
        self[id].step = Some(Step { from: at, start, end: back_at, link: None });
        self[id].at = from;
        self[id].way.note_move(&graph, at, from);
        self.last_free.remove(&id);
        self.step_ends.push(Reverse((back_at, id)));
        self.ask_for_plan(id);
    }

    /// The way out of a wall: over the tiles that were free before the wall came, so through no older wall.
    pub(super) fn way_out(&self, id: UnitId) -> Result<Vec<Tile>, NavError> {
        let graph = self.graph_of(id);
        let at = self[id].at;
        let old = self.last_free.get(&id);
        let floor = graph.space.floor(at.floor())?;
        let cause = floor.check(graph.center(at)).err().unwrap_or(NavError::InsideObstacle);
        // A unit that was put into the wall has no old ground, and heads for the nearest free tile.
        let nearest = floor.nearest_free(graph.center(at)).or(Err(cause))?;
        let nearest = graph.tile_at(at.floor().at(nearest), graph.size);
        let estimate =
            |tile: Tile| Some(if old.is_some() { 0.0 } else { graph.length(nearest.minus(tile)) });
        let mut search = TileSearch::from([at]);
        while let Some((tile, cost)) = search.settle() {
            if graph.is_free(tile) {
                return Ok(search.route_to(tile));
            }
            for &offset in graph.offsets() {
                let to = tile.plus(offset);
                if old.is_none_or(|old| old.step(tile, offset).is_some())
                    && self.firm_at(id, to).next().is_none()
                {
                    let pushing = self.others_at(id, to).next().map_or(0.0, |_| PUSHING_STEPS);
                    search.offer(
                        tile,
                        to,
                        cost + f64::from(graph.length(offset) + pushing),
                        || estimate(to),
                    );
                }
            }
        }
        Err(cause)
    }
}
