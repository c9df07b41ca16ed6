//! Gives the entities of one spawned Tiled map their shapes.
//!
//! A tile that is a wall or ground as a whole becomes a cell of its tilemap's grid. Collision shapes and objects
//! become polygons on their own entities. A tile's *picture* is its image, which may be larger than the *cell* that
//! it stands on.

use std::collections::BTreeMap;

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_ecs_tiled::prelude::{
    TileFlip, TilePos, TileStorage, TiledMapAsset, TiledTileId, TilemapAnchor, tile_size,
    tiled::{
        self, LayerType, Object, ObjectData, ObjectShape, Orientation, Tile, TileRenderSize,
        Tileset,
    },
};

use super::{
    NavTiled,
    cells::{MapCells, pictures_of, shifted},
    layers::{self, FileLayer},
    shapes::{self, Picture, picture_size, tileset_offset},
    spawned::MapEntities,
    tileset_grids::TilesetGrids,
    within::{CoveredShape, Within},
};
use crate::{
    Bounds, Obstacle, ShapeError,
    plugin::{
        components::{ImportedShapes, ImportedTiles},
        integrations::tilemap::{NavTile, NavTilemap, layer::TileLayer, tile::LayerGrid},
    },
};

/// The tilemaps and tiles that bevy_ecs_tiled has spawned.
#[derive(SystemParam)]
pub struct TileEntities<'w, 's> {
    tilemaps: Query<'w, 's, (Option<&'static Children>, Has<TileStorage>)>,
    tiles: Query<'w, 's, (Entity, &'static TiledTileId, &'static TilePos, &'static TileFlip)>,
}

/// One map, with all that its shapes are made from.
pub struct MapImport<'a, 'w, 's> {
    asset: &'a TiledMapAsset,
    rules: &'a NavTiled,
    spawned: &'a MapEntities,
    grids: &'a TilesetGrids,
    parts: &'a TileEntities<'w, 's>,
    layers: Vec<FileLayer<'a>>,
    cells: MapCells<'a>,
}

/// What the rules ask of the layer that a tile or an object is on.
#[derive(Clone, Copy)]
struct OnLayer<'a> {
    /// Its name and those of its groups.
    names: &'a [String],
    /// Its number, from the bottom.
    priority: i32,
    /// Whether agents keep to it.
    is_ground: bool,
}

/// Hands components to the map's entities that the game has not despawned, and lists those entities.
struct Giver<'a, 'w, 's> {
    commands: &'a mut Commands<'w, 's>,
    given: Vec<Entity>,
    /// The entities that stand for the layers that agents keep to.
    covering: Vec<Entity>,
}

impl Giver<'_, '_, '_> {
    fn give(&mut self, entity: Entity, bundle: impl Bundle) {
        self.commands.entity(entity).try_insert(bundle);
        self.given.push(entity);
    }

    fn give_shapes(&mut self, entity: Entity, shapes: Vec<Obstacle>) {
        if !shapes.is_empty() {
            self.give(entity, ImportedShapes::of_map(shapes));
        }
    }

    fn give_cover(&mut self, entity: Entity, shape: Obstacle) {
        self.give(entity, CoveredShape(shape));
        self.covering.push(entity);
    }
}

impl<'a, 'w, 's> MapImport<'a, 'w, 's> {
    pub fn new(
        asset: &'a TiledMapAsset,
        anchor: TilemapAnchor,
        rules: &'a NavTiled,
        spawned: &'a MapEntities,
        grids: &'a TilesetGrids,
        parts: &'a TileEntities<'w, 's>,
    ) -> Result<Self, ShapeError> {
        let layers = layers::of_map(&asset.map);
        let cells = MapCells::new(asset, anchor, &layers, rules, spawned)?;
        Ok(Self { asset, rules, spawned, grids, parts, layers, cells })
    }

    /// Returns the entities below the map that were given something.
    pub fn give_shapes(&self, map: Entity, commands: &mut Commands) -> Vec<Entity> {
        let mut giver = Giver { commands, given: Vec::new(), covering: Vec::new() };
        // The entities of layers and objects are listed in the order of the file, so both are walked in step.
        let mut objects = self.spawned.objects.iter();
        let mut has_ground = false;
        for ((layer, &entity), priority) in self.layers.iter().zip(&self.spawned.layers).zip(1..) {
            let is_ground = self.rules.is_ground(&layer.names);
            let on = OnLayer { names: &layer.names, priority, is_ground };
            match layer.data.layer_type() {
                LayerType::Tiles(tiles) => self.tile_layer(&tiles, entity, on, &mut giver),
                LayerType::Objects(_) => {
                    for (object, &entity) in layer.objects().zip(&mut objects) {
                        self.object(&object, entity, on, &mut giver);
                    }
                }
                LayerType::Group(_) => {}
                LayerType::Image(_) => continue,
            }
            has_ground |= is_ground;
        }
        // The map itself gets a grid without walls, by which a game asks for tiles and a `NavTileArea` is fitted.
        let cells = self.cells.of_map();
        let mut map = giver.commands.entity(map);
        map.try_insert((ImportedShapes::of_map(vec![cells.to_obstacle()]), cells));
        if has_ground {
            map.try_insert(Within::new(giver.covering));
        }
        giver.given
    }

