//! The resources that every part of a crossing reads.

use bevy::{ecs::system::SystemParam, prelude::*};

use crate::plugin::{
    agents::{
        avoidance::Crowd,
        movement::{Carriers, Frame},
        state::StepperReadOnlyItem,
    },
    build::{Area, Areas, Destinations},
    sync::Links,
};

#[derive(SystemParam)]
pub struct CrossingResources<'w> {
    pub(super) time: Res<'w, Time>,
    pub(super) areas: Res<'w, Areas>,
    pub(super) destinations: Res<'w, Destinations>,
    pub(super) links: Res<'w, Links>,
    pub(super) carriers: Res<'w, Carriers>,
    pub(super) crowd: Res<'w, Crowd>,
}

impl StepperReadOnlyItem<'_, '_> {
    /// The agent's area, and the frame that turns its translation into a position.
    pub(super) fn place<'a>(
        &self,
        resources: &'a CrossingResources,
    ) -> Option<(&'a Area, Frame<'a>)> {
        let area = resources.areas.get(resources.destinations.get(self.leg.slot)?.key.area)?;
        Some((area, resources.carriers.frame(self.parent, area.settings.plane)))
    }
}
