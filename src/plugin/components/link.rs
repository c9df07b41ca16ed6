//! Floors, the links that join points and floors, and the state of an agent that is on a link.

use std::num::NonZeroU32;

use bevy::{math::Affine3A, prelude::*};

use super::Tracked;
use crate::Floor;

/// The floor that an obstacle, a zone, a goal, a site, a link, an agent or a body is on. Without it an
/// entity is on floor 0, whatever its parent is on.
///
/// Floors may lie over each other. Each has the area's bounds and its own walls, and only
/// [`NavLink`]s join them. The plugin changes an agent's floor as it crosses one.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq, Hash)]
pub struct NavFloor(pub i16);

impl NavFloor {
    /// The floor of an entity that may lack the component.
    pub(in crate::plugin) fn of(component: Option<&Self>) -> Floor {
        component.copied().unwrap_or_default().into()
    }
}

impl From<NavFloor> for Floor {
    fn from(floor: NavFloor) -> Self {
        Self::new(floor.0)
    }
}

impl From<Floor> for NavFloor {
    fn from(floor: Floor) -> Self {
        Self(floor.number())
    }
}

/// A way between two points that is not walked: stairs, a ladder, a teleport, a lift or a drop.
///
/// The entity's transform places its ends, and [`NavLayers`](super::NavLayers) choose its areas. Changing
/// it rebuilds the goals' maps and no domain. A faulty link, or one with an end on which no agent can
/// stand, is reported as [`NavRejected`](crate::plugin::NavRejected) and left out while that lasts.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::prelude::*;
///
/// fn setup(mut commands: Commands) {
///     commands.spawn(NavLink::new(vec2(0.0, 0.0), vec2(60.0, 0.0), 90.0).between_floors(0, 1));
///     commands.spawn(NavLink::new(vec2(-300.0, 0.0), vec2(300.0, 0.0), 0.0).instant().one_way());
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform, Tracked)]
#[non_exhaustive]
pub struct NavLink {
    /// Its first end, in the entity's own space.
    pub from: Vec2,
    /// Its second end.
    pub to: Vec2,
    /// What crossing it adds to a path's length, however far apart its ends are. It may be zero.
    pub cost: f32,
    /// Whether it leads only from its first end to its second.
    pub one_way: bool,
    /// The floors of its ends. By default both are on the entity's [`NavFloor`].
    pub floors: Option<[NavFloor; 2]>,
    /// No path takes it while this is false. Agents that are on it go on.
    pub enabled: bool,
    /// How agents get across.
    pub motion: NavLinkMotion,
    /// How much an agent's coordinate off the plane grows from the first end to the second.
    pub rise: f32,
    /// How many agents may be on it at once. Others queue. By default any number may.
    pub capacity: Option<NonZeroU32>,
}

impl NavLink {
    /// A link that leads both ways, and that agents glide across.
    pub fn new(from: Vec2, to: Vec2, cost: f32) -> Self {
        let motion = NavLinkMotion::Glide;
        Self {
            from,
            to,
            cost,
            one_way: false,
            floors: None,
            enabled: true,
            motion,
            rise: 0.0,
            capacity: None,
        }
    }

    /// The link, made [`one_way`](field@Self::one_way).
    #[must_use]
    pub fn one_way(self) -> Self {
        Self { one_way: true, ..self }
    }

    /// The link with its first end on one floor and its second on another.
    #[must_use]
    pub fn between_floors(self, from: impl Into<Floor>, to: impl Into<Floor>) -> Self {
        Self { floors: Some([from.into(), to.into()].map(NavFloor::from)), ..self }
    }

    /// The link with [`NavLinkMotion::Instant`].
    #[must_use]
    pub fn instant(self) -> Self {
        Self { motion: NavLinkMotion::Instant, ..self }
    }

    /// The link with [`NavLinkMotion::Manual`].
    #[must_use]
    pub fn manual(self) -> Self {
        Self { motion: NavLinkMotion::Manual, ..self }
    }

