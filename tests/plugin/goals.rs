//! Goals, their sites and their maps.

use bevy::{ecs::entity_disabling::Disabled, prelude::*};
use bevy_l1_path::prelude::*;

use crate::game::*;

fn map(game: &Game, goal: Entity) -> ShortestPathMap {
    game.pathfinder().goal(goal).unwrap().map().unwrap().clone()
}

#[test]
fn moving_a_goal_rebuilds_only_its_map() {
    let mut game = Game::with(RebuildMode::Background);
    game.block(WALL);
    let moved = game.goal(GOAL);
    let still = game.spawn((NavGoal::default().without_expansion(), at(START)));
    game.settle();
    game.heard::<NavRebuilt>();
    let before = map(&game, still);

    game.put(moved, vec2(50.0, 10.0));
    assert_length(game.distance(moved, START), 190.0);
    assert!(map(&game, still).ptr_eq(&before));
    assert!(map(&game, moved).domain().ptr_eq(before.domain()));
    let rebuilt: Vec<_> = game.heard::<NavRebuilt>().iter().map(|event| event.goal).collect();
    assert_eq!(rebuilt, [Some(moved)]);
}

#[test]
fn errors_tell_their_causes_apart() {
    let mut game = Game::new();
    let area = game.spawn(NavArea::new(square(100.0)));
    let (wall, goal) = (game.block(WALL), game.goal(GOAL));
    game.room(vec2(-70.0, 70.0), 10.0);
    assert_eq!(game.pathfinder().distance(goal, START), Err(NavError::NotBuilt));
    assert_eq!(game.pathfinder().area(area).err(), Some(NavError::NotBuilt));
    assert_eq!(game.pathfinder().area(wall).err(), Some(NavError::UnknownArea));

    assert_eq!(game.distance(wall, START), Err(NavError::UnknownGoal));
    assert_eq!(game.distance(goal, Vec2::ZERO), Err(NavError::InsideObstacle));
    assert_eq!(game.distance(goal, vec2(101.0, 0.0)), Err(NavError::OutOfBounds));
    assert_eq!(game.distance(goal, vec2(-70.0, 70.0)), Err(NavError::Unreachable));
    game.entity(goal).insert(InNavArea(wall));
    assert_eq!(game.distance(goal, START), Err(NavError::UnknownArea));
    game.entity(goal).remove::<InNavArea>().insert(Disabled);
    assert_eq!(game.distance(goal, START), Err(NavError::UnknownGoal));
    game.entity(goal).remove::<Disabled>();
    assert_length(game.distance(goal, START), 200.0);
    game.entity(goal).despawn();
    assert_eq!(game.pathfinder().distance(goal, START), Err(NavError::UnknownGoal));
}

#[test]
fn a_map_is_expanded_once_its_goal_holds_still_unless_it_opts_out() {
    let mut game = Game::with(RebuildMode::Background);
    game.block(WALL);
    let goal = game.goal(GOAL);
    let plain = game.spawn((NavGoal::default().without_expansion(), at(GOAL)));
    game.settle();
    for frame in 0..40 {
        game.put(goal, GOAL + Vec2::Y * (frame % 2 + 1) as f32);
        game.settle();
        assert!(!map(&game, goal).is_expanded());
    }
    game.put(goal, GOAL);
    game.wait_for(|game| map(game, goal).is_expanded());
    assert!(game.pathfinder().goal(goal).unwrap().expansion_time().is_some());
    assert_length(game.distance(goal, START), 200.0);
    game.run(50);
    assert!(!map(&game, plain).is_expanded());
}

/// Expansions land in the background after `is_settled`, so they must not choose among equal paths anew.
#[test]
fn the_path_of_a_settled_world_stays_the_same_as_time_passes() {
    for seed in 0..24 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let has_costs = seed % 2 == 0;
        let mut game = Game::new();
        let mut tiles = NavTiles::new(12, 12).unwrap();
        let mut any_tile = || uvec2(rng.u32(..12), rng.u32(..12));
        for _ in 0..15 {
            tiles.set_blocked(any_tile(), true);
            if has_costs {
                tiles.set_ground(any_tile(), 2.0);
            }
        }
        game.spawn(NavArea::new(tiles.rect()));
        game.spawn(tiles);
        let mut any_point = || any_tile().as_vec2() + 0.5;
        (0..seed % 3).for_each(|_| _ = game.spawn(NavLink::new(any_point(), any_point(), 2.0)));
        let goal = game.goal(any_point());
        let answers = |game: &Game| {
            let points = (0..144).map(|index| uvec2(index % 12, index / 12).as_vec2() + 0.5);
            let waypoint = |point| has_costs.then(|| game.pathfinder().next_waypoint(goal, point));
            Vec::from_iter(points.map(|it| (game.pathfinder().path(goal, it), waypoint(it))))
        };
        game.settle();
        let first = answers(&game);
        game.run(20);
        assert_eq!(map(&game, goal).is_expanded(), !has_costs);
        assert!(answers(&game) == first, "seed {seed}");
    }
}

#[test]
fn several_entities_form_one_goal_and_a_query_names_the_winner() {
    let mut game = Game::new();
    game.block(WALL);
    let exits = game.spawn(NavGoal::group());
    assert_eq!(game.distance(exits, START), Err(NavError::Unreachable));
    let behind_wall = game.spawn((NavSite::of(exits), at(vec2(20.0, 0.0))));
    let in_the_open = game.spawn((NavSite::of(exits), at(vec2(-150.0, 0.0))));
    assert_length(game.distance(exits, START), 100.0);
    assert_eq!(game.pathfinder().nearest_site(exits, START), Ok(in_the_open));
    assert_eq!(game.pathfinder().nearest_site(exits, GOAL), Ok(behind_wall));

    game.edit::<NavSite>(in_the_open).cost = 50.0;
    assert_length(game.distance(exits, START), 150.0);
    game.edit::<NavSite>(in_the_open).cost = 90.0;
    assert_length(game.distance(exits, START), 170.0);
    assert_eq!(game.pathfinder().nearest_site(exits, START), Ok(behind_wall));

    game.entity(behind_wall).despawn();
    assert_length(game.distance(exits, START), 190.0);
    let agent = game.agent(NavAgent::new(500.0), START, NavTarget::Goal(exits));
    assert_at(*game.walk(agent).last().unwrap(), vec2(-150.0, 0.0));

    game.entity(exits).insert((NavGoal::default().with_cost(3.0), at(START + Vec2::Y)));
    assert_length(game.distance(exits, START), 4.0);
    assert_eq!(game.pathfinder().nearest_site(exits, START), Ok(exits));
}

#[test]
fn a_goal_in_a_wall_counts_from_the_nearest_free_point_unless_it_is_strict() {
    let (mut game, _, goal) = Game::walled();
    game.put(goal, vec2(-7.0, 0.0));
    assert_length(game.distance(goal, START), 40.0);
    game.edit::<NavGoal>(goal).strict = true;
    assert_eq!(game.distance(goal, START), Err(NavError::InsideObstacle));
    game.spawn((NavSite::of(goal), at(GOAL)));
    assert_length(game.distance(goal, START), 200.0);
}
