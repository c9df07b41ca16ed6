//! Searches for the agents that no map serves, within the tick's budget.

use bevy::prelude::*;

use super::{
    Course, Journey,
    journey::{Ending, Way},
    reports::{Reports, SearchOrder, sort_key},
};
use crate::{
    NavError, NavPath,
    plugin::{
        NavSettings,
        build::{Destinations, Tick, in_parallel},
        query::Terrain,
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
        let terrain = destinations.get(course.slot)?.terrain.as_deref()?;
        Some((order, terrain, journey.terms, std::mem::take(&mut journey.way)))
    });
    let found = in_parallel(work.collect(), |(order, terrain, terms, mut way)| {
        let mut ending = Ending { site: order.to, shortfall: None };
        match find(terrain, order.from, order.to, terms.strict) {
            Ok((path, shortfall)) => {
                way.follow(terrain, path, terms.style);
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
    terrain: &Terrain,
    from: Vec2,
    to: Vec2,
    strict: bool,
) -> Result<(NavPath, Option<NavError>), NavError> {
    match terrain.path(from, to) {
        Err(cause @ (NavError::InsideObstacle | NavError::OutOfBounds | NavError::Unreachable))
            if !strict =>
        {
            let nearest = terrain.nearest_reachable(from, terrain.off_center(to))?;
            Ok((terrain.path(from, nearest)?, Some(cause)))
        }
        result => Ok((result?, None)),
    }
}
