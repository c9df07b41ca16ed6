//! The plane in which a domain for tile moves is computed.
//!
//! Every grid is a sheared and stretched square one. So such a domain undoes that first: its lattice lies over
//! the plane in which a tile is a unit square, with its centre at halves. There four ways are L1 and eight are
//! octile, six add one diagonal to L1, and all walls have exact coordinates.

use glam::{DAffine2, DVec2};

use super::{
    shapes::{Bounds, TileSteps},
    tile_shape::{TileMoves, TileShape, nearest_center},
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TileSpace {
    pub(crate) moves: TileMoves,
    pub(crate) from_world: DAffine2,
    pub(crate) to_world: DAffine2,
    /// The least length in the world of a unit here.
    pub(crate) least_stretch: f64,
    /// The domain's own, in the world. Here they may lie askew.
    pub(crate) bounds: Bounds,
}

impl TileSpace {
    pub(crate) fn new(steps: TileSteps, bounds: Bounds) -> Self {
        let to_world = steps.to_world() * DAffine2::from_translation(DVec2::splat(-0.5));
        let from_world = to_world.inverse();
        let least_stretch = steps.stretches()[0];
        Self { moves: steps.moves, from_world, to_world, least_stretch, bounds }
    }

    pub(crate) fn is_hex(&self) -> bool {
        self.moves == TileMoves::Six
    }

    /// The steps across a tile's sides.
    pub(crate) fn sides(&self) -> impl Iterator<Item = DVec2> {
        let shape = if self.is_hex() { TileShape::HexRow } else { TileShape::Rectangle };
        shape.sides().iter().map(|step| step.as_dvec2())
    }

    /// The dot product of two vectors here, as it is where the tiles are regular and a step is 1 long.
    pub(crate) fn dot(&self, a: DVec2, b: DVec2) -> f64 {
        a.dot(b) + if self.is_hex() { (a.x * b.y + a.y * b.x) / 2.0 } else { 0.0 }
    }

    /// Half the side of the square by which walls grow here. See `union::whole_tiles`.
    pub(crate) fn half_width(&self) -> f64 {
        if self.is_hex() { 0.25 } else { 0.5 }
    }

    /// The corners of a rectangle of whole tiles round the bounds, with a spare tile on each side.
    pub(crate) fn corners(&self) -> [DVec2; 2] {
        let corners = self.bounds.corners().map(|it| self.from_world.transform_point2(it.into()));
        let min = corners.into_iter().fold(DVec2::INFINITY, DVec2::min);
        let max = corners.into_iter().fold(DVec2::NEG_INFINITY, DVec2::max);
        [min.floor() - 1.0, max.ceil() + 1.0]
    }

    /// The most that a coordinate here changes when both of the world's change by 1.
    pub(crate) fn sensitivity(&self) -> f64 {
        (self.from_world.matrix2.abs() * DVec2::ONE).max_element()
    }

    pub(crate) fn center_near(&self, point: DVec2) -> DVec2 {
        nearest_center(point - 0.5, self.is_hex()) + 0.5
    }
}
