//! Seeded rooms, doors and crowds. `L1_SCENES` sets how many, and `L1_SEED` the first.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;
use fastrand::Rng;

use super::yard::*;
use crate::game::*;

/// A house of three by two rooms.
const ROOMS: UVec2 = uvec2(3, 2);
const ROOM: f32 = 130.0;

fn between(rng: &mut Rng, least: f32, most: f32) -> f32 {
    least + rng.f32() * (most - least)
}

/// Walls between all rooms, most with a door, and a few pillars.
fn build_house(yard: &mut Yard, rng: &mut Rng) {
    for room in block_of((ROOMS - 1).as_vec2() * ROOM / 2.0, ROOMS, ROOM) {
        for across in [Vec2::X, Vec2::Y].into_iter().filter(|&across| room.dot(across) > 0.0) {
            let (along, half) = (Vec2::ONE - across, across * between(rng, 1.0, 15.0));
            let width = if rng.u8(..7) == 0 { 0.0 } else { 13.0 + 30.0 * rng.f32() * rng.f32() };
            let door = between(rng, 20.0, ROOM - 20.0 - width);
            for [from, to] in [[0.0, door], [door + width, ROOM]] {
                yard.wall(Rect::from_corners(room + along * from - half, room + along * to + half));
            }
        }
        if rng.u8(..3) == 0 {
            let center = room + ROOM / 2.0 + random_point(rng, 20.0);
            yard.wall(Rect::from_center_size(center, 20.0 + random_point(rng, 15.0)));
        }
    }
}

/// A free point that is at least `apart` from all those taken, which it joins.
fn free_point(yard: &Yard, rng: &mut Rng, near: Vec2, taken: &mut Vec<Vec2>, apart: f32) -> Vec2 {
    let candidates = (0u16..).map(|tries| near + random_point(rng, 20.0 + f32::from(tries)));
    let mut free = candidates.filter(|&point| yard.pathfinder().connected(point, point).is_ok());
    let point = free.find(|point| taken.iter().all(|other| other.distance(*point) > apart));
    taken.extend(point);
    point.unwrap()
}

fn play(rng: &mut Rng) {
    let size = ROOMS.as_vec2() * ROOM;
    let metric = [Metric::L1, Metric::OCTILE][rng.usize(..2)].clone();
    let area = NavArea::new(Rect::from_corners(Vec2::ZERO, size))
        .with_clearance(Clearance::Round(RADIUS))
        .with_metric(metric);
    let mut yard = Yard::with(RebuildMode::BLOCKING, area);
    yard.set_rate([30.0, 60.0, 60.0][rng.usize(..3)]);
    build_house(&mut yard, rng);
    yard.settle();

    let (mut starts, mut ends) = (Vec::new(), Vec::new());
    for _ in 0..rng.u8(2..=4) {
        let [from, to] = [(); 2].map(|()| vec2(rng.f32(), rng.f32()) * size);
        let shared = rng.bool().then(|| free_point(&yard, rng, to, &mut ends, 2.2 * RADIUS));
        let is_driven = rng.u8(..4) == 0;
        let settings = NavAgent::new(between(rng, 40.0, 90.0));
        let body = NavAvoidance::new(between(rng, 4.0, RADIUS));
        for _ in 0..rng.u8(1..=15) {
            let start = free_point(&yard, rng, from, &mut starts, 2.0 * RADIUS);
            let end = shared.unwrap_or_else(|| free_point(&yard, rng, to, &mut ends, 2.2 * RADIUS));
            let walker = yard.add(start, (settings, body, NavTarget::Point(end)));
            if is_driven {
                let driven = settings.with_motion(NavMotion::Velocity);
                yard.entity(walker).insert((driven, controller(f32::INFINITY)));
            }
        }
    }
    yard.arrive_within(40.0 + 1.5 * starts.len() as f32);
    yard.come_to_rest_within(40.0);
    yard.assert_one_arrival_each();

    // An agent that stopped short stands beside another body, or cannot get there at all.
    let positions = yard.positions();
    for (&walker, &position) in yard.walkers.iter().zip(&positions) {
        let &NavTarget::Point(end) = yard.get(walker) else { unreachable!() };
        let can_reach = yard.pathfinder().connected(position, end) == Ok(true);
        assert_eq!(yard.status(walker) == NavStatus::Arrived, can_reach);
        let near = positions.iter().filter(|other| other.distance(position) < 6.0 * RADIUS);
        let is_excused = !can_reach || near.count() > 1;
        assert!(position.distance(end) < SLACK || is_excused, "{position} is not at {end}");
    }
}

#[test]
fn everyone_arrives_without_crossing_a_wall_and_is_then_still() {
    for_seeds(24, play);
}
