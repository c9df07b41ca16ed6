//! Colliders as obstacles.

use avian2d::{physics_transform::PhysicsTransformConfig, prelude::*};
use bevy::{ecs::entity_disabling::Disabled, prelude::*};
use bevy_l1_path::prelude::*;

use crate::{
    game::*,
    obstacles::{COLLIDER_SCALES, assert_blocks_round, assert_disabled_bodies_do_not_block},
};

#[test]
fn a_marked_collider_is_an_obstacle_for_as_long_as_it_collides() {
    let mut game = Game::new();
    let (goal, wall) = (game.goal(GOAL), game.spawn(Collider::rectangle(20.0, 100.0)));
    assert_length(game.distance(goal, START), 100.0);
    game.entity(wall).insert(NavCollider);
    assert_length(game.distance(goal, START), 200.0);
    game.edit::<Transform>(wall).scale.y = 0.5;
    game.edit::<Collider>(wall).set_scale(vec2(1.0, 0.5), 8);
    assert_length(game.distance(goal, START), 150.0);
    game.entity(wall).insert(ColliderDisabled);
    assert_length(game.distance(goal, START), 100.0);
    game.entity(wall).remove::<ColliderDisabled>();
    assert_length(game.distance(goal, START), 150.0);
    game.entity(wall).remove::<NavCollider>();
    assert_length(game.distance(goal, START), 100.0);
}

fn solids() -> Vec<Collider> {
    let corners = vec![vec2(-20.0, -10.0), vec2(25.0, -15.0), vec2(5.0, 0.0), vec2(0.0, 25.0)];
    vec![
        Collider::circle(20.0),
        Collider::ellipse(25.0, 10.0),
        Collider::round_rectangle(30.0, 10.0, 5.0),
        Collider::capsule_endpoints(6.0, vec2(-10.0, -5.0), vec2(15.0, 15.0)),
        Collider::triangle(corners[0], corners[3], corners[1]),
        Collider::regular_polygon(20.0, 5),
        Collider::convex_hull(corners.clone()).unwrap(),
        Collider::trimesh(corners, vec![[0, 1, 2], [0, 2, 3]]),
        Collider::voxels(Vec2::splat(10.0), &[ivec2(0, 0), ivec2(-1, 1), ivec2(1, -2)]),
        Collider::half_space(vec2(0.6, 0.8)),
        Collider::compound(vec![
            (vec2(10.0, 5.0), Rotation::degrees(30.0), Collider::rectangle(30.0, 6.0)),
            (vec2(-15.0, -9.0), Rotation::IDENTITY, Collider::circle(8.0)),
        ]),
    ]
}

#[test]
fn every_shape_blocks_where_avian_says_it_is() {
    let mut rng = fastrand::Rng::with_seed(9);
    for (index, collider) in solids().into_iter().enumerate() {
        let mut game = Game::new();
        game.spawn(NavArea::new(square(50.0)));
        game.spawn((collider.clone(), NavCollider));
        game.settle();
        let mut covered = 0;
        for point in (0..300).map(|_| random_point(&mut rng, 30.0)) {
            let depth = game.pathfinder().nearest_free(point).unwrap().distance(point);
            if collider.contains_point(Vec2::ZERO, Rotation::IDENTITY, point) {
                covered += 1;
                assert!(depth > 0.0, "shape {index} leaves {point} free");
            } else {
                assert!(depth < 0.3, "shape {index} covers {point}");
            }
        }
        assert!(covered > 10, "shape {index}");
    }
}

fn game_with_physics() -> Game {
    let mut app = App::new();
    let plugin = L1PathPlugin::default().with_rebuilds(RebuildMode::BLOCKING);
    app.add_plugins((MinimalPlugins, TransformPlugin, PhysicsPlugins::default(), plugin));
    let mut game = Game::around(app);
    game.spawn(NavArea::new(square(200.0)));
    game
}

/// Lets physics catch up, and compares what it collides with and what the area blocks.
#[track_caller]
fn assert_blocks_as_physics_does(game: &mut Game, entity: Entity, case: &str) {
    game.run(4);
    let (&position, &rotation) = (game.get::<Position>(entity), game.get::<Rotation>(entity));
    let collider = game.get::<Collider>(entity);
    assert_blocks_round(game, position.0, case, |it| {
        collider.contains_point(position, rotation, it)
    });
}

/// Tries a collider at each scale, on a turned body and on a turned child of one.
fn at_each_scale(game: &mut Game, collider: &Collider, check: impl Fn(&mut Game, Entity, String)) {
    let turned = at(vec2(12.0, -7.0)).with_rotation(Quat::from_rotation_z(0.6));
    for scale in COLLIDER_SCALES {
        for is_child in [false, true] {
            let body = game.spawn((RigidBody::Static, turned.with_scale(scale.extend(1.0))));
            let entity = if is_child { game.spawn((turned, ChildOf(body))) } else { body };
            game.entity(entity).insert((collider.clone(), NavCollider));
            check(game, entity, format!("at {scale}, child: {is_child}"));
            game.entity(body).despawn();
        }
    }
}

