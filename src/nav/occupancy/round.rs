//! One round of steps. Each standing unit in turn picks a tile, and whoever stands there must move first.
//!
//! A unit that is pushed picks a tile in the same way, with the pusher's right of way. If it finds none, the pusher
//! takes back its move and tries its next choice. The moves of one chain begin together.
//!
//! A unit may enter a tile that another is still leaving, so that a queue moves at full speed. Its step then begins and
//! ends no sooner than the other's, so it never catches up.

use glam::{IVec2, ivec2};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{
    board::Board,
    claims::Leaving,
    graph::{GraphId, Move},
    tile::Tile,
    unit::{Choice, Decision, Errand, Nanos, Unit, UnitId, Urgency},
    way::Way,
};

/// No chain of pushes is longer. It bounds the stack, and how much of a resting crowd one step stirs.
const LONGEST_CHAIN: usize = 48;

/// A unit follows another at down to this share of its own speed. Behind a slower one it waits, or overtakes.
const SLOWEST_FOLLOWING: f64 = 0.6;

/// Whether a step between two tiles of a graph keeps clear of the walls that no build has yet.
pub type NewWalls<'a> = &'a dyn Fn(GraphId, Tile, Tile) -> bool;

/// What kept a unit from moving. A later one hides an earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Hindrance {
    /// Units that have no room to move, or may not be pushed. Waiting will not help.
    Standing,
    /// A unit that is in mid-step, or a wall that is not built in yet.
    Passing,
    /// A unit that has the right of way.
    Superior,
}

pub(super) struct Round<'a> {
    /// No step begins before this.
    pub earliest: Nanos,
    /// Whether the units that move by turns take part.
    pub is_a_turn: bool,
    pub new_walls: NewWalls<'a>,
    /// The tiles that riders, and large or urgent units, wait for. Those of a lower rank keep out, or the tiles might never be free.
    awaited: FxHashSet<Tile>,
    /// The moves of the present chain, each with the tile that it starts from. They can still be taken back.
    chain: Vec<(UnitId, Tile, Move)>,
    pub hindrance: Hindrance,
    /// The standing unit of the highest rank.
    pub first: Option<UnitId>,
}

impl<'a> Round<'a> {
    pub fn new(earliest: Nanos, is_a_turn: bool, new_walls: NewWalls<'a>) -> Self {
        let hindrance = Hindrance::Standing;
        Self {
            earliest,
            is_a_turn,
            new_walls,
            awaited: FxHashSet::default(),
            chain: Vec::new(),
            first: None,
            hindrance,
        }
    }

    fn meet(&mut self, hindrance: Hindrance) {
        self.hindrance = self.hindrance.max(hindrance);
    }
}

/// Who pushes a unit.
#[derive(Clone, Copy)]
struct Push {
    /// The unit at the head of the chain.
    leader: UnitId,
    /// The tile that the pusher wants after this one, and which the pushed unit had better keep off.
    onward: Option<Tile>,
    /// The offset of the pusher's step, or zero.
    entering: IVec2,
    depth: usize,
}

impl Push {
    /// Stands for a unit's own wish to move.
    fn none(leader: UnitId) -> Self {
        Self { leader, onward: None, entering: IVec2::ZERO, depth: 0 }
    }
}

impl Board {
    pub(super) fn decision(&self, id: UnitId) -> Decision {
        Some(self[id].decision).filter(|it| it.0 == self.round).map_or(Decision::Open, |it| it.1)
    }

    fn decide(&mut self, id: UnitId, decision: Decision) {
        self[id].decision = (self.round, decision);
    }

    /// Lets a unit take a step forward if it can, and returns whether it did. If not, `round.hindrance` says why.
    pub(super) fn step_forward(&mut self, id: UnitId, best: Choice, round: &mut Round) -> bool {
        round.hindrance = Hindrance::Standing;
        let push = Push::none(id);
        let is_free = self.others_at(id, best.taken.to).next().is_none();
        let has_moved = is_free && self.try_move(id, best.taken, push, round)
            || self.try_choices(id, push, round);
        self.begin_chain(&mut round.chain, round.earliest);
        if !has_moved {
            self.decide(id, Decision::Stays(id));
            self[id].blocker = self.blocker_at(id, best.taken.to);
            let is_at_a_disadvantage = self[id].manner.size > 1
                || self[id].urgency > Urgency::None
                || best.taken.link.is_some();
            if round.hindrance == Hindrance::Passing
                && self[id].errand() >= Errand::Travelling
                && is_at_a_disadvantage
            {
                round.awaited.extend(best.taken.to.covered(self[id].manner.size));
            }
        }
        has_moved
    }

