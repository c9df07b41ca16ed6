//! One entity's obstacles and zones, in a form that serves the areas of either plane.

use bevy::math::Affine3A;
use smallvec::SmallVec;

use crate::{
    Floor, Obstacle, ShapeError,
    plugin::components::{NavLayers, NavPlane},
};

/// All that one entity blocks or gives a cost, and where the entity is.
#[derive(Clone, Debug, PartialEq)]
pub struct PlacedShapes {
    /// In the entity's own space.
    pub shapes: SmallVec<[Obstacle; 1]>,
    pub placement: Affine3A,
    pub layers: NavLayers,
    pub floor: Floor,
}

impl PlacedShapes {
    /// The shapes in world space, as an area of this plane sees them.
    pub fn in_plane(&self, plane: NavPlane) -> impl Iterator<Item = Obstacle> {
        let transform = plane.flatten(self.placement);
        self.shapes.iter().map(move |shape| shape.clone().transformed(transform))
    }

    /// Leaves out each malformed shape and each faulty cost of a tile, and returns the first fault. All else
    /// still counts. It checks both planes, so that no area can meet a malformed obstacle.
    pub fn drop_faults(&mut self) -> Option<ShapeError> {
        let transforms = [NavPlane::Xy, NavPlane::Xz].map(|plane| plane.flatten(self.placement));
        let check = |shape: &Obstacle| {
            transforms.iter().try_for_each(|&it| shape.clone().transformed(it).validate())
        };
        let mut first = None;
        self.shapes.retain(|shape| {
            let Err(mut fault) = check(shape) else { return true };
            let mut is_mended = false;
            // One tile with a faulty cost must not take all walls of its grid away. The grid is kept without that
            // cost, unless something else is wrong with it too.
            if let Some(mut grid) = shape.grid().cloned()
                && let Some(of_tile) = grid.drop_faulty_grounds()
            {
                *shape = shape.clone().with_shape(grid.into());
                let other = check(shape).err();
                is_mended = other.is_none();
                fault = other.unwrap_or(of_tile);
            }
            first = first.or(Some(fault));
            is_mended
        });
        first
    }
}
