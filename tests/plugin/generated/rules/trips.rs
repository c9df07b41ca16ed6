//! Once the game has stopped changing things, each agent pays what was stated, and is done in time.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::{Fault, Moment, Rule, Verdict, answers, require};
use crate::generated::{
    layout::Spot,
    scene::Ride,
    sight::Sight,
    units::{Aim, Unit},
};

/// Ground that costs this much is a lake: no detour in a scene is as dear as wading through it.
pub const LAKE: f32 = 100.0;

/// Equally cheap ways differ in time: a staircase is longer than its line, and a road than a swamp.
const TIME_FACTOR: f32 = 2.5;

/// What a body may lose among others: enough to go through every stage of getting past one.
const CROWD_SECONDS: f32 = 20.0;

/// The rest of an agent's walk, from the first tick on which nothing changes any more.
#[derive(Clone)]
pub struct Trip {
    began_at: u32,
    /// The cost of its way, if it has one to a target that holds still.
    pub stated: Option<f32>,
    /// Whether nothing gives it a reason to leave that way.
    keeps_to_it: bool,
    /// Whether its way leads through a lake, or may.
    pub wades: bool,
    seconds_allowed: f32,
    /// What it has paid at the least, and how long the ground must have made that take at a speed of 1.
    paid: f32,
    effort: f32,
    last_step: Vec2,
}

impl Trip {
    pub fn begin(moment: &Moment, unit: &Unit, now: &Sight) -> Self {
        let Moment { stage, terrain, .. } = moment;
        let layout = stage.layout;
        let sites = stage.sites(unit.aim);
        let is_led = matches!(unit.aim, Aim::Unit(_));
        let way = answers::cheapest_way(stage, now.spot, &sites).filter(|_| !is_led);
        let are_free = answers::are_free(stage, &sites);
        let pace = |cost: f32| if unit.has_speed_by_ground { cost } else { 1.0 };
        let dearest = terrain.costs().fold(0.0, f32::max);
        let (effort, wades) = match way.as_ref().filter(|_| are_free) {
            Some((path, _)) => {
                let steps = path.points().windows(2).zip(path.step_costs());
                let effort: f32 = steps.map(|(it, cost)| it[0].distance(it[1]) * pace(cost)).sum();
                (effort / layout.scale, path.step_costs().any(|cost| cost >= LAKE))
            }
            // Without a way to go by, it may have to walk round every floor.
            None => {
                let round = 2.0 * layout.bounds().size().element_sum();
                let dearest_dry = terrain.costs().filter(|&it| it < LAKE).fold(1.0, f32::max);
                (round * (layout.upper_floors + 1) as f32 * pace(dearest_dry), dearest >= LAKE)
            }
        };
        let others = moment.units().filter(|it| it.1.takes_room()).count().saturating_sub(1);
        let is_in_a_crowd = unit.takes_room() && others > 0;
        let crowd = if is_in_a_crowd { CROWD_SECONDS + 2.0 * (others as f32).sqrt() } else { 0.0 };
        let turns =
            unit.acceleration.map_or(0.0, |it| unit.speed / it) * (3 + layout.links.len()) as f32;
        let has_changed = layout.last_change() > 0;
        let is_off_center = has_changed || unit.start != layout.spot(unit.at);
        Self {
            began_at: stage.tick,
            stated: way.map(|way| way.1),
            // After a change one may have to brake first, or to go by the nearer centre.
            keeps_to_it: are_free
                && !is_in_a_crowd
                && !(has_changed && unit.acceleration.is_some())
                && !(is_off_center
                    && (unit.is_oriented || unit.holds_a_tile)
                    && layout.has_tile_moves()),
            wades,
            seconds_allowed: TIME_FACTOR * effort / unit.speed
                + 1.0
                + turns
                + crowd
                + queuing(moment),
            paid: 0.0,
            effort: 0.0,
            last_step: Vec2::ZERO,
        }
    }

