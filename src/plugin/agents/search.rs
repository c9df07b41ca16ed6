//! Searches for the agents that no map serves, within the tick's budget.

use bevy::prelude::*;

use super::{
    Course, Journey,
    journey::{Ending, Way},
    reports::{Reports, SearchOrder, sort_key},
};
use crate::plugin::{build::BuiltArea, sync::Tick};
use crate::{
    NavError, NavPath,
    plugin::{
        NavSettings,
        build::{Destinations, in_parallel},
    },
};

pub fn search(
    (settings, now): (Res<NavSettings>, Res<Tick>),
    destinations: Res<Destinations>,
    mut reports: ResMut<Reports>,
    mut agents: Query<(&mut Course, &mut Journey)>,
) {
    let mut orders: Vec<SearchOrder> = reports.searches.drain().collect();
    let budget = settings.searches_per_tick.max(1);
    if orders.len() > budget {
        orders.select_nth_unstable_by_key(budget, |order| {
            (order.since, sort_key(order.from), sort_key(order.to), order.entity)
        });
        orders.truncate(budget);
    }
    let work = orders.into_iter().filter_map(|order| {
        let (course, mut journey) = agents.get_mut(order.entity).ok()?;
        let built = destinations.get(course.slot)?.built.as_deref()?;
        Some((order, built, journey.terms, std::mem::take(&mut journey.way)))
    });
    let found = in_parallel(work.collect(), |(order, built, terms, mut way)| {
        let mut ending = Ending { site: order.to, shortfall: None };
        match find(built, order.from, order.to, terms.strict) {
            Ok((path, shortfall)) => {
                way.follow(built, path, terms.style);
                ending.shortfall = shortfall;
            }
            Err(cause) => way = Way::Blocked(cause),
        }
        (order.entity, way, ending)
    });
    for (entity, way, ending) in found {
        if let Ok((mut course, mut journey)) = agents.get_mut(entity) {
            (journey.way, journey.ending, journey.waiting) = (way, ending, None);
            course.planned = *now;
        }
    }
}

/// A path to the point, or else one to the nearest reachable point and the reason for that.
fn find(
    built: &BuiltArea,
    from: Vec2,
    to: Vec2,
    strict: bool,
) -> Result<(NavPath, Option<NavError>), NavError> {
    match built.path(from, to) {
        Err(cause @ (NavError::InsideObstacle | NavError::OutOfBounds | NavError::Unreachable))
            if !strict =>
        {
            let nearest = built.nearest_reachable(from, built.off_center(to))?;
            Ok((built.path(from, nearest)?, Some(cause)))
        }
        result => Ok((result?, None)),
    }
}
