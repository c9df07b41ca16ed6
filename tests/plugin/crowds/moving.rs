//! How agents move: round corners, on a moving parent, turning, and gaining speed.

use std::f32::consts::{FRAC_PI_2, PI};

use bevy::prelude::*;
use bevy_l1_path::prelude::*;

use super::yard::*;
use crate::game::*;

#[test]
fn steered_agents_round_a_thin_wall_about_as_fast_as_plain_ones() {
    let ticks = |rate, speed, has_body, motion, has_company| {
        let mut yard = Yard::new();
        yard.set_rate(rate);
        yard.wall(Rect::new(-1.0, -300.0, 1.0, 60.0));
        let settings = NavAgent::new(speed).with_motion(motion);
        let runner = yard.add(vec2(-20.0, 0.0), (settings, NavTarget::Point(vec2(20.0, 0.0))));
        if has_body {
            yard.entity(runner).insert(body());
        }
        if motion == NavMotion::Velocity {
            yard.entity(runner).insert(controller(f32::INFINITY));
        }
        if has_company {
            yard.add(vec2(0.0, 90.0), body());
        }
        (yard.arrive_within(4.0) * rate).round()
    };
    for (rate, speed) in [(30.0, 300.0), (60.0, 300.0), (15.0, 100.0), (60.0, 60.0)] {
        let plain = ticks(rate, speed, false, NavMotion::Transform, false);
        for (has_body, motion, has_company) in [
            (true, NavMotion::Transform, false),
            (true, NavMotion::Transform, true),
            (false, NavMotion::Velocity, false),
            (true, NavMotion::Velocity, true),
        ] {
            let steered = ticks(rate, speed, has_body, motion, has_company);
            // A controller acts a tick late, and its straight steps cannot hug the corner.
            assert!(steered <= plain + 3.0, "{steered} against {plain}, {motion:?} at {rate}");
        }
    }
}

#[test]
fn whatever_ends_an_agents_walk_stops_its_controller() {
    let endings: [fn(&mut EntityWorldMut); 4] = [
        |entity| _ = entity.remove::<NavAgent>(),
        |entity| _ = entity.remove::<NavTarget>(),
        |entity| entity.get_mut::<NavAgent>().unwrap().paused = true,
        |entity| entity.get_mut::<NavAgent>().unwrap().speed = f32::NAN,
    ];
    for (end, has_body) in endings.into_iter().flat_map(|end| [(end, false), (end, true)]) {
        let mut yard = Yard::new();
        let settings = agent().with_motion(NavMotion::Velocity);
        let target = NavTarget::Point(vec2(300.0, 0.0));
        let driven = yard.add(Vec2::ZERO, (settings, controller(f32::INFINITY), target));
        if has_body {
            yard.entity(driven).insert(body());
        }
        yard.play(1.0);
        assert_at(**yard.get::<NavVelocity>(driven), Vec2::X * SPEED);
        end(&mut yard.entity(driven));
        yard.step();
        yard.stay_still(1.0);

        yard.entity(driven).insert((settings, target));
        yard.arrive_within(4.5);
    }
}

#[test]
fn riders_of_a_moving_parent_arrive_once() {
    for (has_body, turn) in [(false, 0.0), (true, 0.0), (false, 0.002), (true, 0.002)] {
        let mut game = Game::new();
        let ship = game.spawn(Transform::default());
        let aboard = ChildOf(ship);
        game.spawn((NavArea::new(square(150.0)), Transform::default(), aboard.clone()));
        game.spawn((NavObstacle::from(WALL), aboard.clone()));
        let goal = game.spawn((NavGoal::default(), at(GOAL), aboard.clone()));
        let rider = game.spawn((agent(), NavTarget::Goal(goal), at(START), aboard));
        if has_body {
            game.entity(rider).insert(body());
        }
        for _ in 0..400 {
            let mut transform = game.edit::<Transform>(ship);
            transform.translation += vec3(0.7, -0.2, 0.0);
            transform.rotate_z(turn);
            game.update();
            assert!(!is_inside(WALL.inflate(-0.01), game.get::<Transform>(rider).translation.xy()));
        }
        let on_deck = game.get::<Transform>(rider).translation.xy();
        assert!(on_deck.distance(GOAL) < 0.01, "{on_deck}");
        assert_eq!(game.heard::<NavArrived>().len(), 1);
    }
}

