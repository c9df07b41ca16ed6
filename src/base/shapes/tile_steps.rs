//! The steps of an agent that moves from tile to tile.

use glam::{Affine2, DAffine2, DVec2, Mat2, Vec2};

use crate::{
    BuildError, TileMoves,
    base::tile_shape::{TileShape, nearest_center},
};

/// The endless lattice of tile centres, and the moves between them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TileSteps {
    pub(crate) moves: TileMoves,
    /// From axial coordinates to the world. It never mirrors, so that left stays left.
    pub(crate) axes: Affine2,
}

impl TileSteps {
    pub(crate) fn on_grid(
        moves: TileMoves,
        shape: TileShape,
        transform: Affine2,
    ) -> Result<Self, BuildError> {
        if shape.is_hex() != (moves == TileMoves::Six) {
            return Err(BuildError::BadTileMoves(moves, shape));
        }
        let axial = Affine2::from_mat2_translation(shape.steps().as_mat2(), Vec2::splat(0.5));
        Self { moves, axes: axial }.transformed(transform).checked()
    }

    pub(crate) fn transformed(self, transform: Affine2) -> Self {
        let mut axes = transform * self.axes;
        // Swapping the two steps leaves every kind of moves the same.
        if axes.matrix2.as_dmat2().determinant() < 0.0 {
            axes.matrix2 = Mat2::from_cols(axes.matrix2.y_axis, axes.matrix2.x_axis);
        }
        Self { axes, ..self }
    }

    pub(crate) fn checked(self) -> Result<Self, BuildError> {
        let has_area = self.axes.is_finite() && self.to_world().matrix2.determinant() > 0.0;
        if has_area { Ok(self) } else { Err(BuildError::BadTileSize) }
    }

    pub(crate) fn to_world(self) -> DAffine2 {
        self.axes.as_daffine2()
    }

    /// The centre of the tile that holds a point.
    pub(crate) fn center_near(self, point: Vec2) -> Vec2 {
        let axial = self.to_world().inverse().transform_point2(point.as_dvec2());
        let center = nearest_center(axial, self.moves == TileMoves::Six);
        self.to_world().transform_point2(center).as_vec2()
    }

    /// The steps across a tile's sides, in the world.
    pub(crate) fn sides(self) -> impl Iterator<Item = Vec2> {
        let shape =
            if self.moves == TileMoves::Six { TileShape::HexRow } else { TileShape::Rectangle };
        shape.sides().iter().map(move |step| self.axes.transform_vector2(step.as_vec2()))
    }

    /// The least and the greatest length in the world of an axial vector of Euclidean length 1.
    pub(crate) fn stretches(self) -> [f64; 2] {
        let [a, c, b, d] = self.to_world().matrix2.to_cols_array();
        let turning = DVec2::new(a + d, c - b);
        let mirroring = DVec2::new(a - d, c + b);
        let greatest = (turning.length() + mirroring.length()) / 2.0;
        [(a * d - b * c) / greatest, greatest]
    }
}
