//! What an agent remembers between ticks, split by how often it is read.
//!
//! Its [`Leg`] is all that the fast step touches. Its [`State`] is read at corners, when the agent,
//! its target or the world has changed, and on every tick if something else steers it.

mod agent;
mod leg;
mod motion;
mod plan;
mod position;
mod progress;
mod stalling;

use bevy::{ecs::query::QueryData, prelude::*};

pub use agent::{Agent, SAME_GROUND, SIMILAR_GROUND};
pub use leg::{Leg, NextTick, scatter};
pub use motion::{Motion, Overshoot, RestOfLeg, Shift, Step};
pub use plan::{Ending, Escape, OldGround, Order, Plan, Rest, StoppedBy, Way};
pub use stalling::SLOW;

use crate::plugin::{
    build::Key,
    components::{NavAgent, NavAvoidance, NavCrossing, NavStatus, NavVelocity},
};

/// The components of an agent that a full step or a crossing reads and writes.
#[derive(QueryData)]
#[query_data(mutable)]
pub struct Stepper {
    pub entity: Entity,
    pub settings: &'static NavAgent,
    pub avoidance: Option<&'static NavAvoidance>,
    pub parent: Option<&'static ChildOf>,
    pub crossing: Option<&'static NavCrossing>,
    pub leg: &'static mut Leg,
    pub state: &'static mut State,
    pub transform: &'static mut Transform,
    pub status: &'static mut NavStatus,
    pub velocity: &'static mut NavVelocity,
}

/// All that an agent remembers besides its [`Leg`].
#[derive(Component, Debug, Default)]
#[component(clone_behavior = Ignore)]
pub struct State {
    /// The area and the target that the game has given it.
    pub key: Option<Key>,
    pub plan: Plan,
    pub motion: Motion,
    pub told: Told,
}

/// An arrival that the game has heard of.
#[derive(Clone, Copy, Debug)]
pub struct ToldArrival {
    pub site: Vec2,
    pub is_exact: bool,
}

/// What the game has heard about the present order, so that it hears nothing twice.
#[derive(Debug, Default)]
pub struct Told {
    /// The last status, pauses aside.
    pub status: NavStatus,
    /// Whether the last plan led all the way to the target.
    pub had_path: bool,
    /// What it was last announced to have arrived at.
    pub arrival: Option<ToldArrival>,
    pub is_stuck: bool,
    /// Its status in the saved world that it came from, if it had arrived and may be there still.
    pub loaded_as: Option<NavStatus>,
    /// How far it has walked since then.
    pub walked: f32,
    /// For an occupant, whether the board has the order.
    pub is_on_the_board: bool,
}
