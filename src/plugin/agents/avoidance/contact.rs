//! [`Contact`], one close neighbour as a body sees it on this tick.

use bevy::prelude::*;

use super::{
    body::BodyId,
    tuning::{IN_THE_WAY_COSINE, IN_THE_WAY_GAP, TOUCH},
};

/// A neighbour that is near enough to limit a step, or to push.
#[derive(Clone, Copy)]
pub struct Contact {
    pub id: BodyId,
    /// The unit direction from the body to the neighbour.
    pub toward: Vec2,
    /// How near their centres may come.
    pub spacing: f32,
    /// How much farther apart than that they are. Negative if they overlap.
    pub gap: f32,
}

impl Contact {
    pub fn touches(&self) -> bool {
        self.gap < TOUCH * self.spacing
    }

    /// Whether the neighbour touches a body that wants to take this step, from the front or the side.
    pub fn is_in_the_way(&self, step: Vec2) -> bool {
        let stride = step.length();
        self.gap < IN_THE_WAY_GAP * self.spacing + stride
            && self.toward.dot(step) > IN_THE_WAY_COSINE * stride
    }
}
