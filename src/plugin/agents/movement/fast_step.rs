//! The fast step, which is all that most plain agents need on most ticks: it moves them along their legs, and turns
//! the corners of a shared field.
//!
//! It works on whole columns, which is several times as fast as a query's items. One short loop moves
//! nearly all agents two at a time, and those that it stops at are taken singly. Neither makes a plan:
//! an agent whose way must change is left as it is, for the full step.

use bevy::{
    ecs::{
        change_detection::{ContiguousMut, Tick as ChangeTick},
        entity::EntityIndexSet,
    },
    math::dvec2,
    prelude::*,
};

use super::corners::{KnownCorners, NewCorners};
use crate::plugin::{
    agents::state::{Leg, NextTick},
    build::{Areas, Destination, Destinations, in_parallel},
    components::{NavAgent, NavAvoidance, NavOccupant, NavPlane, NavVelocity},
    sync::Tick,
};

/// Agents for each task: enough that starting it costs next to nothing.
const BATCH: usize = 8192;

/// The plain agents that need more than their legs on this tick.
#[derive(Resource, Default)]
pub struct NeedFullStep(pub EntityIndexSet);

/// What all agents of a tick read.
struct TickInputs<'a> {
    areas: &'a Areas,
    destinations: &'a Destinations,
    corners: &'a KnownCorners,
    now: Tick,
    seconds: f64,
    this_run: ChangeTick,
    has_pending_walls: bool,
}

/// Some rows of one of Bevy's tables. The ticks are Bevy's change detection, which is written by hand here.
struct Batch<'a> {
    entities: &'a [Entity],
    legs: &'a mut [Leg],
    transforms: &'a mut [Transform],
    transform_ticks: &'a mut [ChangeTick],
    velocities: &'a mut [NavVelocity],
    velocity_ticks: &'a mut [ChangeTick],
}

type PlainAgent = (With<NavAgent>, Without<NavAvoidance>, Without<NavOccupant>);

/// Moves the plain agents that need no decision, and lists the others in [`NeedFullStep`].
pub fn fast_step(
    now: Res<Tick>,
    time: Res<Time>,
    areas: Res<Areas>,
    destinations: Res<Destinations>,
    mut corners: ResMut<KnownCorners>,
    mut left_over: ResMut<NeedFullStep>,
    mut agents: Query<(Entity, &mut Leg, &mut Transform, &mut NavVelocity), PlainAgent>,
) {
    left_over.0.clear();
    corners.forget_old_walls(&destinations);
    // A disabling component with sparse storage leaves the query without columns.
    let Ok(tables) = agents.contiguous_iter_mut() else {
        return left_over.0.extend(agents.iter().map(|(entity, ..)| entity));
    };
    let has_pending_walls = areas.list.iter().any(|area| !area.all_pending_walls().is_empty());
    let mut learned = Vec::new();
    for (entities, mut legs, transforms, velocities) in tables {
        let inputs = TickInputs {
            areas: &areas,
            destinations: &destinations,
            corners: &corners,
            now: *now,
            seconds: time.delta_secs_f64(),
            this_run: transforms.this_run_tick(),
            has_pending_walls,
        };
        let (transforms, mut moved) = ContiguousMut::bypass_change_detection_split(transforms);
        let (velocities, mut turned) = ContiguousMut::bypass_change_detection_split(velocities);
        let batches = (entities.chunks(BATCH))
            .zip(legs.bypass_change_detection().chunks_mut(BATCH))
            .zip(transforms.chunks_mut(BATCH).zip(moved.changed_mut().chunks_mut(BATCH)))
            .zip(velocities.chunks_mut(BATCH).zip(turned.changed_mut().chunks_mut(BATCH)))
            .map(
                |(
                    ((entities, legs), (transforms, transform_ticks)),
                    (velocities, velocity_ticks),
                )| {
                    Batch {
                        entities,
                        legs,
                        transforms,
                        transform_ticks,
                        velocities,
                        velocity_ticks,
                    }
                },
            );
        for (left, new) in in_parallel(batches, |batch| batch.advance(&inputs)) {
            left_over.0.extend(left);
            learned.push(new);
        }
    }
    corners.add(learned, &destinations);
}

