//! Decides when an agent keeps its way, and gets it a new one when it must. Start reading at `replan.rs`.

mod detour;
mod escape;
mod rejoin;
mod replan;
mod search;
mod sides;
mod ways;

pub use escape::leave_walls;
pub use replan::keep_plan_current;
pub use search::{DetourOrder, PathOrder, Searches, search_detours, search_paths};
pub use sides::seek_free_side;
