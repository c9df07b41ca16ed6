//! Puts units on the board and takes them off: when they are spawned, loaded, teleported or despawned.

use std::cmp::Reverse;

use glam::IVec2;

use super::{
    board::Board,
    graph::GraphId,
    search::TileSearch,
    steps::LONGEST_STEP,
    tile::Tile,
    unit::{Manner, Nanos, Step, Unit, UnitId},
};
use crate::{
    Floor,
    nav::{Entrance, Tag},
};

/// A saved home is taken to be at most this many tiles off, so that a damaged file leads to no other floor's tiles.
const MOST_OFFSET: i32 = 1 << 16;

impl Board {
    /// Adds a unit on a tile, or on the nearest that nobody holds. `None` if all that it could walk to are held. The
    /// graph must be known.
    pub fn add(&mut self, tag: Tag, graph: GraphId, manner: Manner, tile: Tile) -> Option<UnitId> {
        let id = UnitId(self.units.insert(Unit::new(tag, graph, manner, tile, self.tick)) as u32);
        let Some(tile) = self.nearest_unheld(id, tile) else {
            self.units.remove(id.0 as usize);
            return None;
        };
        self[id].since.1 = tile;
        self.by_tag.insert(tag, id);
        self.zones += usize::from(manner.has_zone_of_control);
        self.stand_on(id, tile);
        Some(id)
    }

    /// Frees all that a unit held at once, in mid-step too.
    pub fn remove(&mut self, id: UnitId) {
        self.lift(id);
        self.drop_way(id);
        self.leave_home(id);
        let unit = self.units.remove(id.0 as usize);
        // The next unit that is added gets the same id.
        self.awake.iter().for_each(|it| {
            _ = self.units.get_mut(it.0 as usize).map(|unit| unit.blocker.take_if(|it| *it == id))
        });
        self.by_tag.remove(&unit.tag);
        self.zones -= usize::from(unit.manner.has_zone_of_control);
        if unit.is_awake {
            self.awake.retain(|&it| it != id);
        }
    }

    /// Notes that a unit has come to the far end of its link.
    pub fn end_ride(&mut self, id: UnitId) {
        self.finish_step(id, self.now);
    }

    /// Takes up the step by `offset` that a unit which was just added was saved in. It has taken `share` of that, and
    /// the whole takes `length`.
    pub fn resume_step(&mut self, id: UnitId, offset: IVec2, share: f32, length: Nanos) {
        let length = length.clamp(1, LONGEST_STEP as Nanos);
        let done = (f64::from(share) * length as f64) as Nanos;
        let Unit { at, manner, .. } = self[id];
        let from = at.plus(-offset);
        // The board's clock may start at zero, and the step began before that.
        let start = self.now.wrapping_sub(done);
        let end = start.wrapping_add(length);
        self.claims.leave(id, manner.size, from, at);
        self[id].step = Some(Step { from, start, end, link: None });
        self[id].heading = offset;
        self.step_ends.push(Reverse((end, id)));
    }

    /// Notes that a unit which was just added at the far end of a link is still on its way there.
    pub fn resume_ride(&mut self, id: UnitId, from: Tile, link: Entrance) {
        self.claims.hold(id, from.covered(self[id].manner.size));
        self[id].step = Some(Step { from, start: self.now, end: Nanos::MAX, link: Some(link) });
    }

    /// Gives an idle unit that was just added the home that it was saved with, at an offset from its tile.
    pub fn resume_home(&mut self, id: UnitId, offset: IVec2, floor: Floor) {
        let home = self[id]
            .at
            .plus(offset.clamp(IVec2::splat(-MOST_OFFSET), IVec2::splat(MOST_OFFSET)))
            .on_floor(floor);
        if self.may_rest(id, home) {
            self.take_home(id, home, 0.0);
        }
    }

    fn stand_on(&mut self, id: UnitId, tile: Tile) {
        self[id].at = tile;
        self[id].ready_at = self.now;
        self[id].effort.gained_at = self.now;
        self.claims.hold(id, self[id].covered());
        self.ask_for_plan(id);
        // A fixed unit may have come to stand on others, who must then go.
        if self[id].manner.is_fixed {
            let owners: Vec<UnitId> = self.homes_at(id, tile).collect();
            owners.into_iter().for_each(|owner| self.evict(owner));
        }
    }

    /// Takes away a unit's hold on all tiles.
    fn lift(&mut self, id: UnitId) {
        self.end_jam_of(id);
        self.clear_step(id);
        self.claims.release(id, self[id].covered());
        self.last_free.remove(&id);
    }

    /// Ends a unit's step, and frees the tiles that it has left.
    pub(super) fn clear_step(&mut self, id: UnitId) {
        let Some(step) = self[id].step.take() else { return };
        let left = step.from.covered(self[id].manner.size);
        match step.link {
            Some(_) => self.claims.release(id, left),
            None => self.claims.clear_leaving(id, left),
        }
    }

    /// The nearest tile by walking on which a unit can be put. Inside a wall, any neighbour counts as a step away.
    fn nearest_unheld(&self, id: UnitId, start: Tile) -> Option<Tile> {
        let size = self[id].manner.size;
        // Allies that pass each other may have been saved on one tile. They part by themselves.
        let bars =
            |it: UnitId| it != id && !self[id].passes(&self[it]) && !self[it].passes(&self[id]);
        let is_taken = |tile: Tile| {
            self.claims.holders(tile).iter().any(|&it| bars(it))
                || self.claims.leaving(tile).iter().any(|it| bars(it.unit))
        };
        let is_unheld = |tile: Tile| !tile.covered(size).any(is_taken);
        if self[id].manner.is_fixed || is_unheld(start) {
            return Some(start);
        }
        let graph = self.graph_of(id);
        let is_buried = !graph.is_free(start);
        let mut search = TileSearch::from([start]);
        while let Some((tile, cost)) = search.settle() {
            if is_unheld(tile) {
                return Some(tile);
            }
            for &offset in graph.offsets() {
                let walked = || graph.step(tile, offset).map(|step| step.cost);
                if let Some(more) = if is_buried { Some(graph.length(offset)) } else { walked() } {
                    search.offer(tile, tile.plus(offset), cost + f64::from(more), || Some(0.0));
                }
            }
        }
        None
    }
}
