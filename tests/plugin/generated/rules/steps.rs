//! No unit crosses a wall, or gets anywhere but by walking and by links.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::{Fault, Moment, Rule, Verdict, answers, require};
use crate::generated::{
    layout::Spot,
    sight::Sight,
    terrain::{Hull, Piece},
    units::Unit,
};

/// A body enters a link from up to 2.5 radii away, and comes out up to four of them, each with some room, from
/// its end.
const LINK_RADII: f32 = 6.0;

/// One that steps off a link into a wall comes out beside that, at most this many tiles away.
const WIDEST_WALL: f32 = 3.0;

#[derive(Clone, Default)]
pub struct Steps {
    /// The last tick on which the unit stood free.
    free_at: Option<u32>,
    /// Where the link that it is on may put it down.
    exits: Vec<Spot>,
    entered_at: Option<Spot>,
}

impl Steps {
    pub fn check(&mut self, moment: &Moment, index: usize, unit: &Unit, now: &Sight) -> Verdict {
        // A saved game does not hold the build that a buried unit last stood free in.
        let layout = moment.stage.layout;
        let is_loading =
            |&save: &u32| (save..=save + layout.rebuild_delay()).contains(&moment.stage.tick);
        if layout.saves.iter().any(is_loading) && (is_buried(now) || moment.is_blocked(now.spot)) {
            self.free_at = None;
        }
        let first = Sight { spot: unit.start, ..*now };
        let before = moment.before[index].as_ref().unwrap_or(&first);
        if before.spot == now.spot && !now.uses_a_link() && moment.terrain.since < moment.stage.tick
        {
            let was_free = self.free_at == Some(moment.stage.tick - 1) && !is_buried(now);
            if was_free {
                self.free_at = Some(moment.stage.tick);
                return Ok(());
            }
        }
        if now.uses_a_link() {
            self.check_link(moment, index, unit, [before, now])?;
        } else {
            let step = before.spot.distance(now.spot);
            let most = longest_step(moment, unit);
            require!(
                step <= most,
                Jumps,
                "unit {index} goes {step}, not {most}, to {:?}",
                now.spot
            );
        }
        if now.is_on_a_link { Ok(()) } else { self.check_walls(moment, index, unit, [before, now]) }
    }

    fn check_link(
        &mut self,
        moment: &Moment,
        index: usize,
        unit: &Unit,
        [before, now]: [&Sight; 2],
    ) -> Verdict {
        let layout = moment.stage.layout;
        // A controller is not expected to stop on the very point. An end that is too near a wall is moved out
        // of the clearance.
        let leeway =
            if unit.is_driven { 2.0 * moment.stride(unit) + unit.speed / 12.0 } else { 0.0 };
        let reach = moment.stride(unit)
            + leeway
            + LINK_RADII * unit.radius.unwrap_or(0.0)
            + 2.0 * layout.clearance
            + moment.slack();
        if let Some(link) = now.entered.map(|link| &layout.links[link]) {
            let [from, to] = [link.from, link.to].map(|end| layout.spot(end));
            let ways = [(from, to)].into_iter().chain((!link.is_one_way).then_some((to, from)));
            // A called body that cannot get through the queue enters from where it stands.
            let waiting = if link.capacity > 0 { moment.bodies().count() as f32 } else { 0.0 };
            let queue = 2.0 * unit.radius.unwrap_or(0.0) * waiting.sqrt();
            let taken = ways.filter(|way| way.0.distance(before.spot) <= reach + queue);
            self.exits = taken.map(|way| way.1).collect();
            let may_enter = link.span.holds(moment.stage.tick) && !self.exits.is_empty();
            require!(may_enter, Jumps, "unit {index} enters {link:?} from {:?}", before.spot);
            self.entered_at = Some(before.spot);
        }
        // A body comes out at the edge of a crowd that stands on the end.
        let crowd: f32 = moment.bodies().map(|(_, radius, _)| 2.0 * radius).sum();
        let reach = reach + if moment.has_company(index) { crowd } else { 0.0 };
        let exits = if now.has_turned_back { self.entered_at.as_slice() } else { &self.exits };
        // An obstacle beside a hexagon's centre can block that tile too.
        let is_free =
            |exit| !moment.is_blocked(exit) && answers::are_free(moment.stage, &[(exit, 0.0)]);
        let is_at_an_exit = exits.iter().any(|&exit| {
            let way_out = if is_free(exit) { 0.0 } else { WIDEST_WALL };
            exit.distance(now.spot) <= reach + way_out
        });
        require!(now.is_on_a_link || is_at_an_exit, Jumps, "unit {index} lands at {:?}", now.spot);
        Ok(())
    }

