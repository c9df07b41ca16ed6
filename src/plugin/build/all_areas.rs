//! The resource that holds every [`Area`], and what all their rebuilds have in common.

use std::{any::Any, sync::Arc, time::Duration};

use bevy::prelude::*;

use super::Area;
use crate::plugin::{diagnostics, sync::AreaId};

#[derive(Resource)]
pub struct Areas {
    /// The default area first. Never empty after the first tick.
    pub list: Vec<Area>,
    /// Whether an area came or went, or changed its plane or its tile moves, on this tick.
    pub rearranged: bool,
    /// Whether a level or a tile map is loading, as each import tells anew on every tick. No rebuild starts
    /// meanwhile, since a space without that level would lead agents through its walls.
    pub held_back: bool,
    /// The spaces and fields that were just replaced. They are large, so they are freed off the main thread.
    pub retired: Vec<Arc<dyn Any + Send + Sync>>,
    /// Times the builds. A test puts in a clock that panics.
    pub(super) clock: fn() -> Duration,
}

impl Default for Areas {
    fn default() -> Self {
        Self {
            list: Vec::new(),
            rearranged: false,
            held_back: false,
            retired: Vec::new(),
            clock: diagnostics::clock,
        }
    }
}

impl Areas {
    pub fn get(&self, id: AreaId) -> Option<&Area> {
        self.list.iter().find(|area| area.id == id)
    }

    /// The area that an `InNavArea` names, or the default one.
    pub fn resolve(&self, named: Option<Entity>) -> AreaId {
        named.or_else(|| self.list.first()?.id)
    }
}
