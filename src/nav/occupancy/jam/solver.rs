//! The search over the joint moves of a jam's members. It can be stopped at any time, and go on in the next tick.
//!
//! Two things keep it small. Members that may end anywhere are alike, so states that only swap two of them count as
//! one. And a state comes early only if it is *new*: its last move has put a member on a place where none has stood in
//! any state with the same estimate and the same place of the leader (Lipovetzky and Geffner, 2017). So the search
//! soon backs the leader out of a dead end, rather than first trying all that bystanders could do.

use std::{cmp::Reverse, collections::BinaryHeap};

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::nav::occupancy::tile::Tile;

/// No ring that rotates has more units. Longer ones would take too long to list.
const LONGEST_RING: usize = 10;

/// The index of a [`Place`].
pub type PlaceId = u16;

/// One tile as the own tile of units of one area.
#[derive(Debug)]
pub struct Place {
    pub tile: Tile,
    /// The numbers of the tiles that a unit covers here.
    pub cells: SmallVec<[u16; 4]>,
    pub onward: SmallVec<[PlaceId; 8]>,
    /// What a bystander here adds to the estimate: its steps to the nearest place off the leader's way.
    pub in_the_way: u16,
}

#[derive(Debug)]
pub struct Problem {
    pub places: Vec<Place>,
    pub cell_count: usize,
    /// Where each member stands. Those that must end on a certain place come first, and of those the leader.
    pub starts: Vec<PlaceId>,
    /// For each of those first members, the steps from each place to where it must end.
    pub distances: Vec<Vec<u16>>,
    /// The corners that a ring may take, each as three places in a row.
    pub corners: FxHashSet<[PlaceId; 3]>,
}

/// Moves that begin together, each a member's index and its new tile. Only a ring has more than one.
pub type Shift = SmallVec<[(usize, Tile); 1]>;

pub enum Outcome {
    Solved(Vec<Shift>),
    /// Every state was tried, or as many as were allowed.
    Failed,
    Unfinished,
}

type State = SmallVec<[PlaceId; 12]>;

#[derive(Debug)]
pub struct Solver {
    problem: Problem,
    /// Each state that was reached, with the index of the one that it was reached from.
    states: Vec<(State, u32)>,
    /// Digests of the states, in which members that are alike count as one.
    seen: FxHashSet<u64>,
    novelties: FxHashSet<u64>,
    /// Whether a state is old, its estimate, its number of moves, and its index.
    open: BinaryHeap<Reverse<(bool, u32, u32, u32)>>,
    most_states: usize,
}

fn mixed(number: u64) -> u64 {
    let mix = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mix(mix(mix(number + 1)))
}

impl Problem {
    /// A number for one member on one place. All bystanders share theirs.
    fn digest_of(&self, member: usize, place: PlaceId) -> u64 {
        mixed((member.min(self.distances.len()) as u64) << 16 | u64::from(place))
    }

    fn digest(&self, state: &[PlaceId]) -> u64 {
        state
            .iter()
            .enumerate()
            .fold(0, |sum, (member, &place)| sum.wrapping_add(self.digest_of(member, place)))
    }

    fn estimate_of(&self, member: usize, place: PlaceId) -> u32 {
        let place = usize::from(place);
        self.distances.get(member).map_or(self.places[place].in_the_way, |all| all[place]).into()
    }

    fn estimate(&self, state: &[PlaceId]) -> u32 {
        state.iter().enumerate().map(|(member, &place)| self.estimate_of(member, place)).sum()
    }

    fn is_solved(&self, state: &[PlaceId]) -> bool {
        self.distances.iter().zip(state).all(|(all, &place)| all[usize::from(place)] == 0)
    }

    /// Adds each state in which the members of a ring that starts with `ring` have all moved one on.
    fn add_rotations(&self, state: &State, ring: &mut Vec<usize>, all: &mut Vec<State>) {
        let place = |index: usize| state[ring[index % ring.len()]];
        let count = ring.len();
        let last = place(count - 1);
        let turns = |at: usize| self.corners.contains(&[place(at), place(at + 1), place(at + 2)]);
        if count > 2 && !turns(count - 3) {
            return;
        }
        if count > 2 && turns(count - 2) && turns(count - 1) {
            let mut rotated = state.clone();
            (0..count).for_each(|index| rotated[ring[index]] = place(index + 1));
            all.push(rotated);
        }
        // A ring starts with its first member, so that it is listed once in each direction.
        for next in ring[0] + 1..state.len() {
            if count < LONGEST_RING
                && !ring.contains(&next)
                && self.places[usize::from(last)].onward.contains(&state[next])
            {
                ring.push(next);
                self.add_rotations(state, ring, all);
                ring.pop();
            }
        }
    }
}

impl Solver {
    pub fn new(problem: Problem, most_states: usize) -> Self {
        let start: State = problem.starts.iter().copied().collect();
        Self {
            seen: FxHashSet::from_iter([problem.digest(&start)]),
            open: BinaryHeap::from([Reverse((false, problem.estimate(&start), 0, 0))]),
            states: vec![(start, 0)],
            novelties: FxHashSet::default(),
            problem,
            most_states,
        }
    }

