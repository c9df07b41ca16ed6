//! Where a Tiled map's cells are.
//!
//! bevy_ecs_tiled anchors the tilemap of each tileset by the size of that tileset's pictures. So under
//! `BottomLeft`, a tree that is two cells tall has its middle half a cell above the cell that it stands on. The map
//! must have one grid all the same, and takes it from the tiles that are most like ground.

use std::collections::BTreeSet;

use bevy::{math::Affine2, prelude::*};
use bevy_ecs_tiled::prelude::{
    TiledMapAsset, TilemapAnchor, grid_size_from_map,
    tiled::{Orientation, Tileset},
    tilemap_type_from_map,
};

use super::{NavTiled, layers::FileLayer, shapes::tileset_offset, spawned::MapEntities};
use crate::{
    ShapeError,
    plugin::{components::ImportedTiles, integrations::tilemap::tiles_of},
};

/// The one grid of a map, and how each tileset's pictures lie against it.
pub struct MapCells<'a> {
    asset: &'a TiledMapAsset,
    anchor: TilemapAnchor,
    /// The width and height of one cell.
    pub size: Vec2,
    /// Where the anchor alone puts the cells.
    pub anchored: ImportedTiles,
    /// The size of the ground's pictures, or of a cell where that is larger.
    ground_size: Vec2,
    /// The offset of the ground's tileset.
    ground_offset: Vec2,
    /// The offset of the ground's layer.
    layer_offset: Vec2,
}

impl<'a> MapCells<'a> {
    pub fn new(
        asset: &'a TiledMapAsset,
        anchor: TilemapAnchor,
        layers: &[FileLayer<'a>],
        rules: &NavTiled,
        spawned: &MapEntities,
    ) -> Result<Self, ShapeError> {
        let size = Vec2::from(grid_size_from_map(&asset.map));
        let mut used = Vec::new();
        for (layer, &entity) in layers.iter().zip(&spawned.layers) {
            let Some(tiles) = layer.data.as_tile_layer() else { continue };
            let mut indices = BTreeSet::new();
            asset.for_each_tile(&tiles, |tile, _, _, _| _ = indices.insert(tile.tileset_index()));
            used.extend(indices.into_iter().map(|index| TilesetUse {
                tileset: &asset.map.tilesets()[index],
                layer_offset: layer.offset,
                is_drawn: spawned.tilemaps.contains_key(&(entity, index)),
                is_ground: rules.is_ground(&layer.names),
            }));
        }
        // Numbers that are not negative sort as their bits do.
        let length = |offset: Vec2| offset.length().to_bits();
        // The grid takes the offset of one layer: one that agents keep to if there is any, and of those the least
        // shifted.
        let layer = used.iter().min_by_key(|it| (!it.is_ground, length(it.layer_offset)));
        // The ground is the drawn tileset with the smallest pictures, where none counts as smaller than a cell.
        let ground = used.iter().filter(|it| it.is_drawn).min_by_key(|it| {
            let area = pictures_of(it.tileset).max(size).element_product().to_bits();
            (area, !it.is_ground, length(tileset_offset(it.tileset)))
        });
        let ground_size = ground.map_or(size, |it| pictures_of(it.tileset).max(size));
        // Isometric and hexagonal ground often has a thickness, by which its pictures overlap.
        let is_flat = asset.map.orientation == Orientation::Orthogonal;
        let by_size = if is_flat { size } else { ground_size };
        let anchored = tiles_of(
            &asset.tilemap_size,
            &size.into(),
            &by_size.into(),
            &tilemap_type_from_map(&asset.map),
            &anchor,
        )?;
        let ground_offset = ground.map_or(Vec2::ZERO, |it| tileset_offset(it.tileset));
        let layer_offset = layer.map_or(Vec2::ZERO, |it| it.layer_offset);
        Ok(Self { asset, anchor, size, anchored, ground_size, ground_offset, layer_offset })
    }

    /// The map's own cells, in its own space.
    pub fn of_map(&self) -> ImportedTiles {
        shifted(&self.of_layer(), self.layer_offset)
    }

    /// The cells in the space of any layer.
    pub fn of_layer(&self) -> ImportedTiles {
        shifted(&self.anchored, self.ground_offset)
    }

    /// The cells that a tileset's tiles take, in the space of their layer. The offset of a large picture only puts
    /// its foot on its cell, and so moves no cell.
    pub fn of_tileset(&self, tileset: &Tileset) -> ImportedTiles {
        match pictures_of(tileset).cmple(self.ground_size).all() {
            true => shifted(&self.anchored, tileset_offset(tileset)),
            false => self.of_layer(),
        }
    }

    /// Cells in whose middles bevy_ecs_tiled draws a tileset's pictures, in the space of their layer.
    pub fn of_pictures(&self, tileset: &Tileset) -> ImportedTiles {
        let map_type = tilemap_type_from_map(&self.asset.map);
        let pictures = pictures_of(tileset).into();
        let middle = self.anchor.as_offset(
            &self.asset.tilemap_size,
            &self.size.into(),
            &pictures,
            &map_type,
        );
        let corner = middle - self.size / 2.0 + tileset_offset(tileset);
        let transform = Affine2::from_scale_angle_translation(self.size, 0.0, corner);
        ImportedTiles { grid: self.anchored.grid.clone(), transform }
    }
}

/// A tileset on a layer that has a tile of it.
struct TilesetUse<'a> {
    tileset: &'a Tileset,
    layer_offset: Vec2,
    is_drawn: bool,
    /// Whether agents keep to the layer.
    is_ground: bool,
}

/// The width and height of a tileset's pictures.
pub fn pictures_of(tileset: &Tileset) -> Vec2 {
    uvec2(tileset.tile_width, tileset.tile_height).as_vec2()
}

pub fn shifted(cells: &ImportedTiles, by: Vec2) -> ImportedTiles {
    let transform = Affine2::from_translation(by) * cells.transform;
    ImportedTiles { grid: cells.grid.clone(), transform }
}
