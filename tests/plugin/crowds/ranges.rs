//! An arrival distance is a range: `Arrived` means that the target is within it.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::yard::*;
use crate::game::*;

/// How many of twenty archers come within range. The others must say that they only came near.
fn archers_in_range(range: f32) -> usize {
    let mut yard = Yard::new();
    for start in block_of(vec2(-250.0, 0.0), uvec2(4, 5), 15.0) {
        yard.add(
            start,
            (agent().with_arrival_distance(range), body(), NavTarget::Point(default())),
        );
    }
    yard.arrive_within(30.0);
    yard.come_to_rest_within(30.0);
    let is_in_range = |&&archer: &&Entity| {
        let distance = yard.position(archer).length();
        let is_in_range = distance <= range + SLACK;
        assert_eq!(yard.status(archer) == NavStatus::Arrived, is_in_range, "at {distance}");
        is_in_range
    };
    yard.walkers.iter().filter(is_in_range).count()
}

#[test]
fn archers_spread_round_until_all_are_in_range() {
    assert_eq!([10.0, 20.0].map(|radii| archers_in_range(radii * RADIUS)), [20, 20]);
}

#[test]
fn archers_that_find_no_room_in_range_say_that_they_only_came_near() {
    assert!((5..20).contains(&archers_in_range(3.0 * RADIUS)));
}

#[test]
fn a_range_counts_from_a_target_that_stands_in_the_clearance() {
    let player = vec2(0.0, 6.0);
    for is_mapped in [false, true] {
        let mut game = Game::new();
        game.spawn(NavArea::new(square(200.0)).with_clearance(Clearance::Round(12.0)));
        game.block(Rect::new(-100.0, -20.0, 100.0, 0.0));
        let target = match is_mapped {
            true => NavTarget::Goal(game.goal(player)),
            false => NavTarget::Entity(game.spawn(at(player))),
        };
        let guard = game.agent(agent().with_arrival_distance(20.0), vec2(0.0, 150.0), target);
        let distance = game.walk(guard).last().unwrap().distance(player);
        assert!((distance - 20.0).abs() < 0.01, "it stops {distance} away");
    }
}
