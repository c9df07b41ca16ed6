//! Guesses from an area's past swaps whether another edit is about to come.
//!
//! A player who lays a wall brick by brick causes a series of swaps, and each throws away the expansions of all
//! fields. During such a series, expansions therefore wait twice as long as the longest pause so far: after swaps on
//! the ticks 100, 130 and 140 they wait until tick 200.

use crate::plugin::sync::Tick;

/// Swaps fewer than this many ticks apart count as a series.
const SERIES_TICKS: u32 = 120;

#[derive(Clone, Copy)]
pub struct LastSwap {
    tick: Tick,
    /// For how many ticks after the swap another edit is expected.
    wait: u32,
}

impl LastSwap {
    /// A swap on this tick, which follows `earlier` if there was any.
    pub fn new(now: Tick, earlier: Option<Self>) -> Self {
        let wait = match earlier {
            Some(Self { tick, wait }) if now < tick.after(SERIES_TICKS.max(wait)) => {
                wait.max(2 * now.since(tick).min(SERIES_TICKS))
            }
            _ => 0,
        };
        Self { tick: now, wait }
    }

    pub fn expects_an_edit(self, now: Tick) -> bool {
        now < self.tick.after(self.wait)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_series_waits_twice_its_longest_pause_and_a_long_pause_ends_it() {
        let wait_after = |ticks: &[u64]| {
            let swap = |earlier, &tick| Some(LastSwap::new(Tick(tick), earlier));
            ticks.iter().fold(None, swap).unwrap().wait
        };
        assert_eq!(wait_after(&[100]), 0);
        assert_eq!(wait_after(&[100, 130, 140]), 60);
        assert_eq!(wait_after(&[100, 130, 250]), 0);
        // A pause within the wait still belongs to the series, but counts as at most 120 ticks.
        assert_eq!(wait_after(&[100, 200, 390]), 240);
    }
}
