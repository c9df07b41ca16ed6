//! Searches for single agents, within the tick's budget: paths where no field serves, and detours.

use std::{f32::consts::PI, mem, sync::Arc};

use bevy::{prelude::*, utils::Parallel};

use super::{
    detour,
    ways::{Found, adopt},
};
use crate::{
    FloorPoint, NavError,
    base::segments::walked_length,
    nav::{Field, Space, SpaceFloor, WantedSite},
    plugin::{
        agents::{
            avoidance::{BodyId, Crowd, Steering},
            state::{Leg, Order, Plan, State, Way},
        },
        build::{Destinations, in_parallel},
        components::NavAgent,
        settings::NavSettings,
        sync::Tick,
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

/// An agent's request for a path, which it has needed `since` that tick.
pub struct PathOrder {
    pub entity: Entity,
    pub since: Tick,
    pub order: Order,
    pub from: FloorPoint,
    pub to: WantedSite,
}

/// A body's request for a way round standing bodies.
pub struct DetourOrder {
    pub body: BodyId,
    /// How long the agent has made no progress.
    pub stalled: f32,
}

/// Runs the searches of the agents that have waited longest, in parallel. The others ask again on the next tick.
pub fn search_paths(
    settings: Res<NavSettings>,
    now: Res<Tick>,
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
    // Each plan is taken out of its component, so that another thread can own it during the search.
    let work = orders.into_iter().filter_map(|order| {
        let (leg, mut state) = agents.get_mut(order.entity).ok()?;
        let space = destinations.get(leg.slot)?.space.as_ref()?;
        Some((order, (space, space.floor(leg.floor).ok()?), mem::take(&mut state.plan)))
    });
    let plans = in_parallel(
        work,
        |(PathOrder { entity, order, from, to, .. }, (space, floor), mut plan)| {
            plan_by_search(&mut plan, space, floor, order, from, to);
            (entity, plan)
        },
    );
    for (entity, plan) in plans {
        if let Ok((mut leg, mut state)) = agents.get_mut(entity) {
            state.plan = plan;
            leg.planned = *now;
        }
    }
}

/// Answers an order by a search. `floor` is the one of `space` that the agent is on.
pub(super) fn plan_by_search(
    plan: &mut Plan,
    space: &Arc<Space>,
    floor: &SpaceFloor,
    order: Order,
    from: FloorPoint,
    to: WantedSite,
) {
    match find_path(space, from, to, order.strict) {
        Ok(found) => adopt(plan, floor, found, order),
        Err(cause) => plan.way = Way::Blocked(cause),
    }
    plan.made_for = Some(order);
    plan.needs_way_since = None;
}

/// A path to the site, or else to the building that it is in, or else to the nearest reachable point.
fn find_path(
    space: &Arc<Space>,
    from: FloorPoint,
    to: WantedSite,
    strict: bool,
) -> Result<Found, NavError> {
    let floor = space.floor(to.floor).or(Err(NavError::Unreachable))?;
    let target = to.floor.at(to.position);
    // A strict agent, and any error that a nearer target would not cure, gets the plain answer.
    let cause =
        match first_leg(space, from, target) {
            Err(
                cause @ (NavError::InsideObstacle | NavError::OutOfBounds | NavError::Unreachable),
            ) if !strict => cause,
            result => return result,
        };
    if let Some(fields) = Field::to_building(space, to)
        && let Ok(found) = Found::on_field(fields.floor(from.floor)?, from.position)
    {
        return Ok(found);
    }
    let nearest = space.nearest_to_wait_at(from, to.floor.at(floor.off_center(to.position)))?;
    let mut found = first_leg(space, from, to.floor.at(nearest))?;
    found.ending.shortfall = Some(cause);
    // A path that ends at a link keeps the link's entrance as its site.
    if found.ending.entrance.is_none() {
        found.ending.site = to.position;
        found.ending.gap = nearest.distance(to.position);
    }
    Ok(found)
}

/// A path as far as its first link. Beyond that the agent searches again.
fn first_leg(space: &Space, from: FloorPoint, to: FloorPoint) -> Result<Found, NavError> {
    let link = space.links_between(from, to)?.first().copied();
    let end = link.map_or(to, |link| link.from).position;
    let mut found = Found::exact(space.floor(from.floor)?.path(from.position, end)?.into_points());
    found.ending.entrance = link.map(|link| space.entrance(link));
    Ok(found)
}

/// Searches for detours until the tick's budget is spent, for the bodies that have been stalled longest first.
pub fn search_detours(
    settings: Res<NavSettings>,
    crowd: Res<Crowd>,
    destinations: Res<Destinations>,
    mut searches: ResMut<Searches>,
    mut agents: Query<(&NavAgent, &Leg, &mut State, &mut Steering)>,
) {
    let mut orders: Vec<DetourOrder> = searches.detours.drain().collect();
    orders.sort_unstable_by(|a, b| {
        b.stalled.total_cmp(&a.stalled).then_with(|| crowd.place(a.body).cmp(&crowd.place(b.body)))
    });
    let mut budget = settings.searches_per_tick.max(1).saturating_mul(DETOUR_POINTS_PER_SEARCH);
    for DetourOrder { body, .. } in orders {
        let body = crowd.body(body);
        if budget > 0
            && let Ok((settings, leg, mut state, mut steering)) = agents.get_mut(body.entity)
            && let Some(destination) = destinations.get(leg.slot)
            && let Some(space) = destination.space_on(leg.floor)
        {
            let mut path = state.plan.way.waypoints(destination.field_on(leg.floor));
            path.insert(0, state.motion.at.as_vec2());
            let (points, visited) = detour::find(&crowd, body, space, &path, settings.speed);
            budget = budget.saturating_sub(visited);
            steering.note_detour_search(!points.is_empty());
            if let Some(next) = points.last() {
                // A body with a range may have to try place after place, up to half-way round the target.
                let range = body.goal.filter(|_| body.has_range()).map_or(0.0, |goal| goal.near);
                let length = next.distance(path[0]) + walked_length(&points);
                state.motion.progress.allow_for_detour(length, PI * range);
            }
            state.plan.detour = points;
            // An agent that follows a field may not have noted its site. The detour is kept only while that site
            // stays, so it is noted now.
            if let (Way::Field(_), Some(goal)) = (&state.plan.way, body.goal) {
                state.plan.ending.site = goal.site;
            }
        }
    }
}
