//! [`Board`]: all units, what the game tells it of them, and what it can ask.

use std::{
    cmp::Reverse,
    collections::BinaryHeap,
    ops::{Index, IndexMut},
    sync::Arc,
};

use glam::Vec2;
use rustc_hash::FxHashMap;
use slab::Slab;

use super::{
    claims::Claims,
    graph::{GraphId, TileGraph},
    jam::Jam,
    tile::Tile,
    unit::{Effort, Manner, Nanos, Order, Unit, UnitId, Urgency},
    way::Way,
};
use crate::nav::Tag;

#[derive(Debug, Default)]
pub struct Board {
    pub(super) graphs: FxHashMap<GraphId, Arc<TileGraph>>,
    pub(super) units: Slab<Unit>,
    pub(super) by_tag: FxHashMap<Tag, UnitId>,
    pub(super) claims: Claims,
    /// For each unit that a wall has landed on, the graph in which it last stood free.
    pub(super) last_free: FxHashMap<UnitId, Arc<TileGraph>>,
    pub(super) jams: Vec<Jam>,
    pub(super) jam_count: u64,
    /// The standing units that have something to do. All others cost nothing.
    pub(super) awake: Vec<UnitId>,
    /// When each step ends. An entry may have outlived its step.
    pub(super) step_ends: BinaryHeap<Reverse<(Nanos, UnitId)>>,
    /// The units whose step or status may have changed, some more than once.
    pub(super) changed: Vec<UnitId>,
    pub(super) now: Nanos,
    pub(super) tick: u64,
    pub(super) round: u64,
    /// How many turns the game has asked for that have not begun.
    pub(super) turns: u32,
    /// How many units have a zone of control.
    pub(super) zones: usize,
}

impl Index<UnitId> for Board {
    type Output = Unit;

    #[inline]
    fn index(&self, id: UnitId) -> &Unit {
        &self.units[id.0 as usize]
    }
}

impl IndexMut<UnitId> for Board {
    #[inline]
    fn index_mut(&mut self, id: UnitId) -> &mut Unit {
        &mut self.units[id.0 as usize]
    }
}

impl Board {
    pub fn now(&self) -> Nanos {
        self.now
    }

    pub fn is_empty(&self) -> bool {
        self.units.is_empty()
    }

    pub fn graph(&self, id: GraphId) -> Option<&Arc<TileGraph>> {
        self.graphs.get(&id)
    }

    #[inline]
    pub(super) fn graph_of(&self, id: UnitId) -> &Arc<TileGraph> {
        &self.graphs[&self[id].graph]
    }

    pub fn find(&self, tag: Tag) -> Option<UnitId> {
        self.by_tag.get(&tag).copied()
    }

    pub fn get(&self, id: UnitId) -> Option<&Unit> {
        self.units.get(id.0 as usize)
    }

    pub fn units(&self) -> impl Iterator<Item = (UnitId, &Unit)> {
        self.units.iter().map(|(index, unit)| (UnitId(index as u32), unit))
    }

    /// The unit that stands on a tile or steps onto it, or else the one that is stepping off it.
    pub fn holder(&self, tile: Tile) -> Option<UnitId> {
        let leaving = || self.claims.leaving(tile).first().map(|it| it.unit);
        self.claims.holders(tile).first().copied().or_else(leaving)
    }

    /// Where a unit is now. One on a link counts as on the tile that it has left.
    pub fn position(&self, id: UnitId) -> Vec2 {
        let Unit { at, step, manner, .. } = self[id];
        let center = |tile| self.graph_of(id).center_for(tile, manner.size);
        let Some(step) = step else { return center(at) };
        let share =
            self.now.wrapping_sub(step.start) as f32 / step.end.wrapping_sub(step.start) as f32;
        center(step.from).lerp(center(at), if step.link.is_some() { 0.0 } else { share })
    }

    /// Every tile that a unit holds or is leaving.
    pub fn tiles_of(&self, id: UnitId) -> impl Iterator<Item = Tile> {
        let Unit { at, step, manner, .. } = self[id];
        let left = step.into_iter().flat_map(move |step| step.from.covered(manner.size));
        at.covered(manner.size).chain(left.filter(move |&tile| !at.covers(manner.size, tile)))
    }

    pub fn reserved_for(&self, tile: Tile) -> Option<Tag> {
        self.claims.reserved.get(&tile).copied()
    }

    pub fn reservations(&self) -> impl Iterator<Item = (Tile, Tag)> {
        self.claims.reserved.iter().map(|(&tile, &tag)| (tile, tag))
    }

    /// The tiles that a unit means to enter, the next one first.
    pub fn way_of(&self, id: UnitId) -> impl Iterator<Item = Tile> {
        self[id].way.tiles_after(self.graph_of(id), self[id].at)
    }

    /// Puts a new build of an area in use. Its units plan again, and walk on meanwhile.
    pub fn set_graph(&mut self, id: GraphId, graph: TileGraph) {
        let old = self.graphs.insert(id, Arc::new(graph));
        for unit in self.units_in(id) {
            if let Some(old) = &old
                && !self.graph_of(unit).is_free(self[unit].at)
                && old.is_free(self[unit].at)
            {
                self.last_free.insert(unit, old.clone());
            }
            self.turn_back_if_barred(unit, |_, _| true);
            self.hasten_step(unit);
            self[unit].effort.hopeless = 0;
            self[unit].effort.has_settled = false;
            self[unit].effort.pause = 0.0;
            self.ask_for_plan(unit);
        }
    }

