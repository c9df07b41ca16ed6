//! Converts the shapes of parry, the geometry library under both physics crates, to obstacles.

use bevy::{math::Affine2, prelude::*};

use crate::{
    Obstacle,
    base::shapes::polygon::signed_area,
    plugin::components::{NavObstacle, rounded},
};

/// How far a half-space reaches.
pub const HALF_SPACE_REACH: f32 = 1e6;

/// Defines `obstacles` for the shapes of one version of parry. It is a macro because avian and rapier each
/// bring their own. `$custom` converts the shapes that such a crate adds.
macro_rules! obstacles_of_shapes {
    ($parry:ident, $custom:expr) => {
        fn obstacles(shape: &dyn $parry::shape::Shape) -> Vec<Obstacle> {
            use $crate::{
                Bounds,
                plugin::integrations::colliders::shapes::{HALF_SPACE_REACH, grown, pose_of},
            };
            use $parry::shape::TypedShape;
            let polygon = |points: &[Vec2]| Obstacle::polygon(points.iter().copied());
            let cuboid = |half: Vec2| Bounds::new(-half, half).corners();
            let single: Obstacle = match shape.as_typed_shape() {
                TypedShape::Ball(ball) => grown(&[Vec2::ZERO], ball.radius),
                TypedShape::Cuboid(shape) => polygon(&cuboid(shape.half_extents)),
                TypedShape::Capsule(shape) => {
                    grown(&[shape.segment.a, shape.segment.b], shape.radius)
                }
                TypedShape::Segment(segment) => Obstacle::wall([segment.a, segment.b], 0.0),
                TypedShape::Triangle(triangle) => polygon(triangle.vertices()),
                TypedShape::ConvexPolygon(shape) => polygon(shape.points()),
                TypedShape::RoundCuboid(shape) => {
                    grown(&cuboid(shape.inner_shape.half_extents), shape.border_radius)
                }
                TypedShape::RoundTriangle(shape) => {
                    grown(shape.inner_shape.vertices(), shape.border_radius)
                }
                TypedShape::RoundConvexPolygon(shape) => {
                    grown(shape.inner_shape.points(), shape.border_radius)
                }
                TypedShape::HalfSpace(half) => {
                    // An obstacle must be finite, so a large rectangle behind the edge stands in.
                    let along = half.normal.perp();
                    let depth = -half.normal;
                    polygon(
                        &[along, along + depth, depth - along, -along]
                            .map(|p| p * HALF_SPACE_REACH),
                    )
                }
                TypedShape::TriMesh(mesh) => {
                    return mesh.triangles().map(|t| polygon(t.vertices())).collect();
                }
                TypedShape::Polyline(line) => {
                    return line.segments().flat_map(|s| obstacles(&s)).collect()
                }
                TypedShape::HeightField(field) => {
                    return field.segments().flat_map(|s| obstacles(&s)).collect();
                }
                TypedShape::Voxels(voxels) => {
                    let half = voxels.voxel_size().abs() / 2.0;
                    let filled = voxels.voxels().filter(|voxel| !voxel.state.is_empty());
                    return filled
                        .map(|v| Bounds::new(v.center - half, v.center + half).into())
                        .collect();
                }
                TypedShape::Compound(compound) => {
                    let parts = compound.shapes().iter().flat_map(|(pose, part)| {
                        let pose = pose_of(pose.rotation.re, pose.rotation.im, pose.translation);
                        obstacles(&*part.0)
                            .into_iter()
                            .map(move |obstacle| obstacle.transformed(pose))
                    });
                    return parts.collect();
                }
                TypedShape::Custom(_) => $custom(shape).unwrap_or_else(|| {
                    let aabb = shape.compute_local_aabb();
                    Bounds::new(aabb.mins, aabb.maxs).into()
                }),
            };
            vec![single]
        }
    };
}

pub(super) use obstacles_of_shapes;

/// A turn by the angle with this cosine and sine, and then a move.
pub fn pose_of(cos: f32, sin: f32, translation: Vec2) -> Affine2 {
    let x_axis = Vec2::new(cos, sin);
    Affine2::from_cols(x_axis, x_axis.perp(), translation)
}

/// A convex ring of either winding, grown by a radius.
pub fn grown(ring: &[Vec2], radius: f32) -> Obstacle {
    // `rounded` needs distinct points, and a cuboid or capsule without length repeats some.
    let mut ring = ring.to_vec();
    ring.dedup();
    if ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
    // A mirrored shape winds clockwise.
    if signed_area(ring.iter().map(|it| it.as_dvec2())) < 0.0 {
        ring.reverse();
    }
    match ring[..] {
        [center] => Obstacle::from(NavObstacle::from(Circle { radius }))
            .transformed(Affine2::from_translation(center)),
        _ => rounded(&ring, radius).into(),
    }
}
