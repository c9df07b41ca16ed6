//! How a board clears its jams.
//!
//! ```text
//!  window.rs   cuts out the tiles round the leader, and the units on them, for the solver
//!  playing.rs  the members stand still while that runs, and then make its moves
//! ```
//!
//! A window that has no solution is widened, up to a limit.

mod playing;
mod window;
