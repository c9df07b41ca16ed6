//! Rapier's colliders as obstacles.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;
use bevy_rapier2d::prelude::*;

use crate::game::*;

#[test]
fn without_physics_a_marked_collider_blocks_where_its_transform_puts_it() {
    let mut game = Game::new();
    let (goal, wall) = (game.goal(GOAL), game.spawn(Collider::cuboid(10.0, 50.0)));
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

fn game_with_physics() -> Game {
    let mut app = App::new();
    let plugin = L1PathPlugin::default().with_rebuilds(RebuildMode::BLOCKING);
    app.add_plugins((
        MinimalPlugins,
        TransformPlugin,
        RapierPhysicsPlugin::<NoUserData>::default(),
        plugin,
    ));
    let mut game = Game::around(app);
    game.spawn(NavArea::new(square(300.0)));
    game
}

/// Compares what the physics world holds with what the area blocks.
#[track_caller]
fn assert_blocks_as_physics_does(game: &mut Game, entity: Entity, case: &str) {
    let (handle, context) =
        (game.get::<RapierColliderHandle>(entity).0, game.all::<RapierContextColliders>()[0]);
    let collider = &game.get::<RapierContextColliders>(context).colliders[handle];
    let (mut rng, mut covered) = (fastrand::Rng::with_seed(3), 0);
    for point in (0..1500).map(|_| collider.translation() + random_point(&mut rng, 70.0)) {
        let depth = game.pathfinder().nearest_free(point).unwrap().distance(point);
        if collider.shape().contains_point(collider.position(), point) {
            covered += 1;
            assert!(depth > 0.0, "{case} leaves {point} free");
        } else {
            assert!(depth < 0.6, "{case} covers {point}");
        }
    }
    assert!(covered > 5, "{case}");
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
