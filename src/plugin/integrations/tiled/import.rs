//! Gives the entities of one spawned Tiled map their shapes.

use std::collections::BTreeMap;

use bevy::{ecs::system::SystemParam, math::Affine2, prelude::*};
use bevy_ecs_tiled::prelude::{
    TileFlip, TilePos, TileStorage, TiledLayerId, TiledMapAsset, TiledObjectId, TiledTileId,
    TiledTilemap, TiledTilesetId, TilemapAnchor, TilemapTileSize, grid_size_from_map, tile_size,
    tiled::{self, Layer, LayerType, Object, ObjectShape, Orientation, Tile, Tileset},
    tilemap_type_from_map,
};

use super::{NavTiled, shapes};
use crate::{
    Obstacle, ShapeError, TileGrid,
    plugin::{
        components::ImportedTiles,
        integrations::tilemap::{NavTile, NavTilemap, layer::TileLayer, tiles_of},
        sync::ImportedShapes,
    },
};

#[derive(SystemParam)]
pub struct Parts<'w, 's> {
    children: Query<'w, 's, &'static Children>,
    layers: Query<'w, 's, (Entity, &'static TiledLayerId)>,
    objects: Query<'w, 's, (Entity, &'static TiledObjectId)>,
    tilemaps:
        Query<'w, 's, (Entity, &'static TiledTilesetId, Has<TileStorage>), With<TiledTilemap>>,
    tiles: Query<'w, 's, (Entity, &'static TiledTileId, &'static TilePos, &'static TileFlip)>,
}

impl Parts<'_, '_> {
    fn below(&self, parent: Entity) -> &[Entity] {
        self.children.get(parent).map_or(&[], |children| children)
    }
}

pub struct Import<'a, 'w, 's> {
    asset: &'a TiledMapAsset,
    anchor: TilemapAnchor,
    rules: &'a NavTiled,
    parts: &'a Parts<'w, 's>,
    commands: Commands<'a, 'a>,
    /// The names of the layer that it is in, and of the groups round that.
    names: Vec<String>,
    /// That layer's number, from the bottom.
    priority: i32,
    /// The cells of the lowest tiles, in the map's own space.
    cells: Option<ImportedTiles>,
    /// The cells that have a tile of the ground's layers, if there are such layers.
    on_ground: Option<Vec<UVec2>>,
    shaped: Vec<Entity>,
}

impl<'a, 'w, 's> Import<'a, 'w, 's> {
    pub fn new(
        asset: &'a TiledMapAsset,
        anchor: TilemapAnchor,
        rules: &'a NavTiled,
        parts: &'a Parts<'w, 's>,
        commands: Commands<'a, 'a>,
    ) -> Self {
        let (names, priority, cells, on_ground, shaped) = default();
        Self { asset, anchor, rules, parts, commands, names, priority, cells, on_ground, shaped }
    }

    pub fn into_shaped(self) -> Vec<Entity> {
        self.shaped
    }

    /// Returns the map's own cells, and a grid of them that blocks those off the ground's layers.
    pub fn map(&mut self, map: Entity) -> Result<(ImportedTiles, Obstacle), ShapeError> {
        let cell = self.cell();
        let plain = self.tiles(TilemapTileSize::new(cell.x, cell.y))?;
        self.layers(self.asset.map.layers(), map, Vec2::ZERO)?;
        let cells = self.cells.take().unwrap_or(plain);
        let mut outside: TileGrid = cells.grid.clone();
        if let Some(on_ground) = self.on_ground.take() {
            on_ground.into_iter().for_each(|tile| _ = outside.set_blocked(tile, true));
            outside = outside.inverted();
        }
        let outside = Obstacle::from(outside).transformed(cells.transform);
        Ok((cells, outside))
    }

    fn cell(&self) -> Vec2 {
        grid_size_from_map(&self.asset.map).into()
    }

    /// The cells of a tilemap whose images have this size, which the anchor depends on.
    fn tiles(&self, image: TilemapTileSize) -> Result<ImportedTiles, ShapeError> {
        let (size, map) = (&self.asset.tilemap_size, &self.asset.map);
        tiles_of(
            (size, &grid_size_from_map(map), &image),
            (&tilemap_type_from_map(map), &self.anchor),
        )
    }

    fn layers(
        &mut self,
        layers: impl Iterator<Item = Layer<'a>>,
        parent: Entity,
        offset: Vec2,
    ) -> Result<(), ShapeError> {
        let parts = self.parts;
        for layer in layers {
            let mut spawned = parts.layers.iter_many(parts.below(parent));
            let Some((entity, _)) = spawned.find(|it| it.1.0 == layer.id()) else { continue };
            let offset = offset + vec2(layer.offset_x, -layer.offset_y);
            self.names.push(layer.name.clone());
            self.priority += 1;
            match layer.layer_type() {
                LayerType::Group(group) => self.layers(group.layers(), entity, offset)?,
                LayerType::Objects(objects) => self.objects(objects, entity),
                LayerType::Tiles(_) => {
                    for (tilemap, tileset, is_drawn) in
                        parts.tilemaps.iter_many(parts.below(entity))
                    {
                        if let Some(tileset) = self.asset.map.tilesets().get(tileset.0 as usize) {
                            self.tilemap(tilemap, tileset, is_drawn, offset)?;
                        }
                    }
                }
                LayerType::Image(_) => {}
            }
            self.names.pop();
        }
        Ok(())
    }

    /// `is_drawn` tells whether bevy_ecs_tiled has given the entity its tileset's offset.
    fn tilemap(
        &mut self,
        entity: Entity,
        tileset: &Tileset,
        is_drawn: bool,
        layer_offset: Vec2,
    ) -> Result<(), ShapeError> {
        let parts = self.parts;
        if parts.below(entity).is_empty() {
            return Ok(());
        }
        let image = uvec2(tileset.tile_width, tileset.tile_height).as_vec2();
        let anchored = self.tiles(TilemapTileSize::new(image.x, image.y))?;
        let shifted = |by: Vec2| ImportedTiles {
            grid: anchored.grid.clone(),
            transform: Affine2::from_translation(by) * anchored.transform,
        };
        let offset = ivec2(tileset.offset_x, -tileset.offset_y).as_vec2();
        self.cells.get_or_insert_with(|| shifted(layer_offset + offset));
        let cells = shifted(if is_drawn { Vec2::ZERO } else { offset });

        let is_a_cell =
            self.asset.map.orientation == Orientation::Orthogonal && image == self.cell();
        let mut kinds = BTreeMap::new();
        for (child, id, place, &flip) in parts.tiles.iter_many(parts.below(entity)) {
            let Some(tile) = tileset.get_tile(id.0) else { continue };
            if self.rules.is_ground(&self.names) {
                self.on_ground.get_or_insert_default().push(place.into());
            }
            let is_a_wall = |it: &tiled::ObjectData| *self.kind_of_collision(it) == NavTile::Wall;
            let fills_its_cell = is_a_cell
                && self.rules.uses_shapes(&self.names)
                && shapes::collision_objects(&tile)
                    .any(|it| shapes::fills(it, image) && is_a_wall(it));
            let kind = self.rules.kind(&self.names, &tile.user_type);
            kinds.extend(
                if fills_its_cell { Some(&NavTile::Wall) } else { kind }.map(|it| (id.0, it)),
            );
            if !fills_its_cell {
                let center = cells.transform.transform_point2(cells.grid.center(place.into()));
                let own = self.collisions(&tile, flip, Rect::from_center_size(center, image));
                self.give(child, own);
            }
        }
        if !kinds.is_empty() {
            let rules = NavTilemap::default().with_priority(self.priority);
            let rules =
                kinds.into_iter().fold(rules, |all, it| all.with_tiled_id(it.0, it.1.clone()));
            self.commands.entity(entity).try_insert(TileLayer::new(rules, &cells));
            self.shaped.push(entity);
        }
        Ok(())
    }

    fn objects(&mut self, layer: tiled::ObjectLayer, entity: Entity) {
        let by_id: BTreeMap<u32, Object> = layer.objects().map(|it| (it.id(), it)).collect();
        let parts = self.parts;
        for (child, id) in parts.objects.iter_many(parts.below(entity)) {
            let own = by_id.get(&id.0).map(|object| self.object(object));
            self.give(child, own.unwrap_or_default());
        }
    }

    fn object(&self, object: &Object) -> Vec<Obstacle> {
        let (placed, mut whole) = (object.get_tile(), shapes::of_object(object));
        let tile = placed.as_ref().and_then(|it| it.get_tile());
        let mut own = Vec::new();
        if let (Some(placed), Some(tile), &ObjectShape::Rect { width, height }) =
            (&placed, &tile, &object.shape)
        {
            let (size, tileset) = (vec2(width, height), tile.tileset());
            let offset = ivec2(tileset.offset_x, -tileset.offset_y).as_vec2() * size
                / Vec2::from(tile_size(tile));
            let flip = TileFlip { x: placed.flip_h, y: placed.flip_v, d: false };
            own = self.collisions(tile, flip, Rect::from_corners(offset, offset + size));
            whole = whole.map(|it| it.transformed(Affine2::from_translation(offset)));
        } else if self.asset.map.orientation == Orientation::Isometric {
            whole = whole.map(|it| it.transformed(shapes::isometric(self.cell())));
        }
        // A tile object without a class has that of its tile.
        let inherited = tile.as_ref().map_or("", |it| &it.user_type);
        let class = if object.user_type.is_empty() { inherited } else { &object.user_type };
        own.extend(
            whole.zip(self.rules.kind(&self.names, class)).map(|it| self.as_kind(it.0, it.1)),
        );
        own
    }

    fn kind_of_collision(&self, object: &tiled::ObjectData) -> &'a NavTile {
        self.rules.kind(&[], &object.user_type).unwrap_or(&NavTile::Wall)
    }

    /// A tile's collision shapes, if the layer uses them.
    fn collisions(&self, tile: &Tile, flip: TileFlip, drawn: Rect) -> Vec<Obstacle> {
        let objects =
            shapes::collision_objects(tile).filter(|_| self.rules.uses_shapes(&self.names));
        let shape = |object| {
            let shape = shapes::of_collision(object, tile_size(tile).into(), flip, drawn)?;
            Some(self.as_kind(shape, self.kind_of_collision(object)))
        };
        objects.filter_map(shape).collect()
    }

    fn as_kind(&self, shape: Obstacle, kind: &NavTile) -> Obstacle {
        match kind {
            NavTile::Wall => shape,
            NavTile::Ground(ground) => {
                shape.with_ground(ground.clone()).with_priority(self.priority)
            }
        }
    }

    fn give(&mut self, entity: Entity, shapes: Vec<Obstacle>) {
        if !shapes.is_empty() {
            self.commands.entity(entity).try_insert(ImportedShapes::of_map(shapes));
            self.shaped.push(entity);
        }
    }
}
