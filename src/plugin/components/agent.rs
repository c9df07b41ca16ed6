//! The components of an agent: its settings and its target, which the game writes, and its status and velocity, which
//! the plugin writes.

use bevy::{ecs::template::EntityTemplate, prelude::*};

use super::NavFloor;
use crate::{NavError, PathStyle};

/// An entity that walks shortest paths to its [`NavTarget`].
///
/// Move its `Transform` yourself at any time: it carries on from there, and leaves a wall by the
/// nearest way out that crosses no other. [`NavStatus`] says what it is doing. Its size is its area's clearance.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform, NavStatus, NavVelocity)]
#[non_exhaustive]
pub struct NavAgent {
    /// World units a second, along the path as drawn, whatever the metric.
    pub speed: f32,
    /// It has arrived once this much of the path is left. A wall between them never counts as near.
    pub arrival_distance: f32,
    /// Straight from corner to corner, or along the metric's orientations wherever those fit.
    pub style: PathStyle,
    /// Who moves the entity.
    pub motion: NavMotion,
    /// By default it walks as near as it can to a target that it cannot reach. A strict agent stays
    /// where it is, with [`NavStatus::NoPath`].
    pub strict: bool,
    /// A paused agent keeps its target and does not move.
    pub paused: bool,
    /// How fast it gains speed along its path, and loses it before a stop or a reversal, in units a second
    /// squared. By default it starts and stops at once.
    #[reflect(default)]
    pub acceleration: Option<f32>,
    /// After this many seconds without progress it announces [`NavStuck`](crate::plugin::NavStuck).
    /// By default it never does.
    #[reflect(default)]
    pub stuck_after: Option<f32>,
    /// Whether its speed is divided by the cost of the ground that it is on, so that it hurries on a road
    /// and wades in a swamp. It takes the cheapest way either way.
    #[reflect(default)]
    pub speed_by_ground: bool,
}

impl NavAgent {
    /// An agent that moves its `Transform` at this many units a second.
    pub fn new(speed: f32) -> Self {
        Self {
            speed,
            arrival_distance: 0.0,
            style: PathStyle::Taut,
            motion: NavMotion::Transform,
            strict: false,
            paused: false,
            acceleration: None,
            stuck_after: None,
            speed_by_ground: false,
        }
    }

    /// The agent, stopping this far short of its target.
    #[must_use]
    pub fn with_arrival_distance(self, arrival_distance: f32) -> Self {
        Self { arrival_distance, ..self }
    }

    /// The agent, walking paths of this style.
    #[must_use]
    pub fn with_style(self, style: PathStyle) -> Self {
        Self { style, ..self }
    }

    /// The agent, moved in this way.
    #[must_use]
    pub fn with_motion(self, motion: NavMotion) -> Self {
        Self { motion, ..self }
    }

    /// The agent, with this [`acceleration`](Self::acceleration).
    #[must_use]
    pub fn with_acceleration(self, acceleration: f32) -> Self {
        Self { acceleration: Some(acceleration), ..self }
    }

    /// The agent, announcing that it is stuck after this many seconds without progress.
    #[must_use]
    pub fn with_stuck_after(self, seconds: f32) -> Self {
        Self { stuck_after: Some(seconds), ..self }
    }

    /// The agent, with [`speed_by_ground`](Self::speed_by_ground).
    #[must_use]
    pub fn with_speed_by_ground(self) -> Self {
        Self { speed_by_ground: true, ..self }
    }

    /// The agent, made [`strict`](field@Self::strict).
    #[must_use]
    pub fn strict(self) -> Self {
        Self { strict: true, ..self }
    }

    /// Whether all numbers are in range. A NaN fails each comparison.
    pub(in crate::plugin) fn is_valid(&self) -> bool {
        self.speed >= 0.0
            && self.arrival_distance >= 0.0
            && self.acceleration.is_none_or(|acceleration| acceleration > 0.0)
            && self.stuck_after.is_none_or(|seconds| seconds >= 0.0)
    }
}

/// One unit a second.
impl Default for NavAgent {
    fn default() -> Self {
        Self::new(1.0)
    }
}

/// Who moves an agent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum NavMotion {
    /// The plugin moves its `Transform`.
    #[default]
    Transform,
    /// The plugin only sets [`NavVelocity`], for a physics controller to follow.
    Velocity,
}

