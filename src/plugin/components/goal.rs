//! Goals, and the sites at which paths to them end.

use bevy::prelude::*;

use super::Tracked;

/// A place with a shortest path map, which any number of agents and queries share.
///
/// A goal's *sites* are its own position and those of the [`NavSite`]s that name it. Paths lead to
/// the nearest. Moving a site rebuilds this goal's map, and the area too if the site leaves its
/// automatic bounds.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform, Tracked)]
#[non_exhaustive]
pub struct NavGoal {
    /// The starting cost of the goal's own position, or `None` if that is not a site.
    pub cost: Option<f32>,
    /// By default a site inside an obstacle or out of bounds counts from the nearest free point. A
    /// strict goal leaves it out, and answers with that error if no site remains.
    ///
    /// Either way, agents pass over a site inside another entity's obstacle if they can get to one that is not.
    pub strict: bool,
    /// Whether the map is expanded once the goal holds still, as by default. That makes waypoints
    /// much cheaper, and takes memory in proportion to the area's vertices. A map among terrain costs would
    /// gain little, and never is.
    pub expand: bool,
}

impl Default for NavGoal {
    fn default() -> Self {
        Self { cost: Some(0.0), strict: false, expand: true }
    }
}

impl NavGoal {
    /// A goal made of its [`NavSite`]s alone, such as "the nearest exit".
    pub fn group() -> Self {
        Self { cost: None, ..default() }
    }

    /// The goal with a starting cost for its own position.
    #[must_use]
    pub fn with_cost(self, cost: f32) -> Self {
        Self { cost: Some(cost), ..self }
    }

    /// The goal, made [`strict`](field@Self::strict).
    #[must_use]
    pub fn strict(self) -> Self {
        Self { strict: true, ..self }
    }

    /// The goal with a map that is never [expanded](Self::expand).
    #[must_use]
    pub fn without_expansion(self) -> Self {
        Self { expand: false, ..self }
    }
}

/// Makes this entity's position one of a [`NavGoal`]'s sites.
#[derive(Component, FromTemplate, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[require(Transform, Tracked)]
#[non_exhaustive]
pub struct NavSite {
    /// The goal.
    #[entities]
    pub goal: Entity,
    /// Added to every distance to this site, to make it less attractive than others.
    pub cost: f32,
}

impl NavSite {
    /// A site of `goal`, without a starting cost.
    pub fn of(goal: Entity) -> Self {
        Self { goal, cost: 0.0 }
    }

    /// The site with a starting cost.
    #[must_use]
    pub fn with_cost(self, cost: f32) -> Self {
        Self { cost, ..self }
    }
}
