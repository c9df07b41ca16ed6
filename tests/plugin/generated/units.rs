//! The units of a scene's squads: where they start, their orders, and the game's part in moving them.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::{
    layout::Spot,
    scene::*,
    stage::{Part, Stage},
    terrain::Terrain,
};

/// Every agent says that it is stuck after this long.
const STUCK_SECONDS: f32 = 4.0;

/// What a unit was last sent to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    Nothing,
    Spot(Spot),
    Goal(usize),
    Entity(usize),
    Unit(usize),
}

#[derive(Deref)]
pub struct Unit<'a> {
    #[deref]
    squad: &'a Squad,
    squad_index: usize,
    is_first: bool,
    pub start: Spot,
    pub aim: Aim,
    /// The tick on which its target last changed.
    pub ordered_at: u32,
    /// For how many ticks it has been on a manual link.
    ridden: u32,
}

/// A squad's first unit starts where the scene says, even in a wall. The others are left out if they would
/// start in one, and any body is if it would start in another.
pub fn of<'a>(terrain: &Terrain<'a>) -> Vec<Unit<'a>> {
    let layout = terrain.layout;
    let mut units: Vec<Unit> = Vec::new();
    for (squad_index, squad) in layout.squads.iter().enumerate() {
        let first = layout.spot(squad.at);
        let side = (squad.count as f32).sqrt().ceil() as u32;
        let spacing = squad.radius.map_or(0.3, |radius| 2.5 * radius);
        // 0, 1, -1, 2, -2 and so on.
        let outward = |index: u32| index.div_ceil(2) as f32 * [-1.0, 1.0][index as usize % 2];
        for index in 0..squad.count {
            let at = first.at + vec2(outward(index % side), outward(index / side)) * spacing;
            let own_tile =
                Place { x: squad.at.x + index % side, y: squad.at.y + index / side, ..squad.at };
            let at = if squad.holds_a_tile { layout.spot(own_tile).at } else { at };
            let start = Spot { at, ..first };
            let hull = terrain.hull(0, 0.0);
            let is_buried = terrain.walls.iter().any(|wall| wall.meets(start, at, hull, 1e-4))
                || layout.area == Area::OnTiles
                    && terrain.centers().all(|it| it.distance(start) > 1.0)
                || terrain.least_cost(start, 0).is_infinite();
            let overlaps = |other: &Unit| {
                let radii = squad.radius.zip(other.radius);
                radii.is_some_and(|(own, others)| other.start.distance(start) < own + others)
                    || squad.holds_a_tile && other.holds_a_tile && other.start == start
            };
            let is_first = index == 0;
            if (is_first || !is_buried) && !units.iter().any(overlaps) {
                let aim = Aim::Nothing;
                units.push(Unit {
                    squad,
                    squad_index,
                    is_first,
                    start,
                    aim,
                    ordered_at: 0,
                    ridden: 0,
                });
            }
        }
    }
    units
}

impl Unit<'_> {
    pub fn changes(&self) -> impl Iterator<Item = u32> {
        let resumes = self.pauses().map(|ticks| ticks.end);
        self.later.iter().map(|change| change.tick).chain(resumes).chain([0])
    }

    fn orders(&self) -> impl Iterator<Item = Order> {
        let later = self.later.iter().filter_map(|change| match change.deed {
            Deed::Order(order) => Some(order),
            _ => None,
        });
        later.chain([self.order])
    }

    fn pauses(&self) -> impl Iterator<Item = std::ops::Range<u32>> {
        self.later.iter().filter_map(|change| match change.deed {
            Deed::Pause(ticks) => Some(change.tick..change.tick + ticks),
            _ => None,
        })
    }

    fn agent(&self, scale: f32) -> NavAgent {
        let mut agent = NavAgent::new(self.speed * scale);
        // An occupant then says so only if its searches have failed, so no other delay is excused.
        agent.stuck_after = (!self.holds_a_tile).then_some(STUCK_SECONDS);
        agent.arrival_distance = self.arrival_distance * scale;
        agent.acceleration = self.acceleration.map(|acceleration| acceleration * scale);
        agent.style = if self.is_oriented { PathStyle::Oriented } else { PathStyle::Taut };
        agent.motion = if self.is_driven { NavMotion::Velocity } else { NavMotion::Transform };
        agent.strict = self.is_strict;
        agent.speed_by_ground = self.has_speed_by_ground;
        agent
    }

    fn occupant(&self) -> Option<NavOccupant> {
        let mut occupant =
            NavOccupant::default().with_team(self.team as u16).with_priority(self.priority as i16);
        occupant.holds_ground = self.holds_ground;
        occupant.passes_allies = self.passes_allies;
        occupant.flow_cost = self.flow_cost;
        self.holds_a_tile.then_some(occupant)
    }

    fn body(&self, scale: f32) -> Option<NavAvoidance> {
        let mut body = NavAvoidance::new(self.radius? * scale).with_priority(self.priority as i16);
        body.solid = self.is_solid;
        Some(body)
    }
}

