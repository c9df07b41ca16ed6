use bevy::{math::DVec2, prelude::*};

use crate::plugin::{build::BuiltArea, build::GoalMap, build::MappedSite, sync::Tick};
use crate::{
    NavError, NavPath, PathStyle,
    plugin::{NavStatus, build::Key},
};

/// A new way of the same length replaces the old one only if it is this much shorter by Euclid.
/// Otherwise every rebuild could send an agent round the other side of a tie.
const WORTH_A_CHANGE: f64 = 0.999;

/// An agent's plan, and what it remembers between ticks.
#[derive(Component, Debug, Default)]
pub struct Journey {
    /// The destination that it is about.
    pub key: Option<Key>,
    pub way: Way,
    pub ending: Ending,
    /// Where it is on its way. The transform holds this rounded.
    pub at: DVec2,
    /// The settings that the way was planned for.
    pub terms: Terms,
    /// The last status toward this target, pauses aside.
    pub status: NavStatus,
    /// Whether its last plan for this target led all the way there.
    pub had_path: bool,
    /// Since when it has waited for a search.
    pub waiting: Option<Tick>,
    /// The corner that its controller was last told to stop on.
    pub braked_for: Option<Vec2>,
    /// The velocity that avoidance starts from.
    pub desired: Vec2,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Terms {
    pub style: PathStyle,
    pub strict: bool,
    pub arrival_distance: f32,
}

#[derive(Debug, Default)]
pub enum Way {
    #[default]
    Unplanned,
    /// To this waypoint, and from there as the destination's map says.
    Map(Vec2),
    /// Through these waypoints, the next one last.
    Route(Vec<Vec2>),
    /// It has arrived, and stays so while within `radius` of `end`.
    Rest {
        end: Vec2,
        radius: f32,
    },
    Blocked(NavError),
}

/// What a way leads to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ending {
    /// The site as the game placed it.
    pub site: Vec2,
    /// Why the way ends elsewhere, if it does.
    pub shortfall: Option<NavError>,
}

impl From<MappedSite> for Ending {
    fn from(site: MappedSite) -> Self {
        Self { site: site.wanted.position, shortfall: site.shortfall }
    }
}

impl Journey {
    /// The next waypoint and what it stands for, if the way ends there.
    pub fn last_leg(&self, goal_map: Option<&GoalMap>) -> Option<(Vec2, Ending)> {
        match self.way {
            Way::Route(ref route) if route.len() == 1 => Some((route[0], self.ending)),
            Way::Map(waypoint) if goal_map?.next_waypoint(waypoint) == Ok(waypoint) => {
                Some((waypoint, goal_map?.nearest_site(waypoint).ok()?.into()))
            }
            _ => None,
        }
    }
}

impl Way {
    pub fn waypoint(&self) -> Option<Vec2> {
        match self {
            Self::Map(waypoint) => Some(*waypoint),
            Self::Route(route) => route.last().copied(),
            _ => None,
        }
    }

    /// Takes a path in the given style, unless the present route is as good.
    pub fn follow(&mut self, built: &BuiltArea, path: NavPath, style: PathStyle) {
        let oriented = (style == PathStyle::Oriented).then(|| built.orient(&path).ok());
        let mut points = oriented.flatten().unwrap_or(path).into_points();
        if let Self::Route(route) = self
            && route.first() == points.last()
        {
            let old: Vec<Vec2> =
                [points[0]].into_iter().chain(route.iter().rev().copied()).collect();
            if is_as_good(built, &old, &points) {
                return;
            }
        }
        points.reverse();
        points.pop();
        *self = Self::Route(points);
    }
}

/// Whether an old path is still clear, and the new one from the same start gains nothing on it.
fn is_as_good(built: &BuiltArea, old: &[Vec2], new: &[Vec2]) -> bool {
    let by_metric = |path: &[Vec2]| path.windows(2).map(|s| built.length(s[0], s[1])).sum::<f64>();
    let by_euclid = |path: &[Vec2]| path.windows(2).map(|s| s[0].distance(s[1])).sum::<f32>();
    ties(built, by_metric(old), by_metric(new))
        && !is_worth_a_change(by_euclid(old), by_euclid(new))
        && old.windows(2).all(|step| built.sees(step[0], step[1]))
}

/// Whether an old length by the metric is no more than a new one, but for rounding.
pub fn ties(built: &BuiltArea, old: f64, new: f64) -> bool {
    old <= new + new.abs() * f64::from(4.0 * f32::EPSILON) + f64::from(built.domain.tolerance())
}

pub fn is_worth_a_change(old_by_euclid: f32, new_by_euclid: f32) -> bool {
    f64::from(new_by_euclid) < f64::from(old_by_euclid) * WORTH_A_CHANGE
}
