//! Crowds at links.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::*;
use crate::{crowds::yard::*, game::*};

/// The deepest overlap of two bodies that walk on one floor, as a share of their width.
fn overlap(yard: &Yard) -> f32 {
    let walkers = yard.walkers.iter().filter(|&&it| yard.world().get::<NavCrossing>(it).is_none());
    let bodies: Vec<_> = walkers.map(|&it| (floor_of(yard, it), yard.position(it))).collect();
    let pairs = bodies
        .iter()
        .enumerate()
        .flat_map(|(index, a)| bodies[..index].iter().map(move |b| (a, b)));
    pairs
        .filter(|(a, b)| a.0 == b.0)
        .map(|(a, b)| 1.0 - a.1.distance(b.1) / (2.0 * RADIUS))
        .fold(0.0, f32::max)
}

/// Thirty bodies cross one link from each of the floors. Returns the most that were on it at once.
fn cross(link: NavLink, floors: &[i16], most_seconds: f32) -> usize {
    let mut yard = Yard::new();
    yard.spawn(link);
    // A ride that the game runs takes a second.
    yard.add_systems(
        Update,
        |mut ticks: Local<u32>, mut riders: Query<(&mut NavCrossing, &NavStatus)>| {
            *ticks += 1;
            let riders = riders
                .iter_mut()
                .filter(|it| *it.1 == NavStatus::HandedOver && ticks.is_multiple_of(60));
            riders.for_each(|mut it| it.0.finish());
        },
    );
    for &floor in floors {
        let goal = yard.spawn((NavGoal::default(), NavFloor(1 - floor), at(vec2(-100.0, 150.0))));
        for start in block_of(Vec2::ZERO, uvec2(5, 6), 16.0) {
            yard.add(start, (agent(), body(), NavFloor(floor), NavTarget::Goal(goal)));
        }
    }
    let (mut most, mut deepest) = (0, 0f32);
    while !yard.walkers.iter().all(|&it| yard.status(it).has_arrived()) {
        assert!(yard.seconds < most_seconds, "{link:?}: {:?}", yard.positions());
        yard.step();
        (most, deepest) = (most.max(yard.all::<NavCrossing>().len()), deepest.max(overlap(&yard)));
    }
    assert!(deepest <= TOUCHING, "{link:?}: two overlapped by {deepest}");
    assert_eq!(yard.heard::<NavLinkEntered>().len(), yard.walkers.len());
    yard.assert_one_arrival_each();
    most
}

#[test]
fn a_crowd_queues_through_one_link() {
    cross(stairs(), &[0], 20.0);
    cross(stairs().instant(), &[0], 20.0);
    assert_eq!(cross(stairs().manual().with_capacity(4), &[0], 25.0), 4);
}

#[test]
fn two_crowds_pass_each_other_through_one_link() {
    cross(stairs(), &[0, 1], 35.0);
    cross(stairs().instant(), &[0, 1], 35.0);
    assert_eq!(cross(stairs().manual().with_capacity(4), &[0, 1], 45.0), 4);
}

#[test]
fn bodies_on_different_floors_ignore_each_other() {
    let mut yard = Yard::new();
    yard.spawn((body(), NavFloor(2), at(Vec2::ZERO)));
    yard.walker(BELOW, FOOT);
    yard.add(FOOT, (agent(), body(), NavFloor(1), NavTarget::Point(BELOW)));
    for _ in 0..220 {
        yard.step();
        assert!(yard.positions().iter().all(|at| at.y == 0.0));
    }
    yard.assert_on_their_spots();
}

#[test]
fn bodies_that_stand_on_both_ends_do_not_shut_a_link() {
    for is_a_player in [false, true] {
        let mut yard = Yard::new();
        yard.spawn(stairs());
        for (floor, end) in [(0, FOOT), (1, HEAD)] {
            let stander = yard.spawn((body(), NavFloor(floor), at(end)));
            if !is_a_player {
                yard.entity(stander).insert((agent(), NavTarget::Point(end)));
            }
        }
        yard.add(BELOW, (agent(), body(), NavTarget::PointOn(ABOVE, NavFloor(1))));
        yard.arrive_within(12.0);
        assert_at(yard.positions()[0], ABOVE);
    }
}