impl Stage<'_> {
    pub fn update_unit(&mut self, index: usize) {
        let part = Part::Unit(index);
        let tick = self.tick;
        let unit = &self.units[index];
        let squad = unit.squad;
        let despawns = |it: &Change| it.deed == Deed::Despawn && it.tick.max(1) <= tick;
        if unit.is_first && squad.later.iter().any(despawns) {
            return self.despawn(part);
        }
        let is_paused = unit.pauses().any(|ticks| ticks.contains(&tick));
        if tick == 0 {
            let agent = unit.agent(self.layout.scale);
            let body = unit.body(self.layout.scale);
            let occupant = unit.occupant();
            let mut entity = self.put(part, unit.start);
            if let Some(occupant) = occupant {
                entity.insert(occupant);
            }
            if let Some(body) = body {
                entity.insert(body);
            }
            if !squad.is_fixed {
                entity.insert(agent);
                self.give_order(index, squad.order);
            }
        }
        if squad.is_fixed {
            return;
        }
        let mut entity = self.edit(part);
        entity
            .get_mut::<NavAgent>()
            .unwrap()
            .map_unchanged(|it| &mut it.paused)
            .set_if_neq(is_paused);
        // The plugin only sees the last order of a tick.
        let last_order = squad.later.iter().rev().find_map(|change| match change.deed {
            Deed::Order(order) if change.tick == tick => Some(order),
            _ => None,
        });
        if let Some(order) = last_order {
            self.give_order(index, order);
        }
    }

    fn aim_of(&self, unit: &Unit, order: Order) -> Aim {
        let layout = self.layout;
        let goal = |index: u32| Some(layout.goals.len().checked_sub(1)?.min(index as usize));
        let aim = match order {
            Order::Stay => None,
            Order::Point(place) => {
                let mut spot = layout.spot(place);
                if unit.keeps_formation && !layout.has_tile_moves() {
                    spot.at += unit.start.at - layout.spot(unit.at).at;
                }
                Some(Aim::Spot(spot))
            }
            Order::Goal(index) => goal(index).map(Aim::Goal),
            Order::Entity(index) => goal(index).map(Aim::Entity),
            Order::Follow(squad) => {
                let leads = |it: &Unit| {
                    let stays = it.later.iter().all(|change| change.deed != Deed::Despawn);
                    let is_earlier = it.squad_index < unit.squad_index;
                    // A body would push the leader of a follower without one ahead of it for ever.
                    let follows = it.orders().any(|order| matches!(order, Order::Follow(_)));
                    let can_be_reached = unit.radius.is_none() || it.radius.is_some() || !follows;
                    it.is_first
                        && stays
                        && is_earlier
                        && can_be_reached
                        && it.squad_index <= squad as usize
                };
                self.units.iter().rposition(leads).map(Aim::Unit)
            }
        };
        aim.unwrap_or(Aim::Nothing)
    }

    fn give_order(&mut self, index: usize, order: Order) {
        let aim = self.aim_of(&self.units[index], order);
        if aim == self.units[index].aim {
            return;
        }
        let earlier = std::mem::replace(&mut self.units[index].aim, aim);
        self.units[index].ordered_at = self.tick;
        let target = match aim {
            Aim::Nothing => {
                self.edit(Part::Unit(index)).remove::<NavTarget>();
                return;
            }
            Aim::Spot(spot) => {
                let point = self.layout.in_world(spot, self.tick);
                let unit = self.unit(index).unwrap();
                // The manual asks for the floor in a game that is saved. The same point again keeps its floor.
                let is_implied = self.spot_of(unit).floor == spot.floor
                    && !matches!(earlier, Aim::Spot(old) if old.at == spot.at)
                    && !unit.contains::<NavCrossing>()
                    && (self.layout.saves.is_empty() || self.layout.upper_floors == 0);
                match is_implied {
                    true => NavTarget::Point(point.position),
                    false => NavTarget::PointOn(point.position, point.floor.into()),
                }
            }
            Aim::Goal(goal) => NavTarget::Goal(self.entity(Part::Goal(goal))),
            Aim::Entity(goal) => NavTarget::Entity(self.entity(Part::Goal(goal))),
            Aim::Unit(leader) => NavTarget::Entity(self.entity(Part::Unit(leader))),
        };
        self.edit(Part::Unit(index)).insert(target);
    }

    /// What the game does after the plugin's tick: it applies velocities exactly, and ends rides.
    pub fn drive(&mut self, index: usize) {
        let layout = self.layout;
        let is_driven = self.units[index].is_driven;
        if !is_driven && layout.links.is_empty() {
            return;
        }
        let Some(unit) = self.unit(index) else { return };
        let velocity =
            unit.get::<NavVelocity>().filter(|it| is_driven && it.0 != Vec2::ZERO).copied();
        let is_riding = unit.get() == Some(&NavStatus::HandedOver);
        let link = unit.get::<NavCrossing>().and_then(|it| self.part_of(it.link()));
        if let Some(NavVelocity(velocity)) = velocity {
            let turn = if layout.ship.is_some() { -layout.angle_at(self.tick) } else { 0.0 };
            let step = Vec2::from_angle(turn).rotate(velocity) * layout.tick_seconds();
            let mut entity = self.edit(Part::Unit(index));
            entity.get_mut::<Transform>().unwrap().translation += layout.plane().lift(step, 0.0);
        }
        self.units[index].ridden = if is_riding { self.units[index].ridden + 1 } else { 0 };
        if let Some(Part::Link(link)) = link
            && let Ride::Manual(ticks) = layout.links[link].ride
            && self.units[index].ridden > ticks
        {
            self.edit(Part::Unit(index)).get_mut::<NavCrossing>().unwrap().finish();
        }
    }
}