#[test]
fn every_solid_mirrored_or_stretched_blocks_what_physics_collides_with() {
    let mut game = game_with_physics();
    for (index, collider) in solids().iter().enumerate() {
        at_each_scale(&mut game, collider, |game, entity, case| {
            assert_blocks_as_physics_does(game, entity, &format!("shape {index} {case}"));
        });
    }
}

#[test]
fn every_line_mirrored_or_stretched_lies_where_physics_has_it() {
    let points = vec![vec2(-20.0, -10.0), vec2(25.0, -15.0), vec2(5.0, 20.0)];
    let lines = [
        Collider::segment(points[0], points[2]),
        Collider::polyline(points, None),
        Collider::heightfield(vec![0.0, 12.0, -4.0, 7.0], vec2(50.0, 1.0)),
    ];
    let mut game = game_with_physics();
    // A line covers no points, but its clearance does.
    let area = game.all::<NavArea>()[0];
    *game.edit(area) = NavArea::new(square(200.0)).with_clearance(Clearance::Round(4.0));
    for (index, collider) in lines.iter().enumerate() {
        at_each_scale(&mut game, collider, |game, entity, case| {
            game.run(4);
            let (&position, &rotation) =
                (game.get::<Position>(entity), game.get::<Rotation>(entity));
            let line = game.get::<Collider>(entity);
            let is_near = |it| line.distance_to_point(position, rotation, it, true) < 4.0;
            assert_blocks_round(game, position.0, &format!("line {index} {case}"), is_near);
        });
    }
}

#[test]
fn the_colliders_of_a_disabled_body_do_not_block() {
    for game in [Game::new(), game_with_physics()] {
        let wall = Collider::rectangle(20.0, 100.0);
        assert_disabled_bodies_do_not_block::<RigidBodyDisabled>(game, RigidBody::Static, wall);
    }
}

#[test]
fn a_scaled_collider_blocks_what_physics_collides_with() {
    let part = (vec2(10.0, 5.0), Rotation::degrees(50.0), Collider::rectangle(30.0, 10.0));
    let colliders = [
        Collider::triangle(vec2(-20.0, -10.0), vec2(25.0, -15.0), vec2(15.0, 25.0)),
        Collider::round_rectangle(20.0, 10.0, 8.0),
        Collider::capsule(8.0, 20.0),
        Collider::compound(vec![part]),
    ];
    let scales = [vec2(-1.0, 1.0), vec2(1.0, -1.5), vec2(2.0, 0.7), vec2(2.0, 2.0)];
    for (index, collider) in colliders.into_iter().enumerate() {
        for (scale, is_child) in scales.into_iter().flat_map(|s| [(s, false), (s, true)]) {
            let mut game = game_with_physics();
            let turned = at(vec2(12.0, -7.0)).with_rotation(Quat::from_rotation_z(0.6));
            let body = game.spawn((RigidBody::Static, turned.with_scale(scale.extend(1.0))));
            let entity = if is_child { game.spawn((turned, ChildOf(body))) } else { body };
            game.entity(entity).insert((collider.clone(), NavCollider));
            let case = format!("shape {index} at {scale}, child: {is_child}");
            assert_blocks_as_physics_does(&mut game, entity, &case);
            game.put(body, vec2(-30.0, 20.0));
            assert_blocks_as_physics_does(&mut game, entity, &case);
        }
    }
}

#[test]
fn a_collider_that_is_scaled_by_hand_or_replaced_while_disabled_is_followed() {
    let mut game = game_with_physics();
    game.world_mut().resource_mut::<PhysicsTransformConfig>().transform_to_collider_scale = false;
    let wall = game.spawn((RigidBody::Static, Collider::rectangle(20.0, 20.0), NavCollider));
    assert_blocks_as_physics_does(&mut game, wall, "as spawned");
    game.edit::<Collider>(wall).set_scale(vec2(3.0, 1.5), 8);
    assert_blocks_as_physics_does(&mut game, wall, "scaled");
    assert!(game.pathfinder().connected(vec2(25.0, 0.0), GOAL).is_err());
    game.entity(wall).insert(Disabled);
    game.run(2);
    *game.edit::<Collider>(wall) = Collider::circle(40.0);
    game.run(4);
    game.entity(wall).remove::<Disabled>();
    assert_blocks_as_physics_does(&mut game, wall, "replaced");
}

#[test]
fn lines_block_as_thin_walls() {
    let line = [vec2(0.0, -30.0), vec2(0.0, 30.0)];
    for collider in [Collider::segment(line[0], line[1]), Collider::polyline(line.to_vec(), None)] {
        let mut game = Game::new();
        game.spawn((collider, NavCollider));
        let goal = game.goal(GOAL);
        assert_length(game.distance(goal, START), 160.0);
    }
}
