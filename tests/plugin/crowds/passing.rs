//! No crowd deadlocks.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::yard::*;
use crate::game::*;

/// Two blocks on either side of x = 0, each bound for the other's spots.
fn swap_sides(yard: &mut Yard, size: UVec2, distance: f32) {
    for from in block_of(Vec2::X * distance, size, 20.0) {
        yard.walker(from, from * vec2(-1.0, 1.0));
        yard.walker(from * vec2(-1.0, 1.0), from);
    }
}

#[test]
fn two_take_turns_at_a_gap_for_one() {
    for (width, length) in [(16.0, 16.0), (12.5, 2.0), (20.0, 100.0), (14.0, 240.0), (23.0, 16.0)] {
        for rate in [20.0, 60.0, 144.0] {
            let mut yard = Yard::new();
            yard.set_rate(rate);
            yard.door(width, length);
            swap_sides(&mut yard, UVec2::ONE, 150.0);
            // One of them may have to back out of half the gap, and then wait.
            yard.arrive_within(7.0 + 2.0 * length / SPEED);
            yard.assert_nobody_overlapped();
            yard.assert_on_their_spots();
        }
    }
}

#[test]
fn twenty_pass_twenty_at_a_door() {
    for (width, length, most) in [(32.0, 16.0, 25.0), (16.0, 16.0, 45.0), (26.0, 120.0, 60.0)] {
        for is_solid in [false, true] {
            let mut yard = Yard::new();
            yard.door(width, length);
            swap_sides(&mut yard, uvec2(4, 5), 150.0);
            if is_solid {
                yard.forbid_squeezing();
            }
            yard.arrive_within(most);
            yard.come_to_rest_within(10.0);
            yard.assert_on_their_spots();
            yard.assert_one_arrival_each();
            if is_solid {
                yard.assert_nobody_overlapped();
            }
        }
    }
}

#[test]
fn a_ring_of_walkers_crosses_its_middle() {
    for count in [3u8, 4, 8, 40, 80] {
        let mut yard = Yard::new();
        for index in 0..count {
            let angle = std::f32::consts::TAU * f32::from(index) / f32::from(count);
            let from = Vec2::from_angle(angle) * 200.0;
            yard.walker(from, -from);
        }
        yard.arrive_within(8.0 + f32::from(count) / 4.0);
        yard.assert_nobody_overlapped();
    }
}

#[test]
fn large_crowds_pass_through_each_other_at_any_angle() {
    for (first, second, most) in [(0.0, 180.0, 45.0), (22.0, 202.0, 45.0), (10.0, 100.0, 60.0)] {
        let area = NavArea::new(square(1000.0)).with_clearance(Clearance::Round(RADIUS));
        let mut yard = Yard::with(RebuildMode::BLOCKING, area);
        let distance = if second - first == 180.0 { 190.0 } else { 370.0 };
        for heading in [first, second].map(|degrees: f32| Vec2::from_angle(degrees.to_radians())) {
            for place in block_of(Vec2::ZERO, uvec2(17, 17), 20.0).map(|at| heading.rotate(at)) {
                yard.walker(place - heading * distance, place + heading * distance);
            }
        }
        yard.forbid_squeezing();
        yard.play(3.0);
        // A wall in their midst must stop those who have already decided on their next ticks.
        let wall = Rect::from_center_size(Vec2::ZERO, vec2(2.0, 30.0));
        assert!(yard.deepest < 0.1, "{}", yard.deepest);
        yard.wall(wall);
        yard.play(1.0);
        // Those that it landed on walked out through whoever was there.
        yard.deepest = 0.0;
        yard.arrive_within(most);
        assert!(yard.deepest < 0.1, "{}", yard.deepest);
        yard.assert_one_arrival_each();
    }
}

#[test]
fn four_streams_get_through_a_crossing_of_narrow_streets() {
    let mut yard = Yard::new();
    for corner in Bounds::from(square(1.0)).corners() {
        yard.wall(Rect::from_corners(corner * 14.0, corner * 120.0));
    }
    for heading in [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y] {
        for place in 0..5u8 {
            let place = 15.0 * f32::from(place);
            yard.walker(heading * -(40.0 + place), heading * (260.0 - place));
        }
    }
    yard.forbid_squeezing();
    yard.arrive_within(30.0);
    yard.assert_nobody_overlapped();
}

