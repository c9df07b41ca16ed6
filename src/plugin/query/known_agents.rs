//! Keeps each agent's area and floor in the [`Pathfinder`], so that a question can name the agent instead.

use bevy::{
    ecs::{entity::EntityHashMap, entity_disabling::Disabled, system::SystemChangeTick},
    prelude::*,
};

use super::{Pathfinder, pathfinder::KnownAgent};
use crate::{
    Floor,
    plugin::{
        changed::changed_rows,
        components::{InNavArea, NavAgent, NavFloor},
    },
};

type KnownAgentParts = (Entity, Option<&'static InNavArea>, Option<&'static NavFloor>);
type AnyAgent = (With<NavAgent>, Allow<Disabled>);

fn entry(
    (agent, area, floor): (Entity, Option<&InNavArea>, Option<&NavFloor>),
) -> (Entity, KnownAgent) {
    (agent, KnownAgent { area: area.map(|area| area.0), floor: NavFloor::of(floor) })
}

/// The agents, without marking the `Pathfinder` as changed. A system that waits for it to change wants to hear of new
/// builds, and not of new agents.
fn known<'a>(pathfinder: &'a mut ResMut<Pathfinder>) -> &'a mut EntityHashMap<KnownAgent> {
    &mut pathfinder.bypass_change_detection().agents
}

/// Adds observers, so that a game can ask about an agent as soon as it has spawned it, before any tick.
pub fn watch(world: &mut World) {
    // No observer has seen the agents that were spawned before the plugin was added.
    let earlier =
        world.query_filtered::<KnownAgentParts, AnyAgent>().iter(world).map(entry).collect();
    world.resource_mut::<Pathfinder>().agents = earlier;
    world.add_observer(
        |event: On<Insert, (NavAgent, InNavArea, NavFloor)>,
         agents: Query<KnownAgentParts, AnyAgent>,
         mut pathfinder: ResMut<Pathfinder>| {
            known(&mut pathfinder).extend(agents.get(event.entity).map(entry));
        },
    );
    world.add_observer(|event: On<Remove, NavAgent>, mut pathfinder: ResMut<Pathfinder>| {
        known(&mut pathfinder).remove(&event.entity);
    });
    world.add_observer(|event: On<Remove, InNavArea>, mut pathfinder: ResMut<Pathfinder>| {
        known(&mut pathfinder).entry(event.entity).and_modify(|it| it.area = None);
    });
    world.add_observer(|event: On<Remove, NavFloor>, mut pathfinder: ResMut<Pathfinder>| {
        known(&mut pathfinder).entry(event.entity).and_modify(|it| it.floor = Floor::GROUND);
    });
}

/// Finds a component that the game has written in place, which no observer hears of.
pub fn read_edits<C: Component>(
    edited: Query<(Entity, Ref<C>), With<NavAgent>>,
    agents: Query<KnownAgentParts, AnyAgent>,
    ticks: SystemChangeTick,
    mut pathfinder: ResMut<Pathfinder>,
) {
    for (entities, column) in edited.contiguous_iter().into_iter().flatten() {
        let changed = changed_rows(entities, column.changed_ticks_slice(), &ticks);
        known(&mut pathfinder).extend(agents.iter_many(changed).map(entry));
    }
}
