//! One tick of local avoidance among the bodies of one area. ORCA picks each velocity, without
//! regard to walls; the step then slides along them.

use std::borrow::Cow;

use bevy::{platform::collections::HashMap, prelude::*};
use dodgy_2d::{Agent, AvoidanceOptions};
use smallvec::SmallVec;

use super::{
    journey::Ending,
    neighbours::{HEEDED, Nearest, Neighbours},
    reports::sort_key,
};
use crate::plugin::{build::BuiltArea, sync::AreaId};
use crate::{
    NavError,
    metric::direction,
    plugin::{NavAvoidance, NavStatus, build::Slot},
};

/// An agent with others ahead bears right by this fraction of its speed. Two that meet exactly
/// head-on would otherwise each wait for the other to choose a side.
const KEEP_RIGHT: f32 = 0.1;

/// How much of the dodging an agent that is going nowhere does, against 1 for one that walks.
const YIELDING: f32 = 3.0;

/// `n` loosely packed bodies fill a disc of about this many radii times the root of `n`.
const CROWD_SPREAD: f32 = 1.5;

/// Bodies touch when their centres are within this many times the sum of their radii.
pub const TOUCH: f32 = 1.25;

/// ORCA lets a crush squeeze bodies into each other without limit. This share of each is solid; the
/// rest gives, so that a doorway does not jam.
const SOLID: f32 = 0.75;

/// Bodies nearer than this many radii are on one spot, and give ORCA no direction to part in.
const ONE_SPOT: f32 = 1e-3;

/// ORCA needs a finite speed, and loses its precision far above this many radii a second.
const TOP_SPEED: f32 = 1e4;

pub struct Body<'a> {
    pub entity: Entity,
    pub area: AreaId,
    pub slot: Slot,
    pub built: &'a BuiltArea,
    pub position: Vec2,
    pub velocity: Vec2,
    pub desired: Vec2,
    pub speed: f32,
    pub avoidance: NavAvoidance,
    pub status: NavStatus,
    /// Where its way ended, if it has arrived.
    pub rest: Option<(Vec2, Ending)>,
    /// Where its way ends, if it would arrive there but for one body in between.
    pub near_end: Option<(Vec2, Ending)>,
    pub arrival_distance: f32,
}

/// For each neighbour, the direction to it and how far a step may go that way.
type Limits = SmallVec<[(Vec2, f32); HEEDED]>;

pub struct Outcome {
    pub position: Vec2,
    /// The end that it counts as having reached, and how far from it it may stand.
    pub joins: Option<(Vec2, Ending, f32)>,
}

impl Body<'_> {
    fn share_of_dodging(&self) -> f32 {
        match self.status {
            NavStatus::Paused | NavStatus::Escaping => 0.0,
            _ if self.speed == 0.0 => 0.0,
            _ if self.desired == Vec2::ZERO => YIELDING,
            _ => 1.0,
        }
    }
}

/// The bodies of one area.
pub struct Crowd<'a> {
    bodies: &'a [Body<'a>],
    neighbours: Neighbours,
    largest_radius: f32,
    /// How many bodies rest at each end.
    gathered: HashMap<[u32; 2], u32>,
    seconds: f32,
}

