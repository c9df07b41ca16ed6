//! What the [`Pathfinder`](super::Pathfinder) knows of one goal: a public face for its `Field`.

use std::{sync::Arc, time::Duration};

use bevy::prelude::*;

use crate::{Floor, LinkedMap, NavError, ShortestPathMap, SiteId, nav::Field};

/// A goal's map as last built. A clone is cheap, and can go to another thread.
#[derive(Clone, Debug)]
pub struct GoalState {
    pub(in crate::plugin) entity: Entity,
    pub(in crate::plugin) area: Option<Entity>,
    pub(in crate::plugin) field: Result<Arc<Field>, NavError>,
    pub(in crate::plugin) building: bool,
}

impl GoalState {
    pub(in crate::plugin) fn unbuilt(entity: Entity) -> Self {
        Self { entity, area: None, field: Err(NavError::NotBuilt), building: true }
    }

    /// The [`NavGoal`](crate::plugin::NavGoal).
    pub fn entity(&self) -> Entity {
        self.entity
    }

    /// The [`AreaState::entity`](super::AreaState::entity) of the area that the map is for.
    pub fn area(&self) -> Option<Entity> {
        self.area
    }

    /// The map in use, which offers batch queries, cells and Voronoi regions. Unlike the
    /// [`Pathfinder`](super::Pathfinder), it ends at the area's bounds even if those are automatic.
    /// In a world with links it is the [ground floor's part](LinkedMap::floor) of the whole.
    ///
    /// On the [tile engine](crate::NavEngine::Tiles) the first call after each rebuild builds the mesh, which can take
    /// long, and fails with [`NavError::NoMesh`] if the mesh cannot follow the area's rules or cost layers.
    ///
    /// # Errors
    /// With the reason why the goal has no map.
    pub fn map(&self) -> Result<&ShortestPathMap, NavError> {
        self.linked_map()?.floor(Floor::GROUND)
    }

    /// The map in use, over all floors and links.
    ///
    /// On the [tile engine](crate::NavEngine::Tiles) the first call after each rebuild builds the mesh, which can take
    /// long, and fails with [`NavError::NoMesh`] if the mesh cannot follow the area's rules or cost layers.
    ///
    /// # Errors
    /// With the reason why the goal has no map.
    pub fn linked_map(&self) -> Result<&LinkedMap, NavError> {
        self.field()?.mesh()
    }

    /// The entity that one of the whole map's sites stands for, such as the one that a path ends at.
    pub fn site_entity(&self, site: SiteId) -> Option<Entity> {
        self.field().ok()?.sites.get(site.index())?.wanted.tag.map(Into::into)
    }

    /// The entities that the map's sites stand for, in their order.
    pub fn site_entities(&self) -> impl Iterator<Item = Entity> {
        self.field
            .iter()
            .flat_map(|field| &field.sites)
            .filter_map(|site| site.wanted.tag.map(Into::into))
    }

    /// Whether a change of its sites has yet to reach the map.
    pub fn is_building(&self) -> bool {
        self.building
    }

    /// How long the map in use took to build.
    pub fn build_time(&self) -> Option<Duration> {
        Some(self.field().ok()?.build_time)
    }

    /// How long it took to expand, once it has been.
    pub fn expansion_time(&self) -> Option<Duration> {
        self.field().ok()?.expansion_time
    }

    pub(crate) fn field(&self) -> Result<&Field, NavError> {
        self.field.as_deref().map_err(|&cause| cause)
    }
}
