//! [`Unit`]: what the game says of one unit, and what the board remembers of it.

use std::{cmp::Reverse, sync::Arc};

use glam::IVec2;

use super::{
    graph::{GraphId, Move},
    tile::Tile,
    way::{Ending, Way},
};
use crate::{
    NavError,
    nav::{Entrance, Field, FieldRequest, Tag},
};

/// A moment on a board's clock, or a length of time. Whole numbers round alike however long the game has run.
pub type Nanos = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnitId(pub(super) u32);

/// Which of a board's jams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JamId(pub u64);

/// A unit's settings. `NavOccupant` and `NavAgent` explain them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Manner {
    pub size: u32,
    /// Zero for a unit that does not walk for now.
    pub speed: f32,
    pub speed_by_ground: bool,
    pub team: u16,
    pub priority: i16,
    pub holds_ground: bool,
    pub passes_allies: bool,
    pub has_zone_of_control: bool,
    pub flow_cost: f32,
    pub moves_by_turns: bool,
    /// Whether it plans a whole route even if it has a field, so that it walks just what a preview shows.
    pub keeps_to_previews: bool,
    /// Whether only the game moves it, so that it is never put on another tile than it is on.
    pub is_fixed: bool,
}

impl Manner {
    /// A unit of one tile that gives way.
    pub fn new(speed: f32) -> Self {
        Self {
            size: 1,
            speed,
            speed_by_ground: false,
            team: 0,
            priority: 0,
            holds_ground: false,
            passes_allies: false,
            has_zone_of_control: false,
            flow_cost: 0.0,
            moves_by_turns: false,
            keeps_to_previews: false,
            is_fixed: false,
        }
    }
}

/// Where a unit is sent.
#[derive(Clone, Debug)]
pub struct Order {
    pub sites: Result<Arc<FieldRequest>, NavError>,
    pub field: SharedField,
    /// The entity that it seeks. If that is a unit, the way ends beside it.
    pub sought: Option<Tag>,
    pub is_strict: bool,
    /// In world units.
    pub arrival_distance: f32,
}

impl Order {
    /// To the nearest of some sites, by a route of the unit's own.
    pub fn new(sites: Arc<FieldRequest>) -> Self {
        let field = SharedField::None;
        Self { sites: Ok(sites), field, sought: None, is_strict: false, arrival_distance: 0.0 }
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        let parts = |it: &Self| {
            let field = match &it.field {
                SharedField::Ready(field) => Ok(Arc::as_ptr(field)),
                other => Err(std::mem::discriminant(other)),
            };
            (
                it.sites.as_ref().map(Arc::as_ptr).map_err(|&cause| cause),
                field,
                it.is_strict,
                it.arrival_distance,
            )
        };
        parts(self) == parts(other)
    }

    /// Whether its field leads to where the sites were, so that nobody may arrive by it.
    pub(super) fn is_outdated(&self) -> bool {
        match (&self.field, &self.sites) {
            (SharedField::Ready(field), Ok(sites)) => !Arc::ptr_eq(&field.request, sites),
            _ => false,
        }
    }
}

/// The field that all units with one order share.
#[derive(Clone, Debug)]
pub enum SharedField {
    /// They are too few to get one.
    None,
    Awaited,
    Ready(Arc<Field>),
}

/// A move that is under way. The unit's own tile is already the one that it leads to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub from: Tile,
    pub start: Nanos,
    /// A ride along a link has no set end. The game ends it with [`Board::end_ride`](super::Board::end_ride).
    pub end: Nanos,
    pub link: Option<Entrance>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitStatus {
    Idle,
    Pending,
    /// `shortfall` says why its way does not lead all the way to its site.
    Moving {
        shortfall: Option<NavError>,
    },
    Escaping,
    Arrived {
        is_exact: bool,
        shortfall: Option<NavError>,
    },
    NoPath(NavError),
}

/// The tile on which a unit rests, or is about to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Home {
    pub tile: Tile,
    /// The cost from there to the nearest tile that stands for the unit's site.
    pub gap: f32,
    /// The tick on which the unit first stood on it.
    pub reached_on: Option<u64>,
}

