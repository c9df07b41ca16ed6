//! [`Holding`], the private component of each occupant.

use bevy::prelude::*;

use crate::{
    nav::occupancy::{Nanos, Tile, UnitId},
    plugin::components::NavFloor,
};

/// A saved game keeps the reflected fields. They count from the unit's own tile, so they hold wherever it is loaded.
#[derive(Component, Clone, Debug, Default, Reflect)]
#[reflect(Component, Default)]
#[component(clone_behavior = Ignore)]
pub struct Holding {
    /// The axial offset of the step that it is in, or zero, and how long the whole step takes.
    pub offset: IVec2,
    pub length: Nanos,
    /// How much of that step it has taken.
    pub share: f32,
    /// Where a unit that was pushed aside goes back to.
    pub home: Option<(IVec2, NavFloor)>,
    #[reflect(ignore)]
    pub live: Live,
}

/// What each tick reads of an agent, without a look at the board.
#[derive(Clone, Debug, Default)]
pub struct Live {
    /// `None` until it is on the board.
    pub unit: Option<UnitId>,
    /// The ends of its step in the world, and when that began. Without a step, both ends are where it stands.
    pub ends: [Vec2; 2],
    pub start: Nanos,
    /// Whether its transform must be written on this tick.
    pub is_moving: bool,
    /// The translation that the plugin left it with.
    pub translation: Vec3,
    /// The address of the sites that the board was last told of.
    pub sites: usize,
    /// The anchor of the last arrival that the game has heard of.
    pub arrived_at: Option<Tile>,
}

impl Holding {
    /// Goes on to a moment of the board's clock, and gives where it is then.
    #[inline]
    pub fn advance_to(&mut self, now: Nanos) -> Vec2 {
        let [from, to] = self.live.ends;
        let done = now.wrapping_sub(self.live.start);
        self.share =
            if done < self.length { done as i64 as f32 / self.length as i64 as f32 } else { 1.0 };
        if done < self.length { from + (to - from) * self.share } else { to }
    }
}
