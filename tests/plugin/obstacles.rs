//! Each kind of obstacle change, with rebuilds in the background.

use std::f32::consts::FRAC_PI_2;

use bevy::{ecs::entity_disabling::Disabled, prelude::*};
use bevy_l1_path::prelude::*;

use crate::game::*;

fn scene(rebuilds: RebuildMode) -> (Game, Entity, Entity) {
    let mut game = Game::with(rebuilds);
    let (wall, goal) = (game.block(WALL), game.goal(GOAL));
    assert_length(game.distance(goal, START), 200.0);
    game.heard::<NavRebuilt>();
    (game, wall, goal)
}

#[test]
fn spawning_moving_reshaping_and_removing_rebuild() {
    let (mut game, wall, goal) = scene(RebuildMode::Background);
    game.put(wall, vec2(0.0, 20.0));
    assert_length(game.distance(goal, START), 160.0);

    let plug =
        game.spawn(NavObstacle::polygon([vec2(-5.0, 0.0), vec2(5.0, 0.0), vec2(0.0, -60.0)]));
    assert_length(game.distance(goal, START), 220.0);
    game.entity(plug).despawn();
    assert_length(game.distance(goal, START), 160.0);

    *game.edit::<NavObstacle>(wall) = Rectangle::new(20.0, 60.0).into();
    assert_length(game.distance(goal, START), 120.0);
    game.entity(wall).remove::<NavObstacle>();
    assert_length(game.distance(goal, START), 100.0);
}

#[test]
fn reparenting_and_moving_an_ancestor_rebuild() {
    let (mut game, wall, goal) = scene(RebuildMode::Background);
    let grandparent = game.spawn(at(vec2(0.0, 5.0)));
    let parent = game.spawn((at(vec2(0.0, 5.0)), ChildOf(grandparent)));
    game.run(3);
    game.entity(wall).insert(ChildOf(parent));
    assert_length(game.distance(goal, START), 180.0);
    game.put(grandparent, vec2(0.0, 25.0));
    assert_length(game.distance(goal, START), 140.0);
    game.entity(parent).remove::<ChildOf>();
    assert_length(game.distance(goal, START), 190.0);
    game.entity(wall).remove::<ChildOf>();
    assert_length(game.distance(goal, START), 200.0);
    game.entity(wall).insert(ChildOf(grandparent));
    game.entity(grandparent).despawn();
    assert_length(game.distance(goal, START), 100.0);
}

#[test]
fn disabling_and_enabling_rebuild() {
    let (mut game, wall, goal) = scene(RebuildMode::Background);
    game.entity(wall).insert(Disabled);
    assert_length(game.distance(goal, START), 100.0);
    game.put(wall, vec2(0.0, 20.0));
    game.run(5);
    game.entity(wall).remove::<Disabled>();
    assert_length(game.distance(goal, START), 160.0);
}

#[test]
fn a_games_own_disabling_component_counts_too() {
    #[derive(Component)]
    struct Hidden;

    let mut app = App::new();
    app.add_plugins((MinimalPlugins, TransformPlugin, L1PathPlugin::default()));
    app.register_disabling_component::<Hidden>();
    let mut game = Game::around(app);
    let (wall, goal) = (game.spawn((NavObstacle::from(WALL), Hidden)), game.goal(GOAL));
    assert_length(game.distance(goal, START), 100.0);
    game.entity(wall).remove::<Hidden>();
    assert_length(game.distance(goal, START), 200.0);
    game.entity(wall).insert(Hidden);
    assert_length(game.distance(goal, START), 100.0);
}

#[test]
fn an_obstacle_is_in_its_place_on_the_frame_it_is_spawned() {
    let mut game = Game::new();
    let goal = game.goal(GOAL);
    let parent = game.spawn(at(vec2(0.0, 20.0)));
    let turned = Transform::from_rotation(Quat::from_rotation_z(FRAC_PI_2));
    game.spawn((NavObstacle::from(Rectangle::new(100.0, 20.0)), turned, ChildOf(parent)));
    game.update();
    assert_length(game.pathfinder().distance(goal, START), 160.0);
    game.run(5);
    assert_eq!(game.heard::<NavRebuilt>().len(), 1);
}

#[test]
fn with_no_change_there_is_no_work() {
    let (mut game, wall, _) = scene(RebuildMode::BLOCKING);
    game.run(20);
    let written = game.world().resource_ref::<Pathfinder>().last_changed();
    for _ in 0..20 {
        game.edit::<Transform>(wall).set_changed();
        game.edit::<NavObstacle>(wall).set_changed();
        game.update();
    }
    assert_eq!(game.world().resource_ref::<Pathfinder>().last_changed(), written);
    // Nor does a move along the axis that the plane ignores matter.
    game.edit::<Transform>(wall).translation.z = 7.0;
    game.run(3);
    assert_eq!(game.heard::<NavRebuilt>(), []);
}

