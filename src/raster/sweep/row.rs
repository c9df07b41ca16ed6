//! Sixteen distances side by side, in 16, 32 or 64 bits each.

use std::{array, fmt::Debug};

use fearless_simd::{Simd, i8x16, prelude::*, u16x16, u32x16};

use super::{
    steps::{StepSource, StoredSteps, WeighedSteps},
    transpose::{transpose_u16, transpose_u32},
};
use crate::raster::{
    block::SIDE,
    scale::{WALL, Weight},
};

/// A number that distances are kept in.
pub trait Distance: Copy + Ord + Debug + Into<u64> + Send + Sync + 'static {
    /// Out of reach. Adding any step to this does not wrap.
    const FAR: Self;
    type Row<S: Simd>: Row<S, Self>;
    type Steps: StepSource;

    /// `None` if it does not fit under [`Self::FAR`].
    fn new(value: u64) -> Option<Self>;

    fn transpose<S: Simd>(simd: S, from: &[[Self; SIDE]; SIDE], to: &mut [[Self; SIDE]; SIDE]);
}

/// The number that a step is kept in, beside distances in `D`.
pub type Step<D> = <<D as Distance>::Steps as StepSource>::Step;

/// A row in the processor's registers. Every method is inlined into the one function that may use its vectors.
pub trait Row<S: Simd, D: Distance>: Copy {
    fn load(simd: S, values: &[D]) -> Self;
    fn store(self, values: &mut [D; SIDE]);
    /// A sum with a wall is at least [`Distance::FAR`].
    fn plus(self, steps: &[Step<D>; SIDE]) -> Self;
    fn least(self, other: Self) -> Self;
    /// Each lane takes the value of the lane before it, and the first takes `edge`.
    fn shifted_up(self, edge: D) -> Self;
    /// Each lane takes the value of the lane after it, and the last takes `edge`.
    fn shifted_down(self, edge: D) -> Self;
    /// Sets the bits in which two rows differ.
    fn with_difference(self, a: Self, b: Self) -> Self;
    fn zero(simd: S) -> Self;
    fn is_zero(self) -> bool;
    /// The least value that is under `old`'s in its lane, or else [`Distance::FAR`].
    fn least_under(self, old: Self) -> D;
    /// Whether any distance is so great that one more step might not fit.
    fn is_nearly_full(simd: S, rows: &[[D; SIDE]; SIDE], heaviest_step: Weight) -> bool;
}

/// For four moves over a few simple costs. Twice as many of these fit in a vector, and in the cache.
impl Distance for u16 {
    const FAR: Self = u16::MAX;
    type Row<S: Simd> = u16x16<S>;
    type Steps = StoredSteps;

    #[inline]
    fn new(value: u64) -> Option<Self> {
        (value < Self::FAR.into()).then_some(value as Self)
    }

    #[inline(always)]
    fn transpose<S: Simd>(simd: S, from: &[[Self; SIDE]; SIDE], to: &mut [[Self; SIDE]; SIDE]) {
        transpose_u16(simd, from, to);
    }
}

/// The methods of [`Row`] that read the same for every width of a lane.
macro_rules! lane_methods {
    ($lane:ty) => {
        #[inline(always)]
        fn load(simd: S, values: &[$lane]) -> Self {
            Self::from_slice(simd, values)
        }

        #[inline(always)]
        fn store(self, values: &mut [$lane; SIDE]) {
            self.store_array(values);
        }

        #[inline(always)]
        fn least(self, other: Self) -> Self {
            self.min(other)
        }

        #[inline(always)]
        fn shifted_up(self, edge: $lane) -> Self {
            self.shift_elements_right::<1>(edge)
        }

        #[inline(always)]
        fn shifted_down(self, edge: $lane) -> Self {
            self.shift_elements_left::<1>(edge)
        }

        #[inline(always)]
        fn with_difference(self, a: Self, b: Self) -> Self {
            self | (a ^ b)
        }

        #[inline(always)]
        fn zero(simd: S) -> Self {
            Self::splat(simd, 0)
        }

        #[inline(always)]
        fn is_zero(self) -> bool {
            self.simd_eq(0).all_true()
        }

        #[inline(always)]
        fn least_under(self, old: Self) -> $lane {
            let least = self.min(old);
            least.simd_eq(old).select(Self::splat(self.simd, <$lane>::FAR), least).reduce_min()
        }
    };
}

