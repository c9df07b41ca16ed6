//! The life of a jam: it begins, is searched for some ticks, and its moves are made.

use rustc_hash::FxHashSet;

use super::window::Limits;
use crate::nav::occupancy::{
    board::Board,
    jam::{
        Jam, JamStage,
        solver::{Outcome, Shift, Solver},
    },
    round::Round,
    tile::Tile,
    unit::{JamId, Nanos, UnitId},
};

/// Most jams are tiny, so small windows come first.
const ATTEMPTS: [Limits; 4] = [
    Limits { places: 14, members: 8, ahead: 4, states: 2_000 },
    Limits { places: 48, members: 16, ahead: 12, states: 30_000 },
    Limits { places: 200, members: 32, ahead: 48, states: 600_000 },
    Limits { places: 2000, members: 32, ahead: 48, states: 100_000 },
];

/// All jams together look at about this many moves in a tick, which takes a millisecond or two.
const MOVES_PER_TICK: usize = 24_000;

/// A jam gets at least this many, and this many on the tick that it begins. That is enough for most.
const LEAST_MOVES: usize = 2_000;

/// A jam whose members have stood still for this many of its leader's steps is given up.
const IDLE_STEPS: f32 = 12.0;

impl Board {
    pub(in crate::nav::occupancy) fn begin_jam(&mut self, leader: UnitId) {
        self.attempt_jam(leader, 0, None);
    }

    /// Skips the smallest window, whose solution would leave the leader within reach of those that push it back.
    pub(in crate::nav::occupancy) fn begin_wide_jam(&mut self, leader: UnitId) {
        self.attempt_jam(leader, 1, None);
    }

    /// `first` is the digest of the first attempt's window.
    fn attempt_jam(&mut self, leader: UnitId, attempt: usize, first: Option<u64>) {
        let limits = ATTEMPTS[attempt];
        let window = self.window(leader, limits);
        let digest = first.unwrap_or(window.digest);
        let has_no_goal = window.problem.distances.is_empty();
        // Another jam is too near, and this one may well go with it.
        if window.is_crowded && (has_no_goal || attempt > 1) {
            self[leader].effort.pause = 1.0;
            return;
        }
        // What has not changed nearby is searched again only now and then, for a change farther off.
        let effort = self[leader].effort;
        if has_no_goal || digest == effort.hopeless && !effort.failures.is_multiple_of(4) {
            return self.give_up_jam(leader);
        }
        self.jam_count += 1;
        let id = JamId(self.jam_count);
        window.members.iter().for_each(|&member| self[member].jam = Some(id));
        self.claims.kept.extend(window.tiles.iter().map(|&tile| (tile, id)));
        let solver = Box::new(Solver::new(window.problem, limits.states));
        let stage = JamStage::Searching { solver, attempt, digest };
        self.jams.push(Jam { id, members: window.members, kept: window.tiles, stage });
        self.search_jam(id, LEAST_MOVES);
    }

    pub(in crate::nav::occupancy) fn is_searching_a_jam(&self) -> bool {
        self.jams.iter().any(|jam| matches!(jam.stage, JamStage::Searching { .. }))
    }

    /// Gives each unsolved jam its share of a tick.
    pub(in crate::nav::occupancy) fn search_jams(&mut self) {
        let unsolved =
            self.jams.iter().filter(|jam| matches!(jam.stage, JamStage::Searching { .. }));
        let ids: Vec<JamId> = unsolved.map(|jam| jam.id).collect();
        let share = (MOVES_PER_TICK / ids.len().max(1)).max(LEAST_MOVES);
        ids.into_iter().for_each(|id| self.search_jam(id, share));
    }

    fn search_jam(&mut self, id: JamId, moves: usize) {
        let Some(index) = self.jams.iter().position(|jam| jam.id == id) else { return };
        let leader = self.jams[index].members[0];
        let JamStage::Searching { ref mut solver, attempt, digest } = self.jams[index].stage else {
            return;
        };
        match solver.run(moves) {
            Outcome::Unfinished => {}
            Outcome::Solved(shifts) => self.start_playing(index, shifts),
            Outcome::Failed => {
                // A window that had room to spare holds all that its members can reach.
                let is_whole = solver.is_exhausted()
                    && solver.place_count() < ATTEMPTS[attempt].places
                    && self.jams[index].members.len() < ATTEMPTS[attempt].members;
                self.end_jam(id);
                if attempt + 1 < ATTEMPTS.len() && !is_whole {
                    return self.attempt_jam(leader, attempt + 1, Some(digest));
                }
                self[leader].effort.hopeless = digest;
                self.give_up_jam(leader);
            }
        }
    }

    fn start_playing(&mut self, index: usize, shifts: Vec<Shift>) {
        self.jams[index].stage = JamStage::Playing { shifts, idle: 0.0 };
        self.release_the_finished(index);
    }

    /// Lets go of the members and the tiles that no move is left for. A member stays until the leader is through if its
    /// tile is one that others have yet to pass.
    fn release_the_finished(&mut self, index: usize) {
        let jam = &self.jams[index];
        let JamStage::Playing { shifts, .. } = &jam.stage else { return };
        let moves = || shifts.iter().flatten().map(|&(member, to)| (jam.members[member], to));
        let needed: FxHashSet<Tile> = moves()
            .flat_map(|(id, to)| to.covered(self[id].manner.size).chain(self[id].covered()))
            .collect();
        let is_finished = |&id: &UnitId| {
            self.get(id).is_some_and(|it| it.jam == Some(jam.id)) && moves().all(|it| it.0 != id)
        };
        let finished: Vec<UnitId> = jam.members.iter().copied().filter(is_finished).collect();
        finished.into_iter().for_each(|id| self.release_member(id));
        for tile in self.jams[index].kept.extract_if(.., |tile| !needed.contains(tile)) {
            self.claims.kept.remove(&tile);
        }
    }