    fn tile_layer(
        &self,
        tiles: &tiled::TileLayer<'a>,
        layer: Entity,
        on: OnLayer,
        giver: &mut Giver,
    ) {
        let mut are_all_drawn = true;
        for (index, tileset) in self.asset.map.tilesets().iter().enumerate() {
            match self.spawned.tilemaps.get(&(layer, index)) {
                Some(&tilemap) => self.tilemap(tilemap, tileset, on, giver),
                None => are_all_drawn = false,
            }
        }
        if !are_all_drawn {
            self.undrawn_tiles(tiles, layer, on, giver);
        }
    }

    /// Imports the tiles that one layer has of one tileset.
    fn tilemap(&self, entity: Entity, tileset: &Tileset, on: OnLayer, giver: &mut Giver) {
        let Ok((children, is_rendered)) = self.parts.tilemaps.get(entity) else { return };
        // Only with its `render` feature does bevy_ecs_tiled move the entity by the tileset's offset.
        let to_entity = if is_rendered { -tileset_offset(tileset) } else { Vec2::ZERO };
        let cells = shifted(&self.cells.of_tileset(tileset), to_entity);
        let pictures = shifted(&self.cells.of_pictures(tileset), to_entity);
        let mut kinds = BTreeMap::new();
        for (child, id, place, &flip) in self.parts.tiles.iter_many(children.into_iter().flatten())
        {
            let Some(tile) = tileset.get_tile(id.0) else { continue };
            let cell = rect_at(&cells, place, self.cells.size);
            let drawn = rect_at(&pictures, place, pictures_of(tileset));
            let (kind, own) = self.tile(&tile, flip, cell, drawn, on);
            kinds.extend(kind.map(|kind| (id.0, kind)));
            giver.give_shapes(child, own);
        }
        // The grid follows the tiles as that of any tilemap does, by one rule for each id that is a wall or ground.
        let rules = NavTilemap::default().with_priority(on.priority);
        let rules = kinds.iter().fold(rules, |all, (&id, &it)| all.with_tiled_id(id, it.clone()));
        if on.is_ground {
            giver.give(entity, TileLayer::new(rules, &cells).with_cover(cells));
            giver.covering.push(entity);
        } else if !kinds.is_empty() {
            giver.give(entity, TileLayer::new(rules, &cells));
        }
    }

    /// bevy_ecs_tiled spawns nothing for the tiles of a collection whose images differ in size. They come from the
    /// file, lie where Tiled draws them, and go on the layer's own entity.
    fn undrawn_tiles(
        &self,
        tiles: &tiled::TileLayer<'a>,
        layer: Entity,
        on: OnLayer,
        giver: &mut Giver,
    ) {
        let cells = self.cells.of_layer();
        let mut grid = LayerGrid::new(&cells, on.priority);
        let mut cover = cells.clone();
        let mut shapes = Vec::new();
        let mut has_kinds = false;
        self.asset.for_each_tile(tiles, |placed, data, place, _| {
            let is_drawn = self.spawned.tilemaps.contains_key(&(layer, placed.tileset_index()));
            let Some(tile) = placed.get_tile().filter(|_| !is_drawn) else { return };
            let flip = TileFlip { x: data.flip_h, y: data.flip_v, d: data.flip_d };
            // The diagonal flip swaps a picture's width and height.
            let own = if flip.d { picture_size(&tile).yx() } else { picture_size(&tile) };
            let size = match tile.tileset().tile_render_size {
                TileRenderSize::Tile => own,
                TileRenderSize::Grid => self.cells.size,
            };
            let corner = rect_at(&self.cells.anchored, &place, self.cells.size).min
                + tileset_offset(tile.tileset()) * size / own;
            let drawn = Rect::from_corners(corner, corner + size);
            let cell = rect_at(&cells, &place, self.cells.size);
            let (kind, collisions) = self.tile(&tile, flip, cell, drawn, on);
            grid.set(place.into(), kind);
            has_kinds |= kind.is_some();
            shapes.extend(collisions);
            cover.grid.set_blocked(place.into(), true);
        });
        if has_kinds {
            shapes.extend(grid.obstacles());
        }
        giver.give_shapes(layer, shapes);
        if on.is_ground {
            giver.give_cover(layer, cover.to_obstacle());
        }
    }

