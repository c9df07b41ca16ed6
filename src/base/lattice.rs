//! The *lattice*: the grid of whole coordinates on which the engine computes, so that its tests are exact.
//!
//! A *step* is the distance between two neighbouring lattice points, and a scene is up to about 2³⁰ steps across.
//! [`Lattice`] converts between the world and steps. This file also holds the margins that follow from the
//! lattice's rounding and from the nudge, such as how deep in a wall a point still counts as free. A margin that
//! only one algorithm needs stands in that algorithm's file, and those of agents are in the plugin.
//!
//! Every wall is *nudged*: moved by a tiny [`NUDGE`] off its *true* place. Without clearance it moves outward,
//! which seals the crack between obstacles that only touch. With clearance it moves inward, which opens a gap that
//! is exactly as wide as the agent. The two low bits of a coordinate record the nudge:
//!
//! ```text
//!   nudged down      true       nudged up
//!   1000 - 193       1000       1000 + 193
//!   remainder 3   remainder 0   remainder 1     after dividing by GRAIN
//! ```
//!
//! The nudged vertices decide what is connected to what. Lengths and corners come from the true vertices, so
//! equally long paths stay equally long, and whole numbers stay whole.

use glam::{DVec2, IVec2, Vec2};

use super::{
    shapes::{Bounds, TileSteps},
    tile_space::TileSpace,
};

/// True coordinates are multiples of this, which frees two bits to record a nudge.
pub(crate) const GRAIN: i32 = 4;

/// How far a wall is moved off its true place, in steps: between 2e-7 and 4e-7 of the scene. That is a few `f32`
/// roundings, so walls that abut after a rotation still meet. It is also far more than the lattice moves a crossing
/// of two walls by rounding it.
pub(crate) const NUDGE: i32 = 48 * GRAIN + 1;

const _: () =
    assert!(NUDGE % GRAIN == 1 && 2 * MIN_HAIRLINE > NUDGE && GRAZE < MIN_HAIRLINE as f64);

/// The most steps across a scene. A clearance may add as much again, and `i_overlay` and the exact
/// predicates need coordinates under 2³⁰.
const MAX_SPAN: f64 = 0.9 * (1 << 30) as f64;

/// How deep in a wall a point still counts as free, as a share of the scene's size.
const DEPTH_TOLERANCE: f64 = 0.9e-6;

/// How deep a walker may be in a wall and still get waypoints, in tolerances. A walker that adds up `f32` steps can
/// drift half a rounding into a slanted wall with each, and this lasts for thousands of steps along one wall.
pub(crate) const DRIFT_TOLERANCES: f64 = 128.0;

/// How far to search, in steps, for the tip of a thin wedge of free space. Nudging both walls of a wedge pulls its
/// tip back by about the nudge divided by its angle. This reach covers angles down to a seventieth of a degree.
pub(crate) const WEDGE_REACH: f64 = 8192.0 * NUDGE as f64;

/// A line of sight may cut a corner by this many steps, so that corners which were in line before
/// `f32` rounded them still are. It is less than [`MIN_HAIRLINE`].
pub(crate) const GRAZE: f64 = 96.0;

/// The least half width of a wall without thickness. Its two sides are then more than a
/// [footprint](Lattice::footprint) apart, and `f32` rounds a point of one side to that same side.
const MIN_HAIRLINE: i32 = 128;

/// The greatest half width of a wall without thickness, which is reached far from the origin. A point on the wall
/// must stay within the tolerance of one of its sides.
pub(crate) const MAX_HAIRLINE: i32 = 320;

/// Lengths closer than this, in steps, are equal: well above the noise of `f64` sums on the lattice.
pub(crate) const TIE: f64 = 1.0 / 512.0;

/// A route that is shorter than another by this many steps stays so if walls move by their nudge.
pub(crate) const CLEAR_LEAD: f64 = 8.0 * NUDGE as f64;

/// Outlines of cells and regions drop detail under this many steps, which `f32` cannot show.
pub(crate) const OUTLINE_DETAIL: f64 = 12.0;

/// Two neighbouring regions each have a version of the border between them, at most this many steps apart. No wall
/// is as thin, so a wall is never taken for such a border.
pub(crate) const BORDER_GAP: f64 = 4.0 * OUTLINE_DETAIL;

/// A line through a true vertex misses the nudged vertex by at most this many steps along each axis. A facet of a
/// map is not cut where the cut would take off less.
pub(crate) const HAIR: f64 = 1.25 * NUDGE as f64;

/// A facet whose area is under its girth times this many steps is only the rounding of a cut.
pub(crate) const SLIVER: f64 = 1.0 / 64.0;

