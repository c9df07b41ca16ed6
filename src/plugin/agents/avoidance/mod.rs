//! Keeps bodies apart, and lets them get past each other.
//!
//! Each tick every body publishes what it wants, and then decides alone from what all published. So
//! the result is the same on any number of threads. In `steer.rs` the wanted step passes these stages:
//!
//! ```text
//!  swerve     aside from bodies that it would meet within its horizon      neighbours.rs
//!  keep lane  where crowds meet in open ground                             lanes.rs
//!  wait       at a narrow place, while an oncoming stream passes           waiting.rs
//!  give way   out of the lane of a body that has the right of way          right_of_way.rs
//!  limit      to half the gap to each neighbour, and along walls           limits.rs
//! ```
//!
//! The limits alone keep bodies from overlapping. The right of way ends most deadlocks: of any two
//! bodies exactly one has it, and one that gives way passes it on to those behind. `escalation.rs` has
//! what a body tries when that fails, `gathering.rs` how crowds arrive, and `spot.rs` how they stay.
//!
//! A body publishes a `Body` (`body.rs`, `publish.rs`) into the tick's `Crowd` (`crowd.rs`), and remembers its
//! `Steering` (`steering.rs`) between ticks. Every number that tunes these rules is in `tuning.rs`.

mod body;
mod contact;
mod crowd;
mod escalation;
mod gathering;
mod grid;
mod kind;
mod lane_pattern;
mod lanes;
mod limits;
mod neighbours;
mod publish;
mod rank;
mod right_of_way;
mod spot;
mod steer;
mod steering;
mod tuning;
mod wait;
mod waiting;

pub use body::{Body, BodyId};
pub use crowd::{Crowd, Occupancy};
pub use escalation::{dearest_ground, tolerated_ground};
pub use gathering::EarlyStop;
pub use steer::steer;
pub use steering::Steering;
pub use tuning::HELD_UP;
