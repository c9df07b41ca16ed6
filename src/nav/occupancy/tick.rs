//! One tick of a board, and what a unit tries when it cannot step forward.

use std::cmp::Reverse;

use glam::IVec2;

use super::{
    board::Board,
    planning::Avoid,
    round::{Hindrance, NewWalls, Round},
    steps::OVERDUE_STEPS,
    tile::Tile,
    unit::{Choice, Decision, Errand, Nanos, UnitId, Urgency},
    way::Way,
};

/// A tick has at most this many rounds, so a unit of infinite speed takes at most this many steps in one.
const MOST_ROUNDS: usize = 256;

/// A unit overtakes a slower one after waiting for as long as this many of its own steps take.
const STEPS_BEFORE_OVERTAKING: f32 = 0.25;

/// A unit that only others of a lower rank keep waiting counts as jammed after this many of its steps.
const STEPS_BEFORE_A_JAM: f32 = 8.0;

/// That holds for the unit of the highest rank. Any other waits this many times as long, since a jam stops all round it.
const PATIENCE_IN_A_CROWD: f32 = 8.0;

/// A traveller that is pushed to and fro never waits. That of the highest rank counts as jammed after this many steps
/// back without a gain.
const RETREATS_BEFORE_A_JAM: u8 = 12;

/// After a search has failed, a unit waits this many of its steps. That doubles with each failure, up to the second.
const PAUSE_STEPS: [f32; 2] = [2.0, 32.0];

/// A unit whose jam has no solution looks for a route round all units within this many tiles.
const JAM_RADIUS: i32 = 3;

/// What a tick needs to know.
pub struct TickInput<'a> {
    pub length: Nanos,
    /// How many units may search for a route.
    pub searches: usize,
    /// `None` if every wall is built in.
    pub new_walls: Option<NewWalls<'a>>,
}

impl Board {
    /// Moves the clock on, and with it all units.
    pub fn advance(&mut self, input: TickInput) {
        let TickInput { length, mut searches, new_walls } = input;
        let earliest = self.now;
        if let Some(allow) = new_walls {
            let stepping: Vec<UnitId> =
                self.units().filter(|it| it.1.step.is_some()).map(|it| it.0).collect();
            for id in stepping {
                let graph = self[id].graph;
                self.turn_back_if_barred(id, |from, to| allow(graph, from, to));
            }
        }
        self.now += length;
        self.tick += 1;
        self.search_jams();
        for number in 0..MOST_ROUNDS {
            if !self.finish_due_steps() && number > 0 {
                break;
            }
            self.round += 1;
            let standing = self.prepare(&mut searches);
            let is_a_turn = self.begins_a_turn();
            let mut round = Round::new(earliest, is_a_turn, new_walls.unwrap_or(&|_, _, _| true));
            // A paused game moves nobody, not even by a step that takes no time.
            if length > 0 {
                self.turns -= u32::from(is_a_turn);
                round.first = standing.first().copied();
                self.play_jams(&mut round, if number == 0 { length } else { 0 });
                for id in standing {
                    self.take_turn(
                        id,
                        &mut round,
                        if number == 0 { length } else { 0 },
                        &mut searches,
                    );
                }
            }
            self.let_sleep();
        }
    }

    fn finish_due_steps(&mut self) -> bool {
        let mut has_any = false;
        while let Some(&Reverse((end, id))) = self.step_ends.peek().filter(|it| it.0.0 <= self.now)
        {
            self.step_ends.pop();
            if self.get(id).and_then(|unit| unit.step).is_some_and(|step| step.end == end) {
                self.finish_step(id, end);
                has_any = true;
            }
        }
        has_any
    }

    pub(super) fn finish_step(&mut self, id: UnitId, at: Nanos) {
        if self[id].step.is_some_and(|step| step.link.is_some()) {
            self[id].effort.gained_at = at;
        }
        self.clear_step(id);
        self[id].ready_at = at;
        self.wake(id);
        self.changed.push(id);
    }

    /// The awake units that stand, by rank.
    fn standing(&self) -> Vec<UnitId> {
        let standing = self.awake.iter().filter(|&&id| self[id].step.is_none());
        let mut ranks: Vec<_> = standing.map(|&id| self[id].rank(id)).collect();
        ranks.sort_unstable();
        ranks.into_iter().map(|rank| rank.3).collect()
    }

    /// Lets the standing units plan and come to rest. Gives them by rank.
    fn prepare(&mut self, searches: &mut usize) -> Vec<UnitId> {
        let standing = self.standing();
        let mut has_ranks_changed = false;
        // Idle units take their homes first, so that travellers know of those.
        for has_order in [false, true] {
            for &id in &standing {
                if self[id].order.is_some() != has_order || self[id].jam.is_some() {
                    continue;
                }
                let errand = self[id].errand();
                if self[id].needs_plan {
                    self.plan(id, searches);
                }
                self.look_for_rest(id);
                has_ranks_changed |= errand != self[id].errand();
            }
        }
        if has_ranks_changed { self.standing() } else { standing }
    }

