//! Copies what changed into the [`Pathfinder`], and leaves it untouched otherwise.

use std::mem;

use bevy::prelude::*;

use super::{Aim, Area, Areas, Destination, Destinations, Key, job::discard};
use crate::{
    NavError,
    plugin::{
        AreaState, GoalState, Pathfinder, Rejection, messages::Role, query::same, world::Goals,
    },
};

pub fn publish(
    mut areas: ResMut<Areas>,
    destinations: Res<Destinations>,
    goals: Res<Goals>,
    mut pathfinder: ResMut<Pathfinder>,
    mut commands: Commands,
) {
    let is_building = |area: &Area| {
        let awaits_map = |d: &Destination| d.key.area == area.id && awaits_map(d, area);
        areas.held_back || area.stale || !area.is_idle() || destinations.mapped().any(awaits_map)
    };
    let is_current = |(area, state): (&Area, &AreaState)| {
        // A change of settings always starts a rebuild, and errors are compared by text for NaN's sake.
        (area.id, area.layers, is_building(area)) == (state.entity, state.layers, state.building)
            && same(area.terrain.as_ref(), state.terrain.as_ref())
            && area.error.as_ref().map(ToString::to_string)
                == state.error.as_ref().map(ToString::to_string)
            && (!state.building || area.settings == state.settings)
    };
    if areas.list.len() != pathfinder.areas.len()
        || !areas.list.iter().zip(&pathfinder.areas).all(is_current)
    {
        pathfinder.areas = areas.list.iter().map(|a| area_state(a, is_building(a))).collect();
        for area in &areas.list {
            match area.error.clone() {
                Some(error) => pathfinder.reject(&mut commands, area.id, Rejection::Area(error)),
                None => pathfinder.acquit(area.id, Role::Area),
            }
        }
    }

    for (goal, named_area) in goals.homes() {
        let key = Key { area: areas.resolve(named_area), aim: Aim::Goal(goal) };
        let Some(destination) = destinations.find(key).and_then(|slot| destinations.get(slot))
        else {
            continue;
        };
        let old = pathfinder.goals.get(&goal);
        let new = goal_state(goal, destination, areas.get(key.area), old);
        if !old.is_some_and(|old| is_same_goal(old, &new)) {
            pathfinder.goals.insert(goal, new);
        }
    }

    if !areas.retired.is_empty() {
        discard(mem::take(&mut areas.retired));
    }
}

/// After a failure nothing is under way but what has been started.
fn awaits_map(destination: &Destination, area: &Area) -> bool {
    destination.progress.mapping.is_some() || destination.is_outdated() && area.error.is_none()
}

fn area_state(area: &Area, building: bool) -> AreaState {
    AreaState {
        entity: area.id,
        settings: area.settings.clone(),
        layers: area.layers,
        terrain: area.terrain.clone(),
        building,
        error: area.error.clone(),
    }
}

fn goal_state(
    entity: Entity,
    destination: &Destination,
    area: Option<&Area>,
    old: Option<&GoalState>,
) -> GoalState {
    let building = area.is_some_and(|area| awaits_map(destination, area));
    // A goal that changes area keeps its old map until the new one lands.
    let old_chart = old.filter(|_| building).and_then(|old| old.chart.clone().ok());
    let chart = destination.chart.clone().or(old_chart).ok_or(NavError::NotBuilt);
    let chart = destination.request.as_ref().map_err(|&cause| cause).and(chart);
    GoalState { entity, area: destination.key.area, chart, building }
}

fn is_same_goal(a: &GoalState, b: &GoalState) -> bool {
    (a.area, a.building, a.chart.as_ref().err()) == (b.area, b.building, b.chart.as_ref().err())
        && same(a.chart.as_ref().ok(), b.chart.as_ref().ok())
}
