//! A point's value in every lane of the metric, packed into SIMD registers.
//!
//! A *lane* is a weighted coordinate across one of the metric's orientations, and a length is the sum of the
//! differences in all lanes: see [`metric`](crate::base::metric).
//!
//! All code that touches lanes is generic over `P`, the number of pairs of lanes, so its loops unroll. Sums run in
//! a fixed order without fused operations, so results are the same on every CPU.

use std::ops::{Add, Sub};

use glam::DVec2;
use wide::{f32x4, f64x2};

use crate::{Metric, base::lattice::TIE};

/// A register of lanes.
pub(crate) trait Packed: Copy + Add<Output = Self> + Sub<Output = Self> {
    type Scalar;
    const ZERO: Self;
    fn lesser(self, other: Self) -> Self;
    fn greater(self, other: Self) -> Self;
    fn magnitude(self) -> Self;
    fn total(self) -> Self::Scalar;
}

macro_rules! packed {
    ($register:ty, $scalar:ty, $lanes:pat => $total:expr) => {
        impl Packed for $register {
            type Scalar = $scalar;
            const ZERO: Self = Self::ZERO;
            #[inline(always)]
            fn lesser(self, other: Self) -> Self {
                self.fast_min(other)
            }
            #[inline(always)]
            fn greater(self, other: Self) -> Self {
                self.fast_max(other)
            }
            #[inline(always)]
            fn magnitude(self) -> Self {
                self.abs()
            }
            #[inline(always)]
            fn total(self) -> $scalar {
                let $lanes = self.to_array();
                $total
            }
        }
    };
}

packed!(f64x2, f64, [a, b] => a + b);
packed!(f32x4, f32, [a, b, c, d] => (a + c) + (b + d));

/// A value for each of the metric's lanes, two to a register.
pub(crate) type Lanes<const P: usize> = [f64x2; P];

/// Four more lanes, which only choose between routes of equal length.
pub(crate) type TieLanes = [f32x4; 1];

/// Whether a metric has so few lanes that equally short routes can differ much by Euclid.
pub(crate) const fn breaks_ties(pairs: usize) -> bool {
    pairs <= 2
}

/// One lane's value.
#[inline]
pub(crate) fn lane<const P: usize>(lanes: &Lanes<P>, index: usize) -> f64 {
    lanes[index / 2].to_array()[index % 2]
}

/// The sum over all lanes of a term for each register.
#[inline(always)]
pub(crate) fn sum<V: Packed, const N: usize>(mut term: impl FnMut(usize) -> V) -> V::Scalar {
    let mut sum = term(0);
    for i in 1..N {
        sum = sum + term(i);
    }
    sum.total()
}

/// The length between two points given by their lanes.
#[inline(always)]
pub(crate) fn distance<V: Packed, const N: usize>(a: &[V; N], b: &[V; N]) -> V::Scalar {
    sum::<V, N>(|i| (a[i] - b[i]).magnitude())
}

/// Turns points into lanes. Lanes past the metric's own are always zero.
#[derive(Clone, Debug)]
pub(crate) struct Basis<const P: usize> {
    x: Lanes<P>,
    y: Lanes<P>,
    tie: [f32x4; 2],
    /// Lengths closer than this are equal. Larger than [`TIE`] where lanes are weighted heavily.
    pub(crate) tie_margin: f64,
}

impl<const P: usize> Basis<P> {
    pub(crate) fn new(metric: &Metric) -> Self {
        let normals = metric.lane_normals();
        let part = |axis: usize| {
            let lane = |j: usize| normals.get(j).map_or(0.0, |normal| normal[axis]);
            std::array::from_fn(|i| f64x2::from_array([lane(2 * i), lane(2 * i + 1)]))
        };
        let tie = [0, 1]
            .map(|axis| f32x4::from_array(metric.tie_normals().map(|normal| normal[axis] as f32)));
        let heaviest = normals.iter().map(|normal| normal.length()).fold(1.0, f64::max);
        Self { x: part(0), y: part(1), tie, tie_margin: TIE * heaviest }
    }

    #[inline(always)]
    pub(crate) fn lanes(&self, point: DVec2) -> Lanes<P> {
        let x = f64x2::splat(point.x);
        let y = f64x2::splat(point.y);
        let mut lanes = self.x;
        for (lane, &weight) in lanes.iter_mut().zip(&self.y) {
            *lane = *lane * x + weight * y;
        }
        lanes
    }

    #[inline(always)]
    pub(crate) fn tie_lanes(&self, point: DVec2) -> TieLanes {
        if !breaks_ties(P) {
            return [f32x4::ZERO];
        }
        [self.tie[0] * f32x4::splat(point.x as f32) + self.tie[1] * f32x4::splat(point.y as f32)]
    }
}
