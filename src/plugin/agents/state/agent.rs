//! [`Agent`], the view of one agent that all stages of a full step work on, and the questions that they share.

use bevy::{math::DVec2, prelude::*};

use super::{Leg, Motion, Order, Plan, StoppedBy, Way, motion::Room};
use crate::{
    nav::{Entrance, FieldFloor, PendingWalls, SpaceFloor, Terrain},
    plugin::{
        build::{Area, Destination},
        components::{NavAgent, NavAvoidance, NavMotion},
        sync::Tick,
    },
};

/// An agent that is found this many strides from where it was left has jumped. A shorter way off is
/// its controller's or the crowd's doing.
const STRIDES_OF_A_JUMP: f32 = 4.0;

/// Physics may run on a clock of its own, so a jump is measured in strides at least this long.
const SHORTEST_TICK: f32 = 1.0 / 64.0;

/// A controller seldom hits a point, so it is at a link's entrance from as far as it walks in this long.
const ENTRANCE_SECONDS: f32 = 1.0 / 30.0;

/// Ground is similar to other ground if neither costs more than this many times the other. Bodies step
/// aside onto similar ground without a thought.
pub const SIMILAR_GROUND: f32 = 2.0;

/// Ground that costs up to this many times as much as other ground counts as no dearer, which allows for rounding.
pub const SAME_GROUND: f32 = 1.01;

/// One agent on one tick, with all that its full step reads.
pub struct Agent<'a> {
    pub settings: &'a NavAgent,
    pub avoidance: Option<&'a NavAvoidance>,
    pub leg: &'a mut Leg,
    pub plan: &'a mut Plan,
    pub motion: &'a mut Motion,
    pub destination: &'a Destination,
    pub area: &'a Area,
    pub space: &'a SpaceFloor,
    pub pending: Option<&'a PendingWalls>,
    pub now: Tick,
    /// How long its step is: a tick, or several in a large crowd, or zero while it is paused.
    pub seconds: f64,
}