/// One move that a standing unit could make.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub taken: Move,
    /// How much dearer its way gets by this move.
    pub loss: f32,
    /// Whether the unit would take it unasked.
    pub is_forward: bool,
}

/// How a unit's attempts to get on have gone. Times count in its own steps, so that they hold for any speed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Effort {
    /// What is left of its way, and the least that has been.
    pub left: f32,
    pub least: f32,
    /// When `least` last fell.
    pub gained_at: Nanos,
    /// For how long units in a door have kept it waiting since then.
    pub at_a_door: f32,
    /// For how long it has stood with nobody of a higher rank in its way.
    pub waited: f32,
    /// How often it was pushed back along its own trail since it last planned.
    pub setbacks: u8,
    /// How many steps it has taken away from its end since `least` last fell.
    pub retreats: u8,
    /// How many searches have found no way on, and how long it is until the next.
    pub failures: u8,
    pub pause: f32,
    /// A digest of the last jam that had no solution, which need not be searched again.
    pub hopeless: u64,
    /// Whether it has failed to get to the very end of its way, and so does not try that again until the map changes.
    pub has_settled: bool,
}

/// How far a unit is with its decision in the round whose number goes with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decision {
    Open,
    /// It has asked another to make room, or has moved.
    Moves,
    /// It stays, and the unit on whose behalf it tried is this one.
    Stays(UnitId),
}

/// What a unit is doing. A later one has the right of way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Errand {
    /// It has found no way on. It pushes nobody, so that others can get past it.
    Stuck,
    Returning,
    Travelling,
    Escaping,
}

/// What gives a unit the right of way over an older order. A later one is stronger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    None,
    /// It has just come out of a door, and must not be pushed back in.
    PastADoor,
    /// It is in one. Those behind it follow, so a door changes its direction seldom.
    InADoor,
    /// It has waited long for a stream through a door that does not end.
    Overdue,
}

/// The lesser has the right of way. No two units have the same rank, and no rank depends on the spawn order.
pub(super) type Rank = (Reverse<(Errand, i16, Urgency)>, (u64, Tile), Tile, UnitId);

#[derive(Debug)]
pub struct Unit {
    pub tag: Tag,
    pub graph: GraphId,
    pub manner: Manner,
    /// The tile that it stands on or steps to.
    pub at: Tile,
    pub step: Option<Step>,
    /// Who kept it from its last try at a step.
    pub blocker: Option<UnitId>,
    pub(super) order: Option<Order>,
    /// The tick and the tile on which it got that order.
    pub(super) since: (u64, Tile),
    pub(super) way: Way,
    /// On a field, where the way led when the unit last asked.
    pub(super) ending: Option<Ending>,
    /// Why it has no way to its site, or out of a wall. It rests like an idle unit meanwhile.
    pub(super) no_path: Option<NavError>,
    pub(super) home: Option<Home>,
    pub(super) has_arrived: bool,
    pub(super) is_buried: bool,
    /// Whether its route leads round other units, so that a newer field would only lead it back into them.
    pub(super) is_on_a_detour: bool,
    pub(super) needs_plan: bool,
    pub(super) is_awake: bool,
    pub(super) jam: Option<JamId>,
    pub(super) effort: Effort,
    pub(super) urgency: Urgency,
    /// The offset of its last step, and when that ended.
    pub(super) heading: IVec2,
    pub(super) ready_at: Nanos,
    /// The best of its choices, and all of them. Both are found on demand, and kept while it stands.
    pub(super) next: Option<Choice>,
    pub(super) choices: Vec<Choice>,
    pub(super) decision: (u64, Decision),
    /// The steps of its route that count as flow, the next one last.
    pub(super) counted_flow: Vec<[Tile; 2]>,
}

impl Unit {
    pub(super) fn new(tag: Tag, graph: GraphId, manner: Manner, at: Tile, tick: u64) -> Self {
        Self {
            tag,
            graph,
            manner,
            at,
            step: None,
            blocker: None,
            order: None,
            since: (tick, at),
            way: Way::Unplanned,
            ending: None,
            no_path: None,
            home: None,
            has_arrived: false,
            is_buried: false,
            is_on_a_detour: false,
            needs_plan: true,
            is_awake: false,
            jam: None,
            effort: Effort::default(),
            urgency: Urgency::None,
            heading: IVec2::ZERO,
            ready_at: 0,
            next: None,
            choices: Vec::new(),
            decision: (0, Decision::Open),
            counted_flow: Vec::new(),
        }
    }

