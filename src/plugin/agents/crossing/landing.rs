//! Where an agent steps off a link.

use bevy::{ecs::entity::EntityHashSet, prelude::*};

use crate::{
    Floor,
    metric::direction,
    plugin::{
        agents::avoidance::{Body, Crowd, Steering},
        build::Area,
        components::{NavAgent, NavAvoidance, NavCrossing, NavLinkMotion},
    },
};

/// A gliding body waits this long for the far end itself, since a spot beside that is a visible jump.
const SIDESTEP_SECONDS: f32 = 0.3;

/// After this long a body lands on whoever is there, and avoidance parts them. Otherwise two crowds could
/// each wait for the other to clear its end.
const MOST_SECONDS: f32 = 1.5;

/// Spots beside the far end lie on this many rings round it, a radius apart.
const RINGS: u32 = 4;

/// This tick's changes to the crowd, which was indexed before them.
pub struct Landings<'a> {
    crowd: &'a Crowd,
    /// The length of the tick.
    seconds: f32,
    gone: EntityHashSet,
    landed: Vec<(Floor, Circle, Vec2)>,
}

impl<'a> Landings<'a> {
    pub fn new(crowd: &'a Crowd, seconds: f32) -> Self {
        Self { crowd, seconds, gone: EntityHashSet::new(), landed: Vec::new() }
    }

    pub fn note_gone(&mut self, entity: Entity) {
        self.gone.insert(entity);
    }

    /// Takes a spot for an agent that is at `at`, unless it must wait for one.
    pub fn find(
        &mut self,
        (entity, agent, body): (Entity, &NavAgent, Option<&NavAvoidance>),
        crossing: &NavCrossing,
        area: &Area,
        at: Vec2,
    ) -> Option<Vec2> {
        let (floor, end) =
            (Floor::from(crossing.to_floor), area.settings.plane.project(crossing.to()));
        let built = area.built.as_ref().and_then(|built| built.floor(floor).ok());
        let is_open = |point: Vec2| {
            built.is_some_and(|built| built.sees(end, point))
                && area
                    .pending_walls(floor)
                    .is_none_or(|walls| walls.allow(end.into(), point.into()))
        };
        let was_brought = crossing.motion == NavLinkMotion::Manual
            && at != area.settings.plane.project(crossing.from())
            && at.distance(end) <= agent.speed
            && is_open(at);
        let wanted = if was_brought { at } else { end };
        let Some(settings) = body else { return Some(wanted) };

        let mut own =
            Body::fixed(entity, settings, (area, floor), wanted.into(), &Steering::default());
        // The crowd has the others where this tick found them, and each may have taken a step since.
        own.radius += (agent.speed * self.seconds).min(own.radius / 2.0);
        let has_room = |point: Vec2| {
            let touches = |&(other, size, center): &(Floor, Circle, Vec2)| {
                other == floor && center.distance(point) < size.radius + own.radius
            };
            !self.landed.iter().any(touches)
                && self.crowd.has_room(&own, point, |other| self.gone.contains(&other))
        };
        let may_sidestep =
            crossing.motion != NavLinkMotion::Glide || crossing.waited > SIDESTEP_SECONDS;
        let ring = |number: u32| {
            let turn =
                move |index: u32| direction(f64::from(60 * index) / f64::from(number)).as_vec2();
            (0..6 * number).map(move |index| wanted + turn(index) * number as f32 * own.radius)
        };
        let beside = || (1..=RINGS).flat_map(ring).find(|&point| has_room(point) && is_open(point));
        let spot =
            has_room(wanted).then_some(wanted).or_else(|| may_sidestep.then(beside).flatten());
        let spot = spot.or((crossing.waited > MOST_SECONDS).then_some(wanted))?;
        self.landed.push((floor, Circle::new(own.radius), spot));
        Some(spot)
    }
}
