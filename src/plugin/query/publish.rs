//! Copies what changed into the [`Pathfinder`]. On all other ticks that is not written, so a game can run its systems
//! only when the resource has changed.

use std::{collections::BTreeMap, mem, sync::Arc};

use bevy::prelude::*;

use super::{AreaState, GoalState, Pathfinder, shared_goals::SharedGoal};
use crate::{
    Floor, NavError,
    plugin::{
        build::{Aim, Area, Areas, Destination, Destinations, Key, discard, same},
        components::{NavArea, NavGoal},
        messages::{Rejection, Role},
        sync::{Changes, Goals, Obstacles, WantedAreas},
    },
};

/// Keeps the errors for "not built yet" and "unknown" true between ticks.
pub fn watch(world: &mut World) {
    world.add_observer(|event: On<Add, NavGoal>, mut pathfinder: ResMut<Pathfinder>| {
        pathfinder.goals.insert(event.entity, GoalState::unbuilt(event.entity));
    });
    world.add_observer(|event: On<Remove, NavGoal>, mut pathfinder: ResMut<Pathfinder>| {
        pathfinder.goals.remove(&event.entity);
    });
    world.add_observer(|event: On<Add, NavArea>, mut pathfinder: ResMut<Pathfinder>| {
        pathfinder.spawned_areas.push(event.entity);
    });
    world.add_observer(|event: On<Remove, NavArea>, mut pathfinder: ResMut<Pathfinder>| {
        pathfinder.spawned_areas.retain(|&area| area != event.entity);
    });
}

/// Publishes what needs no build: obstacles, faults, and goals that were disabled.
pub fn publish_changes(
    changes: Res<Changes>,
    goals: Res<Goals>,
    areas: Res<WantedAreas>,
    mut pathfinder: ResMut<Pathfinder>,
    mut commands: Commands,
) {
    if changes.areas && pathfinder.spawned_areas != areas.spawned {
        pathfinder.spawned_areas.clone_from(&areas.spawned);
    }
    for edit in &changes.obstacles {
        match &edit.after {
            Some(placed) => pathfinder.obstacles.insert(edit.entity, placed.clone()),
            None => pathfinder.obstacles.remove(&edit.entity),
        };
    }
    // The areas' states are still those of the last tick, so this tick's edits are noted after them.
    let is_all_built =
        !pathfinder.areas.is_empty() && !pathfinder.areas().any(AreaState::is_building);
    let Pathfinder { trial_areas, obstacles, .. } = pathfinder.bypass_change_detection();
    if is_all_built {
        trial_areas.note_all_built();
    }
    trial_areas.note(&changes.obstacles, obstacles.len());
    if changes.areas {
        trial_areas.clear();
    }
    for &(entity, role, ref fault) in &changes.checked {
        match fault {
            Some(reason) => pathfinder.reject(&mut commands, Some(entity), reason.clone()),
            None => pathfinder.bypass_change_detection().clear_rejection(Some(entity), role),
        }
    }
    for &entity in &changes.tracked {
        if goals.home(entity).is_none() && pathfinder.goals.contains_key(&entity) {
            pathfinder.goals.remove(&entity);
        }
    }
}

/// Publishes each area's space and each goal's field, where those or their states have changed.
pub fn publish_builds(
    mut areas: ResMut<Areas>,
    destinations: Res<Destinations>,
    goals: Res<Goals>,
    mut pathfinder: ResMut<Pathfinder>,
    mut commands: Commands,
) {
    let is_building = |area: &Area| {
        let awaits_field = |d: &Destination| d.key.area == area.id && awaits_field(d, area);
        areas.held_back
            || area.wants_rebuild()
            || !area.is_idle()
            || destinations.with_fields().any(awaits_field)
    };
    let is_current = |(area, state): (&Area, &AreaState)| {
        // Settings are compared only during a rebuild, since a change of them always starts one. Errors are
        // compared as text, since one that holds a NaN does not equal itself.
        (area.id, area.layers, is_building(area)) == (state.entity, state.layers, state.building)
            && Arc::ptr_eq(&area.lifted, &state.lifted)
            && same(area.space.as_ref(), state.space.as_ref())
            && area.error.as_ref().map(ToString::to_string)
                == state.error.as_ref().map(ToString::to_string)
            && (!state.building || area.settings == state.settings)
    };
    if areas.list.len() != pathfinder.areas.len()
        || !areas.list.iter().zip(&pathfinder.areas).all(is_current)
    {
        let states = areas.list.iter().map(|area| area_state(area, is_building(area))).collect();
        for old in mem::replace(&mut pathfinder.areas, states) {
            if areas.get(old.entity).is_none() {
                pathfinder.clear_rejection(old.entity, Role::Area);
            }
        }
        for area in &areas.list {
            match area.error.clone() {
                Some(error) => pathfinder.reject(&mut commands, area.id, Rejection::Area(error)),
                None => pathfinder.clear_rejection(area.id, Role::Area),
            }
        }
        report_broken_links(&areas, &mut pathfinder, &mut commands);
    }

    for (goal, named_area) in goals.homes() {
        let key = Key { area: areas.resolve(named_area), aim: Aim::Goal(goal) };
        let Some(destination) = destinations.with_key(key) else {
            continue;
        };
        let old = pathfinder.goals.get(&goal);
        let new = goal_state(goal, destination, areas.get(key.area), old);
        if !old.is_some_and(|old| is_same_goal(old, &new)) {
            pathfinder.goals.insert(goal, new);
        }
    }

    // The `Pathfinder` has now let go of the replaced spaces and fields, so the task that gets them can free them.
    if !areas.retired.is_empty() {
        discard(mem::take(&mut areas.retired));
    }
}

