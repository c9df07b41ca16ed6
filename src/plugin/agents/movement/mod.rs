//! Moves agents along their ways.
//!
//! `fast_step.rs` and `long_step.rs` move the agents that need no decision on this tick. In a full step, `follow.rs`
//! and `pace.rs` choose the step, `make_move.rs` carries it out, and `arrival.rs` ends the way.

mod arrival;
mod corners;
mod facing;
mod fast_step;
mod follow;
mod frame;
mod halt;
mod long_step;
mod make_move;
mod pace;

pub use arrival::arrive;
pub use corners::KnownCorners;
pub use facing::turn_to_face;
pub use fast_step::{NeedFullStep, fast_step};
pub use follow::{merge_onto_road, wanted_step};
pub use frame::{Carriers, Frame, find_carriers};
pub use halt::choose_halt;
pub use long_step::{LongSteps, ticks_for_step};
pub use make_move::make_move;
