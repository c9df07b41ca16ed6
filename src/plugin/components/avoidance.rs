//! [`NavAvoidance`], which keeps agents from walking through each other.

use bevy::prelude::*;

use super::NavLayers;

/// Gives an entity a round body that agents with this component keep clear of.
///
/// On a [`NavAgent`](super::NavAgent) it also makes the agent steer round other bodies, and give way
/// to them. On any other entity, such as the player, it is a body that never gives way.
///
/// Two bodies avoid each other if they are in one area, or in areas that share a layer and a plane.
/// Walls are kept at the area's clearance, which should usually be as large as the radius.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::prelude::*;
///
/// fn spawn(mut commands: Commands) {
///     commands.spawn((NavAgent::new(60.0), NavAvoidance::new(6.0)));
///     // Others make way for the tank, and nobody ever squeezes through the player.
///     commands.spawn((NavAgent::new(30.0), NavAvoidance::new(20.0).with_priority(1)));
///     commands.spawn((Name::new("player"), NavAvoidance::new(8.0).solid()));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform)]
#[non_exhaustive]
pub struct NavAvoidance {
    /// The radius of the body.
    pub radius: f32,
    /// How many seconds ahead it avoids a collision. The default is 0.5.
    pub horizon: f32,
    /// An agent gives way to one of a higher priority, and never to one of a lower. The default is 0.
    #[reflect(default)]
    pub priority: i16,
    /// Layers that count for this body in place of its area's. [`NavLayers::NONE`] makes a ghost.
    #[reflect(default)]
    pub layers: Option<NavLayers>,
    /// By default an agent that has found no way past a body for some seconds squeezes through it.
    /// A solid body never does that, and never has it done to it.
    #[reflect(default)]
    pub solid: bool,
}

impl NavAvoidance {
    /// Avoidance for a body of this radius.
    pub fn new(radius: f32) -> Self {
        Self { radius, horizon: 0.5, priority: 0, layers: None, solid: false }
    }

    /// The avoidance, looking this many seconds ahead.
    #[must_use]
    pub fn with_horizon(self, horizon: f32) -> Self {
        Self { horizon, ..self }
    }

    /// The avoidance with this [`priority`](Self::priority).
    #[must_use]
    pub fn with_priority(self, priority: i16) -> Self {
        Self { priority, ..self }
    }

    /// The avoidance with these [`layers`](Self::layers).
    #[must_use]
    pub fn with_layers(self, layers: NavLayers) -> Self {
        Self { layers: Some(layers), ..self }
    }

    /// The avoidance for a [`solid`](field@Self::solid) body.
    #[must_use]
    pub fn solid(self) -> Self {
        Self { solid: true, ..self }
    }

    pub(in crate::plugin) fn is_valid(&self) -> bool {
        [self.radius, self.horizon].iter().all(|size| *size >= 0.0 && size.is_finite())
    }
}

/// A body one unit wide.
impl Default for NavAvoidance {
    fn default() -> Self {
        Self::new(0.5)
    }
}
