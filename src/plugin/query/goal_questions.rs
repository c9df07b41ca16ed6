//! The [`Pathfinder`]'s questions about a goal, for the ground floor of the goal's own area. Each is a short form of
//! the same question on a [`FloorView`](super::FloorView), which does the work.

use bevy::prelude::*;

use super::Pathfinder;
use crate::{Floor, NavError, NavPath, NavPolygon};

impl Pathfinder {
    /// The length of a shortest path from a point to the goal, by the area's metric and the ground's
    /// costs, with the starting cost of the site that it ends at.
    pub fn distance(&self, goal: Entity, from: Vec2) -> Result<f32, NavError> {
        self.on_floor(Floor::GROUND).distance(goal, from)
    }

    /// The next corner of a shortest path to the goal, or the site once it is in sight. On the entrance of a link it
    /// is the far end. Where paths tie, an [expanded](crate::plugin::NavGoal::expand) map may lead along another than
    /// [`path`](Self::path) gives.
    pub fn next_waypoint(&self, goal: Entity, from: Vec2) -> Result<Vec2, NavError> {
        Ok(self.on_floor(Floor::GROUND).next_waypoint(goal, from)?.position)
    }

    /// A shortest path from a point to the goal, pulled taut: the point, each corner, and the site. Of equally short
    /// ones it stays the same until the area or the goal changes.
    ///
    /// It is read from the goal's map without a search, so it suits many paths to one place. For a path to a point
    /// that is no goal, use [`path_between`](Self::path_between), or
    /// [`AreaState::path_across`](super::AreaState::path_across) if the ends are on different floors.
    pub fn path(&self, goal: Entity, from: Vec2) -> Result<NavPath, NavError> {
        self.on_floor(Floor::GROUND).path(goal, from)
    }

    /// A path as long as [`path`](Self::path) whose steps follow the metric's orientations.
    pub fn oriented_path(&self, goal: Entity, from: Vec2) -> Result<NavPath, NavError> {
        self.on_floor(Floor::GROUND).oriented_path(goal, from)
    }

    /// Every tile on the way to the goal, from the one that holds the point. `tiles` counts them: an entity with
    /// [`NavTiles`](crate::plugin::NavTiles), a tilemap, a Tiled map, or an LDtk level or world.
    ///
    /// # Errors
    /// [`NavError::OffGrid`] unless the path keeps to the centres of that entity's tiles. It does with a
    /// [`NavTileArea`](crate::plugin::NavTileArea)'s moves. It also does under L1 or octile with a square
    /// clearance of half a tile, if the point and the goal are centres.
    pub fn tile_path(
        &self,
        goal: Entity,
        from: Vec2,
        tiles: Entity,
    ) -> Result<Vec<UVec2>, NavError> {
        let tiles = self.on_floor(Floor::GROUND).tile_path(goal, from, tiles)?;
        Ok(tiles.into_iter().map(|(_, tile)| tile).collect())
    }

    /// The tiles within `distance` of the goal, each with its own distance, the nearest first. That is
    /// [`range`](Self::range) for tile moves, counted as in [`tile_path`](Self::tile_path).
    pub fn tile_range(
        &self,
        goal: Entity,
        distance: f32,
        tiles: Entity,
    ) -> Result<Vec<(UVec2, f32)>, NavError> {
        self.on_floor(Floor::GROUND).tile_range(goal, distance, tiles)
    }

    /// The tile under a point of the default area's plane, counted as in [`tile_path`](Self::tile_path).
    ///
    /// # Errors
    /// [`NavError::OffGrid`] if the entity has no tile there.
    pub fn tile_at(&self, tiles: Entity, point: Vec2) -> Result<UVec2, NavError> {
        self.on_floor(Floor::GROUND).tile_at(tiles, point)
    }

    /// The centre of a tile in the default area's plane, counted as in [`tile_path`](Self::tile_path).
    ///
    /// # Errors
    /// [`NavError::OffGrid`] if the entity has no such tile.
    pub fn tile_center(&self, tiles: Entity, tile: UVec2) -> Result<Vec2, NavError> {
        self.on_floor(Floor::GROUND).tile_center(tiles, tile)
    }

    /// The entity that the path ends at: the goal itself, or one of its
    /// [`NavSite`](crate::plugin::NavSite)s.
    pub fn nearest_site(&self, goal: Entity, from: Vec2) -> Result<Entity, NavError> {
        self.on_floor(Floor::GROUND).nearest_site(goal, from)
    }

    /// Everywhere within `distance` of the goal: a unit's movement range, if it is the goal. One-way links
    /// count as they lead from the goal.
    ///
    /// The first call on a map costs about as much as building the area, and so does every call for
    /// a range that passes automatic bounds. Keep the result until [`NavRebuilt`](crate::plugin::NavRebuilt).
    ///
    /// On the [tile engine](crate::NavEngine::Tiles) that first call builds a mesh, which can take long.
    /// [`tile_range`](Self::tile_range) builds none. An area with a [cost layer](crate::CostLayer), or with
    /// [rules](crate::TileRules) for steps, corners or the agents' size, has no mesh. Its range is the outline of the
    /// whole tiles in range, with holes. Each tile lies round the place where an agent stands on it, and tiles that
    /// meet only at a corner are not joined there.
    pub fn range(&self, goal: Entity, distance: f32) -> Result<Vec<NavPolygon>, NavError> {
        self.on_floor(Floor::GROUND).range(goal, distance)
    }
}