impl<S: Simd> Row<S, u16> for u16x16<S> {
    lane_methods!(u16);

    #[inline(always)]
    fn plus(self, steps: &[i8; SIDE]) -> Self {
        // A wall is -1, which widens to `FAR`.
        let (low, high) = i8x16::load_array_ref(self.simd, steps).widen();
        self.saturating_add(low.combine(high).cast_unsigned())
    }

    #[inline(always)]
    fn is_nearly_full(simd: S, rows: &[[u16; SIDE]; SIDE], _: Weight) -> bool {
        // Adding 1 turns FAR into 0, so it cannot be the greatest.
        let mut greatest = Self::zero(simd);
        for row in rows {
            greatest = greatest.max(Self::load_array_ref(simd, row) + 1);
        }
        greatest.simd_ge(u16::FAR - i8::MAX as u16).any_true()
    }
}

impl Distance for u32 {
    const FAR: Self = WALL;
    type Row<S: Simd> = u32x16<S>;
    type Steps = WeighedSteps;

    #[inline]
    fn new(value: u64) -> Option<Self> {
        (value < WALL.into()).then_some(value as Self)
    }

    #[inline(always)]
    fn transpose<S: Simd>(simd: S, from: &[[Self; SIDE]; SIDE], to: &mut [[Self; SIDE]; SIDE]) {
        transpose_u32(simd, from, to);
    }
}

impl<S: Simd> Row<S, u32> for u32x16<S> {
    lane_methods!(u32);

    #[inline(always)]
    fn plus(self, steps: &[Weight; SIDE]) -> Self {
        self + Self::load_array_ref(self.simd, steps)
    }

    #[inline(always)]
    fn is_nearly_full(simd: S, rows: &[[u32; SIDE]; SIDE], heaviest_step: Weight) -> bool {
        // Adding 1 turns FAR negative, so it cannot be the greatest.
        let mut greatest = Self::zero(simd).cast_signed();
        for row in rows {
            greatest = greatest.max((Self::load_array_ref(simd, row) + 1).cast_signed());
        }
        greatest.simd_ge((WALL - heaviest_step) as i32).any_true()
    }
}

/// For the rare field whose ways are too dear for 32 bits. The compiler makes what vectors it can of this.
impl Distance for u64 {
    const FAR: Self = u64::MAX / 2;
    type Row<S: Simd> = [u64; SIDE];
    type Steps = WeighedSteps;

    #[inline]
    fn new(value: u64) -> Option<Self> {
        (value < Self::FAR).then_some(value)
    }

    fn transpose<S: Simd>(_: S, from: &[[Self; SIDE]; SIDE], to: &mut [[Self; SIDE]; SIDE]) {
        *to = array::from_fn(|y| array::from_fn(|x| from[x][y]));
    }
}

impl<S: Simd> Row<S, u64> for [u64; SIDE] {
    #[inline]
    fn load(_: S, values: &[u64]) -> Self {
        array::from_fn(|lane| values[lane])
    }

    #[inline]
    fn store(self, values: &mut Self) {
        *values = self;
    }

    #[inline]
    fn plus(self, steps: &[Weight; SIDE]) -> Self {
        let widened = |step: Weight| if step == WALL { u64::FAR } else { step.into() };
        array::from_fn(|lane| self[lane] + widened(steps[lane]))
    }

    #[inline]
    fn least(self, other: Self) -> Self {
        array::from_fn(|lane| self[lane].min(other[lane]))
    }

    #[inline]
    fn shifted_up(self, edge: u64) -> Self {
        array::from_fn(|lane| lane.checked_sub(1).map_or(edge, |before| self[before]))
    }

    #[inline]
    fn shifted_down(self, edge: u64) -> Self {
        array::from_fn(|lane| self.get(lane + 1).copied().unwrap_or(edge))
    }

    #[inline]
    fn with_difference(self, a: Self, b: Self) -> Self {
        array::from_fn(|lane| self[lane] | (a[lane] ^ b[lane]))
    }

    fn zero(_: S) -> Self {
        [0; SIDE]
    }

    fn is_zero(self) -> bool {
        self == [0; SIDE]
    }

    fn least_under(self, old: Self) -> u64 {
        self.into_iter()
            .zip(old)
            .filter(|(new, old)| new < old)
            .fold(u64::FAR, |least, it| least.min(it.0))
    }

    fn is_nearly_full(_: S, _: &[Self; SIDE], _: Weight) -> bool {
        false
    }
}