    /// A turn waits until all its units stand and have their ways, so that it does not depend on the frame rate.
    fn begins_a_turn(&self) -> bool {
        self.turns > 0
            && !self.is_searching_a_jam()
            && self.units().all(|(_, it)| {
                !it.manner.moves_by_turns
                    || it.step.is_none() && (!it.needs_plan || it.jam.is_some())
            })
    }

    /// Lets one unit step, or do something about what is in its way. `elapsed` is the time since it last tried.
    fn take_turn(&mut self, id: UnitId, round: &mut Round, elapsed: Nanos, searches: &mut usize) {
        let unit = &self[id];
        let may_move = unit.manner.speed > 0.0 && (round.is_a_turn || !unit.manner.moves_by_turns);
        if !may_move {
            self[id].effort.gained_at =
                self[id].effort.gained_at.saturating_add(elapsed).min(self.now);
            return;
        }
        if unit.jam.is_some() || self.decision(id) != Decision::Open {
            return;
        }
        let Some(best) = self.best_choice(id) else { return };
        if self[id].errand() == Errand::Returning && self.is_next_for_a_traveller(id, best.taken.to)
        {
            return;
        }
        let steps = if self[id].manner.moves_by_turns { 1.0 } else { self.in_steps(id, elapsed) };
        // A buried unit that has found no room pushes only now and then, or nobody round it could ever move.
        let is_held = || self.others_at(id, best.taken.to).next().is_some();
        if self[id].is_buried && self[id].effort.pause > 0.0 && is_held() {
            self[id].effort.pause -= steps;
            return;
        }
        if self[id].effort.retreats >= RETREATS_BEFORE_A_JAM
            && round.first == Some(id)
            && self[id].errand() == Errand::Travelling
        {
            self[id].effort.retreats = 0;
            return self.begin_wide_jam(id);
        }
        if self.step_forward(id, best, round) {
            return;
        }
        let waits_at_a_door = self[id]
            .blocker
            .is_some_and(|it| matches!(self[it].urgency, Urgency::InADoor | Urgency::PastADoor));
        let effort = &mut self[id].effort;
        effort.pause -= steps;
        effort.waited += if round.hindrance == Hindrance::Superior { 0.0 } else { steps };
        effort.at_a_door += if waits_at_a_door { steps } else { 0.0 };
        let waited = effort.waited;
        if effort.at_a_door > OVERDUE_STEPS {
            self[id].urgency = Urgency::Overdue;
        }
        self.changed.push(id);
        if waited >= STEPS_BEFORE_OVERTAKING && self.overtake(id, best, round) {
            return;
        }
        let is_jammed = round.hindrance == Hindrance::Standing
            || waited
                > STEPS_BEFORE_A_JAM
                    * if round.first == Some(id) { 1.0 } else { PATIENCE_IN_A_CROWD };
        if !is_jammed || self[id].effort.pause > 0.0 || *searches == 0 {
            return;
        }
        self[id].effort.waited = 0.0;
        if self[id].is_buried || self.firm_at(id, best.taken.to).next().is_some() {
            *searches -= 1;
            self.go_round(id, Avoid::Firm, searches);
        } else {
            self.begin_jam(id);
        }
    }

    /// A length of time, counted in a unit's steps over plain ground.
    pub(super) fn in_steps(&self, id: UnitId, time: Nanos) -> f32 {
        (time as f64 / self.time_for(id, IVec2::X, 1.0) as f64).min(f64::from(STEPS_BEFORE_A_JAM))
            as f32
    }

    /// Whether a traveller is about to enter a tile, so that a unit which went back there would only be pushed again.
    fn is_next_for_a_traveller(&self, id: UnitId, tile: Tile) -> bool {
        let mut beside =
            self.graph_of(id).offsets().iter().flat_map(|&it| self.others_at(id, tile.plus(it)));
        beside.any(|other| {
            let is_coming = self[other].errand() == Errand::Travelling
                && self[other].step.is_some_and(|it| it.link.is_none());
            is_coming
                && !self[id].is_firm_for(&self[other])
                && self.way_of(other).next() == Some(tile)
        })
    }

