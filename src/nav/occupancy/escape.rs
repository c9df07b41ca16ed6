//! What a unit does when a wall lands on it, or on the tile that it steps to.

use std::cmp::Reverse;

use super::{
    board::Board,
    search::TileSearch,
    tile::Tile,
    unit::{Step, Unit, UnitId},
};
use crate::NavError;

/// Asking another unit to make room counts as this many steps of a way out.
const PUSHING_STEPS: f32 = 0.5;

impl Board {
    /// Sends a unit back if its step is barred now, by the graph or by a wall that `allows` knows of. Those that
    /// follow it go back too.
    pub(super) fn turn_back_if_barred(&mut self, id: UnitId, allows: impl Fn(Tile, Tile) -> bool) {
        let Unit { at, is_buried, .. } = self[id];
        let Some(Step { from, link: None, .. }) = self[id].step else { return };
        let is_open = self.graph_of(id).step(from, at.minus(from)).is_some() && allows(from, at);
        if is_open || is_buried {
            return;
        }
        let Some(queue) = self.queue_behind(id) else { return };
        for &(id, _) in &queue {
            self.end_jam_of(id);
            self.clear_step(id);
        }
        queue.into_iter().for_each(|(id, step)| self.turn_back(id, step));
    }

    /// A stepping unit and all that follow it, each with its step. `None` if any of them cannot go back.
    fn queue_behind(&self, first: UnitId) -> Option<Vec<(UnitId, Step)>> {
        let mut queue = vec![(first, self[first].step?)];
        let mut done = 0;
        while let Some(&(id, step)) = queue.get(done) {
            if step.link.is_some() || !self.graph_of(id).is_free(step.from) {
                return None;
            }
            for follower in self.others_at(id, step.from) {
                if queue.iter().all(|it| it.0 != follower) {
                    queue.push((follower, self[follower].step?));
                }
            }
            done += 1;
        }
        Some(queue)
    }

    /// Sends a unit back along a step that has been cleared.
    fn turn_back(&mut self, id: UnitId, Step { from, start, end, .. }: Step) {
        let Unit { at, manner, .. } = self[id];
        let graph = self.graph_of(id).clone();
        self.claims.release(id, at.covered(manner.size));
        self.claims.hold(id, from.covered(manner.size));
        self.claims.leave(id, manner.size, at, from);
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
