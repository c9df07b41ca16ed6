//! What agents seek, and what they do when they cannot get there.

mod by_links;
mod own_shapes;

use bevy::prelude::*;
use bevy_l1_path::{plugin::diagnostics::MAP_BUILD, prelude::*};

use crate::game::*;

fn maps_built(game: &Game) -> usize {
    game.world()
        .resource::<bevy::diagnostic::DiagnosticsStore>()
        .get(&MAP_BUILD)
        .unwrap()
        .history_len()
}

fn column(game: &mut Game, count: usize, target: impl Fn(f32) -> NavTarget) -> Vec<Entity> {
    let heights = (0..count).map(|i| i as f32 * 40.0 / count as f32);
    heights.map(|y| game.agent(NavAgent::new(64.0), START + Vec2::Y * y, target(y))).collect()
}

fn count(game: &Game, agents: &[Entity], status: NavStatus) -> usize {
    agents.iter().filter(|&&agent| game.status(agent) == status).count()
}

#[test]
fn agents_with_one_target_share_one_map() {
    let (mut game, ..) = Game::walled();
    game.settings().searches_per_tick = 1;
    let (before, quarry) = (maps_built(&game), game.spawn(at(GOAL)));
    let mut agents = column(&mut game, 100, |_| NavTarget::Point(GOAL));
    agents.extend(column(&mut game, 100, |_| NavTarget::Entity(quarry)));
    game.update();
    assert_eq!(count(&game, &agents, NavStatus::Moving), 200);
    assert_eq!(maps_built(&game), before + 2);
    game.run(150);
    assert_eq!(game.heard::<NavArrived>().len(), 200);
}

#[test]
fn a_large_crowd_walks_just_as_one_agent_does() {
    let trail = |count| {
        let (mut game, _, goal) = Game::walled();
        let agents = column(&mut game, count, |_| NavTarget::Goal(goal));
        game.walk(agents[0])
    };
    assert_eq!(trail(300), trail(1));
}

#[test]
fn a_burst_of_separate_requests_is_spread_over_frames() {
    let (mut game, ..) = Game::walled();
    game.settings().searches_per_tick = 10;
    let before = maps_built(&game);
    let agents = column(&mut game, 95, |y| NavTarget::Point(GOAL + Vec2::Y * y));
    for frame in 0..=10 {
        game.update();
        assert_eq!(count(&game, &agents, NavStatus::Moving), (frame * 10).min(95));
    }
    game.run(150);
    assert_eq!(count(&game, &agents, NavStatus::Arrived), 95);
    assert_eq!(maps_built(&game), before);
}

#[test]
fn a_point_that_is_set_anew_every_frame_starves_nobody() {
    for crowd in [3, 50] {
        let mut game = Game::with(RebuildMode::AfterTicks(3));
        game.settings().searches_per_tick = 1;
        game.block(WALL);
        game.goal(GOAL);
        let agents = column(&mut game, crowd, |_| NavTarget::Point(GOAL));
        for frame in 0..200 {
            let cursor = NavTarget::Point(GOAL + Vec2::Y * 0.01 * frame as f32);
            agents.iter().for_each(|&agent| *game.edit(agent) = cursor);
            game.update();
            assert!(agents.iter().all(|&agent| !is_inside(WALL, game.position(agent))));
        }
        assert!(agents.iter().all(|&agent| game.position(agent).distance(GOAL) < 2.1));
    }
}

#[test]
fn a_crowd_sent_on_does_not_arrive_at_its_old_point_again() {
    let mut game = Game::with(RebuildMode::AfterTicks(3));
    game.block(WALL);
    let agents = column(&mut game, 10, |_| NavTarget::Point(GOAL));
    game.run(200);
    assert_eq!(game.heard::<NavArrived>().len(), 10);
    agents.iter().for_each(|&agent| *game.edit(agent) = NavTarget::Point(START));
    game.run(100);
    assert_eq!(game.heard::<NavArrived>(), []);
    game.run(100);
    assert_eq!(game.heard::<NavArrived>().len(), 10);
}