    fn release_member(&mut self, id: UnitId) {
        self[id].jam = None;
        self.wake(id);
    }

    fn end_jam(&mut self, id: JamId) {
        let Some(index) = self.jams.iter().position(|jam| jam.id == id) else { return };
        let jam = self.jams.remove(index);
        jam.kept.iter().for_each(|tile| _ = self.claims.kept.remove(tile));
        for member in jam.members {
            if self.get(member).is_some_and(|it| it.jam == Some(id)) {
                self.release_member(member);
            }
        }
    }

    /// Gives up the jam that a unit takes part in, if any. The others find out anew what is in their way.
    pub(in crate::nav::occupancy) fn end_jam_of(&mut self, id: UnitId) {
        self[id].jam.into_iter().for_each(|jam| self.end_jam(jam));
    }

    pub(in crate::nav::occupancy) fn end_jam_led_by(&mut self, id: UnitId) {
        if self.jams.iter().any(|jam| Some(jam.id) == self[id].jam && jam.members[0] == id) {
            self.end_jam_of(id);
        }
    }

    /// Begins each move of each solved jam that waits for no earlier one. `elapsed` is the time since the last call.
    pub(in crate::nav::occupancy) fn play_jams(&mut self, round: &mut Round, elapsed: Nanos) {
        let mut over = Vec::new();
        let mut failed = Vec::new();
        for index in 0..self.jams.len() {
            let jam = &mut self.jams[index];
            let members = jam.members.clone();
            let JamStage::Playing { shifts, idle } = &mut jam.stage else { continue };
            let Some(first) = shifts.first().map(|shift| members[shift[0].0]) else { continue };
            let (mut shifts, idle) = (std::mem::take(shifts), *idle);
            let by_turns = self[first].manner.moves_by_turns;
            let count = shifts.len();
            let mut is_barred = false;
            if round.is_a_turn || !by_turns {
                is_barred = !self.play(&members, &mut shifts, round);
            }
            let is_stepping =
                |&id: &UnitId| self.get(id).is_some_and(|it| it.jam.is_some() && it.step.is_some());
            let steps =
                if by_turns { f32::from(round.is_a_turn) } else { self.in_steps(first, elapsed) };
            let has_moved = shifts.len() < count;
            let idle =
                if has_moved || members.iter().any(is_stepping) { 0.0 } else { idle + steps };
            over.extend(
                (shifts.is_empty() || is_barred || idle > IDLE_STEPS)
                    .then_some(self.jams[index].id),
            );
            failed.extend(
                (idle > IDLE_STEPS
                    && self.get(members[0]).is_some_and(|it| it.jam == Some(self.jams[index].id)))
                .then_some(members[0]),
            );
            self.jams[index].stage = JamStage::Playing { shifts, idle };
            if has_moved {
                self.release_the_finished(index);
            }
        }
        over.into_iter().for_each(|id| self.end_jam(id));
        failed.into_iter().for_each(|leader| self.note_failure(leader));
    }

    /// Takes the shifts that it begins off the list. Returns `false` if a wall has come to bar one.
    fn play(&mut self, members: &[UnitId], shifts: &mut Vec<Shift>, round: &mut Round) -> bool {
        // The members and the tiles of the earlier shifts that must wait. A later one that touches any must wait too.
        let mut waiting: FxHashSet<usize> = FxHashSet::default();
        let mut tiles: FxHashSet<Tile> = FxHashSet::default();
        let mut is_open = true;
        shifts.retain(|shift| {
            let entered = |board: &Self| -> Vec<Tile> {
                shift
                    .iter()
                    .flat_map(|&(member, to)| to.covered(board[members[member]].manner.size))
                    .collect()
            };
            let is_ready = shift
                .iter()
                .all(|it| !waiting.contains(&it.0) && self[members[it.0]].step.is_none())
                && !entered(self).iter().any(|tile| tiles.contains(tile));
            let has_begun = is_ready && {
                let moves = shift.iter().map(|&(member, to)| {
                    let id = members[member];
                    Some((id, self.graph_of(id).move_between(self[id].at, to)?))
                });
                match moves.collect::<Option<Vec<_>>>().as_deref() {
                    None => {
                        is_open = false;
                        false
                    }
                    Some(&[(id, taken)]) => self.step_alone(id, taken, round),
                    Some(ring) => {
                        // The solver knows one unit to a tile, but an ally may be passing another there.
                        let is_in_the_ring = |id| ring.iter().any(|it| it.0 == id);
                        let is_clear = ring
                            .iter()
                            .all(|&(id, taken)| self.others_at(id, taken.to).all(is_in_the_ring));
                        is_clear.then(|| self.rotate(ring.iter().copied(), round)).is_some()
                    }
                }
            };
            if !has_begun {
                waiting.extend(shift.iter().map(|it| it.0));
                tiles.extend(entered(self));
            }
            !has_begun
        });
        for &id in members {
            if self.get(id).is_some_and(|it| it.jam.is_some()) {
                self[id].effort.gained_at = self[id].effort.gained_at.max(self.now);
            }
        }
        is_open
    }
}
