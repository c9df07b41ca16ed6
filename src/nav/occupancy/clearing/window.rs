//! Cuts the problem that the solver gets out of the board: the tiles round the leader, and the units on them.

use std::{
    collections::VecDeque,
    hash::{Hash, Hasher},
};

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use smallvec::SmallVec;

use crate::nav::occupancy::{
    board::Board,
    graph::GraphId,
    jam::solver::{Place, PlaceId, Problem},
    tile::Tile,
    unit::{Errand, UnitId},
};

/// Rings are listed only among this many members at most.
const MOST_FOR_RINGS: usize = 12;

const FAR: u16 = 10_000;

/// How large one attempt at a jam may be.
#[derive(Clone, Copy)]
pub struct Limits {
    pub places: usize,
    pub members: usize,
    /// How many tiles of its way the leader must get on.
    pub ahead: usize,
    pub states: usize,
}

pub struct Window {
    /// In the order of the problem's.
    pub members: Vec<UnitId>,
    pub problem: Problem,
    pub tiles: Vec<Tile>,
    /// Stands for the places and for who is where.
    pub digest: u64,
    /// Whether it was cut short by a unit that has the right of way, or by another jam.
    pub is_crowded: bool,
}

/// The steps from each place to the nearest that `is_end` accepts.
fn steps_to(places: &[Place], is_end: impl Fn(usize) -> bool) -> Vec<u16> {
    let mut leads_here: Vec<SmallVec<[usize; 8]>> = vec![SmallVec::new(); places.len()];
    for (from, place) in places.iter().enumerate() {
        place.onward.iter().for_each(|&to| leads_here[usize::from(to)].push(from));
    }
    let mut steps: Vec<u16> =
        (0..places.len()).map(|it| if is_end(it) { 0 } else { FAR }).collect();
    let mut pending: VecDeque<usize> = (0..places.len()).filter(|&it| steps[it] == 0).collect();
    while let Some(place) = pending.pop_front() {
        for &from in &leads_here[place] {
            if steps[from] == FAR {
                steps[from] = steps[place] + 1;
                pending.push_back(from);
            }
        }
    }
    steps
}

/// The places and members so far, while a window grows outward from its leader.
struct Growth<'a> {
    board: &'a Board,
    limits: Limits,
    members: Vec<UnitId>,
    places: Vec<(GraphId, Tile)>,
    known: FxHashMap<(GraphId, Tile), PlaceId>,
    is_crowded: bool,
}

impl Growth<'_> {
    fn add_place(&mut self, place: (GraphId, Tile)) -> PlaceId {
        *self.known.entry(place).or_insert_with(|| {
            self.places.push(place);
            self.places.len() as PlaceId - 1
        })
    }

    /// Adds a place and the units on it, unless there is no room for those or one of them cannot be moved.
    fn try_to_add(&mut self, place: (GraphId, Tile)) -> Option<PlaceId> {
        if let Some(&known) = self.known.get(&place) {
            return Some(known);
        }
        let board = self.board;
        let leader = self.members[0];
        let tiles = place.1.covered(board.graphs[&place.0].size);
        let mut newcomers: SmallVec<[UnitId; 4]> = SmallVec::new();
        for &unit in tiles.clone().flat_map(|it| board.claims.holders(it)) {
            if !self.members.contains(&unit)
                && !newcomers.contains(&unit)
                && !board[leader].passes(&board[unit])
            {
                newcomers.push(unit);
            }
        }
        let is_a_wall = |&id: &UnitId| {
            let unit = &board[id];
            let is_long = board.is_in_a_long_step(id, leader);
            unit.is_firm_for(&board[leader]) || unit.is_buried || is_long
        };
        let is_left_slowly = |tile| {
            board.claims.leaving(tile).iter().any(|it| board.is_in_a_long_step(it.unit, leader))
        };
        if tiles.clone().any(is_left_slowly) {
            return None;
        }
        let is_busy = |&id: &UnitId| {
            board[id].jam.is_some() || board[id].step.is_some_and(|it| it.link.is_some())
        };
        if tiles.into_iter().any(|it| board.claims.kept.contains_key(&it))
            || newcomers.iter().any(is_busy)
        {
            self.is_crowded = true;
            return None;
        }
        let is_full = self.places.len() >= self.limits.places
            || self.members.len() + newcomers.len() > self.limits.members;
        if is_full || newcomers.iter().any(is_a_wall) {
            return None;
        }
        let added = self.add_place(place);
        for unit in newcomers {
            self.members.push(unit);
            self.add_place((board[unit].graph, board[unit].at));
        }
        Some(added)
    }
}

