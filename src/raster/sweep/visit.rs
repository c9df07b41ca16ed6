//! Sweeps one block until nothing changes, and finds what its neighbours would gain.

use fearless_simd::Simd;
use glam::{IVec2, ivec2};

use super::{
    row::{Distance, Row, transpose_weights},
    steps::{BothWays, Steps},
};
use crate::{
    TileMoves,
    raster::{
        block::{SIDE, StepRule, WITH_RING, WeightBlock, WithRing},
        scale::{WALL, Weight},
    },
};

/// The offsets to the blocks round one, in the order of [`Gains`]: four sides, then four corners.
#[rustfmt::skip]
pub const NEIGHBOURS: [IVec2; 8] = [
    IVec2::NEG_Y, IVec2::Y, IVec2::NEG_X, IVec2::X,
    ivec2(-1, -1), ivec2(1, -1), ivec2(-1, 1), ivec2(1, 1),
];

/// For each of the [`NEIGHBOURS`], the least distance that one of its tiles would fall to, or else `FAR`.
pub type Gains<D> = [D; 8];

/// The distances of a block's tiles.
#[derive(Clone, Debug)]
pub struct DistanceBlock<D> {
    pub rows: [[D; SIDE]; SIDE],
    /// The first and the last column again, so that a neighbour reads each as one row.
    pub columns: [[D; SIDE]; 2],
}

impl<D: Distance> DistanceBlock<D> {
    pub const UNREACHED: Self = Self { rows: [[D::FAR; SIDE]; SIDE], columns: [[D::FAR; SIDE]; 2] };

    pub fn set(&mut self, at: IVec2, distance: D) {
        let [x, y] = at.to_array().map(|it| it as usize);
        self.rows[y][x] = distance;
        self.columns[0][y] = self.rows[y][0];
        self.columns[1][y] = self.rows[y][SIDE - 1];
    }
}

/// The distances in the ring round a block: the line beyond each side in the order of [`NEIGHBOURS`], with the
/// corners at its ends.
pub type Ring<D> = [[D; WITH_RING]; 4];

/// The buffers of one visit, which the next reuses.
pub struct Scratch<D> {
    /// For sweeps along the rows, and along the columns.
    steps: [BothWays; 2],
    transposed_weights: WithRing<Weight>,
    transposed: Aligned<[[D; SIDE]; SIDE]>,
    /// The address of the weights that `steps` hold. Blocks of one even ground share theirs.
    weighed: usize,
}

#[repr(align(64))]
struct Aligned<T>(T);

impl<D: Distance> Scratch<D> {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            steps: [BothWays::EMPTY; 2],
            transposed_weights: [[WALL; WITH_RING]; WITH_RING],
            transposed: Aligned([[D::FAR; SIDE]; SIDE]),
            weighed: 0,
        })
    }

    /// For a new search, whose weights may lie where older ones did.
    pub fn forget_steps(&mut self) {
        self.weighed = 0;
    }
}

pub struct Visit<'a, D> {
    pub weights: &'a WeightBlock,
    pub rule: StepRule,
    pub heaviest_step: Weight,
    pub ring: &'a Ring<D>,
    pub block: &'a mut DistanceBlock<D>,
    pub scratch: &'a mut Scratch<D>,
}

impl<D: Distance> Visit<'_, D> {
    /// `None` if a distance may not fit in a `D`.
    #[inline(always)]
    pub fn run<S: Simd>(self, simd: S) -> Option<Gains<D>> {
        let Self { weights, rule, heaviest_step, ring, block, scratch } = self;
        let Scratch { steps, transposed_weights, transposed: Aligned(transposed), weighed } =
            scratch;
        let address = std::ptr::from_ref(weights).addr();
        if std::mem::replace(weighed, address) != address {
            transpose_weights(simd, &weights.weights, transposed_weights);
            for (index, own) in [&weights.weights, &*transposed_weights].into_iter().enumerate() {
                steps[index].weigh(simd, own, rule);
                if let Some(barred) = &weights.barred {
                    steps[index].shut(barred, index == 1);
                }
            }
        }

        // A sweep leaves every step in its own direction settled. So the first sweep that changes nothing,
        // after the very first, shows that all are.
        let mut rows = &mut block.rows;
        let mut other = &mut *transposed;
        for count in 0.. {
            let axis = count % 2;
            let ends = [&ring[2 * axis], &ring[2 * axis + 1]];
            let sides = [&ring[2 - 2 * axis], &ring[3 - 2 * axis]];
            let steps = steps[axis].get();
            let has_changed = match rule.moves {
                TileMoves::Four => sweep::<S, D, FOUR>(simd, rows, steps, ends, sides),
                TileMoves::Six => sweep::<S, D, SIX>(simd, rows, steps, ends, sides),
                TileMoves::Eight => sweep::<S, D, EIGHT>(simd, rows, steps, ends, sides),
            };
            if count > 0 && !has_changed {
                break;
            }
            D::transpose(simd, rows, other);
            std::mem::swap(&mut rows, &mut other);
        }
        block.columns = [transposed[0], transposed[SIDE - 1]];
        if D::Row::<S>::is_nearly_full(simd, &block.rows, heaviest_step) {
            return None;
        }

        let mut gains = [D::FAR; 8];
        let edges = [&block.rows[0], &block.rows[SIDE - 1], &block.columns[0], &block.columns[1]];
        for side in 0..4 {
            let is_forward = side % 2 == 1;
            let steps = steps[side / 2].get()[usize::from(!is_forward)];
            let gap = if is_forward { SIDE } else { 0 };
            let edge = D::Row::<S>::load(simd, edges[side]);
            let reached = match rule.moves {
                TileMoves::Four => reach::<S, D, FOUR>(edge, steps, gap, [D::FAR; 2], is_forward),
                TileMoves::Six => reach::<S, D, SIX>(edge, steps, gap, [D::FAR; 2], is_forward),
                TileMoves::Eight => reach::<S, D, EIGHT>(edge, steps, gap, [D::FAR; 2], is_forward),
            };
            gains[side] = reached.least_under(D::Row::<S>::load(simd, &ring[side][1..=SIDE]));
        }
        if rule.moves != TileMoves::Four {
            gain_at_corners(block, weights, ring, rule, &mut gains);
        }
        Some(gains)
    }
}

