//! How a floor's tiles are counted, and where they lie in the world.
//!
//! ```text
//!   +----+----+----+----+     Blocks of 16 by 16 tiles cover the bounds. A ring of blocks round them is all
//!   |####|####|####|####|     wall, so every block that a sweep visits has eight neighbours. A tile's centre
//!   +----+----+----+----+     has whole coordinates, and the first one within the bounds is (16, 16).
//!   |####|    |    |####|
//! ```

use glam::{DAffine2, DVec2, IVec2, Vec2};

use super::block::{Charge, SIDE, StepRule};
use crate::{
    Bounds, BuildError, NavError, StepCost, TileMoves, TileRules,
    base::{
        lattice::{GRAIN, Lattice},
        shapes::TileSteps,
    },
    limits::MAX_AREA_TILES,
};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Frame {
    pub(super) bounds: Bounds,
    pub(super) rule: StepRule,
    pub(super) agent_size: i32,
    /// How many blocks there are along each axis.
    pub(super) blocks: IVec2,
    /// How far outside free space a point may lie and still count as in it, in tiles. It is the mesh's, so that
    /// both engines call the same points free.
    pub(super) tolerance: f64,
    pub(super) lattice: Lattice,
    /// The metric's coordinates of tile (0, 0), and what takes those to the world.
    origin: DVec2,
    to_world: DAffine2,
    from_world: DAffine2,
    /// An agent of an even size stands on the corner between four tiles. Its centre is this far from its tile's.
    pub(super) shift: f64,
}

impl Frame {
    /// The bounds and the steps must be valid for a domain.
    pub(crate) fn new(
        bounds: Bounds,
        steps: TileSteps,
        rules: TileRules,
    ) -> Result<Self, BuildError> {
        let lattice = Lattice::for_tiles(bounds, steps);
        let size = (lattice.max - lattice.min).as_dvec2() / lattice.steps(1.0);
        // The lattice has a spare tile on each side of the bounds.
        let tiles = size.as_ivec2() - 2;
        let count = tiles.as_i64vec2().element_product() as usize;
        BuildError::check_limit("tiles within the bounds", count, MAX_AREA_TILES)?;
        let first_center = lattice.to_units(lattice.min.as_dvec2()) + 1.0;
        let charge = match rules.step_cost() {
            StepCost::Dearest => Charge::Dearest,
            StepCost::Entered => Charge::From,
        };
        let cuts_corners = rules.cuts_corners() && steps.moves == TileMoves::Eight;
        Ok(Self {
            bounds,
            rule: StepRule { moves: steps.moves, charge, cuts_corners },
            agent_size: rules.agent_size() as i32,
            blocks: (tiles + SIDE as i32 - 1) / SIDE as i32 + 2,
            tolerance: lattice.units(lattice.tolerance()),
            lattice,
            origin: first_center - SIDE as f64,
            to_world: steps.to_world(),
            from_world: steps.to_world().inverse(),
            shift: rules.center_shift(),
        })
    }

    pub(crate) fn tile_count(&self) -> usize {
        (self.blocks - 2).element_product() as usize * SIDE * SIDE
    }

    pub(crate) fn longest_side(&self) -> u32 {
        (self.blocks.max_element() as u32 - 2) * SIDE as u32
    }

    pub(super) fn block_count(&self) -> usize {
        self.blocks.element_product() as usize
    }

    /// The index of the block that holds a tile of the frame.
    #[inline]
    pub(super) fn block_of(&self, tile: IVec2) -> usize {
        ((tile.y >> 4) * self.blocks.x + (tile.x >> 4)) as usize
    }

    #[inline]
    pub(super) fn first_tile(&self, block: usize) -> IVec2 {
        IVec2::new(block as i32 % self.blocks.x, block as i32 / self.blocks.x) * SIDE as i32
    }

    /// The blocks within the ring that hold any tile from `min` to `max`.
    pub(super) fn blocks_over(
        &self,
        min: IVec2,
        max: IVec2,
    ) -> impl Iterator<Item = usize> + use<> {
        let min = (min >> 4i32).max(IVec2::ONE);
        let max = (max >> 4i32).min(self.blocks - 2);
        let columns = self.blocks.x;
        (min.y..=max.y).flat_map(move |y| (min.x..=max.x).map(move |x| (y * columns + x) as usize))
    }

    /// Whether a point is at least two tiles inside the frame, so that all tiles near it can be read. Any
    /// other is far inside the ring of walls, or beyond it.
    #[inline]
    pub(super) fn holds(&self, point: DVec2) -> bool {
        let end = (self.blocks * SIDE as i32 - 3).as_dvec2();
        (point.cmpge(DVec2::splat(2.0)) & point.cmple(end)).all()
    }

    /// A point of the world among the tiles themselves, whatever the agent's size.
    #[inline]
    pub(super) fn among_tiles(&self, point: DVec2) -> DVec2 {
        self.from_world.transform_point2(point) - self.origin
    }

    /// [`Self::among_tiles`], rounded to the mesh's lattice.
    pub(super) fn snapped(&self, point: DVec2) -> DVec2 {
        let grain = f64::from(GRAIN);
        let steps = (self.lattice.to_steps(point) / grain).round() * grain;
        self.lattice.to_units(steps) - 0.5 - self.origin
    }

    /// A point of the world among the places where an agent stands.
    #[inline]
    pub(super) fn exact_place(&self, point: DVec2) -> DVec2 {
        self.among_tiles(point) - self.shift
    }

    /// [`Self::exact_place`]. A coordinate that only rounding keeps from a centre's becomes that, so that
    /// lengths are whole on any grid.
    #[inline]
    pub(super) fn place(&self, point: Vec2) -> Result<DVec2, NavError> {
        if !point.is_finite() {
            return Err(NavError::NotFinite);
        }
        let place = self.exact_place(point.into());
        let center = rounded(place).as_dvec2();
        Ok(DVec2::select((place - center).abs().cmple(DVec2::splat(self.tolerance)), center, place))
    }

    #[inline]
    pub(super) fn to_world(&self, place: DVec2) -> Vec2 {
        self.to_world.transform_point2(place + self.origin + self.shift).as_vec2()
    }

    pub(super) fn offset_to_world(&self, offset: DVec2) -> DVec2 {
        self.to_world.transform_vector2(offset)
    }

    /// The least length in the world of an offset of Euclidean length 1 here.
    pub(super) fn least_stretch(&self) -> f64 {
        self.lattice.radius_to_world(self.lattice.steps(1.0))
    }

    /// The length of an offset, in steps across sides.
    #[inline]
    pub(super) fn length(&self, offset: DVec2) -> f64 {
        self.rule.moves.length(offset)
    }
}

/// The least corner of the cell that a place is in. Places in the frame are positive, so a cast rounds them down,
/// which is far quicker than `floor` on a plain x86-64.
#[inline]
pub(super) fn cell_of(place: DVec2) -> IVec2 {
    place.as_ivec2()
}

/// The nearest whole coordinates to a place in the frame.
#[inline]
pub(super) fn rounded(place: DVec2) -> IVec2 {
    (place + 0.5).as_ivec2()
}
