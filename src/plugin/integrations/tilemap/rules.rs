//! [`NavTilemap`], the rules by which a game says what its tiles are to agents.

use std::any::TypeId;

use bevy::{ecs::component::ComponentId, platform::collections::HashSet, prelude::*};
use bevy_ecs_tilemap::tiles::TileTextureIndex;

use super::NavTile;

/// Makes the tiles of a bevy_ecs_tilemap tilemap walls, or ground with costs. Put it on the tilemap's entity.
///
/// Of the rules that match a tile, the last one counts. A tile that none matches is free. The tilemap becomes one
/// grid, which follows its type, anchor and transform. Tiles that are spawned, despawned, moved, retextured or
/// marked later are local edits. Hidden tiles count too.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_l1_path::prelude::*;
///
/// #[derive(Component)]
/// struct Door;
///
/// let rules = NavTilemap::default()
///     .with_textures(4..8, NavTile::Wall)
///     .with_textures([2], 3.0)
///     .with_marker::<Door>(NavTile::Wall);
/// ```
#[derive(Component, Clone, Debug, Default)]
pub struct NavTilemap {
    rules: Vec<(TileTest, NavTile)>,
    pub(super) empty: Option<NavTile>,
    pub(super) priority: i32,
}

/// Which tiles a rule is for.
#[derive(Clone, Debug)]
enum TileTest {
    Every,
    Textures(HashSet<u32>),
    /// A component, and the function that registers it so that it can be observed.
    Marker(TypeId, fn(&mut World) -> ComponentId),
    #[cfg(feature = "tiled")]
    TiledId(u32),
}

impl NavTilemap {
    /// Every tile is a wall.
    pub fn walls() -> Self {
        Self::default().with_every_tile(NavTile::Wall)
    }

    /// Adds a rule for every tile.
    #[must_use]
    pub fn with_every_tile(self, kind: impl Into<NavTile>) -> Self {
        self.with(TileTest::Every, kind)
    }

    /// Adds a rule for the tiles with any of these `TileTextureIndex`es.
    #[must_use]
    pub fn with_textures(
        self,
        indices: impl IntoIterator<Item = u32>,
        kind: impl Into<NavTile>,
    ) -> Self {
        self.with(TileTest::Textures(indices.into_iter().collect()), kind)
    }

    /// Adds a rule for the tiles that have a component.
    #[must_use]
    pub fn with_marker<M: Component>(self, kind: impl Into<NavTile>) -> Self {
        self.with(TileTest::Marker(TypeId::of::<M>(), World::register_component::<M>), kind)
    }

    /// Says what a place without a tile is. Make it a wall to keep agents on a layer of floor.
    #[must_use]
    pub fn with_empty(self, kind: impl Into<NavTile>) -> Self {
        Self { empty: Some(kind.into()), ..self }
    }

    /// Gives its costs a priority, against those of other tilemaps and of [`NavZone`](crate::plugin::NavZone)s.
    #[must_use]
    pub fn with_priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }

    #[cfg(feature = "tiled")]
    pub(in crate::plugin) fn with_tiled_id(self, id: u32, kind: NavTile) -> Self {
        self.with(TileTest::TiledId(id), kind)
    }

    fn with(mut self, test: TileTest, kind: impl Into<NavTile>) -> Self {
        self.rules.push((test, kind.into()));
        self
    }

    /// The last rule that matches a tile.
    pub(super) fn rule_for(&self, tile: EntityRef) -> Option<RuleIndex> {
        let index = self.rules.iter().rposition(|(test, _)| match test {
            TileTest::Every => true,
            TileTest::Textures(all) => {
                tile.get::<TileTextureIndex>().is_some_and(|it| all.contains(&it.0))
            }
            &TileTest::Marker(marker, _) => tile.contains_type_id(marker),
            #[cfg(feature = "tiled")]
            &TileTest::TiledId(id) => {
                tile.get::<bevy_ecs_tiled::prelude::TiledTileId>().is_some_and(|it| it.0 == id)
            }
        });
        index.map(|index| RuleIndex(index as u32))
    }

    pub(super) fn kind(&self, RuleIndex(index): RuleIndex) -> &NavTile {
        let (_, kind) = &self.rules[index as usize];
        kind
    }

    /// For each marker, what registers it.
    pub(super) fn markers(&self) -> impl Iterator<Item = fn(&mut World) -> ComponentId> {
        self.rules.iter().filter_map(|(test, _)| {
            if let TileTest::Marker(_, register) = *test { Some(register) } else { None }
        })
    }
}

/// A rule's place in its [`NavTilemap`].
#[derive(Clone, Copy, PartialEq)]
pub(super) struct RuleIndex(u32);
