//! x

use super::tuning::{MOST_PASSES, RANK_FADE_FACTOR};

/// Compared field by field: the greater has the right of way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    pub priority: i16,
    level: u16,
    /// Falls as the distance still to go rises.
    nearness: u32,
    /// How many more times it can be passed on.
    passes: u8,
}

impl Rank {
    pub const RESTING: u16 = 0;
    /// Letting an oncoming stream through a narrow place.
    pub const WAITING: u16 = 1;
    /// On its way back to where it had arrived.
    pub const RETURNING: u16 = 2;
    pub const WALKING: u16 = 3;
    pub const FIXED: Self =
        Self { priority: i16::MAX, level: u16::MAX, nearness: !0, passes: MOST_PASSES };

    pub fn new(priority: i16, level: u16, distance: f32) -> Self {
        Self { priority, level, nearness: !distance.abs().to_bits(), passes: MOST_PASSES }
    }

    /// The level that a body must claim to outrank this one, unless none would.
    pub fn level_above(self) -> Option<u16> {
        (self.level < u16::MAX - 1).then(|| self.level.max(Self::WALKING) + 1)
    }

    /// The rank that a body passes on to one that gives way to it: as if that were a little behind.
    /// So it never outranks its source, and fades along a chain.
    pub fn passed_on(self, by: f32) -> Option<Self> {
        let distance = f32::from_bits(!self.nearness) * RANK_FADE_FACTOR + by;
        Some(Self {
            passes: self.passes.checked_sub(1)?,
            ..Self::new(self.priority, self.level, distance)
        })
    }
}
