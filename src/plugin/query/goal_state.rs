use std::{sync::Arc, time::Duration};

use bevy::prelude::*;

use crate::{
    Bounds, Floor, LinkedMap, NavError, NavPolygon, ShortestPathMap, SiteId,
    plugin::build::{AreaBuilder, GoalMaps},
};

/// A goal's map as last built. A clone is cheap, and can go to another thread.
#[derive(Clone, Debug)]
pub struct GoalState {
    pub(in crate::plugin) entity: Entity,
    pub(in crate::plugin) area: Option<Entity>,
    pub(in crate::plugin) goal_map: Result<Arc<GoalMaps>, NavError>,
    pub(in crate::plugin) building: bool,
}

impl GoalState {
    pub(in crate::plugin) fn unbuilt(entity: Entity) -> Self {
        Self { entity, area: None, goal_map: Err(NavError::NotBuilt), building: true }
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
    /// # Errors
    /// With the reason why the goal has no map.
    pub fn map(&self) -> Result<&ShortestPathMap, NavError> {
        self.linked_map()?.floor(Floor::GROUND)
    }

    /// The map in use, over all floors and links.
    ///
    /// # Errors
    /// With the reason why the goal has no map.
    pub fn linked_map(&self) -> Result<&LinkedMap, NavError> {
        self.goal_map()?.linked()
    }

    /// The entity that one of the whole map's sites stands for, such as the one that a path ends at.
    pub fn site_entity(&self, site: SiteId) -> Option<Entity> {
        self.goal_map().ok()?.sites.get(site.index())?.wanted.entity
    }

    /// The entities that the map's sites stand for, in their order.
    pub fn site_entities(&self) -> impl Iterator<Item = Entity> {
        self.goal_map
            .iter()
            .flat_map(|goal_map| &goal_map.sites)
            .filter_map(|site| site.wanted.entity)
    }

    /// Whether a change of its sites has yet to reach the map.
    pub fn is_building(&self) -> bool {
        self.building
    }

    /// How long the map in use took to build.
    pub fn build_time(&self) -> Option<Duration> {
        Some(self.goal_map().ok()?.build_time)
    }

    /// How long it took to expand, once it has been.
    pub fn expansion_time(&self) -> Option<Duration> {
        self.goal_map().ok()?.expansion_time
    }

    pub(super) fn goal_map(&self) -> Result<&GoalMaps, NavError> {
        self.goal_map.as_deref().map_err(|&cause| cause)
    }

    pub(super) fn range(&self, floor: Floor, distance: f32) -> Result<Vec<NavPolygon>, NavError> {
        let goal_map = self.goal_map()?.outward().floor(floor)?;
        if !distance.is_finite() {
            return Err(NavError::NotFinite);
        }
        let sites = goal_map.map()?.sites();
        // No metric is shorter than Euclid, so these squares hold the range.
        let cheapest = goal_map.built.domain.least_cost();
        let squares = sites.iter().map(|site| {
            let reach = (distance - site.cost()).max(0.0) / cheapest;
            Bounds::new(site.position(), site.position()).grown(reach)
        });
        // Cheap ground lies within the bounds, and beyond those the range spreads over plain ground.
        let budget = sites.iter().map(|site| distance - site.cost()).fold(0.0, f32::max);
        let farthest =
            goal_map.built.domain.bounds().grown(budget / goal_map.built.area.prices.plain());
        let within =
            |it: Bounds| Bounds::new(it.min().max(farthest.min()), it.max().min(farthest.max()));
        let covered = squares.reduce(Bounds::union).map(within);
        if goal_map.built.holds(covered) {
            return goal_map.subdivision()?.range(distance);
        }
        let built = &goal_map.built;
        let wider = AreaBuilder::build_once(built.area.clone(), built.domain.obstacles(), covered);
        let wider = wider.or(Err(NavError::OutOfBounds))?;
        wider.domain.map_of(sites.iter().copied())?.subdivision()?.range(distance)
    }
}