#[test]
fn old_maps_answer_until_the_domain_and_all_maps_swap_together() {
    let (mut game, wall, goal) = scene(RebuildMode::Background);
    let other = game.goal(GOAL + Vec2::X);
    game.settle();
    for (height, expected) in [(20.0, 160.0), (0.0, 200.0)].into_iter().cycle().take(20) {
        game.put(wall, vec2(0.0, height));
        game.wait_for(|game| {
            let pathfinder = game.pathfinder();
            let domain = pathfinder.default_area().unwrap().domain().unwrap();
            assert!(pathfinder.goals().all(|goal| goal.map().unwrap().domain().ptr_eq(domain)));
            let now = pathfinder.distance(goal, START).unwrap();
            assert_length(pathfinder.distance(other, START), now + 1.0);
            assert_length(
                Ok(now),
                if pathfinder.is_settled() { expected } else { 360.0 - expected },
            );
            pathfinder.is_settled()
        });
    }
}

#[test]
fn an_obstacle_that_never_stops_neither_starves_rebuilds_nor_piles_them_up() {
    let (mut game, wall, goal) = scene(RebuildMode::AfterTicks(4));
    for frame in 1..=40 {
        game.put(wall, vec2(0.0, frame as f32));
        game.update();
    }
    // Each build takes the five ticks from its start to its landing.
    assert_eq!(game.heard::<NavRebuilt>().len(), 8);
    assert_length(game.distance(goal, START), 120.0);
    assert_eq!(game.heard::<NavRebuilt>().len(), 1);
}

/// Only the inspector's features give Bevy threads to stall.
#[cfg(feature = "inspector")]
#[test]
fn frames_go_on_while_a_build_is_stuck() {
    use std::sync::{Arc, RwLock};

    use bevy::tasks::AsyncComputeTaskPool;

    let (mut game, wall, goal) = scene(RebuildMode::Background);
    let gate = Arc::new(RwLock::new(()));
    let closed = gate.write().unwrap();
    let (sender, stalled) = std::sync::mpsc::channel();
    for _ in 0..AsyncComputeTaskPool::get().thread_num() {
        let (gate, sender) = (gate.clone(), sender.clone());
        let stall = async move { drop((sender.send(()), gate.read())) };
        AsyncComputeTaskPool::get().spawn(stall).detach();
        stalled.recv().unwrap();
    }
    let agent = game.agent(NavAgent::new(64.0), START, NavTarget::Goal(goal));
    for frame in 1..=20 {
        game.put(wall, vec2(0.0, frame as f32));
        game.update();
        assert_length(game.pathfinder().distance(goal, START), 200.0);
    }
    assert!(game.pathfinder().default_area().unwrap().is_building());
    assert_length(Ok(game.position(agent).distance(START)), 20.0);
    drop(closed);
    assert_length(game.distance(goal, START), 160.0);
    assert_eq!(game.heard::<NavRebuilt>().len(), 2, "the stuck build, and one for all since");
}

#[test]
fn a_rebuild_reuses_the_unions_of_unchanged_obstacles() {
    let mut game = Game::new();
    game.spawn(NavArea::new(square(1000.0)));
    let mut last = Entity::PLACEHOLDER;
    for pair in 0..30 {
        for shift in [0.0, 3.0] {
            let position = vec2(pair as f32 * 30.0 + shift, shift);
            last = game.spawn((NavObstacle::from(Circle::new(5.0)), at(position)));
        }
    }
    let united = |game: &mut Game| {
        game.settle();
        game.pathfinder().default_area().unwrap().domain().unwrap().stats().united_obstacles
    };
    assert_eq!(united(&mut game), 60);
    game.edit::<Transform>(last).translation.y += 1.0;
    assert_eq!(united(&mut game), 2);
}

#[test]
fn bevys_primitives_block_what_they_cover() {
    let corners = [vec2(-9.0, -30.0), vec2(9.0, -30.0), vec2(0.0, 30.0)];
    let line = [vec2(0.0, -30.0), vec2(0.0, 30.0)];
    // Each reaches 30 up, and at least as far down.
    let shapes: [NavObstacle; 11] = [
        Rectangle::new(5.0, 60.0).into(),
        Circle::new(30.0).into(),
        Ellipse::new(5.0, 30.0).into(),
        Annulus::new(20.0, 30.0).into(),
        Capsule2d::new(10.0, 40.0).into(),
        Rhombus::new(10.0, 60.0).into(),
        RegularPolygon::new(30.0, 6).into(),
        Triangle2d::new(corners[0], corners[1], corners[2]).into(),
        Polygon::new(corners).into(),
        Segment2d::new(line[0], line[1]).into(),
        Polyline2d::new(line).into(),
    ];
    let (mut game, wall, goal) = scene(RebuildMode::BLOCKING);
    for shape in shapes {
        game.entity(wall).insert(shape);
        assert_length(game.distance(goal, START), 160.0);
    }

    let half_disc = Arc2d::new(30.0, FRAC_PI_2);
    let arcs: [NavObstacle; 3] = [
        half_disc.into(),
        CircularSector { arc: half_disc }.into(),
        CircularSegment { arc: half_disc }.into(),
    ];
    for arc in arcs {
        game.entity(wall).insert(arc);
        game.put(goal, vec2(50.0, 25.0));
        assert_length(game.distance(goal, vec2(-50.0, 25.0)), 110.0);
    }

    game.entity(wall).insert(NavObstacle::from(Annulus::new(20.0, 30.0)));
    assert_eq!(game.distance(goal, Vec2::ZERO), Err(NavError::Unreachable));
    for degrees in 0..360 {
        let on_circle = Vec2::from_angle((degrees as f32).to_radians()) * 30.0;
        assert_eq!(game.distance(goal, on_circle * 0.999), Err(NavError::InsideObstacle));
        assert!(game.distance(goal, on_circle * 1.009).is_ok());
    }
}

