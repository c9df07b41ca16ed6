//! An agent's plan: the order that it was given, the way that it takes, and where that way ends.

use std::sync::Arc;

use bevy::prelude::*;

use crate::{
    NavError, PathStyle,
    nav::{Cursor, Entrance, FieldFloor, FieldSite, Outline, SpaceFloor},
    plugin::{build::Key, sync::Tick},
};

/// Where an agent means to go, and by which way.
#[derive(Debug, Default)]
pub struct Plan {
    /// The order that the way answers. It differs from the agent's until the new way is found.
    pub made_for: Option<Order>,
    pub way: Way,
    pub ending: Ending,
    /// The building at whose side the way ends, if it does.
    pub outline: Option<Arc<Outline>>,
    /// Whether the agent has chosen a free spot on that outline, which is then its own rather than the crowd's.
    pub has_own_side: bool,
    /// Points to walk to first, round bodies that stand in the way. The next one is last.
    pub detour: Vec<Vec2>,
    /// Since when the agent has needed a new way that it could not get at once. It walks on along the old way
    /// meanwhile, and replans on every tick.
    ///
    /// If the destination's field reaches the agent, the next tick reads the field again. Otherwise the agent waits
    /// for a search, and the longest wait is served first. `needed_search` in `full_step/halves.rs` tells the two
    /// apart.
    pub needs_way_since: Option<Tick>,
}

/// The target, and the settings that shape the way there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Order {
    pub key: Key,
    pub style: PathStyle,
    pub strict: bool,
    pub arrival_distance: f32,
    /// Whether neighbours or a controller may keep it off its line.
    pub is_steered: bool,
}

/// What an agent is doing about its order.
#[derive(Debug, Default)]
pub enum Way {
    /// It has no way yet, or has dropped the one it had.
    #[default]
    Unplanned,
    /// It has no target.
    Idle,
    /// To this waypoint, and from there as the destination's field says.
    Field(Vec2),
    /// Through these waypoints, the next one last.
    Route(Vec<Vec2>),
    /// It is inside a wall, and leaves that first.
    Escape(Box<Escape>),
    /// It has arrived.
    Rest(Rest),
    /// There is no way, for this reason.
    Blocked(NavError),
}

/// The way out of a wall.
#[derive(Debug)]
pub struct Escape {
    /// The last build in which the agent stood free, if a newer one has put the wall on it.
    pub ground: Option<OldGround>,
    /// The waypoints, the next one last. Without any, the agent stands still.
    pub route: Vec<Vec2>,
    /// Why it stands still for good, rather than until the next build.
    pub trapped: Option<NavError>,
}

/// An earlier build of an agent's floor.
#[derive(Debug)]
pub struct OldGround {
    pub space: Arc<SpaceFloor>,
    /// How far a ship has carried the walls since that build.
    pub drift: Vec2,
}

/// An agent that has arrived.
#[derive(Clone, Copy, Debug)]
pub struct Rest {
    /// Where its way ended.
    pub end: Vec2,
    /// How long a way to the target may be, with the agent still counting as arrived.
    pub reach: f32,
    /// How much farther it may be pushed before it needs a new way, rather than a few steps back.
    pub leeway: f32,
    /// Whether `end` is its own spot to return to. One of a crowd round a target has none.
    pub owns_end: bool,
    /// `None` if it got to its end.
    pub stopped_by: Option<StoppedBy>,
}

/// Whose bodies have kept an agent from the end of its way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoppedBy {
    /// The very entity that it seeks. Touching that is as good as being in range.
    Target,
    Others,
}

/// What a way leads to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ending {
    /// The site as the game placed it, or the entrance of the next link.
    pub site: Vec2,
    /// Why the way ends elsewhere, if it does.
    pub shortfall: Option<NavError>,
    /// How far from the site it then ends. Zero at a building, whose side stands for the site.
    pub gap: f32,
    /// The link that it crosses from there, if the target lies beyond one.
    pub entrance: Option<Entrance>,
}

impl From<&FieldSite> for Ending {
    fn from(site: &FieldSite) -> Self {
        let wanted = site.wanted.position;
        let gap = if site.outline.is_none() { site.position.distance(wanted) } else { 0.0 };
        Self { site: wanted, shortfall: site.shortfall, gap, entrance: site.entrance }
    }
}

impl Ending {
    /// How far short of the way's end an agent is within its arrival distance of the site itself.
    pub fn near(&self, arrival_distance: f32) -> f32 {
        (arrival_distance - self.gap).max(0.0)
    }
}

impl Way {
    /// The next point on the way to the target.
    pub fn waypoint(&self) -> Option<Vec2> {
        match self {
            Self::Field(waypoint) => Some(*waypoint),
            Self::Route(route) => route.last().copied(),
            _ => None,
        }
    }

    /// The waypoints after the next one, which is `next`, each found when it is asked for.
    pub fn waypoints_after<'a>(
        &'a self,
        field: Option<&'a FieldFloor>,
        next: Vec2,
    ) -> LaterWaypoints<'a> {
        match (self, field) {
            (Self::Route(route), _) => {
                LaterWaypoints::Route(&route[..route.len().saturating_sub(1)])
            }
            (_, Some(field)) => LaterWaypoints::Field(field.cursor(next)),
            (_, None) => LaterWaypoints::NotBuilt,
        }
    }

    /// Every waypoint, the next one first.
    pub fn waypoints(&self, field: Option<&FieldFloor>) -> Vec<Vec2> {
        match self {
            Self::Route(route) => route.iter().rev().copied().collect(),
            &Self::Field(waypoint) => {
                let path = field.and_then(|field| field.path(waypoint).ok());
                path.map_or_else(|| vec![waypoint], |path| path.into_points())
            }
            _ => Vec::new(),
        }
    }
}

/// See [`Way::waypoints_after`].
pub enum LaterWaypoints<'a> {
    /// The next one is last.
    Route(&'a [Vec2]),
    Field(Cursor<'a>),
    NotBuilt,
}

impl Iterator for LaterWaypoints<'_> {
    type Item = Result<Vec2, NavError>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Route(route) => route.split_off_last().copied().map(Ok),
            Self::Field(cursor) => cursor.next(),
            Self::NotBuilt => Some(Err(NavError::NotBuilt)),
        }
    }
}