#[test]
fn a_walker_goes_round_bodies_that_never_give_way() {
    let pair = vec![vec2(0.0, 7.0), vec2(0.0, -7.0)];
    let row = block_of(Vec2::ZERO, uvec2(1, 15), 13.0).collect();
    let cup = (-4..=4i8).map(|i| Vec2::from_angle(f32::from(i) * 0.42) * 32.0).collect();
    for (places, most) in [(pair, 4.5), (row, 6.5), (cup, 7.0)] {
        for are_agents in [true, false] {
            let mut yard = Yard::new();
            for &place in &places {
                let statue = yard.add(place, body());
                if are_agents {
                    yard.entity(statue).insert(agent()).get_mut::<NavAgent>().unwrap().paused =
                        true;
                }
            }
            yard.walker(vec2(-100.0, 0.0), vec2(100.0, 0.0));
            yard.arrive_within(most);
            yard.assert_nobody_overlapped();
            assert_eq!(yard.positions()[..places.len()], places);
        }
    }
}

#[test]
fn a_walker_crosses_a_resting_block_which_then_stands_as_before() {
    // In a street that the block fills, there is no way round it.
    for (is_in_a_street, most) in [(false, 8.0), (true, 15.0)] {
        for have_targets in [true, false] {
            let mut yard = Yard::new();
            for place in block_of(Vec2::ZERO, uvec2(10, 10), 13.0) {
                let resting = yard.walker(place, place);
                if !have_targets {
                    yard.entity(resting).remove::<NavTarget>();
                }
            }
            if is_in_a_street {
                yard.door(132.0, 200.0);
            }
            yard.walker(vec2(-150.0, 0.0), vec2(150.0, 0.0));
            yard.arrive_within(most);
            yard.come_to_rest_within(20.0);
            yard.assert_on_their_spots();
            yard.assert_one_arrival_each();
        }
    }
}

#[test]
fn one_that_rests_in_a_doorway_steps_out_and_back() {
    for length in [16.0, 120.0] {
        let mut yard = Yard::new();
        yard.door(16.0, length);
        yard.walker(Vec2::ZERO, Vec2::ZERO);
        yard.walker(vec2(-150.0, 0.0), vec2(150.0, 0.0));
        yard.forbid_squeezing();
        yard.arrive_within(12.0);
        yard.come_to_rest_within(5.0);
        yard.assert_nobody_overlapped();
        yard.assert_on_their_spots();
        yard.assert_one_arrival_each();
    }
}

#[test]
fn one_in_a_dead_end_is_let_out() {
    let mut yard = Yard::new();
    yard.door(16.0, 200.0);
    yard.wall(Rect::new(90.0, -10.0, 100.0, 10.0));
    // The one that goes in has less far to go, and so has the right of way at first.
    yard.walker(vec2(-20.0, 0.0), vec2(80.0, 0.0));
    yard.walker(vec2(60.0, 0.0), vec2(-350.0, 100.0));
    yard.forbid_squeezing();
    yard.arrive_within(15.0);
    yard.assert_nobody_overlapped();
    yard.assert_on_their_spots();
}

#[test]
fn squeezing_is_the_last_resort_and_either_body_can_forbid_it() {
    for [is_walker_solid, is_guard_solid] in [[false, false], [true, false], [false, true]] {
        let mut yard = Yard::new();
        yard.door(16.0, 16.0);
        let guard = yard.add(Vec2::ZERO, body());
        let walker = yard.walker(vec2(-60.0, 0.0), vec2(60.0, 0.0));
        yard.edit::<NavAgent>(walker).stuck_after = Some(8.0);
        yard.edit::<NavAvoidance>(walker).solid = is_walker_solid;
        yard.edit::<NavAvoidance>(guard).solid = is_guard_solid;
        yard.play(3.0);
        yard.assert_nobody_overlapped();
        yard.play(9.0);
        let is_forbidden = is_walker_solid || is_guard_solid;
        assert_eq!(yard.status(walker).has_arrived(), !is_forbidden);
        assert_eq!(yard.deepest <= TOUCHING, is_forbidden);
        assert_eq!(yard.heard::<NavStuck>().len(), usize::from(is_forbidden));

        yard.put(guard, vec2(0.0, 1000.0));
        yard.walkers.retain(|&other| other != guard);
        yard.arrive_within(2.0);
    }
}

