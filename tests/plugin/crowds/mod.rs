//! Situations that players watch: passing, arriving, new walls and the look of movement.

mod arriving;
mod ground;
mod moving;
mod passing;
mod progress;
mod random;
mod ranges;
mod walls;
pub mod yard;
