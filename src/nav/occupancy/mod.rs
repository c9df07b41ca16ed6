//! Units that each hold a tile, and get past each other. It has no Bevy in it, and works on both engines.
//!
//! A [`Board`] has all units. They share no clock beat: each takes its next step when it has finished the last.
//!
//! ```text
//!  finish the steps that are due
//!   |
//!  plan      a way for each unit that needs one: a shared field, or a route of its own      planning.rs
//!  look      has it arrived, or come to the crowd round its target?                         resting.rs
//!  round     by rank, each unit picks a tile, and whoever stands there must move first      round.rs
//!  jams      where that fails, a search over the joint moves of a few units                 clearing/
//! ```
//!
//! The round is priority inheritance with backtracking (Okumura and others, 2019). The unit of the highest rank is
//! never pushed, so it either gets nearer or starts a jam search, and rank grows with the age of an order.
//!
//! | word | meaning |
//! | --- | --- |
//! | to hold | A unit holds the tiles that it stands on or steps to. It is *leaving* those that it steps from. |
//! | home | The tile on which a unit rests, and to which it goes back after it was pushed. No two share one. |
//! | traveller | A unit that has yet to arrive. |
//! | firm | Said of a unit that another may not push: an enemy, say, or one that is paused. |
//! | anchor | The tile of a site as the game placed it. Units with one anchor are one *crowd*. |

mod board;
mod choices;
mod claims;
mod clearing;
mod escape;
mod graph;
mod jam;
mod placing;
mod planning;
mod preview;
mod resting;
mod round;
mod search;
mod steps;
mod tick;
mod tile;
mod unit;
mod way;

pub use board::Board;
pub use graph::{GraphId, TileGraph};
pub use tick::TickInput;
pub use tile::Tile;
pub use unit::{Manner, Nanos, Order, SharedField, Step, Unit, UnitId, UnitStatus};
