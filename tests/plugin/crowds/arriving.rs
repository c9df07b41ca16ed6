//! One order gives one arrival, and an agent at rest stays so.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::yard::*;
use crate::game::*;

#[test]
fn formations_that_swap_sides_end_on_their_spots() {
    for (size, spacing) in [(uvec2(2, 2), 24.0), (uvec2(5, 5), 16.0), (uvec2(6, 3), 13.0)] {
        let mut yard = Yard::new();
        // The front row of each gets the nearest spots, and so stands in the way of the rest.
        for from in block_of(vec2(-162.0, 0.0), size, spacing) {
            yard.walker(from, from * vec2(-1.0, 1.0));
        }
        yard.arrive_within(20.0);
        yard.come_to_rest_within(15.0);
        yard.assert_on_their_spots();
        yard.assert_one_arrival_each();
    }
}

#[test]
fn a_guard_that_the_game_shoves_goes_back_without_another_arrival() {
    for has_body in [true, false] {
        let mut yard = Yard::new();
        let guard = yard.walker(vec2(-30.0, 0.0), Vec2::ZERO);
        if !has_body {
            yard.entity(guard).remove::<NavAvoidance>();
        }
        yard.arrive_within(1.0);
        for shove in [0.5, 3.0, 20.0] {
            yard.put(guard, Vec2::splat(shove));
            yard.play(1.0);
            yard.assert_on_their_spots();
        }
        yard.assert_one_arrival_each();
    }
}

#[test]
fn a_queue_in_a_dead_end_comes_to_rest() {
    for (count, width) in [(6, 16.0), (3, 12.5), (12, 16.0), (15, 22.0), (30, 30.0)] {
        let mut yard = Yard::new();
        for side in [1.0, -1.0] {
            yard.wall(Rect::new(200.0, side * width / 2.0, 410.0, side * 310.0));
        }
        for from in block_of(vec2(100.0, 0.0), uvec2(count / 3, 3), 15.0) {
            yard.walker(from, vec2(390.0, 0.0));
        }
        yard.arrive_within(20.0);
        yard.come_to_rest_within(5.0);
        yard.assert_one_arrival_each();
        yard.assert_nobody_overlapped();
        assert!(yard.positions().iter().all(|position| position.x > 180.0));
    }
}

#[test]
fn a_crowd_gathers_round_its_target_and_is_still() {
    // In a corner, at a wall and in the open, where a quarter, a half and all of a disc is free.
    for (target, share) in [(vec2(392.0, 292.0), 0.25), (vec2(392.0, 0.0), 0.5), (Vec2::ZERO, 1.0)]
    {
        for size in [uvec2(2, 1), uvec2(10, 5), uvec2(15, 10)] {
            let mut yard = Yard::new();
            for from in block_of(vec2(200.0, 100.0), size, 15.0) {
                yard.walker(from, target);
            }
            yard.arrive_within(20.0);
            yard.come_to_rest_within(5.0);
            yard.assert_one_arrival_each();
            yard.assert_nobody_overlapped();
            let packed = RADIUS * ((size.x * size.y) as f32 / share).sqrt();
            let farthest = yard.positions().iter().map(|p| p.distance(target)).fold(0.0, f32::max);
            // It may lie to the side that it came from, but not trail off in a queue.
            assert!(farthest < 2.0 * (packed + 2.0 * RADIUS), "{farthest} against {packed}");
        }
    }
}

#[test]
fn distant_edits_leave_a_resting_crowd_alone() {
    let targets = [vec2(0.0, 0.0), vec2(25.0, 3.0), vec2(100.0, 0.0), vec2(1000.0, 0.0)];
    for (target, is_goal) in targets.into_iter().flat_map(|t| [(t, false), (t, true)]) {
        let mut yard = Yard::new();
        yard.wall(square(32.0));
        let goal = is_goal.then(|| NavTarget::Goal(yard.goal(target)));
        for from in block_of(vec2(200.0, 50.0), uvec2(6, 5), 15.0) {
            yard.add(from, (agent(), body(), goal.unwrap_or(NavTarget::Point(target))));
        }
        yard.arrive_within(20.0);
        yard.come_to_rest_within(5.0);
        for place in block_of(vec2(-300.0, -200.0), uvec2(5, 1), 30.0) {
            yard.wall(Rect::from_center_size(place, Vec2::splat(10.0)));
            yard.stay_still(0.5);
        }
        yard.assert_one_arrival_each();
    }
}

#[test]
fn a_controller_that_overshoots_arrives_once_and_settles() {
    for (acceleration, near) in [(800.0, 2.0), (300.0, 2.0), (3000.0, 0.5), (800.0, 20.0)] {
        for has_body in [false, true] {
            let mut yard = Yard::new();
            let settings =
                NavAgent::new(200.0).with_arrival_distance(near).with_motion(NavMotion::Velocity);
            let target = vec2(100.0, 30.0);
            let runner = yard.add(
                vec2(-200.0, 0.0),
                (settings, controller(acceleration), NavTarget::Point(target)),
            );
            if has_body {
                yard.entity(runner).insert(body());
            }
            yard.arrive_within(6.0);
            yard.come_to_rest_within(5.0);
            yard.assert_one_arrival_each();
            assert!(yard.position(runner).distance(target) <= near + SLACK);
        }
    }
}

