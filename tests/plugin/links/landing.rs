//! Where agents are put down at the end of a link.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::*;
use crate::{crowds::yard::*, game::*};

fn motions(link: NavLink) -> [NavLink; 3] {
    [link, link.instant(), link.manual()]
}

/// Walls on floor 1 round a rectangle in which the centres of bodies can be.
fn closet(yard: &mut Yard, free: Rect) {
    let ring = |margin: f32| Bounds::from(free).grown(margin).corners();
    let walls = NavPolygon::new(ring(RADIUS + 10.0)).with_hole(ring(RADIUS));
    yard.spawn((NavObstacle::from(walls), NavFloor(1)));
}

fn play_until_on_a_link(yard: &mut Yard, walker: Entity) {
    while !is_on_a_link(yard, walker) {
        assert!(yard.seconds < 20.0);
        yard.step();
    }
}

#[test]
fn a_crate_on_the_head_of_the_stairs_lets_nobody_out_through_the_wall_beside_it() {
    let modes = [RebuildMode::BLOCKING, RebuildMode::AfterTicks(20)];
    for (mode, link) in modes.into_iter().flat_map(|it| [(it, stairs()), (it, stairs().manual())]) {
        // Before, on and after the tick of the landing, and built by then or not.
        for ticks in [1, 30, 39, 40, 41, 58, 59, 60, 61] {
            let mut yard = Yard::with(mode, Yard::area());
            finish_rides_after(&mut yard, 1.0);
            yard.spawn(link);
            yard.spawn((NavObstacle::from(Rect::new(167.0, -310.0, 169.0, 310.0)), NavFloor(1)));
            let target = NavTarget::PointOn(vec2(100.0, 0.0), NavFloor(1));
            let walker = yard.add(FOOT, (agent(), target));
            play_until_on_a_link(&mut yard, walker);
            (0..ticks).for_each(|_| yard.step());
            yard.spawn((NavObstacle::from(Rect::new(130.0, -30.0, 168.0, 30.0)), NavFloor(1)));
            yard.arrive_within(4.0);
            assert_eq!((yard.status(walker), floor_of(&yard, walker)), (NavStatus::Arrived, 1));
        }
    }
}

#[test]
fn a_tile_that_is_blocked_under_a_climber_is_left_by_its_open_side() {
    let mut yard = Yard::with(RebuildMode::BLOCKING, NavArea::new(square(100.0)));
    let mut tiles = NavTiles::new(5, 3).unwrap().with_tile_size(Vec2::splat(10.0));
    // A corridor along the middle row, which ends in the fourth tile.
    (0..5).flat_map(|x| [uvec2(x, 0), uvec2(x, 2)]).for_each(|it| _ = tiles.set_blocked(it, true));
    tiles.set_blocked(uvec2(4, 1), true);
    let head = tiles.tile_rect(uvec2(3, 1)).center() + Vec2::X * 4.9;
    let goal = tiles.tile_rect(uvec2(1, 1)).center();
    let tiles = yard.spawn((tiles, NavFloor(1)));
    yard.spawn(NavLink::new(Vec2::ZERO, head, 1.0).between_floors(0, 1));
    let walker = yard.add(Vec2::ZERO, (agent(), NavTarget::PointOn(goal, NavFloor(1))));
    play_until_on_a_link(&mut yard, walker);
    yard.edit::<NavTiles>(tiles).set_blocked(uvec2(3, 1), true);
    while is_on_a_link(&yard, walker) {
        yard.step();
    }
    assert_at(yard.position(walker), vec2(head.x - 9.9, head.y));
    yard.arrive_within(1.0);
}

#[test]
fn a_climber_whose_far_end_is_walled_in_goes_back() {
    let mut yard = Yard::new();
    yard.spawn(stairs());
    closet(&mut yard, Rect::from_center_size(HEAD, Vec2::splat(20.0)));
    let walker = yard.add(FOOT, (agent(), NavTarget::PointOn(HEAD + 5.0, NavFloor(1))));
    play_until_on_a_link(&mut yard, walker);
    yard.spawn((NavObstacle::from(square(15.0)), at(HEAD), NavFloor(1)));
    yard.play(2.0);
    assert_eq!((floor_of(&yard, walker), yard.position(walker)), (0, FOOT));
    assert_eq!(yard.status(walker), NavStatus::NoPath(NavError::Unreachable));
    assert!(yard.heard::<NavLinkLeft>().iter().map(|it| it.crossed).eq([false]));
}

#[test]
fn a_crowd_gathers_at_a_rally_point_on_the_exit_of_a_link() {
    let portal = NavLink::new(vec2(-200.0, 0.0), HEAD, 0.0);
    let ladder = NavLink::new(vec2(-200.0, 0.0), vec2(-200.0, 0.0), 5.0).between_floors(0, 1);
    let cases = [(portal.instant(), 0), (portal.manual(), 0), (ladder.with_rise(20.0), 1)];
    for (link, floor) in cases {
        let mut yard = Yard::new();
        finish_rides_after(&mut yard, 0.5);
        yard.spawn(link);
        let target = NavTarget::PointOn(link.to, NavFloor(floor));
        for start in block_of(vec2(-300.0, 0.0), uvec2(6, 8), 16.0) {
            yard.add(start, (agent(), body().solid(), target));
        }
        arrive_apart_within(&mut yard, 40.0);
        for &walker in &yard.walkers {
            assert_eq!((yard.status(walker), floor_of(&yard, walker)), (NavStatus::Arrived, floor));
            assert!(yard.position(walker).distance(link.to) < 14.0 * RADIUS);
        }
        assert_eq!(yard.heard::<NavLinkEntered>().len(), yard.walkers.len());
    }
}

