//! Labels and cores, which let a search measure a route without drawing its path.
//!
//! Seen in one [lane](super::lanes) of the metric, a diagonal is the interval between the values of its two ends. A
//! shortest path keeps its value in that lane until an interval forces it to move, and its length is the sum of
//! those moves in all lanes. From the value 0, the intervals 2..5, 1..4 and 6..9 force moves to 2 and then to 6.
//!
//! A *label* stands for a route from a site: its value in each lane at its last diagonal, and its length so far.
//!
//! A *core* stands for a *run*, which is any number of diagonals in a row. A run acts like a single interval: a
//! value is clamped into the entry interval, and comes out at the same offset in the exit interval.
//!
//! ```text
//!        ┌─┐                   open: entry and exit are the same interval
//!   ┌─┐  │ │  ┌─┐   ⇒   ┌─┐
//!   │ │  └─┘  │ │       └─┘    closed: the intervals share no value, the width is zero,
//!   └─┘       └─┘              and the forced travel between them is in the cost
//! ```

use glam::DVec2;
use wide::{f32x4, f64x2};

use super::lanes::{Basis, Lanes, Packed, TieLanes, breaks_ties, distance, sum};

/// What a run of diagonals does to some lanes.
#[derive(Clone, Copy, Debug)]
struct Span<V, const N: usize> {
    /// The low ends of the entry and of the exit interval. Swapping them reverses the run.
    ends: [[V; N]; 2],
    width: [V; N],
}

impl<V: Packed, const N: usize> Span<V, N> {
    #[inline(always)]
    fn diagonal(a: [V; N], b: [V; N]) -> Self {
        let mut low = a;
        let mut width = a;
        for i in 0..N {
            low[i] = a[i].lesser(b[i]);
            width[i] = (a[i] - b[i]).magnitude();
        }
        Self { ends: [low; 2], width }
    }

    /// Moves each lane's value in `at` through the run, and returns how far they all travel to reach the entry.
    #[inline(always)]
    fn carry(&self, reversed: bool, at: &mut [V; N]) -> V::Scalar {
        self.carry_weighted(reversed, at, |_, travel| travel)
    }

    /// [`Self::carry`], where `weigh` tells what the travel in each register counts for.
    #[inline(always)]
    fn carry_weighted(
        &self,
        reversed: bool,
        at: &mut [V; N],
        weigh: impl Fn(usize, V) -> V,
    ) -> V::Scalar {
        let entry = &self.ends[usize::from(reversed)];
        let exit = &self.ends[usize::from(!reversed)];
        sum::<V, N>(|i| {
            // With an entry of 2..5 and an exit of 10..13, the value 7 travels 2 to reach 5, and leaves as 13.
            let offset = at[i] - entry[i];
            let within = offset.greater(V::ZERO).lesser(self.width[i]);
            at[i] = exit[i] + within;
            weigh(i, (offset - within).magnitude())
        })
    }

    /// Extends the run by another, and returns the travel forced between the two.
    #[inline(always)]
    fn extend(&mut self, next: &Self) -> V::Scalar {
        sum::<V, N>(|i| {
            let clamp = |value: V, width: V| value.greater(V::ZERO).lesser(width);
            // The joined run is open where this exit interval overlaps the next entry interval. For
            // 0..4 and 3..9 that is 3..4. For 0..4 and 6..9 it is closed, and the travel is 2.
            let offset = next.ends[0][i] - self.ends[1][i];
            let low = clamp(offset, self.width[i]);
            let within = clamp(low - offset, next.width[i]);
            self.width[i] = clamp(offset + next.width[i], self.width[i]) - low;
            self.ends[0][i] = self.ends[0][i] + low;
            self.ends[1][i] = next.ends[1][i] + within;
            (low - offset - within).magnitude()
        })
    }
}

/// What a run of diagonals does to a label. It has the same size however long the run is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Core<const P: usize> {
    span: Span<f64x2, P>,
    tie_span: Span<f32x4, 1>,
    cost: f64,
    tie_cost: f32,
}

impl<const P: usize> Core<P> {
    #[inline(always)]
    pub(crate) fn diagonal(basis: &Basis<P>, [a, b]: [DVec2; 2]) -> Self {
        Self {
            span: Span::diagonal(basis.lanes(a), basis.lanes(b)),
            tie_span: Span::diagonal(basis.tie_lanes(a), basis.tie_lanes(b)),
            cost: 0.0,
            tie_cost: 0.0,
        }
    }

    #[inline(always)]
    pub(crate) fn reversed(mut self) -> Self {
        self.span.ends.reverse();
        self.tie_span.ends.reverse();
        self
    }

