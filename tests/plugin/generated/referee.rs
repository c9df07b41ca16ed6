//! Applies the rules tick by tick, and says when a scene is over.
//!
//! ```text
//!  changes end --> builds settle --> calm: answers are checked, and trips begin --> all rest: verdicts
//! ```

use bevy_l1_path::prelude::*;

use super::{
    rules::{
        Fault, Moment, Rule, Verdict, answers,
        arrivals::Arrivals,
        bodies::Bodies,
        require,
        steps::Steps,
        tiles,
        trips::{LAKE, Trip},
    },
    sight::Sight,
    units::{Aim, Unit},
};

/// Agents take up a new build or order within this many ticks: one to search, and one to set off.
const REACTION_TICKS: u32 = 2;

/// Units are at rest once none has moved for this long. Among bodies, one may wait to step back.
const REST_SECONDS: [f32; 2] = [0.15, 0.6];

/// Bodies may shuffle for this long after the last has arrived. In a cramped place they give up their spots one
/// after another, each in up to eight seconds.
const SHUFFLE_SECONDS: f32 = 60.0;

/// No scene lasts this long, whoever waits for whom.
const MOST_SECONDS: f32 = 400.0;

/// How a scene ended that broke no rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ending {
    AtRest,
    /// Solid bodies or occupants bar some agents' way, and those have said so.
    Barred,
    /// An agent must wade through a lake, which would take many minutes.
    Wading,
}

#[derive(Clone, Default)]
struct Record {
    steps: Steps,
    arrivals: Arrivals,
    trip: Option<Trip>,
    has_said_stuck: bool,
    /// Whether it has been done with its trip, though it may have been pushed off since.
    was_done: bool,
}

pub struct Referee {
    records: Vec<Record>,
    bodies: Bodies,
    last_change: u32,
    settled_ticks: u32,
    /// For how long all have been done, and how long they have stood still since.
    done_seconds: f32,
    still_seconds: f32,
}

fn is_done(sight: &Sight) -> bool {
    use NavStatus::*;
    matches!(sight.status, Idle | Arrived | ArrivedNear | NoPath(_))
}

impl Referee {
    pub fn new(units: usize, last_change: u32) -> Self {
        Self {
            records: vec![Record::default(); units],
            bodies: Bodies::default(),
            last_change,
            settled_ticks: 0,
            done_seconds: 0.0,
            still_seconds: 0.0,
        }
    }

    pub fn judge(&mut self, moment: &Moment) -> Verdict<Option<Ending>> {
        let stage = moment.stage;
        for (index, unit, now) in moment.units().filter(|it| !it.1.is_fixed) {
            let record = &mut self.records[index];
            record.steps.check(moment, index, unit, now)?;
            record.arrivals.check(moment, index, unit, now)?;
            record.has_said_stuck = (record.has_said_stuck || now.is_stuck) && !is_done(now);
        }
        self.bodies.check(moment)?;
        tiles::check(moment, false)?;

        if self.settled_ticks > 0
            || stage.tick >= self.last_change && stage.pathfinder().is_settled()
        {
            self.settled_ticks += 1;
        }
        if self.settled_ticks <= REACTION_TICKS {
            let is_due = stage.tick > self.last_change + 10 * stage.layout.lag();
            require!(!is_due, IsLate, "the builds never settle");
            return Ok(None);
        }
        if self.settled_ticks == REACTION_TICKS + 1 {
            answers::check(moment)?;
        }
        let seconds = stage.tick as f32 * stage.layout.tick_seconds();
        require!(seconds < MOST_SECONDS, IsLate, "the scene never ends");
        self.follow_trips(moment)?;
        self.ending(moment)
    }

    fn follow_trips(&mut self, moment: &Moment) -> Verdict {
        for (index, unit, now) in moment.units().filter(|it| !it.1.is_fixed) {
            let record = &mut self.records[index];
            let is_astray = now.is_on_a_link || now.status == NavStatus::Escaping;
            let Some(trip) = &mut record.trip else {
                let waited = self.settled_ticks as f32 * moment.stage.layout.tick_seconds();
                require!(waited < 60.0, IsLate, "unit {index} is still {:?}", now.status);
                record.trip = (!is_astray).then(|| Trip::begin(moment, unit, now));
                continue;
            };
            trip.check(moment, index, unit, now)?;
            record.was_done |= is_done(now);
            if let Aim::Unit(leader) = unit.aim
                && moment.now[leader].is_some_and(|leader| !is_done(&leader))
            {
                trip.start_again(moment);
                record.was_done = false;
            }
        }
        Ok(())
    }