    fn seconds(&self, moment: &Moment) -> f32 {
        (moment.stage.tick - self.began_at) as f32 * moment.stage.layout.tick_seconds()
    }

    pub fn is_overdue(&self, moment: &Moment) -> bool {
        self.seconds(moment) > self.seconds_allowed
    }

    /// For a follower, whose time only starts once its leader is done.
    pub fn start_again(&mut self, moment: &Moment) {
        self.began_at = moment.stage.tick;
    }

    pub fn check(&mut self, moment: &Moment, index: usize, unit: &Unit, now: &Sight) -> Verdict {
        let Moment { stage, terrain, .. } = moment;
        let layout = stage.layout;
        let Some(stated) = self.stated.filter(|_| self.keeps_to_it) else { return Ok(()) };
        let from = moment.before[index].unwrap().spot;
        let step = if now.uses_a_link() { Vec2::ZERO } else { now.spot.at - from.at };
        self.paid += now.entered.map_or(0.0, |link| layout.links[link].cost);
        if step != Vec2::ZERO {
            // A tick that holds a turn may cut a corner of dear ground, which the agent went round.
            let is_straight =
                step.perp_dot(self.last_step.normalize_or_zero()).abs() < moment.slack();
            let cost_at =
                |share| terrain.least_cost(Spot { at: from.at + step * share, ..from }, stage.tick);
            let cost = match is_straight {
                true => [0.0, 0.25, 0.5, 0.75, 1.0].map(cost_at).into_iter().fold(LAKE, f32::min),
                false => terrain.cheapest(),
            };
            let counted = (1.0 - 2.0 * moment.slack() / step.length()).max(0.0);
            self.paid += cost * counted * layout.length(step, stage.tick);
            self.effort += cost * counted * step.length();
        }
        self.last_step = step;

        // A body goes round corners in a curve, and a controller a tick late.
        let is_steered = unit.radius.is_some() || unit.is_driven;
        let leeway = if is_steered { 0.05 * stated + moment.stride(unit) } else { 0.0 };
        let most = stated + answers::cost_slack(moment, stated) + leeway;
        let paid = self.paid;
        require!(paid <= most, PaysMoreThanStated, "unit {index} has paid {paid} of {stated}");
        let possible = 1.02 * unit.speed * (self.seconds(moment) + layout.tick_seconds());
        let keeps_pace = !unit.has_speed_by_ground || self.effort <= possible;
        require!(keeps_pace, OutrunsTheGround, "unit {index} did {} of {possible}", self.effort);
        Ok(())
    }

    pub fn check_at_rest(&self, moment: &Moment, index: usize, now: &Sight) -> Verdict {
        let cost = moment.terrain.least_cost(now.spot, moment.stage.tick);
        let is_in_a_lake =
            |site: &(Spot, f32)| moment.terrain.least_cost(site.0, moment.stage.tick) >= LAKE;
        let was_sent_in =
            moment.stage.sites(moment.stage.units[index].aim).iter().any(is_in_a_lake);
        let is_dry = cost < LAKE || was_sent_in || self.wades || now.status != NavStatus::Arrived;
        require!(is_dry, RestsOnDearGround, "unit {index} at {:?}", now.spot);
        Ok(())
    }
}

/// The seconds that links may take, if every unit is ahead in the queue of each.
fn queuing(moment: &Moment) -> f32 {
    let layout = moment.stage.layout;
    let slowest = moment.units().map(|it| it.1.speed).fold(f32::MAX, f32::min);
    let rides = layout.links.iter().map(|link| {
        let ride = match link.ride {
            Ride::Instant => 0.0,
            Ride::Glide => layout.spot(link.from).at.distance(layout.spot(link.to).at) / slowest,
            Ride::Manual(ticks) => ticks as f32 * layout.tick_seconds(),
        };
        let has_a_queue = link.capacity > 0 || moment.units().any(|it| it.1.takes_room());
        let turns = if has_a_queue { moment.now.len() } else { 1 };
        (ride + 4.0 * layout.tick_seconds()) * turns as f32
    });
    rides.sum()
}
