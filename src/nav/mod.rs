//! What a game needs from an engine, with no Bevy in it. Agents and queries use nothing else.
//!
//! ```text
//!  obstacles --SpaceEditor--> Space --+--> questions between points: is it free, one path, a slide
//!                                     '--FieldRequest--> Field --> distances, waypoints, ranges
//! ```
//!
//! A [`Space`] is one area as it was built: all its floors, links and costs, and the ground outside automatic
//! bounds. A [`Field`] is one goal in one space. Both are immutable and take points that carry their floor. An
//! agent stays on one floor for many ticks, so it holds that floor's [`SpaceFloor`] and [`FieldFloor`].
//!
//! Which engine serves a space, and what kind of world a floor is, gets decided when it is built. [`PendingWalls`] lie over a floor until the next
//! build has them.

mod choice;
mod editor;
mod engines;
mod field;
mod floor_editor;
pub mod occupancy;
mod pending;
mod request;
mod settings;
mod space;
mod tag;

pub use editor::SpaceEditor;
pub use field::{Cursor, Field, FieldFloor, FieldSite, Located};
pub use floor_editor::{FloorEditor, FloorInput};
pub use pending::PendingWalls;
pub use request::{FieldRequest, WantedSite};
pub use settings::FloorSettings;
pub use space::{Entrance, Outline, Space, SpaceFloor, TaggedLinks, Terrain, TileCounts};
pub use tag::Tag;
