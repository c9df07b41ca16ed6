//! Tiled's objects and collision shapes as obstacles. Tiled counts `y` down, and these count it up.

use bevy::{math::Affine2, prelude::*};
use bevy_ecs_tiled::prelude::{
    TileFlip, TiledObject,
    tiled::{ObjectData, ObjectLayerData, ObjectShape, Tile},
};

use crate::{
    Bounds, Obstacle,
    plugin::components::{NavObstacle, rounded},
};

/// About the object's own origin, unturned. `None` for points and texts.
pub fn of_object(object: &ObjectData) -> Option<Obstacle> {
    Some(match TiledObject::from_object_data(object) {
        TiledObject::Point | TiledObject::Text { .. } => return None,
        TiledObject::Rectangle { width, height } => {
            Bounds::new(vec2(0.0, -height), vec2(width, 0.0)).into()
        }
        TiledObject::Tile { width, height } => Bounds::new(Vec2::ZERO, vec2(width, height)).into(),
        TiledObject::Polygon { vertices } => Obstacle::polygon(vertices),
        TiledObject::Polyline { vertices } => Obstacle::wall(vertices, 0.0),
        TiledObject::Capsule { width, height } if width != height => {
            let radius = width.min(height) / 2.0;
            rounded(&[vec2(radius, -radius), vec2(width - radius, radius - height)], radius).into()
        }
        TiledObject::Ellipse { width, height } | TiledObject::Capsule { width, height } => {
            let ellipse = NavObstacle::from(Ellipse::new(width / 2.0, height / 2.0));
            Obstacle::from(ellipse)
                .transformed(Affine2::from_translation(vec2(width, -height) / 2.0))
        }
    })
}

/// What an isometric map with cells of this size does to the shape of an object.
pub fn isometric(cell: Vec2) -> Affine2 {
    let across = cell.x / cell.y / 2.0;
    Affine2::from_cols(vec2(across, -0.5), vec2(across, 0.5), Vec2::ZERO)
}

pub fn collision_objects<'a>(tile: &'a Tile) -> impl Iterator<Item = &'a ObjectData> {
    tile.collision.iter().flat_map(ObjectLayerData::object_data)
}

/// Whether a collision shape is the whole of an image of this size.
pub fn fills(object: &ObjectData, image: Vec2) -> bool {
    object.shape == ObjectShape::Rect { width: image.x, height: image.y }
        && [object.x, object.y, object.rotation] == [0.0; 3]
}

/// A collision shape of a tile's image, once that is flipped and drawn over a rectangle.
pub fn of_collision(
    object: &ObjectData,
    image: Vec2,
    flip: TileFlip,
    drawn: Rect,
) -> Option<Obstacle> {
    let from_middle = vec2(object.x - image.x / 2.0, image.y / 2.0 - object.y);
    let in_image = Affine2::from_angle_translation(-object.rotation.to_radians(), from_middle);
    // The diagonal flip comes first. It swaps the axes of the image, but not of the rectangle.
    let (swap, sides) = match flip.d {
        true => (Affine2::from_cols(Vec2::NEG_Y, Vec2::NEG_X, Vec2::ZERO), image.yx()),
        false => (Affine2::IDENTITY, image),
    };
    let signs = Vec2::select(BVec2::new(flip.x, flip.y), Vec2::NEG_ONE, Vec2::ONE);
    let place =
        Affine2::from_scale_angle_translation(signs * drawn.size() / sides, 0.0, drawn.center());
    Some(of_object(object)?.transformed(place * swap * in_image))
}
