//! Picking and reshaping obstacles. Points are in the world unless called local.

use bevy::{math::Affine2, prelude::*};
use bevy_l1_path::{Ground, ObstacleShape, prelude::*};

/// A vertex, by its ring (0 for the outer one, or for a wall's line) and its place there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VertexId {
    pub ring: usize,
    pub index: usize,
}

pub fn to_local(obstacle: &Obstacle, point: Vec2) -> Vec2 {
    obstacle.transform().inverse().transform_point2(point)
}

pub fn grid(obstacle: &Obstacle) -> Option<&TileGrid> {
    match obstacle.shape() {
        ObstacleShape::Tiles(grid) => Some(grid),
        _ => None,
    }
}

/// The tile under a point, if the obstacle is a grid that reaches there.
pub fn tile_at(obstacle: &Obstacle, point: Vec2) -> Option<UVec2> {
    grid(obstacle)?.tile_at(to_local(obstacle, point))
}

/// Whether the point is on the obstacle, or within `reach` of an edge so that thin walls count.
pub fn hits(obstacle: &Obstacle, point: Vec2, reach: f32) -> bool {
    if let Some(grid) = grid(obstacle) {
        return tile_at(obstacle, point).is_some_and(|tile| grid.is_blocked(tile));
    }
    let near = |(a, b): (&Vec2, &Vec2)| {
        let along = ((point - *a).dot(*b - *a) / a.distance_squared(*b)).clamp(0.0, 1.0);
        point.distance(a.lerp(*b, along)) <= reach
    };
    let touches = |polygon: &NavPolygon| {
        let outer = polygon.outer();
        polygon.contains(point) || outer.iter().zip(outer.iter().cycle().skip(1)).any(near)
    };
    obstacle.bounds().is_some_and(|bounds| bounds.grown(reach).contains(point))
        && obstacle.polygons().iter().any(touches)
}

pub fn rotated(obstacle: &Obstacle, pivot: Vec2, angle: f32) -> Obstacle {
    let turn = Affine2::from_angle_translation(angle, pivot) * Affine2::from_translation(-pivot);
    obstacle.clone().transformed(turn)
}

pub fn vertices(obstacle: &Obstacle) -> Vec<(VertexId, Vec2)> {
    let mut placed = Vec::new();
    for (ring, points) in local_rings(obstacle).into_iter().enumerate() {
        for (index, point) in points.into_iter().enumerate() {
            placed.push((VertexId { ring, index }, obstacle.transform().transform_point2(point)));
        }
    }
    placed
}

/// The middle of each edge of at least `shortest`, with the id that a vertex there would get.
pub fn midpoints(obstacle: &Obstacle, shortest: f32) -> Vec<(VertexId, Vec2)> {
    let open = matches!(obstacle.shape(), ObstacleShape::Wall { .. });
    let mut middles = Vec::new();
    for ring in vertices(obstacle).chunk_by(|a, b| a.0.ring == b.0.ring) {
        let edges = ring.iter().zip(ring.iter().cycle().skip(1)).take(ring.len() - open as usize);
        for (&(id, from), &(_, to)) in edges.filter(|(a, b)| a.1.distance(b.1) >= shortest) {
            middles.push((VertexId { index: id.index + 1, ..id }, from.midpoint(to)));
        }
    }
    middles
}

pub fn move_vertex(obstacle: &mut Obstacle, vertex: VertexId, to: Vec2) {
    let local = to_local(obstacle, to);
    if local.is_finite() {
        reshape(obstacle, vertex.ring, |ring| ring[vertex.index] = local);
    }
}

pub fn insert_vertex(obstacle: &mut Obstacle, vertex: VertexId, at: Vec2) {
    reshape(obstacle, vertex.ring, |ring| ring.insert(vertex.index, ring[vertex.index - 1]));
    move_vertex(obstacle, vertex, at);
}

/// Leaves a ring at least three vertices, and a wall two.
pub fn remove_vertex(obstacle: &mut Obstacle, vertex: VertexId) {
    let fewest = if matches!(obstacle.shape(), ObstacleShape::Wall { .. }) { 2 } else { 3 };
    reshape(obstacle, vertex.ring, |ring| {
        if ring.len() > fewest {
            ring.remove(vertex.index);
        }
    });
}

/// What a stroke makes of the tiles under it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Paint {
    Blocked(bool),
    Cost(f32),
    Plain,
}

impl Paint {
    /// The paint that gives a tile a cost, or else a wall. If the tile has that already, it takes it away.
    pub fn toggling(grid: &TileGrid, tile: UVec2, cost: Option<f32>) -> Self {
        let ground = grid.ground(tile);
        match cost {
            Some(cost) if !ground.is_plain() && ground.cost() == cost => Self::Plain,
            Some(cost) => Self::Cost(cost),
            None => Self::Blocked(!grid.is_blocked(tile)),
        }
    }
}

/// Paints the tiles under a stroke of the pointer.
pub fn paint(obstacle: &mut Obstacle, [from, to]: [Vec2; 2], paint: Paint) {
    let Some(mut tiles) = grid(obstacle).cloned() else { return };
    let length = to_local(obstacle, from).distance(to_local(obstacle, to));
    let steps = (4.0 * length).clamp(1.0, 1e5) as u32;
    for step in 0..=steps {
        if let Some(tile) = tile_at(obstacle, from.lerp(to, step as f32 / steps as f32)) {
            match paint {
                Paint::Blocked(blocked) => tiles.set_blocked(tile, blocked),
                Paint::Cost(cost) => tiles.set_ground(tile, cost),
                Paint::Plain => tiles.set_ground(tile, Ground::PLAIN),
            };
        }
    }
    *obstacle = in_place_of(obstacle, tiles.into());
}

/// A new shape with the transform, the ground and the priority of an old one.
pub fn in_place_of(old: &Obstacle, shape: Obstacle) -> Obstacle {
    let placed = shape.transformed(old.transform()).with_priority(old.priority());
    old.ground().into_iter().cloned().fold(placed, Obstacle::with_ground)
}

fn local_rings(obstacle: &Obstacle) -> Vec<Vec<Vec2>> {
    match obstacle.shape() {
        ObstacleShape::Polygon(polygon) => polygon.rings().map(<[Vec2]>::to_vec).collect(),
        ObstacleShape::Wall { points, .. } => vec![points.clone()],
        _ => Vec::new(),
    }
}

fn reshape(obstacle: &mut Obstacle, ring: usize, change: impl FnOnce(&mut Vec<Vec2>)) {
    let mut rings = local_rings(obstacle);
    change(&mut rings[ring]);
    let outer = rings.remove(0);
    let reshaped = match obstacle.shape() {
        ObstacleShape::Wall { thickness, .. } => Obstacle::wall(outer, *thickness),
        _ => rings.into_iter().fold(NavPolygon::new(outer), NavPolygon::with_hole).into(),
    };
    *obstacle = in_place_of(obstacle, reshaped);
}