#[test]
fn a_chaser_keeps_up_with_a_moving_entity_and_stops_when_it_is_gone() {
    for chasers in [1, 10] {
        let (mut game, ..) = Game::walled();
        let quarry = game.spawn(at(GOAL));
        let agent = NavAgent::new(64.0).with_arrival_distance(5.0);
        let agents: Vec<_> =
            (0..chasers).map(|_| game.agent(agent, START, NavTarget::Entity(quarry))).collect();
        for frame in 0..400 {
            game.put(quarry, Vec2::from_angle(frame as f32 * 0.005) * 70.0);
            game.update();
            assert!(!is_inside(WALL, game.position(agents[0])));
        }
        assert_length(Ok(game.position(agents[0]).distance(game.position(quarry))), 5.0);
        assert_eq!(game.heard::<NavArrived>().len(), chasers, "once each, not on every step");

        game.entity(quarry).despawn();
        game.run(3);
        assert_eq!(count(&game, &agents, NavStatus::NoPath(NavError::UnknownGoal)), chasers);
        assert_eq!(game.heard::<NavPathLost>().len(), chasers);
    }
}

#[test]
fn a_click_where_nobody_can_go_leads_as_near_as_possible_unless_the_agent_is_strict() {
    let clicks = [
        (vec2(4.0, 0.0), vec2(13.0, 0.0), NavError::InsideObstacle),
        (vec2(12.0, 5.0), vec2(13.0, 5.0), NavError::InsideObstacle),
        (vec2(62.0, 70.0), vec2(75.0, 70.0), NavError::Unreachable),
        (vec2(68.0, 70.0), vec2(75.0, 70.0), NavError::InsideObstacle),
        (vec2(500.0, 0.0), vec2(97.0, 0.0), NavError::OutOfBounds),
    ];
    for (click, nearest, cause) in clicks {
        let mut game = Game::new();
        game.spawn(NavArea::new(square(100.0)).with_clearance(Clearance::Square(3.0)));
        game.block(WALL);
        game.room(vec2(60.0, 70.0), 10.0);
        for target in [NavTarget::Point(click), NavTarget::Goal(game.goal(click))] {
            let lenient = game.agent(NavAgent::new(300.0), START, target);
            let strict = game.agent(NavAgent::new(300.0).strict(), START, target);
            game.run(4);
            assert_eq!(game.status(lenient), NavStatus::MovingNear);
            assert_at(*game.walk(lenient).last().unwrap(), nearest);
            assert_eq!(game.status(lenient), NavStatus::ArrivedNear);
            assert!(matches!(game.heard::<NavArrived>()[..], [NavArrived { exact: false, .. }]));

            assert_eq!(
                (game.status(strict), game.position(strict)),
                (NavStatus::NoPath(cause), START)
            );
            let lost: Vec<_> =
                game.heard::<NavPathLost>().iter().map(|l| (l.entity, l.cause)).collect();
            assert_eq!(lost, [(strict, cause)]);
        }
    }
}

#[test]
fn a_path_that_is_lost_is_announced_once_and_taken_up_again() {
    let (mut game, wall, goal) = Game::walled();
    let targets = [NavTarget::Goal(goal), NavTarget::Point(GOAL)];
    let lenient = targets.map(|target| game.agent(NavAgent::new(200.0), START, target));
    let strict = targets.map(|target| game.agent(NavAgent::new(200.0).strict(), START, target));
    game.run(5);
    let room = game.room(GOAL, 10.0);
    for frame in 0..100 {
        game.put(wall, vec2(-0.01, 0.0) * frame as f32);
        game.update();
    }
    assert_eq!(count(&game, &lenient, NavStatus::ArrivedNear), 2);
    assert_eq!(count(&game, &strict, NavStatus::NoPath(NavError::Unreachable)), 2);
    assert_eq!(game.heard::<NavPathLost>().len(), 4);
    assert_eq!(game.heard::<NavArrived>().len(), 2);

    game.entity(room).despawn();
    game.run(100);
    assert_eq!(count(&game, &[lenient, strict].concat(), NavStatus::Arrived), 4);
}