#[test]
fn bodies_fill_a_corridor_no_wider_than_they_are() {
    for link in motions(stairs()) {
        let mut yard = Yard::new();
        finish_rides_after(&mut yard, 0.5);
        yard.spawn(link);
        closet(&mut yard, Rect::new(HEAD.x - 0.1, -0.1, HEAD.x + 200.0, 0.1));
        for start in block_of(Vec2::ZERO, uvec2(2, 4), 16.0) {
            yard.add(start, (agent(), body().solid(), NavTarget::PointOn(HEAD, NavFloor(1))));
        }
        arrive_apart_within(&mut yard, 30.0);
        assert!(yard.walkers.iter().all(|&it| floor_of(&yard, it) == 1), "{link:?}");
    }
}

#[test]
fn a_runner_stays_behind_a_porter_on_the_stairs_and_is_put_down_clear_of_him() {
    for (rate, width) in [(60.0, 0.1), (60.0, 50.0), (15.0, 0.1), (15.0, 50.0)] {
        let mut yard = Yard::new();
        yard.set_rate(rate);
        yard.spawn(stairs());
        closet(&mut yard, Rect::new(HEAD.x - 0.1, -width, HEAD.x + 200.0, width));
        let up = |x: f32| NavTarget::PointOn(HEAD + Vec2::X * x, NavFloor(1));
        let porter = yard.add(FOOT, (NavAgent::new(8.0), body().solid(), up(60.0)));
        let runner = yard.add(BELOW, (NavAgent::new(150.0), body().solid(), up(30.0)));
        while floor_of(&yard, runner) == 0 {
            assert!(yard.seconds < 15.0);
            step_apart(&mut yard);
            assert!(yard.position(runner).distance(yard.position(porter)) > 1.9 * RADIUS);
        }
        arrive_apart_within(&mut yard, 20.0);
    }
}

#[test]
fn bodies_wait_below_a_full_closet_are_told_so_and_go_up_once_it_empties() {
    for link in motions(stairs()).into_iter().flat_map(|it| [it, it.with_capacity(1)]) {
        let mut yard = Yard::new();
        finish_rides_after(&mut yard, 0.5);
        yard.spawn(link);
        closet(&mut yard, Rect::from_center_size(HEAD, Vec2::splat(4.0)));
        let target = NavTarget::PointOn(HEAD, NavFloor(1));
        for start in block_of(vec2(50.0, 0.0), uvec2(2, 2), 16.0) {
            yard.add(start, (agent(), body().solid(), target));
        }
        while !yard.walkers.is_empty() {
            arrive_apart_within(&mut yard, 15.0);
            yard.play(2.0);
            let (above, below): (Vec<Entity>, Vec<Entity>) =
                yard.walkers.iter().partition(|&&it| floor_of(&yard, it) == 1);
            assert_eq!(above.len(), 1, "{link:?}");
            assert!(below.iter().all(|&it| yard.status(it) == NavStatus::ArrivedNear), "{link:?}");
            assert_eq!(yard.all::<NavCrossing>(), []);
            yard.entity(above[0]).despawn();
            yard.walkers = below;
            yard.play(1.0);
        }
    }
}

#[test]
fn a_body_gets_out_of_a_closet_although_another_holds_the_link_to_get_in() {
    let mut yard = Yard::new();
    yard.spawn(stairs().with_capacity(1));
    closet(&mut yard, Rect::from_center_size(HEAD, Vec2::splat(4.0)));
    let climber = yard.add(FOOT, (agent(), body().solid(), NavTarget::PointOn(HEAD, NavFloor(1))));
    play_until_on_a_link(&mut yard, climber);
    yard.add(HEAD, (agent(), body().solid(), NavFloor(1), NavTarget::PointOn(BELOW, NavFloor(0))));
    arrive_apart_within(&mut yard, 15.0);
    assert_eq!(yard.positions(), [HEAD, BELOW]);
}

#[test]
fn a_short_teleport_whose_far_end_is_taken_is_taken_once() {
    let directions = (0..8u8).map(|eighth| Vec2::from_angle(f32::from(eighth) * 0.785));
    for (index, direction) in directions.enumerate() {
        for (length, beyond) in [(10.0, 100.0), (16.0, 100.0), (20.0, 0.0)] {
            let mut yard = Yard::new();
            let exit = direction * length;
            yard.spawn(NavLink::new(Vec2::ZERO, exit, 0.0).instant());
            yard.add(exit, body().solid());
            let goal = yard.goal(exit + direction * beyond);
            let target = [NavTarget::Goal(goal), NavTarget::Entity(goal)][index % 2];
            yard.add(direction * -50.0, (agent(), body(), target));
            arrive_apart_within(&mut yard, 6.0);
            assert_eq!(yard.heard::<NavLinkEntered>().len(), 1, "{exit}");
        }
    }
}
