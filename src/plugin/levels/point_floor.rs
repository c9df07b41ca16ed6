//! Keeps the floor of a [`NavTarget::Point`] in a saved game.

use bevy::prelude::*;

use crate::{
    Floor,
    plugin::components::{NavFloor, NavTarget},
};

/// The floor on which an agent was sent to a point, once the agent has left that floor. Without this, a
/// loaded agent would seek the point on whichever floor it was saved on.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
pub struct PointFloor {
    point: Vec2,
    floor: NavFloor,
}

impl PointFloor {
    pub fn new(point: Vec2, floor: Floor) -> Self {
        Self { point, floor: floor.into() }
    }

    /// The noted floor, unless the agent has another target by now.
    pub fn of(&self, target: &NavTarget) -> Option<Floor> {
        (*target == NavTarget::Point(self.point)).then(|| self.floor.into())
    }
}
