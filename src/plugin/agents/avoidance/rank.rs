//! [`Rank`], which decides which of two bodies has the right of way.

use super::tuning::{MOST_PASSES, RANK_FADE_FACTOR};

/// Compared field by field, and the greater has the right of way: first the game's priority, then what the body is
/// doing, then who has less far to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    pub priority: i16,
    /// One of the four levels below, or a higher one that a held-up body has claimed.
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
        // The bits of a float that is not negative sort as the float does, so inverting them puts the nearest first.
        Self { priority, level, nearness: !distance.abs().to_bits(), passes: MOST_PASSES }
    }

    /// The level that a body must claim to outrank this one, unless none would.
    pub fn level_above(self) -> Option<u16> {
        (self.level < u16::MAX - 1).then(|| self.level.max(Self::WALKING) + 1)
    }

    /// The rank that a body lends to one that gives way to it, as if that one were `by` farther behind. So a lent rank
    /// never outranks its source, and fades along a chain.
    pub fn passed_on(self, by: f32) -> Option<Self> {
        let distance = f32::from_bits(!self.nearness) * RANK_FADE_FACTOR + by;
        Some(Self {
            passes: self.passes.checked_sub(1)?,
            ..Self::new(self.priority, self.level, distance)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn priority_counts_before_level_and_level_before_distance() {
        assert!(Rank::new(1, Rank::RESTING, 90.0) > Rank::new(0, Rank::WALKING, 1.0));
        assert!(Rank::new(0, Rank::WALKING, 90.0) > Rank::new(0, Rank::WAITING, 1.0));
        assert!(Rank::new(0, Rank::WALKING, 1.0) > Rank::new(0, Rank::WALKING, 1.5));
    }

    #[test]
    fn a_lent_rank_falls_with_each_body_and_ends_after_the_longest_chain() {
        // At this distance, adding 0.05 changes no `f32`.
        let first = Rank::new(0, Rank::WALKING, 1e7);
        let chain: Vec<Rank> =
            std::iter::successors(Some(first), |rank| rank.passed_on(0.05)).collect();
        assert_eq!(chain.len(), usize::from(MOST_PASSES) + 1);
        assert!(chain.windows(2).all(|pair| pair[1].nearness < pair[0].nearness));
    }
}
