//! [`Wait`], the state of a body that lets an oncoming stream pass. `waiting.rs` has the rules that start and renew
//! it.

use bevy::prelude::*;

use super::tuning::WAIT_SECONDS;

#[derive(Clone, Copy, Debug, Default)]
pub struct Wait {
    /// The time until the body goes on, unless more of the stream comes.
    pub(super) seconds: f32,
    /// The direction that the stream goes in.
    pub(super) stream: Vec2,
}

impl Wait {
    pub const NONE: Self = Self { seconds: 0.0, stream: Vec2::ZERO };

    pub fn for_stream(stream: Vec2) -> Self {
        Self { seconds: WAIT_SECONDS, stream }
    }

    pub fn is_on(self) -> bool {
        self.seconds > 0.0
    }

    /// The same wait, `seconds` later.
    pub fn after(self, seconds: f32) -> Self {
        Self { seconds: (self.seconds - seconds).max(0.0), ..self }
    }
}
