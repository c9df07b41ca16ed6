//! Agents are told what has happened to them, once, and nothing that has not.

use bevy_l1_path::prelude::*;

use super::{Fault, Moment, Rule, Verdict, answers, require};
use crate::generated::{
    layout::Spot,
    sight::Sight,
    units::{Aim, Unit},
};

/// What an agent has been told since its last order.
#[derive(Clone, Default)]
pub struct Arrivals {
    has_arrived: bool,
    has_fallen_short: bool,
    /// Whether it has taken a link since it arrived, which begins another trip.
    has_left: bool,
    /// Whether a wall has stood on one of its sites since it arrived, which sends it on to another.
    has_lost_a_site: bool,
}

impl Arrivals {
    pub fn check(&mut self, moment: &Moment, index: usize, unit: &Unit, now: &Sight) -> Verdict {
        let stage = moment.stage;
        if unit.ordered_at == stage.tick {
            *self = Self::default();
        }
        self.has_fallen_short |= now.has_lost_its_path || now.arrived == Some(false);
        self.has_left |= self.has_arrived && now.uses_a_link();
        if self.has_arrived && moment.terrain.since + stage.layout.lag() >= stage.tick {
            self.has_lost_a_site |= !answers::are_free(stage, &stage.sites(unit.aim));
        }
        if now.arrived != Some(true) {
            return Ok(());
        }
        require!(
            is_there(moment, index, unit, now),
            ArrivesFalsely,
            "unit {index} at {:?}",
            now.spot
        );
        let may_move = match unit.aim {
            Aim::Goal(goal) | Aim::Entity(goal) => {
                let goal = &stage.layout.goals[goal];
                goal.moves_at.is_some() || !goal.more_sites.is_empty() && self.has_lost_a_site
            }
            aim => matches!(aim, Aim::Unit(_)),
        };
        let may_move = may_move || stage.layout.has_a_turning_ship();
        // Only an agent that is saved while it rests remembers its arrival.
        let may_repeat =
            may_move || self.has_fallen_short || self.has_left || !stage.layout.saves.is_empty();
        require!(!self.has_arrived || may_repeat, ArrivesTwice, "unit {index}");
        self.has_arrived = true;
        Ok(())
    }

    /// `had_a_way` says whether it had one when the changes ended.
    pub fn check_at_rest(&self, moment: &Moment, index: usize, had_a_way: bool) -> Verdict {
        let unit = &moment.stage.units[index];
        let Some(now) = moment.now[index].filter(|_| unit.aim != Aim::Nothing) else {
            return Ok(());
        };
        let Sight { status, spot, .. } = now;
        if status == NavStatus::Arrived {
            // One of a crowd may rest where a passer-by has pushed it, or where it stopped at one that has
            // gone since, unless that is out of its range.
            let radii = || moment.stage.units.iter().filter_map(|it| it.radius);
            let row = 3.0 * radii().sum::<f32>();
            let has_anyone_gone = moment.stage.units.iter().any(|it| !it.later.is_empty());
            let is_pushed_aside = unit.radius.is_some()
                && unit.arrival_distance == 0.0
                && radii().count() > if has_anyone_gone { 1 } else { 2 }
                && distance_left(moment, unit, &now) <= row;
            let is_there = is_pushed_aside || is_there(moment, index, unit, &now);
            require!(is_there, ArrivesFalsely, "unit {index} rests at {spot:?}");
            require!(self.has_arrived, IsNotTold, "unit {index} has arrived");
            return Ok(());
        }
        let sites = moment.stage.sites(unit.aim);
        let has_a_way = had_a_way || answers::cheapest_way(moment.stage, spot, &sites).is_some();
        let is_crowded_out = status == NavStatus::ArrivedNear
            && (is_in_the_crowd(moment, index, unit, &now) || is_shut_out(moment, unit, &now));
        // A site that only the clearance blocks still counts among a goal's sites.
        let beside = 2.0 * (moment.stage.layout.clearance + moment.slack()) + unit.arrival_distance;
        let is_beside = |site: &(Spot, f32)| {
            site.0.distance(spot) <= beside && !answers::are_free(moment.stage, &[*site])
        };
        let is_excused = is_crowded_out
            || status == NavStatus::ArrivedNear && is_site_held(moment, index, unit)
            || sites.iter().any(is_beside);
        require!(!has_a_way || is_excused, GivesUp, "unit {index} is {status:?} at {spot:?}");
        let is_told = self.has_fallen_short || self.has_arrived;
        require!(is_told && status != NavStatus::Idle, IsNotTold, "unit {index} is {status:?}");
        Ok(())
    }
}

