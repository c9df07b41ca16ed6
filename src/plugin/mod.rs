//! The Bevy plugin: components that describe a world, and a resource that answers questions on it.
//!
//! | to | use |
//! | --- | --- |
//! | block the way | [`NavObstacle`], [`NavTiles`], [`NavLayers`] |
//! | set bounds, metric, clearance or plane | [`NavArea`], [`InNavArea`] |
//! | mark where to go | [`NavGoal`], [`NavSite`] |
//! | move entities | [`NavAgent`], [`NavTarget`], [`NavAvoidance`] |
//! | see what agents do | [`NavStatus`], [`NavVelocity`], [`AgentPaths`] |
//! | ask for paths and distances | [`Pathfinder`] |
//! | react | [`NavArrived`], [`NavPathLost`], [`NavRebuilt`], [`NavRejected`] |
//! | load and save | [`NavLevel`], [`spawn_level`], [`capture_level`] |
//! | order and tune | [`NavSystems`], [`NavSettings`] |
//!
//! A *tick* is one run of the plugin's schedule.

mod agents;
#[cfg(feature = "avian2d")]
mod avian;
mod build;
mod components;
pub mod diagnostics;
mod levels;
mod messages;
mod query;
mod reflect;
mod settings;
mod world;

use bevy::{
    ecs::schedule::{InternedScheduleLabel, ScheduleLabel},
    prelude::*,
};

pub use agents::AgentPaths;
#[cfg(feature = "avian2d")]
pub use avian::NavCollider;
pub use components::{
    InNavArea, NavAgent, NavArea, NavAvoidance, NavGoal, NavLayers, NavMotion, NavObstacle,
    NavPlane, NavSite, NavStatus, NavTarget, NavTiles, NavVelocity,
};
pub use levels::{LevelAsset, NavLevel, capture_level, spawn_level};
pub use messages::{NavArrived, NavPathLost, NavRebuilt, NavRejected, Rejection};
pub use query::{AreaState, GoalState, Pathfinder};
pub use settings::{NavSettings, RebuildMode};

/// What the crate prelude takes from the plugin.
pub(crate) mod prelude {
    #[cfg(feature = "avian2d")]
    pub use super::NavCollider;
    pub use super::{
        AgentPaths, InNavArea, L1PathPlugin, NavAgent, NavArea, NavArrived, NavAvoidance, NavGoal,
        NavLayers, NavLevel, NavMotion, NavObstacle, NavPathLost, NavPlane, NavRebuilt,
        NavRejected, NavSettings, NavSite, NavStatus, NavSystems, NavTarget, NavTiles, NavVelocity,
        Pathfinder, RebuildMode,
    };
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

/// The plugin's steps, which run in this order in its schedule.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NavSystems {
    /// Spawns levels, and reads what changed among obstacles, areas, goals and targets.
    Sync,
    /// Starts rebuilds, and hands finished ones to the [`Pathfinder`].
    Build,
    /// Moves agents, and sets their [`NavStatus`] and [`NavVelocity`].
    Move,
}

/// The parts of [`NavSystems::Sync`].
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum SyncStep {
    /// Turns levels and colliders into components.
    Import,
    /// Reads obstacles, areas and goals.
    Read,
    /// Matches agents with destinations.
    Bind,
}

impl Plugin for L1PathPlugin {
    fn build(&self, app: &mut App) {
        let schedule = self.schedule;
        app.init_resource::<Time>().init_resource::<NavSettings>().init_resource::<Pathfinder>();
        if let Some(mode) = self.rebuilds {
            app.world_mut().resource_mut::<NavSettings>().rebuilds = mode;
        }
        let steps = (NavSystems::Sync, NavSystems::Build, NavSystems::Move);
        let sync_steps = (SyncStep::Import, SyncStep::Read, SyncStep::Bind);
        app.configure_sets(schedule, steps.chain().before(TransformSystems::Propagate))
            .configure_sets(schedule, sync_steps.chain().in_set(NavSystems::Sync));

        reflect::register(app);
        messages::register(app);
        diagnostics::register(app);
        world::register(app, schedule);
        build::register(app, schedule);
        agents::register(app, schedule);
        levels::register(app, schedule);
        #[cfg(feature = "avian2d")]
        avian::register(app, schedule);
    }

    /// Picks up what plugins added after this one have brought.
    fn finish(&self, app: &mut App) {
        levels::register_asset(app);
        world::watch_disabling(app.world_mut());
    }
}
