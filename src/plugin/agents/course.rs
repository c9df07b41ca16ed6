use bevy::prelude::*;

use crate::plugin::sync::Tick;
use crate::plugin::{
    NavPlane,
    build::{ChangeTicks, Slot},
};

/// The straight leg that an agent is on. Kept small: every tick reads it for every agent.
#[derive(Component, Debug)]
pub struct Course {
    pub slot: Slot,
    /// When its way was last found to be the best.
    pub planned: Tick,
    /// Where the leg ends.
    pub anchor: Vec2,
    pub heading: Vec2,
    /// How far from the anchor it is. Counting this down, rather than adding up steps, keeps
    /// rounding from carrying an agent off its line and into the wall beside it.
    pub left: f64,
    pub speed: f32,
    /// Which of a crowd's turns to replan is this agent's.
    pub turn: u16,
    pub plane: NavPlane,
    pub gait: Gait,
    /// Whether it takes its next anchors from the map, without telling its journey.
    pub follows_map: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gait {
    /// It walks its leg until something changes.
    Cruising,
    /// It stands on its anchor until something changes.
    Standing,
    /// Its journey decides on the next tick.
    Thinking,
}

impl Default for Course {
    fn default() -> Self {
        Self {
            slot: Slot::NONE,
            planned: Tick::NEVER,
            anchor: Vec2::NAN,
            heading: Vec2::ZERO,
            left: 0.0,
            speed: 0.0,
            turn: 0,
            plane: NavPlane::Xy,
            gait: Gait::Thinking,
            follows_map: false,
        }
    }
}

impl Course {
    /// Where the plugin left the agent.
    #[inline]
    pub fn position(&self) -> Vec2 {
        self.anchor - self.heading * self.left as f32
    }

    /// The map's waypoint, if the journey's may be out of date.
    pub fn map_waypoint(&self) -> Option<Vec2> {
        self.follows_map.then_some(self.anchor)
    }

    #[inline]
    pub fn has_turn(&self, ticks: ChangeTicks, now: Tick) -> bool {
        self.turn.wrapping_add(now.0 as u16) & ticks.stagger == 0
    }

    /// Whether the plan is current, or still clear of walls while others take their turn.
    #[inline]
    pub fn stands_by_plan(&self, ticks: ChangeTicks, now: Tick) -> bool {
        self.planned >= ticks.changed
            || self.planned >= ticks.walls_changed && !self.has_turn(ticks, now)
    }

    pub fn stand_at(&mut self, position: Vec2, gait: Gait) {
        (self.anchor, self.heading, self.left, self.gait) = (position, Vec2::ZERO, 0.0, gait);
    }
}
