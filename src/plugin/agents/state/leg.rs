//! [`Leg`], the one small component that moves an agent straight on between its full steps.

use bevy::prelude::*;

use crate::{
    Floor,
    plugin::{
        build::{ChangeTicks, Slot},
        components::NavPlane,
        sync::Tick,
    },
};

/// The straight leg that an agent is on. Kept small: every tick reads it for every agent.
#[derive(Component, Debug)]
#[component(clone_behavior = Ignore)]
pub struct Leg {
    /// The agent's destination.
    pub slot: Slot,
    /// When the agent's way was last found to be the best.
    pub planned: Tick,
    pub end: Vec2,
    pub heading: Vec2,
    /// How far from the end the agent is. Counting this down, rather than adding up steps, keeps
    /// rounding from carrying it off its line and into the wall beside it.
    pub left: f64,
    pub speed: f32,
    /// Which of a crowd's turns is this agent's. See [`Leg::own_tick`].
    turn: u16,
    pub floor: Floor,
    pub plane: NavPlane,
    pub next_tick: NextTick,
    /// Whether the fast step takes further legs from the field, without telling the plan.
    pub follows_field: bool,
}

/// What the fast step does with an agent for as long as nothing changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NextTick {
    Walk {
        /// Whether it follows a field to an exact site, with nothing to tell the game. If a new field
        /// keeps its corner, the full step would then change nothing.
        is_routine: bool,
    },
    Stand,
    /// A body of a large crowd goes on along its leg for this many more ticks.
    LongStep(u8),
    FullStep,
}

impl Default for Leg {
    fn default() -> Self {
        Self {
            slot: Slot::NONE,
            planned: Tick::NEVER,
            end: Vec2::NAN,
            heading: Vec2::ZERO,
            left: 0.0,
            speed: 0.0,
            turn: 0,
            floor: Floor::GROUND,
            plane: NavPlane::Xy,
            next_tick: NextTick::FullStep,
            follows_field: false,
        }
    }
}

impl Leg {
    /// Where the plugin left the agent. NaN before its first tick.
    #[inline]
    pub fn position(&self) -> Vec2 {
        self.end - self.heading * self.left as f32
    }

    /// The waypoint that the fast step has taken from the field, if it takes any. It is then newer than the plan's.
    pub fn field_waypoint(&self) -> Option<Vec2> {
        self.follows_field.then_some(self.end)
    }

    /// Starts the agent's own count of ticks at `first`.
    pub fn start_counting(&mut self, first: u16, now: Tick) {
        self.turn = first.wrapping_sub(now.0 as u16);
    }

    /// A count that rises by one on each tick. It does not depend on how long the app ran before the
    /// agent came, which differs between the players of a lockstep game.
    #[inline]
    pub fn own_tick(&self, now: Tick) -> u16 {
        self.turn.wrapping_add(now.0 as u16)
    }

    /// True on one tick in every `mask + 1`, which must be a power of two.
    #[inline]
    pub fn has_turn(&self, mask: u16, now: Tick) -> bool {
        self.own_tick(now) & mask == 0
    }

    /// Whether the agent may walk on without a look at its plan. That is so if nothing has changed, or if only the
    /// sites have and it is not yet this agent's turn.
    #[inline]
    pub fn stands_by_plan(&self, ticks: ChangeTicks, now: Tick) -> bool {
        self.planned >= ticks.changed
            || self.planned >= ticks.walls_changed && !self.has_turn(ticks.stagger, now)
    }

    pub fn stand_at(&mut self, position: Vec2, next_tick: NextTick) {
        self.end = position;
        self.heading = Vec2::ZERO;
        self.left = 0.0;
        self.next_tick = next_tick;
    }
}

/// A hash of a point that is the same on every run.
pub fn scatter(position: Vec2) -> u16 {
    let bits = u64::from(position.x.to_bits()) << 32 | u64::from(position.y.to_bits());
    let mix = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mix(mix(bits)) >> 48) as u16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_agents_turns_do_not_depend_on_when_it_came() {
        // The second start makes the 16-bit count wrap round.
        for start in [1, 65_530, 1 << 40] {
            let mut leg = Leg::default();
            leg.start_counting(5, Tick(start));
            let turns: Vec<u64> =
                (0..20).filter(|age| leg.has_turn(7, Tick(start + age))).collect();
            assert_eq!(turns, [3, 11, 19]);
        }
    }
}