    /// Takes away an area and its units.
    pub fn remove_graph(&mut self, id: GraphId) {
        self.units_in(id).into_iter().for_each(|unit| self.remove(unit));
        self.graphs.remove(&id);
    }

    fn units_in(&self, graph: GraphId) -> Vec<UnitId> {
        self.units().filter(|it| it.1.graph == graph).map(|it| it.0).collect()
    }

    /// Changes a unit's settings, except its size. A step that has begun is never slowed, since others may follow.
    pub fn set_manner(&mut self, id: UnitId, manner: Manner) {
        let old = self[id].manner;
        let manner = Manner { size: old.size, ..manner };
        if manner != old {
            self.zones = self.zones + usize::from(manner.has_zone_of_control)
                - usize::from(old.has_zone_of_control);
            self[id].manner = manner;
            self[id].effort.gained_at = self.now;
            self.end_jam_of(id);
            self.hasten_step(id);
            self.wake(id);
            self.changed.push(id);
        }
    }

    /// Gives a unit another order, or none. It finishes its step first.
    pub fn give_order(&mut self, id: UnitId, order: Option<Order>) {
        self.end_jam_led_by(id);
        self.drop_way(id);
        self.leave_home(id);
        let since = (self.tick, self[id].at);
        let effort = Effort { gained_at: self.now, ..Effort::default() };
        let unit = &mut self[id];
        unit.order = order;
        unit.since = since;
        unit.effort = effort;
        unit.ending = None;
        unit.no_path = None;
        unit.blocker = None;
        unit.urgency = Urgency::None;
        unit.has_arrived = false;
        unit.is_on_a_detour = false;
        self.ask_for_plan(id);
    }

    /// Tells a unit that the sites, the field or a setting of its order have changed.
    pub fn update_order(&mut self, id: UnitId, order: Order) {
        if !self[id].order.as_ref().is_some_and(|old| old.is_same(&order)) {
            self[id].order = Some(order);
            self.ask_for_plan(id);
        }
    }

    /// Replaces all reservations. Each tile may have one.
    pub fn set_reserved(&mut self, all: &[(Tile, Tag)]) {
        self.claims.reserved = all.iter().copied().collect();
        for &(tile, owner) in all {
            if let Some(&id) = self.claims.homes.get(&tile)
                && self[id].tag != owner
            {
                self.evict(id);
            }
        }
    }

    /// Lets each unit that moves by turns take this many more steps.
    pub fn add_turns(&mut self, count: u32) {
        self.turns = self.turns.saturating_add(count);
    }

    /// Whether a turn has yet to begin, or any of its steps to end.
    pub fn is_in_a_turn(&self) -> bool {
        self.turns > 0 || self.units().any(|it| it.1.manner.moves_by_turns && it.1.step.is_some())
    }

    /// Puts a unit on the list that [`Self::take_changed`] gives.
    pub fn note_change(&mut self, id: UnitId) {
        self.changed.push(id);
    }

    /// Takes the list of the units whose step or status may have changed.
    pub fn take_changed(&mut self) -> Vec<UnitId> {
        let mut changed = std::mem::take(&mut self.changed);
        changed.sort_unstable();
        changed.dedup();
        changed.retain(|&id| self.get(id).is_some());
        changed
    }

    pub(super) fn ask_for_plan(&mut self, id: UnitId) {
        self[id].needs_plan = true;
        self[id].forget_choices();
        self.wake(id);
        self.changed.push(id);
    }

    pub(super) fn wake(&mut self, id: UnitId) {
        if !std::mem::replace(&mut self[id].is_awake, true) {
            self.awake.push(id);
        }
    }

    pub(super) fn drop_way(&mut self, id: UnitId) {
        self.set_way(id, Way::Unplanned);
    }

    /// Replaces a unit's way. That is no progress and no setback, however much longer or shorter the new one is.
    pub(super) fn set_way(&mut self, id: UnitId, way: Way) {
        let left = way.left(self.graph_of(id), self[id].at);
        let unit = &mut self.units[id.0 as usize];
        unit.counted_flow.drain(..).for_each(|step| self.claims.uncount_flow(step));
        if let Way::Route(route) = &way {
            let starts = route.iter().skip(1).chain([&unit.at]);
            unit.counted_flow.extend(starts.zip(route).map(|(&from, &to)| [from, to]));
            unit.counted_flow
                .iter()
                .for_each(|&step| *self.claims.flow.entry(step).or_default() += 1);
        }
        unit.effort.least = left - (unit.effort.left - unit.effort.least);
        unit.effort.left = left;
        unit.effort.setbacks = 0;
        unit.set_way(way);
        self.changed.push(id);
    }

    /// The other units that hold any tile which a unit would cover on `tile`, but for allies that it passes.
    /// It passes none on its own home, since it would stop there.
    #[inline]
    pub(super) fn others_at(&self, id: UnitId, tile: Tile) -> impl Iterator<Item = UnitId> {
        let unit = &self[id];
        let holders = tile.covered(unit.manner.size).flat_map(|it| self.claims.holders(it));
        let passes = move |other: UnitId| {
            unit.passes(&self[other]) && unit.home.is_none_or(|it| it.tile != tile)
        };
        holders.copied().filter(move |&other| other != id && !passes(other))
    }

    /// Those of them that stand, and that the unit may not push.
    pub(super) fn firm_at(&self, id: UnitId, tile: Tile) -> impl Iterator<Item = UnitId> {
        self.others_at(id, tile)
            .filter(move |&it| self[it].step.is_none() && self[it].is_firm_for(&self[id]))
    }
}
