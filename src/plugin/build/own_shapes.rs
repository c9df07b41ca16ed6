//! Agents that are obstacles themselves, or have one below them.
//!
//! All agents of an area share one space, so such a shape cannot block the others without blocking its own
//! agent. It therefore counts in that agent's area only while the agent is *parked*:
//!
//! ```text
//!  parked: a wall to all  --gets somewhere to go-->  waits for a space without it  -->  lifted: walks
//!     ^------------------------------ arrives, is paused or loses its target ---------------'
//! ```
//!
//! In every other area it counts all the time, as any moving obstacle does.

use bevy::{
    ecs::{
        entity::{EntityHashMap, EntityHashSet},
        query::QueryData,
    },
    prelude::*,
};

use super::{Aim, Area, Areas, Destinations, Key};
use crate::plugin::{
    components::{InNavArea, NavAgent, NavCrossing, NavFloor, NavStatus, NavTarget},
    sync::{Changes, Obstacles, PlacedShapes, Placements},
};

/// Which agent *owns* which obstacle.
#[derive(Default)]
pub struct Owners {
    /// For each obstacle, the nearest agent among itself and its ancestors, if there is any.
    of_shape: EntityHashMap<Entity>,
    /// The owners' targets on the last tick. An agent's status tells of that target, so `Arrived` must not park an
    /// agent that has got a new one since.
    targets: EntityHashMap<NavTarget>,
}

#[derive(QueryData)]
pub struct Owner {
    entity: Entity,
    settings: &'static NavAgent,
    status: &'static NavStatus,
    target: Option<&'static NavTarget>,
    area: Option<&'static InNavArea>,
    floor: Option<&'static NavFloor>,
    is_on_a_link: Has<NavCrossing>,
}

/// Decides for each owner whether it is parked, and for each of its shapes whether that is lifted.
pub fn lift_or_park(
    changes: Res<Changes>,
    obstacles: Res<Obstacles>,
    destinations: Res<Destinations>,
    agents: Query<Owner>,
    placements: Placements,
    mut owners: Local<Owners>,
    mut areas: ResMut<Areas>,
) {
    for &entity in &changes.tracked {
        // An entity that is no obstacle, or no longer one, has no owner.
        let chain = placements.self_and_ancestors(entity);
        match chain.take_while(|_| obstacles.contains_key(&entity)).find(|&it| agents.contains(it))
        {
            Some(agent) => owners.of_shape.insert(entity, agent),
            None => owners.of_shape.remove(&entity),
        };
    }
    let last_targets = std::mem::take(&mut owners.targets);
    let Owners { of_shape, targets } = &mut *owners;
    let default_area = areas.resolve(None);
    for area in &mut areas.list {
        let mut lifted = EntityHashSet::new();
        let mut under_way = Vec::new();
        area.parked.clear();
        for (&shape, &agent) in &*of_shape {
            let Ok(owner) = agents.get(agent) else { continue };
            let is_here = owner.area.map(|it| it.0).or(default_area) == area.id;
            if !is_here || !obstacles.get(&shape).is_some_and(|placed| blocks(placed, area)) {
                continue;
            }
            targets.extend(owner.target.map(|&target| (agent, target)));
            let has_arrived = || {
                owner.target == last_targets.get(&agent)
                    && owner.is_at_its_target(area, &destinations, &placements)
            };
            match owner.parked_status(has_arrived) {
                Some(status) => _ = area.parked.insert(agent, status),
                None => {
                    lifted.insert(shape);
                    under_way.push((shape, agent));
                }
            }
        }
        area.set_lifted(lifted, &obstacles);
        // An agent that set off while its shape is still in the space would find itself inside a wall, so it waits
        // for the swap.
        under_way.retain(|&(shape, _)| area.still_has(shape));
        area.parked.extend(under_way.into_iter().map(|(_, agent)| (agent, NavStatus::Pending)));
    }
}

/// Whether any of the shapes is a wall in this area. A zone that agents can cross, such as an aura, is never lifted,
/// since it hinders its own agent no more than any other.
fn blocks(placed: &PlacedShapes, area: &Area) -> bool {
    let prices = &area.settings.prices;
    placed.layers.intersects(area.layers)
        && placed.shapes.iter().any(|it| it.ground().is_none_or(|it| prices.of(it).is_infinite()))
}

impl OwnerItem<'_, '_> {
    /// The status to park the agent with, or `None` if the agent has somewhere to go.
    fn parked_status(&self, has_arrived: impl FnOnce() -> bool) -> Option<NavStatus> {
        match self.target {
            _ if self.is_on_a_link => None,
            _ if self.settings.paused => Some(NavStatus::Paused),
            None => Some(NavStatus::Idle),
            Some(_) => has_arrived().then_some(NavStatus::Arrived),
        }
    }

    /// Whether the agent has arrived and its target is still there. An agent that has only come near its target stays
    /// lifted, since it must find out when a way opens.
    fn is_at_its_target(
        &self,
        area: &Area,
        destinations: &Destinations,
        placements: &Placements,
    ) -> bool {
        let floor = NavFloor::of(self.floor);
        let at = area.settings.plane.project(placements.position(self.entity));
        let is_a_site_near = || {
            let key = Key { area: area.id, aim: Aim::new(self.target, floor) };
            let destination = destinations.with_key(key)?;
            let slack = 2.0 * destination.space_on(floor)?.tolerance_at(at);
            let reach = self.settings.arrival_distance + slack;
            destination.request.as_ref().ok()?.near(floor, at, reach).next()
        };
        *self.status == NavStatus::Arrived && is_a_site_near().is_some()
    }
}
