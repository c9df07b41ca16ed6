//! What each step from one row of a block to the next weighs.
//!
//! Beside distances of 32 or 64 bits, a visit works these out anew from the tiles' weights. Storing them would take
//! six times the memory, and waiting for that memory takes longer than the sums. Beside distances of 16 bits they
//! are a byte each, and the block has them ready.

use fearless_simd::{Simd, f32x16, i32x16, prelude::*, u32x16};

use super::transpose::transpose_weights;
use crate::{
    TileMoves,
    raster::{
        block::{
            ByGap, Charge, GAPS, SIDE, SmallSteps, StepRule, WITH_RING, WeightBlock, WithRing,
            barred,
        },
        scale::{CORNER_FACTOR, HEAVIEST_CORNER, WALL, Weight},
    },
};

/// The steps across each gap in one direction, by the lane that they end in.
#[derive(Clone, Copy)]
pub struct Crossings<'a, T> {
    pub straight: &'a ByGap<T>,
    /// The diagonal steps from the lane before, and from the lane after.
    pub from_before: &'a ByGap<T>,
    pub from_after: &'a ByGap<T>,
}

/// The steps along a block's rows and along its columns, each forward and backward.
pub type AllSteps<'a, T> = [[Crossings<'a, T>; 2]; 2];

/// Where one search gets the steps of each block that it visits.
pub trait StepSource {
    type Step: Copy + 'static;
    /// Whether it serves any moves other than four.
    const HAS_DIAGONALS: bool;

    /// `unit` is the weight that a step of 1 stands for.
    fn new(rule: StepRule, unit: Weight) -> Self;

    /// `None` if the block's steps do not fit in a [`Self::Step`].
    fn of<'a, S: Simd>(
        &'a mut self,
        simd: S,
        block: &'a WeightBlock,
    ) -> Option<AllSteps<'a, Self::Step>>;
}

/// Reads each block's own [`SmallSteps`].
pub struct StoredSteps {
    unit: Weight,
}

impl StepSource for StoredSteps {
    type Step = i8;
    const HAS_DIAGONALS: bool = false;

    fn new(_: StepRule, unit: Weight) -> Self {
        Self { unit }
    }

    #[inline(always)]
    fn of<'a, S: Simd>(&'a mut self, _: S, block: &'a WeightBlock) -> Option<AllSteps<'a, i8>> {
        const WALLS: &ByGap<i8> = &[[SmallSteps::WALL; SIDE]; GAPS];
        let steps = block.small_steps.as_deref().filter(|it| it.unit == self.unit)?;
        let both_ways =
            |straight| [Crossings { straight, from_before: WALLS, from_after: WALLS }; 2];
        Some([both_ways(&steps.by_axis[0]), both_ways(&steps.by_axis[1])])
    }
}

/// Works each block's steps out from its weights.
pub struct WeighedSteps {
    by_axis: [BothWays; 2],
    transposed_weights: WithRing<Weight>,
    /// The address of the weights that `by_axis` holds. Blocks of one even ground share theirs.
    weighed: usize,
    rule: StepRule,
}

impl StepSource for WeighedSteps {
    type Step = Weight;
    const HAS_DIAGONALS: bool = true;

    #[inline(always)]
    fn new(rule: StepRule, _: Weight) -> Self {
        let transposed_weights = [[WALL; WITH_RING]; WITH_RING];
        Self { by_axis: [BothWays::EMPTY; 2], transposed_weights, weighed: 0, rule }
    }

    #[inline(always)]
    fn of<'a, S: Simd>(
        &'a mut self,
        simd: S,
        block: &'a WeightBlock,
    ) -> Option<AllSteps<'a, Weight>> {
        let [along_rows, along_columns] = &mut self.by_axis;
        let address = std::ptr::from_ref(block).addr();
        if std::mem::replace(&mut self.weighed, address) != address {
            along_rows.weigh(simd, &block.weights, self.rule, false);
            transpose_weights(simd, &block.weights, &mut self.transposed_weights);
            along_columns.weigh(simd, &self.transposed_weights, self.rule, true);
            if let Some(barred) = &block.barred {
                along_rows.shut(barred, false);
                along_columns.shut(barred, true);
            }
        }
        Some([along_rows.get(), along_columns.get()])
    }
}

/// The buffer behind one [`Crossings`].
#[repr(align(64))]
struct Steps {
    straight: ByGap<Weight>,
    from_before: ByGap<Weight>,
    from_after: ByGap<Weight>,
}

/// The steps to each next row, and those back.
struct BothWays {
    forward: Steps,
    backward: Steps,
    /// Whether `forward` serves for both.
    are_same: bool,
}

impl BothWays {
    const EMPTY: Self = Self { forward: Steps::WALLS, backward: Steps::WALLS, are_same: true };

    /// Forward, then backward.
    #[inline(always)]
    fn get(&self) -> [Crossings<'_, Weight>; 2] {
        let backward = if self.are_same { &self.forward } else { &self.backward };
        [self.forward.crossings(), backward.crossings()]
    }

    /// Where the rows are the block's columns, diagonals are weighed only across the first gap and the last.
    #[inline(always)]
    fn weigh<S: Simd>(
        &mut self,
        simd: S,
        weights: &WithRing<Weight>,
        rule: StepRule,
        is_transposed: bool,
    ) {
        let stride = if is_transposed { SIDE } else { 1 };
        self.are_same =
            rule.charge == Charge::Dearest && !rule.cuts_corners && rule.moves != TileMoves::Six;
        if self.are_same {
            self.forward.weigh_sides_by_the_dearest(simd, weights);
            if rule.moves == TileMoves::Eight {
                self.forward.weigh_cells_by_the_dearest(simd, weights, stride);
            }
            return;
        }
        for (steps, is_backward) in [(&mut self.forward, false), (&mut self.backward, true)] {
            steps.weigh_by_any_rule(simd, weights, rule, is_backward, stride);
        }
    }