/// Where a [`NavAgent`] is going. Change it at any time, or remove it to stop.
///
/// Agents with equal targets share one map. In `bsn!`, name an entity with `NavTarget::goal(#Exit)`
/// or `NavTarget::entity(#Leader)`, since that macro takes no names in an enum's variants.
#[derive(Component, FromTemplate, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum NavTarget {
    /// The nearest site of a [`NavGoal`](super::NavGoal).
    Goal(#[entities] Entity),
    /// A point of the area's plane, on the floor where the agent is when it gets this order.
    #[default]
    Point(Vec2),
    /// Any entity with a `Transform`, followed as it moves and changes its [`NavFloor`].
    Entity(#[entities] Entity),
    /// A point of one floor.
    PointOn(Vec2, NavFloor),
}

impl NavTargetTemplate {
    /// [`NavTarget::Goal`] for an entity of the scene.
    pub fn goal(goal: impl Into<EntityTemplate>) -> Self {
        Self::Goal(goal.into())
    }

    /// [`NavTarget::Entity`] for an entity of the scene.
    pub fn entity(entity: impl Into<EntityTemplate>) -> Self {
        Self::Entity(entity.into())
    }
}

/// Why an agent is or is not moving. The plugin writes it, and only when it changes.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum NavStatus {
    /// It has no target.
    #[default]
    Idle,
    /// It waits for a build, for its turn to search, or for the plugin to take up a new order.
    Pending,
    /// It walks to its target.
    Moving,
    /// It cannot reach its target, and walks as near as it can.
    MovingNear,
    /// It is in an obstacle or out of bounds, and takes the nearest way out that crosses no other.
    Escaping,
    /// It is [paused](NavAgent::paused).
    Paused,
    /// It is at its target, or in the crowd there. It sets off again if that moves, and steps back
    /// if it is pushed aside.
    Arrived,
    /// It is as near to its target as it can get, and sets off again if a way opens. Walls are in its way, or a
    /// crowd keeps it out of its arrival distance.
    ArrivedNear,
    /// It stands still for this reason, and sets off again once that is gone.
    NoPath(NavError),
    /// Its transform is not finite, or a number of its [`NavAgent`] or
    /// [`NavAvoidance`](super::NavAvoidance) is negative or NaN, or its acceleration is zero.
    Invalid,
    /// The plugin is taking it across a [`NavLink`](super::NavLink).
    Crossing,
    /// It is on a [manual](super::NavLinkMotion::Manual) link, and waits for the game to
    /// [`finish`](super::NavCrossing::finish) the crossing.
    HandedOver,
}

impl NavStatus {
    /// Whether it is [`Arrived`](Self::Arrived) or [`ArrivedNear`](Self::ArrivedNear).
    pub fn has_arrived(self) -> bool {
        matches!(self, Self::Arrived | Self::ArrivedNear)
    }
}

/// An agent's velocity in its area's plane, in world units a second. The plugin writes it.
///
/// Under [`NavMotion::Velocity`] it is what the controller should apply. It slows at a sharp
/// corner, so that a tick as long as the last does not carry the agent off its path. Removing
/// [`NavAgent`] sets it to zero.
#[derive(Component, Clone, Copy, Debug, Default, Deref, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
pub struct NavVelocity(pub Vec2);

/// Turns an agent to face the way that it moves, about the normal of its area's plane.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NavFacing {
    /// Radians a second. Infinity turns at once, and a rate that is negative or NaN not at all.
    pub rate: f32,
    /// The entity's front, in its own space. By default that is +Y in [`NavPlane::Xy`](super::NavPlane::Xy),
    /// and Bevy's forward, −Z, in [`NavPlane::Xz`](super::NavPlane::Xz).
    pub front: Option<Dir3>,
}

impl NavFacing {
    /// Turns at this many radians a second.
    pub fn new(rate: f32) -> Self {
        Self { rate, front: None }
    }

    /// The same for an entity whose front is in this direction.
    #[must_use]
    pub fn with_front(self, front: Dir3) -> Self {
        Self { front: Some(front), ..self }
    }
}

/// One full turn a second.
impl Default for NavFacing {
    fn default() -> Self {
        Self::new(std::f32::consts::TAU)
    }
}
