//! Matches agents and goals with destinations, and keeps the destinations' sites current.
//!
//! All agents with the same target in the same area share one destination, and so one field. An agent holds only the
//! `Slot` of its destination, which is looked up again when the game changes one of the agent's components.

use std::mem;

use bevy::{
    ecs::{
        query::QueryItem,
        system::{SystemChangeTick, SystemParam},
    },
    prelude::*,
};

use super::state::{Leg, NextTick, State, Told};
use crate::{
    Floor, NavError,
    nav::{FieldRequest, WantedSite},
    plugin::{
        build::{Aim, Areas, Destination, Destinations, Key, Slot, same},
        changed::changed_rows,
        components::{InNavArea, NavAgent, NavAvoidance, NavCrossing, NavFloor, NavTarget},
        levels::PointFloor,
        messages::Role,
        query::Pathfinder,
        sync::{Changes, Goals, Obstacles, Placements, Tick},
    },
};

type Orders = (
    Entity,
    Ref<'static, NavAgent>,
    Option<Ref<'static, NavTarget>>,
    Option<Ref<'static, InNavArea>>,
    Option<Ref<'static, NavAvoidance>>,
    Option<Ref<'static, NavFloor>>,
);

/// Finds the agents whose components the game has changed.
#[derive(SystemParam)]
pub struct ChangedAgents<'w, 's> {
    agents: Query<'w, 's, Orders>,
    ticks: SystemChangeTick,
}

impl ChangedAgents<'_, '_> {
    /// The changed agents, some of them more than once. Scanning columns costs a fraction of what a `Changed` filter
    /// does.
    fn agents(&self) -> Vec<Entity> {
        // Where Bevy cannot give whole columns, every agent counts as changed.
        let Ok(tables) = self.agents.contiguous_iter() else {
            return self.agents.iter().map(|(entity, ..)| entity).collect();
        };
        let mut edited = Vec::new();
        for (entities, agents, targets, areas, avoidances, floors) in tables {
            let columns = [
                Some(agents.changed_ticks_slice()),
                targets.map(|column| column.changed_ticks_slice()),
                areas.map(|column| column.changed_ticks_slice()),
                avoidances.map(|column| column.changed_ticks_slice()),
                floors.map(|column| column.changed_ticks_slice()),
            ];
            for ticks in columns.into_iter().flatten() {
                edited.extend(changed_rows(entities, ticks, &self.ticks));
            }
        }
        edited
    }
}

type Binding = (
    (Entity, Option<Ref<'static, NavTarget>>, Option<&'static PointFloor>),
    (Option<&'static InNavArea>, Option<&'static NavFloor>),
    &'static mut Leg,
    &'static mut State,
);

type FloorOrLink = (Option<&'static NavFloor>, Option<&'static NavCrossing>);

/// What a destination's sites are read from.
#[derive(SystemParam)]
pub struct Sources<'w, 's> {
    now: Res<'w, Tick>,
    areas: Res<'w, Areas>,
    goals: Res<'w, Goals>,
    obstacles: Res<'w, Obstacles>,
    placements: Placements<'w, 's>,
    placed: Query<'w, 's, FloorOrLink, With<Transform>>,
}

