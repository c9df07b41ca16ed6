//! Each agent's area and floor, so that a question can name the agent instead.

use bevy::{
    ecs::{entity::EntityHashMap, entity_disabling::Disabled, system::SystemChangeTick},
    prelude::*,
};

use super::Pathfinder;
use crate::{
    Floor,
    plugin::{
        changed::changed_rows,
        components::{InNavArea, NavAgent, NavFloor},
    },
};

pub type KnownAgents = EntityHashMap<Whereabouts>;

#[derive(Clone, Copy, Debug)]
pub struct Whereabouts {
    /// `None` for the default area, whichever that is.
    pub area: Option<Entity>,
    pub floor: Floor,
}

type Parts = (Entity, Option<&'static InNavArea>, Option<&'static NavFloor>);
type AnyAgent = (With<NavAgent>, Allow<Disabled>);

fn entry(
    (agent, area, floor): (Entity, Option<&InNavArea>, Option<&NavFloor>),
) -> (Entity, Whereabouts) {
    (agent, Whereabouts { area: area.map(|area| area.0), floor: NavFloor::of(floor) })
}

/// A system that waits for the `Pathfinder` to change waits for new builds, not for new agents.
fn known<'a>(pathfinder: &'a mut ResMut<Pathfinder>) -> &'a mut KnownAgents {
    &mut pathfinder.bypass_change_detection().agents
}

/// Observers do most of it, so that a game can ask about an agent as soon as it has spawned it.
pub fn watch(world: &mut World) {
    let earlier = world.query_filtered::<Parts, AnyAgent>().iter(world).map(entry).collect();
    world.resource_mut::<Pathfinder>().agents = earlier;
    world.add_observer(
        |event: On<Insert, (NavAgent, InNavArea, NavFloor)>,
         agents: Query<Parts, AnyAgent>,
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
    agents: Query<Parts, AnyAgent>,
    ticks: SystemChangeTick,
    mut pathfinder: ResMut<Pathfinder>,
) {
    for (entities, column) in edited.contiguous_iter().into_iter().flatten() {
        let changed = changed_rows(entities, column.changed_ticks_slice(), &ticks);
        known(&mut pathfinder).extend(agents.iter_many(changed).map(entry));
    }
}
