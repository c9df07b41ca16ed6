//! Measures labels along a *door*, which is the side of a triangle that they cross. A *place* on a door is a
//! number from 0 at its start to 1 at its end.

use wide::f64x2;

use crate::mesh::domain::{
    core::Label,
    lanes::{Lanes, lane, sum},
};

#[derive(Clone, Copy)]
pub(crate) struct Door<const P: usize> {
    /// Each lane's value at the door's start.
    start: Lanes<P>,
    /// How much each lane changes from the start to the end.
    span: Lanes<P>,
    /// One over `span`. It is infinite in a lane that runs along the door, whose crossings are then not finite.
    per_span: Lanes<P>,
}

impl<const P: usize> Door<P> {
    #[inline]
    pub(crate) fn new(ends: &[Lanes<P>; 2]) -> Self {
        let span: Lanes<P> = std::array::from_fn(|i| ends[1][i] - ends[0][i]);
        Self { start: ends[0], span, per_span: std::array::from_fn(|i| f64x2::ONE / span[i]) }
    }

    #[inline]
    pub(crate) fn length(&self) -> f64 {
        sum::<f64x2, P>(|i| self.span[i].abs())
    }

    /// A key that sorts labels from the door's start to its end, by where their lane values lie.
    #[inline]
    pub(crate) fn facing(&self, label: &Label<P>) -> f64 {
        sum::<f64x2, P>(|i| label.at[i] * self.span[i])
    }

    /// For each lane, the place where it has the label's value. That may be off the door.
    #[inline]
    pub(crate) fn crossings(&self, label: &Label<P>) -> impl Iterator<Item = f64> {
        self.crossings_of(&label.at)
    }

    #[inline]
    pub(crate) fn crossings_of(&self, at: &Lanes<P>) -> impl Iterator<Item = f64> {
        (0..P).flat_map(|i| ((at[i] - self.start[i]) * self.per_span[i]).to_array())
    }

    /// [`Self::crossings_of`], still packed.
    #[inline(always)]
    pub(crate) fn crossings_in_lanes(&self, at: &Lanes<P>) -> Lanes<P> {
        std::array::from_fn(|i| (at[i] - self.start[i]) * self.per_span[i])
    }

    /// One lane's value at two places.
    #[inline(always)]
    pub(crate) fn lane_at(&self, index: usize, along: f64x2) -> f64x2 {
        along * lane(&self.span, index) + lane(&self.start, index)
    }

    /// How much a lane changes from the door's start to its end.
    #[inline]
    pub(crate) fn span(&self, index: usize) -> f64 {
        lane(&self.span, index)
    }

    /// Where a label's length bends, between two places.
    #[inline]
    pub(crate) fn kinks(
        &self,
        label: &Label<P>,
        [from, to]: [f64; 2],
    ) -> impl Iterator<Item = f64> {
        /// Lanes clamped to an end of the door land this near it by rounding.
        const NOISE: f64 = 1e-13;
        self.crossings(label).filter(move |&along| along > from + NOISE && along < to - NOISE)
    }

    #[inline]
    pub(crate) fn point(&self, along: f64) -> Lanes<P> {
        std::array::from_fn(|i| self.start[i] + self.span[i] * f64x2::splat(along))
    }

    /// How much shorter `label` is than `rival` at a place.
    #[inline]
    pub(crate) fn lead(&self, label: &Label<P>, rival: &Label<P>, along: f64) -> f64 {
        let point = self.point(along);
        rival.length_to(&point) - label.length_to(&point)
    }

    /// The label of a route that must cross between two places.
    #[inline]
    pub(crate) fn narrow(&self, label: &Label<P>, [from, to]: [f64; 2]) -> Label<P> {
        label.through([self.point(from), self.point(to)])
    }
}

/// Where the line through two places and their leads is zero.
#[inline]
pub(crate) fn zero_between([(from, before), (to, after)]: [(f64, f64); 2]) -> f64 {
    (from + (to - from) * before / (before - after)).clamp(from, to)
}