/// Gives each new or changed agent its destination, drops unused destinations, and rereads the sites that may have
/// moved.
pub fn bind(
    sources: Sources,
    mut changes: ResMut<Changes>,
    mut destinations: ResMut<Destinations>,
    mut pathfinder: ResMut<Pathfinder>,
    mut agents: Query<Binding, With<NavAgent>>,
    edits: ChangedAgents,
    mut commands: Commands,
) {
    let mut binder =
        Binder { sources: &sources, destinations: &mut destinations, moves: Vec::new() };
    let noted = mem::take(&mut changes.agents);
    for &entity in &noted {
        // The entity is no agent any more, so its rejection is cleared. If it is still a malformed body, its next tick
        // reports that again.
        if !agents.contains(entity) {
            pathfinder.bypass_change_detection().clear_rejection(Some(entity), Role::Agent);
        }
    }
    let mut rebind = |((entity, target, noted), area, leg, state): QueryItem<Binding>| {
        let wanted = binder.bind(target, noted, area, leg.into_inner(), state);
        if wanted.as_ref() != noted {
            match wanted {
                Some(wanted) => commands.entity(entity).try_insert(wanted),
                None => commands.entity(entity).try_remove::<PointFloor>(),
            };
        }
    };
    // When areas come or go, any agent may belong to another area than before.
    if sources.areas.rearranged {
        agents.iter_mut().for_each(rebind);
    } else {
        let mut visit = |entity| agents.get_mut(entity).into_iter().for_each(&mut rebind);
        noted.iter().copied().for_each(&mut visit);
        edits.agents().into_iter().for_each(visit);
    }

    if sources.areas.rearranged
        || sources.goals.relocated
        || !noted.is_empty()
        || !binder.moves.is_empty()
    {
        binder.recount(agents.iter().map(|(.., leg, _)| leg.slot));
    }
    if sources.areas.rearranged {
        destinations.iter_mut().for_each(|destination| sources.refresh(destination));
    }
    for index in 0..destinations.moving.len() {
        let slot = destinations.moving[index];
        // A goal reports its changes. An entity that is chased does not, so it is read on every tick.
        let has_changed = |destination: &&mut Destination| match destination.key.aim {
            Aim::Goal(goal) => sources.goals.changed.contains(&goal),
            _ => true,
        };
        if let Some(destination) = destinations.get_mut(slot).filter(has_changed) {
            sources.refresh(destination);
        }
    }
}

struct Binder<'a, 'w, 's> {
    sources: &'a Sources<'w, 's>,
    destinations: &'a mut Destinations,
    /// The old and the new slot of the agents that changed their destination on this tick.
    moves: Vec<(Slot, Slot)>,
}

impl Binder<'_, '_, '_> {
    /// Points one agent at the destination for its target. Returns what a saved game must hold so that the target
    /// keeps its floor.
    fn bind(
        &mut self,
        target: Option<Ref<NavTarget>>,
        noted: Option<&PointFloor>,
        (area, floor): (Option<&InNavArea>, Option<&NavFloor>),
        leg: &mut Leg,
        state: Mut<State>,
    ) -> Option<PointFloor> {
        // A new agent may come from a saved game, and be bound more than once on its first tick.
        let is_new = state.is_added();
        let state = state.into_inner();
        leg.next_tick = NextTick::FullStep;
        let area = self.sources.areas.resolve(area.map(|area| area.0));
        let floor = NavFloor::of(floor);
        let is_given_anew = !is_new && target.as_ref().is_some_and(|it| it.is_added());
        let noted_floor = noted.zip(target.as_deref()).and_then(|(noted, target)| noted.of(target));
        // A point stays on the floor where the order was given, wherever the way there leads.
        let aim = match state.key.map(|key| key.aim) {
            _ if is_given_anew => Aim::new(target.as_deref(), floor),
            Some(old @ Aim::Point(_, own)) if Aim::new(target.as_deref(), own) == old => old,
            _ => Aim::new(target.as_deref(), noted_floor.unwrap_or(floor)),
        };
        let key = Key { area, aim };
        // While an agent was disabled, its slot may have gone to another destination.
        if self.destinations.get(leg.slot).map(|destination| destination.key) != Some(key) {
            let slot = self.slot_for(key);
            if self.moves.last() != Some(&(leg.slot, slot)) {
                self.moves.push((leg.slot, slot));
            }
            leg.slot = slot;
        }
        let before = state.key.replace(key);
        // On another floor or in another area, nothing that the agent knew about the walls holds.
        if mem::replace(&mut leg.floor, floor) != floor
            || before.is_some_and(|before| before.area != area)
        {
            state.plan = default();
            state.motion.room = default();
            state.motion.post = None;
            leg.follows_field = false;
        }
        // Writing the same target again is no new order, but removing it and giving it anew is.
        if before.map(|before| before.aim) != Some(key.aim) || is_given_anew {
            let loaded_as = state.told.loaded_as.filter(|_| before.is_none());
            state.told = Told { is_stuck: state.told.is_stuck, loaded_as, ..default() };
            state.plan.made_for = None;
            state.motion.post = None;
            state.motion.overshoot = None;
            state.motion.progress.forgive_setback();
        }
        match (target.as_deref(), aim) {
            (Some(&NavTarget::Point(point)), Aim::Point(_, own)) if own != floor => {
                Some(PointFloor::new(point, own))
            }
            _ => None,
        }
    }

    fn slot_for(&mut self, key: Key) -> Slot {
        self.destinations.find(key).unwrap_or_else(|| {
            let slot = self.destinations.add(key, *self.sources.now);
            self.destinations.get_mut(slot).into_iter().for_each(|new| self.sources.refresh(new));
            slot
        })
    }

    /// Counts each destination's agents and drops the unused destinations. It counts from scratch, so that no
    /// despawned or disabled agent can leave a count wrong.
    fn recount(&mut self, slots: impl Iterator<Item = Slot>) {
        let Sources { areas, goals, .. } = self.sources;
        // A goal has a destination in its own area even if no agent seeks it.
        for (goal, area) in goals.homes() {
            self.slot_for(Key { area: areas.resolve(area), aim: Aim::Goal(goal) });
        }
        self.destinations.iter_mut().for_each(|destination| destination.agents = 0);
        for slot in slots {
            self.destinations.get_mut(slot).into_iter().for_each(|entry| entry.agents += 1);
        }
        // When agents are sent from one point to another, the new destination may inherit the old one's field. Where a
        // crowd splits or merges, the points rather than the spawn order decide which destination does.
        let point = |slot| match self.destinations.get(slot)?.key.aim {
            Aim::Point(bits, floor) => Some((bits, floor)),
            _ => None,
        };
        self.moves.retain(|&(from, to)| point(from).and(point(to)).is_some());
        self.moves.sort_unstable_by_key(|&(from, to)| (point(from), point(to)));
        for &(from, to) in &self.moves {
            self.destinations.inherit(from, to);
        }
        self.destinations.tidy(|key| match key.aim {
            Aim::Goal(goal) => goals.home(goal).is_some_and(|area| areas.resolve(area) == key.area),
            _ => false,
        });
    }
}