    /// The link with this [`rise`](Self::rise).
    #[must_use]
    pub fn with_rise(self, rise: f32) -> Self {
        Self { rise, ..self }
    }

    /// The link with room for this many agents at once. Zero sets no limit.
    #[must_use]
    pub fn with_capacity(self, agents: u32) -> Self {
        Self { capacity: NonZeroU32::new(agents), ..self }
    }
}

/// One unit along the x axis, at a cost of 1.
impl Default for NavLink {
    fn default() -> Self {
        Self::new(Vec2::ZERO, Vec2::X, 1.0)
    }
}

/// How agents get across a [`NavLink`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum NavLinkMotion {
    /// In a straight line at their own speed, through any walls.
    #[default]
    Glide,
    /// At once.
    Instant,
    /// The game takes over, and calls [`NavCrossing::finish`] when it is done.
    Manual,
}

/// The plugin puts this on an agent for as long as it is on a [`NavLink`].
///
/// Meanwhile the agent is no body, keeps the floor that it came from, and leaves a new target for later.
/// Removing the component ends the crossing where the agent is, on that floor.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
pub struct NavCrossing {
    #[entities]
    pub(in crate::plugin) link: Entity,
    /// Whether the agent goes from the link's second end to its first.
    pub(in crate::plugin) is_backward: bool,
    pub(in crate::plugin) motion: NavLinkMotion,
    /// Where the agent entered and where it will step off, in world space as of the last tick.
    pub(in crate::plugin) ends: [Vec3; 2],
    /// The parent that the agent had when it entered, such as a ship, which carries the ends along.
    #[entities]
    #[reflect(default)]
    pub(in crate::plugin) deck: Option<Entity>,
    /// The ends in the space of `deck`, if there is one.
    #[reflect(default)]
    pub(in crate::plugin) ends_on_deck: [Vec3; 2],
    pub(in crate::plugin) to_floor: NavFloor,
    /// How far the agent has glided.
    pub(in crate::plugin) glided: f32,
    /// The seconds that the agent has waited for room at the far end.
    pub(in crate::plugin) waited: f32,
    /// Whether the game has called [`finish`](Self::finish).
    pub(in crate::plugin) is_finished: bool,
}

impl NavCrossing {
    /// The [`NavLink`].
    pub fn link(&self) -> Entity {
        self.link
    }

    /// Where the agent was when it entered, in world space.
    pub fn from(&self) -> Vec3 {
        self.ends[0]
    }

    /// The far end in world space, at the height that the agent will have there.
    pub fn to(&self) -> Vec3 {
        self.ends[1]
    }

    /// [`from`](Self::from) in the space of the parent that the agent had when it entered.
    pub fn local_from(&self) -> Vec3 {
        self.local_ends()[0]
    }

    /// [`to`](Self::to) in the space of the parent that the agent had when it entered. On a ship this is
    /// where to move its `Transform`, however the ship has moved since the last tick.
    pub fn local_to(&self) -> Vec3 {
        self.local_ends()[1]
    }

    fn local_ends(&self) -> [Vec3; 2] {
        if self.deck.is_some() { self.ends_on_deck } else { self.ends }
    }

    /// The ends in world space, wherever the deck has carried them since the last tick.
    pub(in crate::plugin) fn carried_ends(
        &self,
        placement_of: impl FnOnce(Entity) -> Affine3A,
    ) -> [Vec3; 2] {
        let Some(deck) = self.deck.map(placement_of) else { return self.ends };
        self.ends_on_deck.map(|end| deck.transform_point3(end))
    }

    /// How far the agent still has to glide.
    pub(in crate::plugin) fn left(&self) -> f32 {
        (self.from().distance(self.to()) - self.glided).max(0.0)
    }

    /// The floor of the far end.
    pub fn to_floor(&self) -> NavFloor {
        self.to_floor
    }

    /// Hands the agent back. The plugin puts it at the far end and on its floor, and it walks on. One that
    /// the game has left within a second's walk and in sight of that end starts from there.
    pub fn finish(&mut self) {
        self.is_finished = true;
    }
}
