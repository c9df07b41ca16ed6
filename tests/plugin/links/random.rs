//! Random towers whose links, walls and orders keep changing under all kinds of agents.

use bevy::prelude::*;
use bevy_l1_path::{Floor, prelude::*};
use fastrand::Rng;

use super::floor_of;
use crate::{crowds::yard::*, game::*};

fn any_floor(rng: &mut Rng) -> NavFloor {
    NavFloor(rng.i16(-1..2))
}

/// On a lattice whose points are too far apart for two crowds to share, and never in a wall.
fn any_spot(rng: &mut Rng) -> Vec2 {
    vec2(rng.i8(-3..=3).into(), rng.i8(-2..=2).into()) * 100.0
}

fn any_link(rng: &mut Rng) -> NavLink {
    let link = NavLink::new(any_spot(rng), any_spot(rng), rng.choice([0.0, 20.0, 300.0]).unwrap());
    let mut link =
        link.between_floors(any_floor(rng).0, any_floor(rng).0).with_capacity(rng.u32(..4));
    link.one_way = rng.u8(..3) == 0;
    rng.choice([link, link.instant(), link.manual()]).unwrap()
}

fn any_shape(yard: &mut Yard, rng: &mut Rng) -> Entity {
    let (shape, place) =
        (square(20.0 + 10.0 * rng.f32()), (at(any_spot(rng) + 50.0), any_floor(rng)));
    match rng.choice([None, Some(0.5), Some(2.0)]).unwrap() {
        None => yard.spawn((NavObstacle::from(shape), place)),
        Some(cost) => yard.spawn((NavZone::new(shape, cost), place)),
    }
}

#[test]
fn every_agent_that_has_a_way_arrives_once_the_changes_end() {
    for_seeds(16, |rng| {
        let mode = rng.choice([RebuildMode::BLOCKING, RebuildMode::AfterTicks(5)]).unwrap();
        let mut yard = Yard::with(
            mode,
            Yard::area().with_metric(rng.choice([Metric::L1, Metric::OCTILE]).unwrap()),
        );
        yard.set_rate(30.0);
        yard.add_systems(Update, |mut riders: Query<(&mut NavCrossing, &NavStatus)>| {
            riders
                .iter_mut()
                .filter(|it| *it.1 == NavStatus::HandedOver)
                .for_each(|mut it| it.0.finish());
        });
        let mut things: Vec<Entity> = (0..9).map(|_| yard.spawn(any_link(rng))).collect();
        things.extend((0..12).map(|_| any_shape(&mut yard, rng)));
        let goals =
            [(); 3].map(|()| yard.spawn((NavGoal::default(), at(any_spot(rng)), any_floor(rng))));
        let any_target = |rng: &mut Rng| match rng.bool() {
            true => NavTarget::Goal(rng.choice(goals).unwrap()),
            false => NavTarget::PointOn(any_spot(rng), any_floor(rng)),
        };
        for _ in 0..24 {
            let settings = NavAgent::new(120.0 + 60.0 * rng.f32()).with_speed_by_ground();
            let walker = yard.add(
                any_spot(rng) + random_point(rng, 12.0),
                (settings, any_floor(rng), any_target(rng)),
            );
            match rng.u8(..4) {
                0 => {}
                1 => {
                    _ = yard.entity(walker).insert((
                        settings.with_motion(NavMotion::Velocity),
                        controller(f32::INFINITY),
                    ))
                }
                _ => _ = yard.entity(walker).insert(body()),
            }
        }
        for _ in 0..20 {
            yard.play(0.3);
            let (thing, walker) =
                (things.swap_remove(rng.usize(..things.len())), yard.walkers[rng.usize(..24)]);
            let was_a_link = yard.entity(thing).contains::<NavLink>();
            yard.entity(thing).despawn();
            things.push(if was_a_link {
                yard.spawn(any_link(rng))
            } else {
                any_shape(&mut yard, rng)
            });
            yard.entity(walker).insert(any_target(rng));
        }
        let is_done = |yard: &Yard, walker: Entity| {
            let target = match *yard.get::<NavTarget>(walker) {
                NavTarget::PointOn(point, floor) => Floor::from(floor).at(point),
                NavTarget::Goal(goal) => Floor::new(floor_of(yard, goal)).at(yard.position(goal)),
                other => unreachable!("{other:?}"),
            };
            let (here, area) = (
                Floor::new(floor_of(yard, walker)).at(yard.position(walker)),
                yard.pathfinder().default_area().unwrap(),
            );
            match yard.status(walker) {
                NavStatus::Arrived => {
                    here.floor == target.floor && here.position.distance(target.position) < 60.0
                }
                NavStatus::NoPath(NavError::Unreachable) => {
                    area.can_reach(here, target) != Ok(true)
                }
                _ => false,
            }
        };
        yard.play(1.0);
        while let Some(&late) = yard.walkers.iter().find(|&&walker| !is_done(&yard, walker)) {
            let (status, target) = (yard.status(late), yard.get::<NavTarget>(late));
            assert!(
                yard.seconds < 50.0,
                "{status:?} at {} on {} for {target:?}",
                yard.position(late),
                floor_of(&yard, late)
            );
            yard.step();
        }
    });
}
