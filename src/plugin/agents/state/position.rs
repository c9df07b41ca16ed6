//! Finds out at the start of a tick where an agent is, and who has moved it there: its own step, a ship, or the game.

use bevy::prelude::*;

use super::{agent::Agent, motion::Shift};

/// A move by the game is taken as a push, and never as a leap over a wall, up to this many jump distances.
const SURE_PUSH: f32 = 2.0;

impl Agent<'_> {
    /// Notes where the tick finds the agent, and how it got there. `carried_to` is where it would be
    /// if only a moving parent had moved it since the last tick.
    pub fn read_position(&mut self, position: Vec2, carried_to: Option<Vec2>) {
        let left_at = self.leg.position();
        let jump = self.jump_distance();
        let took_fast_steps = self.leg.left != 0.0;
        let is_moved = position != left_at;
        let has_controller = self.has_controller();
        let motion = &mut *self.motion;
        let was_moved_by_the_game = motion.was_moved_by_the_game;
        let moved = if is_moved { position.distance(left_at) } else { 0.0 };
        // `left_at` is NaN on the agent's first tick and after a link, which counts as a jump.
        motion.shift = match moved {
            _ if moved > jump.max(self.settings.speed) => Shift::Teleported,
            _ if moved > jump || left_at.is_nan() => Shift::Jumped,
            _ if is_moved || motion.step.is_deflected || motion.is_way_unchecked => Shift::Pushed,
            _ => Shift::None,
        };
        let stood_at = motion.start.as_vec2();
        if took_fast_steps {
            motion.start = left_at.into();
        }
        motion.before = motion.start.as_vec2();
        // Otherwise `motion.at` is kept, since it is more precise than the transform.
        if is_moved || took_fast_steps || has_controller {
            motion.at = position.into();
        }
        motion.start = motion.at;

        // `origin` is where the agent would be now if neither the game nor a controller had moved it.
        let origin = carried_to.filter(|_| motion.is_carried).unwrap_or(left_at);
        motion.is_carried = carried_to.is_some();
        motion.carried_by = Some(origin - left_at).filter(|it| it.is_finite()).unwrap_or_default();
        // The points that the agent means to step to are on the same deck, and move with it.
        let spots = motion.post.iter_mut().chain(&mut motion.halt).chain(&mut self.plan.detour);
        spots.for_each(|spot| *spot += motion.carried_by);
        // The first part is the game's or the controller's move, and the second the plugin's own last step.
        motion.own_move = (position - origin) + (left_at - stood_at);
        if !motion.own_move.is_finite() {
            motion.own_move = Vec2::ZERO;
        }
        motion.was_moved_by_the_game =
            origin.is_finite() && position != origin && motion.shift < Shift::Teleported;
        if motion.was_moved_by_the_game && !has_controller && !self.settings.paused {
            self.keep_push_out_of_walls(origin, was_moved_by_the_game);
        }
        self.motion.before += self.walls_carried_by();
    }

    /// Slides a knock-back from `origin` along the walls. A single long move that ends on free ground is a leap over
    /// the wall, and is left as it is.
    fn keep_push_out_of_walls(&mut self, origin: Vec2, is_repeated: bool) {
        let at = self.at();
        let space = self.space;
        let is_allowed = self.pending.is_none_or(|walls| walls.allow(origin.into(), at.into()));
        if is_allowed && (origin.distance(at) < self.room() || space.sees(origin, at)) {
            return;
        }
        let is_short = origin.distance(at) <= SURE_PUSH * self.jump_distance();
        let is_push = is_short || is_repeated || space.check(at).is_err();
        if is_push && space.check(origin).is_ok() {
            self.motion.at = origin.into();
            self.motion.at = self.slide(origin.into(), at.into());
            self.motion.start = self.motion.at;
        }
    }
}
