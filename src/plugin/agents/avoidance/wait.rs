//! x

use bevy::prelude::*;

use super::tuning::WAIT_SECONDS;

#[derive(Clone, Copy, Debug, Default)]
pub struct Wait {
    /// Until the body goes on, unless more of the stream comes.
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

    pub fn after(self, seconds: f32) -> Self {
        Self { seconds: (self.seconds - seconds).max(0.0), ..self }
    }
}
