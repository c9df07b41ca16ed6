use bevy::{math::DVec2, prelude::*};

use super::{Leg, Motion, Order, Plan, Shift, Way, motion::Room};
use crate::plugin::{
    build::{Area, BuiltArea, Destination, Entrance, GoalMap, PendingWalls},
    components::{NavAgent, NavAvoidance, NavMotion},
    sync::Tick,
};

/// An agent that is found this many strides from where it was left has jumped. A shorter way off is
/// its controller's or the crowd's doing.
const STRIDES_OF_A_JUMP: f32 = 4.0;

/// Physics may run on a clock of its own, so a jump is measured in strides at least this long.
const SHORTEST_TICK: f32 = 1.0 / 64.0;

/// A controller seldom hits a point, so it is at a link's entrance from as far as it walks in this long.
const ENTRANCE_SECONDS: f32 = 1.0 / 30.0;

/// One agent on one tick, with all that its full step reads.
pub struct Agent<'a> {
    pub settings: &'a NavAgent,
    pub avoidance: Option<&'a NavAvoidance>,
    pub leg: &'a mut Leg,
    pub plan: &'a mut Plan,
    pub motion: &'a mut Motion,
    pub destination: &'a Destination,
    pub area: &'a Area,
    pub built: &'a BuiltArea,
    pub pending: Option<&'a PendingWalls>,
    pub now: Tick,
    /// How long its step is: a tick, or several in a large crowd, or zero while it is paused.
    pub seconds: f64,
}

