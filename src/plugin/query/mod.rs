//! Finished builds, and the questions that they answer.

mod area_state;
mod beyond;
mod chart;
mod goal_state;
mod pathfinder;
mod placed;
mod request;
mod terrain;

pub use area_state::AreaState;
pub(super) use chart::{Chart, ChartedSite, scatter};
pub use goal_state::GoalState;
pub use pathfinder::Pathfinder;
pub(super) use placed::Placed;
pub(super) use request::{Request, WantedSite};
pub(super) use terrain::{Blueprint, Terrain, same};