impl<'a> Crowd<'a> {
    pub fn new(bodies: &'a [Body<'a>], seconds: f32) -> Self {
        let mut gathered = HashMap::new();
        for (end, _) in bodies.iter().filter_map(|body| body.rest) {
            *gathered.entry(sort_key(end)).or_default() += 1;
        }
        let largest_radius = bodies.iter().map(|body| body.avoidance.radius).fold(0.0, f32::max);
        let neighbours = Neighbours::new(bodies.iter().map(|body| body.position));
        Self { bodies, neighbours, largest_radius, gathered, seconds }
    }

    pub fn outcome(&self, index: usize) -> Outcome {
        let body = &self.bodies[index];
        let straight = body.position + body.desired * self.seconds;
        let NavAvoidance { radius, horizon } = body.avoidance;
        if body.share_of_dodging() == 0.0 {
            return Outcome { position: straight, joins: None };
        }
        let top_speed = body.speed.min(TOP_SPEED * radius);
        let range = TOUCH * (radius + self.largest_radius) + 2.0 * top_speed * horizon;
        let mut nearest = self.neighbours.nearest(body.position, index as u32, range);
        // One behind a wall is no danger, unless the two touch round a corner.
        nearest.retain(|&mut (distance, other)| {
            let other = &self.bodies[other as usize];
            distance.sqrt() <= TOUCH * (radius + other.avoidance.radius)
                || body.built.line_of_sight(body.position, other.position) != Ok(false)
        });
        let joins = self.joins(body, &nearest);
        if nearest.is_empty() || radius == 0.0 {
            return Outcome { position: straight, joins };
        }
        let step = self.dodge(index, &nearest, top_speed) * self.seconds;
        let position = self.keep_solid(index, &nearest, step, top_speed * self.seconds);
        // One that is a hair inside a wall is on its way out, and is not turned aside.
        Outcome { position: position.unwrap_or(straight), joins }
    }

    /// Where a step ends that slides along walls and takes at most half of the room between two
    /// solid cores, so that the neighbour may take the other half. Cores that overlap push apart.
    fn keep_solid(
        &self,
        index: usize,
        nearest: &Nearest,
        mut step: Vec2,
        stride: f32,
    ) -> Result<Vec2, NavError> {
        let body = &self.bodies[index];
        let mut limits = Limits::new();
        for &(_, other_index) in nearest {
            let other = &self.bodies[other_index as usize];
            let offset = other.position - body.position;
            let toward = offset.try_normalize().unwrap_or(side_between(index as u32, other_index));
            let solid = SOLID * (body.avoidance.radius + other.avoidance.radius);
            let room = (offset.length() - solid) / 2.0;
            // A heap of bodies would hold each other fast, so deep overlaps only push.
            if offset.length() < solid / 2.0 {
                step += toward * room;
            } else {
                limits.push((toward, room));
            }
        }
        step = step.clamp_length_max(stride);
        for &(toward, room) in limits.iter().rev().chain(&limits) {
            step -= toward * (step.dot(toward) - room).max(0.0);
        }

        let slide = |step: Vec2| body.built.slide(body.position, body.position + step);
        let end = slide(step.clamp_length_max(stride))?;
        let (step, slack) = (end - body.position, body.built.tolerance_at(end));
        let taken = limits.iter().map(|&(toward, room)| (step.dot(toward), room));
        let excess = taken.filter(|&(taken, room)| taken > (room + slack).max(0.0));
        match excess.map(|(taken, room)| room.max(0.0) / taken).reduce(f32::min) {
            Some(share) => slide(step * share),
            None => Ok(end),
        }
    }

    /// The velocity nearest to the desired one that avoids the neighbours. ORCA works in units of
    /// the body's radius, so that its fixed tolerances suit a world of any scale.
    fn dodge(&self, index: usize, nearest: &Nearest, top_speed: f32) -> Vec2 {
        let body = &self.bodies[index];
        let unit = body.avoidance.radius;
        let scaled = |vector: Vec2| dodgy_2d::Vec2::from((vector / unit).to_array());
        let agent = |other: &Body| Agent {
            position: scaled(other.position - body.position),
            velocity: scaled(other.velocity),
            radius: other.avoidance.radius / unit,
            avoidance_responsibility: other.share_of_dodging(),
        };
        let own = agent(body);
        let others = nearest.iter().map(|&(_, other_index)| {
            let mut other = agent(&self.bodies[other_index as usize]);
            // For these, dodgy would pick a side at random, and no two runs would agree.
            let landing = (own.velocity - other.velocity) * self.seconds;
            if landing.distance(other.position) < ONE_SPOT {
                let apart = side_between(index as u32, other_index) * (2.0 * ONE_SPOT);
                other.position += dodgy_2d::Vec2::from(apart.to_array());
            }
            Cow::Owned(other)
        });
        let others: Vec<Cow<Agent>> = others.collect();

        let desired = scaled(body.desired);
        let is_met = |other: &Cow<Agent>| {
            other.position.dot(desired) > 0.0 && other.velocity.dot(desired) <= 0.0
        };
        let bearing = if others.iter().any(is_met) { -KEEP_RIGHT } else { 0.0 };
        let horizon = body.avoidance.horizon.max(self.seconds);
        let velocity = own.compute_avoiding_velocity(
            &others,
            &[],
            desired + desired.perp() * bearing,
            top_speed / unit,
            self.seconds,
            &AvoidanceOptions {
                obstacle_margin: 0.0,
                time_horizon: horizon,
                obstacle_time_horizon: horizon,
            },
        );
        let velocity = Vec2::from(velocity.to_array()) * unit;
        if velocity.is_finite() { velocity.clamp_length_max(top_speed) } else { body.desired }
    }

    /// A body belongs to a crowd at its target if it rests there or touches one that does, and is
    /// no farther out than so many bodies need.
    fn joins(&self, body: &Body, nearest: &Nearest) -> Option<(Vec2, Ending, f32)> {
        let radius = body.avoidance.radius;
        let needed = |end| {
            let count = self.gathered.get(&sort_key(end)).copied().unwrap_or(0) as f32;
            body.arrival_distance + radius * (2.0 * TOUCH + CROWD_SPREAD * count.sqrt())
        };
        let touched = nearest.iter().filter_map(|&(distance, other)| {
            let other = &self.bodies[other as usize];
            (distance.sqrt() <= TOUCH * (radius + other.avoidance.radius)).then_some(other)
        });
        // Several that press toward one point would keep each other off it for ever.
        let contested = body.near_end.filter(|&(end, _)| {
            touched.clone().any(|other| {
                other.slot == body.slot || other.position.distance(end) < other.avoidance.radius
            })
        });
        let is_walking = matches!(body.status, NavStatus::Moving | NavStatus::MovingNear);
        let is_own_crowd = |&(end, ending): &(Vec2, Ending)| {
            is_walking
                && ending.shortfall.is_some() == (body.status == NavStatus::MovingNear)
                && body.position.distance(end) <= needed(end)
                && body.built.sees(body.position, end)
        };
        let (end, ending) = body.rest.or(contested).or_else(|| {
            touched.clone().find_map(|other| {
                other.rest.filter(|_| other.slot == body.slot).filter(is_own_crowd)
            })
        })?;
        // Twice that, so that being jostled does not set it off again.
        Some((end, ending, 2.0 * needed(end) - body.arrival_distance))
    }
}

/// A unit vector that is opposite for the two orders of a pair, and differs from pair to pair.
fn side_between(own: u32, other: u32) -> Vec2 {
    const GOLDEN_ANGLE: f64 = 137.507_764;
    let side = direction(GOLDEN_ANGLE * (f64::from(own) + f64::from(other))).as_vec2();
    if own < other { side } else { -side }
}