    /// This run followed by another.
    #[inline(always)]
    pub(crate) fn then(mut self, next: &Self) -> Self {
        self.cost += next.cost + self.span.extend(&next.span);
        if breaks_ties(P) {
            self.tie_cost += next.tie_cost + self.tie_span.extend(&next.tie_span);
        }
        self
    }

    /// For each lane, the least and the greatest value that passes the whole run unchanged. In a
    /// closed lane they are equal.
    pub(crate) fn openings(&self) -> impl Iterator<Item = [f64; 2]> {
        let lanes = |packed: Lanes<P>| packed.into_iter().flat_map(f64x2::to_array);
        lanes(self.span.ends[0]).zip(lanes(self.span.width)).map(|(low, width)| [low, low + width])
    }

    /// The travel that the run forces on every path, wherever that enters.
    #[inline(always)]
    pub(crate) fn cost(&self) -> f64 {
        self.cost
    }

    /// Moves one value in each lane through the run, and returns how far they travel to reach its entry. Each
    /// lane's travel is multiplied by its mass, which is how terrain costs are counted.
    #[inline(always)]
    pub(crate) fn carry(&self, at: &mut Lanes<P>, mass: &Lanes<P>) -> f64 {
        self.span.carry_weighted(false, at, |i, travel| travel * mass[i])
    }

    /// Moves the lanes that break ties through the run, and returns all their travel.
    #[inline(always)]
    pub(crate) fn carry_ties(&self, at: &mut TieLanes) -> f32 {
        if breaks_ties(P) { self.tie_cost + self.tie_span.carry(false, at) } else { 0.0 }
    }

    /// The label at the run's far end.
    #[inline(always)]
    pub(crate) fn apply(&self, reversed: bool, mut label: Label<P>) -> Label<P> {
        label.cost += self.cost + self.span.carry(reversed, &mut label.at);
        if breaks_ties(P) {
            label.tie_cost += self.tie_cost + self.tie_span.carry(reversed, &mut label.tie_at);
        }
        label
    }
}

/// A route as seen at its last diagonal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label<const P: usize> {
    /// The path's value in each lane.
    pub(crate) at: Lanes<P>,
    pub(crate) tie_at: TieLanes,
    pub(crate) cost: f64,
    pub(crate) tie_cost: f32,
    /// The index of the site that the route starts from.
    pub(crate) site: u32,
}

impl<const P: usize> Label<P> {
    /// The route that has not left its start.
    #[inline(always)]
    pub(crate) fn start(basis: &Basis<P>, point: DVec2) -> Self {
        Self {
            at: basis.lanes(point),
            tie_at: basis.tie_lanes(point),
            cost: 0.0,
            tie_cost: 0.0,
            site: 0,
        }
    }

    /// The route, forced to cross between two points. The lanes that break ties stay as they are.
    #[inline(always)]
    pub(crate) fn through(mut self, [a, b]: [Lanes<P>; 2]) -> Self {
        self.cost += Span::diagonal(a, b).carry(false, &mut self.at);
        self
    }

    /// The route's length to a point in the triangle after its last diagonal.
    #[inline(always)]
    pub(crate) fn length_to(&self, point: &Lanes<P>) -> f64 {
        self.cost + distance(&self.at, point)
    }

    #[inline(always)]
    pub(crate) fn tie_length_to(&self, point: &TieLanes) -> f32 {
        self.tie_cost + distance(&self.tie_at, point)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Metric;

    fn point(rng: &mut fastrand::Rng) -> DVec2 {
        DVec2::new(rng.i8(-6..=6).into(), rng.i8(-6..=6).into())
    }

    fn assert_same(a: Label<2>, b: Label<2>) {
        assert!((a.cost - b.cost).abs() + distance(&a.at, &b.at) < 1e-9, "{a:?} is not {b:?}");
        assert!((a.tie_cost - b.tie_cost).abs() + distance(&a.tie_at, &b.tie_at) < 1e-3);
    }

    #[test]
    fn joining_cores_in_any_order_equals_applying_them_in_turn() {
        let rng = &mut fastrand::Rng::with_seed(7);
        for metric in [Metric::L1, Metric::HEX, Metric::OCTILE].iter().cycle().take(6000) {
            let basis = Basis::<2>::new(metric);
            let mut diagonal = || Core::diagonal(&basis, [point(rng), point(rng)]);
            let [a, b, c] = [(); 3].map(|()| diagonal().then(&diagonal()));
            let start = Label::start(&basis, point(rng));

            let in_turn = [a, b, c].iter().fold(start, |label, core| core.apply(false, label));
            assert_same(a.then(&b).then(&c).apply(false, start), in_turn);
            assert_same(a.then(&b.then(&c)).apply(false, start), in_turn);

            let backward = [c, b, a].iter().fold(start, |label, core| core.apply(true, label));
            assert_same(a.then(&b).then(&c).reversed().apply(false, start), backward);
        }
    }
}
