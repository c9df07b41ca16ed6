//! Units that hold tiles, on a board without Bevy.

mod puzzles;
mod random;
mod solving;
mod yard;
