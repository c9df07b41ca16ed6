//! Tiled's objects and collision shapes as obstacles. Tiled counts `y` down, and these count it up.

use bevy::{math::Affine2, prelude::*};
use bevy_ecs_tiled::prelude::{
    TileFlip, TiledObject, tile_size,
    tiled::{ObjectData, ObjectLayerData, ObjectShape, Tile, Tileset},
};

use crate::{
    Bounds, Obstacle,
    plugin::components::{NavObstacle, rounded},
};

/// An object's shape about its own origin, before its rotation. `None` for points and texts.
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

/// The size of a tile's picture. In a collection of images, that may be a part of a file.
pub fn picture_size(tile: &Tile) -> Vec2 {
    let part = tile.image_rect.as_ref().map(|it| ivec2(it.width, it.height).as_vec2());
    part.unwrap_or_else(|| tile_size(tile).into())
}

/// How far a tileset's pictures are drawn from their places.
pub fn tileset_offset(tileset: &Tileset) -> Vec2 {
    ivec2(tileset.offset_x, tileset.offset_y).as_vec2() * vec2(1.0, -1.0)
}

/// The picture of a tile, in which its collision shapes are measured.
pub struct Picture {
    pub size: Vec2,
    /// The cell of its tileset's grid, if that is isometric.
    pub isometric_cell: Option<Vec2>,
}

impl Picture {
    /// Whether a collision shape is the whole picture.
    pub fn is_filled_by(&self, object: &ObjectData) -> bool {
        self.isometric_cell.is_none()
            && object.shape == ObjectShape::Rect { width: self.size.x, height: self.size.y }
            && [object.x, object.y, object.rotation] == [0.0; 3]
    }

    /// A collision shape, once the picture is flipped and drawn over a rectangle.
    pub fn collision(&self, object: &ObjectData, flip: TileFlip, drawn: Rect) -> Option<Obstacle> {
        // Shapes count from the top left of the picture, or from the top of a diamond in its bottom left.
        let (origin, projection) = match self.isometric_cell {
            Some(cell) => (vec2(cell.x / 2.0, cell.y), isometric(cell)),
            None => (vec2(0.0, self.size.y), Affine2::IDENTITY),
        };
        let position = origin + projection.transform_point2(vec2(object.x, -object.y));
        let from_middle = position - self.size / 2.0;
        let turn = Affine2::from_angle_translation(-object.rotation.to_radians(), from_middle);
        // The diagonal flip comes first. It swaps the axes of the picture, but not of the rectangle.
        let (swap, sides) = match flip.d {
            true => (Affine2::from_cols(Vec2::NEG_Y, Vec2::NEG_X, Vec2::ZERO), self.size.yx()),
            false => (Affine2::IDENTITY, self.size),
        };
        let signs = Vec2::select(BVec2::new(flip.x, flip.y), Vec2::NEG_ONE, Vec2::ONE);
        let scale = signs * drawn.size() / sides;
        let place = Affine2::from_scale_angle_translation(scale, 0.0, drawn.center());
        // Read from the right: project the shape, put it in the picture, flip the picture, and draw that.
        Some(of_object(object)?.transformed(place * swap * turn * projection))
    }
}
