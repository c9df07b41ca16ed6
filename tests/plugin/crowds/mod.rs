//! Situations that players watch: passing, arriving, new walls and the look of movement.

mod arriving;
mod moving;
mod passing;
mod random;
mod walls;
pub mod yard;