/// The moves as constants, so that each gets a loop without branches.
const FOUR: u8 = 4;
const SIX: u8 = 6;
const EIGHT: u8 = 8;

/// The distances that the steps across one gap lead to. `beside` are the ring's, at both ends of the row.
#[inline(always)]
fn reach<S: Simd, D: Distance, const MOVES: u8>(
    row: D::Row<S>,
    steps: &Steps,
    gap: usize,
    beside: [D; 2],
    is_forward: bool,
) -> D::Row<S> {
    let mut reached = row.plus(&steps.straight[gap]);
    // Hexagons have one diagonal: forward it leads to the lane before, and backward to the lane after.
    if MOVES == EIGHT || MOVES == SIX && !is_forward {
        reached = reached.least(row.shifted_up(beside[0]).plus(&steps.from_before[gap]));
    }
    if MOVES == EIGHT || MOVES == SIX && is_forward {
        reached = reached.least(row.shifted_down(beside[1]).plus(&steps.from_after[gap]));
    }
    reached
}

/// Sweeps forward and backward at once, since each row must wait for the one before it and the processor can
/// do two such chains in the time of one. Returns whether any distance fell.
#[inline(always)]
fn sweep<S: Simd, D: Distance, const MOVES: u8>(
    simd: S,
    rows: &mut [[D; SIDE]; SIDE],
    [forward_steps, backward_steps]: [&Steps; 2],
    ends: [&[D; WITH_RING]; 2],
    sides: [&[D; WITH_RING]; 2],
) -> bool {
    let mut forward = D::Row::<S>::load(simd, &ends[0][1..=SIDE]);
    let mut backward = D::Row::<S>::load(simd, &ends[1][1..=SIDE]);
    let mut changes = D::Row::<S>::zero(simd);
    for row in 0..SIDE {
        let old = D::Row::<S>::load(simd, &rows[row]);
        let beside = [sides[0][row], sides[1][row]];
        forward = reach::<S, D, MOVES>(forward, forward_steps, row, beside, true).least(old);
        changes = changes.with_difference(forward, old);
        forward.store(&mut rows[row]);

        let row = SIDE - 1 - row;
        let old = D::Row::<S>::load(simd, &rows[row]);
        let beside = [sides[0][row + 2], sides[1][row + 2]];
        backward =
            reach::<S, D, MOVES>(backward, backward_steps, row + 1, beside, false).least(old);
        changes = changes.with_difference(backward, old);
        backward.store(&mut rows[row]);
    }
    !changes.is_zero()
}

/// Adds what the four blocks that touch only a corner would gain.
#[inline]
fn gain_at_corners<D: Distance>(
    block: &DistanceBlock<D>,
    weights: &WeightBlock,
    ring: &Ring<D>,
    rule: StepRule,
    gains: &mut Gains<D>,
) {
    for (gain, &step) in gains[4..].iter_mut().zip(&NEIGHBOURS[4..]) {
        let corner = step.max(IVec2::ZERO) * (SIDE as i32 - 1);
        let own = block.rows[corner.y as usize][corner.x as usize];
        let beyond = ring[usize::from(step.y > 0)][(corner.x + step.x + 1) as usize];
        if own < beyond && (rule.moves == TileMoves::Eight || step.x != step.y) {
            let weight = weights.step(corner, corner + step, rule);
            let reached = D::new(own.into() + u64::from(weight)).filter(|_| weight != WALL);
            *gain = reached.filter(|&it| it < beyond).unwrap_or(D::FAR);
        }
    }
}