impl Batch<'_> {
    /// Steps the batch. Returns the agents that need a full step, and what it learned about corners.
    fn advance(mut self, inputs: &TickInputs) -> (Vec<Entity>, NewCorners) {
        let mut left_over = Vec::new();
        let mut learned = NewCorners::default();
        let mut row = 0;
        while let Some(first) = self.legs.get(row) {
            if matches!(first.next_tick, NextTick::Walk { .. }) && !inputs.has_pending_walls {
                let walk_in_pairs = match first.plane {
                    NavPlane::Xy => walk_in_pairs::<true>,
                    NavPlane::Xz => walk_in_pairs::<false>,
                };
                row += walk_in_pairs(
                    &mut self.legs[row..],
                    &mut self.transforms[row..],
                    &mut self.transform_ticks[row..],
                    inputs.destinations,
                    inputs,
                );
            }
            // The pair that stopped the quick loop is stepped singly, and then the quick loop goes on.
            for row in row..self.legs.len().min(row + 2) {
                if self.step(row, inputs, &mut learned).is_none() {
                    left_over.push(self.entities[row]);
                }
            }
            row += 2;
        }
        (left_over, learned)
    }

    /// One agent's tick. `None` leaves it for the full step.
    #[inline]
    fn step(&mut self, row: usize, inputs: &TickInputs, learned: &mut NewCorners) -> Option<()> {
        let leg = &mut self.legs[row];
        let translation = &mut self.transforms[row].translation;
        let at = leg.position();
        let stride = f64::from(leg.speed) * inputs.seconds;
        let destination = inputs.destinations.get(leg.slot)?;
        let is_current = leg.stands_by_plan(destination.ticks, inputs.now);
        // The game has moved the agent.
        if leg.plane.project(*translation) != at {
            return None;
        }
        let NextTick::Walk { is_routine } = leg.next_tick else {
            return (leg.next_tick == NextTick::Stand && is_current).then_some(());
        };
        let pending = || inputs.areas.get(destination.key.area)?.pending_walls(leg.floor);
        if inputs.has_pending_walls && pending().is_some_and(|it| it.are_near(at, stride as f32)) {
            return None;
        }
        // The destination has changed. The agent may walk on only if its corner is right in the new field too.
        if !is_current {
            if !(is_routine && keeps_its_corner(leg, destination, inputs.corners, learned)) {
                return None;
            }
            leg.planned = inputs.now;
        }
        if leg.left > stride {
            leg.left -= stride;
        } else {
            // The leg ends within this stride. Only a field can give the next leg here, since a route is not in the
            // `Leg`.
            let destination = leg.follows_field.then_some(destination)?;
            let next = inputs.corners.after(leg, destination, learned)?;
            turn_corner(leg, next, stride - leg.left)?;
            self.velocities[row] = NavVelocity(leg.heading * leg.speed);
            self.velocity_ticks[row] = inputs.this_run;
        }
        leg.plane.place(translation, leg.position());
        self.transform_ticks[row] = inputs.this_run;
        Some(())
    }
}

/// Moves agents along their legs, up to the first pair that needs more than that. Returns how many it
/// moved. It rounds exactly as [`Batch::step`] does, so an agent's place in the table changes nothing.
///
/// A large crowd spends most of its time here, bound by instructions rather than by memory. Two
/// positions fill a vector register, and a function that calls nothing keeps all else in registers.
#[inline(never)]
fn walk_in_pairs<const IS_XY: bool>(
    legs: &mut [Leg],
    transforms: &mut [Transform],
    moved: &mut [ChangeTick],
    destinations: &Destinations,
    &TickInputs { now, seconds, this_run, .. }: &TickInputs,
) -> usize {
    let plane = if IS_XY { NavPlane::Xy } else { NavPlane::Xz };
    let walks_on = |leg: &Leg| {
        matches!(leg.next_tick, NextTick::Walk { .. })
            && leg.plane == plane
            && destinations.get(leg.slot).is_some_and(|it| leg.stands_by_plan(it.ticks, now))
    };
    let both = |a: Vec2, b: Vec2| vec4(a.x, a.y, b.x, b.y);
    let pairs = (legs.as_chunks_mut().0.iter_mut())
        .zip(transforms.as_chunks_mut().0)
        .zip(moved.as_chunks_mut().0);
    let mut count = 0;
    for (([a, b], [at_a, at_b]), moved) in pairs {
        if !(walks_on(a) && walks_on(b)) {
            break;
        }
        let ends = both(a.end, b.end);
        let headings = both(a.heading, b.heading);
        let before = dvec2(a.left, b.left);
        let after = before - vec2(a.speed, b.speed).as_dvec2() * seconds;
        let [left_before, left_after] = [before, after].map(|left| left.as_vec2().xxyy());
        let found = both(plane.project(at_a.translation), plane.project(at_b.translation));
        // Both agents must be where the plugin left them, and neither may reach the end of its leg.
        if !(found.cmpeq(ends - headings * left_before) & left_after.cmpgt(Vec4::ZERO)).all() {
            break;
        }
        let positions = ends - headings * left_after;
        plane.place(&mut at_a.translation, positions.xy());
        plane.place(&mut at_b.translation, positions.zw());
        a.left = after.x;
        b.left = after.y;
        *moved = [this_run; 2];
        count += 2;
    }
    count
}

/// Whether the full step would find that a moved site leaves the agent's plan as it is.
fn keeps_its_corner(
    leg: &Leg,
    destination: &Destination,
    corners: &KnownCorners,
    learned: &mut NewCorners,
) -> bool {
    let at = leg.position();
    // Within a second's walk of a site that the field lags behind, an agent heads for the site itself.
    let is_chasing = destination.is_outdated()
        && destination.request.iter().any(|it| it.near(leg.floor, at, leg.speed).next().is_some());
    let field = destination.field_on(leg.floor).filter(|field| field.is_plain);
    leg.planned >= destination.ticks.walls_changed
        && !is_chasing
        && field.is_some_and(|field| corners.keeps(leg, field, at, leg.end, learned))
}

/// Starts the leg to `next`, with the agent already `overrun` along it. `None` if that would reach the end of the new
/// leg too.
fn turn_corner(leg: &mut Leg, next: Vec2, overrun: f64) -> Option<()> {
    let offset = next.as_dvec2() - leg.end.as_dvec2();
    let length = offset.length();
    (length > overrun).then(|| {
        leg.end = next;
        leg.left = length - overrun;
        leg.heading = (offset / length).as_vec2();
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corner_is_turned_with_the_rest_of_the_stride_unless_that_ends_the_next_leg() {
        let mut leg = Leg::default();
        leg.stand_at(vec2(1.0, 1.0), NextTick::FullStep);
        assert_eq!(turn_corner(&mut leg, vec2(4.0, 5.0), 5.0), None);
        assert_eq!(leg.position(), vec2(1.0, 1.0));
        assert_eq!(turn_corner(&mut leg, vec2(4.0, 5.0), 2.5), Some(()));
        assert!(leg.position().abs_diff_eq(vec2(2.5, 3.0), 1e-6));
    }
}
