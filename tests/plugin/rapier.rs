//! Rapier's colliders as obstacles.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;
use bevy_rapier2d::{
    parry::shape::{Cuboid, SharedShape},
    prelude::*,
    rapier::geometry::Collider as Simulated,
};

use crate::{
    colliders::{HEIGHTS, LINE, LINE_CLEARANCE, Mount, Rig, game_with},
    game::*,
    obstacles::{assert_blocks_round, assert_disabled_bodies_do_not_block},
};

#[test]
fn without_physics_a_marked_collider_blocks_where_its_transform_puts_it() {
    let mut game = Game::new();
    let goal = game.goal(GOAL);
    let wall = game.spawn(Collider::cuboid(10.0, 50.0));
    assert_length(game.distance(goal, START), 100.0);
    game.entity(wall).insert(NavCollider);
    assert_length(game.distance(goal, START), 200.0);
    game.edit::<Transform>(wall).scale.y = 0.5;
    assert_length(game.distance(goal, START), 150.0);
    game.entity(wall).insert(ColliderDisabled);
    assert_length(game.distance(goal, START), 100.0);
    game.entity(wall).remove::<ColliderDisabled>();
    assert_length(game.distance(goal, START), 150.0);
    game.entity(wall).remove::<Collider>();
    assert_length(game.distance(goal, START), 100.0);
}

const RIG: Rig<RigidBody> = Rig {
    body: RigidBody::Fixed,
    angle: 0.7,
    mounts: &[Mount::Alone, Mount::OnABody, Mount::BelowAScaledBody, Mount::ScaledBelowABody],
};

fn game_with_physics() -> Game {
    game_with(RapierPhysicsPlugin::<NoUserData>::default(), 300.0)
}

fn simulated(game: &mut Game, entity: Entity) -> Simulated {
    let context = game.all::<RapierContextColliders>()[0];
    let handle = game.get::<RapierColliderHandle>(entity).0;
    game.get::<RapierContextColliders>(context).colliders[handle].clone()
}

/// Rapier mirrors a cuboid by giving it a negative size. Its point query then finds nothing in it, although the
/// cuboid is still where it was. The same goes for a height field.
fn with_positive_sizes(shape: &SharedShape) -> SharedShape {
    if let Some(field) = shape.as_heightfield() {
        return SharedShape::polyline(field.segments().flat_map(|it| [it.a, it.b]).collect(), None);
    }
    if let Some(compound) = shape.as_compound() {
        let parts = compound.shapes().iter().map(|(pose, part)| (*pose, with_positive_sizes(part)));
        return SharedShape::compound(parts.collect());
    }
    let cuboid = shape.as_cuboid().map(|it| SharedShape::new(Cuboid::new(it.half_extents.abs())));
    cuboid.unwrap_or_else(|| shape.clone())
}

/// Compares what the physics world holds with what the area blocks.
#[track_caller]
fn assert_blocks_as_physics_does(game: &mut Game, entity: Entity, case: &str) {
    let collider = simulated(game, entity);
    let shape = with_positive_sizes(collider.shared_shape());
    let covers = |point| shape.contains_point(collider.position(), point);
    assert_blocks_round(game, collider.translation(), case, covers);
}

#[test]
fn every_solid_mirrored_or_stretched_blocks_what_physics_collides_with() {
    let corners = [vec2(-20.0, -10.0), vec2(25.0, -15.0), vec2(22.0, 9.0), vec2(0.0, 25.0)];
    let [a, b, _, c] = corners;
    let solids = [
        Collider::ball(20.0),
        Collider::cuboid(25.0, 8.0),
        Collider::round_cuboid(15.0, 5.0, 5.0),
        Collider::round_cuboid(15.0, 0.0, 8.0),
        Collider::capsule(vec2(-10.0, -5.0), vec2(15.0, 15.0), 6.0),
        Collider::triangle(a, b, c),
        Collider::round_triangle(a, c, b, 5.0),
        Collider::convex_hull(&corners).unwrap(),
        Collider::round_convex_hull(&corners, 4.0).unwrap(),
        Collider::trimesh(corners.to_vec(), vec![[0, 1, 2], [0, 2, 3]]).unwrap(),
        Collider::halfspace(vec2(0.6, 0.8)).unwrap(),
        Collider::compound(vec![
            (vec2(10.0, 5.0), 0.5, Collider::cuboid(15.0, 4.0)),
            (vec2(-15.0, -9.0), 0.0, Collider::ball(8.0)),
            (vec2(5.0, -25.0), 2.0, Collider::round_triangle(a / 2.0, b / 2.0, c / 2.0, 2.0)),
        ]),
        Collider::voxels(Vec2::splat(10.0), &[ivec2(0, 0), ivec2(-1, 1), ivec2(1, -2)]),
    ];
    RIG.try_each(&mut game_with_physics(), &solids, |game, entity, case| {
        let simulated = simulated(game, entity);
        // Rapier loses the voxels of a shape that it mirrors.
        if simulated.shape().as_voxels().is_some_and(|it| it.voxels().next().is_none()) {
            assert_eq!(game.pathfinder().obstacles_of(entity, NavPlane::Xy).count(), 0, "{case}");
        } else {
            assert_blocks_as_physics_does(game, entity, case);
        }
    });
}