#[test]
fn an_agent_turns_to_face_its_way_at_its_rate_in_either_plane() {
    let cases = [
        (NavPlane::Xy, None, Vec3::Y),
        (NavPlane::Xz, None, Vec3::NEG_Z),
        (NavPlane::Xy, Some(Dir3::NEG_Y), Vec3::NEG_Y),
        (NavPlane::Xz, Some(Dir3::Z), Vec3::Z),
    ];
    for (plane, given_front, front) in cases {
        let mut game = Game::new();
        game.spawn(NavArea::default().with_plane(plane));
        let mut facing = NavFacing::new(PI);
        facing.front = given_front;
        let [turner, other] =
            [(); 2].map(|()| game.agent(agent(), Vec2::ZERO, NavTarget::Point(Vec2::X * 100.0)));
        game.entity(turner).insert(facing);
        game.wait_for(|game| game.position(turner).x > 0.0);
        let angle = |game: &Game| {
            let front = game.get::<Transform>(turner).rotation * front;
            assert!(plane.height(front).abs() < 1e-5);
            front.angle_between(Vec3::X)
        };
        game.run(15);
        assert!((angle(&game) - FRAC_PI_2 / 2.0).abs() < 0.01, "{}", angle(&game));
        game.walk(turner);
        game.run(10);
        assert!(angle(&game) < 0.01, "{}", angle(&game));
        assert_eq!(game.get::<Transform>(other).rotation, Quat::IDENTITY);
    }
}

#[test]
fn an_agent_gains_speed_and_brakes_before_its_target() {
    const ACCELERATION: f32 = 100.0;
    for (has_body, near) in [(false, 0.0), (true, 0.0), (false, 15.0)] {
        let (mut game, _, goal) = Game::walled();
        let settings = agent().with_acceleration(ACCELERATION).with_arrival_distance(near);
        let walker = game.agent(settings, START, NavTarget::Goal(goal));
        if has_body {
            game.entity(walker).insert(body());
        }
        let trail = [vec![START; 2], game.walk(walker)].concat();
        assert!((trail[trail.len() - 1].distance(GOAL) - near).abs() < SLACK);
        let speeds: Vec<f32> = trail.windows(2).map(|s| s[0].distance(s[1]) / FRAME).collect();
        let gain = ACCELERATION * FRAME;
        // The first 30 ticks and the last 30 hold no corner, whose chord would seem slow.
        for pair in speeds[..30].windows(2).chain(speeds[speeds.len() - 30..].windows(2)) {
            assert!((pair[1] - pair[0]).abs() < 1.05 * gain, "{pair:?}");
        }
        assert!(speeds[speeds.len() - 1] < 2.0 * gain, "{speeds:?}");
        let ideal = (TAUT_LENGTH - near) / SPEED + SPEED / ACCELERATION;
        assert!((speeds.len() as f32 * FRAME - ideal).abs() < 0.1, "{} ticks", speeds.len());
    }
}

#[test]
fn an_agent_that_gets_nowhere_says_so_once_each_time() {
    let mut yard = Yard::new();
    let settings = agent().with_motion(NavMotion::Velocity).with_stuck_after(1.0);
    let target = NavTarget::Point(vec2(300.0, 0.0));
    let held = yard.add(Vec2::ZERO, (settings, target));
    yard.add(Vec2::ZERO, (agent().with_motion(NavMotion::Velocity), target));
    yard.add(Vec2::ZERO, (NavAgent::new(0.5).with_stuck_after(1.0), target));
    yard.add(Vec2::ZERO, agent().with_stuck_after(1.0));
    for _ in 0..2 {
        yard.play(0.8);
        assert_eq!(yard.heard::<NavStuck>(), []);
        yard.play(3.0);
        assert!(yard.heard::<NavStuck>().iter().map(|event| event.entity).eq([held]));
        yard.entity(held).insert(controller(f32::INFINITY));
        yard.play(1.0);
        yard.entity(held).remove::<Controller>();
    }
}
