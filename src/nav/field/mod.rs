//! One goal in one space. Start at `floors.rs` for the whole, and at `floor.rs` for one floor.

mod cursor;
mod floor;
mod floors;
mod ranges;
mod sites;
mod tile_outline;

pub use cursor::Cursor;
pub use floor::{FieldFloor, Located};
pub use floors::Field;
pub use sites::FieldSite;
