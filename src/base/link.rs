//! Links: ways from one point to another that are not walked, such as teleports, stairs, ladders and drops.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    floor::FloorPoint,
    limits::{MAX_LINK_COST, MAX_LINKS},
};
use crate::{BuildError, LinkError};

/// A way between two points, perhaps on different floors, that has a cost of its own however far apart
/// they are. An infinite cost shuts it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    ends: [FloorPoint; 2],
    cost: f32,
    is_one_way: bool,
}

impl Link {
    /// A link that leads both ways.
    pub fn new(from: impl Into<FloorPoint>, to: impl Into<FloorPoint>, cost: f32) -> Self {
        Self { ends: [from.into(), to.into()], cost, is_one_way: false }
    }

    /// The link, leading only from its first end to its second.
    #[must_use]
    pub const fn one_way(self) -> Self {
        Self { is_one_way: true, ..self }
    }

    /// The link with another cost.
    #[must_use]
    pub const fn with_cost(self, cost: f32) -> Self {
        Self { cost, ..self }
    }

    /// Its first and its second end.
    pub const fn ends(&self) -> [FloorPoint; 2] {
        self.ends
    }

    /// What crossing it adds to a path's length.
    pub const fn cost(&self) -> f32 {
        self.cost
    }

    /// Whether it leads only from its first end to its second.
    pub const fn is_one_way(&self) -> bool {
        self.is_one_way
    }

    /// Checks the link as a [`LinkedDomain`](crate::LinkedDomain) would.
    ///
    /// # Errors
    /// If an end is not finite, or the cost is negative, NaN or past the limit.
    pub fn validate(&self) -> Result<(), LinkError> {
        if !self.ends.iter().all(|end| end.position.is_finite()) {
            return Err(LinkError::BadEnd);
        }
        let is_valid = (0.0..=MAX_LINK_COST).contains(&self.cost) || self.cost == f32::INFINITY;
        if is_valid { Ok(()) } else { Err(LinkError::BadCost) }
    }

    pub(crate) fn reversed(self) -> Self {
        Self { ends: [self.ends[1], self.ends[0]], ..self }
    }
}

/// Which of a [`LinkedDomain`](crate::LinkedDomain)'s links.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkId(pub(crate) u32);

impl LinkId {
    /// Its place among the links as they were given, from 0.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// One crossing of a link, in the direction that a path takes it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkStep {
    /// The link.
    pub link: LinkId,
    /// The end where the path enters it.
    pub from: FloorPoint,
    /// The end where the path leaves it.
    pub to: FloorPoint,
}

/// Checks all links of an area, and their number.
pub(crate) fn validate_all(links: &[Link]) -> Result<(), BuildError> {
    BuildError::check_limit("links", links.len(), MAX_LINKS)?;
    links.iter().enumerate().try_for_each(|(index, link)| {
        link.validate().map_err(|cause| BuildError::BadLink { index, cause })
    })
}

/// Which connected parts of free space lead to which, by links.
#[derive(Debug)]
pub(crate) struct Reach<P> {
    /// For each part, those to which one link leads from it, and those from which one leads to it.
    onward: FxHashMap<P, FxHashSet<P>>,
    back: FxHashMap<P, FxHashSet<P>>,
}

impl<P> Default for Reach<P> {
    fn default() -> Self {
        Self { onward: FxHashMap::default(), back: FxHashMap::default() }
    }
}

impl<P: Copy + Eq + Hash> Reach<P> {
    /// Notes a link that can be taken from one part to another.
    pub(crate) fn add(&mut self, from: P, to: P) {
        if from != to {
            self.onward.entry(from).or_default().insert(to);
            self.back.entry(to).or_default().insert(from);
        }
    }

    /// The parts that can be reached from one, itself included.
    pub(crate) fn from(&self, start: P) -> FxHashSet<P> {
        Self::flood(&self.onward, start)
    }

    /// Those of them from which a way also leads back.
    pub(crate) fn there_and_back(&self, start: P) -> FxHashSet<P> {
        &self.from(start) & &Self::flood(&self.back, start)
    }

    fn flood(steps: &FxHashMap<P, FxHashSet<P>>, start: P) -> FxHashSet<P> {
        let mut reached = FxHashSet::from_iter([start]);
        let mut pending = vec![start];
        while let Some(part) = pending.pop() {
            let next = steps.get(&part).into_iter().flatten().copied();
            pending.extend(next.filter(|&next| reached.insert(next)));
        }
        reached
    }
}
