//! What must hold in every scene. Each file watches one matter, and keeps what it needs from tick to tick.

pub mod answers;
pub mod arrivals;
pub mod bodies;
pub mod steps;
pub mod tiles;
pub mod trips;

use super::{
    layout::Spot,
    sight::{Sight, Sights},
    stage::Stage,
    terrain::Terrain,
    units::Unit,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    Panics,
    RejectsSoundInput,
    CrossesAWall,
    Jumps,
    SolidsOverlap,
    RestsInAnother,
    SharesATile,
    RestsBetweenTiles,
    ArrivesFalsely,
    ArrivesTwice,
    IsLate,
    GivesUp,
    IsNotTold,
    NeverRests,
    RestsOnDearGround,
    PaysMoreThanStated,
    OutrunsTheGround,
    StatesAWrongCost,
    WaypointsGoAstray,
    RunsPart,
    EnginesDiffer,
}

#[derive(Debug)]
pub struct Fault {
    pub rule: Rule,
    pub story: String,
}

pub type Verdict<T = ()> = Result<T, Fault>;

/// Returns a [`Fault`] unless the condition holds.
macro_rules! require {
    ($holds:expr, $rule:ident, $($story:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            return Err(Fault { rule: Rule::$rule, story: format!($($story)*) });
        }
    };
}
pub(super) use require;

/// All that rules know after a tick.
pub struct Moment<'a> {
    pub stage: &'a Stage<'a>,
    pub terrain: &'a Terrain<'a>,
    pub before: &'a Sights,
    pub now: &'a Sights,
}

impl Moment<'_> {
    /// Each unit that is still there.
    pub fn units(&self) -> impl Iterator<Item = (usize, &Unit<'_>, &Sight)> {
        let all = self.stage.units.iter().zip(self.now).enumerate();
        all.filter_map(|(index, (unit, sight))| Some((index, unit, sight.as_ref()?)))
    }

    /// Whether a wall, its clearance or impassable ground covers a spot.
    pub fn is_blocked(&self, spot: Spot) -> bool {
        let Self { stage, terrain, .. } = self;
        let hull = terrain.hull(stage.tick, 0.0);
        terrain.walls.iter().any(|wall| wall.meets(spot, spot.at, hull, -self.slack()))
            || terrain.least_cost(spot, stage.tick).is_infinite()
    }

    /// Each unit that is a body now, with its radius.
    pub fn bodies(&self) -> impl Iterator<Item = (usize, f32, &Sight)> {
        let off_links = self.units().filter(|it| !it.2.is_on_a_link);
        off_links.filter_map(|(index, unit, sight)| Some((index, unit.radius?, sight)))
    }

    /// Whether a unit is a body that stands at another, with less than its own width between them. One that
    /// arrives may have been pushed farther off within that very tick.
    pub fn has_company(&self, index: usize) -> bool {
        let Some((own, sight)) = self.stage.units[index].radius.zip(self.now[index]) else {
            return false;
        };
        let pushed = sight.arrived.map_or(0.0, |_| self.stride(&self.stage.units[index]));
        let mut others = self.bodies().filter(|other| other.0 != index);
        others
            .any(|(_, radius, other)| other.spot.distance(sight.spot) < 3.0 * own + radius + pushed)
    }

    /// Whether the last change of walls or costs may not be built in yet.
    pub fn is_building(&self) -> bool {
        let layout = self.stage.layout;
        layout.rebuild_delay() > 0
            && self.terrain.since > 0
            && self.stage.tick < self.terrain.since + layout.lag()
    }

    pub fn slack(&self) -> f32 {
        self.stage.layout.slack(self.stage.tick)
    }

    /// The most that a unit walks in a tick. Old ground counts until a change is built in.
    pub fn stride(&self, unit: &Unit) -> f32 {
        let layout = self.stage.layout;
        let soils =
            layout.tiles.iter().map(|it| it.soil).chain(layout.shapes.iter().map(|it| it.soil));
        let cheapest = || soils.map(|soil| layout.price(soil)).fold(1.0, f32::min);
        unit.speed * layout.tick_seconds() / if unit.has_speed_by_ground { cheapest() } else { 1.0 }
    }
}
