use bevy::prelude::*;

use crate::{NavError, PathStyle};

/// An entity that walks shortest paths to its [`NavTarget`].
///
/// Move its `Transform` yourself at any time: it carries on from there, and leaves a wall by the
/// nearest way out. [`NavStatus`] says what it is doing. Its size is its area's clearance.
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

    /// The agent, made [`strict`](field@Self::strict).
    #[must_use]
    pub fn strict(self) -> Self {
        Self { strict: true, ..self }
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
/// Agents with equal targets share one map.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum NavTarget {
    /// The nearest site of a [`NavGoal`](super::NavGoal).
    Goal(#[entities] Entity),
    /// A point of the area's plane.
    Point(Vec2),
    /// Any entity with a `Transform`, followed as it moves.
    Entity(#[entities] Entity),
}

/// Why an agent is or is not moving. The plugin writes it, and only when it changes.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum NavStatus {
    /// It has no target.
    #[default]
    Idle,
    /// It waits for a build, or for its turn to search.
    Pending,
    /// It walks to its target.
    Moving,
    /// It cannot reach its target, and walks as near as it can.
    MovingNear,
    /// It is in an obstacle or out of bounds, and takes the nearest way out.
    Escaping,
    /// It is [paused](NavAgent::paused).
    Paused,
    /// It is at its target, and sets off again if that moves.
    Arrived,
    /// It is as near to its target as it can get, and sets off again if a way opens.
    ArrivedNear,
    /// It stands still for this reason, and sets off again once that is gone.
    NoPath(NavError),
    /// Its transform is not finite, or a number of its [`NavAgent`] or [`NavAvoidance`] is negative
    /// or NaN.
    Invalid,
}

impl NavStatus {
    /// Whether it is [`Arrived`](Self::Arrived) or [`ArrivedNear`](Self::ArrivedNear).
    pub fn has_arrived(self) -> bool {
        matches!(self, Self::Arrived | Self::ArrivedNear)
    }
}

/// An agent's velocity in its area's plane, in world units a second. The plugin writes it.
///
/// Under [`NavMotion::Velocity`] it is what the controller should apply. It slows so that a tick as
/// long as the last ends on the next corner, not past it.
#[derive(Component, Clone, Copy, Debug, Default, Deref, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
pub struct NavVelocity(pub Vec2);

/// Makes an agent steer around the others in its area that have this component too.
///
/// It never steers into a wall. Agents that have arrived make way for others, and a crowd counts as
/// arrived once it has gathered round its target. Walls are kept at the area's clearance, which
/// should usually be as large as the radius.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NavAvoidance {
    /// The radius of the agent's body.
    pub radius: f32,
    /// How many seconds ahead it avoids a collision. The default is 0.5.
    pub horizon: f32,
}

impl NavAvoidance {
    /// Avoidance for a body of this radius.
    pub fn new(radius: f32) -> Self {
        Self { radius, horizon: 0.5 }
    }

    /// The avoidance, looking this many seconds ahead.
    #[must_use]
    pub fn with_horizon(self, horizon: f32) -> Self {
        Self { horizon, ..self }
    }
}
