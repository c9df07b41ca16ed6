use std::sync::Arc;

use bevy::prelude::*;

use crate::{
    BuildError, Domain, Ground, NavError, NavPath, Obstacle,
    plugin::{
        build::BuiltArea,
        components::{NavArea, NavLayers, NavPlane},
    },
};

/// An area as last built, and the questions that need no goal.
///
/// Every question fails with [`NavError::NotBuilt`] before the first build, and with the cause if a
/// point that must be free is not.
#[derive(Clone, Debug)]
pub struct AreaState {
    pub(in crate::plugin) entity: Option<Entity>,
    pub(in crate::plugin) settings: NavArea,
    pub(in crate::plugin) layers: NavLayers,
    pub(in crate::plugin) built: Option<Arc<BuiltArea>>,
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

    /// The domain in use, which has counts and build times. Unlike the questions here, it ends at
    /// its bounds even if those are automatic.
    ///
    /// # Errors
    /// [`NavError::NotBuilt`] before the first build.
    pub fn domain(&self) -> Result<&Domain, NavError> {
        Ok(&self.built()?.domain)
    }

    /// The obstacles and zones that the domain in use was built from, in world space and in no set order.
    pub fn obstacles(&self) -> &[Obstacle] {
        self.built.as_ref().map_or(&[], |built| built.domain.obstacles())
    }

    /// Whether a change has yet to reach the domain or one of its maps.
    pub fn is_building(&self) -> bool {
        self.building
    }

    /// Why the latest build failed, if it did. The build before it keeps answering.
    pub fn error(&self) -> Option<&BuildError> {
        self.error.as_ref()
    }

    /// A shortest taut path, found by a search of its own. For many paths to one place, use a goal.
    pub fn path_between(&self, from: Vec2, to: Vec2) -> Result<NavPath, NavError> {
        self.built()?.path(from, to)
    }

    /// A taut path of this area, redrawn at the same length along the metric's orientations.
    pub fn orient(&self, path: &NavPath) -> Result<NavPath, NavError> {
        self.built()?.orient(path)
    }

    /// The point itself if an agent can stand there, or else the nearest where it can.
    pub fn nearest_free(&self, point: Vec2) -> Result<Vec2, NavError> {
        self.built()?.nearest_free(point)
    }

    /// The point nearest to `point` that can be reached from `from`.
    pub fn nearest_reachable(&self, from: Vec2, point: Vec2) -> Result<Vec2, NavError> {
        self.built()?.nearest_reachable(from, point)
    }

    /// Whether an agent can walk straight from one free point to another.
    pub fn line_of_sight(&self, from: Vec2, to: Vec2) -> Result<bool, NavError> {
        self.built()?.line_of_sight(from, to)
    }

    /// What a unit of length costs an agent at a free point: the dearest ground that its body overlaps.
    pub fn cost_at(&self, point: Vec2) -> Result<f32, NavError> {
        self.built()?.cost_at(point)
    }

    /// The ground at the very point, with its name and this area's price. It looks at every zone in turn.
    pub fn ground_at(&self, point: Vec2) -> Result<Ground, NavError> {
        self.domain()?.ground_at(point)
    }

    /// Whether any path joins two free points.
    pub fn connected(&self, a: Vec2, b: Vec2) -> Result<bool, NavError> {
        self.built()?.connected(a, b)
    }

    fn built(&self) -> Result<&BuiltArea, NavError> {
        self.built.as_deref().ok_or(NavError::NotBuilt)
    }
}
