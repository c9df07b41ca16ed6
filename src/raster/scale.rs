//! Turns costs into whole numbers.
//!
//! Sums of `f32` drift by a fiftieth of a tile in a thousand diagonal steps, and their order would decide ties.
//! Sums of whole numbers do neither.

use std::sync::Arc;

use wide::f32x4;

/// What a step across one side of a tile weighs: the tile's cost times the [`Scale`].
pub(super) type Weight = u32;

/// The weight of a step that cannot be taken. Two of these still fit in a `u32`, so no sum wraps.
pub(super) const WALL: Weight = u32::MAX / 2;

/// No ground weighs more, so that a step across its corner still weighs less than a wall.
const HEAVIEST: f64 = (1 << 30) as f64;

/// 3363 / 2378 is within 5e-8 of √2. So a weight that is a multiple of 2378 has an all but exact diagonal.
const SIDE: f64 = 2378.0;
pub(super) const CORNER_FACTOR: f32 = 3363.0 / 2378.0;

/// Costs such as 1/3 or 0.05 are weighed exactly if they have a common denominator of at most this.
const MOST_DENOMINATOR: u32 = 120;

/// A cost that is no such fraction weighs at least this, so rounding changes it by at most two millionths.
const LEAST_ROUNDED_WEIGHT: f64 = (1 << 18) as f64;

/// A walk along the longest side of the area weighs about this on plain ground. That leaves room in 31 bits for
/// ways 16 times as dear. Dearer ones take 64 bits, which gives the same answers more slowly.
const WEIGHT_OF_A_SIDE: f64 = (1 << 26) as f64;

/// The weight of a cost of 1. All floors of an area share one, so that links can join their distances.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scale {
    per_unit: f64,
    /// The grounds' costs by rising weight, to turn a weight back into the very cost that the game gave.
    costs: Arc<[(Weight, f32)]>,
    is_precise: bool,
    common_weight: Option<Weight>,
}

impl Scale {
    /// `costs` are all that any ground has. Cost layers may add up to `most_added` to them.
    pub(crate) fn new(
        costs: impl Iterator<Item = f32>,
        most_added: f32,
        longest_side: u32,
    ) -> Self {
        let mut costs: Vec<f32> = costs.filter(|cost| cost.is_finite()).collect();
        costs.sort_unstable_by(f32::total_cmp);
        costs.dedup();
        let cheapest = f64::from(costs.first().copied().unwrap_or(1.0));
        let dearest = f64::from(costs.last().copied().unwrap_or(1.0) + most_added);

        let is_whole = |cost: f64| (cost - cost.round()).abs() <= cost * f64::from(f32::EPSILON);
        let denominator = (1..=MOST_DENOMINATOR)
            .map(f64::from)
            .find(|times| costs.iter().all(|&cost| is_whole(f64::from(cost) * times)));
        let needed = denominator.map_or(LEAST_ROUNDED_WEIGHT / cheapest, |times| SIDE * times);
        let wanted = needed.max(WEIGHT_OF_A_SIDE / f64::from(longest_side.max(1)));
        // Doubling keeps exact weights exact, and makes a small change of the costs leave the scale as it is.
        let mut per_unit = SIDE * denominator.unwrap_or(1.0);
        while per_unit < wanted {
            per_unit *= 2.0;
        }
        while per_unit * dearest > HEAVIEST {
            per_unit /= 2.0;
        }
        let mut scale = Self {
            per_unit,
            costs: Arc::default(),
            is_precise: per_unit >= needed,
            common_weight: None,
        };
        scale.costs = costs.iter().map(|&cost| (scale.weight(cost), cost)).collect();
        let weights = || scale.costs.iter().map(|it| it.0);
        let common = weights().fold(0, greatest_common_divisor);
        let is_small = |weight| weight / common <= i8::MAX as Weight;
        let has_few_multiples = common > 0 && most_added == 0.0 && weights().all(is_small);
        scale.common_weight = has_few_multiples.then_some(common);
        scale
    }

    /// The greatest weight of which every ground's is a multiple, if all those multiples fit in an `i8`.
    pub(super) fn common_weight(&self) -> Option<Weight> {
        self.common_weight
    }

    /// Whether lengths are as exact as the mesh's. They are not if very cheap ground lies beside very dear.
    pub(crate) fn is_precise(&self) -> bool {
        self.is_precise
    }

    pub(super) fn per_unit(&self) -> f64 {
        self.per_unit
    }

    pub(super) fn weight(&self, cost: f32) -> Weight {
        if cost.is_infinite() {
            return WALL;
        }
        // A third is not quite one as an `f32`. Nine such steps should still cost 3.
        let exact = f64::from(cost) * self.per_unit;
        let fraction = (exact / SIDE).round() * SIDE;
        let is_fraction = (exact - fraction).abs() <= exact * f64::from(f32::EPSILON);
        (if is_fraction { fraction } else { exact.round() }).clamp(1.0, HEAVIEST) as Weight
    }

    /// Four grounds' weights with more added to each, by a cost layer.
    #[inline]
    pub(super) fn raised(weights: [Weight; 4], added: [f32; 4]) -> [Weight; 4] {
        // The compiler makes no vectors of a plain cast, which must check for numbers out of range.
        let added = (f32x4::from_array(added) + 0.5).fast_min(f32x4::splat(HEAVIEST as f32));
        let added = added.fast_trunc_int().to_array();
        std::array::from_fn(|lane| {
            (weights[lane] + added[lane] as Weight).min(HEAVIEST as Weight).max(weights[lane])
        })
    }

    pub(super) fn cost(&self, weight: Weight) -> f32 {
        let known = self.costs.binary_search_by_key(&weight, |it| it.0);
        known.map_or((f64::from(weight) / self.per_unit) as f32, |index| self.costs[index].1)
    }
}

fn greatest_common_divisor(a: Weight, b: Weight) -> Weight {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// The weight of a step across a corner, given that of one across a side. The sweeps round in the same way.
#[inline]
pub(super) fn across_corner(weight: Weight) -> Weight {
    ((weight as f32 * CORNER_FACTOR + 0.5).min(HEAVIEST_CORNER) as Weight).max(weight)
}

/// The greatest `f32` under [`WALL`].
pub(super) const HEAVIEST_CORNER: f32 = (WALL - 127) as f32;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_are_weighed_exactly_and_come_back_as_given() {
        let costs = [1.0 / 3.0, 0.1, 1.0, 2.5];
        let scale = Scale::new(costs.into_iter(), 0.0, 100);
        let one = scale.weight(1.0);
        assert_eq!([3 * scale.weight(costs[0]), 10 * scale.weight(0.1)], [one; 2]);
        assert_eq!(costs.map(|cost| scale.cost(scale.weight(cost))), costs);
        assert!(scale.is_precise());
    }

    #[test]
    fn a_wall_stays_one_across_a_corner_and_the_dearest_ground_does_not_become_one() {
        assert_eq!(across_corner(WALL), WALL);
        assert!(across_corner(HEAVIEST as Weight) < WALL);
        assert_eq!(across_corner(2378 * 8), 3363 * 8);
    }

    #[test]
    fn the_cheapest_odd_cost_beside_the_dearest_is_not_precise() {
        assert!(!Scale::new([0.001_234, 10_000.0].into_iter(), 0.0, 100).is_precise());
    }
}