#[test]
fn a_crowd_takes_turns_to_replan_but_nobody_walks_into_a_new_wall() {
    let (mut game, _, goal) = Game::walled();
    game.settings().refreshes_per_tick = 10;
    let agents = column(&mut game, 160, |_| NavTarget::Goal(goal));
    game.run(5);
    game.put(goal, vec2(-90.0, 0.0));
    let turned =
        |game: &Game| agents.iter().filter(|&&a| game.get::<NavVelocity>(a).x < 0.0).count();
    game.run(4);
    assert!((10..=80).contains(&turned(&game)), "{}", turned(&game));
    game.run(12);
    assert_eq!(turned(&game), 160);

    let edge = agents.iter().map(|&agent| game.position(agent).x).fold(f32::MAX, f32::min);
    let screen = Rect::new(edge - 3.0, -20.0, edge - 0.1, 70.0);
    game.block(screen);
    for _ in 0..250 {
        game.update();
        assert!(agents.iter().all(|&agent| !is_inside(screen, game.position(agent))));
    }
    assert_eq!(count(&game, &agents, NavStatus::Arrived), 160);
}

#[test]
fn agents_pass_over_a_site_that_a_wall_lands_on_while_they_can_get_to_another() {
    let mut game = Game::new();
    game.spawn(NavArea::new(square(200.0)).with_clearance(Clearance::Square(2.0)));
    let exits = game.spawn(NavGoal::group());
    let places = [vec2(20.0, 0.0), vec2(0.0, 90.0), vec2(-150.0, 0.0)];
    let sites = places.map(|place| game.spawn((NavSite::of(exits), at(place))));
    let walker = NavAgent::new(100.0);
    let early = game.agent(walker, vec2(19.0, 0.0), NavTarget::Goal(exits));
    let late =
        [walker, walker.strict()].map(|it| game.agent(it, Vec2::ZERO, NavTarget::Goal(exits)));
    game.run(5);
    game.block(Rect::from_center_size(places[0], Vec2::splat(10.0)));
    game.run(128);
    for agent in late.into_iter().chain([early]) {
        assert_eq!(game.status(agent), NavStatus::Arrived);
        assert_at(game.position(agent), places[1]);
    }
    let pathfinder = game.pathfinder();
    assert_eq!(pathfinder.for_agent(early).nearest_site(exits, Vec2::ZERO), Ok(sites[1]));
    assert_eq!(pathfinder.nearest_site(exits, Vec2::ZERO), Ok(sites[0]));

    // With the others sealed off, the buried site is the best that is left.
    places[1..].iter().for_each(|&place| _ = game.room(place, 10.0));
    let last = game.agent(walker, Vec2::ZERO, NavTarget::Goal(exits));
    assert_at(*game.walk(last).last().unwrap(), vec2(13.0, 0.0));
}

#[test]
fn a_site_that_is_a_building_or_beside_a_wall_or_off_the_map_is_not_passed_over() {
    for (place, is_building) in
        [(Vec2::ZERO, true), (vec2(-11.0, 0.0), false), (vec2(-105.0, 0.0), false)]
    {
        let mut game = Game::new();
        game.spawn(NavArea::new(square(100.0)).with_clearance(Clearance::Round(3.0)));
        let goal = game.goal(vec2(90.0, 90.0));
        let site = game.spawn((NavSite::of(goal), at(place)));
        let wall = if is_building { site } else { game.spawn(()) };
        game.entity(wall).insert(NavObstacle::from(WALL));
        let agent = game.agent(NavAgent::new(200.0), START, NavTarget::Goal(goal));
        assert!(game.walk(agent).last().unwrap().distance(place) < 14.0, "{place}");
    }
}
