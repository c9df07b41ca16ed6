//! The Bevy plugin: components that describe a world, and a resource that answers questions on it.
//!
//! | to | use |
//! | --- | --- |
//! | block the way | [`NavObstacle`], [`NavTiles`], [`NavLayers`] |
//! | make ground cheap or dear | [`NavZone`], [`NavTiles::set_ground`], [`NavArea::prices`] |
//! | add stairs, teleports and floors | [`NavLink`], [`NavFloor`], [`NavCrossing`] |
//! | set bounds, metric, clearance or plane | [`NavArea`], [`InNavArea`] |
//! | move from tile to tile | [`NavTileArea`] |
//! | use tilemaps, Tiled, LDtk or colliders | `NavTilemap`, `NavTiled`, `NavLdtk`, `NavCollider`, each with its feature |
//! | mark where to go | [`NavGoal`], [`NavSite`] |
//! | move entities | [`NavAgent`], [`NavTarget`], [`NavAvoidance`], [`NavFacing`] |
//! | give each unit a tile of its own | [`NavOccupant`], [`NavReservation`], [`NavTurn`], [`Occupants`] |
//! | see what agents do | [`NavStatus`], [`NavVelocity`], [`AgentPaths`] |
//! | ask for paths and distances | [`Pathfinder`] |
//! | check a build before it is made | [`Trial`] |
//! | react | [`NavArrived`], [`NavPathLost`], [`NavStuck`], [`NavLinkEntered`], [`NavLinkLeft`], [`NavRebuilt`], [`NavRejected`] |
//! | load and save | [`NavLevel`], [`spawn_level`], [`capture_level`] |
//! | order and tune | [`NavSystems`], [`NavSettings`] |
//!
//! A *tick* is one run of the plugin's schedule.

// A tick passes through the folders in this order: `levels` and `integrations` turn files and other crates' data
// into `components`, `sync` reads what has changed, `build` renews what is out of date, `query` publishes the
// results, and `agents` move.
mod agents;
mod build;
mod changed;
mod components;
pub mod diagnostics;
mod integrations;
mod levels;
mod messages;
mod query;
mod reflect;
mod rings;
mod schedule;
mod settings;
mod sync;
mod tags;

use bevy::{
    ecs::schedule::{InternedScheduleLabel, ScheduleLabel},
    prelude::*,
};

pub use agents::{AgentPaths, Occupants};
pub use components::{
    InNavArea, NavAgent, NavArea, NavAvoidance, NavCrossing, NavFacing, NavFloor, NavGoal,
    NavLayers, NavLink, NavLinkMotion, NavMotion, NavObstacle, NavOccupant, NavPlane,
    NavReservation, NavSite, NavStatus, NavTarget, NavTileArea, NavTiles, NavTurn, NavVelocity,
    NavZone,
};
#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
pub use integrations::colliders::NavCollider;
#[cfg(feature = "ldtk")]
pub use integrations::ldtk::NavLdtk;
#[cfg(feature = "tiled")]
pub use integrations::tiled::NavTiled;
#[cfg(feature = "tilemap")]
pub use integrations::tilemap::{NavTile, NavTilemap};
pub use levels::{LevelAsset, NavLevel, capture_level, spawn_level};
pub use messages::{
    NavArrived, NavLinkEntered, NavLinkLeft, NavPathLost, NavRebuilt, NavRejected, NavStuck,
    Rejection,
};
pub use query::{AreaState, FloorView, GoalState, Pathfinder, Trial};
pub use schedule::NavSystems;
pub use settings::{NavSettings, RebuildMode};

/// What the crate prelude takes from the plugin.
pub(crate) mod prelude {
    #[cfg(any(feature = "avian2d", feature = "rapier2d"))]
    pub use super::NavCollider;
    #[cfg(feature = "ldtk")]
    pub use super::NavLdtk;
    #[cfg(feature = "tiled")]
    pub use super::NavTiled;
    pub use super::{
        AgentPaths, InNavArea, L1PathPlugin, NavAgent, NavArea, NavArrived, NavAvoidance,
        NavCrossing, NavFacing, NavFloor, NavGoal, NavLayers, NavLevel, NavLink, NavLinkEntered,
        NavLinkLeft, NavLinkMotion, NavMotion, NavObstacle, NavOccupant, NavPathLost, NavPlane,
        NavRebuilt, NavRejected, NavReservation, NavSettings, NavSite, NavStatus, NavStuck,
        NavSystems, NavTarget, NavTileArea, NavTiles, NavTurn, NavVelocity, NavZone, Occupants,
        Pathfinder, RebuildMode,
    };
    #[cfg(feature = "tilemap")]
    pub use super::{NavTile, NavTilemap};
}

/// Keeps shortest path maps in step with the world, and walks agents along them.
///
/// It needs no more than `MinimalPlugins`. By default it runs in `PostUpdate` before transforms
/// propagate, so it sees all that `Update` did, and agents are drawn where they have just moved.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::prelude::*;
///
/// App::new().add_plugins((
///     MinimalPlugins,
///     L1PathPlugin::new(FixedUpdate).with_rebuilds(RebuildMode::BLOCKING),
/// ));
/// ```
#[derive(Clone, Debug)]
pub struct L1PathPlugin {
    schedule: InternedScheduleLabel,
    rebuilds: Option<RebuildMode>,
}

impl L1PathPlugin {
    /// The plugin with its systems in `schedule`.
    pub fn new(schedule: impl ScheduleLabel) -> Self {
        Self { schedule: schedule.intern(), rebuilds: None }
    }

    /// The plugin with this [`NavSettings::rebuilds`].
    #[must_use]
    pub fn with_rebuilds(mut self, mode: RebuildMode) -> Self {
        self.rebuilds = Some(mode);
        self
    }
}

impl Default for L1PathPlugin {
    fn default() -> Self {
        Self::new(PostUpdate)
    }
}

impl Plugin for L1PathPlugin {
    fn build(&self, app: &mut App) {
        let schedule = self.schedule;
        app.init_resource::<Time>().init_resource::<NavSettings>();
        if let Some(mode) = self.rebuilds {
            app.world_mut().resource_mut::<NavSettings>().rebuilds = mode;
        }
        schedule::configure(app, schedule);
        reflect::register(app);
        messages::register(app);
        diagnostics::register(app);
        sync::register(app, schedule);
        build::register(app, schedule);
        query::register(app, schedule);
        agents::register(app, schedule);
        levels::register(app, schedule);
        integrations::register(app, schedule);
    }

    /// Picks up what plugins added after this one have brought.
    fn finish(&self, app: &mut App) {
        levels::register_asset(app);
        sync::watch_disabling(app.world_mut());
    }
}
