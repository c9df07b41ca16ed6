//! How one agent moves.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};
use bevy_l1_path::prelude::*;

use crate::game::*;

/// A goal is read from a map, and a lone point is searched for. Agents must act alike for both.
fn for_each_kind_of_target(test: impl Fn(Game, NavTarget)) {
    let (game, _, goal) = Game::walled();
    test(game, NavTarget::Goal(goal));
    test(Game::walled().0, NavTarget::Point(GOAL));
}

#[test]
fn an_agent_walks_the_taut_path_at_its_speed_and_announces_its_arrival_once() {
    for_each_kind_of_target(|mut game, target| {
        let agent = game.agent(NavAgent::new(64.0), START, target);
        game.entity(agent).observe(|arrival: On<NavArrived>, mut commands: Commands| {
            commands.entity(arrival.entity).insert(Name::new("home"));
        });
        game.run(11);
        assert_eq!(game.status(agent), NavStatus::Moving);
        assert_length(Ok(game.get::<NavVelocity>(agent).length()), 64.0);
        let walked = game.position(agent).distance(START);
        assert_length(Ok(walked + length(&game.remaining(agent))), TAUT_LENGTH);

        let trail = game.walk(agent);
        assert_eq!(trail.len(), (TAUT_LENGTH - walked).ceil() as usize);
        assert_clear_of(WALL, &trail);
        game.run(30);
        assert_eq!((game.status(agent), game.position(agent)), (NavStatus::Arrived, GOAL));
        assert_eq!(**game.get::<NavVelocity>(agent), Vec2::ZERO);
        assert_eq!(game.get::<Name>(agent).as_str(), "home");
        let arrivals: Vec<_> =
            game.heard::<NavArrived>().iter().map(|a| (a.entity, a.exact)).collect();
        assert_eq!(arrivals, [(agent, true)]);
    });
}

#[test]
fn at_any_speed_and_frame_time_it_stays_on_the_path() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut game = Game::new();
    game.spawn(NavArea::new(square(120.0)).with_clearance(Clearance::Round(1.5)));
    for _ in 0..60 {
        let turned = Quat::from_rotation_z(rng.f32() * 3.0);
        let place = at(random_point(&mut rng, 90.0)).with_rotation(turned);
        game.spawn((NavObstacle::from(Rectangle::new(25.0, 3.0)), place));
    }
    let (start, end) = (Vec2::splat(-110.0), Vec2::splat(110.0));
    let goal = game.spawn((NavGoal::default().without_expansion(), at(end)));
    game.settle();
    let domain = game.pathfinder().default_area().unwrap().domain().unwrap().clone();
    for speed in [3.0, 77.0, 5000.0, 1e9, f32::INFINITY] {
        for target in [NavTarget::Goal(goal), NavTarget::Point(end)] {
            let agent = game.agent(NavAgent::new(speed), start, target);
            game.set_frame(0.0);
            game.run(2);
            let mut left = length(&game.remaining(agent));
            assert!(left > start.distance(end));
            while !game.status(agent).has_arrived() {
                game.set_frame([0.0, 1e-5, 0.016, 0.3, 2.0][rng.usize(..5)] * rng.f32());
                game.update();
                let seconds = game.world().resource::<Time>().delta_secs();
                let expected = if seconds > 0.0 { (left - speed * seconds).max(0.0) } else { left };
                left = length(&game.remaining(agent));
                assert_length(Ok(left), expected);
                assert_eq!(domain.check(game.position(agent)), Ok(()));
            }
            assert_eq!(game.position(agent), end);
        }
    }
}

#[test]
fn a_slow_agent_far_from_the_origin_follows_a_slanted_wall_without_drifting() {
    let mut game = Game::new();
    let (origin, along) = (Vec2::splat(10_000.0), vec2(3.0, 1.0));
    game.spawn((NavObstacle::polygon([Vec2::ZERO, along, vec2(3.0, -9.0)]), at(origin)));
    // Each step is less than half of what an `f32` can tell apart here.
    let agent = game.agent(NavAgent::new(0.025), origin, NavTarget::Point(origin + along));
    let trail = game.walk(agent);
    assert!(
        trail.len().abs_diff((along.length() / 0.025 / FRAME) as usize) < 40,
        "{}",
        trail.len()
    );
    assert!(trail.iter().all(|&point| along.normalize().perp_dot(point - origin).abs() < 2e-3));
}

