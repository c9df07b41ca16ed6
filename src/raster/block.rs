//! A square of 16 by 16 tiles' weights, and what a step between two of its tiles costs.

use std::{array, sync::OnceLock};

use glam::{IVec2, ivec2};

use super::scale::{Scale, WALL, Weight, across_corner};
use crate::TileMoves;

/// Tiles along a block's side: as many `u32` as fill two AVX2 registers.
pub(super) const SIDE: usize = 16;

/// The same with the ring of tiles round the block.
pub(super) const WITH_RING: usize = SIDE + 2;

/// Something for each tile of a block and of its ring, row by row.
pub(super) type WithRing<T> = [[T; WITH_RING]; WITH_RING];

/// There are 17 gaps between the rows of a block and of its ring. Gap 0 lies before the block's first row.
pub(super) const GAPS: usize = SIDE + 1;

/// Something for each step across each gap.
pub(super) type ByGap<T> = [[T; SIDE]; GAPS];

/// What thin walls bar beside one tile, as bits. A *cell* is the square between four centres, and belongs to the
/// least of the four. Diagonal steps cross it.
pub(super) mod barred {
    pub const STEP_IN_X: u8 = 1;
    pub const STEP_IN_Y: u8 = 2;
    /// Set whenever a side of the cell is.
    pub const CELL: u8 = 4;
}

/// Which tile of a step sets its cost. A search spreads *from* one tile *to* the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Charge {
    /// The dearest that the step touches.
    Dearest,
    /// Agents walk against a search from their goal, so this is the tile that they enter.
    From,
    To,
}

/// Which steps there are, and what they cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct StepRule {
    pub moves: TileMoves,
    pub charge: Charge,
    pub cuts_corners: bool,
}

impl StepRule {
    /// The rule for costs from the sites outward, rather than toward them.
    pub fn reversed(self) -> Self {
        let charge = match self.charge {
            Charge::Dearest => Charge::Dearest,
            Charge::From => Charge::To,
            Charge::To => Charge::From,
        };
        Self { charge, ..self }
    }
}

/// A block's steps under four moves, in a byte each. Most games have a few simple costs, such as 0.5, 1 and 3. All
/// steps are then small multiples of one weight, and a search can count in 16 bits.
#[derive(Debug)]
pub(super) struct SmallSteps {
    /// The weight that a step of 1 stands for.
    pub unit: Weight,
    /// From row to row, and from column to column.
    pub by_axis: [ByGap<i8>; 2],
}

impl SmallSteps {
    pub const WALL: i8 = -1;

    /// The unit of a floor's small steps, if it has any.
    pub fn unit(rule: StepRule, scale: &Scale) -> Option<Weight> {
        let is_same_both_ways = rule.moves == TileMoves::Four && rule.charge == Charge::Dearest;
        scale.common_weight().filter(|_| is_same_both_ways)
    }

    /// `None` unless each of the block's weights is a small multiple of `unit`.
    pub fn new(block: &WeightBlock, unit: Weight) -> Option<Box<Self>> {
        // Without its sign a wall is the greatest, so the dearer of two tiles is a wall if either is.
        let mut tiles = [[0; WITH_RING]; WITH_RING];
        let mut last = (WALL, Self::WALL.cast_unsigned());
        for (tile, &weight) in tiles.as_flattened_mut().iter_mut().zip(block.weights.as_flattened())
        {
            if weight != last.0 {
                let multiple = i8::try_from(weight / unit).ok().filter(|_| weight % unit == 0);
                last =
                    (weight, if weight == WALL { Self::WALL } else { multiple? }.cast_unsigned());
            }
            *tile = last.1;
        }
        let mut by_axis = [[[Self::WALL; SIDE]; GAPS]; 2];
        let bits = block.barred.as_deref().unwrap_or(&[[0; WITH_RING]; WITH_RING]);
        let step =
            |a: u8, b: u8, bar: u8| if bar == 0 { a.max(b).cast_signed() } else { Self::WALL };
        for gap in 0..GAPS {
            by_axis[0][gap] = array::from_fn(|lane| {
                let x = lane + 1;
                step(tiles[gap][x], tiles[gap + 1][x], bits[gap][x] & barred::STEP_IN_Y)
            });
            by_axis[1][gap] = array::from_fn(|lane| {
                let y = lane + 1;
                step(tiles[y][gap], tiles[y][gap + 1], bits[y][gap] & barred::STEP_IN_X)
            });
        }
        Some(Box::new(Self { unit, by_axis }))
    }
}

/// The weights of a block, with those of the ring round it so that a sweep reads no other block's.
#[derive(Debug)]
pub(super) struct WeightBlock {
    pub weights: WithRing<Weight>,
    /// See [`barred`]. `None` where there is no thin wall.
    pub barred: Option<Box<WithRing<u8>>>,
    /// The same steps again, where they are small.
    pub small_steps: Option<Box<SmallSteps>>,
    /// For each tile, the number of its connected part within the block. See `floor::parts`.
    pub parts: OnceLock<Box<[[u8; SIDE]; SIDE]>>,
}

impl PartialEq for WeightBlock {
    fn eq(&self, other: &Self) -> bool {
        self.weights == other.weights && self.barred == other.barred
    }
}

impl WeightBlock {
    pub fn new(weights: WithRing<Weight>, barred: Option<Box<WithRing<u8>>>) -> Self {
        Self { weights, barred, small_steps: None, parts: OnceLock::new() }
    }

    /// `at` runs from -1 to 16, as do all places here.
    #[inline]
    pub fn weight(&self, at: IVec2) -> Weight {
        self.weights[(at.y + 1) as usize][(at.x + 1) as usize]
    }

    #[inline]
    pub fn is_barred(&self, at: IVec2, what: u8) -> bool {
        let bits = |all: &WithRing<u8>| all[(at.y + 1) as usize][(at.x + 1) as usize];
        self.barred.as_deref().is_some_and(|all| bits(all) & what != 0)
    }

    /// The weight of the ground that a step between neighbours is charged for, or [`WALL`].
    #[inline]
    pub fn ground_of_step(&self, from: IVec2, to: IVec2, rule: StepRule) -> Weight {
        let mut dearest = self.weight(from).max(self.weight(to));
        let crossed = match (from.x == to.x, from.y == to.y) {
            (_, true) => barred::STEP_IN_X,
            (true, _) => barred::STEP_IN_Y,
            _ => barred::CELL,
        };
        if crossed == barred::CELL && rule.moves == TileMoves::Eight {
            let beside = [ivec2(from.x, to.y), ivec2(to.x, from.y)].map(|at| self.weight(at));
            let dearer = beside[0].max(beside[1]);
            let is_cut = rule.cuts_corners && dearer == WALL;
            dearest = dearest.max(if is_cut { beside[0].min(beside[1]) } else { dearer });
        }
        match rule.charge {
            _ if dearest == WALL || self.is_barred(from.min(to), crossed) => WALL,
            Charge::Dearest => dearest,
            Charge::From => self.weight(from),
            Charge::To => self.weight(to),
        }
    }

    /// What a step between neighbours weighs, or [`WALL`].
    #[inline]
    pub fn step(&self, from: IVec2, to: IVec2, rule: StepRule) -> Weight {
        let ground = self.ground_of_step(from, to, rule);
        let is_long = rule.moves == TileMoves::Eight && from.cmpne(to).all();
        if is_long { across_corner(ground) } else { ground }
    }
}

/// A tile's place within its block.
#[inline]
pub(super) fn within_block(tile: IVec2) -> IVec2 {
    tile & (SIDE as i32 - 1)
}
