//! An ordinary tick: agents move along their legs, and turn the corners of a shared map.
//!
//! It works on whole columns, which is several times as fast as a query's items. An agent for
//! which that is not enough is left as it is, for [`walk`](super::walk::walk).

use bevy::{
    ecs::{
        change_detection::{ContiguousMut, Tick as ChangeTick},
        entity::EntityIndexSet,
    },
    prelude::*,
};

use super::{Course, course::Gait};
use crate::plugin::sync::Tick;
use crate::plugin::{
    NavAgent, NavVelocity,
    build::{ChangeTicks, Destination, Destinations, Slot, in_parallel},
};

/// Agents for each task: enough that starting it costs next to nothing.
const BATCH: usize = 16_384;

/// From this many agents on, so many turn each corner that the map should remember what follows.
const AGENTS_FOR_A_MEMO: usize = 256;

/// The agents that need more than their legs on this tick.
#[derive(Resource, Default)]
pub struct Thinkers(pub EntityIndexSet);

/// A stretch of one table.
struct Batch<'a> {
    entities: &'a [Entity],
    courses: &'a mut [Course],
    transforms: (&'a mut [Transform], &'a mut [ChangeTick]),
    velocities: (&'a mut [NavVelocity], &'a mut [ChangeTick]),
    this_run: ChangeTick,
}

pub fn cruise(
    (now, time): (Res<Tick>, Res<Time>),
    destinations: Res<Destinations>,
    mut thinkers: ResMut<Thinkers>,
    mut agents: Query<(Entity, &mut Course, &mut Transform, &mut NavVelocity), With<NavAgent>>,
) {
    thinkers.0.clear();
    let (now, seconds, destinations) = (*now, time.delta_secs_f64(), &*destinations);
    // A disabling component with sparse storage leaves the query without columns.
    let Ok(tables) = agents.contiguous_iter_mut() else {
        return thinkers.0.extend(agents.iter().map(|(entity, ..)| entity));
    };
    for (entities, mut courses, transforms, velocities) in tables {
        let this_run = transforms.this_run_tick();
        let (transforms, mut moved) = ContiguousMut::bypass_change_detection_split(transforms);
        let (velocities, mut turned) = ContiguousMut::bypass_change_detection_split(velocities);
        let batches = (entities.chunks(BATCH))
            .zip(courses.bypass_change_detection().chunks_mut(BATCH))
            .zip(transforms.chunks_mut(BATCH).zip(moved.changed_mut().chunks_mut(BATCH)))
            .zip(velocities.chunks_mut(BATCH).zip(turned.changed_mut().chunks_mut(BATCH)))
            .map(|(((entities, courses), transforms), velocities)| Batch {
                entities,
                courses,
                transforms,
                velocities,
                this_run,
            });
        let left =
            in_parallel(batches.collect(), |batch| batch.advance(destinations, now, seconds));
        thinkers.0.extend(left.into_iter().flatten());
    }
}

impl Batch<'_> {
    /// Gives the agents that it left as they were.
    fn advance(self, destinations: &Destinations, now: Tick, seconds: f64) -> Vec<Entity> {
        let mut thinkers = Vec::new();
        let (mut slot, mut ticks) = (Slot::NONE, ChangeTicks::default());
        let rows = self.courses.iter_mut().zip(self.transforms.0).zip(self.transforms.1);
        for (row, ((course, transform), changed)) in rows.enumerate() {
            if course.slot != slot {
                slot = course.slot;
                ticks = destinations.get(slot).map(|entry| entry.ticks).unwrap_or_default();
            }
            let is_on_course = course.stands_by_plan(ticks, now)
                && course.plane.project(transform.translation) == course.position();
            if course.gait != Gait::Cruising || !is_on_course {
                if course.gait != Gait::Standing || !is_on_course {
                    thinkers.push(self.entities[row]);
                }
                continue;
            }
            let left = course.left - f64::from(course.speed) * seconds;
            if left > 0.0 {
                course.left = left;
            } else if turn_corner(course, destinations.get(slot), -left).is_some() {
                self.velocities.0[row] = NavVelocity(course.heading * course.speed);
                self.velocities.1[row] = self.this_run;
            } else {
                thinkers.push(self.entities[row]);
                continue;
            }
            course.plane.place(&mut transform.translation, course.position());
            *changed = self.this_run;
        }
        thinkers
    }
}

/// Starts the map's next leg, `overrun` along it, unless that would reach its end too.
#[cold]
fn turn_corner(course: &mut Course, destination: Option<&Destination>, overrun: f64) -> Option<()> {
    let destination = destination.filter(|_| course.follows_map)?;
    let next = match destination.agents {
        AGENTS_FOR_A_MEMO.. => destination.goal_map()?.waypoint_after(course.anchor)?,
        _ => destination.goal_map()?.next_waypoint(course.anchor).ok()?,
    };
    let offset = next.as_dvec2() - course.anchor.as_dvec2();
    let length = offset.length();
    (length > overrun).then(|| {
        (course.anchor, course.left) = (next, length - overrun);
        course.heading = (offset / length).as_vec2();
    })
}
