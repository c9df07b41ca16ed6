//! Links and floors, as a game uses them.

mod chasing;
mod crossing;
mod landing;
mod queries;
mod queues;
mod random;
mod saving;
mod ships;
mod turns;

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use crate::crowds::yard::Yard;

/// The ends of the usual stairs, on floors 0 and 1.
const FOOT: Vec2 = vec2(100.0, 0.0);
const HEAD: Vec2 = vec2(160.0, 0.0);

/// The usual start on floor 0, and the usual goal above it.
const BELOW: Vec2 = vec2(-100.0, 0.0);
const ABOVE: Vec2 = vec2(-100.0, 0.0);

fn stairs() -> NavLink {
    NavLink::new(FOOT, HEAD, 70.0).between_floors(0, 1)
}

fn floor_of(game: &crate::game::Game, entity: Entity) -> i16 {
    game.world().get::<NavFloor>(entity).map_or(0, |floor| floor.0)
}

fn is_on_a_link(game: &crate::game::Game, entity: Entity) -> bool {
    game.world().get::<NavCrossing>(entity).is_some()
}

/// The seconds for which an agent has been handed over.
#[derive(Component)]
struct Ride(f32);

/// Lets the game finish each manual crossing after some seconds.
fn finish_rides_after(game: &mut crate::game::Game, seconds: f32) {
    type Rider<'a> = (Entity, &'a mut NavCrossing, &'a NavStatus, Option<&'a Ride>);
    let finish = move |time: Res<Time>, mut riders: Query<Rider>, mut commands: Commands| {
        for (rider, mut crossing, status, ride) in &mut riders {
            let ridden = ride.map_or(0.0, |ride| ride.0) + time.delta_secs();
            if *status == NavStatus::HandedOver && ridden < seconds {
                commands.entity(rider).insert(Ride(ridden));
            } else if *status == NavStatus::HandedOver {
                commands.entity(rider).remove::<Ride>();
                crossing.finish();
            }
        }
    };
    game.add_systems(Update, finish);
}

/// One tick, after which no two bodies that stand on one floor may overlap.
#[track_caller]
fn step_apart(yard: &mut Yard) {
    yard.step();
    let standing = yard.walkers.iter().copied().filter(|&it| !is_on_a_link(yard, it));
    let radius = |it| Some(yard.world().get::<NavAvoidance>(it)?.radius);
    let bodies: Vec<_> = standing
        .filter_map(|it| Some((floor_of(yard, it), yard.position(it), radius(it)?)))
        .collect();
    for (index, a) in bodies.iter().enumerate() {
        for b in bodies[..index].iter().filter(|b| b.0 == a.0) {
            let overlap = 1.0 - a.1.distance(b.1) / (a.2 + b.2);
            assert!(overlap <= crate::crowds::yard::TOUCHING, "{a:?}, {b:?} at {}", yard.seconds);
        }
    }
}

/// Plays until all have arrived, with no overlap on the way.
#[track_caller]
fn arrive_apart_within(yard: &mut Yard, seconds: f32) {
    let end = yard.seconds + seconds;
    let is_late = |yard: &Yard, walker: Entity| {
        yard.world().get::<NavTarget>(walker).is_some() && !yard.status(walker).has_arrived()
    };
    step_apart(yard);
    while let Some(&late) = yard.walkers.iter().find(|&&walker| is_late(yard, walker)) {
        let place = (floor_of(yard, late), yard.position(late));
        assert!(yard.seconds < end, "{:?} at {place:?}", yard.status(late));
        step_apart(yard);
    }
}
