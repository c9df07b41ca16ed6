//! [`EntryRequest`], by which an agent asks for a turn at a link. It asks again on each of its full steps.

use bevy::prelude::*;

use crate::nav::Entrance;

/// An agent that asks to enter a link.
pub struct EntryRequest {
    pub entity: Entity,
    pub entrance: Entrance,
    /// Whether it is near enough to step onto the link.
    pub is_in_reach: bool,
    /// Whether it is among those that wait at the entrance, with no wall between it and the entrance.
    pub is_at_the_queue: bool,
    /// How long it would take to the entrance.
    pub walk_seconds: f32,
    /// Orders those that come on the same tick by what the game gave them, the nearest first.
    pub order: [u32; 9],
}
