//! [`NavZone`], a shape that makes the ground under it cheap or dear.

use bevy::prelude::*;

use super::{NavObstacle, Tracked};
use crate::{Ground, Obstacle};

/// A shape that agents may cross at a cost, such as a road or a swamp. It is placed, changed and
/// filtered by layers as a [`NavObstacle`] is, and can be any shape that one can.
///
/// A step costs its length times the dearest ground that the agent's body overlaps. Plain ground costs
/// 1. A faulty cost is reported as [`NavRejected`](crate::plugin::NavRejected), and the zone left out.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::{Ground, prelude::*};
///
/// fn setup(mut commands: Commands) {
///     commands.spawn(NavZone::new(Circle::new(80.0), 3.0));
///     // Infinite for all but the areas that give "water" a price.
///     commands.spawn(NavZone::new(Rectangle::new(40.0, 500.0), Ground::named("water", f32::INFINITY)));
///     commands.spawn(NavZone::new(Rectangle::new(60.0, 20.0), 0.5).with_priority(1));
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform, Tracked)]
pub struct NavZone(Obstacle);

impl NavZone {
    /// A zone of a cost, or of named [`Ground`].
    pub fn new(shape: impl Into<NavObstacle>, ground: impl Into<Ground>) -> Self {
        Self(Obstacle::from(shape.into()).with_ground(ground))
    }

    /// Where zones or tiles with costs overlap, the highest priority wins, and then the dearest. The
    /// default is 0. No zone opens a [`NavObstacle`] or a blocked tile.
    #[must_use]
    pub fn with_priority(self, priority: i32) -> Self {
        Self(self.0.with_priority(priority))
    }

    /// What it is made of.
    pub fn ground(&self) -> Ground {
        self.0.ground().cloned().unwrap_or_default()
    }

    /// Gives it another cost, or other ground.
    pub fn set_ground(&mut self, ground: impl Into<Ground>) {
        self.0 = self.0.clone().with_ground(ground);
    }

    /// The shape in the entity's own space, with its ground and priority.
    pub fn local(&self) -> &Obstacle {
        &self.0
    }
}

/// A square one unit wide, of cost 1.
impl Default for NavZone {
    fn default() -> Self {
        Self::new(NavObstacle::default(), Ground::PLAIN)
    }
}