impl Board {
    /// The window round a leader. Its problem has no goal if not even the leader's next tile is in it.
    pub(super) fn window(&self, leader: UnitId, limits: Limits) -> Window {
        let own = (self[leader].graph, self[leader].at);
        let mut growth = Growth {
            board: self,
            limits,
            members: vec![leader],
            places: Vec::new(),
            known: FxHashMap::default(),
            is_crowded: false,
        };
        let mut way = vec![growth.add_place(own)];
        way.extend(
            self.way_of(leader)
                .take(limits.ahead)
                .map_while(|tile| growth.try_to_add((own.0, tile))),
        );

        // A leader that is stuck gains nothing by stirring others only to stand before a firm unit again.
        let mut beyond = self.way_of(leader).skip(way.len() - 1);
        let is_barred = beyond.next().is_some_and(|it| self.firm_at(leader, it).next().is_some());
        if self[leader].is_stuck() && is_barred && beyond.next().is_some() {
            way.truncate(1);
        }

        let mut cells: FxHashMap<Tile, u16> = FxHashMap::default();
        let mut tiles = Vec::new();
        let mut places: Vec<Place> = Vec::new();
        while let Some(&(graph_id, tile)) = growth.places.get(places.len()) {
            let graph = &self.graphs[&graph_id];
            // Nobody is sent down a one-way link, but for a leader whose way leads there.
            let is_on_the_way = |to: Tile| {
                way.windows(2).any(|it| {
                    usize::from(it[0]) == places.len() && growth.places[usize::from(it[1])].1 == to
                })
            };
            let is_too_slow = |aside| {
                growth.members.iter().any(|&id| self.is_too_slow_to_make_room(id, aside, leader))
            };
            let moves: SmallVec<[_; 8]> = graph
                .moves_from(tile)
                .filter(|&it| {
                    graph.leads_back(tile, it) && !is_too_slow(it) || is_on_the_way(it.to)
                })
                .collect();
            let onward =
                moves.into_iter().filter_map(|it| growth.try_to_add((graph_id, it.to))).collect();
            let number = |tile| {
                *cells.entry(tile).or_insert_with(|| {
                    tiles.push(tile);
                    tiles.len() as u16 - 1
                })
            };
            places.push(Place {
                tile,
                cells: tile.covered(graph.size).map(number).collect(),
                onward,
                in_the_way: 0,
            });
        }
        let Growth { mut members, known, is_crowded, .. } = growth;
        let place_of = |id: UnitId| known[&(self[id].graph, self[id].at)];

        // A traveller may leave others anywhere, and they find their own ways back. A unit that is only going back itself
        // must leave all who are at home there, so that the number of those never falls. Nor may it set a traveller back.
        let has_been_home = self[leader].errand() == Errand::Returning
            || self[leader].is_stuck() && self[leader].home.is_some();
        let is_superior = |id: UnitId| {
            self[id].errand() >= Errand::Travelling && self[id].errand() > self[leader].errand()
        };
        let is_bound =
            |id: UnitId| id == leader || is_superior(id) || has_been_home && self[id].is_at_home();
        members.sort_by_key(|&id| !is_bound(id));
        let ends = members
            .iter()
            .take_while(|&&id| is_bound(id))
            .map(|&id| if id == leader { way[way.len() - 1] } else { place_of(id) });
        let distances = ends
            .map(|end| steps_to(&places, |it| it == usize::from(end)))
            .filter(|_| way.len() > 1)
            .collect();

        let way_cells: FxHashSet<u16> =
            way[1..].iter().flat_map(|&it| places[usize::from(it)].cells.clone()).collect();
        let aside =
            steps_to(&places, |it| !places[it].cells.iter().any(|cell| way_cells.contains(cell)));
        places
            .iter_mut()
            .zip(aside)
            .for_each(|(place, steps)| place.in_the_way = steps.min(limits.ahead as u16));

        let are_alike =
            members.iter().all(|&id| self[id].graph == own.0 && self[id].manner.size == 1);
        let corners = if are_alike && (4..=MOST_FOR_RINGS).contains(&members.len()) {
            self.corners(leader, &places)
        } else {
            FxHashSet::default()
        };
        let starts: Vec<PlaceId> = members.iter().map(|&id| place_of(id)).collect();
        let mut hasher = FxHasher::default();
        (&tiles, &starts, &way).hash(&mut hasher);
        let problem = Problem { places, cell_count: tiles.len(), starts, distances, corners };
        Window { members, problem, tiles, digest: hasher.finish(), is_crowded }
    }

    /// Each three places in a row along which one unit can follow another.
    fn corners(&self, leader: UnitId, places: &[Place]) -> FxHashSet<[PlaceId; 3]> {
        let graph = self.graph_of(leader);
        let steps = |from: PlaceId| {
            let place = &places[usize::from(from)];
            let offset = move |to: PlaceId| places[usize::from(to)].tile.minus(place.tile);
            let is_a_step = move |to: &PlaceId| {
                !graph.rides_from(place.tile).any(|it| it.to == places[usize::from(*to)].tile)
            };
            place.onward.iter().copied().filter(is_a_step).map(move |to| (to, offset(to)))
        };
        let mut corners = FxHashSet::default();
        for first in 0..places.len() as PlaceId {
            for (second, entering) in steps(first) {
                corners.extend(
                    steps(second)
                        .filter(|it| !graph.turns_back(entering, it.1))
                        .map(|it| [first, second, it.0]),
                );
            }
        }
        corners
    }
}
