//! Searches for single agents, within the tick's budget: paths where no map serves, and detours.

use std::{mem, sync::Arc};

use bevy::{prelude::*, utils::Parallel};

use super::{
    detour,
    ways::{Found, adopt},
};
use crate::{
    FloorPoint, NavError,
    plugin::{
        agents::{
            avoidance::{BodyId, Crowd, Steering},
            state::{Leg, Order, State, Way},
        },
        build::{BuiltFloors, Destinations, GoalMaps, in_parallel},
        settings::NavSettings,
        sync::{Tick, WantedSite},
    },
};

/// How many points the searches for detours may visit in a tick, for each path search allowed. A
/// search that has begun is finished.
const DETOUR_POINTS_PER_SEARCH: usize = 8;

/// What agents have asked for on this tick, gathered from all threads.
#[derive(Resource, Default)]
pub struct Searches {
    pub paths: Parallel<Vec<PathOrder>>,
    pub detours: Parallel<Vec<DetourOrder>>,
}

pub struct PathOrder {
    pub entity: Entity,
    pub since: Tick,
    pub order: Order,
    pub from: FloorPoint,
    pub to: WantedSite,
}

pub struct DetourOrder {
    pub body: BodyId,
    /// How long the agent has made no progress.
    pub stalled: f32,
}

pub fn search_paths(
    (settings, now): (Res<NavSettings>, Res<Tick>),
    destinations: Res<Destinations>,
    mut searches: ResMut<Searches>,
    mut agents: Query<(&mut Leg, &mut State)>,
) {
    let mut orders: Vec<PathOrder> = searches.paths.drain().collect();
    let budget = settings.searches_per_tick.max(1);
    if orders.len() > budget {
        // Points rather than entities break ties, so that the spawn order changes nothing.
        orders.select_nth_unstable_by_key(budget, |order| {
            let points =
                [order.from.position, order.to.position].map(|p| p.to_array().map(f32::to_bits));
            (order.since, points, order.entity)
        });
        orders.truncate(budget);
    }
    let work = orders.into_iter().filter_map(|order| {
        let (leg, mut state) = agents.get_mut(order.entity).ok()?;
        let built = destinations.get(leg.slot)?.built.as_ref()?;
        Some((order, (built, built.floor(leg.floor).ok()?), mem::take(&mut state.plan)))
    });
    let plans = in_parallel(
        work,
        |(PathOrder { entity, order, from, to, .. }, (built, floor), mut plan)| {
            match find_path(built, from, to, order.strict) {
                Ok(found) => adopt(&mut plan, floor, found, order.style),
                Err(cause) => plan.way = Way::Blocked(cause),
            }
            (plan.made_for, plan.waiting) = (Some(order), None);
            (entity, plan)
        },
    );
    for (entity, plan) in plans {
        if let Ok((mut leg, mut state)) = agents.get_mut(entity) {
            (state.plan, leg.planned) = (plan, *now);
        }
    }
}

/// A path to the site, or else to the building that it is in, or else to the nearest reachable point.
fn find_path(
    built: &Arc<BuiltFloors>,
    from: FloorPoint,
    to: WantedSite,
    strict: bool,
) -> Result<Found, NavError> {
    let (floor, target) =
        (built.floor(to.floor).or(Err(NavError::Unreachable))?, to.floor.at(to.position));
    let cause =
        match first_leg(built, from, target) {
            Err(
                cause @ (NavError::InsideObstacle | NavError::OutOfBounds | NavError::Unreachable),
            ) if !strict => cause,
            result => return result,
        };
    if let Some(maps) = GoalMaps::to_building(built, to)
        && let Ok(found) = Found::on_map(maps.floor(from.floor)?, from.position)
    {
        return Ok(found);
    }
    let nearest = built.nearest_to_wait_at(from, to.floor.at(floor.off_center(to.position)))?;
    let mut found = first_leg(built, from, to.floor.at(nearest))?;
    found.ending.shortfall = Some(cause);
    if found.ending.entrance.is_none() {
        found.ending.site = to.position;
    }
    Ok(found)
}

/// A path as far as its first link. Beyond that the agent searches again.
fn first_leg(built: &BuiltFloors, from: FloorPoint, to: FloorPoint) -> Result<Found, NavError> {
    let link = built.links_between(from, to)?.first().copied();
    let end = link.map_or(to, |link| link.from).position;
    let mut found = Found::exact(built.floor(from.floor)?.path(from.position, end)?.into_points());
    found.ending.entrance = link.map(|link| built.entrance(link));
    Ok(found)
}

pub fn search_detours(
    (settings, crowd): (Res<NavSettings>, Res<Crowd>),
    destinations: Res<Destinations>,
    mut searches: ResMut<Searches>,
    mut agents: Query<(&Leg, &mut State, &mut Steering)>,
) {
    let mut orders: Vec<DetourOrder> = searches.detours.drain().collect();
    orders.sort_unstable_by(|a, b| {
        b.stalled.total_cmp(&a.stalled).then_with(|| crowd.place(a.body).cmp(&crowd.place(b.body)))
    });
    let mut budget = settings.searches_per_tick.max(1).saturating_mul(DETOUR_POINTS_PER_SEARCH);
    for DetourOrder { body, .. } in orders {
        let body = crowd.body(body);
        if budget > 0
            && let Ok((leg, mut state, mut steering)) = agents.get_mut(body.entity)
            && let Some(destination) = destinations.get(leg.slot)
            && let Some(built) = destination.built_on(leg.floor)
        {
            let mut path = state.plan.way.waypoints(destination.map(leg.floor));
            path.insert(0, state.motion.at.as_vec2());
            let (points, visited) = detour::find(&crowd, body, built, &path);
            budget = budget.saturating_sub(visited);
            steering.note_detour_search(!points.is_empty());
            state.plan.detour = points;
            // The way back out of a pocket of bodies is progress too.
            state.motion.gained = state.motion.gained.max(0.0);
            if let (Way::Map(_), Some(goal)) = (&state.plan.way, body.goal) {
                state.plan.ending.site = goal.site;
            }
        }
    }
}