/// The most that the tolerance may be, in tiles. Beyond that, a tile's centre could be taken for its edge.
const MAX_TILE_TOLERANCE: f64 = 1.0 / 16.0;

/// Converts between the world and steps, by a scale about the middle of the scene. The scale is a power of two, so
/// it adds no rounding. *Units* are what lengths are given in: the world's units, or tiles for tile moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice {
    origin: DVec2,
    steps_per_unit: f64,
    units_per_step: f64,
    /// The corners of the bounds.
    pub(crate) min: IVec2,
    pub(crate) max: IVec2,
    /// One `f32` rounding at the scene's largest coordinate, in steps.
    rounding: f64,
    /// For tile moves, the transform that is applied to points of the world before the scale.
    pub(crate) tiles: Option<TileSpace>,
}

#[expect(clippy::wrong_self_convention, reason = "a lattice is too large to copy for each point")]
impl Lattice {
    pub(crate) fn new(bounds: Bounds) -> Self {
        let min = bounds.min().as_dvec2();
        let max = bounds.max().as_dvec2();
        Self::over([min, max], min.abs().max(max.abs()).max_element())
    }

    /// The lattice for tile moves, which lies over the plane of [`TileSpace`].
    pub(crate) fn for_tiles(bounds: Bounds, steps: TileSteps) -> Self {
        let tiles = TileSpace::new(steps, bounds);
        let corners = bounds.min().abs().max(bounds.max().abs());
        let magnitude = f64::from(corners.max(steps.axes.translation.abs()).max_element());
        // The factor is 2 because `f32` rounds both a point and the place of the grid.
        Self {
            tiles: Some(tiles),
            ..Self::over(tiles.corners(), 2.0 * magnitude * tiles.sensitivity())
        }
    }

    /// Whether the tolerance is so large a part of a tile that a tile's centre could be taken for its edge.
    pub(crate) fn blurs_tiles(&self) -> bool {
        self.tiles.is_some() && !(0.0..=MAX_TILE_TOLERANCE).contains(&self.units(self.tolerance()))
    }

    /// A mask of the low bits that are zero in every true coordinate. It is empty except with tile moves, where all
    /// true vertices lie on tile centres. It is needed because a hexagon's slanted border meets an upright one
    /// three nudges from the true place, which is more than the two low bits can record.
    pub(crate) fn noise_bits(&self) -> i32 {
        if self.tiles.is_some() { self.steps(0.5) as i32 - 1 } else { 0 }
    }

    /// The finest lattice that covers a rectangle. `magnitude` is the largest coordinate that `f32` has to round,
    /// in units.
    fn over([min, max]: [DVec2; 2], magnitude: f64) -> Self {
        let finest = MAX_SPAN / (max - min).max_element();
        // Round the scale down to a power of two. A scene 100 units wide gets 2²³ steps to a unit.
        let steps_per_unit = libm::scalbn(1.0, libm::ilogb(finest));
        // The origin is a whole number of grains, so that whole coordinates stay true ones.
        let grains = steps_per_unit / f64::from(GRAIN);
        let origin = (min.midpoint(max) * grains).round() / grains;
        Self {
            origin,
            steps_per_unit,
            units_per_step: steps_per_unit.recip(),
            min: snap((min - origin) * steps_per_unit),
            max: snap((max - origin) * steps_per_unit),
            rounding: magnitude * f64::from(f32::EPSILON) * steps_per_unit,
            tiles: None,
        }
    }

    #[inline]
    pub(crate) fn to_steps(&self, point: DVec2) -> DVec2 {
        let point = self.tiles.as_ref().map_or(point, |tiles| self.among_tiles(tiles, point));
        (point - self.origin) * self.steps_per_unit
    }

    /// A point of the world in the plane of the tiles. A coordinate within the tolerance of a tile's centre or edge
    /// is moved onto it, so that lengths come out as whole numbers however the grid is placed.
    #[inline(never)]
    fn among_tiles(&self, tiles: &TileSpace, point: DVec2) -> DVec2 {
        let point = tiles.from_world.transform_point2(point);
        let half = (2.0 * point).round() / 2.0;
        let is_near = (point - half).abs().cmple(DVec2::splat(self.units(self.tolerance())));
        DVec2::select(is_near, half, point)
    }

    /// The centre of the tile that holds a point, for tile moves. Both are in steps.
    pub(crate) fn tile_center(&self, point: DVec2) -> Option<DVec2> {
        let center = self.tiles?.center_near(point * self.units_per_step + self.origin);
        Some((center - self.origin) * self.steps_per_unit)
    }

