//! Agents whose target crosses a link.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::*;
use crate::crowds::yard::*;

#[test]
fn a_pet_walks_no_farther_than_its_master_who_takes_the_stairs() {
    let long_stairs = NavLink::new(FOOT, vec2(300.0, 0.0), 200.0).between_floors(0, 1);
    for (has_body, pets) in [(false, 1), (true, 1), (false, 4)] {
        let mut yard = Yard::new();
        yard.spawn(long_stairs);
        let target = NavTarget::PointOn(vec2(350.0, 0.0), NavFloor(1));
        let master = yard.add(vec2(50.0, 0.0), (agent(), target));
        let pet = NavAgent::new(1.5 * SPEED).with_arrival_distance(20.0);
        for _ in 0..pets {
            yard.add(vec2(30.0, 0.0), (pet, NavTarget::Entity(master)));
        }
        for walker in yard.walkers.clone().into_iter().filter(|_| has_body) {
            yard.entity(walker).insert(body());
        }
        let pet = yard.walkers[1];
        let mut walked = 0.0;
        while yard.seconds < 7.0 {
            let before = yard.position(pet);
            yard.step();
            walked += before.distance(yard.position(pet));
        }
        assert_eq!((yard.status(pet), floor_of(&yard, pet)), (NavStatus::Arrived, 1));
        assert!(walked < 330.0, "{has_body}, {pets}: it walked {walked}, and its master 300");
    }
}

#[test]
fn a_chaser_that_is_upstairs_first_has_not_arrived_before_its_quarry() {
    let mut yard = Yard::new();
    finish_rides_after(&mut yard, 3.0);
    yard.spawn(stairs().manual());
    let quarry = yard.add(FOOT, (agent(), NavTarget::PointOn(HEAD, NavFloor(1))));
    yard.play(0.2);
    let chaser = yard.add(HEAD + 30.0, (agent(), NavFloor(1), NavTarget::Entity(quarry)));
    yard.play(2.0);
    assert_eq!((yard.position(chaser), yard.status(chaser)), (HEAD, NavStatus::Moving));
    assert_eq!(yard.heard::<NavArrived>(), []);
    yard.arrive_within(1.5);
    yard.assert_one_arrival_each();
}
