//! Rapier's colliders as obstacles.

use bevy::prelude::*;
use bevy_l1_path::prelude::*;
use bevy_rapier2d::{
    parry::shape::{Cuboid, SharedShape},
    prelude::*,
    rapier::geometry::Collider as Simulated,
};

use crate::{
    game::*,
    obstacles::{COLLIDER_SCALES, assert_blocks_round, assert_disabled_bodies_do_not_block},
};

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

/// Tries a collider at each scale: alone, on a body, on a child of a scaled body, and on a scaled child of a body.
fn at_each_scale(game: &mut Game, collider: &Collider, check: impl Fn(&mut Game, Entity, String)) {
    let turned = at(vec2(12.0, -7.0)).with_rotation(Quat::from_rotation_z(0.7));
    for scale in COLLIDER_SCALES {
        let scaled = turned.with_scale(scale.extend(1.0));
        for (place, is_body, top, child) in [
            ("alone", false, scaled, None),
            ("on a body", true, scaled, None),
            ("below a scaled body", true, scaled, Some(turned)),
            ("scaled below a body", true, turned, Some(scaled)),
        ] {
            let top = game.spawn(top);
            if is_body {
                game.entity(top).insert(RigidBody::Fixed);
            }
            let entity = child.map_or(top, |child| game.spawn((child, ChildOf(top))));
            game.entity(entity).insert((collider.clone(), NavCollider));
            game.run(4);
            check(game, entity, format!("at {scale} {place}"));
            game.entity(top).despawn();
        }
    }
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
    let mut game = game_with_physics();
    for (index, collider) in solids.iter().enumerate() {
        at_each_scale(&mut game, collider, |game, entity, case| {
            let case = format!("shape {index} {case}");
            let simulated = simulated(game, entity);
            // Rapier loses the voxels of a shape that it mirrors.
            if simulated.shape().as_voxels().is_some_and(|it| it.voxels().next().is_none()) {
                assert_eq!(
                    game.pathfinder().obstacles_of(entity, NavPlane::Xy).count(),
                    0,
                    "{case}"
                );
            } else {
                assert_blocks_as_physics_does(game, entity, &case);
            }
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
    *game.edit(area) = NavArea::new(square(300.0)).with_clearance(Clearance::Round(4.0));
    for (index, collider) in lines.iter().enumerate() {
        at_each_scale(&mut game, collider, |game, entity, case| {
            let line = simulated(game, entity);
            let shape = with_positive_sizes(line.shared_shape());
            let is_near = |it| shape.distance_to_point(line.position(), it, true) < 4.0;
            assert_blocks_round(game, line.translation(), &format!("line {index} {case}"), is_near);
        });
    }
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
