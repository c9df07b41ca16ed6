//! One agent on its way across links.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::*;
use crate::{crowds::yard::*, game::*};

/// A walker bound for the usual goal, and the stairs.
fn walker_and_link(link: NavLink, mode: RebuildMode) -> (Yard, Entity, Entity) {
    let mut yard = Yard::with(mode, Yard::area());
    let (link, goal) = (yard.spawn(link), yard.spawn((NavGoal::default(), NavFloor(1), at(ABOVE))));
    let walker = yard.add(BELOW, (agent(), NavTarget::Goal(goal)));
    (yard, walker, link)
}

#[track_caller]
fn play_until(yard: &mut Yard, walker: Entity, status: NavStatus) {
    while yard.status(walker) != status {
        assert!(
            yard.seconds < 60.0,
            "it is {:?} at {}",
            yard.status(walker),
            yard.position(walker)
        );
        yard.step();
    }
}

fn crossings(yard: &mut Yard) -> (usize, Vec<bool>) {
    (
        yard.heard::<NavLinkEntered>().len(),
        yard.heard::<NavLinkLeft>().iter().map(|it| it.crossed).collect(),
    )
}

#[test]
fn every_kind_of_agent_and_target_gets_upstairs_in_the_time_that_its_way_takes() {
    for (kind, aim, is_instant) in
        (0..6).flat_map(|kind| (0..6).map(move |it| (kind, it / 2, it % 2 == 1)))
    {
        let mut yard = Yard::new();
        yard.spawn(if is_instant { stairs().instant() } else { stairs() }.with_rise(3.0));
        let goal = yard.spawn((NavGoal::default(), NavFloor(1), at(ABOVE)));
        let target = [
            NavTarget::Goal(goal),
            NavTarget::Entity(goal),
            NavTarget::PointOn(ABOVE, NavFloor(1)),
        ][aim];
        let walker = match kind {
            0 => yard.add(BELOW, (agent(), target)),
            1 => yard.add(BELOW, (agent(), body(), target)),
            2 => yard.add(
                BELOW,
                (agent().with_motion(NavMotion::Velocity), controller(f32::INFINITY), target),
            ),
            3 => yard.add(BELOW, (agent().with_arrival_distance(30.0), target)),
            4 => yard.add(BELOW, (agent().with_acceleration(600.0), target)),
            _ => yard.add(BELOW, (agent().with_style(PathStyle::Oriented), target)),
        };
        let (seconds, short) = (yard.arrive_within(12.0), if kind == 3 { 30.0 } else { 0.0 });
        let way = 460.0 - short + if is_instant { 0.0 } else { 60.0 };
        assert!((seconds - way / SPEED).abs() < 0.25, "{kind}, {aim}: {seconds} s");
        assert_at(yard.position(walker), ABOVE + Vec2::X * short);
        assert_eq!(
            (floor_of(&yard, walker), yard.get::<Transform>(walker).translation.z),
            (1, 3.0)
        );
        assert_eq!(crossings(&mut yard), (1, vec![true]));
        yard.assert_one_arrival_each();
    }
}

#[test]
fn a_point_stays_on_its_floor_while_the_way_leads_under_a_wall() {
    let mut yard = Yard::new();
    yard.block(Rect::new(-10.0, -310.0, 10.0, 310.0));
    for x in [-50.0, 50.0] {
        yard.spawn(NavLink::new(vec2(x, 0.0), vec2(x, 0.0), 0.0).between_floors(0, -1));
    }
    let walker = yard.add(BELOW, agent());
    for _ in 0..300 {
        yard.entity(walker).insert(NavTarget::Point(FOOT));
        yard.step();
    }
    assert_eq!((floor_of(&yard, walker), yard.status(walker)), (0, NavStatus::Arrived));
    assert_eq!((yard.position(walker), crossings(&mut yard).0), (FOOT, 2));
}

#[test]
fn an_agent_in_xz_climbs_and_a_chaser_follows_it() {
    let mut game = Game::new();
    game.spawn(NavArea::default().with_plane(NavPlane::Xz));
    game.spawn((stairs().with_rise(40.0), Transform::from_xyz(0.0, 0.0, 20.0)));
    let start = Transform::from_xyz(0.0, 1.0, 0.0);
    let leader = game.spawn((agent(), NavTarget::PointOn(ABOVE, NavFloor(1)), start));
    let chaser = game.spawn((NavAgent::new(50.0), NavTarget::Entity(leader), start));
    game.run(900);
    for agent in [leader, chaser] {
        assert!(
            game.get::<Transform>(agent)
                .translation
                .abs_diff_eq(vec3(ABOVE.x, 41.0, ABOVE.y), SLACK)
        );
    }
    game.entity(leader).insert(NavTarget::PointOn(BELOW, NavFloor(0)));
    game.run(900);
    for agent in [leader, chaser] {
        assert!(
            game.get::<Transform>(agent)
                .translation
                .abs_diff_eq(vec3(BELOW.x, 1.0, BELOW.y), SLACK)
        );
    }
}