    /// What a tile makes of its cell, and its collision shapes in a picture that is drawn over a rectangle.
    fn tile(
        &self,
        tile: &Tile,
        flip: TileFlip,
        cell: Rect,
        drawn: Rect,
        on: OnLayer,
    ) -> (Option<&'a NavTile>, Vec<Obstacle>) {
        let is_a_cell = self.asset.map.orientation == Orientation::Orthogonal && drawn == cell;
        let is_a_block = |object| {
            self.kind_of_collision(object, on) == Some(&NavTile::Wall)
                && self.picture(tile).is_filled_by(object)
        };
        // A cell of a grid is much cheaper than a polygon of its own.
        if is_a_cell && shapes::collision_objects(tile).any(is_a_block) {
            return (Some(&NavTile::Wall), Vec::new());
        }
        (self.rules.kind(on.names, &tile.user_type), self.collisions(tile, flip, drawn, on))
    }

    /// Gives an object's entity its shape if a rule names its layer or class, and its tile's collision shapes.
    fn object(&self, object: &Object, entity: Entity, on: OnLayer, giver: &mut Giver) {
        let is_isometric = self.asset.map.orientation == Orientation::Isometric;
        let placed = object.get_tile();
        let tile = placed.as_ref().and_then(|it| it.get_tile());
        let mut whole = shapes::of_object(object);
        let mut own = Vec::new();
        if let (Some(placed), Some(tile), &ObjectShape::Rect { width, height }) =
            (&placed, &tile, &object.shape)
        {
            // A tile object without a size has that of its picture.
            let given = vec2(width, height);
            let size = Vec2::select(given.cmpeq(Vec2::ZERO), picture_size(tile), given);
            let mut corner = tileset_offset(tile.tileset()) * size / Vec2::from(tile_size(tile));
            if is_isometric {
                // It stands on the middle of its lower edge. Its entity is moved by half the given width.
                corner.x -= (size.x - width) / 2.0;
            }
            let drawn = Rect::from_corners(corner, corner + size);
            let flip = TileFlip { x: placed.flip_h, y: placed.flip_v, d: false };
            own = self.collisions(tile, flip, drawn, on);
            whole = Some(Bounds::from(drawn).into());
        } else if is_isometric {
            whole = whole.map(|it| it.transformed(shapes::isometric(self.cells.size)));
        }
        // A tile object without a class has that of its tile.
        let inherited = tile.as_ref().map_or("", |it| &it.user_type);
        let class = if object.user_type.is_empty() { inherited } else { &object.user_type };
        if let Some(whole) = whole {
            own.extend(self.rules.kind(on.names, class).map(|it| as_kind(whole.clone(), it, on)));
            if on.is_ground {
                giver.give_cover(entity, whole);
            }
        }
        giver.give_shapes(entity, own);
    }

    fn picture(&self, tile: &Tile) -> Picture {
        let isometric_cell = self.grids.isometric_cell(tile.tileset());
        Picture { size: picture_size(tile), isometric_cell }
    }

    /// A rule for a collision shape's class holds in any layer. Other shapes are walls where the layer uses them.
    fn kind_of_collision(&self, object: &ObjectData, on: OnLayer) -> Option<&'a NavTile> {
        let of_layer = || self.rules.uses_shapes(on.names).then_some(&NavTile::Wall);
        self.rules.kind(&[], &object.user_type).or_else(of_layer)
    }

    /// A tile's collision shapes that count, in a picture that is drawn over a rectangle.
    fn collisions(&self, tile: &Tile, flip: TileFlip, drawn: Rect, on: OnLayer) -> Vec<Obstacle> {
        let shape = |object| {
            let kind = self.kind_of_collision(object, on)?;
            Some(as_kind(self.picture(tile).collision(object, flip, drawn)?, kind, on))
        };
        shapes::collision_objects(tile).filter_map(shape).collect()
    }
}

/// A rectangle round the middle of a cell.
fn rect_at(cells: &ImportedTiles, place: &TilePos, size: Vec2) -> Rect {
    Rect::from_center_size(cells.transform.transform_point2(cells.grid.center(place.into())), size)
}

/// The shape as a wall, or as a zone with the priority of its layer.
fn as_kind(shape: Obstacle, kind: &NavTile, on: OnLayer) -> Obstacle {
    match kind {
        NavTile::Wall => shape,
        NavTile::Ground(ground) => shape.with_ground(ground.clone()).with_priority(on.priority),
    }
}
