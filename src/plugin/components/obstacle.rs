//! [`NavObstacle`], a shape that blocks. Its conversions from Bevy's shapes are in `primitives.rs`.

use bevy::prelude::*;

use super::Tracked;
use crate::{NavPolygon, Obstacle};

/// A shape that agents walk around, placed as the entity's `GlobalTransform` is.
///
/// - From points: [`polygon`](Self::polygon), [`wall`](Self::wall), or `from` a [`NavPolygon`] with
///   holes.
/// - From Bevy's bounded 2D primitives: `NavObstacle::from(Circle::new(5.0))`. Curves become
///   tangents 15° apart, which lie at most 0.9% of the radius outside.
///
/// Spawning, moving, replacing, reparenting, disabling or removing it rebuilds the areas that it
/// counts in. A malformed one is left out and reported as [`NavRejected`](crate::plugin::NavRejected).
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform, Tracked)]
pub struct NavObstacle(Obstacle);

impl NavObstacle {
    /// A polygon. It may be concave, cross itself and wind either way.
    pub fn polygon(outer: impl IntoIterator<Item = Vec2>) -> Self {
        Self(Obstacle::polygon(outer))
    }

    /// A polyline with a thickness, which may be zero.
    pub fn wall(points: impl IntoIterator<Item = Vec2>, thickness: f32) -> Self {
        Self(Obstacle::wall(points, thickness))
    }

    /// The shape in the entity's own space.
    pub fn local(&self) -> &Obstacle {
        &self.0
    }

    /// The shape as a transform would place it, without spawning it: for
    /// [`Pathfinder::would_cut_off`](crate::plugin::Pathfinder::would_cut_off).
    pub fn placed(&self, plane: super::NavPlane, transform: Transform) -> Obstacle {
        self.0.clone().transformed(plane.flatten(transform.compute_affine()))
    }
}

/// A square one unit wide, round the entity.
impl Default for NavObstacle {
    fn default() -> Self {
        Rectangle::default().into()
    }
}

impl From<Obstacle> for NavObstacle {
    fn from(obstacle: Obstacle) -> Self {
        Self(obstacle)
    }
}

impl From<NavPolygon> for NavObstacle {
    fn from(polygon: NavPolygon) -> Self {
        Self(polygon.into())
    }
}

impl From<NavObstacle> for Obstacle {
    fn from(obstacle: NavObstacle) -> Self {
        obstacle.0
    }
}