#[test]
fn rebuilds_do_not_make_it_waver_between_equal_routes() {
    for_each_kind_of_target(|mut game, target| {
        // Under L1 both ways round tie for as long as the agent is on the axis.
        let far = vec2(-200.0, 0.0);
        let agent = game.agent(NavAgent::new(64.0).with_style(PathStyle::Oriented), far, target);
        let taut = game.agent(NavAgent::new(64.0), far, target);
        let pebble = game.spawn(NavObstacle::from(Circle::new(1.0)));
        let mut rng = fastrand::Rng::with_seed(3);
        let mut sides = Vec::new();
        for _ in 0..355 {
            game.put(pebble, vec2(100.0, 0.0) + random_point(&mut rng, 30.0) * vec2(1.0, 5.0));
            game.update();
            let side = |path: Vec<Vec2>| path.iter().find(|p| p.y.abs() > 49.0).map(|p| p.y > 0.0);
            sides.extend(side(game.remaining(agent)).zip(side(game.remaining(taut))));
        }
        sides.dedup();
        assert_eq!(sides.len(), 1);
        assert!(game.status(agent).has_arrived() && game.status(taut).has_arrived());
    });
}

#[test]
fn an_oriented_agent_moves_along_the_axes() {
    for_each_kind_of_target(|mut game, target| {
        let agent = game.agent(NavAgent::new(64.0).with_style(PathStyle::Oriented), START, target);
        let trail = game.walk(agent);
        assert_clear_of(WALL, &trail);
        assert!(trail.len().abs_diff(200) <= 2, "{}", trail.len());
        assert!(trail.windows(2).all(|step| (step[1] - step[0]).abs().min_element() < SLACK));
    });
}

#[test]
fn the_arrival_distance_is_measured_along_the_path() {
    for_each_kind_of_target(|mut game, target| {
        // The start is within 105 as the crow flies, and 74 before the goal is the wall's middle.
        for (distance, expected) in [(TAUT_LENGTH / 2.0, 0.0), (105.0, -23.101)] {
            let agent =
                game.agent(NavAgent::new(50.0).with_arrival_distance(distance), START, target);
            game.walk(agent);
            game.run(5);
            assert_length(Ok(game.position(agent).x), expected);
            assert_eq!(game.heard::<NavArrived>().len(), 1);
        }
    });
}

#[test]
fn it_pauses_stops_and_is_disabled() {
    for_each_kind_of_target(|mut game, target| {
        let agent = game.agent(NavAgent::new(64.0), START, target);
        let stands_still = |game: &mut Game| {
            let before = game.get::<Transform>(agent).translation;
            game.run(5);
            game.get::<Transform>(agent).translation == before
        };
        assert!(!stands_still(&mut game));
        game.edit::<NavAgent>(agent).paused = true;
        assert!(stands_still(&mut game));
        assert_eq!(game.status(agent), NavStatus::Paused);
        assert_eq!(**game.get::<NavVelocity>(agent), Vec2::ZERO);
        game.edit::<NavAgent>(agent).paused = false;
        assert!(!stands_still(&mut game));

        game.entity(agent).remove::<NavTarget>();
        assert!(stands_still(&mut game));
        assert_eq!(game.status(agent), NavStatus::Idle);
        game.entity(agent).insert(target);
        assert!(!stands_still(&mut game));

        game.entity(agent).insert(Disabled);
        assert!(stands_still(&mut game));
        game.agent(NavAgent::new(1.0), START, NavTarget::Point(START * 2.0));
        game.update();
        game.entity(agent).remove::<Disabled>();
        assert_eq!(game.walk(agent).last(), Some(&GOAL));
    });
}

#[test]
fn a_controller_that_follows_the_velocity_gets_there() {
    // An exact controller, one that moves half as far as told, and one with inertia.
    for (gain, inertia, frames) in [(1.0, 0.0, 155), (0.5, 0.0, 305), (1.0, 0.7, 175)] {
        for_each_kind_of_target(|mut game, target| {
            let agent = NavAgent::new(64.0).with_motion(NavMotion::Velocity);
            let agent = game.agent(agent.with_arrival_distance(0.5), START, target);
            game.run(5);
            assert_eq!(game.position(agent), START, "the plugin leaves the transform alone");
            let (mut position, mut velocity) = (START, Vec2::ZERO);
            for _ in 0..frames {
                velocity = (**game.get::<NavVelocity>(agent) * gain).lerp(velocity, inertia);
                position += velocity * FRAME;
                assert!(inertia > 0.0 || !is_inside(WALL, position));
                game.put(agent, position);
                game.update();
                assert!(game.get::<NavVelocity>(agent).length() < 64.1);
            }
            assert!(position.distance(GOAL) < 0.6, "{position} with {gain} and {inertia}");
        });
    }
}

