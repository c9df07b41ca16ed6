//! The tilemaps of bevy_ecs_tilemap as grids.
//!
//! The game's rules say what each tile is. A [`TileLayer`] holds the outcome as a grid, and follows the tiles.
//!
//! ```text
//! NavTilemap, or a Tiled layer ─→ TileLayer ─layer::follow_tiles→ ImportedShapes
//! ```

pub(super) mod layer;
mod rules;
pub(super) mod tile;

use bevy::{ecs::schedule::InternedScheduleLabel, math::Affine2, prelude::*};
use bevy_ecs_tilemap::{
    anchor::TilemapAnchor,
    map::{
        HexCoordSystem, IsoCoordSystem, TilemapGridSize, TilemapSize, TilemapTileSize, TilemapType,
    },
};

use layer::TileLayer;
pub use rules::NavTilemap;
pub use tile::NavTile;

use crate::{
    ShapeError, TileGrid, TileShape,
    plugin::{
        Pathfinder, Rejection,
        components::{ImportedShapes, ImportedTiles},
        messages::Role,
        schedule::SyncStep,
    },
};

pub(super) fn register(app: &mut App, schedule: InternedScheduleLabel) {
    app.add_systems(schedule, import.in_set(SyncStep::Import));
    app.add_observer(forget::<NavTilemap>);
    layer::register(app, schedule);
}

/// Takes away all that an entity's rules gave it.
pub(super) fn forget<Rules: Component>(event: On<Remove, Rules>, mut commands: Commands) {
    commands.entity(event.entity).try_remove::<(TileLayer, ImportedShapes, ImportedTiles)>();
    report(&mut commands, event.entity, None);
}

/// Lists and announces what is wrong with a map, or clears that.
pub(super) fn report(commands: &mut Commands, map: Entity, fault: Option<String>) {
    commands.queue(move |world: &mut World| {
        world.try_resource_scope(|world, mut pathfinder: Mut<Pathfinder>| match fault {
            Some(fault) => {
                pathfinder.reject(&mut world.commands(), Some(map), Rejection::Map(fault))
            }
            None => pathfinder.clear_rejection(Some(map), Role::Map),
        });
        // The announcement is a command too, and must not wait for some later flush.
        world.flush();
    });
}

/// Free tiles that lie where bevy_ecs_tilemap draws such a map, in the tilemap's own space.
pub(super) fn tiles_of(
    size: &TilemapSize,
    grid_size: &TilemapGridSize,
    tile_size: &TilemapTileSize,
    map_type: &TilemapType,
    anchor: &TilemapAnchor,
) -> Result<ImportedTiles, ShapeError> {
    let shape = match map_type {
        TilemapType::Square => TileShape::Rectangle,
        TilemapType::Isometric(IsoCoordSystem::Diamond) => TileShape::Diamond,
        TilemapType::Isometric(IsoCoordSystem::Staggered) => TileShape::Staggered,
        TilemapType::Hexagon(HexCoordSystem::Row) => TileShape::HexRow,
        TilemapType::Hexagon(HexCoordSystem::RowOdd) => TileShape::HexRowOdd,
        TilemapType::Hexagon(HexCoordSystem::RowEven) => TileShape::HexRowEven,
        TilemapType::Hexagon(HexCoordSystem::Column) => TileShape::HexColumn,
        TilemapType::Hexagon(HexCoordSystem::ColumnOdd) => TileShape::HexColumnOdd,
        TilemapType::Hexagon(HexCoordSystem::ColumnEven) => TileShape::HexColumnEven,
    };
    // The grid refuses a map without tiles. It is made first, because asking for the anchor of such a map panics.
    let grid = TileGrid::new(size.x, size.y)?.with_shape(shape);
    let cell = Vec2::from(grid_size);
    // The anchor gives the centre of the first tile, and a grid starts at that tile's corner.
    let corner = anchor.as_offset(size, grid_size, tile_size, map_type) - cell / 2.0;
    Ok(ImportedTiles { grid, transform: Affine2::from_scale_angle_translation(cell, 0.0, corner) })
}

type TilemapParts = (
    Entity,
    Ref<'static, NavTilemap>,
    (&'static TilemapSize, &'static TilemapGridSize, &'static TilemapTileSize),
    (&'static TilemapType, Option<&'static TilemapAnchor>),
    Option<&'static ImportedTiles>,
);

type LayoutEdits = Or<(
    Changed<NavTilemap>,
    Changed<TilemapSize>,
    Changed<TilemapGridSize>,
    Changed<TilemapTileSize>,
    Changed<TilemapType>,
    Changed<TilemapAnchor>,
)>;

/// Gives each tilemap whose rules or layout have changed a new, empty [`TileLayer`].
fn import(maps: Query<TilemapParts, LayoutEdits>, mut commands: Commands) {
    for (entity, rules, (size, grid_size, tile_size), (map_type, anchor), before) in &maps {
        let anchor = anchor.unwrap_or(&TilemapAnchor::None);
        let tiles = tiles_of(size, grid_size, tile_size, map_type, anchor);
        report(&mut commands, entity, tiles.as_ref().err().map(ShapeError::to_string));
        if let Ok(tiles) = tiles
            && (rules.is_changed() || before != Some(&tiles))
        {
            commands.entity(entity).try_insert((TileLayer::new((*rules).clone(), &tiles), tiles));
        }
    }
}