#[test]
fn the_game_takes_over_and_hands_back_with_one_call() {
    let (mut yard, walker, link) = walker_and_link(stairs().manual(), RebuildMode::BLOCKING);
    yard.add_observer(|entry: On<NavLinkEntered>, crossings: Query<&NavCrossing>| {
        assert_eq!(crossings.get(entry.entity).unwrap().to(), HEAD.extend(0.0));
    });
    play_until(&mut yard, walker, NavStatus::HandedOver);
    yard.stay_still(1.0);
    assert_eq!((yard.get::<NavCrossing>(walker).link(), yard.position(walker)), (link, FOOT));
    // In mid-air the game may take it anywhere, and a lift may shut its doors.
    yard.put(walker, vec2(900.0, 900.0));
    yard.edit::<NavLink>(link).enabled = false;
    yard.play(0.5);
    assert_eq!(
        (yard.status(walker), yard.position(walker)),
        (NavStatus::HandedOver, vec2(900.0, 900.0))
    );
    yard.edit::<NavCrossing>(walker).finish();
    yard.step();
    assert_eq!((floor_of(&yard, walker), yard.position(walker)), (1, HEAD));
    yard.arrive_within(5.0);
    assert_eq!(crossings(&mut yard), (1, vec![true]));
}

#[test]
fn nothing_that_happens_in_mid_crossing_leaves_an_agent_or_a_link_stuck() {
    for (is_manual, event) in (0..12).map(|it| (it % 2 == 1, it / 2)) {
        let link = if is_manual { stairs().manual() } else { stairs() }.with_capacity(1);
        let (mut yard, first, link) = walker_and_link(link, RebuildMode::AfterTicks(2));
        let target = *yard.get::<NavTarget>(first);
        let second = yard.add(BELOW - 5.0, (agent(), target));
        play_until(
            &mut yard,
            first,
            if is_manual { NavStatus::HandedOver } else { NavStatus::Crossing },
        );
        yard.play(0.2);
        match event {
            0 => {
                yard.entity(link).despawn();
                yard.spawn((stairs(), at(vec2(0.0, 100.0))));
            }
            1 => _ = yard.entity(first).insert(NavTarget::PointOn(BELOW, NavFloor(0))),
            2 => {
                yard.entity(first).despawn();
                yard.walkers.remove(0);
            }
            3 => _ = yard.entity(first).remove::<NavCrossing>(),
            4 => _ = yard.entity(first).remove::<(NavAgent, NavTarget)>(),
            _ => yard.put(first, BELOW),
        }
        yard.add_systems(Update, |mut agents: Query<(&mut NavCrossing, &NavStatus)>| {
            agents
                .iter_mut()
                .filter(|it| *it.1 == NavStatus::HandedOver)
                .for_each(|mut it| it.0.finish());
        });
        yard.arrive_within(20.0);
        assert_eq!(
            (floor_of(&yard, second), yard.status(second)),
            (1, NavStatus::Arrived),
            "{event}"
        );
        if !matches!(event, 2 | 4) {
            assert_eq!(
                (floor_of(&yard, first), yard.status(first)),
                (i16::from(event != 1), NavStatus::Arrived),
                "{event}"
            );
        }
        assert_eq!(yard.all::<NavCrossing>(), []);
    }
}

#[test]
fn a_manual_link_that_vanishes_leaves_its_agent_at_the_nearer_end() {
    for (share, end, floor) in [(0.3, FOOT, 0), (0.8, HEAD, 1)] {
        let (mut yard, walker, link) = walker_and_link(stairs().manual(), RebuildMode::BLOCKING);
        play_until(&mut yard, walker, NavStatus::HandedOver);
        yard.put(walker, FOOT.lerp(HEAD, share) + Vec2::Y * 100.0);
        yard.entity(link).despawn();
        yard.step();
        assert_eq!((yard.position(walker), floor_of(&yard, walker)), (end, floor));
        assert_eq!(crossings(&mut yard), (1, vec![floor == 1]));
    }
}

#[test]
fn no_agent_enters_a_link_that_is_shut_before_the_maps_know() {
    let (mut yard, walker, link) = walker_and_link(stairs().instant(), RebuildMode::AfterTicks(60));
    yard.play(4.0);
    yard.edit::<NavLink>(link).enabled = false;
    play_until(&mut yard, walker, NavStatus::NoPath(NavError::Unreachable));
    assert_eq!((yard.position(walker), crossings(&mut yard).0), (FOOT, 0));
    yard.edit::<NavLink>(link).enabled = true;
    yard.arrive_within(7.0);
}

#[test]
fn free_links_in_circles_do_not_hold_an_agent() {
    let mut yard = Yard::new();
    let spot = |index: i16| vec2(30.0 * f32::from(index % 5), 0.0);
    for index in 0..5 {
        yard.spawn(NavLink::new(spot(index), spot(index + 1), 0.0).instant());
        yard.spawn(NavLink::new(spot(index), spot(index), 0.0).between_floors(index % 2, 0));
    }
    let goal = yard.spawn((NavGoal::default(), NavFloor(1), at(vec2(60.0, 60.0))));
    for target in [NavTarget::Goal(goal), NavTarget::Entity(goal)] {
        yard.add(spot(0), (agent(), target));
    }
    yard.arrive_within(1.5);
    assert_eq!(crossings(&mut yard).0, 4);
}

#[test]
fn an_agent_on_an_empty_floor_walks_and_a_target_in_a_wall_upstairs_is_come_near() {
    let mut yard = Yard::new();
    yard.spawn(stairs());
    yard.spawn((NavObstacle::from(square(30.0)), NavFloor(1)));
    let alone = yard.add(BELOW, (agent(), NavFloor(9), NavTarget::Point(Vec2::ZERO)));
    let sent = yard.add(BELOW, (agent(), NavTarget::PointOn(Vec2::ZERO, NavFloor(1))));
    yard.arrive_within(8.0);
    assert_eq!(
        [alone, sent].map(|it| yard.status(it)),
        [NavStatus::Arrived, NavStatus::ArrivedNear]
    );
    assert!(floor_of(&yard, sent) == 1 && yard.position(sent).distance(vec2(36.0, 0.0)) < 0.1);
}
