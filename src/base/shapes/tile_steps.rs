//! Where the tile centres lie in the world, for an agent that moves from tile to tile.
//!
//! `tile_shape` explains axial coordinates.

use glam::{Affine2, DAffine2, DVec2, Mat2, Vec2};

use crate::{
    BuildError, TileMoves,
    base::tile_shape::{TileShape, nearest_center},
};

/// The centres of an endless grid of tiles, and the moves between them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TileSteps {
    pub(crate) moves: TileMoves,
    /// From axial coordinates to the world. It never mirrors, so that left stays left.
    pub(crate) axes: Affine2,
    /// The inverse of `axes`, kept because [`Self::center_near`] is asked for many points. NaN if there is none.
    from_world: DAffine2,
}

/// Leaves out `from_world`, so that steps without an inverse still equal themselves.
impl PartialEq for TileSteps {
    fn eq(&self, other: &Self) -> bool {
        self.moves == other.moves && self.axes == other.axes
    }
}

impl TileSteps {
    /// The steps along the two columns of `axes`. They may have no area until they are [checked](Self::checked).
    fn new(moves: TileMoves, mut axes: Affine2) -> Self {
        // Swapping the two steps undoes a mirroring, and leaves every kind of moves the same.
        if axes.matrix2.as_dmat2().determinant() < 0.0 {
            axes.matrix2 = Mat2::from_cols(axes.matrix2.y_axis, axes.matrix2.x_axis);
        }
        let to_world = axes.as_daffine2();
        let has_inverse = to_world.matrix2.determinant() > 0.0;
        let from_world = if has_inverse { to_world.inverse() } else { DAffine2::NAN };
        Self { moves, axes, from_world }
    }

    /// The steps along the x and the y axis, from a centre at the origin.
    pub(crate) fn unit(moves: TileMoves) -> Self {
        Self::new(moves, Affine2::IDENTITY)
    }

    pub(crate) fn on_grid(
        moves: TileMoves,
        shape: TileShape,
        transform: Affine2,
    ) -> Result<Self, BuildError> {
        if shape.is_hex() != moves.is_hex() {
            return Err(BuildError::BadTileMoves(moves, shape));
        }
        let axial = Affine2::from_mat2_translation(shape.steps().as_mat2(), Vec2::splat(0.5));
        Self::new(moves, transform * axial).checked()
    }

    pub(crate) fn transformed(self, transform: Affine2) -> Self {
        Self::new(self.moves, transform * self.axes)
    }

    /// Fails unless the tiles are finite and have an area.
    pub(crate) fn checked(self) -> Result<Self, BuildError> {
        let has_area = self.axes.is_finite() && self.to_world().matrix2.determinant() > 0.0;
        if has_area { Ok(self) } else { Err(BuildError::BadTileSize) }
    }

    pub(crate) fn to_world(self) -> DAffine2 {
        self.axes.as_daffine2()
    }

    /// The centre of the tile that holds a point.
    pub(crate) fn center_near(self, point: Vec2) -> Vec2 {
        let axial = self.from_world.transform_point2(point.as_dvec2());
        let center = nearest_center(axial, self.moves.is_hex());
        self.to_world().transform_point2(center).as_vec2()
    }

    /// The steps across a tile's sides, in the world.
    pub(crate) fn sides(self) -> impl Iterator<Item = Vec2> {
        self.moves.sides().iter().map(move |step| self.axes.transform_vector2(step.as_vec2()))
    }

    /// The least and the greatest length in the world of an axial vector of Euclidean length 1.
    pub(crate) fn stretches(self) -> [f64; 2] {
        let [a, c, b, d] = self.to_world().matrix2.to_cols_array();
        // Any 2 by 2 matrix is a scaled rotation plus a scaled mirroring. The greatest stretch is the sum of the
        // two scales, and the least follows because the two stretches multiply to the determinant.
        let turning = DVec2::new(a + d, c - b);
        let mirroring = DVec2::new(a - d, c + b);
        let greatest = (turning.length() + mirroring.length()) / 2.0;
        [(a * d - b * c) / greatest, greatest]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mirrored_tiles_keep_their_centres_and_their_stretches() {
        let transform = Affine2::from_scale(Vec2::new(-2.0, 4.0));
        let steps = TileSteps::on_grid(TileMoves::Four, TileShape::Rectangle, transform).unwrap();
        assert_eq!(steps.center_near(Vec2::new(-4.5, 7.0)), Vec2::new(-5.0, 6.0));
        assert_eq!(steps.stretches(), [2.0, 4.0]);
    }

    #[test]
    fn flattened_tiles_are_refused_and_still_equal_themselves() {
        let flattened =
            || TileSteps::unit(TileMoves::Six).transformed(Affine2::from_scale(Vec2::X));
        assert_eq!(flattened(), flattened());
        assert_eq!(flattened().checked(), Err(BuildError::BadTileSize));
    }
}