#[test]
fn a_target_given_anew_is_a_new_order_and_one_written_again_is_not() {
    let mut yard = Yard::new();
    let goal = NavTarget::Goal(yard.goal(vec2(0.0, 100.0)));
    for target in [NavTarget::Point(Vec2::ZERO), goal] {
        let plain = yard.spawn((agent(), target, at(vec2(30.0, 0.0))));
        yard.walk(plain);
        assert_eq!(yard.heard::<NavArrived>().len(), 1);
        yard.entity(plain).insert(target);
        yard.run(5);
        assert_eq!(yard.heard::<NavArrived>().len(), 0);
        yard.entity(plain).remove::<NavTarget>().insert(target);
        yard.run(5);
        assert_eq!(yard.heard::<NavArrived>().len(), 1);
    }
}

/// The ways to name a building at the origin as a target.
fn targets_for(yard: &mut Yard, building: Entity) -> [NavTarget; 3] {
    let goal = yard.goal(Vec2::ZERO);
    [NavTarget::Point(Vec2::ZERO), NavTarget::Entity(building), NavTarget::Goal(goal)]
}

#[test]
fn each_stops_at_the_nearest_side_of_a_building() {
    for half_size in [vec2(32.0, 32.0), vec2(60.0, 20.0)] {
        // One agent searches for itself, and four share a map.
        for (kind, count) in (0..3).flat_map(|kind| [(kind, 1), (kind, 4)]) {
            let mut yard = Yard::new();
            let building = yard.wall(Rect::from_center_half_size(Vec2::ZERO, half_size));
            let target = targets_for(&mut yard, building)[kind];
            let sides = &[Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y, Vec2::X][..count];
            for &side in sides {
                yard.add(side * 150.0 + side.perp() * 11.0, (agent(), target));
            }
            yard.arrive_within(2.2);
            for (&side, position) in sides.iter().zip(yard.positions()) {
                assert_at(position, side * (half_size + RADIUS) + side.perp() * 11.0);
            }
            yard.assert_one_arrival_each();
        }
    }
}

#[test]
fn the_side_of_a_building_is_the_nearest_by_walking() {
    for kind in 0..3 {
        let mut yard = Yard::new();
        let building = yard.wall(square(32.0));
        let target = targets_for(&mut yard, building)[kind];
        // A fence hides the left side, and leads round to the top.
        yard.wall(Rect::new(-60.0, -200.0, -55.0, 80.0));
        yard.wall(Rect::new(-60.0, 75.0, 0.0, 80.0));
        let worker = yard.add(vec2(-80.0, 0.0), (agent(), target));
        yard.arrive_within(5.0);
        assert!((yard.position(worker).y - 38.0).abs() < SLACK, "{}", yard.position(worker));
    }
}

#[test]
fn one_within_its_arrival_distance_of_a_building_stays_where_it_is() {
    for kind in 0..3 {
        let mut yard = Yard::new();
        let building = yard.wall(square(32.0));
        let target = targets_for(&mut yard, building)[kind];
        let places = [vec2(-55.0, 9.0), vec2(3.0, 50.0), vec2(-45.0, -45.0), vec2(38.0, 0.0)];
        for place in places {
            yard.add(place, (agent().with_arrival_distance(20.0), target));
        }
        yard.arrive_within(0.1);
        assert_eq!(yard.positions(), places);
    }
}

#[test]
fn attackers_spread_along_the_walls_of_a_building() {
    let mut yard = Yard::new();
    let building = yard.wall(square(32.0));
    for from in block_of(vec2(-200.0, 0.0), uvec2(4, 3), 15.0) {
        yard.add(from, (agent(), body(), NavTarget::Entity(building)));
    }
    yard.arrive_within(12.0);
    yard.come_to_rest_within(5.0);
    yard.assert_one_arrival_each();
    for position in yard.positions() {
        let to_wall = position.distance(position.clamp(Vec2::splat(-32.0), Vec2::splat(32.0)));
        assert!(to_wall < 1.5 * RADIUS, "{position}");
    }
}

#[test]
fn followers_stop_at_their_leaders_body_and_set_off_when_it_does() {
    let mut yard = Yard::new();
    let leader = yard.walker(Vec2::ZERO, Vec2::ZERO);
    for from in block_of(vec2(-150.0, 0.0), uvec2(3, 3), 20.0) {
        yard.add(from, (agent(), body(), NavTarget::Entity(leader)));
    }
    for spot in [Vec2::ZERO, vec2(200.0, 100.0), vec2(-100.0, 0.0)] {
        yard.entity(leader).insert(NavTarget::Point(spot));
        yard.play(1.0);
        yard.arrive_within(15.0);
        yard.come_to_rest_within(5.0);
        yard.assert_on_their_spots();
        assert!(yard.positions().iter().all(|position| position.distance(spot) < 50.0));
    }
    yard.assert_nobody_overlapped();
}