    pub fn status(&self) -> UnitStatus {
        let shortfall = self.ending.as_ref().and_then(|it| it.shortfall);
        if let Some(cause) = self.no_path {
            return UnitStatus::NoPath(cause);
        }
        match (&self.way, self.home) {
            // Others fill all the room that there is.
            (Way::Route(_), _) if self.is_buried && self.is_stuck() => {
                UnitStatus::NoPath(NavError::InsideObstacle)
            }
            (Way::Route(_), _) if self.is_buried => UnitStatus::Escaping,
            _ if self.order.is_none() => UnitStatus::Idle,
            (_, Some(_)) if self.ending.is_none() => UnitStatus::Pending,
            (_, Some(home)) if home.tile != self.at || self.step.is_some() => {
                UnitStatus::Moving { shortfall }
            }
            (_, Some(home)) if self.has_arrived => UnitStatus::Arrived {
                is_exact: self.has_exact_home() && home.reached_on.is_some(),
                shortfall,
            },
            (Way::Unplanned, _) => UnitStatus::Pending,
            _ => UnitStatus::Moving { shortfall },
        }
    }

    /// Whether its home is just where it was sent.
    pub(super) fn has_exact_home(&self) -> bool {
        self.home.is_some_and(|home| home.gap == 0.0)
            && self.ending.as_ref().is_some_and(|it| it.shortfall.is_none())
    }

    /// The tile that it will go back to, if it is not on that.
    pub fn away_from(&self) -> Option<Tile> {
        self.home.map(|home| home.tile).filter(|&tile| tile != self.at)
    }

    /// The tile that it means to enter next, if it stands and has looked for one.
    pub fn wanted_tile(&self) -> Option<Tile> {
        self.next.map(|choice| choice.taken.to)
    }

    pub fn has_no_order(&self) -> bool {
        self.order.is_none()
    }

    /// Whether every search for a way on has failed.
    pub fn is_stuck(&self) -> bool {
        self.effort.failures > 0
    }

    /// When it last got nearer to its end than ever before, or took part in clearing a jam.
    pub fn gained_at(&self) -> Nanos {
        self.effort.gained_at
    }

    pub(super) fn is_at_home(&self) -> bool {
        self.home.is_some_and(|home| home.tile == self.at)
    }

    /// The tile of the site that it is bound for.
    pub fn anchor(&self) -> Option<Tile> {
        self.ending.as_ref().map(|it| it.anchor)
    }

    pub(super) fn covered(&self) -> impl Iterator<Item = Tile> + Clone + use<> {
        self.at.covered(self.manner.size)
    }

    pub(super) fn errand(&self) -> Errand {
        match () {
            () if self.is_buried => Errand::Escaping,
            () if self.is_stuck() => Errand::Stuck,
            () if self.has_arrived || self.ending.is_none() => Errand::Returning,
            () => Errand::Travelling,
        }
    }

    pub(super) fn rank(&self, id: UnitId) -> Rank {
        (Reverse((self.errand(), self.manner.priority, self.urgency)), self.since, self.at, id)
    }

    /// Whether it may share a tile with another on its way.
    #[inline]
    pub(super) fn passes(&self, other: &Self) -> bool {
        self.manner.passes_allies
            && self.manner.team == other.manner.team
            && !other.manner.is_fixed
            && !self.is_buried
    }

    /// Whether another unit may not push this one.
    pub(super) fn is_firm_for(&self, other: &Self) -> bool {
        let is_sought = other.order.as_ref().is_some_and(|it| it.sought == Some(self.tag));
        self.manner.speed == 0.0
            || self.manner.team != other.manner.team
            || self.manner.moves_by_turns != other.manner.moves_by_turns
            || self.manner.holds_ground && self.is_at_home()
            || is_sought && other.home.is_none()
    }

    pub(super) fn set_way(&mut self, way: Way) {
        self.way = way;
        self.forget_choices();
    }

    pub(super) fn forget_choices(&mut self) {
        self.next = None;
        self.choices.clear();
    }
}