/// How deep a small and a large walker overlap head-on, each in an area with these layers and with
/// this mask.
fn overlap_across_areas([small, large]: [(u32, Option<u32>); 2]) -> f32 {
    let mut yard = Yard::new();
    for (radius, side, (layers, mask)) in [(6.0, 1.0, small), (20.0, -1.0, large)] {
        let area = Yard::area().with_clearance(Clearance::Round(radius));
        let area = InNavArea(yard.spawn((area, NavLayers(layers))));
        let walker = yard.walker(Vec2::X * side * 100.0, Vec2::X * side * -100.0);
        let mut body = NavAvoidance::new(radius);
        body.layers = mask.map(NavLayers);
        yard.entity(walker).insert((area, body));
    }
    yard.arrive_within(4.5);
    yard.deepest
}

#[test]
fn bodies_avoid_each_other_if_their_areas_or_masks_share_a_layer() {
    for layers in [[(1, None), (1, None)], [(3, None), (6, None)], [(1, Some(2)), (2, None)]] {
        assert!(overlap_across_areas(layers) <= TOUCHING, "{layers:?}");
    }
    for layers in [[(1, None), (2, None)], [(1, Some(0)), (1, None)], [(1, Some(2)), (1, Some(4))]]
    {
        assert!(overlap_across_areas(layers) > 0.9, "{layers:?}");
    }
}

#[test]
fn a_higher_priority_keeps_its_line_and_goes_first_at_a_door() {
    for has_door in [false, true] {
        let mut yard = Yard::new();
        if has_door {
            yard.door(16.0, 60.0);
        }
        let tank = yard.walker(vec2(-100.0, 0.0), vec2(300.0, 0.0));
        yard.edit::<NavAvoidance>(tank).priority = 1;
        yard.walker(vec2(100.0, 0.0), vec2(-100.0, 0.0));
        let trail = yard.walk(tank);
        assert!(trail.iter().all(|point| point.y.abs() < 2.5), "{trail:?}");
        assert!(trail.len() < 460, "{} ticks", trail.len());
        yard.arrive_within(5.0);
    }
}

#[test]
fn a_crowd_makes_way_for_a_player_and_steers_round_it() {
    let mut yard = Yard::new();
    for place in block_of(Vec2::ZERO, uvec2(4, 4), 20.0) {
        yard.walker(place, place);
    }
    yard.walker(vec2(200.0, 3.0), vec2(-200.0, 3.0));
    let player = yard.add(vec2(-150.0, 3.0), NavAvoidance::new(8.0));
    for tick in 0..600u16 {
        yard.put(player, vec2(-150.0 + f32::from(tick) / 2.0, 3.0));
        yard.step();
    }
    yard.come_to_rest_within(3.0);
    yard.assert_on_their_spots();
    assert!(yard.deepest < 0.1, "{}", yard.deepest);
}

#[test]
fn slow_small_bodies_pass_each_other_far_from_the_origin() {
    for center in [vec2(90_000.0, 90_000.0), vec2(-30_000.0, 5.0), Vec2::ZERO] {
        let bounds = Rect::from_center_half_size(center, Vec2::splat(20.0));
        let area = NavArea::new(bounds).with_clearance(Clearance::Round(0.3));
        let mut yard = Yard::with(RebuildMode::BLOCKING, area);
        yard.set_rate(144.0);
        for offset in [Vec2::X * 5.0, Vec2::X * -5.0] {
            let target = NavTarget::Point(center - offset);
            yard.add(center + offset, (NavAgent::new(0.5), NavAvoidance::new(0.3), target));
        }
        let seconds = yard.arrive_within(22.0);
        assert!(seconds > 19.5, "{seconds}");
        assert!(yard.deepest < 0.05, "{}", yard.deepest);
    }
}

#[test]
fn solid_crowds_part_in_a_long_passage_of_any_width() {
    for_seeds(6, |rng| {
        let (mut yard, length) = (Yard::new(), f32::from(rng.u8(60..200)));
        yard.door(rng.u8(14..38).into(), length);
        swap_sides(&mut yard, uvec2(4, 5), length / 2.0 + f32::from(rng.u8(90..110)));
        yard.forbid_squeezing();
        yard.arrive_within(60.0);
        yard.assert_nobody_overlapped();
    });
}