#[test]
fn it_turns_before_a_wall_that_appears() {
    for_each_kind_of_target(|mut game, target| {
        let agent = game.agent(NavAgent::new(64.0), vec2(50.0, 100.0), target);
        game.run(10);
        let bar = Rect::new(30.0, 80.0, 70.0, game.position(agent).y - 0.1);
        game.block(bar);
        let trail = game.walk(agent);
        assert_clear_of(bar, &trail);
        assert_eq!(trail.last(), Some(&GOAL));
    });
}

#[test]
fn it_leaves_an_obstacle_that_lands_on_it_by_the_nearest_way() {
    for_each_kind_of_target(|mut game, target| {
        let agent = game.agent(NavAgent::new(64.0), START, target);
        let idler = game.spawn((NavAgent::new(64.0), at(START)));
        let crate_ = Rect::new(-55.5, -20.0, -30.0, 20.0);
        game.block(crate_);
        game.run(5);
        assert_eq!(game.status(agent), NavStatus::Escaping);
        assert_at(game.position(agent), vec2(-55.0, 0.0));
        assert_clear_of(crate_, &game.walk(agent));
        assert_eq!(game.status(idler), NavStatus::Idle);
        assert_at(game.position(idler), vec2(-55.5, 0.0));
    });
}

#[test]
fn it_recovers_from_pushes_and_teleports() {
    for_each_kind_of_target(|mut game, target| {
        let agent = game.agent(NavAgent::new(64.0), START, target);
        let mut rng = fastrand::Rng::with_seed(4);
        for _ in 0..30 {
            let place = random_point(&mut rng, 70.0);
            game.put(agent, place);
            let trail = game.walk(agent);
            let exit = game.pathfinder().nearest_free(place).unwrap();
            let best = game.pathfinder().path_between(exit, GOAL).unwrap().euclidean_length();
            assert!(trail.len() as f32 <= place.distance(exit) + best + 4.0, "from {place}");
            assert_clear_of(WALL, &trail[(place.distance(exit) as usize).min(trail.len())..]);
        }

        game.put(agent, START);
        game.update();
        for _ in 0..200 {
            game.put(agent, game.position(agent) + random_point(&mut rng, 0.4));
            game.update();
        }
        assert_eq!((game.status(agent), game.position(agent)), (NavStatus::Arrived, GOAL));
    });
}

#[test]
fn no_agent_walks_round_a_corner_when_its_end_is_in_sight() {
    let end = vec2(120.0, 100.0);
    for (is_goal, (from, to)) in [true, false]
        .into_iter()
        .flat_map(|is_goal| [(is_goal, (Vec2::ZERO, end)), (is_goal, (end, Vec2::ZERO))])
    {
        let mut game = Game::new();
        game.block(Rect::new(40.0, 0.0, 80.0, 20.0));
        game.block(Rect::new(100.0, 190.0, 130.0, 220.0));
        let target = if is_goal { NavTarget::Goal(game.goal(to)) } else { NavTarget::Point(to) };
        let agent = game.agent(NavAgent::new(60.0), from, target);
        assert_length(Ok(length(&[vec![from], game.walk(agent)].concat())), end.length());
    }
}

#[test]
fn an_agent_walks_alike_in_either_plane_and_beside_any_others() {
    let trail = |plane: NavPlane, others: usize| {
        let mut game = Game::new();
        let place = |point| Transform::from_translation(plane.lift(point, 7.0));
        game.spawn(NavArea::default().with_plane(plane));
        game.block(WALL);
        let target = NavTarget::Goal(game.spawn((NavGoal::default(), place(GOAL))));
        // The fast step takes neighbours in the table two at a time, unless one needs more.
        for other in 0..others {
            let start = place(START - Vec2::Y * other as f32);
            game.spawn((NavAgent::new(20.0 + other as f32), target, start));
        }
        let agent = game.spawn((NavAgent::new(61.3), target, place(START + Vec2::Y)));
        game.spawn((NavAgent::new(5.0), target, place(START)));
        let trail = (0..170).map(|frame| {
            if frame == 30 {
                game.edit::<Transform>(agent).translation += plane.lift(Vec2::Y, 0.0);
            }
            game.update();
            let translation = game.get::<Transform>(agent).translation;
            assert_eq!(plane.height(translation), 7.0);
            plane.project(translation)
        });
        trail.collect::<Vec<_>>()
    };
    let first = trail(NavPlane::Xy, 0);
    assert_eq!(first.last(), Some(&GOAL));
    assert_clear_of(WALL, &first);
    assert!(first[30].y - first[29].y > 1.0, "the push is kept");
    for (plane, others) in [NavPlane::Xy, NavPlane::Xz].map(|it| [(it, 1), (it, 4)]).concat() {
        assert_eq!(trail(plane, others), first, "{plane:?} after {others} others");
    }
}
