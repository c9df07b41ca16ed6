//! One area as it was built. Start at `floors.rs` for the whole, and at `floor.rs` for one floor.

mod exits;
mod floor;
mod floors;
mod late_mesh;
mod open_ground;
mod outline;
mod outside;
mod staircases;
mod terrain;

pub use floor::{SpaceFloor, TileCounts};
pub use floors::{Entrance, Space, TaggedLinks};
pub(super) use late_mesh::SharedEditor;
pub(super) use open_ground::OpenGround;
pub use outline::Outline;
pub use terrain::Terrain;