impl Sources<'_, '_> {
    /// Gives a destination its area's newest build, and its sites as they are now.
    fn refresh(&self, destination: &mut Destination) {
        let area = self.areas.get(destination.key.area);
        let space = area.and_then(|area| area.space.as_ref());
        if !same(space, destination.space.as_ref()) {
            destination.set_space(space.cloned(), *self.now);
        }
        let Some(area) = area else {
            return destination.set_request(Err(NavError::UnknownArea), *self.now);
        };
        let plane = area.settings.plane;
        destination.plane = plane;
        let single = |position: Vec2, floor: Floor, entity: Option<Entity>| {
            let extent = entity.and_then(|entity| self.obstacles.extent(entity, plane));
            let position = area.settings.tile_center(position);
            let sites = vec![WantedSite {
                position,
                floor,
                cost: 0.0,
                tag: entity.map(Into::into),
                extent,
            }];
            position.is_finite().then(|| FieldRequest::new(sites, false)).ok_or(NavError::NotFinite)
        };
        let request = match destination.key.aim {
            Aim::Nowhere => Ok(FieldRequest::new(Vec::new(), false)),
            Aim::Goal(goal) => {
                destination.may_expand = self.goals.may_expand(goal);
                self.goals.request(goal, &area.settings, &self.obstacles)
            }
            Aim::Point(bits, floor) => single(bits.map(f32::from_bits).into(), floor, None),
            Aim::Entity(entity) => {
                self.placed.get(entity).or(Err(NavError::UnknownGoal)).and_then(|placed| {
                    // A chased entity on the stairs is on neither floor, so it is sought where it will step off.
                    let (position, floor) = match placed {
                        (_, Some(crossing)) => (
                            crossing.carried_ends(|deck| self.placements.of(deck))[1],
                            crossing.to_floor().into(),
                        ),
                        (floor, None) => (self.placements.position(entity), NavFloor::of(floor)),
                    };
                    single(plane.project(position), floor, Some(entity))
                })
            }
        };
        destination.set_request(request, *self.now);
    }
}
