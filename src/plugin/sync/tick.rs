//! The plugin's own count of time, which does not depend on the frame rate.

use bevy::prelude::*;

/// How often the plugin's schedule has run. The first tick is 1, so [`Tick::NEVER`] comes before every tick.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tick(pub u64);

impl Tick {
    pub const NEVER: Self = Self(0);

    pub fn after(self, ticks: u32) -> Self {
        Self(self.0 + u64::from(ticks))
    }

    /// How many ticks have passed since an earlier one.
    pub fn since(self, earlier: Self) -> u32 {
        u32::try_from(self.0 - earlier.0).unwrap_or(u32::MAX)
    }
}