#[test]
fn every_line_mirrored_or_stretched_lies_where_physics_has_it() {
    let lines = [
        Collider::segment(LINE[0], LINE[2]),
        Collider::polyline(LINE.to_vec(), None),
        Collider::heightfield(HEIGHTS.to_vec(), vec2(50.0, 1.0)),
    ];
    RIG.try_each_line(&mut game_with_physics(), &lines, |game, entity, case| {
        let line = simulated(game, entity);
        let shape = with_positive_sizes(line.shared_shape());
        let is_near = |it| shape.distance_to_point(line.position(), it, true) < LINE_CLEARANCE;
        assert_blocks_round(game, line.translation(), case, is_near);
    });
}

#[test]
fn the_colliders_of_a_disabled_body_do_not_block() {
    for game in [Game::new(), game_with_physics()] {
        let wall = Collider::cuboid(10.0, 50.0);
        assert_disabled_bodies_do_not_block::<RigidBodyDisabled>(game, RigidBody::Fixed, wall);
    }
}

#[test]
fn every_shape_at_any_scale_blocks_what_physics_collides_with() {
    let corners = [vec2(-20.0, -10.0), vec2(25.0, -15.0), vec2(5.0, 0.0), vec2(0.0, 25.0)];
    let colliders = [
        Collider::ball(20.0),
        Collider::cuboid(25.0, 8.0),
        Collider::round_cuboid(15.0, 5.0, 5.0),
        Collider::capsule(vec2(-10.0, -5.0), vec2(15.0, 15.0), 6.0),
        Collider::triangle(corners[0], corners[1], corners[3]),
        Collider::round_convex_hull(&corners, 4.0).unwrap(),
        Collider::voxels(Vec2::splat(10.0), &[ivec2(0, 0), ivec2(-1, 1), ivec2(1, -2)]),
        Collider::compound(vec![
            (vec2(10.0, 5.0), 0.5, Collider::cuboid(15.0, 4.0)),
            (vec2(-15.0, -9.0), 0.0, Collider::ball(8.0)),
        ]),
    ];
    for (index, collider) in colliders.into_iter().enumerate() {
        let mut game = game_with_physics();
        let parent = game.spawn((
            RigidBody::Fixed,
            at(vec2(30.0, -20.0)).with_rotation(Quat::from_rotation_z(0.7)),
        ));
        let entity = game.spawn((collider, NavCollider, at(vec2(10.0, 5.0)), ChildOf(parent)));
        for scale in [Vec2::ONE, Vec2::splat(1.5), vec2(2.0, 0.8)] {
            game.edit::<Transform>(entity).scale = scale.extend(1.0);
            game.run(4);
            assert_blocks_as_physics_does(&mut game, entity, &format!("shape {index} at {scale}"));
        }
        game.entity(entity).insert(ColliderScale::Absolute(Vec2::splat(1.2)));
        game.run(4);
        assert_blocks_as_physics_does(
            &mut game,
            entity,
            &format!("shape {index} at its own scale"),
        );
    }
}

#[test]
fn it_follows_a_body_that_physics_moves() {
    let mut game = game_with_physics();
    let velocity = Velocity { linear: vec2(60.0, 0.0), angular: 1.0 };
    let body = game.spawn((
        RigidBody::KinematicVelocityBased,
        velocity,
        Collider::cuboid(30.0, 8.0),
        NavCollider,
    ));
    game.run(64);
    *game.edit::<Velocity>(body) = Velocity::zero();
    game.run(4);
    assert!(game.position(body).x > 50.0);
    assert_blocks_as_physics_does(&mut game, body, "the body");
}