    /// Takes one step that pushes nobody, if it can be taken now.
    pub(super) fn step_alone(&mut self, id: UnitId, taken: Move, round: &mut Round) -> bool {
        let is_free = self.others_at(id, taken.to).next().is_none();
        let has_moved = is_free && self.try_move(id, taken, Push::none(id), round);
        self.begin_chain(&mut round.chain, round.earliest);
        has_moved
    }

    /// Moves units that fill a ring, each onto the tile of the next.
    pub(super) fn rotate(
        &mut self,
        moves: impl Iterator<Item = (UnitId, Move)>,
        round: &mut Round,
    ) {
        moves.for_each(|(id, taken)| self.apply(id, taken, round));
        self.begin_chain(&mut round.chain, round.earliest);
    }

    fn blocker_at(&self, id: UnitId, tile: Tile) -> Option<UnitId> {
        let leaving = || {
            tile.covered(self[id].manner.size)
                .find_map(|it| Some(self.claims.leaving(it).first()?.unit))
        };
        self.others_at(id, tile).next().or_else(leaving)
    }

    fn try_choices(&mut self, id: UnitId, push: Push, round: &mut Round) -> bool {
        self.list_choices(id);
        let is_pushed = push.depth > 0;
        let makes_room =
            |taken| is_pushed && !self.is_too_slow_to_make_room(id, taken, push.leader);
        let worth_trying =
            self[id].choices.iter().filter(|it| it.is_forward || makes_room(it.taken));
        let mut choices: SmallVec<[_; 9]> =
            worth_trying.map(|&it| (self.order_of(id, it, push), it.taken)).collect();
        choices.sort_by(|a, b| a.0.total_cmp(&b.0));
        choices.into_iter().any(|(_, taken)| self.try_move(id, taken, push, round))
    }

    /// The lesser is tried first. Among equally good tiles, a free one beats one whose holder must be pushed.
    fn order_of(&self, id: UnitId, choice: Choice, push: Push) -> f32 {
        let to = choice.taken.to;
        let holder = self.others_at(id, to).next();
        let is_oncoming = holder.is_some_and(|it| self[it].heading == self[id].at.minus(to));
        let is_onward = !choice.is_forward
            && push.onward.is_some_and(|it| self.overlap(id, to, push.leader, it));
        let share = 0.1 * f32::from(holder.is_some())
            + 0.1 * f32::from(is_oncoming)
            + 0.5 * f32::from(is_onward);
        // The last part varies from tile to tile, so that a crowd does not drift one way.
        let at = to.axial() + ivec2(3, 5) * self[id].since.1.axial();
        let scatter = (at.x.wrapping_mul(7) ^ at.y.wrapping_mul(13)) & 7;
        choice.loss + choice.taken.cost * (share + 1e-4 * scatter as f32)
    }

    fn overlap(&self, a: UnitId, a_at: Tile, b: UnitId, b_at: Tile) -> bool {
        a_at.covered(self[a].manner.size).any(|tile| b_at.covers(self[b].manner.size, tile))
    }

    /// What keeps a unit from starting a move now, besides the units that hold its tiles.
    fn hindrance_of(&self, id: UnitId, taken: Move, round: &Round) -> Option<Hindrance> {
        let unit = &self[id];
        let Unit { at, manner, jam, .. } = *unit;
        let offset = taken.to.minus(at);
        if taken.link.is_none() && !unit.is_buried && !(round.new_walls)(unit.graph, at, taken.to) {
            return Some(Hindrance::Superior);
        }
        // Allies that pass each other ride one at a time too, so that their ranks decide who is first.
        let rides = |&other: &UnitId| self[other].step.is_some_and(|it| it.link.is_some());
        if taken.link.is_some() && self.claims.holders(taken.to).iter().any(rides) {
            return Some(Hindrance::Passing);
        }
        let leaving =
            |tile: Tile| self.claims.leaving(tile).iter().filter(|it| !unit.passes(&self[it.unit]));
        for tile in taken.to.covered(manner.size).filter(|&it| !at.covers(manner.size, it)) {
            let is_kept = self.claims.kept.get(&tile).is_some_and(|&it| Some(it) != jam);
            if is_kept || jam.is_none() && round.awaited.contains(&tile) {
                return Some(Hindrance::Superior);
            }
            if let Some(hindrance) =
                leaving(tile).filter_map(|it| self.hindrance_behind(id, taken, it, round)).max()
            {
                return Some(hindrance);
            }
        }
        // Two diagonal steps across one corner would meet in its middle.
        let is_crossed =
            |side: IVec2| leaving(at.plus(side)).any(|it| it.offset == offset - 2 * side);
        let is_diagonal = taken.link.is_none() && offset.x != 0 && offset.y != 0;
        (is_diagonal && (is_crossed(offset * IVec2::X) || is_crossed(offset * IVec2::Y)))
            .then_some(Hindrance::Passing)
    }