impl<'a> Agent<'a> {
    /// The field that it follows on its floor.
    pub fn field(&self) -> Option<&'a FieldFloor> {
        self.destination.field_on(self.leg.floor)
    }

    /// The same field, if the agent takes its waypoints from it rather than from a route.
    pub fn followed_field(&self) -> Option<&'a FieldFloor> {
        self.field().filter(|_| matches!(self.plan.way, Way::Field(_)))
    }

    /// Whether the target has a site on the agent's floor within `reach` of a point.
    pub fn has_site_near(&self, point: Vec2, reach: f32) -> bool {
        let request = self.destination.request.as_ref();
        request.is_ok_and(|request| request.near(self.leg.floor, point, reach).next().is_some())
    }

    /// Asks for a new way, and keeps the agent's place in the line if it has asked before.
    pub fn ask_for_new_way(&mut self) {
        self.plan.needs_way_since.get_or_insert(self.now);
    }

    /// The entrance of the link that the agent is walking to, if its way crosses one.
    pub fn entrance(&self) -> Option<Entrance> {
        self.plan.ending.entrance.filter(|_| self.plan.way.waypoint().is_some())
    }

    /// How far short of its way's end the agent stops. Before a link, that is how near it must get to the entrance.
    pub fn arrival_distance(&self) -> f32 {
        match self.entrance() {
            None => self.plan.ending.near(self.settings.arrival_distance),
            Some(_) if self.has_controller() => {
                self.radius().max(ENTRANCE_SECONDS * self.settings.speed)
            }
            Some(_) => self.radius(),
        }
    }

    /// Where this tick's step starts.
    pub fn at(&self) -> Vec2 {
        self.motion.at.as_vec2()
    }

    /// The order that the game has given the agent now. The plan may still be for an older one.
    pub fn order(&self) -> Order {
        let &NavAgent { style, strict, arrival_distance, .. } = self.settings;
        Order {
            key: self.destination.key,
            style,
            strict,
            arrival_distance,
            is_steered: self.is_steered(),
        }
    }

    pub fn radius(&self) -> f32 {
        self.avoidance.map_or(0.0, |body| body.radius)
    }

    /// Its full speed on the ground ahead.
    pub fn speed(&self) -> f32 {
        self.motion.ground.map_or(self.settings.speed, |cost| self.settings.speed / cost)
    }

    /// Notes the cost of the ground from a point toward a waypoint, if the agent's speed depends on the ground.
    pub fn measure_ground(&mut self, from: Vec2, waypoint: Option<Vec2>) {
        let follows = self.settings.speed_by_ground && !matches!(self.plan.way, Way::Escape(_));
        let cost = |terrain: Terrain| {
            // An undisturbed agent's leg keeps to one ground. Single points of it may be cheaper, such as
            // the centre of a cheap tile between dear ones, so the ground is read along a stretch.
            let waypoint = waypoint.unwrap_or(from);
            let length = self.settings.speed * SHORTEST_TICK;
            let to = if self.is_steered() { from.move_towards(waypoint, length) } else { waypoint };
            // A body in a crowd cannot keep to a border, so it goes by the cheapest ground that it covers.
            let side = (to - from).normalize_or_zero().perp() * self.radius();
            let offsets = [Vec2::ZERO, side, -side].into_iter();
            offsets
                .take(if self.motion.has_company { 3 } else { 1 })
                .filter_map(|offset| terrain.mean_cost(from + offset, to + offset))
                .reduce(f32::min)
                .or(self.motion.ground)
        };
        self.motion.ground = self.space.terrain().filter(|_| follows).and_then(cost);
    }

    /// The mean cost of the ground under a straight step. `None` if that is not free, or the floor has no costs.
    pub fn ground_under(&self, from: Vec2, to: Vec2) -> Option<f32> {
        self.space.terrain()?.mean_cost(from, to)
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

    /// Whether a wall may stand on the agent's way, because the way is older than the walls or is about to be
    /// replaced.
    pub fn is_way_in_doubt(&self) -> bool {
        self.leg.planned < self.destination.ticks.walls_changed
            || self.plan.needs_way_since.is_some()
    }

    /// How far the walls have moved with the agent on this tick, as those of a ship do. See [`Motion::carried_by`].
    pub fn walls_carried_by(&self) -> Vec2 {
        let have_changed = self.destination.ticks.walls_changed == self.now;
        if have_changed { self.motion.carried_by } else { Vec2::ZERO }
    }

    /// Where an agent without a way wants to stand, if it is not there.
    pub fn spot_to_return_to(&self) -> Option<Vec2> {
        match self.plan.way {
            Way::Rest(rest) if rest.owns_end && self.is_steered() => {
                let at = self.at();
                let near = self.arrival_distance();
                // Anywhere within the arrival distance will do, so the agent returns only to the edge of that.
                let is_away = at.distance(rest.end) > near + self.space.tolerance_at(at);
                is_away.then(|| rest.end.move_towards(at, near))
            }
            Way::Rest(_) => self.motion.post,
            Way::Idle => self.motion.halt.or(self.motion.post),
            Way::Blocked(_) => self.motion.halt,
            _ => None,
        }
    }

    /// Whether it has an arrival distance, and rests farther off than that because others were in its way.
    pub fn is_kept_out_of_range(&self) -> bool {
        let Way::Rest(rest) = self.plan.way else { return false };
        let near = self.arrival_distance() + 2.0 * self.space.tolerance_at(rest.end);
        let at = self.motion.step.to.as_vec2();
        let is_far = at.distance(rest.end) > near;
        self.settings.arrival_distance > 0.0
            && match rest.stopped_by {
                // The agent had arrived and was pushed out. That counts only if it cannot step back.
                None => is_far && (self.motion.is_spot_taken || self.spot_to_return_to().is_none()),
                Some(StoppedBy::Others) => is_far || !self.space.sees(at, rest.end),
                Some(StoppedBy::Target) => false,
            }
    }

    /// How far the agent is at least from every built wall. Negative if that is not known.
    pub fn room(&self) -> f32 {
        let room = self.motion.room;
        if room.measured < self.destination.ticks.walls_changed {
            return -1.0;
        }
        // No wall is inside the measured disc, so none is nearer than the disc's edge.
        room.radius - room.center.distance(self.at())
    }

    /// Measures the room anew once half of it is used up, so that in open ground one search for the
    /// nearest wall serves many ticks.
    pub fn measure_room(&mut self) {
        let center = self.at();
        let room = self.room();
        if room < 0.0 || room < self.motion.room.radius / 2.0 {
            let similar = self.avoidance.map(|_| SIMILAR_GROUND);
            let radius = self.space.room_around(center, similar).max(0.0);
            self.motion.room = Room { center, radius, measured: self.now };
        }
    }

    /// Whether no built wall stands between the agent and a point.
    pub fn sees(&self, point: Vec2) -> bool {
        self.at().distance(point) < self.room() || self.space.sees(self.at(), point)
    }

    /// Where the step that the agent has chosen on this tick takes it.
    #[inline]
    pub fn end_of_step(&self) -> DVec2 {
        let step = &self.motion.step;
        if step.is_clear { step.to } else { self.slide(self.motion.at, step.to) }
    }

    /// Where a short step ends once the walls, built or pending, and ground that is too dear have turned it aside.
    pub fn slide(&self, from: DVec2, to: DVec2) -> DVec2 {
        let along_built_walls = |to: DVec2| {
            let reach =
                self.motion.at.distance_squared(to).max(self.motion.at.distance_squared(from));
            let is_in_the_open = (reach.sqrt() as f32) < self.room();
            if is_in_the_open {
                return to;
            }
            let to = self.space.slide(from, to);
            let limit = self.space.terrain().zip(self.motion.dearest);
            limit.map_or(to, |(terrain, most)| terrain.keep_to_ground(from, to, most))
        };
        let to = along_built_walls(to);
        let Some(pending) = self.pending else { return to };
        // Sliding along a pending wall may lead into a built wall, and sliding along that may lead back. The agent
        // then stays where it is.
        match pending.slide(from, to, false) {
            slid if slid == to => to,
            slid => {
                Some(along_built_walls(slid)).filter(|&to| pending.allow(from, to)).unwrap_or(from)
            }
        }
    }
}