    fn check_walls(
        &mut self,
        moment: &Moment,
        index: usize,
        unit: &Unit,
        [before, now]: [&Sight; 2],
    ) -> Verdict {
        let Moment { stage, terrain, .. } = moment;
        let depth = -moment.slack();
        // A square clearance keeps to the world's axes, so only the disc in it is safe on a ship that turns.
        let is_turned_square =
            stage.layout.has_square_clearance && stage.layout.has_a_turning_ship();
        let hull = match terrain.hull(stage.tick, 0.0) {
            Hull::Square(side) if is_turned_square => Hull::Disc(side.length()),
            hull => hull,
        };
        let is_in = |wall: &Piece, spot: Spot| wall.meets(spot, spot.at, hull, depth);
        let is_in_water = |spot: Spot| terrain.least_cost(spot, stage.tick).is_infinite();
        let is_free = |spot| !terrain.walls.iter().any(|it| is_in(it, spot)) && !is_in_water(spot);

        // A unit that a wall has landed on may cross what has come since the last build that it stood free in.
        let was_free = self.free_at.is_some_and(|it| it + 1 == stage.tick)
            && (terrain.since < stage.tick || is_free(before.spot));
        let may_escape = !was_free || is_buried(now) || now.uses_a_link();
        let free_at = self.free_at;
        let is_new = |since: u32| {
            let has_come = |free_at| since > 0 && since + stage.layout.lag() > free_at;
            may_escape && free_at.is_none_or(has_come)
        };
        let walls = || terrain.walls.iter().filter(|wall| !is_new(wall.since));
        let stands_free = is_free(now.spot);
        // Only the first build shows that an obstacle beside a hexagon's centre blocks that tile.
        let is_unknown = stage.tick < stage.layout.rebuild_delay();
        if stands_free && !is_buried(now) && !is_unknown {
            self.free_at = Some(stage.tick);
        }
        if !stands_free {
            // As a ship turns, a square clearance grows out of every wall. The unit must still not cross one.
            let wall = walls().find(|wall| is_in(wall, now.spot)).map(|wall| &wall.corners);
            let wall = wall.filter(|_| !(may_escape && is_turned_square));
            require!(wall.is_none(), CrossesAWall, "unit {index} at {:?} is in {wall:?}", now.spot);
            let is_turning = stage.layout.angle_at(stage.tick) != stage.layout.angle;
            let is_dry = is_new(terrain.since)
                || moment.is_building()
                || is_turning
                || !is_in_water(now.spot);
            require!(is_dry, CrossesAWall, "unit {index} at {:?} is on shut ground", now.spot);
        }
        let is_cut = |wall: &Piece| wall.meets(before.spot, now.spot.at, Hull::POINT, depth);
        if !now.uses_a_link() && walls().any(is_cut) {
            let walls: Vec<&Piece> = walls().collect();
            let stride = longest_step(moment, unit) + 3.0 * moment.slack();
            require!(
                leads_round(&walls, before.spot, now.spot.at, stride, depth, 3),
                CrossesAWall,
                "unit {index} goes through one from {:?} to {}",
                before.spot,
                now.spot.at
            );
        }
        Ok(())
    }
}

/// On top of its own step, a unit may be pushed out of another body, or off a wall that is not built in yet.
fn longest_step(moment: &Moment, unit: &Unit) -> f32 {
    let strides = if unit.radius.is_some() || moment.is_building() { 2.0 } else { 1.0 };
    strides * moment.stride(unit) + moment.slack()
}

fn is_buried(sight: &Sight) -> bool {
    use NavError::{InsideObstacle, OutOfBounds};
    matches!(sight.status, NavStatus::Escaping | NavStatus::NoPath(InsideObstacle | OutOfBounds))
}

/// Whether a way of at most this length leads round the walls' corners. A unit may turn in mid-tick.
fn leads_round(walls: &[&Piece], from: Spot, to: Vec2, length: f32, depth: f32, turns: u8) -> bool {
    let sees = |point: Vec2| !walls.iter().any(|wall| wall.meets(from, point, Hull::POINT, depth));
    let leads_on = |&at: &Vec2| {
        let left = length - from.at.distance(at);
        at != from.at
            && at.distance(to) <= left
            && sees(at)
            && leads_round(walls, Spot { at, ..from }, to, left, depth, turns - 1)
    };
    sees(to) || turns > 0 && walls.iter().flat_map(|wall| &wall.corners).any(leads_on)
}
