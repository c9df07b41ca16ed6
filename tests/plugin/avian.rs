//! Avian's colliders as obstacles.

use avian2d::{physics_transform::PhysicsTransformConfig, prelude::*};
use bevy::{ecs::entity_disabling::Disabled, prelude::*};
use bevy_l1_path::prelude::*;

use crate::{
    colliders::{HEIGHTS, LINE, LINE_CLEARANCE, Mount, Rig, game_with},
    game::*,
    obstacles::{assert_blocks_round, assert_disabled_bodies_do_not_block},
};

#[test]
fn a_marked_collider_is_an_obstacle_for_as_long_as_it_collides() {
    let mut game = Game::new();
    let goal = game.goal(GOAL);
    let wall = game.spawn(Collider::rectangle(20.0, 100.0));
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

const RIG: Rig<RigidBody> =
    Rig { body: RigidBody::Static, angle: 0.6, mounts: &[Mount::OnABody, Mount::BelowAScaledBody] };

fn game_with_physics() -> Game {
    game_with(PhysicsPlugins::default(), 200.0)
}

/// Compares what physics collides with and what the area blocks.
#[track_caller]
fn assert_blocks_as_physics_does(game: &mut Game, entity: Entity, case: &str) {
    let position = *game.get::<Position>(entity);
    let rotation = *game.get::<Rotation>(entity);
    let collider = game.get::<Collider>(entity);
    assert_blocks_round(game, position.0, case, |it| {
        collider.contains_point(position, rotation, it)
    });
}

/// The same, after physics has caught up with a change.
#[track_caller]
fn assert_follows_physics(game: &mut Game, entity: Entity, case: &str) {
    game.run(4);
    assert_blocks_as_physics_does(game, entity, case);
}

#[test]
fn every_solid_mirrored_or_stretched_blocks_what_physics_collides_with() {
    RIG.try_each(&mut game_with_physics(), &solids(), assert_blocks_as_physics_does);
}

#[test]
fn every_line_mirrored_or_stretched_lies_where_physics_has_it() {
    let lines = [
        Collider::segment(LINE[0], LINE[2]),
        Collider::polyline(LINE.to_vec(), None),
        Collider::heightfield(HEIGHTS.to_vec(), vec2(50.0, 1.0)),
    ];
    RIG.try_each_line(&mut game_with_physics(), &lines, |game, entity, case| {
        let position = *game.get::<Position>(entity);
        let rotation = *game.get::<Rotation>(entity);
        let line = game.get::<Collider>(entity);
        let is_near = |it| line.distance_to_point(position, rotation, it, true) < LINE_CLEARANCE;
        assert_blocks_round(game, position.0, case, is_near);
    });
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
        for (scale, &mount) in
            scales.into_iter().flat_map(|scale| RIG.mounts.iter().map(move |it| (scale, it)))
        {
            let mut game = game_with_physics();
            let (body, entity) = RIG.spawn(&mut game, collider.clone(), scale, mount);
            let case = format!("shape {index} at {scale}, {mount:?}");
            assert_follows_physics(&mut game, entity, &case);
            game.put(body, vec2(-30.0, 20.0));
            assert_follows_physics(&mut game, entity, &case);
        }
    }
}

#[test]
fn a_collider_that_is_scaled_by_hand_or_replaced_while_disabled_is_followed() {
    let mut game = game_with_physics();
    game.world_mut().resource_mut::<PhysicsTransformConfig>().transform_to_collider_scale = false;
    let wall = game.spawn((RigidBody::Static, Collider::rectangle(20.0, 20.0), NavCollider));
    assert_follows_physics(&mut game, wall, "as spawned");
    game.edit::<Collider>(wall).set_scale(vec2(3.0, 1.5), 8);
    assert_follows_physics(&mut game, wall, "scaled");
    assert!(game.pathfinder().connected(vec2(25.0, 0.0), GOAL).is_err());
    game.entity(wall).insert(Disabled);
    game.run(2);
    *game.edit::<Collider>(wall) = Collider::circle(40.0);
    game.run(4);
    game.entity(wall).remove::<Disabled>();
    assert_follows_physics(&mut game, wall, "replaced");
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