    /// What keeps a unit from following another into the tile that it is leaving.
    fn hindrance_behind(
        &self,
        id: UnitId,
        taken: Move,
        leaving: &Leaving,
        round: &Round,
    ) -> Option<Hindrance> {
        let unit = &self[id];
        let offset = taken.to.minus(unit.at);
        let runs_into_it =
            taken.link.is_some() || self.graph_of(id).turns_back(offset, leaving.offset);
        // A unit without a step belongs to this very chain.
        let Some(step) = self[leaving.unit].step else {
            return runs_into_it.then_some(Hindrance::Standing);
        };
        if self.is_in_a_long_step(leaving.unit, id) {
            return Some(Hindrance::Standing);
        }
        let left = step.end.saturating_sub(unit.ready_at.max(round.earliest));
        let is_too_slow = !unit.manner.moves_by_turns
            && SLOWEST_FOLLOWING * left as f64 > self.time_for(id, offset, taken.cost) as f64;
        (runs_into_it || is_too_slow).then_some(Hindrance::Passing)
    }

    /// Why a unit cannot be pushed by a chain now, if it cannot.
    fn resistance(&self, id: UnitId, pusher: UnitId, push: Push) -> Option<Hindrance> {
        let unit = &self[id];
        let leader = &self[push.leader];
        let outranks = || unit.rank(id) < leader.rank(push.leader);
        let is_firm = unit.is_firm_for(leader) || unit.is_firm_for(&self[pusher]);
        match self.decision(id) {
            _ if unit.jam.is_some() => Some(Hindrance::Superior),
            _ if self.is_in_a_long_step(id, push.leader) => Some(Hindrance::Standing),
            _ if unit.step.is_some() => {
                Some(if !is_firm && outranks() { Hindrance::Superior } else { Hindrance::Passing })
            }
            // Of two enemies that meet, only one goes round, or each would step into the other's way again.
            _ if is_firm
                && unit.manner.speed > 0.0
                && unit.errand() == Errand::Travelling
                && outranks() =>
            {
                Some(Hindrance::Superior)
            }
            _ if is_firm => Some(Hindrance::Standing),
            // The game must find a unit on the tile where it is told that it has arrived.
            _ if unit.home.is_some_and(|it| it.reached_on == Some(self.tick))
                && unit.ending.is_some() =>
            {
                Some(Hindrance::Passing)
            }
            Decision::Stays(other) if other != push.leader => Some(Hindrance::Superior),
            Decision::Stays(_) | Decision::Moves => Some(Hindrance::Standing),
            // If units that go back to their homes could push others out of theirs, two might take turns for ever.
            Decision::Open => match leader.errand() {
                Errand::Stuck => Some(Hindrance::Standing),
                Errand::Returning if unit.is_at_home() => Some(Hindrance::Standing),
                _ => (push.depth >= LONGEST_CHAIN).then_some(Hindrance::Standing),
            },
        }
    }

