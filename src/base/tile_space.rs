//! The plane in which a domain for tile moves is computed.
//!
//! Every grid, even one of hexagons, has its centres where a sheared and stretched square grid has them. A domain
//! for tile moves undoes that shear and stretch first. In the resulting plane a tile is a unit square, with its
//! centre at coordinates such as (2.5, 3.5). There four-way moves are the L1 metric, eight-way moves are octile,
//! and six-way moves are L1 with one diagonal added. All walls have exact coordinates.

use std::ops::RangeInclusive;

use glam::{DAffine2, DVec2, IVec2};

use super::{
    shapes::{Bounds, TileSteps},
    tile_shape::{TileMoves, nearest_center},
};

/// The transforms between the world and the plane of unit tiles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TileSpace {
    pub(crate) moves: TileMoves,
    pub(crate) from_world: DAffine2,
    pub(crate) to_world: DAffine2,
    /// The least length in the world of a unit here.
    pub(crate) least_stretch: f64,
    /// The domain's bounds, in the world. In the plane of the tiles they may be a slanted parallelogram.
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
        self.moves.is_hex()
    }

    /// The steps across a tile's sides.
    pub(crate) fn sides(&self) -> impl Iterator<Item = DVec2> {
        self.moves.sides().iter().map(|step| step.as_dvec2())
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

    /// The centre of the tile that holds a point. Both are in this plane, where [`TileSteps::center_near`] has both
    /// in the world.
    pub(crate) fn center_near(&self, point: DVec2) -> DVec2 {
        nearest_center(point - 0.5, self.is_hex()) + 0.5
    }
}

/// The steps of one direction that an edge crosses or comes within `touch` of: where each starts, and how
/// far along it that is. It looks only at the `lines` of steps on which `step.perp_dot(tile)` is in that range.
pub(crate) fn crossed_steps(
    (from, to): (DVec2, DVec2),
    step: IVec2,
    touch: f64,
    lines: RangeInclusive<i32>,
) -> impl Iterator<Item = (IVec2, f64)> {
    // The steps of one direction lie on the lines on which this is a whole number.
    let line_of = move |point: DVec2| step.as_dvec2().perp_dot(point);
    let start = line_of(from);
    let end = line_of(to);
    let first = ((start.min(end) - touch).ceil() as i32).max(*lines.start());
    let last = ((start.max(end) + touch).floor() as i32).min(*lines.end());
    (first..=last).map(move |line| {
        let share = if start == end { 0.0 } else { (f64::from(line) - start) / (end - start) };
        let point = from.lerp(to, share.clamp(0.0, 1.0));
        let along = if step.y == 0 { point.x } else { point.y };
        let first = point - step.as_dvec2() * (along - along.floor());
        (first.round().as_ivec2(), along - along.floor())
    })
}