    #[inline]
    pub(crate) fn to_world(&self, point: DVec2) -> Vec2 {
        let point = point * self.units_per_step + self.origin;
        self.tiles.as_ref().map_or(point, |tiles| tiles.to_world.transform_point2(point)).as_vec2()
    }

    /// A point in steps, in units: those of the world, or with tile moves of the [`TileSpace`].
    pub(crate) fn to_units(&self, point: DVec2) -> DVec2 {
        point * self.units_per_step + self.origin
    }

    /// An offset in steps, in the world.
    pub(crate) fn offset_to_world(&self, offset: DVec2) -> DVec2 {
        let offset = offset * self.units_per_step;
        self.tiles.map_or(offset, |tiles| tiles.to_world.transform_vector2(offset))
    }

    /// A radius in steps that is large enough to cover a disc of the world. Stretched tiles make that disc an ellipse.
    pub(crate) fn radius_to_steps(&self, radius: f64) -> f64 {
        self.steps(radius) / self.tiles.map_or(1.0, |tiles| tiles.least_stretch)
    }

    /// A radius in the world that is small enough to stay within a disc given in steps.
    #[inline]
    pub(crate) fn radius_to_world(&self, radius: f64) -> f64 {
        self.units(radius) * self.tiles.as_ref().map_or(1.0, |tiles| tiles.least_stretch)
    }

    #[inline]
    pub(crate) fn steps(self, length: f64) -> f64 {
        length * self.steps_per_unit
    }

    #[inline]
    pub(crate) fn units(self, steps: f64) -> f64 {
        steps * self.units_per_step
    }

    /// How deep behind a true wall a point still counts as free, in steps. Far from the origin
    /// `f32` itself is coarser than a millionth of the scene.
    pub(crate) fn tolerance(self) -> f64 {
        (DEPTH_TOLERANCE * f64::from((self.max - self.min).max_element())).max(self.rounding)
    }

    /// A walker within this many steps of a corner, along each axis, counts as standing on the corner.
    #[inline]
    pub(crate) fn footprint(self) -> f64 {
        (0.75 * self.rounding).max(NUDGE.into())
    }

    /// Half the width of a wall without thickness, in steps.
    pub(crate) fn hairline(self) -> i32 {
        (self.rounding as i32).clamp(MIN_HAIRLINE, MAX_HAIRLINE)
    }

    /// The corners of the *frame*, a rectangle a little larger than the bounds. The triangulation covers just the
    /// frame.
    pub(crate) fn frame(self) -> [IVec2; 2] {
        const MARGIN: i32 = 1 << 22;
        [self.min - MARGIN, self.max + MARGIN]
    }
}

/// The nearest true lattice point.
#[inline]
pub(crate) fn snap(point: DVec2) -> IVec2 {
    // Adding and removing this rounds to a whole number, without a call into the maths library.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    (point / f64::from(GRAIN) + ROUNDER - ROUNDER).as_ivec2() * GRAIN
}

/// Where a vertex would be without its nudge. Crossings of slanted walls carry no record, and move
/// by up to a nudge; no shortest path turns at one.
#[inline]
pub(crate) fn unnudged(vertex: IVec2) -> IVec2 {
    // Indexed by the two low bits: 1 means that the coordinate was nudged up, and 3 that it was nudged down.
    const UNDO: [i32; GRAIN as usize] = [0, -NUDGE, 0, NUDGE];
    vertex
        + IVec2::new(
            UNDO[(vertex.x & (GRAIN - 1)) as usize],
            UNDO[(vertex.y & (GRAIN - 1)) as usize],
        )
}

/// The corners of a rectangle, counter-clockwise.
pub(crate) fn rectangle([min, max]: [IVec2; 2]) -> [IVec2; 4] {
    [min, IVec2::new(max.x, min.y), max, IVec2::new(min.x, max.y)]
}

/// A point as one number, for hashing, and for sorting by x and then by y.
#[inline]
pub(crate) fn pack(point: IVec2) -> i64 {
    (i64::from(point.x) << 32) + i64::from(point.y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_point_survives_snapping_and_any_nudge() {
        let lattice = Lattice::new(Bounds::new(Vec2::new(-3.0, 1.0), Vec2::new(100.0, 50.0)));
        let point = DVec2::new(-2.0, 37.0);
        let vertex = snap(lattice.to_steps(point));
        for way in (0..9).map(|index| IVec2::new(index % 3, index / 3) - 1) {
            assert_eq!(unnudged(vertex + way * NUDGE), vertex);
        }
        assert_eq!(lattice.to_world(vertex.into()), point.as_vec2());
    }
}
