//! What the [`Pathfinder`](super::Pathfinder) knows of one area: a public face for its `Space`.

use std::sync::Arc;

use bevy::{ecs::entity::EntityHashSet, prelude::*};

use crate::{
    BuildError, Domain, Floor, FloorPoint, Ground, LinkId, LinkedDomain, NavEngine, NavError,
    NavPath, Obstacle,
    nav::{Space, SpaceFloor},
    plugin::components::{NavArea, NavLayers, NavPlane},
};

/// An area as last built, and the questions that need no goal.
///
/// Every question fails with [`NavError::NotBuilt`] before the first build, and with the cause if a
/// point that must be free is not. Points are on the ground floor, unless [`on_floor`](Self::on_floor)
/// chose another.
#[derive(Clone, Debug)]
pub struct AreaState {
    pub(in crate::plugin) entity: Option<Entity>,
    pub(in crate::plugin) settings: NavArea,
    pub(in crate::plugin) layers: NavLayers,
    /// The obstacles that do not count for now, because the agents that carry them are under way.
    pub(in crate::plugin) lifted: Arc<EntityHashSet>,
    pub(in crate::plugin) space: Option<Arc<Space>>,
    /// The floor that the points of questions are on.
    pub(in crate::plugin) floor: Floor,
    pub(in crate::plugin) building: bool,
    pub(in crate::plugin) error: Option<BuildError>,
}

impl AreaState {
    /// The [`NavArea`], or `None` for the area of a world without one.
    pub fn entity(&self) -> Option<Entity> {
        self.entity
    }

    /// The plane that its points lie in.
    pub fn plane(&self) -> NavPlane {
        self.settings.plane
    }

    /// Its current settings, with the bounds and the outline in world space.
    pub fn settings(&self) -> &NavArea {
        &self.settings
    }

    /// The engine that it was last built on. `None` before the first build.
    pub fn engine(&self) -> Option<NavEngine> {
        Some(self.space().ok()?.engine())
    }

    /// The same area, with questions about another floor. They fail with [`NavError::UnknownFloor`] if
    /// nothing is on it.
    #[must_use]
    pub fn on_floor(&self, floor: impl Into<Floor>) -> Self {
        Self { floor: floor.into(), ..self.clone() }
    }

    /// All floors in use, with their links. Unlike the questions here, they end at their bounds even if
    /// those are automatic.
    ///
    /// On the [tile engine](crate::NavEngine::Tiles) the first call after each rebuild builds the mesh, which can take
    /// long, and fails with [`NavError::NoMesh`] if the mesh cannot follow the area's rules or cost layers.
    ///
    /// # Errors
    /// [`NavError::NotBuilt`] before the first build.
    pub fn linked_domain(&self) -> Result<&LinkedDomain, NavError> {
        self.space()?.mesh()
    }

    /// The [`NavLink`](crate::plugin::NavLink) that a step of a path crosses. Links are numbered anew when
    /// any changes, so ask in the tick that gave the path.
    pub fn link_entity(&self, link: LinkId) -> Option<Entity> {
        let &(tag, _) = self.space().ok()?.links.get(link.index())?;
        Some(tag.into())
    }

    /// The floor's domain in use, which has counts and build times. Unlike the questions here, it ends at
    /// its bounds even if those are automatic.
    ///
    /// On the [tile engine](crate::NavEngine::Tiles) the first call after each rebuild builds the mesh, which can take
    /// long, and fails with [`NavError::NoMesh`] if the mesh cannot follow the area's rules or cost layers.
    ///
    /// # Errors
    /// [`NavError::NotBuilt`] before the first build.
    pub fn domain(&self) -> Result<&Domain, NavError> {
        self.linked_domain()?.floor(self.floor)
    }

    /// The obstacles and zones that the domain in use was built from, in world space and in no set order.
    pub fn obstacles(&self) -> &[Obstacle] {
        self.floor().map_or(&[], SpaceFloor::obstacles)
    }

    /// Whether a change has yet to reach the domain or one of its maps.
    pub fn is_building(&self) -> bool {
        self.building
    }

    /// Why the latest build failed, if it did. The build before it keeps answering.
    pub fn error(&self) -> Option<&BuildError> {
        self.error.as_ref()
    }

    /// A shortest taut path between two points of this floor. On the way it may take any links, also over other
    /// floors.
    ///
    /// Each call is a search of its own. For many paths to one place, make that place a goal and use
    /// [`Pathfinder::path`](super::Pathfinder::path), which reads a map. For ends on different floors, use
    /// [`path_across`](Self::path_across).
    pub fn path_between(&self, from: Vec2, to: Vec2) -> Result<NavPath, NavError> {
        self.path_across(self.floor.at(from), self.floor.at(to))
    }

    /// A shortest taut path between two points that each name their own floor, whichever floor
    /// [`on_floor`](Self::on_floor) chose.
    ///
    /// In all else it is [`path_between`](Self::path_between): it needs no goal, and unlike
    /// [`Pathfinder::path`](super::Pathfinder::path) each call is a search of its own.
    pub fn path_across(&self, from: FloorPoint, to: FloorPoint) -> Result<NavPath, NavError> {
        self.space()?.path(from, to)
    }

    /// A taut path of this area, redrawn at the same length along the metric's orientations.
    pub fn orient(&self, path: &NavPath) -> Result<NavPath, NavError> {
        self.space()?.orient(path)
    }

    /// The point itself if an agent can stand there, or else the nearest where it can.
    pub fn nearest_free(&self, point: Vec2) -> Result<Vec2, NavError> {
        self.floor()?.nearest_free(point)
    }

    /// The point nearest to `point` that can be reached from `from`.
    pub fn nearest_reachable(&self, from: Vec2, point: Vec2) -> Result<Vec2, NavError> {
        self.space()?.nearest_reachable(self.floor.at(from), self.floor.at(point))
    }

    /// Whether an agent can walk straight from one free point to another.
    pub fn line_of_sight(&self, from: Vec2, to: Vec2) -> Result<bool, NavError> {
        self.floor()?.line_of_sight(from, to)
    }

    /// What a unit of length costs an agent at a free point: the dearest ground that its body overlaps.
    pub fn cost_at(&self, point: Vec2) -> Result<f32, NavError> {
        self.floor()?.cost_at(point)
    }

    /// The ground at the very point, with its name and this area's price. It looks at every zone in turn.
    pub fn ground_at(&self, point: Vec2) -> Result<Ground, NavError> {
        self.floor()?.ground_at(point)
    }

    /// Whether any path leads from one free point to another. Past a one-way link none need lead back.
    pub fn connected(&self, a: Vec2, b: Vec2) -> Result<bool, NavError> {
        self.can_reach(self.floor.at(a), self.floor.at(b))
    }

    /// [`connected`](Self::connected) for points of any floors.
    pub fn can_reach(&self, from: FloorPoint, to: FloorPoint) -> Result<bool, NavError> {
        self.space()?.can_reach(from, to)
    }

    pub(crate) fn space(&self) -> Result<&Space, NavError> {
        self.space.as_deref().ok_or(NavError::NotBuilt)
    }

    fn floor(&self) -> Result<&SpaceFloor, NavError> {
        Ok(self.space()?.floor(self.floor)?)
    }
}