    /// Shuts the steps that thin walls bar. `is_transposed` says that the rows here are the block's columns.
    fn shut(&mut self, all: &WithRing<u8>, is_transposed: bool) {
        let across_gap = if is_transposed { barred::STEP_IN_X } else { barred::STEP_IN_Y };
        for steps in [&mut self.forward, &mut self.backward] {
            for (gap, lane) in (0..GAPS).flat_map(|gap| (0..SIDE).map(move |lane| (gap, lane))) {
                let bits =
                    |lane: usize| if is_transposed { all[lane][gap] } else { all[gap][lane] };
                let shut = |step: &mut Weight, bit: u8| *step = if bit == 0 { *step } else { WALL };
                shut(&mut steps.straight[gap][lane], bits(lane + 1) & across_gap);
                shut(&mut steps.from_before[gap][lane], bits(lane) & barred::CELL);
                shut(&mut steps.from_after[gap][lane], bits(lane + 1) & barred::CELL);
            }
        }
    }
}

/// The weights of a row's tiles: 0 gives those before each lane, 1 the lanes' own, and 2 those after.
#[inline(always)]
fn lanes<S: Simd>(simd: S, row: &[Weight], first: usize) -> u32x16<S> {
    u32x16::from_slice(simd, &row[first..first + SIDE])
}

/// [`across_corner`](crate::raster::scale::across_corner) for a whole row.
#[inline(always)]
fn across_corners<S: Simd>(weights: u32x16<S>) -> u32x16<S> {
    let floats: f32x16<S> = weights.cast_signed().to_float();
    let longer: i32x16<S> = (floats * CORNER_FACTOR + 0.5).min(HEAVIEST_CORNER).to_int();
    longer.cast_unsigned().max(weights)
}

/// What a step is charged, given its two tiles and the dearest that it touches.
#[inline(always)]
fn charged<S: Simd>(
    from: u32x16<S>,
    to: u32x16<S>,
    dearest: u32x16<S>,
    charge: Charge,
) -> u32x16<S> {
    match charge {
        Charge::Dearest => dearest,
        Charge::From => dearest.simd_eq(WALL).select(dearest, from),
        Charge::To => dearest.simd_eq(WALL).select(dearest, to),
    }
}

impl Steps {
    const WALLS: Self = Self {
        straight: [[WALL; SIDE]; GAPS],
        from_before: [[WALL; SIDE]; GAPS],
        from_after: [[WALL; SIDE]; GAPS],
    };

    #[inline(always)]
    fn crossings(&self) -> Crossings<'_, Weight> {
        let Self { straight, from_before, from_after } = self;
        Crossings { straight, from_before, from_after }
    }

    #[inline(always)]
    fn weigh_sides_by_the_dearest<S: Simd>(&mut self, simd: S, weights: &WithRing<Weight>) {
        let mut near = lanes(simd, &weights[0], 1);
        for gap in 0..GAPS {
            let far = lanes(simd, &weights[gap + 1], 1);
            near.max(far).store_array(&mut self.straight[gap]);
            near = far;
        }
    }

    /// Under the usual rule both diagonals of a cell weigh the same, in both directions. The straight steps must be
    /// known. It weighs every `stride`th gap.
    #[inline(always)]
    fn weigh_cells_by_the_dearest<S: Simd>(
        &mut self,
        simd: S,
        weights: &WithRing<Weight>,
        stride: usize,
    ) {
        for gap in (0..GAPS).step_by(stride) {
            let [near, far] = [&weights[gap], &weights[gap + 1]];
            let straight = u32x16::load_array_ref(simd, &self.straight[gap]);
            let before = lanes(simd, near, 0).max(lanes(simd, far, 0));
            let after = lanes(simd, near, 2).max(lanes(simd, far, 2));
            across_corners(straight.max(before)).store_array(&mut self.from_before[gap]);
            across_corners(straight.max(after)).store_array(&mut self.from_after[gap]);
        }
    }

    /// [`WeightBlock::step`](crate::raster::block::WeightBlock::step) for every step in one direction, with the
    /// diagonals of every `stride`th gap.
    #[inline(always)]
    fn weigh_by_any_rule<S: Simd>(
        &mut self,
        simd: S,
        weights: &WithRing<Weight>,
        rule: StepRule,
        is_backward: bool,
        stride: usize,
    ) {
        for gap in 0..GAPS {
            let from_row = &weights[gap + usize::from(is_backward)];
            let to_row = &weights[gap + usize::from(!is_backward)];
            let behind = lanes(simd, from_row, 1);
            let to = lanes(simd, to_row, 1);
            charged(behind, to, behind.max(to), rule.charge).store_array(&mut self.straight[gap]);
            if rule.moves == TileMoves::Four || gap % stride != 0 {
                continue;
            }
            for (steps, first) in [(&mut self.from_before[gap], 0), (&mut self.from_after[gap], 2)]
            {
                let from = lanes(simd, from_row, first);
                if rule.moves == TileMoves::Six {
                    charged(from, to, from.max(to), rule.charge).store_array(steps);
                    continue;
                }
                let beside = lanes(simd, to_row, first);
                let mut passed = behind.max(beside);
                if rule.cuts_corners {
                    passed = passed.simd_eq(WALL).select(behind.min(beside), passed);
                }
                let dearest = from.max(to).max(passed);
                across_corners(charged(from, to, dearest, rule.charge)).store_array(steps);
            }
        }
    }
}
