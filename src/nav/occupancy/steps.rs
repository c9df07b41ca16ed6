//! When a step begins and ends, and what it means for its unit's way.

use std::cmp::Reverse;

use glam::IVec2;

use super::{
    board::Board,
    graph::Move,
    tile::Tile,
    unit::{Nanos, Step, UnitId, Urgency},
    way::Way,
};

/// See [`Board::is_in_a_long_step`]. It counts the other unit's steps.
const LONG_STEP: Nanos = 24;

/// A step is sped up only if it could take less than this share of its time, so rounding changes none.
const HASTENED: f64 = 0.5;

/// No step takes longer than a year, which keeps sums of times far from overflowing.
pub(super) const LONGEST_STEP: f64 = 3.2e16;

/// A unit that was pushed back along its trail this often plans a new route.
const SETBACKS_FOR_A_PLAN: u8 = 5;

/// A unit that has waited at a door for this many of its steps is overdue.
pub(super) const OVERDUE_STEPS: f32 = 24.0;

impl Board {
    /// How long a unit takes for a step by itself.
    pub(super) fn time_for(&self, id: UnitId, offset: IVec2, cost: f32) -> Nanos {
        let graph = self.graph_of(id);
        let manner = self[id].manner;
        let ground = if manner.speed_by_ground { cost / graph.length(offset) } else { 1.0 };
        let seconds = f64::from(graph.in_world(offset).length() * ground) / f64::from(manner.speed);
        (seconds * 1e9).round().clamp(1.0, LONGEST_STEP) as Nanos
    }

    /// Whether a unit's step will last so long, as in a swamp, that another had better treat it as a wall.
    pub(super) fn is_in_a_long_step(&self, id: UnitId, other: UnitId) -> bool {
        let left =
            self[id].step.filter(|it| it.link.is_none()).map(|it| it.end.saturating_sub(self.now));
        left.is_some_and(|left| {
            !self[id].manner.moves_by_turns
                && left / LONG_STEP > self.time_for(other, IVec2::X, 1.0)
        })
    }

    /// Whether a step would take a unit so much longer than one of the usual cost, as into a swamp, that waiting is better.
    pub(super) fn is_too_slow(&self, id: UnitId, taken: Move, usual: f32) -> bool {
        self[id].manner.speed_by_ground
            && taken.link.is_none()
            && taken.cost > LONG_STEP as f32 * usual
    }

    /// Whether a unit's step aside is too slow beside the leader's next one.
    pub(super) fn is_too_slow_to_make_room(&self, id: UnitId, aside: Move, leader: UnitId) -> bool {
        self.is_too_slow(id, aside, self[leader].next.map_or(1.0, |it| it.taken.cost))
    }

    /// Turns moves into steps that begin together, and not before `earliest`. Each move comes with the tile that it leaves.
    pub(super) fn begin_chain(&mut self, chain: &mut Vec<(UnitId, Tile, Move)>, earliest: Nanos) {
        let mut start = chain.iter().map(|it| self[it.0].ready_at).fold(earliest, Nanos::max);
        for &(id, _, taken) in &*chain {
            // A step of a saved game may have begun before the clock did, and its start has then wrapped round.
            let starts =
                self.steps_off(id, taken.to).map(|step| step.start).filter(|&it| it <= self.now);
            start = starts.fold(start, Nanos::max);
        }
        for &(id, from, taken) in &*chain {
            let end = match taken.link {
                Some(_) => Nanos::MAX,
                None => start + self.time_for(id, taken.to.minus(from), taken.cost),
            };
            self[id].step = Some(Step { from, start, end, link: taken.link });
        }
        // Each step ends no sooner than those that it follows. In a ring that takes more than one pass.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &(id, _, taken) in chain.iter().rev() {
                let latest = self.steps_off(id, taken.to).map(|step| step.end).max();
                if let Some((step, latest)) =
                    self[id].step.as_mut().zip(latest).filter(|it| it.0.end < it.1)
                {
                    step.end = latest;
                    has_changed = true;
                }
            }
        }
        for (id, from, taken) in chain.drain(..) {
            self.note_move(id, from, taken);
        }
    }

    /// Speeds up a step whose unit has become faster, or whose ground cheaper, unless it follows another.
    pub(super) fn hasten_step(&mut self, id: UnitId) {
        let at = self[id].at;
        let Some(step @ Step { from, start, end, link: None }) = self[id].step else { return };
        let graph = self.graph_of(id);
        let offset = at.minus(from);
        // A step that a wall has landed on is left as over plain ground.
        let cost = graph.step(from, offset).map_or(graph.length(offset), |it| it.cost);
        let factor = self.time_for(id, offset, cost) as f64 / end.wrapping_sub(start) as f64;
        if factor < HASTENED && self.steps_off(id, at).next().is_none() {
            let scaled = |time: Nanos| (time as f64 * factor) as Nanos;
            let start = self.now.wrapping_sub(scaled(self.now.wrapping_sub(start)));
            let end = self.now + scaled(end - self.now).max(1);
            self[id].step = Some(Step { start, end, ..step });
            self.step_ends.push(Reverse((end, id)));
        }
    }

    /// The steps by which other units are leaving the tiles that a unit enters.
    fn steps_off(&self, id: UnitId, to: Tile) -> impl Iterator<Item = Step> {
        let leaving = to.covered(self[id].manner.size).flat_map(|tile| self.claims.leaving(tile));
        leaving
            .filter(move |it| !self[id].passes(&self[it.unit]))
            .filter_map(|it| self[it.unit].step)
    }

    /// Brings a unit's way and its record of progress up to a move that has begun.
    fn note_move(&mut self, id: UnitId, from: Tile, taken: Move) {
        let unit = &mut self.units[id.0 as usize];
        let graph = &self.graphs[&unit.graph];
        let is_set_back = unit.way.note_move(graph, from, taken.to);
        unit.effort.setbacks = unit.effort.setbacks.saturating_add(is_set_back.into());
        let has_no_route = !matches!(unit.way, Way::Route(_) | Way::Field(_));
        unit.needs_plan |=
            unit.effort.setbacks >= SETBACKS_FOR_A_PLAN || unit.is_buried || has_no_route;
        let left = unit.way.left(graph, taken.to);
        let is_forward = left < std::mem::replace(&mut unit.effort.left, left);
        unit.effort.waited = 0.0;
        unit.effort.retreats = unit.effort.retreats.saturating_add(u8::from(!is_forward));
        let end = unit.step.map_or(self.now, |step| step.end);
        if unit.effort.left < unit.effort.least {
            unit.effort.least = unit.effort.left;
            unit.effort.gained_at = if end == Nanos::MAX { self.now } else { end };
            unit.effort.at_a_door = 0.0;
            unit.effort.retreats = 0;
            unit.effort.failures = 0;
            unit.effort.pause = 0.0;
        }
        while unit.counted_flow.len() as f32 > unit.effort.left {
            unit.counted_flow.pop().into_iter().for_each(|step| self.claims.uncount_flow(step));
        }
        unit.heading = taken.to.minus(from);
        unit.urgency = match unit.urgency {
            _ if unit.effort.at_a_door > OVERDUE_STEPS => Urgency::Overdue,
            _ if is_forward && graph.is_a_door(taken.to, unit.heading) => Urgency::InADoor,
            Urgency::InADoor if is_forward => Urgency::PastADoor,
            _ => Urgency::None,
        };
        unit.blocker = unit.blocker.filter(|_| unit.is_stuck());
        unit.forget_choices();
        self.step_ends.extend(taken.link.is_none().then_some(Reverse((end, id))));
        self.changed.push(id);
    }
}
