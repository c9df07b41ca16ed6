//! The system that hands avoiding agents to a [`Crowd`], and applies its outcomes.

use bevy::{ecs::query::QueryData, prelude::*};

use super::{
    Course, Journey,
    crowd::{Body, Crowd, TOUCH},
    frame::Carriers,
    journey::Way,
    reports::sort_key,
};
use crate::plugin::{
    NavAgent, NavAvoidance, NavMotion, NavStatus, NavVelocity,
    build::{Destinations, in_parallel},
};

/// Bodies for each task.
const BATCH: usize = 256;

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Avoider {
    entity: Entity,
    agent: &'static NavAgent,
    avoidance: &'static NavAvoidance,
    status: &'static NavStatus,
    course: &'static Course,
    parent: Option<&'static ChildOf>,
    journey: &'static mut Journey,
    transform: &'static mut Transform,
    velocity: &'static mut NavVelocity,
}

pub fn avoid(
    time: Res<Time>,
    destinations: Res<Destinations>,
    carriers: Res<Carriers>,
    mut avoiders: Query<Avoider>,
) {
    let seconds = time.delta_secs();
    if seconds == 0.0 {
        return;
    }
    let mut bodies: Vec<Body> =
        avoiders.iter().filter_map(|item| Body::new(&item, &destinations, &carriers)).collect();
    bodies.sort_unstable_by_key(|body| {
        let size = Vec2::new(body.avoidance.radius, body.speed);
        (body.area, [body.position, body.velocity, body.desired, size].map(sort_key), body.entity)
    });
    for bodies in bodies.chunk_by(|a, b| a.area == b.area) {
        let crowd = Crowd::new(bodies, seconds);
        let batches = (0..bodies.len()).step_by(BATCH).map(|i| i..bodies.len().min(i + BATCH));
        let outcomes = in_parallel(batches.collect(), |batch| {
            batch.map(|index| crowd.outcome(index)).collect::<Vec<_>>()
        });
        for (body, outcome) in bodies.iter().zip(outcomes.into_iter().flatten()) {
            let Ok(mut item) = avoiders.get_mut(body.entity) else { continue };
            item.velocity.set_if_neq(NavVelocity((outcome.position - body.position) / seconds));
            if item.agent.motion == NavMotion::Transform {
                let frame = carriers.frame(item.parent, item.course.plane);
                frame.move_to(&mut item.transform, outcome.position);
            }
            if let Some((end, ending, radius)) = outcome.joins {
                (item.journey.way, item.journey.ending) = (Way::Rest { end, radius }, ending);
            }
        }
    }
}

impl<'a> Body<'a> {
    fn new(
        item: &AvoiderReadOnlyItem,
        destinations: &'a Destinations,
        carriers: &Carriers,
    ) -> Option<Self> {
        let destination = destinations.get(item.course.slot)?;
        let rest = match item.journey.way {
            Way::Rest { end, .. } => Some((end, item.journey.ending)),
            _ => None,
        };
        let frame = carriers.frame(item.parent, item.course.plane);
        let position = frame.position(item.transform.translation);
        let reach = item.agent.arrival_distance + 2.0 * TOUCH * item.avoidance.radius;
        let is_near =
            item.journey.way.waypoint().is_some_and(|next| next.distance(position) <= reach);
        (*item.status != NavStatus::Invalid).then_some(Self {
            entity: item.entity,
            area: destination.key.area,
            slot: item.course.slot,
            built: destination.built.as_deref()?,
            position,
            velocity: item.velocity.0,
            desired: item.journey.desired,
            speed: item.agent.speed,
            avoidance: *item.avoidance,
            status: *item.status,
            rest,
            near_end: is_near.then(|| item.journey.last_leg(destination.goal_map())).flatten(),
            arrival_distance: item.agent.arrival_distance,
        })
    }
}
