use bevy::math::Affine3A;
use smallvec::SmallVec;

use crate::{
    Floor, Obstacle, ShapeError,
    plugin::components::{NavLayers, NavPlane},
};

/// All that one entity blocks or gives a cost, and where the entity is.
#[derive(Clone, Debug, PartialEq)]
pub struct Placed {
    pub shapes: SmallVec<[Obstacle; 1]>,
    pub placement: Affine3A,
    pub layers: NavLayers,
    pub floor: Floor,
}

impl Placed {
    pub fn in_plane(&self, plane: NavPlane) -> impl Iterator<Item = Obstacle> {
        let transform = plane.flatten(self.placement);
        self.shapes.iter().map(move |shape| shape.clone().transformed(transform))
    }

    /// Checks both planes, so that no area can meet a malformed obstacle.
    pub fn validate(&self) -> Result<(), ShapeError> {
        let mut placed = self.in_plane(NavPlane::Xy).chain(self.in_plane(NavPlane::Xz));
        placed.try_for_each(|obstacle| obstacle.validate())
    }
}
