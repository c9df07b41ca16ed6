//! Sweeps one block until nothing changes, and finds what its neighbours would gain.

use fearless_simd::Simd;
use glam::{IVec2, ivec2};

use super::{
    row::{Distance, Row, Step},
    steps::{AllSteps, Crossings, StepSource},
};
use crate::{
    TileMoves,
    raster::{
        block::{Charge, SIDE, StepRule, WeightBlock},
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
#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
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

/// The distances in the ring round a block, in the order of [`NEIGHBOURS`].
#[repr(C, align(32))]
pub struct Ring<D> {
    pub sides: [[D; SIDE]; 4],
    pub corners: [D; 4],
}

/// The buffers with which one search visits its blocks, one after another.
#[repr(C, align(32))]
pub struct Visitor<D: Distance> {
    transposed: [[D; SIDE]; SIDE],
    steps: D::Steps,
    rule: StepRule,
}

impl<D: Distance> Visitor<D> {
    /// `unit` is the weight that a distance of 1 stands for.
    #[inline(always)]
    pub fn new(rule: StepRule, unit: Weight) -> Self {
        Self { transposed: [[D::FAR; SIDE]; SIDE], steps: D::Steps::new(rule, unit), rule }
    }

    /// A constant if the steps have no diagonals, so that no code for those is made.
    #[inline(always)]
    pub fn moves(&self) -> TileMoves {
        if D::Steps::HAS_DIAGONALS { self.rule.moves } else { TileMoves::Four }
    }

    /// Settles a block. `None` if a distance may not fit in a `D`.
    #[inline(always)]
    pub fn visit<S: Simd>(
        &mut self,
        simd: S,
        block: &mut DistanceBlock<D>,
        weights: &WeightBlock,
        ring: &Ring<D>,
        heaviest_step: Weight,
    ) -> Option<Gains<D>> {
        let moves = self.moves();
        let steps = self.steps.of(simd, weights)?;
        let transposed = &mut self.transposed;
        let mut gains = match moves {
            TileMoves::Four => {
                settle::<S, D, FOUR>(simd, block, transposed, steps, ring, self.rule)
            }
            TileMoves::Six => settle::<S, D, SIX>(simd, block, transposed, steps, ring, self.rule),
            TileMoves::Eight => {
                settle::<S, D, EIGHT>(simd, block, transposed, steps, ring, self.rule)
            }
        };
        if D::Row::<S>::is_nearly_full(simd, &block.rows, heaviest_step) {
            return None;
        }
        if moves != TileMoves::Four {
            gain_at_corners(block, weights, ring, self.rule, &mut gains);
        }
        Some(gains)
    }
}

/// Sweeps until nothing changes, and returns what the neighbours at the four sides would gain.
///
/// A sweep leaves every step in its own direction settled. So the first sweep that changes nothing, after the very
/// first, shows that all are. Each diagonal crosses a gap between rows, so the sweep of the columns takes none.
#[inline(always)]
fn settle<S: Simd, D: Distance, const MOVES: u8>(
    simd: S,
    DistanceBlock { rows, columns }: &mut DistanceBlock<D>,
    transposed: &mut [[D; SIDE]; SIDE],
    steps: AllSteps<Step<D>>,
    ring: &Ring<D>,
    rule: StepRule,
) -> Gains<D> {
    // Two diagonals round a wall or a dear tile, down and up again, can beat the side steps between their ends. One
    // sweep of the rows may miss the second, so then only a sweep of the rows can show that all is settled.
    let has_zigzags = MOVES == EIGHT && (rule.cuts_corners || rule.charge != Charge::Dearest);
    sweep::<S, D, MOVES>(simd, rows, steps[0], ring, 0);
    loop {
        D::transpose(simd, rows, transposed);
        if !sweep::<S, D, FOUR>(simd, transposed, steps[1], ring, 2) && !has_zigzags {
            break;
        }
        D::transpose(simd, transposed, rows);
        if !sweep::<S, D, MOVES>(simd, rows, steps[0], ring, 0) {
            break;
        }
    }
    *columns = [transposed[0], transposed[SIDE - 1]];

    let mut gains = [D::FAR; 8];
    let edges = [&rows[0], &rows[SIDE - 1], &columns[0], &columns[1]];
    for side in 0..4 {
        let is_forward = side % 2 == 1;
        let steps = steps[side / 2][usize::from(!is_forward)];
        let gap = if is_forward { SIDE } else { 0 };
        let edge = D::Row::<S>::load(simd, edges[side]);
        let reached = reach::<S, D, MOVES>(edge, steps, gap, [D::FAR; 2], is_forward);
        gains[side] = reached.least_under(D::Row::<S>::load(simd, &ring.sides[side]));
    }
    gains
}

/// Adds what the four blocks that touch only a corner would gain.
#[inline(always)]
fn gain_at_corners<D: Distance>(
    block: &DistanceBlock<D>,
    weights: &WeightBlock,
    ring: &Ring<D>,
    rule: StepRule,
    gains: &mut Gains<D>,
) {
    for index in 0..4 {
        let step = NEIGHBOURS[4 + index];
        let corner = step.max(IVec2::ZERO) * (SIDE as i32 - 1);
        let own = block.rows[corner.y as usize][corner.x as usize];
        let beyond = ring.corners[index];
        if own < beyond && (rule.moves == TileMoves::Eight || step.x != step.y) {
            let weight = weights.step(corner, corner + step, rule);
            let reached = D::new(own.into() + u64::from(weight)).filter(|_| weight != WALL);
            gains[4 + index] = reached.filter(|&it| it < beyond).unwrap_or(D::FAR);
        }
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
    steps: Crossings<Step<D>>,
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
/// do two such chains in the time of one. The chains start from the ring's `side` and the next. Returns whether any
/// distance fell.
#[inline(always)]
fn sweep<S: Simd, D: Distance, const MOVES: u8>(
    simd: S,
    rows: &mut [[D; SIDE]; SIDE],
    [forward_steps, backward_steps]: [Crossings<Step<D>>; 2],
    ring: &Ring<D>,
    side: usize,
) -> bool {
    let mut forward = D::Row::<S>::load(simd, &ring.sides[side]);
    let mut backward = D::Row::<S>::load(simd, &ring.sides[side + 1]);
    // Only diagonals read these, and so only where the rows are the block's own.
    let [_, _, left, right] = &ring.sides;
    let mut beside_forward = [ring.corners[0], ring.corners[1]];
    let mut beside_backward = [ring.corners[2], ring.corners[3]];
    let mut changes = D::Row::<S>::zero(simd);
    for row in 0..SIDE {
        let old = D::Row::<S>::load(simd, &rows[row]);
        forward =
            reach::<S, D, MOVES>(forward, forward_steps, row, beside_forward, true).least(old);
        beside_forward = [left[row], right[row]];
        changes = changes.with_difference(forward, old);
        forward.store(&mut rows[row]);

        let row = SIDE - 1 - row;
        let old = D::Row::<S>::load(simd, &rows[row]);
        backward = reach::<S, D, MOVES>(backward, backward_steps, row + 1, beside_backward, false)
            .least(old);
        beside_backward = [left[row], right[row]];
        changes = changes.with_difference(backward, old);
        backward.store(&mut rows[row]);
    }
    !changes.is_zero()
}