    /// Adds a move to the chain, with the moves of all whom it pushes. Returns `false`, and adds none, if it cannot.
    fn try_move(&mut self, id: UnitId, taken: Move, push: Push, round: &mut Round) -> bool {
        // A rider keeps the tile that it enters by, so its ride makes no room for a pusher.
        let offset = if taken.link.is_some() { IVec2::ZERO } else { taken.to.minus(self[id].at) };
        if push.depth > 0
            && (taken.link.is_some() || self.graph_of(id).turns_back(push.entering, offset))
        {
            return false;
        }
        let mut others: SmallVec<[UnitId; 4]> = self.others_at(id, taken.to).collect();
        // A fixed unit may have been put on top of this one, which must still be able to walk off.
        others.retain(|other| {
            !self[*other].manner.is_fixed || !self.overlap(id, self[id].at, *other, self[*other].at)
        });
        let resistance = others.iter().filter_map(|&other| self.resistance(other, id, push)).max();
        if let Some(hindrance) = resistance.max(self.hindrance_of(id, taken, round)) {
            round.meet(hindrance);
            return false;
        }
        let onward = (push.depth == 0 && !others.is_empty())
            .then(|| self.tile_after(id, taken.to))
            .flatten();
        let push = Push {
            onward: onward.or(push.onward),
            entering: offset,
            depth: push.depth + 1,
            ..push
        };
        let length = round.chain.len();
        self.apply(id, taken, round);
        for &other in &others {
            // A large unit is listed once for each of its tiles, and one may have moved for an earlier one.
            if self.overlap(id, taken.to, other, self[other].at)
                && !self.push_away(other, push, round)
            {
                self.take_back(length, push.leader, round);
                return false;
            }
        }
        // A link is entered only once its far end is empty, and nobody follows a much slower unit. So this time the unit
        // has only made room, unless the chain has come round to its own tile.
        let is_too_slow = |&(other, from, pushed): &(UnitId, Tile, Move)| {
            SLOWEST_FOLLOWING * self.time_for(other, pushed.to.minus(from), pushed.cost) as f64
                > self.time_for(id, offset, taken.cost) as f64
        };
        let follows_in_vain = || {
            push.depth == 1
                && !self[id].manner.moves_by_turns
                && round.chain[length + 1..].iter().any(is_too_slow)
                && self.others_at(id, round.chain[length].1).next().is_none()
        };
        if !others.is_empty() && (taken.link.is_some() || follows_in_vain()) {
            let (_, from, _) = round.chain.remove(length);
            self.undo(id, from, taken);
            round.meet(Hindrance::Passing);
            return false;
        }
        true
    }

    fn push_away(&mut self, id: UnitId, push: Push, round: &mut Round) -> bool {
        if self.decision(id) != Decision::Open {
            return false;
        }
        // A unit at the entrance of its link is about to leave anyway, unless it waits for somebody over there.
        let is_about_to_ride = self.best_choice(id).is_some_and(|it| {
            it.taken.link.is_some()
                && self
                    .others_at(id, it.taken.to)
                    .all(|other| self[other].step.is_some() && other != push.leader)
        });
        if is_about_to_ride && !self[id].is_stuck() {
            round.meet(Hindrance::Passing);
            return false;
        }
        let has_moved = self.try_choices(id, push, round);
        if !has_moved {
            self.decide(id, Decision::Stays(push.leader));
        }
        has_moved
    }

    /// The tile that a unit would go on to from the next one.
    fn tile_after(&self, id: UnitId, next: Tile) -> Option<Tile> {
        let way = &self[id].way;
        way.tiles_after(self.graph_of(id), next).nth(usize::from(matches!(way, Way::Route(_))))
    }

    fn apply(&mut self, id: UnitId, taken: Move, round: &mut Round) {
        let Unit { at, manner, .. } = self[id];
        self.claims.hold(id, taken.to.covered(manner.size));
        if taken.link.is_none() {
            self.claims.release(id, at.covered(manner.size));
            self.claims.leave(id, manner.size, at, taken.to);
        }
        self[id].at = taken.to;
        self.decide(id, Decision::Moves);
        round.chain.push((id, at, taken));
    }

    fn undo(&mut self, id: UnitId, from: Tile, taken: Move) {
        let size = self[id].manner.size;
        self.claims.release(id, taken.to.covered(size));
        if taken.link.is_none() {
            self.claims.hold(id, from.covered(size));
            self.claims.clear_leaving(id, from.covered(size));
        }
        self[id].at = from;
    }

    /// Undoes the chain down to a length. The units stay for this round, which keeps its work linear.
    fn take_back(&mut self, length: usize, leader: UnitId, round: &mut Round) {
        for (id, from, taken) in round.chain.drain(length..).rev() {
            self.undo(id, from, taken);
            self.decide(id, Decision::Stays(leader));
        }
    }
}
