//! Floors, and points on them. Each floor is a plane of its own, so a bridge and the road under it can overlap.

use std::fmt;

use glam::Vec2;

/// The number of a floor. Floors share nothing but [`Link`](crate::Link)s, and their order means nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Floor(i16);

impl Floor {
    /// Floor 0, where everything is that names no other.
    pub const GROUND: Self = Self(0);

    /// The floor with this number.
    pub const fn new(number: i16) -> Self {
        Self(number)
    }

    /// Its number.
    pub const fn number(self) -> i16 {
        self.0
    }

    /// A point of this floor.
    pub const fn at(self, position: Vec2) -> FloorPoint {
        FloorPoint { floor: self, position }
    }
}

impl From<i16> for Floor {
    fn from(number: i16) -> Self {
        Self(number)
    }
}

impl fmt::Display for Floor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A point of one floor, from [`Floor::at`]. A plain `Vec2` converts to one on the ground floor.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FloorPoint {
    /// The floor.
    pub floor: Floor,
    /// The place in the plane.
    pub position: Vec2,
}

impl From<Vec2> for FloorPoint {
    fn from(position: Vec2) -> Self {
        Floor::GROUND.at(position)
    }
}
