//! What the plugin announces. Each is both a message and an event for observers.

use bevy::prelude::*;
use thiserror::Error;

use crate::{BuildError, LinkError, NavError, ShapeError, limits::MAX_OCCUPANT_SIZE};

/// An agent came to the end of its way. Read it as a message, or observe it on the agent.
///
/// One order gives one arrival, however the agent is pushed about afterwards. It comes again only
/// if the target moved away and the agent followed, if the game moved the agent farther than it
/// walks in a second, or if a way opened to a target that it had only come near.
#[derive(Message, EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NavArrived {
    /// The agent.
    pub entity: Entity,
    /// Whether it reached the target itself, rather than the nearest point it could.
    pub exact: bool,
}

/// An agent's target was cut off, or the agent stopped for want of a path. Read it as a message, or
/// observe it on the agent.
#[derive(Message, EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NavPathLost {
    /// The agent.
    pub entity: Entity,
    /// Why there is no path.
    pub cause: NavError,
}

/// An agent has made no progress for [`NavAgent::stuck_after`](super::NavAgent::stuck_after) seconds.
/// It keeps trying, and this comes again only after it has got on. Read it as a message, or observe
/// it on the agent.
///
/// A [`NavOccupant`](super::NavOccupant) without that setting says so once it has found that it cannot get through.
#[derive(Message, EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NavStuck {
    /// The agent.
    pub entity: Entity,
    /// For an occupant, the unit that is in its way.
    pub blocker: Option<Entity>,
}

/// An agent has stepped onto a [`NavLink`](super::NavLink). Unless it is across at once, it now has a
/// [`NavCrossing`](super::NavCrossing). Read it as a message, or observe it on the agent.
#[derive(Message, EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NavLinkEntered {
    /// The agent.
    pub entity: Entity,
    /// The link.
    pub link: Entity,
}

/// The plugin has taken an agent off a [`NavLink`](super::NavLink). Read it as a message, or observe it on
/// the agent.
#[derive(Message, EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NavLinkLeft {
    /// The agent.
    pub entity: Entity,
    /// The link, which may be gone.
    pub link: Entity,
    /// Whether it came out at the far end. It does not if the game moves it away in mid-glide, or if a
    /// manual link vanishes while it is nearer to the start.
    pub crossed: bool,
}

/// A rebuild took effect in the [`Pathfinder`](super::Pathfinder). Read it as a message, or observe
/// it globally.
#[derive(Message, Event, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NavRebuilt {
    /// The [`NavArea`](super::NavArea), or `None` in a world without one.
    pub area: Option<Entity>,
    /// The goal, if only its map was rebuilt. `None` if the area was, with all its goals' maps.
    pub goal: Option<Entity>,
}

/// Something is wrong with an entity, so it is left out. Announced and logged once for each fault,
/// and listed by [`Pathfinder::rejected`](super::Pathfinder::rejected) while the fault lasts.
#[derive(Message, Event, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NavRejected {
    /// The entity, or `None` for the area of a world without a [`NavArea`](super::NavArea).
    pub entity: Option<Entity>,
    /// What is wrong.
    pub reason: Rejection,
}