    pub fn place_count(&self) -> usize {
        self.problem.places.len()
    }

    /// Whether a search that has failed has tried every state.
    pub fn is_exhausted(&self) -> bool {
        self.open.is_empty()
    }

    /// Searches on until it has looked at about this many moves.
    pub fn run(&mut self, mut moves_left: usize) -> Outcome {
        let mut cover = vec![0u8; self.problem.cell_count];
        while moves_left > 0 {
            let has_room = self.states.len() < self.most_states;
            let Some(Reverse((_, estimate, moves, index))) =
                has_room.then(|| self.open.pop()).flatten()
            else {
                return Outcome::Failed;
            };
            let state = self.states[index as usize].0.clone();
            if self.problem.is_solved(&state) {
                return Outcome::Solved(self.shifts_to(index));
            }
            let tried = self.expand(&state, [estimate, moves, index], &mut cover);
            moves_left = moves_left.saturating_sub(tried + 1);
        }
        Outcome::Unfinished
    }

    /// Adds the states that one move leads to, and returns how many moves it looked at. `cover` is all zero.
    fn expand(
        &mut self,
        state: &State,
        [estimate, moves, index]: [u32; 3],
        cover: &mut [u8],
    ) -> usize {
        let Self { problem, states, seen, novelties, open, .. } = self;
        let cells = |place: PlaceId| {
            problem.places[usize::from(place)].cells.iter().map(|&it| usize::from(it))
        };
        let mut add = |next: State, estimate: u32, moved: u64| {
            let is_new = novelties
                .insert(moved ^ mixed(u64::from(estimate) << 40 | u64::from(next[0]) << 24));
            open.push(Reverse((!is_new, estimate, moves + 1, states.len() as u32)));
            states.push((next, index));
        };
        let digest = problem.digest(state);
        let mut tried = 0;
        state.iter().flat_map(|&place| cells(place)).for_each(|cell| cover[cell] += 1);
        for (member, &from) in state.iter().enumerate() {
            cells(from).for_each(|cell| cover[cell] -= 1);
            for &to in &problem.places[usize::from(from)].onward {
                tried += 1;
                let moved = problem.digest_of(member, to);
                let digest =
                    digest.wrapping_sub(problem.digest_of(member, from)).wrapping_add(moved);
                if cells(to).all(|cell| cover[cell] == 0) && seen.insert(digest) {
                    let mut next = state.clone();
                    next[member] = to;
                    add(
                        next,
                        estimate - problem.estimate_of(member, from)
                            + problem.estimate_of(member, to),
                        moved,
                    );
                }
            }
            cells(from).for_each(|cell| cover[cell] += 1);
        }
        state.iter().flat_map(|&place| cells(place)).for_each(|cell| cover[cell] = 0);
        if !problem.corners.is_empty() {
            let mut rotations = Vec::new();
            (0..state.len())
                .for_each(|first| problem.add_rotations(state, &mut vec![first], &mut rotations));
            for next in rotations.into_iter().filter(|next| seen.insert(problem.digest(next))) {
                let estimate = problem.estimate(&next);
                add(next, estimate, 0);
            }
        }
        tried
    }

    fn shifts_to(&self, last: u32) -> Vec<Shift> {
        let mut shifts = Vec::new();
        let mut index = last as usize;
        while index > 0 {
            let (state, before) = &self.states[index];
            index = *before as usize;
            let moved = state
                .iter()
                .zip(&self.states[index].0)
                .enumerate()
                .filter(|(_, (new, old))| new != old);
            shifts.push(
                moved
                    .map(|(member, (&new, _))| (member, self.problem.places[usize::from(new)].tile))
                    .collect(),
            );
        }
        shifts.reverse();
        shifts
    }
}

#[cfg(test)]
mod tests {
    use glam::ivec2;

    use super::*;
    use crate::Floor;

    /// Places 0 to 3 are a corridor, and 4 is a bay beside 1 if there is one. The leader must get from 2 to 3.
    fn dead_end(has_a_bay: bool) -> Outcome {
        let onward: [&[PlaceId]; 5] =
            [&[1], if has_a_bay { &[0, 2, 4] } else { &[0, 2] }, &[1, 3], &[2], &[1]];
        let place = |index: usize| Place {
            tile: Tile::new(0, Floor::GROUND, ivec2(index as i32, 0)),
            cells: SmallVec::from_slice(&[index as u16]),
            onward: onward[index].into(),
            in_the_way: 0,
        };
        let places = (0..5).map(place).collect();
        let distances = vec![vec![3, 2, 1, 0, 3]];
        Solver::new(
            Problem {
                places,
                cell_count: 5,
                starts: vec![2, 3],
                distances,
                corners: FxHashSet::default(),
            },
            1000,
        )
        .run(usize::MAX)
    }

    #[test]
    fn two_units_change_places_in_a_dead_end_only_if_it_has_a_bay() {
        assert!(matches!(dead_end(true), Outcome::Solved(shifts) if shifts.len() == 8));
        assert!(matches!(dead_end(false), Outcome::Failed));
    }
}
