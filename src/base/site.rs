//! [`Site`], one of the points that a shortest path map leads to.

use glam::Vec2;

use super::floor::{Floor, FloorPoint};

/// A point that a map leads to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    position: Vec2,
    cost: f32,
    floor: Floor,
}

impl Site {
    /// A site with no starting cost.
    pub const fn new(position: Vec2) -> Self {
        Self { position, cost: 0.0, floor: Floor::GROUND }
    }

    /// The site with a starting cost, which is added to every distance to it. It may be negative.
    #[must_use]
    pub const fn with_cost(self, cost: f32) -> Self {
        Self { cost, ..self }
    }

    /// The site on another floor of a [`LinkedDomain`](crate::LinkedDomain). A plain domain ignores that.
    #[must_use]
    pub const fn on_floor(self, floor: Floor) -> Self {
        Self { floor, ..self }
    }

    /// Its floor.
    pub const fn floor(self) -> Floor {
        self.floor
    }

    /// Where it is.
    pub const fn position(self) -> Vec2 {
        self.position
    }

    /// Its starting cost.
    pub const fn cost(self) -> f32 {
        self.cost
    }
}

impl From<Vec2> for Site {
    fn from(position: Vec2) -> Self {
        Self::new(position)
    }
}

impl From<FloorPoint> for Site {
    fn from(point: FloorPoint) -> Self {
        Self::new(point.position).on_floor(point.floor)
    }
}

/// Which of a map's sites.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SiteId(pub(crate) u32);

impl SiteId {
    /// Its place among the sites as they were given, from 0.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}