/// Why an entity is left out.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
pub enum Rejection {
    /// The obstacle, zone or grid is malformed, or has a faulty cost. The others still build. A faulty cost of
    /// a tile makes only the tiles with that cost plain.
    #[error("{part} is left out: {0}", part = faulty_part(*.0))]
    Obstacle(ShapeError),
    /// The area cannot be built. Its last good build keeps answering.
    #[error("the area cannot be built: {0}")]
    Area(BuildError),
    /// The position or starting cost of a goal or site is not finite. Other sites still count.
    #[error("the site is left out: its position or cost is not a finite number")]
    Site,
    /// The agent is [`NavStatus::Invalid`](super::NavStatus::Invalid).
    #[error("the agent stands still: its transform is not finite, or a setting is negative or NaN")]
    Agent,
    /// The file of a [`NavLevel`](super::NavLevel) did not load.
    #[error("the level did not load: {0}")]
    Level(String),
    /// Agents do not see the [`NavAvoidance`](super::NavAvoidance) of this entity, which is no agent.
    #[error("the body is left out: its transform is not finite, or a setting is negative or NaN")]
    Body,
    /// The link is malformed, or has an end on which the agents of some area cannot stand.
    #[error("the link is left out: {0}")]
    Link(LinkError),
    /// The [`NavTileArea`](super::NavTileArea) does not fit its tiles. The area stays as it was.
    #[error("the area cannot follow its tiles: {0}")]
    TileArea(BuildError),
    /// With tile moves, a grid of the [`NavTileArea`](super::NavTileArea) is out of line with the one that
    /// gives the steps. It still counts, but its passages may be shut.
    #[error(
        "the tile at {center} lies between the tiles that agents step on, {offset} from the nearest: \
         move its grid by that much, or use `NavTileArea::FREE`"
    )]
    #[non_exhaustive]
    GridOutOfLine {
        /// The centre of that grid's first tile, in the area's own space.
        center: Vec2,
        /// From there to the nearest centre that agents step on.
        offset: Vec2,
    },
    /// A rule names a layer that the map lacks, or the map is too large. The rest of it still counts.
    #[error("part of the map is left out: {0}")]
    Map(String),
    /// A number of the [`NavOccupant`](super::NavOccupant) is out of range. It holds no tile, and does not move.
    #[error(
        "the occupant is left out: its transform is not finite, its size is not from 1 to {MAX_OCCUPANT_SIZE}, or its \
         flow cost is negative or not finite"
    )]
    Occupant,
    /// The [`NavOccupant`](super::NavOccupant) is in an area without tile moves. It does not move.
    #[error("the occupant is left out: its area has no tile moves, which `NavTileArea::new` gives")]
    OccupantWithoutTiles,
    /// The [`NavOccupant`](super::NavOccupant) is an agent that is larger than its area's. It does not move.
    #[error(
        "the occupant is left out: it is {size} tiles wide, and its area is for agents of {agent_size}: \
         put it in an area with `with_agent_size({size})`"
    )]
    #[non_exhaustive]
    OccupantTooLarge {
        /// The occupant's size.
        size: u32,
        /// The area's agent size.
        agent_size: u32,
    },
}

/// What the text of [`Rejection::Obstacle`] says is left out.
fn faulty_part(cause: ShapeError) -> &'static str {
    match cause {
        ShapeError::BadTileCost(..) | ShapeError::ExtraGround(..) => "the cost of a tile",
        _ => "the obstacle",
    }
}

impl Rejection {
    pub(super) fn role(&self) -> Role {
        match self {
            Self::Obstacle(_) => Role::Obstacle,
            Self::Area(_) => Role::Area,
            Self::Site => Role::Site,
            Self::Agent | Self::Body => Role::Agent,
            Self::Level(_) => Role::Level,
            Self::Link(LinkError::FromBlocked(_) | LinkError::ToBlocked(_)) => Role::LinkEnd,
            Self::Link(_) => Role::Link,
            Self::TileArea(_) | Self::GridOutOfLine { .. } => Role::TileArea,
            Self::Map(_) => Role::Map,
            Self::Occupant | Self::OccupantWithoutTiles | Self::OccupantTooLarge { .. } => {
                Role::Occupant
            }
        }
    }
}

/// What an entity is rejected as. One entity can play several roles, such as obstacle and site, and has at most one
/// fault in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Obstacle,
    Area,
    Site,
    Agent,
    Level,
    Link,
    /// Apart from `Link`, because only a built space can tell whether a link's end is blocked.
    LinkEnd,
    TileArea,
    Map,
    Occupant,
}

/// Hands the event to message readers and to observers.
pub(super) fn announce<E>(commands: &mut Commands, event: E)
where
    E: Message + Clone + for<'a> Event<Trigger<'a>: Default>,
{
    commands.queue(move |world: &mut World| {
        world.write_message(event.clone());
        world.trigger(event);
    });
}

pub(super) fn register(app: &mut App) {
    app.add_message::<NavArrived>()
        .add_message::<NavPathLost>()
        .add_message::<NavStuck>()
        .add_message::<NavLinkEntered>()
        .add_message::<NavLinkLeft>()
        .add_message::<NavRebuilt>()
        .add_message::<NavRejected>();
}
