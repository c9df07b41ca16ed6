//! Lets the code that adds vertices treat plain walls and borders between costs alike.
//!
//! [`Divisible`] is one such edge, and [`Outlines`] is a searchable set of them.

use std::{cmp::Ordering, hash::Hash};

use glam::IVec2;

use crate::{
    base::{
        extent::{Extent, Segment},
        lattice::pack,
    },
    mesh::{
        cost::{Cost, CostBorder},
        union::wall_graph::WallGraph,
    },
};

/// What stops can divide: a wall, or a border between costs.
pub(crate) trait Divisible: Copy + Eq + Hash {
    fn ends(self) -> Segment;
    /// The same, between other ends.
    fn part(self, ends: Segment) -> Self;
    /// Whether its right side is blocked.
    fn is_wall(self) -> bool;
    /// The order of a cancelled edit.
    fn order(&self, other: &Self) -> Ordering;
}

impl Divisible for Segment {
    fn ends(self) -> Segment {
        self
    }

    fn part(self, ends: Segment) -> Self {
        ends
    }

    fn is_wall(self) -> bool {
        true
    }

    fn order(&self, other: &Self) -> Ordering {
        (pack(self[0]), pack(self[1])).cmp(&(pack(other[0]), pack(other[1])))
    }
}

impl Divisible for CostBorder {
    fn ends(self) -> Segment {
        self.ends
    }

    fn part(self, ends: Segment) -> Self {
        Self { ends, ..self }
    }

    fn is_wall(self) -> bool {
        self.costs[1] == Cost::BLOCKED
    }

    fn order(&self, other: &Self) -> Ordering {
        Self::order(self, other)
    }
}

/// The walls, or the walls and borders, as they are after an edit.
pub(crate) trait Outlines {
    type Edge: Divisible;

    /// As [`WallGraph::any_near`].
    fn any_near(&self, near: Extent, least: i64, accept: impl FnMut(Self::Edge) -> bool) -> bool;

    /// Drops the stops of an edge that would make it cross another. A wall's stops bend it into its own
    /// obstacle, so all of those are safe.
    fn keep_safe_stops(&self, _edge: Self::Edge, _stops: &mut Vec<IVec2>) {}
}

impl Outlines for WallGraph {
    type Edge = Segment;

    #[inline]
    fn any_near(&self, near: Extent, least: i64, accept: impl FnMut(Segment) -> bool) -> bool {
        Self::any_near(self, near, least, accept)
    }
}
