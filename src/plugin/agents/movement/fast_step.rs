//! An ordinary tick: plain agents move along their legs, and turn the corners of a shared map.
//!
//! It works on whole columns, which is several times as fast as a query's items. It decides
//! nothing: an agent for which anything has changed is left as it is, for the full step.

use bevy::{
    ecs::{
        change_detection::{ContiguousMut, Tick as ChangeTick},
        entity::EntityIndexSet,
    },
    prelude::*,
};

use crate::Floor;
use crate::plugin::{
    agents::state::{Leg, NextTick},
    build::{Areas, ChangeTicks, Destination, Destinations, Slot, in_parallel},
    components::{NavAgent, NavAvoidance, NavVelocity},
    sync::Tick,
};

/// Agents for each task: enough that starting it costs next to nothing.
const BATCH: usize = 16_384;

/// From this many agents on, so many turn each corner that the map should remember what follows.
const AGENTS_FOR_A_MEMO: usize = 256;

/// The plain agents that need more than their legs on this tick.
#[derive(Resource, Default)]
pub struct NeedFullStep(pub EntityIndexSet);

/// A stretch of one table.
struct Batch<'a> {
    entities: &'a [Entity],
    legs: &'a mut [Leg],
    transforms: (&'a mut [Transform], &'a mut [ChangeTick]),
    velocities: (&'a mut [NavVelocity], &'a mut [ChangeTick]),
    this_run: ChangeTick,
}

type Plain = (With<NavAgent>, Without<NavAvoidance>);

pub fn fast_step(
    (now, time): (Res<Tick>, Res<Time>),
    (areas, destinations): (Res<Areas>, Res<Destinations>),
    mut left_over: ResMut<NeedFullStep>,
    mut agents: Query<(Entity, &mut Leg, &mut Transform, &mut NavVelocity), Plain>,
) {
    left_over.0.clear();
    let (now, seconds, destinations) = (*now, time.delta_secs_f64(), &*destinations);
    // A disabling component with sparse storage leaves the query without columns.
    let Ok(tables) = agents.contiguous_iter_mut() else {
        return left_over.0.extend(agents.iter().map(|(entity, ..)| entity));
    };
    for (entities, mut legs, transforms, velocities) in tables {
        let this_run = transforms.this_run_tick();
        let (transforms, mut moved) = ContiguousMut::bypass_change_detection_split(transforms);
        let (velocities, mut turned) = ContiguousMut::bypass_change_detection_split(velocities);
        let batches = (entities.chunks(BATCH))
            .zip(legs.bypass_change_detection().chunks_mut(BATCH))
            .zip(transforms.chunks_mut(BATCH).zip(moved.changed_mut().chunks_mut(BATCH)))
            .zip(velocities.chunks_mut(BATCH).zip(turned.changed_mut().chunks_mut(BATCH)))
            .map(|(((entities, legs), transforms), velocities)| Batch {
                entities,
                legs,
                transforms,
                velocities,
                this_run,
            });
        let left = in_parallel(batches, |batch| batch.advance(&areas, destinations, now, seconds));
        left_over.0.extend(left.into_iter().flatten());
    }
}

impl Batch<'_> {
    /// Gives the agents that it left as they were.
    fn advance(
        self,
        areas: &Areas,
        destinations: &Destinations,
        now: Tick,
        seconds: f64,
    ) -> Vec<Entity> {
        let mut left_over = Vec::new();
        let (mut place, mut ticks, mut pending) =
            ((Slot::NONE, Floor::GROUND), ChangeTicks::default(), None);
        let rows = self.legs.iter_mut().zip(self.transforms.0).zip(self.transforms.1);
        for (row, ((leg, transform), changed)) in rows.enumerate() {
            if (leg.slot, leg.floor) != place {
                place = (leg.slot, leg.floor);
                let destination = destinations.get(leg.slot);
                ticks = destination.map(|entry| entry.ticks).unwrap_or_default();
                pending = destination
                    .and_then(|entry| areas.get(entry.key.area)?.pending_walls(leg.floor));
            }
            let is_on_course = leg.stands_by_plan(ticks, now)
                && leg.plane.project(transform.translation) == leg.position();
            if leg.next_tick != NextTick::Walk || !is_on_course {
                if leg.next_tick != NextTick::Stand || !is_on_course {
                    left_over.push(self.entities[row]);
                }
                continue;
            }
            let stride = f64::from(leg.speed) * seconds;
            if pending.is_some_and(|walls| walls.are_near(leg.position(), stride as f32)) {
                left_over.push(self.entities[row]);
                continue;
            }
            let left = leg.left - stride;
            if left > 0.0 {
                leg.left = left;
            } else if turn_corner(leg, destinations.get(place.0), -left).is_some() {
                self.velocities.0[row] = NavVelocity(leg.heading * leg.speed);
                self.velocities.1[row] = self.this_run;
            } else {
                left_over.push(self.entities[row]);
                continue;
            }
            leg.plane.place(&mut transform.translation, leg.position());
            *changed = self.this_run;
        }
        left_over
    }
}

/// Starts the map's next leg, `overrun` along it, unless that would reach its end too.
#[cold]
fn turn_corner(leg: &mut Leg, destination: Option<&Destination>, overrun: f64) -> Option<()> {
    let destination = destination.filter(|_| leg.follows_map)?;
    let next = match destination.agents {
        AGENTS_FOR_A_MEMO.. => destination.map(leg.floor)?.waypoint_after(leg.end)?,
        _ => destination.map(leg.floor)?.walking_waypoint(leg.end).ok()?,
    };
    let offset = next.as_dvec2() - leg.end.as_dvec2();
    let length = offset.length();
    (length > overrun).then(|| {
        (leg.end, leg.left) = (next, length - overrun);
        leg.heading = (offset / length).as_vec2();
    })
}
