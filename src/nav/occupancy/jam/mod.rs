//! Jams: situations that pushing cannot clear, such as two units that must back out of a dead end to change places.
//!
//! The unit that is stuck is a jam's *leader*, and the units round it are its *members*. `solver.rs` searches over where
//! all members stand, until the leader is some way farther on. It knows no board: `clearing` joins the two.

mod record;
pub mod solver;

pub use record::{Jam, JamStage};