/// Keeps each goal ready for questions from each area but its own.
pub fn publish_shared_goals(
    areas: Res<Areas>,
    destinations: Res<Destinations>,
    goals: Res<Goals>,
    obstacles: Res<Obstacles>,
    mut pathfinder: ResMut<Pathfinder>,
) {
    // Forget the entries whose goal or area is gone, or whose goal has moved into that area.
    if areas.rearranged || goals.relocated {
        let is_away = |goal, area| goals.home(goal).is_some_and(|home| areas.resolve(home) != area);
        let shared = &mut pathfinder.bypass_change_detection().shared_goals;
        shared.retain(|&(goal, area), _| is_away(goal, area) && areas.get(area).is_some());
    }
    for (goal, home) in goals.homes() {
        for area in areas.list.iter().filter(|area| area.id != areas.resolve(home)) {
            let old = pathfinder.shared_goals.get(&(goal, area.id));
            let destination = destinations.with_key(Key { area: area.id, aim: Aim::Goal(goal) });
            let new = match destination.and_then(|it| Some((it, it.field.as_ref()?))) {
                // Agents of this area seek the goal, and questions share their field.
                Some((destination, field)) => {
                    let state = goal_state(goal, destination, Some(area), None);
                    let known = old.and_then(SharedGoal::known_state);
                    let is_known = known.is_some_and(|known| is_same_goal(known, &state));
                    (!is_known).then(|| SharedGoal::of_agents(state, field))
                }
                // Nobody has a field. Keep the sites ready for a question, and keep a field that an earlier question
                // built for as long as the space and the sites stay the same.
                None => {
                    let old = old.filter(|old| old.is_current_on(area.space.as_ref()));
                    let may_differ =
                        old.is_none() || areas.rearranged || goals.changed.contains(&goal);
                    let request =
                        may_differ.then(|| goals.request(goal, &area.settings, &obstacles));
                    request
                        .filter(|request| !old.is_some_and(|old| old.has_request(request)))
                        .map(|request| SharedGoal::unasked(area.space.clone(), request))
                }
            };
            if let Some(new) = new {
                pathfinder.shared_goals.insert((goal, area.id), new);
            }
        }
    }
}

/// Rejects each link that has a blocked end in some area, with the cause from the first such area.
fn report_broken_links(areas: &Areas, pathfinder: &mut Pathfinder, commands: &mut Commands) {
    let mut broken = BTreeMap::new();
    for space in areas.list.iter().filter_map(|area| area.space.as_ref()) {
        for (link, cause) in space.broken_links() {
            broken.entry(Entity::from(link)).or_insert(cause);
        }
    }
    pathfinder.clear_rejections(Role::LinkEnd, |entity| broken.contains_key(&entity));
    for (entity, cause) in broken {
        pathfinder.reject(commands, Some(entity), Rejection::Link(cause));
    }
}

/// Whether a new field is on its way. After a failed rebuild, only a field that has been started counts, since an
/// outdated one may never be renewed.
fn awaits_field(destination: &Destination, area: &Area) -> bool {
    destination.is_building_field() || destination.is_outdated() && area.error.is_none()
}

fn area_state(area: &Area, building: bool) -> AreaState {
    AreaState {
        entity: area.id,
        settings: area.settings.clone(),
        layers: area.layers,
        lifted: area.lifted.clone(),
        space: area.space.clone(),
        floor: Floor::GROUND,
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
    let building = area.is_some_and(|area| awaits_field(destination, area));
    // A goal that changes area keeps its old field until the new one lands.
    let old_field = old.filter(|_| building).and_then(|old| old.field.clone().ok());
    let field = destination.field.clone().or(old_field).ok_or(NavError::NotBuilt);
    // A fault in the sites as they are now outranks any field.
    let field = destination.request.as_ref().map_err(|&cause| cause).and(field);
    GoalState { entity, area: destination.key.area, field, building }
}

fn is_same_goal(a: &GoalState, b: &GoalState) -> bool {
    (a.area, a.building, a.field.as_ref().err()) == (b.area, b.building, b.field.as_ref().err())
        && same(a.field.as_ref().ok(), b.field.as_ref().ok())
}