fn distance_left(moment: &Moment, unit: &Unit, now: &Sight) -> f32 {
    let sites = moment.stage.sites(unit.aim);
    let left = sites.iter().map(|site| site.0.distance(now.spot)).fold(f32::INFINITY, f32::min);
    let Aim::Unit(leader) = unit.aim else { return left };
    // A leader walks on in the tick of the arrival, or takes a link. With tile moves its tile's centre counts.
    let was = moment.before[leader]
        .map_or(moment.stage.units[leader].start, |it| it.spot)
        .distance(now.spot);
    let to_center = if moment.stage.layout.has_tile_moves() { 0.8 } else { 0.0 };
    let radii = unit.radius.zip(moment.stage.units[leader].radius);
    let touching = radii.map_or(0.0, |(own, leaders)| 1.15 * (own + leaders));
    // An occupant ends on a tile beside a leader that is one too.
    let are_occupants = unit.holds_a_tile && moment.stage.units[leader].holds_a_tile;
    let touching = if are_occupants { moment.stage.layout.tile_size().length() } else { touching };
    left.min(was) - to_center - moment.stride(unit) - (touching - unit.arrival_distance).max(0.0)
}

fn is_there(moment: &Moment, index: usize, unit: &Unit, now: &Sight) -> bool {
    distance_left(moment, unit, now) <= unit.arrival_distance + 2.0 * moment.slack()
        || is_in_the_crowd(moment, index, unit, now)
}

/// Whether it is an occupant, and another holds one of its sites or stands beside the unit that it follows.
fn is_site_held(moment: &Moment, index: usize, unit: &Unit) -> bool {
    let sites = moment.stage.sites(unit.aim);
    let layout = moment.stage.layout;
    let mut others = moment.units().filter(|it| it.0 != index && it.1.holds_a_tile);
    unit.holds_a_tile
        && others.any(|other| {
            let is_on_its_tile = |site: Spot| {
                let gap = layout.steps_to(site.at) - layout.steps_to(other.2.spot.at);
                site.floor == other.2.spot.floor && gap.abs().max_element() <= 0.5
            };
            sites.iter().any(|site| {
                is_on_its_tile(site.0)
                    || site.0.distance(other.2.spot) <= unit.arrival_distance + 0.1
            })
        })
}

/// Whether it is a body, and another stands on the far end of the link that it must take.
fn is_shut_out(moment: &Moment, unit: &Unit, now: &Sight) -> bool {
    let stage = moment.stage;
    let way = answers::cheapest_way(stage, now.spot, &stage.sites(unit.aim));
    let exit = way.and_then(|way| way.0.links().next());
    let Some((exit, own)) = exit.zip(unit.radius) else { return false };
    let exit = stage.layout.in_scene(exit.to, stage.tick);
    moment.bodies().any(|(_, radius, other)| other.spot.distance(exit) < own + radius)
}

/// Whether it is a body that stands at another, no farther from its target than all bodies reach in a row.
fn is_in_the_crowd(moment: &Moment, index: usize, unit: &Unit, now: &Sight) -> bool {
    let row: f32 = moment.bodies().map(|(_, radius, _)| 3.0 * radius).sum();
    let widest = moment.units().map(|it| it.1.arrival_distance).fold(0.0, f32::max);
    // One that rests may be pushed as far as it walks in a quarter of a second before it sets off again.
    let leeway = unit.speed / 4.0;
    moment.has_company(index) && distance_left(moment, unit, now) <= widest + row + leeway
}
