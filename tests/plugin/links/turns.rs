//! The order in which a link with a capacity serves those that wait.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::*;
use crate::crowds::yard::*;

fn lift() -> NavLink {
    NavLink::new(FOOT, FOOT, 10.0).between_floors(0, 1).manual().with_capacity(1)
}

#[test]
fn a_lift_serves_agents_in_the_order_in_which_they_came() {
    for has_body in [false, true] {
        let mut yard = Yard::new();
        finish_rides_after(&mut yard, 1.0);
        yard.spawn(lift());
        // They come from all sides, in neither the order of spawning nor its reverse.
        let mut by_arrival = [Entity::PLACEHOLDER; 10];
        for place in [3u8, 8, 0, 5, 9, 1, 6, 2, 7, 4] {
            let direction = Vec2::from_angle(2.4 * f32::from(place));
            let start = FOOT + direction * (20.0 + 25.0 * f32::from(place));
            let walker = yard.add(start, (agent(), NavTarget::PointOn(ABOVE, NavFloor(1))));
            if has_body {
                yard.entity(walker).insert(body().solid());
            }
            by_arrival[usize::from(place)] = walker;
        }
        arrive_apart_within(&mut yard, 18.0);
        assert!(yard.heard::<NavLinkEntered>().iter().map(|it| it.entity).eq(by_arrival));
    }
}

#[test]
fn nobody_waits_for_more_than_a_round_of_those_that_keep_coming_back() {
    for (has_body, is_round_trip) in [(false, false), (true, false), (false, true), (true, true)] {
        let mut yard = Yard::new();
        yard.set_rate(30.0);
        finish_rides_after(&mut yard, 1.0);
        let lift = yard.spawn(if is_round_trip { lift() } else { lift().one_way() });
        let errand = FOOT + Vec2::Y * 60.0;
        if !is_round_trip {
            let slide = NavLink::new(errand + Vec2::Y * 30.0, errand, 0.0).between_floors(1, 0);
            yard.spawn(slide.instant().one_way());
        }
        yard.add_observer(|arrival: On<NavArrived>, mut targets: Query<&mut NavTarget>| {
            if let NavTarget::PointOn(_, floor) = &mut *targets.get_mut(arrival.entity).unwrap() {
                floor.0 = 1 - floor.0;
            }
        });
        for start in block_of(vec2(40.0, 0.0), uvec2(2, 5), 16.0) {
            let settings = agent().with_arrival_distance(15.0);
            let walker = yard.add(start, (settings, NavTarget::PointOn(errand, NavFloor(1))));
            if has_body {
                yard.entity(walker).insert(body().solid());
            }
        }
        let mut last_rides = [0.0; 10];
        while yard.seconds < 60.0 {
            step_apart(&mut yard);
            for entry in yard.heard::<NavLinkEntered>().iter().filter(|it| it.link == lift) {
                let index = yard.walkers.iter().position(|&it| it == entry.entity).unwrap();
                last_rides[index] = yard.seconds;
            }
            // The two sides take turns, so with round trips a ride down comes between any two up.
            let round = if is_round_trip { 22.0 } else { 18.0 };
            let is_served = |&last: &f32| yard.seconds - last < round;
            assert!(
                last_rides.iter().all(is_served),
                "{has_body}, {is_round_trip}: {last_rides:?}"
            );
        }
    }
}

#[test]
fn an_agent_that_leaves_the_queue_does_not_keep_the_lift_waiting() {
    for event in 0..3 {
        let mut yard = Yard::new();
        finish_rides_after(&mut yard, 1.0);
        yard.spawn(lift());
        let target = NavTarget::PointOn(FOOT + 30.0, NavFloor(1));
        let [_, second, third] =
            [0.0, 10.0, 20.0].map(|gap| yard.add(FOOT - Vec2::X * gap, (agent(), target)));
        yard.play(0.9);
        yard.walkers.remove(1);
        match event {
            0 => yard.entity(second).despawn(),
            1 => yard.edit::<NavAgent>(second).paused = true,
            _ => _ = yard.entity(second).insert(NavTarget::PointOn(BELOW, NavFloor(0))),
        }
        yard.play(0.4);
        assert_eq!(yard.all::<NavCrossing>(), [third]);
    }
}