    fn ending(&mut self, moment: &Moment) -> Verdict<Option<Ending>> {
        let layout = moment.stage.layout;
        let has_solids = || moment.bodies().any(|it| moment.stage.units[it.0].is_solid);
        // One that was told to stop, or lost its way, walks on to the next centre, which may be in a lake.
        let halts_in_a_lake = |(_, unit, now): (usize, &Unit, &Sight)| {
            let cost = moment.terrain.least_cost(now.spot, moment.stage.tick);
            unit.has_speed_by_ground
                && is_done(now)
                && layout.has_tile_moves()
                && cost >= LAKE
                && (unit.aim == Aim::Nothing || matches!(now.status, NavStatus::NoPath(_)))
        };
        if moment.units().any(halts_in_a_lake) {
            return Ok(Some(Ending::Wading));
        }
        let mut is_anyone_barred = false;
        let mut is_anyone_walking = false;
        for (index, unit, now) in moment.units().filter(|it| !is_done(it.2)) {
            let record = &self.records[index];
            let Some(trip) = record.trip.as_ref() else {
                is_anyone_walking = true;
                continue;
            };
            let is_in_a_lake = || moment.terrain.least_cost(now.spot, moment.stage.tick) >= LAKE;
            let crawls = || {
                moment.before[index].unwrap().spot.distance(now.spot)
                    < 0.01 * unit.speed * layout.tick_seconds()
            };
            // A crowd of occupants round a site in a lake must wade to its tiles.
            let is_sent_in = || {
                moment
                    .stage
                    .sites(unit.aim)
                    .iter()
                    .any(|it| moment.terrain.least_cost(it.0, moment.stage.tick) >= LAKE)
            };
            if unit.has_speed_by_ground
                && (trip.wades || unit.holds_a_tile && is_sent_in())
                && (is_in_a_lake() || crawls() && now.spot != moment.before[index].unwrap().spot)
            {
                return Ok(Some(Ending::Wading));
            }
            if record.has_said_stuck && (unit.radius.is_some() && has_solids() || unit.holds_a_tile)
            {
                is_anyone_barred = true;
            } else if !record.was_done {
                is_anyone_walking = true;
                let Sight { status, spot, .. } = now;
                require!(
                    !trip.is_overdue(moment),
                    IsLate,
                    "unit {index} is {status:?} at {spot:?}"
                );
            }
        }
        if is_anyone_walking {
            self.still_seconds = 0.0;
            self.done_seconds = 0.0;
            return Ok(None);
        } else if is_anyone_barred {
            return Ok(Some(Ending::Barred));
        }

        // The plugin places a ship's passengers anew on each tick, which rounds.
        let rounding = if layout.ship.is_some() { moment.slack() } else { 0.0 };
        let stirs = |&(index, _, now): &(usize, _, &Sight)| {
            !is_done(now) || moment.before[index].unwrap().spot.distance(now.spot) > rounding
        };
        self.done_seconds += layout.tick_seconds();
        self.still_seconds += layout.tick_seconds();
        if let Some((index, _, now)) = moment.units().find(stirs) {
            self.still_seconds = 0.0;
            require!(self.done_seconds < SHUFFLE_SECONDS, NeverRests, "unit {index}: {now:?}");
        }
        // Squeezed bodies may stand still for a while before they part.
        if let Err(fault) = self.bodies.check_apart(moment) {
            return if self.done_seconds < SHUFFLE_SECONDS { Ok(None) } else { Err(fault) };
        }
        if self.still_seconds
            < REST_SECONDS[usize::from(moment.units().filter(|it| it.1.takes_room()).count() > 1)]
        {
            return Ok(None);
        }
        self.check_at_rest(moment)?;
        Ok(Some(Ending::AtRest))
    }

    fn check_at_rest(&self, moment: &Moment) -> Verdict {
        tiles::check(moment, true)?;
        for (index, _, now) in moment.units() {
            let Record { arrivals, trip: Some(trip), .. } = &self.records[index] else { continue };
            arrivals.check_at_rest(moment, index, trip.stated.is_some())?;
            trip.check_at_rest(moment, index, now)?;
        }
        Ok(())
    }
}