    /// Steps into a free lane beside a slower unit that is ahead. Returns whether it did.
    fn overtake(&mut self, id: UnitId, best: Choice, round: &mut Round) -> bool {
        let Some(slow) =
            self[id].blocker.filter(|_| best.taken.link.is_none() && !self[id].is_buried)
        else {
            return false;
        };
        let ahead = best.taken.to.minus(self[id].at);
        let own_time = self.time_for(id, ahead, best.taken.cost);
        let is_slow = self[slow].step.is_some_and(|it| {
            it.link.is_none() && it.end.wrapping_sub(it.start) > own_time * 3 / 2
        }) && (self[slow].manner.speed < self[id].manner.speed
            || self[slow].manner.speed_by_ground);
        if !is_slow || self[id].manner.moves_by_turns {
            return false;
        }
        let graph = self.graph_of(id).clone();
        let is_open = |tile: Tile| self.others_at(id, tile).next().is_none();
        let is_a_lane = |choice: &&Choice| {
            let side = choice.taken.to;
            let onward =
                graph.step(side, ahead).filter(|it| it.cost <= best.taken.cost && is_open(it.to));
            let is_sideways =
                side != best.taken.to && !graph.turns_back(ahead, side.minus(self[id].at));
            is_sideways
                && choice.taken.cost <= 1.5 * best.taken.cost
                && is_open(side)
                && onward.is_some()
        };
        let Some(&lane) =
            self[id].choices.iter().filter(is_a_lane).min_by(|a, b| a.loss.total_cmp(&b.loss))
        else {
            return false;
        };
        if !self.step_alone(id, lane.taken, round) {
            return false;
        }
        // A route would lead straight back behind the other. It keeps to the new lane for as long as the old ran straight.
        let unit = &mut self[id];
        unit.heading = ahead;
        if let Way::Route(route) = &mut unit.way {
            let mut lane_end = unit.at;
            let mut shifted = Vec::new();
            while let [.., second, first] = route[..]
                && second.minus(first) == ahead
                && let Some(step) =
                    graph.step(lane_end, ahead).filter(|it| it.cost <= best.taken.cost)
                && graph
                    .move_between(step.to, second)
                    .is_some_and(|it| it.cost <= 1.5 * best.taken.cost)
            {
                route.pop();
                lane_end = step.to;
                shifted.push(lane_end);
            }
            route.extend(shifted.into_iter().rev());
        }
        true
    }

    /// Looks for a route round the units in the way. Without one the unit is stuck, and pauses before it looks again.
    pub(super) fn go_round(&mut self, id: UnitId, avoid: Avoid, searches: &mut usize) {
        let unit = &self[id];
        let has_a_way = if unit.is_buried {
            self.ask_for_plan(id);
            false
        } else if unit.home.is_some() {
            avoid == Avoid::Firm && self.find_way_home(id)
        } else if let Some(Ok(planned)) =
            unit.ending.as_ref().map(|it| self.plan_route(id, it, avoid))
        {
            *searches = searches.saturating_sub(planned.work);
            let is_new =
                planned.is_clear && planned.route.last().copied() != self[id].wanted_tile();
            self[id].is_on_a_detour |= is_new;
            is_new.then(|| self.set_way(id, Way::Route(planned.route))).is_some()
        } else {
            false
        };
        if has_a_way {
            return;
        }
        self.note_failure(id);
        // A unit that cannot get to its home gives that up, unless it was sent to that very tile.
        if self[id].home.is_some() && !self[id].is_buried {
            match self[id].has_exact_home() {
                true => self[id].has_arrived = false,
                false => self.settle_for_less(id),
            }
        }
    }

    /// Makes a unit stuck, with a longer pause than after its last failure.
    pub(super) fn note_failure(&mut self, id: UnitId) {
        let effort = &mut self[id].effort;
        effort.pause =
            (PAUSE_STEPS[0] * f32::from(1u8 << effort.failures.min(7))).min(PAUSE_STEPS[1]);
        effort.failures = effort.failures.saturating_add(1);
        self.changed.push(id);
    }

    /// Notes that a jam has no solution.
    pub(super) fn give_up_jam(&mut self, leader: UnitId) {
        self.go_round(leader, Avoid::AllNear(JAM_RADIUS), &mut 0);
    }

    /// Takes the units that have nothing to do off the list of those that each round looks at.
    fn let_sleep(&mut self) {
        let mut awake = std::mem::take(&mut self.awake);
        awake.retain(|&id| {
            let unit = &self[id];
            let has_a_way = unit.home.map_or(
                matches!(unit.way, Way::Field(_) | Way::Route(_)) && unit.ending.is_some(),
                |it| it.tile != unit.at || it.reached_on.is_none(),
            );
            let stays_awake = unit.step.is_none()
                && (unit.needs_plan
                    || has_a_way
                    || unit.is_buried && unit.next.is_some()
                    || self.awaits_its_end(id));
            self[id].is_awake = stays_awake;
            stays_awake
        });
        self.awake = awake;
    }
}