#[test]
fn a_parent_that_the_game_has_disabled_its_own_way_still_places_its_children() {
    #[derive(Component)]
    struct Asleep;

    let mut app = App::new();
    app.world_mut().register_disabling_component::<Asleep>();
    let plugin = L1PathPlugin::default().with_rebuilds(RebuildMode::BLOCKING);
    app.add_plugins((MinimalPlugins, TransformPlugin, plugin));
    let mut game = Game::around(app);
    let (goal, top) = (game.goal(GOAL), game.spawn(at(vec2(0.0, 5.0))));
    let parent = game.spawn((at(vec2(0.0, 15.0)), ChildOf(top)));
    game.spawn((NavObstacle::from(WALL), ChildOf(parent)));
    assert_length(game.distance(goal, START), 160.0);
    game.entity(parent).insert(Asleep);
    assert_length(game.distance(goal, START), 160.0);
    for (moved, y, expected) in [(parent, 25.0, 140.0), (top, 15.0, 120.0)] {
        game.put(moved, vec2(0.0, y));
        assert_length(game.distance(goal, START), expected);
    }
    game.entity(parent).remove::<Asleep>();
    game.put(top, Vec2::ZERO);
    assert_length(game.distance(goal, START), 150.0);
}

#[test]
fn nothing_above_an_ancestor_without_a_transform_places_an_obstacle() {
    let (mut game, wall, goal) = Game::walled();
    let top = game.spawn(at(vec2(0.0, 20.0)));
    let folder = game.spawn(ChildOf(top));
    game.entity(wall).insert(ChildOf(folder));
    assert_length(game.distance(goal, START), 200.0);
    game.entity(folder).insert(Transform::default());
    assert_length(game.distance(goal, START), 160.0);
    game.entity(folder).remove::<Transform>();
    assert_length(game.distance(goal, START), 200.0);
}

/// The scales at which colliders are tried: even and uneven, and mirrored along either axis or both.
#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
pub const COLLIDER_SCALES: [Vec2; 7] = [
    Vec2::ONE,
    vec2(2.0, 0.7),
    vec2(-1.0, 1.0),
    vec2(1.0, -1.0),
    vec2(-1.0, -1.0),
    vec2(-0.8, 1.6),
    vec2(1.5, -0.6),
];

/// Compares what the area blocks round a point with what a physics engine's point query says is covered.
#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
#[track_caller]
pub fn assert_blocks_round(game: &Game, center: Vec2, case: &str, covers: impl Fn(Vec2) -> bool) {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut covered = 0;
    for point in (0..1500).map(|_| center + random_point(&mut rng, 70.0)) {
        let depth = game.pathfinder().nearest_free(point).unwrap().distance(point);
        if covers(point) {
            covered += 1;
            assert!(depth > 0.0, "{case} leaves {point} free");
        } else {
            assert!(depth < 0.6, "{case} covers {point}");
        }
    }
    assert!(covered > 5, "{case}");
}

/// Disables and enables the bodies of a physics engine, with `wall` for a collider that covers [`WALL`].
#[cfg(any(feature = "avian2d", feature = "rapier2d"))]
pub fn assert_disabled_bodies_do_not_block<Off: Component + Default>(
    mut game: Game,
    body: impl Component + Copy,
    wall: impl Component + Clone,
) {
    let goal = game.goal(GOAL);
    let wall = || (wall.clone(), NavCollider);
    let assert_way = |game: &mut Game, length| {
        game.run(4);
        assert_length(game.distance(goal, START), length);
    };
    let lone = game.spawn((body, Off::default(), wall()));
    assert_way(&mut game, 100.0);
    game.entity(lone).remove::<Off>();
    assert_way(&mut game, 200.0);
    game.entity(lone).insert(Off::default());
    assert_way(&mut game, 100.0);

    let parent = game.spawn((body, Transform::default()));
    let between = game.spawn((Transform::default(), ChildOf(parent)));
    game.spawn((wall(), ChildOf(between)));
    assert_way(&mut game, 200.0);
    game.entity(parent).insert(Off::default());
    assert_way(&mut game, 100.0);
    game.entity(parent).remove::<Off>();
    assert_way(&mut game, 200.0);

    // A child that is a body of its own is not disabled with its parent.
    game.entity(parent).insert(Off::default());
    game.spawn((body, wall(), ChildOf(parent)));
    assert_way(&mut game, 200.0);
}