impl<'a> Agent<'a> {
    /// The map that it follows on its floor.
    pub fn map(&self) -> Option<&'a GoalMap> {
        self.destination.map(self.leg.floor)
    }

    /// The link that its way leads to, if it is on one.
    pub fn entrance(&self) -> Option<Entrance> {
        self.plan.ending.entrance.filter(|_| self.plan.way.waypoint().is_some())
    }

    /// How far short of its way's end it stops.
    pub fn arrival_distance(&self) -> f32 {
        match self.entrance() {
            None => self.settings.arrival_distance,
            Some(_) if self.has_controller() => {
                self.radius().max(ENTRANCE_SECONDS * self.settings.speed)
            }
            Some(_) => self.radius(),
        }
    }

    pub fn at(&self) -> Vec2 {
        self.motion.at.as_vec2()
    }

    pub fn order(&self) -> Order {
        let &NavAgent { style, strict, arrival_distance, .. } = self.settings;
        Order { key: self.destination.key, style, strict, arrival_distance }
    }

    pub fn radius(&self) -> f32 {
        self.avoidance.map_or(0.0, |body| body.radius)
    }

    /// Its full speed on the ground ahead.
    pub fn speed(&self) -> f32 {
        self.motion.ground.map_or(self.settings.speed, |cost| self.settings.speed / cost)
    }

    /// Notes the ground on the way from a point to a waypoint, if its speed follows that.
    pub fn measure_ground(&mut self, from: Vec2, waypoint: Option<Vec2>) {
        let follows = self.settings.speed_by_ground && self.built.domain.has_costs();
        let cost = || {
            // A border costs as its cheaper side, so the ground is read a little way on. An undisturbed
            // agent's leg keeps to one ground, and its middle is farthest from any border.
            let middle = from.midpoint(waypoint.unwrap_or(from));
            let ahead =
                if self.is_steered() { self.settings.speed * SHORTEST_TICK } else { f32::MAX };
            let point = from.move_towards(middle, ahead);
            // A body in a crowd cannot keep to a border, so it goes by the cheapest ground that it covers.
            let side = (middle - from).normalize_or_zero().perp() * self.radius();
            let points = [point, point + side, point - side].into_iter();
            let points = points.take(if self.motion.has_company { 3 } else { 1 });
            points
                .filter_map(|it| self.built.cost_at(it).ok())
                .reduce(f32::min)
                .or(self.motion.ground)
        };
        self.motion.ground = follows.then(cost).flatten();
    }

    /// How far it goes in this tick at full speed.
    pub fn stride(&self) -> f64 {
        if self.seconds > 0.0 { f64::from(self.speed()) * self.seconds } else { 0.0 }
    }

    /// The distance beyond which a move that the plugin did not make is a jump.
    pub fn jump_distance(&self) -> f32 {
        STRIDES_OF_A_JUMP
            * self.speed().max(self.settings.speed)
            * (self.seconds as f32).max(SHORTEST_TICK)
    }

    /// Whether the game's controller moves it, which may not do as it is told.
    pub fn has_controller(&self) -> bool {
        self.settings.motion == NavMotion::Velocity
    }

    /// Whether avoidance or a controller moves it, rather than its way alone.
    pub fn is_steered(&self) -> bool {
        self.avoidance.is_some() || self.has_controller()
    }

    /// Whether a wall may stand on its way: the way is older than the walls, or is to be replaced.
    pub fn is_way_in_doubt(&self) -> bool {
        self.leg.planned < self.destination.ticks.walls_changed || self.plan.waiting.is_some()
    }

    /// Where a resting agent wants to stand, if it has been moved off that.
    pub fn spot_to_return_to(&self) -> Option<Vec2> {
        match self.plan.way {
            Way::Rest(rest) if rest.owns_end && self.is_steered() => {
                let (at, near) = (self.at(), self.settings.arrival_distance);
                let is_away = at.distance(rest.end) > near + self.built.tolerance_at(at);
                is_away.then(|| rest.end.move_towards(at, near))
            }
            Way::Rest(_) | Way::Idle => self.motion.post,
            _ => None,
        }
    }

    /// Notes where the tick finds the agent, and how it got there.
    pub fn read_position(&mut self, position: Vec2) {
        let (left_at, jump) = (self.leg.position(), self.jump_distance());
        let (took_fast_steps, is_moved) = (self.leg.left != 0.0, position != left_at);
        let (has_controller, motion) = (self.has_controller(), &mut *self.motion);
        let moved = if is_moved { position.distance(left_at) } else { 0.0 };
        motion.shift = match moved {
            _ if moved > jump.max(self.settings.speed) => Shift::Teleported,
            _ if moved > jump || left_at.is_nan() => Shift::Jumped,
            _ if is_moved || motion.step.is_deflected => Shift::Pushed,
            _ => Shift::None,
        };
        if took_fast_steps {
            motion.start = left_at.into();
        }
        motion.before = motion.start.as_vec2();
        if is_moved || took_fast_steps || has_controller {
            motion.at = position.into();
        }
        motion.start = motion.at;
    }

    /// How far the agent is at least from every built wall. Negative if that is not known.
    pub fn room(&self) -> f32 {
        let room = self.motion.room;
        if room.measured < self.destination.ticks.walls_changed {
            return -1.0;
        }
        room.radius - room.center.distance(self.at())
    }

    /// Measures the room anew once half of it is used up, so that in open ground one search for the
    /// nearest wall serves many ticks.
    pub fn measure_room(&mut self) {
        let (center, room) = (self.at(), self.room());
        if room < 0.0 || room < self.motion.room.radius / 2.0 {
            let radius = self.built.room_around(center).max(0.0);
            self.motion.room = Room { center, radius, measured: self.now };
        }
    }

    /// Whether no built wall stands between the agent and a point.
    pub fn sees(&self, point: Vec2) -> bool {
        self.at().distance(point) < self.room() || self.built.sees(self.at(), point)
    }

    /// Where a short step ends once the walls, built or pending, have turned it aside.
    pub fn slide(&self, from: DVec2, to: DVec2) -> DVec2 {
        let along_built_walls = |to: DVec2| {
            let reach =
                self.motion.at.distance_squared(to).max(self.motion.at.distance_squared(from));
            let is_in_the_open = (reach.sqrt() as f32) < self.room();
            if is_in_the_open { to } else { self.built.slide(from, to) }
        };
        let to = along_built_walls(to);
        let Some(pending) = self.pending else { return to };
        match pending.slide(from, to, false) {
            slid if slid == to => to,
            slid => {
                Some(along_built_walls(slid)).filter(|&to| pending.allow(from, to)).unwrap_or(from)
            }
        }
    }
}
