//! The components that a game spawns, and a few private ones that the plugin adds. They hold data only: `sync` and
//! `agents` read them.

mod agent;
mod area;
mod avoidance;
mod goal;
mod imported;
mod link;
mod obstacle;
mod occupant;
mod primitives;
mod tile_area;
mod tiles;
mod zone;

use bevy::prelude::*;

pub use agent::{NavAgent, NavFacing, NavMotion, NavStatus, NavTarget, NavVelocity};
pub(super) use area::AreaOrder;
pub use area::{InNavArea, NavArea, NavLayers, NavPlane};
pub use avoidance::NavAvoidance;
pub use goal::{NavGoal, NavSite};
pub(super) use imported::{ImportedShapes, ImportedTiles};
pub use link::{NavCrossing, NavFloor, NavLink, NavLinkMotion};
pub use obstacle::NavObstacle;
pub use occupant::{NavOccupant, NavReservation, NavTurn};
#[cfg(any(feature = "avian2d", feature = "rapier2d", feature = "tiled"))]
pub(super) use primitives::rounded;
pub use tile_area::NavTileArea;
pub use tiles::NavTiles;
pub use zone::NavZone;

/// Marks obstacles, links, areas, goals, sites and their ancestors: the entities whose moves matter.
/// Scenes and clones leave it out, and it comes back with the components that require it.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(super) struct Tracked;
